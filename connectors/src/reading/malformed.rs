//! What happens to records that do not fit.

use datafusion::arrow::array::{BooleanArray, RecordBatch};
use datafusion::arrow::compute::filter_record_batch;
use datafusion::common::exec_err;
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};
use serde::{Deserialize, Serialize};

use super::Reading;
use super::lines::Lines;
use crate::Options;
use crate::rows::{BATCH_BYTES, BATCH_ROWS};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Mode {
    Permissive,
    DropMalformed,
    FailFast,
}

/// The options `mode` and `columnNameOfCorruptRecord`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Policy {
    mode: Mode,
    pub corrupt_column: String,
}

impl Policy {
    pub fn parse(options: &mut Options) -> Self {
        let mode = match options.text("mode").map(|mode| mode.to_uppercase()).as_deref() {
            None | Some("PERMISSIVE") => Mode::Permissive,
            Some("DROPMALFORMED") => Mode::DropMalformed,
            Some("FAILFAST") => Mode::FailFast,
            Some(other) => {
                options.warnings.push(format!(
                    "the mode {other} is none of PERMISSIVE, DROPMALFORMED and FAILFAST, so PERMISSIVE applies"
                ));
                Mode::Permissive
            }
        };
        let corrupt_column =
            options.text("columnNameOfCorruptRecord").unwrap_or("_corrupt_record".into());
        Self { mode, corrupt_column }
    }

    pub fn keeps_malformed(&self) -> bool {
        self.mode == Mode::Permissive
    }

    /// The position of the column that gets the text of a malformed record.
    pub fn corrupt_index(&self, fields: &[StructField]) -> Option<usize> {
        fields.iter().position(|field| {
            field.name == self.corrupt_column && field.data_type == SqlType::String
        })
    }

    /// The columns to parse. Whether a row is malformed must not depend on those that a query uses.
    pub fn needed(&self, reading: &Reading<'_>) -> Vec<usize> {
        let shows_malformed =
            self.corrupt_index(reading.fields).is_some_and(|i| reading.projection.contains(&i));
        let needs_all = !self.keeps_malformed() || shows_malformed;
        (0..reading.fields.len())
            .filter(|index| needs_all || reading.projection.contains(index))
            .collect()
    }
}

/// Counts the records of one range, and the malformed ones among them.
pub(crate) struct Tally {
    mode: Mode,
    format: &'static str,
    kept: Vec<bool>,
    bytes: usize,
    malformed: u64,
    first: Option<String>,
}

impl Tally {
    pub fn new(policy: &Policy, format: &'static str) -> Self {
        Self { mode: policy.mode, format, kept: Vec::new(), bytes: 0, malformed: 0, first: None }
    }

    /// Notes a record of this size, and gives whether the batch is now full.
    pub fn note(
        &mut self,
        bytes: usize,
        problem: Option<impl std::fmt::Display>,
        lines: &Lines,
        offset: u64,
    ) -> Result<bool> {
        self.kept.push(problem.is_none() || self.mode == Mode::Permissive);
        self.bytes += bytes;
        if let Some(problem) = problem {
            self.malformed += 1;
            let first =
                self.first.get_or_insert_with(|| format!("{}: {problem}", lines.place(offset)));
            if self.mode == Mode::FailFast {
                return exec_err!("malformed {} record in {first}", self.format);
            }
        }
        Ok(self.kept.len() >= BATCH_ROWS || self.bytes >= BATCH_BYTES)
    }

    pub fn rows(&self) -> usize {
        self.kept.len()
    }

    /// The batch of the records noted since the last one, without those that are dropped.
    pub fn keep(&mut self, rows: &RecordBatch) -> Result<RecordBatch> {
        self.bytes = 0;
        Ok(filter_record_batch(rows, &BooleanArray::from(std::mem::take(&mut self.kept)))?)
    }

    pub fn warning(self) -> Option<String> {
        let fate = if self.mode == Mode::Permissive {
            "read with nulls for what did not fit"
        } else {
            "dropped"
        };
        let count = self.malformed;
        let format = self.format;
        self.first.map(|first| {
            format!("{count} malformed {format} record(s) were {fate}; the first is in {first}")
        })
    }
}
