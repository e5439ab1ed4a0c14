//! Where rows come from: uploads, cached blocks, files and databases.

pub(crate) mod calendar;
pub(crate) mod columns;
mod conform;
mod csv;
mod files;
pub(crate) mod filters;
mod format;
mod hive_text;
mod json;
mod kinds;
mod libsvm;
mod lines;
mod listing;
mod malformed;
mod orc;
mod packing;
mod parquet;
mod period;
mod size;
mod skips;
mod table;
mod text;
mod walk;

use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, RecordBatch, StringArray, UInt32Array};
use datafusion::arrow::compute::take;
use datafusion::arrow::datatypes::Schema;
use datafusion::common::{exec_datafusion_err, internal_datafusion_err};
use datafusion::error::Result;
use embr_sql::StructField;
use serde::{Deserialize, Serialize};

use crate::BlockLocation;
use crate::databases::Query;
use crate::operators::{Scan, batch};
use crate::storage::Storage;
use columns::{Column, Values};

pub use conform::is_positional;
pub(crate) use csv::separator;
pub use csv::{CsvOptions, CsvSurvey};
pub use files::{FileRange, SplitSize, split_files};
pub use format::{FileFormat, HIVE_TEXT, Survey, source_name};
pub use libsvm::LibsvmOptions;
pub use listing::{Listing, Lookup, NULL_PARTITION, canonical_folder};
pub use period::Period;
pub use size::Size;
pub use skips::{Attempt, Skips};
pub use table::{Source, with_default_skips};
pub use walk::is_visible;

pub(crate) const BATCH_ROWS: usize = 8192;
pub(crate) const BATCH_BYTES: usize = 8 << 20;

/// What one partition of a source reads.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Split {
    /// Batches that the driver uploaded, by their hashes.
    Blobs(Vec<String>),
    /// A small batch in Base64. Unlike a blob, it is gone with its job.
    Inline(String),
    /// A cached partition.
    Block(BlockLocation),
    /// Parts of files.
    Files(Vec<FileRange>),
    /// The rows of a database query that meet this condition, if there is one.
    Rows(Option<String>),
}

/// What the splits of a source have in common.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Origin {
    /// Nothing: each split has its rows.
    Stored,
    /// The rows of files. The source's last fields are the partition columns.
    Files(Files),
    /// One row for each file range, with its [`Survey`].
    Surveys(Files),
    /// The rows of a query.
    Database(Query),
}

/// How to read the files of a source.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Files {
    /// Their format.
    pub format: FileFormat,
    /// The blob with the [`crate::storage::Access`] to them, unless they are local.
    pub access: Option<String>,
    /// How many partition columns there are.
    pub keys: usize,
    /// The time zone of partition values.
    pub zone: String,
    /// Whether the schema is the user's, and so may give the columns other names.
    pub may_rename: bool,
}

pub(crate) type Emit<'a> = &'a mut dyn FnMut(RecordBatch) -> Result<()>;

/// One range, as a format reads it. Partition columns are not its concern.
struct Reading<'a> {
    storage: &'a Storage,
    range: &'a FileRange,
    fields: &'a [StructField],
    projection: &'a [usize],
    ranges: &'a [filters::Range],
    may_rename: bool,
    emit: Emit<'a>,
}

impl Reading<'_> {
    /// The batch of the projected columns, which are among these, each with its index.
    fn project(
        &self,
        columns: impl IntoIterator<Item = (usize, ArrayRef)>,
        rows: usize,
    ) -> Result<RecordBatch> {
        let columns: std::collections::HashMap<_, _> = columns.into_iter().collect();
        let fields: Vec<_> =
            self.projection.iter().map(|&index| self.fields[index].to_arrow()).collect();
        let projected = self.projection.iter().filter_map(|index| columns.get(index).cloned());
        batch(&Arc::new(Schema::new(fields)), projected.collect(), rows)
    }

    fn emit(&mut self, rows: RecordBatch) -> Result<()> {
        if rows.num_rows() == 0 { Ok(()) } else { (self.emit)(rows) }
    }
}

impl Files {
    /// The partition columns, and then the file's name, for each of `ranges`.
    fn constants(&self, fields: &[StructField], ranges: &[&FileRange]) -> Result<Vec<ArrayRef>> {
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

    /// Reads a range for a scan, and gives a warning if there is one.
    pub(crate) fn read(
        &self,
        scan: &Scan,
        storage: &Storage,
        range: &FileRange,
        emit: Emit<'_>,
    ) -> Result<Option<String>> {
        let (schema, width) = (scan.output_schema(), scan.fields.len() - self.keys);
        let projection: Vec<_> =
            scan.projection.iter().copied().filter(|&index| index < width).collect();
        let ranges: Vec<_> =
            scan.ranges.iter().filter(|range| range.column < width).cloned().collect();
        let constants = self.constants(&scan.fields, &[range])?;
        let mut complete = |rows: RecordBatch| {
            let mut own = rows.columns().iter();
            let columns =
                scan.projection.iter().filter_map(|&index| match index.checked_sub(width) {
                    Some(key) => Some(take(
                        &constants[key],
                        &UInt32Array::from_value(0, rows.num_rows()),
                        None,
                    )),
                    None => own.next().cloned().map(Ok),
                });
            emit(batch(&schema, columns.collect::<std::result::Result<_, _>>()?, rows.num_rows())?)
        };
        let (fields, may_rename) = (&scan.fields[..width], self.may_rename);
        let mut reading = Reading {
            storage,
            range,
            fields,
            projection: &projection,
            ranges: &ranges,
            may_rename,
            emit: &mut complete,
        };
        let read = || {
            if matches!(scan.origin, Origin::Files(_)) {
                return self.format.read(&mut reading);
            }
            let survey = self.format.survey(&mut reading)?;
            let survey: ArrayRef = Arc::new(StringArray::from(vec![survey]));
            reading.emit(reading.project([(0, survey)], 1)?).map(|()| None)
        };
        Ok(match range.attempt(storage, read)? {
            Attempt::Read(warning) => warning,
            Attempt::Skipped(warning) => Some(warning),
        })
    }
}
