//! The delimited text of Hive's tables, which can only be read.

mod read;

use datafusion::common::plan_err;
use datafusion::error::Result;

use crate::format::Format;
use crate::writing::NoWriter;
use crate::{Abilities, Context, Options};
use read::HiveTextOptions;

pub(super) struct HiveText;

impl Format for HiveText {
    const NAMES: &[&str] = &["hive"];
    const ABILITIES: Abilities =
        Abilities { is_public: false, is_positional: true, ..Abilities::FIXED };

    type Reader = HiveTextOptions;
    type Writer = NoWriter;

    fn reader(options: &mut Options, context: &Context<'_>) -> Result<HiveTextOptions> {
        HiveTextOptions::parse(options, context.zone)
    }

    fn writer(_: &mut Options, _: &Context<'_>) -> Result<NoWriter> {
        plan_err!("writing the text of a Hive table is not supported")
    }
}
