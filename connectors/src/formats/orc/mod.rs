//! ORC.

mod column;
mod footers;
mod read;
mod streams;
mod times;
mod write;

use datafusion::error::Result;
use embr_sql::StructField;
use embr_sql::settings;
use serde::{Deserialize, Serialize};

use crate::files::FileRange;
use crate::format::Format;
use crate::reading::{Inference, Inspection, Reader, Reading, stored};
use crate::rows::Size;
use crate::storage::Storage;
use crate::writing::Codec;
use crate::{Abilities, Context, Options};
use write::OrcStyle;

pub(super) struct Orc;

impl Format for Orc {
    const NAMES: &[&str] = &["orc"];
    const ABILITIES: Abilities = Abilities {
        stores_columns: true,
        takes_added_columns: true,
        may_number_columns: true,
        ..Abilities::FIXED
    };

    type Reader = OrcOptions;
    type Writer = OrcStyle;

    fn reader(options: &mut Options, context: &Context<'_>) -> Result<OrcOptions> {
        options.set_default("mergeSchema", settings::ORC_MERGE_SCHEMA.given(context.settings));
        options.pass_over("compression header inferSchema");
        Ok(OrcOptions { zone: context.zone.into() })
    }

    fn writer(options: &mut Options, context: &Context<'_>) -> Result<OrcStyle> {
        let own = options.text("orc.compress").or(options.peek("codec"));
        let by_default = own.or(settings::ORC_CODEC.given(context.settings));
        let codec = Codec::of_columns(options, context.source, by_default)?;
        Ok(OrcStyle { codec, zone: context.zone.into() })
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct OrcOptions {
    /// The time zone of the file's timestamps.
    zone: String,
}

impl Reader for OrcOptions {
    fn can_cut(&self, _: &Storage, _: &FileRange) -> Result<bool> {
        Ok(true)
    }

    fn infer(&mut self, table: &mut Inspection) -> Result<Inference> {
        stored::infer(self, table)
    }

    fn read(&self, reading: &mut Reading<'_>) -> Result<Option<String>> {
        read::rows(&self.zone, reading).map(|()| None)
    }

    fn size(&self, _: &Storage, files: &[FileRange], fields: &[StructField]) -> Size {
        stored::guess_size(files, fields)
    }

    fn stored_fields(&self, storage: &Storage, file: &FileRange) -> Result<Vec<StructField>> {
        read::fields(storage, file)
    }
}
