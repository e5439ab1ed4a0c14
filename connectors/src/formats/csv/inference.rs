//! Finds the names and types of the columns, and the files that cannot be cut.

use datafusion::error::Result;
use embr_sql::{SqlType, StructField};

use super::summary::CsvSummary;
use super::{CsvOptions, check_schema};
use crate::reading::{Inference, Inspection};

impl CsvOptions {
    pub(super) fn infer_columns(&mut self, table: &mut Inspection) -> Result<Inference> {
        table.check_has_files()?;
        table.given.as_deref().map(check_schema).transpose()?;
        self.infers_schema &= table.given.is_none();
        if self.top.is_none() {
            self.top = Some(self.read_top(&table.storage, &table.files)?);
        }
        let mut summaries = table.take_summaries::<CsvSummary>()?;
        let known = table.uncuttable.len();
        table
            .uncuttable
            .extend(summaries.iter().flatten().filter_map(|own| own.uncuttable.clone()));
        if table.uncuttable.len() > known {
            // Its ranges may have started inside quotes, so what they have shown means nothing.
            summaries = None;
        }
        let may_be_miscut =
            self.may_span_lines() && table.has_cut_files && table.uncuttable.is_empty();
        if summaries.is_none() && (self.infers_schema || may_be_miscut) {
            return Ok(Inference::NeedsSummaries);
        }
        let top = self.top.take().unwrap_or_default();
        self.first_header = top.file.clone().map(|file| (file, top.names.clone()));
        if let Some(given) = &table.given {
            return Ok(Inference::Columns(given.clone()));
        } else if top.file.is_none() {
            table.warn_of_no_columns();
        }
        let summaries = summaries.unwrap_or_default();
        let mut fields = Vec::new();
        for (index, (name, advice)) in top.names.into_iter().zip(top.advice).enumerate() {
            let data_type = CsvSummary::column_type(&summaries, index);
            table
                .warnings
                .extend(advice.filter(|_| self.infers_schema && data_type == SqlType::String));
            fields.push(StructField::new(name, data_type));
        }
        Ok(Inference::Columns(fields))
    }
}
