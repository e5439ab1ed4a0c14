//! Parquet.

mod read;
mod write;

use datafusion::error::Result;
use embr_sql::StructField;

use crate::files::FileRange;
use crate::format::Format;
use crate::reading::{Inference, Inspection, Reader, Reading, stored};
use crate::rows::Size;
use crate::storage::Storage;
use crate::writing::Codec;
use crate::{Abilities, Context, Options};
use embr_sql::settings;
use read::ParquetOptions;
use write::ParquetStyle;

pub(super) struct Parquet;

impl Format for Parquet {
    const NAMES: &[&str] = &["parquet"];
    const ABILITIES: Abilities =
        Abilities { stores_columns: true, takes_added_columns: true, ..Abilities::FIXED };

    type Reader = ParquetOptions;
    type Writer = ParquetStyle;

    fn reader(options: &mut Options, context: &Context<'_>) -> Result<ParquetOptions> {
        let defaults = [
            ("datetimeRebaseMode", settings::DATE_REBASE),
            ("datetimeRebaseMode", settings::OLD_DATE_REBASE),
            ("int96RebaseMode", settings::INT96_REBASE),
            ("int96RebaseMode", settings::OLD_INT96_REBASE),
            ("mergeSchema", settings::PARQUET_MERGE_SCHEMA),
        ];
        for (name, setting) in defaults {
            options.set_default(name, setting.given(context.settings));
        }
        options.pass_over("compression header inferSchema");
        ParquetOptions::parse(options, context.zone)
    }

    fn writer(options: &mut Options, context: &Context<'_>) -> Result<ParquetStyle> {
        let own = options.text("parquet.compression").or(options.peek("codec"));
        let by_default = own.or(settings::PARQUET_CODEC.given(context.settings));
        Ok(ParquetStyle { codec: Codec::of_columns(options, context.source, by_default)? })
    }
}

impl Reader for ParquetOptions {
    fn can_cut(&self, _: &Storage, _: &FileRange) -> Result<bool> {
        Ok(true)
    }

    fn infer(&mut self, table: &mut Inspection) -> Result<Inference> {
        stored::infer(self, table)
    }

    fn read(&self, reading: &mut Reading<'_>) -> Result<Option<String>> {
        read::rows(self, reading).map(|()| None)
    }

    fn size(&self, storage: &Storage, files: &[FileRange], fields: &[StructField]) -> Size {
        read::size(storage, files, fields).unwrap_or_else(|| stored::guess_size(files, fields))
    }

    fn stored_fields(&self, storage: &Storage, file: &FileRange) -> Result<Vec<StructField>> {
        read::fields(storage, file)
    }
}
