//! CSV, as Spark reads and writes it. `docs/files.md` has the options and the differences.

mod header;
mod inference;
mod options;
mod read;
mod records;
mod summary;
#[cfg(test)]
mod tests;
mod window;
mod write;

use datafusion::common::plan_err;
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};

use crate::format::Format;
use crate::rows::columns::Column;
use crate::{Abilities, Context, Options};
use options::CsvOptions;
use write::CsvStyle;

/// The source's name in Spark 1.x, which called headerless columns `C0`, `C1` and so on.
const OLD_NAME: &str = "com.databricks.spark.csv";

pub(super) struct Csv;

impl Format for Csv {
    const NAMES: &[&str] = &["csv", OLD_NAME];
    const ABILITIES: Abilities =
        Abilities { takes_added_columns: true, is_positional: true, ..Abilities::FIXED };

    type Reader = CsvOptions;
    type Writer = CsvStyle;

    fn reader(options: &mut Options, context: &Context<'_>) -> Result<CsvOptions> {
        CsvOptions::parse(options, context.zone, context.source.eq_ignore_ascii_case(OLD_NAME))
    }

    fn writer(options: &mut Options, context: &Context<'_>) -> Result<CsvStyle> {
        CsvStyle::parse(options, context.source)
    }
}

/// Refuses a schema that a CSV file cannot hold.
fn check_schema(fields: &[StructField]) -> Result<()> {
    let is_unfit = |field: &&StructField| {
        Column::new(&field.data_type).is_none() || field.data_type == SqlType::Binary
    };
    match fields.iter().find(is_unfit) {
        Some(field) => {
            plan_err!("CSV cannot hold the column {} of type {}", field.name, field.data_type)
        }
        None => Ok(()),
    }
}
