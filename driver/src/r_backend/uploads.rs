//! Rows and functions from R, a chunk at a time, so that the driver never holds them all.

use bytes::Bytes;
use embr_connectors::rows::Size;
use embr_connectors::rows::schema_of;
use embr_engine::ipc;
use embr_engine::plan::Source;
use embr_engine::{Origin, Split};
use embr_rdata::{Data, Value};
use embr_sql::{Frame, SqlType, StructField};
use serde::{Deserialize, Serialize};

use crate::driver::Driver;
use crate::{Error, Result};

/// Rows that have been uploaded.
#[derive(Serialize, Deserialize)]
pub(super) struct Chunk {
    hash: String,
    rows: usize,
    bytes: usize,
}

pub(super) fn put_blob(session: &Driver, data: &Value<'_>) -> Result<String> {
    let Data::Raw(bytes) = data.data else {
        return Err(Error::internal("a blob must be raw"));
    };
    Ok(session.connection.blob(Bytes::copy_from_slice(bytes)))
}

pub(super) fn infer_fields(columns: &Value<'_>) -> Result<Vec<StructField>> {
    let field = |(name, column): (&Option<embr_rdata::Text<'_>>, _)| {
        let name = name.map_or("NA".into(), |name| name.to_string_lossy());
        let data_type = embr_rdata::infer_type(column).map_err(|error| error.in_column(&name))?;
        Ok(StructField::new(name, SqlType::from_arrow(&data_type)?))
    };
    columns.names().iter().zip(columns.elements()).map(field).collect()
}

pub(super) fn put_rows(
    session: &Driver,
    columns: &Value<'_>,
    fields: &[StructField],
) -> Result<Chunk> {
    let batch = embr_rdata::to_batch(std::slice::from_ref(columns), &schema_of(fields))?;
    let mut columns = fields.iter().zip(batch.columns());
    if let Some((field, _)) =
        columns.find(|(field, column)| !field.nullable && column.null_count() > 0)
    {
        return Err(Error::Invalid(format!(
            "column '{}' is not nullable, but has an NA",
            field.name
        )));
    }
    let encoded = ipc::encode(&batch)?;
    let rows = batch.num_rows();
    let bytes = encoded.len();
    Ok(Chunk { hash: session.connection.blob(encoded), rows, bytes })
}

pub(super) fn uploaded_frame(
    fields: Vec<StructField>,
    partitions: Vec<Vec<Chunk>>,
) -> Result<Frame> {
    let total = |measure: fn(&Chunk) -> usize| partitions.iter().flatten().map(measure).sum();
    let size = Size::new(total(|chunk| chunk.rows), total(|chunk| chunk.bytes));
    let split =
        |chunks: Vec<Chunk>| Split::Blobs(chunks.into_iter().map(|chunk| chunk.hash).collect());
    Ok(Source {
        fields,
        splits: partitions.into_iter().map(split).collect(),
        origin: Origin::Stored,
        size,
    }
    .into_frame()?)
}
