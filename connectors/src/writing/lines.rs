//! Writes text, a record for each row.

use std::io::{self, Write};

use datafusion::arrow::array::{AsArray, RecordBatch};
use datafusion::error::Result;
use serde::{Deserialize, Serialize};

use super::{Codec, FileWriter};
use crate::Options;
use crate::storage::NewFile;

/// The options that all text formats have.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LineStyle {
    codec: Codec,
    pub line_end: String,
}

impl LineStyle {
    pub fn parse(options: &mut Options, source: &str) -> Result<Self> {
        let line_end = options.line_separator()?.unwrap_or("\n".into());
        options.only("encoding", &["UTF-8", "UTF8"])?;
        options.only("charset", &["UTF-8", "UTF8"])?;
        Ok(Self { codec: Codec::of_text(options, source)?, line_end })
    }

    /// The extension of the format, and after it that of the compression.
    pub fn extension(&self, own: &str) -> String {
        let compression = match self.codec {
            Codec::Gzip => ".gz",
            Codec::Bzip2 => ".bz2",
            Codec::Deflate => ".deflate",
            Codec::Zstd => ".zst",
            Codec::None | Codec::Snappy => "",
        };
        format!(".{own}{compression}")
    }

    /// A file whose lines are the strings of one column.
    pub fn open(&self, file: NewFile) -> Result<Box<dyn FileWriter>> {
        let line_end = self.line_end.clone();
        self.open_with(file, "", move |rows| {
            let lines = rows.column(0).as_string::<i32>().iter();
            lines.flat_map(|line| [line.unwrap_or_default(), &line_end]).collect()
        })
    }

    /// A file that has `header`, and then the text of each batch.
    pub fn open_with(
        &self,
        file: NewFile,
        header: &str,
        text_of: impl Fn(&RecordBatch) -> String + 'static,
    ) -> Result<Box<dyn FileWriter>> {
        let mut packed: Box<dyn Packer> = match self.codec {
            Codec::Gzip => Box::new(flate2::write::GzEncoder::new(file, Default::default())),
            Codec::Bzip2 => Box::new(bzip2::write::BzEncoder::new(file, Default::default())),
            Codec::Deflate => Box::new(flate2::write::ZlibEncoder::new(file, Default::default())),
            Codec::Zstd => Box::new(zstd::Encoder::new(file, 0)?),
            Codec::None | Codec::Snappy => Box::new(file),
        };
        packed.write_all(header.as_bytes())?;
        Ok(Box::new(TextFile { packed, text_of }))
    }
}

/// A compressor, which has an end of its own to write.
trait Packer: Write {
    fn end(self: Box<Self>) -> io::Result<NewFile>;
}

macro_rules! packers {
    ($($packer:ty: $end:expr;)*) => {$(
        impl Packer for $packer {
            fn end(self: Box<Self>) -> io::Result<NewFile> {
                $end(*self)
            }
        }
    )*};
}

packers! {
    NewFile: Ok;
    flate2::write::GzEncoder<NewFile>: Self::finish;
    bzip2::write::BzEncoder<NewFile>: Self::finish;
    flate2::write::ZlibEncoder<NewFile>: Self::finish;
    zstd::Encoder<'static, NewFile>: Self::finish;
}

struct TextFile<F> {
    packed: Box<dyn Packer>,
    text_of: F,
}

impl<F: Fn(&RecordBatch) -> String> FileWriter for TextFile<F> {
    fn write(&mut self, rows: &RecordBatch) -> Result<()> {
        Ok(self.packed.write_all((self.text_of)(rows).as_bytes())?)
    }

    fn finish(self: Box<Self>) -> Result<NewFile> {
        Ok(self.packed.end()?)
    }
}
