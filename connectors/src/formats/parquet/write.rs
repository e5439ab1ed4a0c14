//! Writes Parquet files.

use datafusion::arrow::array::RecordBatch;
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::error::Result;
use datafusion::parquet::arrow::ArrowWriter;
use datafusion::parquet::basic::Compression;
use datafusion::parquet::file::properties::WriterProperties;
use embr_sql::Attribute;
use embr_sql::ast::Expr;
use serde::{Deserialize, Serialize};

use crate::storage::NewFile;
use crate::writing::{Codec, FileWriter, GROUP_BYTES, Writer, typed_columns};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ParquetStyle {
    pub(super) codec: Codec,
}

impl ParquetStyle {
    /// With its part of a file's name.
    fn compression(&self) -> (Compression, &'static str) {
        match self.codec {
            Codec::Snappy => (Compression::SNAPPY, ".snappy"),
            Codec::Gzip => (Compression::GZIP(Default::default()), ".gz"),
            Codec::Zstd => (Compression::ZSTD(Default::default()), ".zstd"),
            Codec::None | Codec::Bzip2 | Codec::Deflate => (Compression::UNCOMPRESSED, ""),
        }
    }
}

impl Writer for ParquetStyle {
    fn prepare(&self, columns: &[Attribute]) -> Result<Vec<Expr>> {
        typed_columns(columns)
    }

    fn extension(&self) -> String {
        format!("{}.parquet", self.compression().1)
    }

    fn open(&self, file: NewFile, schema: &SchemaRef) -> Result<Box<dyn FileWriter>> {
        let properties = WriterProperties::builder().set_compression(self.compression().0);
        let properties = properties.set_coerce_types(true).build();
        Ok(Box::new(ArrowWriter::try_new(file, schema.clone(), Some(properties))?))
    }
}

impl FileWriter for ArrowWriter<NewFile> {
    fn write(&mut self, rows: &RecordBatch) -> Result<()> {
        ArrowWriter::write(self, rows)?;
        if self.memory_size() >= GROUP_BYTES {
            self.flush()?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<NewFile> {
        Ok(self.into_inner()?)
    }
}
