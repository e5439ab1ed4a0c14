//! How large a source is.

use std::collections::BTreeMap;

use datafusion::arrow::datatypes::Schema;
use datafusion::common::stats::Precision;
use datafusion::common::{ScalarValue, Statistics};
use serde::{Deserialize, Serialize};

/// A rough size, for planning joins.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Size {
    /// The number of rows.
    pub rows: usize,
    /// The bytes in all columns.
    pub bytes: usize,
    /// The least and greatest value of the whole-number and date columns that are known, by index.
    pub extents: BTreeMap<usize, (i64, i64)>,
}

impl Size {
    /// The size of `bytes` in `columns` columns when the rows have not been counted.
    pub fn guess(bytes: usize, columns: usize) -> Self {
        Self::new(bytes / (8 * columns.max(1)), bytes)
    }

    /// A size that says nothing of the values.
    pub fn new(rows: usize, bytes: usize) -> Self {
        Self { rows, bytes, extents: BTreeMap::new() }
    }

    /// For the columns in `projection`, out of `width`. None is exact, so none can change a result.
    pub fn statistics(&self, projection: &[usize], width: usize, schema: &Schema) -> Statistics {
        let mut statistics = Statistics::new_unknown(schema)
            .with_num_rows(Precision::Inexact(self.rows))
            .with_total_byte_size(Precision::Inexact(
                (self.bytes / width.max(1) * projection.len()).max(1),
            ));
        for ((index, field), column) in
            projection.iter().zip(schema.fields()).zip(&mut statistics.column_statistics)
        {
            let Some(&(least, greatest)) = self.extents.get(index) else { continue };
            let typed = |value| {
                ScalarValue::Int64(Some(value)).cast_to(field.data_type()).map(Precision::Inexact)
            };
            if let (Ok(least), Ok(greatest)) = (typed(least), typed(greatest)) {
                column.min_value = least;
                column.max_value = greatest;
            }
        }
        statistics
    }
}
