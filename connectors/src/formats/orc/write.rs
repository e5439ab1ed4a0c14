//! Writes ORC files. orc-rust's own writer has no decimals and no nested types.

use std::io::Write;
use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, RecordBatch, StructArray};
use datafusion::arrow::datatypes::{DataType, SchemaRef};
use datafusion::error::Result;
use embr_sql::Attribute;
use embr_sql::ast::Expr;
use embr_sql::text::Zone;
use orc_prost::Message;
use orc_rust::proto::{self, CompressionKind};
use serde::{Deserialize, Serialize};

use super::column::Column;
use crate::calendar::{Calendar, Era};
use crate::storage::NewFile;
use crate::writing::{Codec, FileWriter, GROUP_BYTES, Writer, typed_columns};

const MAGIC: &str = "ORC";
const BLOCK_BYTES: usize = 256 << 10;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct OrcStyle {
    pub(super) codec: Codec,
    /// Timestamps are stored as the clocks in this zone show them.
    pub(super) zone: String,
}

impl Writer for OrcStyle {
    fn prepare(&self, columns: &[Attribute]) -> Result<Vec<Expr>> {
        typed_columns(columns)
    }

    fn extension(&self) -> String {
        let compression = match self.codec {
            Codec::Snappy => ".snappy",
            Codec::Gzip => ".zlib",
            Codec::Zstd => ".zstd",
            Codec::None | Codec::Bzip2 | Codec::Deflate => "",
        };
        format!("{compression}.orc")
    }

    fn open(&self, file: NewFile, schema: &SchemaRef) -> Result<Box<dyn FileWriter>> {
        Ok(Box::new(OrcWriter::new(file, schema, self.codec, &self.zone)?))
    }
}

struct OrcWriter {
    file: NewFile,
    position: u64,
    codec: Codec,
    calendar: Calendar,
    root: Column,
    rows: u64,
    footer: proto::Footer,
}

impl OrcWriter {
    fn new(mut file: NewFile, schema: &SchemaRef, codec: Codec, zone: &str) -> Result<Self> {
        let mut footer =
            proto::Footer { header_length: Some(MAGIC.len() as u64), ..Default::default() };
        let root = Column::new(&DataType::Struct(schema.fields().clone()), &mut footer.types)?;
        let calendar =
            Calendar::of_orc(Era::Hybrid, Zone::new(zone).map_err(crate::errors::from_sql)?);
        file.write_all(MAGIC.as_bytes())?;
        Ok(Self { file, position: MAGIC.len() as u64, codec, calendar, root, rows: 0, footer })
    }

    /// Writes compressed blocks, and gives their length.
    fn put(&mut self, bytes: &[u8]) -> Result<u64> {
        let start = self.position;
        for block in bytes.chunks(BLOCK_BYTES) {
            let packed = match self.codec {
                Codec::Snappy => Some(
                    snap::raw::Encoder::new().compress_vec(block).map_err(std::io::Error::other)?,
                ),
                Codec::Zstd => Some(zstd::bulk::compress(block, 0)?),
                Codec::Gzip => {
                    let mut encoder =
                        flate2::write::DeflateEncoder::new(Vec::new(), Default::default());
                    Some(encoder.write_all(block).and_then(|()| encoder.finish())?)
                }
                _ => None,
            };
            let smaller = packed.as_deref().filter(|packed| packed.len() < block.len());
            let body = smaller.unwrap_or(block);
            let header = ((body.len() as u32) << 1 | u32::from(smaller.is_none())).to_le_bytes();
            let header = &header[..if packed.is_some() { 3 } else { 0 }];
            self.file.write_all(header).and_then(|()| self.file.write_all(body))?;
            self.position += (header.len() + body.len()) as u64;
        }
        Ok(self.position - start)
    }

    fn end_stripe(&mut self) -> Result<()> {
        let offset = self.position;
        let mut all = Vec::new();
        self.root.drain(&mut all);
        let direct = proto::ColumnEncoding {
            kind: Some(proto::column_encoding::Kind::Direct.into()),
            ..Default::default()
        };
        let mut footer = proto::StripeFooter {
            columns: vec![direct; self.footer.types.len()],
            writer_timezone: Some("UTC".into()),
            ..Default::default()
        };
        for (column, kind, bytes) in all {
            let length = Some(self.put(&bytes)?);
            footer.streams.push(proto::Stream {
                kind: Some(kind.into()),
                column: Some(column),
                length,
            });
        }
        let stripe = proto::StripeInformation {
            offset: Some(offset),
            index_length: Some(0),
            data_length: Some(self.position - offset),
            footer_length: Some(self.put(&footer.encode_to_vec())?),
            number_of_rows: Some(std::mem::take(&mut self.rows)),
            ..Default::default()
        };
        self.footer.stripes.push(stripe);
        Ok(())
    }
}

impl FileWriter for OrcWriter {
    fn write(&mut self, rows: &RecordBatch) -> Result<()> {
        self.root.push(&(Arc::new(StructArray::from(rows.clone())) as ArrayRef), self.calendar)?;
        self.rows += rows.num_rows() as u64;
        if self.root.size() >= GROUP_BYTES { self.end_stripe() } else { Ok(()) }
    }

    fn finish(mut self: Box<Self>) -> Result<NewFile> {
        if self.rows > 0 {
            self.end_stripe()?;
        }
        let footer = proto::Footer {
            content_length: Some(self.position),
            number_of_rows: Some(
                self.footer.stripes.iter().filter_map(|stripe| stripe.number_of_rows).sum(),
            ),
            // No registered writer, so that readers apply none of their repairs for known ones.
            writer: Some(u32::MAX),
            ..std::mem::take(&mut self.footer)
        };
        let compression = match self.codec {
            Codec::Snappy => CompressionKind::Snappy,
            Codec::Gzip => CompressionKind::Zlib,
            Codec::Zstd => CompressionKind::Zstd,
            _ => CompressionKind::None,
        };
        let postscript = proto::PostScript {
            footer_length: Some(self.put(&footer.encode_to_vec())?),
            compression: Some(compression.into()),
            compression_block_size: Some(BLOCK_BYTES as u64),
            version: vec![0, 12],
            metadata_length: Some(0),
            writer_version: Some(u32::MAX),
            magic: Some(MAGIC.into()),
            ..Default::default()
        };
        let mut tail = postscript.encode_to_vec();
        tail.push(tail.len() as u8);
        self.file.write_all(&tail)?;
        Ok(self.file)
    }
}
