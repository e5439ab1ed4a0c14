//! What the reader of a format has to do, and the parts that readers share.

pub(crate) mod conform;
mod inference;
pub(crate) mod lines;
pub(crate) mod malformed;
mod packing;
pub(crate) mod stored;

use std::collections::BTreeMap;
use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, RecordBatch};
use datafusion::arrow::datatypes::Schema;
use datafusion::common::internal_err;
use datafusion::error::Result;
use embr_sql::StructField;

use crate::files::FileRange;
use crate::rows::{Emit, Range, Size, batch};
use crate::storage::Storage;

pub use conform::is_numbered;
pub(crate) use inference::to_summary;
pub use inference::{Inference, Inspection};

/// A column's value in records that lack it.
pub struct AbsentValue {
    /// As a cast to a string gives it, unless it is null.
    pub text: Option<String>,
    /// As `to_json` gives it.
    pub json: String,
}

/// Reads the files of one format.
pub trait Reader: std::fmt::Debug + Send + Sync {
    /// Whether several tasks can each read a part of this file.
    fn can_cut(&self, storage: &Storage, file: &FileRange) -> Result<bool>;

    /// Finds the columns, or checks those that are given. It is called again each time that it has
    /// asked for summaries, and may keep what it learns.
    fn infer(&mut self, table: &mut Inspection) -> Result<Inference>;

    /// On a worker, what one range shows about the columns, as JSON.
    fn summarize(&self, _reading: &mut Reading<'_>) -> Result<String> {
        internal_err!("this format asks for no summary")
    }

    /// On a worker, emits the rows of a range, and gives a warning if there is one.
    fn read(&self, reading: &mut Reading<'_>) -> Result<Option<String>>;

    /// An estimate, for planning joins.
    fn size(&self, _storage: &Storage, files: &[FileRange], fields: &[StructField]) -> Size {
        Size::guess(total_bytes(files), fields.len())
    }

    /// The columns that a file has, in a format that [stores them](crate::Abilities::stores_columns).
    fn stored_fields(&self, _storage: &Storage, _file: &FileRange) -> Result<Vec<StructField>> {
        internal_err!("this format does not store its columns")
    }

    /// Gives defaults, by the names of their columns, to a format whose records can each lack some.
    fn set_absent_values(&mut self, _values: BTreeMap<String, AbsentValue>) {}
}

pub(crate) fn total_bytes(files: &[FileRange]) -> usize {
    files.iter().map(|file| file.file_size as usize).sum()
}

/// One range, as a format reads it. Partition columns are not its concern.
pub struct Reading<'a> {
    pub(crate) storage: &'a Storage,
    pub(crate) range: &'a FileRange,
    pub(crate) fields: &'a [StructField],
    pub(crate) projection: &'a [usize],
    pub(crate) ranges: &'a [Range],
    pub(crate) may_rename: bool,
    pub(crate) emit: Emit<'a>,
}

impl Reading<'_> {
    /// The batch of the projected columns, which are among these, each with its index.
    pub(crate) fn project(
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

    pub(crate) fn emit(&mut self, rows: RecordBatch) -> Result<()> {
        if rows.num_rows() == 0 { Ok(()) } else { (self.emit)(rows) }
    }
}
