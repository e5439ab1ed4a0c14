//! Frames of rows that the driver has.

use datafusion::arrow::array::RecordBatch;
use datafusion::arrow::compute::cast;
use datafusion::arrow::datatypes::Schema;
use embr_connectors::rows::Size;
use embr_connectors::rows::schema_of;
use embr_engine::ipc;
use embr_engine::plan::Source;
use embr_engine::{Origin, Split};
use embr_sql::{Frame, SqlType, StructField};

use crate::Result;
use crate::driver::Driver;
use crate::error::invalid;

/// Up to this, rows travel in the plan. A blob would stay until the application ends, which a
/// stream or a server never does.
pub(crate) const INLINE_BYTES: usize = 8 << 20;
const CHUNK_BYTES: usize = 4 << 20;

pub(crate) fn empty_frame(fields: Vec<StructField>) -> Result<Frame> {
    Ok(Source {
        fields,
        splits: vec![Split::Blobs(Vec::new())],
        origin: Origin::Stored,
        size: Size::default(),
    }
    .into_frame()?)
}

/// The rows of `batch`, in order, cut into equal partitions.
pub(crate) fn upload(driver: &Driver, batch: &RecordBatch, partitions: usize) -> Result<Frame> {
    if partitions == 0 {
        invalid!("the number of partitions must be at least 1");
    }
    let fields = fields_of(batch.schema_ref())?;
    let columns = batch
        .columns()
        .iter()
        .zip(&fields)
        .map(|(column, field)| cast(column, &field.data_type.to_arrow()));
    let batch = RecordBatch::try_new(schema_of(&fields), columns.collect::<Result<_, _>>()?)?;
    let size = Size::new(batch.num_rows(), ipc::size(&batch));
    let count = partitions.min(size.rows).max(1);
    let step = (size.rows * CHUNK_BYTES / size.bytes.max(1)).max(1);
    let split = |number: usize| {
        let start = size.rows * number / count;
        let end = size.rows * (number + 1) / count;
        if size.bytes <= INLINE_BYTES && end > start {
            return Ok(Split::inline(&ipc::encode(&batch.slice(start, end - start))?));
        }
        let blob = |first: usize| {
            Ok(driver.connection.blob(ipc::encode(&batch.slice(first, step.min(end - first)))?))
        };
        (start..end).step_by(step).map(blob).collect::<Result<_>>().map(Split::Blobs)
    };
    Ok(Source {
        splits: (0..count).map(split).collect::<Result<_>>()?,
        fields,
        origin: Origin::Stored,
        size,
    }
    .into_frame()?)
}

fn fields_of(schema: &Schema) -> Result<Vec<StructField>> {
    schema
        .fields()
        .iter()
        .map(|field| Ok(StructField::new(field.name(), SqlType::from_arrow(field.data_type())?)))
        .collect()
}
