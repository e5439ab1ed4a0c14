//! Reads a range of a file for a query, with the columns that its folders and its name give.

use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, RecordBatch, StringArray, UInt32Array};
use datafusion::arrow::compute::take;
use datafusion::common::{exec_datafusion_err, internal_datafusion_err};
use datafusion::error::Result;
use embr_sql::StructField;
use serde::{Deserialize, Serialize};

use super::Input;
use crate::files::{Attempt, FileRange};
use crate::reading::Reading;
use crate::rows::columns::{Column, Values};
use crate::rows::{Emit, Selection, batch};
use crate::storage::Storage;

/// How to read the files of a source.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Files {
    /// Their format.
    pub format: Input,
    /// The blob with the [`crate::storage::Access`] to them, unless they are local.
    pub access: Option<String>,
    /// How many partition columns there are.
    pub keys: usize,
    /// The time zone of partition values.
    pub zone: String,
    /// Whether the schema is the user's, and so may give the columns other names.
    pub may_rename: bool,
}

impl Files {
    /// The partition columns, and then the file's name, for each of `ranges`.
    pub fn constants(
        &self,
        fields: &[StructField],
        ranges: &[&FileRange],
    ) -> Result<Vec<ArrayRef>> {
        let values = Values::plain(&self.zone)?;
        let key = |(index, field): (usize, &StructField)| {
            let mut column = Column::new(&field.data_type)
                .ok_or_else(|| internal_datafusion_err!("a nested key"))?;
            match ranges
                .iter()
                .find(|range| !column.push(range.partition[index].as_deref(), &values))
            {
                Some(range) => Err(exec_datafusion_err!(
                    "the {} of {} is not a valid {}",
                    field.name,
                    range.path,
                    field.data_type
                )),
                None => Ok(column.finish()),
            }
        };
        let names: ArrayRef =
            Arc::new(StringArray::from_iter_values(ranges.iter().map(|range| range.path.url())));
        fields[fields.len() - self.keys..].iter().enumerate().map(key).chain([Ok(names)]).collect()
    }

    /// Emits the rows of a range, and gives a warning if there is one.
    pub fn read(
        &self,
        wanted: &Selection,
        storage: &Storage,
        range: &FileRange,
        emit: Emit<'_>,
    ) -> Result<Option<String>> {
        self.run(wanted, storage, range, emit, |reading| self.format.read(reading))
    }

    /// Like [`Self::read`], but the range's one row is its summary.
    pub fn summarize(
        &self,
        wanted: &Selection,
        storage: &Storage,
        range: &FileRange,
        emit: Emit<'_>,
    ) -> Result<Option<String>> {
        self.run(wanted, storage, range, emit, |reading| {
            let summary: ArrayRef =
                Arc::new(StringArray::from(vec![self.format.summarize(reading)?]));
            reading.emit(reading.project([(0, summary)], 1)?).map(|()| None)
        })
    }

    fn run(
        &self,
        wanted: &Selection,
        storage: &Storage,
        range: &FileRange,
        emit: Emit<'_>,
        work: impl FnOnce(&mut Reading<'_>) -> Result<Option<String>>,
    ) -> Result<Option<String>> {
        let schema = wanted.output_schema();
        let width = wanted.fields.len() - self.keys;
        let projection: Vec<_> =
            wanted.projection.iter().copied().filter(|&index| index < width).collect();
        let ranges: Vec<_> =
            wanted.ranges.iter().filter(|range| range.column < width).cloned().collect();
        let constants = self.constants(&wanted.fields, &[range])?;
        let mut complete = |rows: RecordBatch| {
            let mut own = rows.columns().iter();
            let columns =
                wanted.projection.iter().filter_map(|&index| match index.checked_sub(width) {
                    Some(key) => Some(take(
                        &constants[key],
                        &UInt32Array::from_value(0, rows.num_rows()),
                        None,
                    )),
                    None => own.next().cloned().map(Ok),
                });
            emit(batch(&schema, columns.collect::<std::result::Result<_, _>>()?, rows.num_rows())?)
        };
        let fields = &wanted.fields[..width];
        let may_rename = self.may_rename;
        let mut reading = Reading {
            storage,
            range,
            fields,
            projection: &projection,
            ranges: &ranges,
            may_rename,
            emit: &mut complete,
        };
        Ok(match range.attempt(storage, || work(&mut reading))? {
            Attempt::Read(warning) => warning,
            Attempt::Skipped(warning) => Some(warning),
        })
    }
}
