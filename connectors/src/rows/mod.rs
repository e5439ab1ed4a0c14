//! Batches of rows, and what a query wants of them.

pub(crate) mod columns;
mod filters;
pub(crate) mod kinds;
mod size;

use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, RecordBatch, RecordBatchOptions};
use datafusion::arrow::datatypes::{Schema, SchemaRef};
use datafusion::error::Result;
use embr_sql::{INPUT_FILE, SqlType, StructField};
use serde::{Deserialize, Serialize};

pub(crate) use filters::Bound;
pub use filters::Range;
pub use size::Size;

/// A source ends a batch at this many rows, which is DataFusion's own default.
pub const BATCH_ROWS: usize = 8192;
/// It ends one earlier if the rows are this large together.
pub(crate) const BATCH_BYTES: usize = 8 << 20;

/// Takes a source's batches. After an error the source stops.
pub type Emit<'a> = &'a mut dyn FnMut(RecordBatch) -> Result<()>;

/// The columns and rows that a query needs of a source.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Selection {
    /// Every column of the source.
    pub fields: Vec<StructField>,
    /// The ones to read. One past the last is the name of the file.
    pub projection: Vec<usize>,
    /// Rows outside these may be left out.
    pub ranges: Vec<Range>,
    /// Rows past so many may be left out.
    pub limit: Option<usize>,
}

impl Selection {
    /// The schema of the batches.
    pub fn output_schema(&self) -> SchemaRef {
        let file = StructField::new(INPUT_FILE, SqlType::String);
        let fields =
            self.projection.iter().map(|&index| self.fields.get(index).unwrap_or(&file).to_arrow());
        Arc::new(Schema::new(fields.collect::<Vec<_>>()))
    }
}

/// A batch that keeps its row count even when it has no columns.
pub fn batch(schema: &SchemaRef, columns: Vec<ArrayRef>, rows: usize) -> Result<RecordBatch> {
    let options = RecordBatchOptions::new().with_row_count(Some(rows));
    Ok(RecordBatch::try_new_with_options(schema.clone(), columns, &options)?)
}

/// The Arrow schema of these columns.
pub fn schema_of(fields: &[StructField]) -> SchemaRef {
    Arc::new(Schema::new(fields.iter().map(StructField::to_arrow).collect::<Vec<_>>()))
}
