//! Turns records into batches.

use std::collections::BTreeMap;

use datafusion::error::Result;
use embr_sql::StructField;

use super::records::{Record, Records};
use super::{CsvOptions, header};
use crate::files::FileRange;
use crate::reading::malformed::Tally;
use crate::reading::{AbsentValue, Inference, Inspection, Reader, Reading, to_summary};
use crate::rows::columns::{Column, Values};
use crate::storage::Storage;

impl Reader for CsvOptions {
    fn can_cut(&self, storage: &Storage, file: &FileRange) -> Result<bool> {
        let separator = self.line_separator.as_deref();
        Ok(self.multi_line != Some(true) && self.charset.can_cut(storage, file, separator)?)
    }

    fn infer(&mut self, table: &mut Inspection) -> Result<Inference> {
        self.infer_columns(table)
    }

    fn summarize(&self, reading: &mut Reading<'_>) -> Result<String> {
        to_summary(&self.summarize_range(reading)?)
    }

    fn set_absent_values(&mut self, values: BTreeMap<String, AbsentValue>) {
        let texts = values.into_iter().filter_map(|(name, value)| Some((name, value.text?)));
        self.absent_texts = texts.collect();
    }

    fn read(&self, reading: &mut Reading<'_>) -> Result<Option<String>> {
        let mut records = Records::after_header(reading.storage, reading.range, self)?;
        let header = records.header.take().filter(|_| reading.range.start == 0);
        let mismatch =
            header.map(|header| self.check_header(&header, reading)).transpose()?.flatten();
        let mut rows = Rows::new(self, reading)?;
        let mut tally = Tally::new(&self.policy, "CSV");
        loop {
            let is_full = match records.next()? {
                Some(record) => Some(tally.note(
                    record.size(),
                    rows.push(&record),
                    record.lines,
                    record.offset,
                )?),
                None => None,
            };
            if is_full != Some(false) {
                let columns =
                    rows.columns.iter_mut().map(|(index, _, column)| (*index, column.finish()));
                let batch = reading.project(columns, tally.rows())?;
                reading.emit(tally.keep(&batch)?)?;
            }
            if is_full.is_none() {
                let warnings = mismatch.into_iter().chain(tally.warning());
                return Ok(warnings.reduce(|first, second| format!("{first}; also, {second}")));
            }
        }
    }
}

/// The batch that is being filled.
struct Rows<'a> {
    options: &'a CsvOptions,
    fields: &'a [StructField],
    values: Values,
    /// The columns to parse, each with its index in the schema and its position in a record.
    columns: Vec<(usize, Option<usize>, Column)>,
    width: usize,
    /// A record may end before columns that have a default.
    least_width: usize,
}

impl<'a> Rows<'a> {
    fn new<'r>(options: &'a CsvOptions, reading: &Reading<'r>) -> Result<Self>
    where
        'r: 'a,
    {
        let fields = reading.fields;
        let corrupt = options.policy.corrupt_index(reading.fields);
        let column = |index: usize| {
            let position = (Some(index) != corrupt)
                .then(|| index - usize::from(corrupt.is_some_and(|c| c < index)));
            Some((index, position, Column::new(&fields[index].data_type)?))
        };
        let columns = options.policy.needed(reading).into_iter().filter_map(column).collect();
        let width = fields.len() - usize::from(corrupt.is_some());
        let has_default = |field: &&StructField| options.absent_texts.contains_key(&field.name);
        let least_width = width.saturating_sub(fields.iter().rev().take_while(has_default).count());
        let values = Values::new(&options.spelling)?;
        Ok(Self { options, fields, values, columns, width, least_width })
    }

    /// Adds a record, and says what is wrong with it.
    fn push(&mut self, record: &Record<'_>) -> Option<Problem<'a>> {
        let mut problem = (!(self.least_width..=self.width).contains(&record.len()))
            .then(|| Problem::Width(record.len(), self.width));
        for (index, position, column) in &mut self.columns {
            let Some(position) = *position else { continue };
            let text = match position < record.len() {
                true => record.field(position, self.options),
                false => {
                    self.options.absent_texts.get(&self.fields[*index].name).map(String::as_str)
                }
            };
            if !column.push(text, &self.values) && problem.is_none() {
                problem =
                    Some(Problem::Value(text.unwrap_or_default().into(), &self.fields[*index]));
            }
        }
        if let Some((.., corrupt)) =
            self.columns.iter_mut().find(|(_, position, _)| position.is_none())
        {
            corrupt.push(problem.is_some().then(|| record.raw()).as_deref(), &self.values);
        }
        problem
    }
}

enum Problem<'a> {
    Width(usize, usize),
    Value(String, &'a StructField),
}

impl std::fmt::Display for Problem<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Width(found, wanted) => {
                write!(f, "it has {found} fields where {wanted} are expected")
            }
            Self::Value(text, field) => {
                write!(
                    f,
                    "'{text:.40}' in column {} is not a valid {}",
                    field.name, field.data_type
                )?;
                header::advice(text).map_or(Ok(()), |advice| write!(f, "; {advice}"))
            }
        }
    }
}
