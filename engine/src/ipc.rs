//! A record batch as self-contained bytes: the form of uploads and cached blocks.

use bytes::Bytes;
use datafusion::arrow::array::RecordBatch;
use datafusion::arrow::buffer::Buffer;
use datafusion::arrow::ipc::reader::StreamDecoder;
use datafusion::arrow::ipc::writer::StreamWriter;
use datafusion::common::exec_datafusion_err;
use datafusion::error::Result;

/// An Arrow IPC stream that holds just `batch`.
pub fn encode(batch: &RecordBatch) -> Result<Bytes> {
    let mut writer = StreamWriter::try_new(Vec::new(), batch.schema_ref())?;
    writer.write(batch)?;
    let mut bytes = writer.into_inner()?;
    bytes.shrink_to_fit();
    Ok(bytes.into())
}

/// The inverse of [`encode`]. The batch shares the bytes.
pub fn decode(bytes: Bytes) -> Result<RecordBatch> {
    let batch = StreamDecoder::new().decode(&mut Buffer::from(bytes))?;
    batch.ok_or_else(|| exec_datafusion_err!("a stored batch is incomplete"))
}

/// The bytes that the rows of `batch` take, not counting the rest of a buffer that it slices.
pub fn size(batch: &RecordBatch) -> usize {
    let column = |array: &datafusion::arrow::array::ArrayRef| {
        array.to_data().get_slice_memory_size().unwrap_or_else(|_| array.get_array_memory_size())
    };
    batch.columns().iter().map(column).sum()
}
