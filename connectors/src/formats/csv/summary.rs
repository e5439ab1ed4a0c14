//! A pass over every record: for types, so that no late value can be lost to them, and for quoted
//! line breaks, which a reader that starts in mid-file could not tell from others.

use datafusion::error::Result;
use embr_sql::SqlType;
use serde::{Deserialize, Serialize};

use super::CsvOptions;
use super::records::Records;
use crate::reading::Reading;
use crate::rows::columns::Values;
use crate::rows::kinds::Kind;
use crate::storage::Location;

/// What one range shows.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct CsvSummary {
    kinds: Vec<Kind>,
    /// The file, if it was cut and has a line that ends inside quotes. The kinds then mean nothing.
    pub uncuttable: Option<Location>,
}

impl CsvOptions {
    /// Whether a file that is cut needs a summary, even if its types are known.
    pub fn may_span_lines(&self) -> bool {
        self.multi_line.is_none() && self.quote.is_some()
    }

    pub(super) fn summarize_range(&self, reading: &Reading<'_>) -> Result<CsvSummary> {
        let is_checked = self.may_span_lines() && reading.range.is_cut();
        let mut records = Records::after_header(reading.storage, reading.range, self)?;
        records.stays_on_line = records.stays_on_line || is_checked;
        records.only_unusual = !self.infers_schema;
        let values = Values::new(&self.spelling)?;
        let mut kinds = Vec::new();
        while let Some(record) = records.next()? {
            if is_checked && record.is_unclosed {
                return Ok(CsvSummary { kinds, uncuttable: Some(reading.range.path.clone()) });
            } else if self.infers_schema && kinds.len() < record.len() {
                kinds.resize(record.len(), Kind::Nothing);
            }
            for (index, kind) in
                kinds.iter_mut().enumerate().filter(|(_, kind)| **kind != Kind::String)
            {
                if let Some(text) = record.field(index, self).filter(|text| !text.is_empty()) {
                    *kind = kind.merge(Kind::of(text, &values));
                }
            }
        }
        Ok(CsvSummary { kinds, uncuttable: None })
    }
}

impl CsvSummary {
    /// The type that holds a column's values in all these ranges.
    pub fn column_type(summaries: &[Self], column: usize) -> SqlType {
        summaries
            .iter()
            .filter_map(|summary| summary.kinds.get(column).copied())
            .fold(Kind::Nothing, Kind::merge)
            .to_type()
    }
}
