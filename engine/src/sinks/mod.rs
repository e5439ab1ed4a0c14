//! The formats in which files are written.

mod csv;
mod orc;

use std::io::{self, Write};

use datafusion::arrow::array::{AsArray, RecordBatch};
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::common::plan_err;
use datafusion::error::Result;
use datafusion::parquet::arrow::ArrowWriter;
use datafusion::parquet::basic::Compression;
use datafusion::parquet::file::properties::WriterProperties;
use embr_sql::ast::Expr;
use embr_sql::{Attribute, SqlType, StructField};
use serde::{Deserialize, Serialize};

use crate::Options;
use crate::sources::source_name;
use crate::storage::NewFile;
use csv::CsvStyle;

/// A writer holds this much of a row group or stripe in memory.
const GROUP_BYTES: usize = 64 << 20;

/// How to write files.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Output {
    format: Format,
    codec: Codec,
    /// What ends a line of text, JSON or CSV.
    line_separator: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
enum Format {
    Csv(CsvStyle),
    /// With the options of `to_json`.
    Json(Vec<(String, String)>),
    Text,
    Libsvm,
    Parquet,
    /// With the time zone of its timestamps.
    Orc(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Codec {
    None,
    Gzip,
    Bzip2,
    Deflate,
    Zstd,
    Snappy,
}

/// One file that is being written.
pub(crate) trait Writer {
    fn write(&mut self, rows: &RecordBatch) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<NewFile>;
}

impl Output {
    /// Takes the format's options.
    pub fn parse(source: &str, options: &mut Options, zone: &str) -> Result<Self> {
        let format = match source_name(source)? {
            "csv" => Format::Csv(CsvStyle::parse(options)?),
            "json" => {
                let names =
                    ["dateFormat", "timestampFormat", "ignoreNullFields", "pretty"].into_iter();
                Format::Json(
                    names.filter_map(|name| Some((name.into(), options.text(name)?))).collect(),
                )
            }
            "text" => Format::Text,
            "libsvm" => Format::Libsvm,
            "orc" => Format::Orc(zone.into()),
            _ => Format::Parquet,
        };
        options.only("timeZone", &[zone])?;
        let is_binary = matches!(format, Format::Parquet | Format::Orc(_));
        let line_separator = match format {
            Format::Text | Format::Json(_) | Format::Csv(_) => options.line_separator()?,
            _ => None,
        };
        if !is_binary {
            options.only("lineSep", &["\n"])?;
            options.only("encoding", &["UTF-8", "UTF8"])?;
            options.only("charset", &["UTF-8", "UTF8"])?;
        }
        let asked =
            options.text("compression").or(options.text("codec")).map(|name| name.to_lowercase());
        let codec = match (
            asked.as_deref().map(|name| name.rsplit('.').next().unwrap_or(name)),
            is_binary,
        ) {
            (None, false) | (Some("none" | "uncompressed"), _) => Codec::None,
            (None | Some("snappy"), true) => Codec::Snappy,
            (Some("gzip" | "gzipcodec"), _) | (Some("zlib"), true) => Codec::Gzip,
            (Some("bzip2" | "bzip2codec"), false) => Codec::Bzip2,
            (Some("deflate" | "deflatecodec" | "defaultcodec"), false) => Codec::Deflate,
            (Some("zstd"), _) => Codec::Zstd,
            (Some(other), _) => {
                let third = if is_binary { "snappy" } else { "bzip2, deflate" };
                return plan_err!(
                    "the compression '{other}' is not supported for {source}; use none, gzip, {third} or zstd"
                );
            }
        };
        Ok(Self { format, codec, line_separator: line_separator.unwrap_or("\n".into()) })
    }

    /// What the writer needs of these columns. Text is made by SQL's own functions.
    pub fn prepare(&self, columns: &[Attribute]) -> Result<Vec<Expr>> {
        let each = || columns.iter().map(|column| Expr::Column(column.id));
        let fields: Vec<_> = columns.iter().map(Attribute::to_field).collect();
        Ok(match &self.format {
            Format::Csv(style) => {
                crate::sources::CsvOptions::check_schema(&fields)?;
                columns.iter().map(|column| style.text_of(column)).collect()
            }
            Format::Json(options) => {
                let options =
                    options.iter().flat_map(|(name, value)| [name, value]).map(Expr::string);
                let options = Expr::Cast {
                    expr: Box::new(Expr::call("map", options.collect::<Vec<_>>())),
                    to: SqlType::map(SqlType::String, SqlType::String),
                    is_try: false,
                };
                vec![Expr::call(
                    "to_json",
                    [Expr::call("struct", each().collect::<Vec<_>>()), options],
                )]
            }
            Format::Text
                if !matches!(fields[..], [StructField { data_type: SqlType::String, .. }]) =>
            {
                return plan_err!("a text file needs exactly one column, of strings");
            }
            Format::Libsvm => vec![Expr::call("libsvm_line", each().collect::<Vec<_>>())],
            _ => match fields.iter().find(|field| !is_storable(&field.data_type)) {
                Some(field) => {
                    return plan_err!(
                        "a file cannot hold the column {} of type {}; cast it",
                        field.name,
                        field.data_type
                    );
                }
                None => each().collect(),
            },
        })
    }

    pub(crate) fn extension(&self) -> String {
        let packing = match (self.codec, &self.format) {
            (Codec::None, _) => "",
            (Codec::Gzip, Format::Orc(_)) => ".zlib",
            (Codec::Gzip, _) => ".gz",
            (Codec::Bzip2, _) => ".bz2",
            (Codec::Deflate, _) => ".deflate",
            (Codec::Zstd, Format::Parquet | Format::Orc(_)) => ".zstd",
            (Codec::Zstd, _) => ".zst",
            (Codec::Snappy, _) => ".snappy",
        };
        match self.format {
            Format::Csv(_) => format!(".csv{packing}"),
            Format::Json(_) => format!(".json{packing}"),
            Format::Text => format!(".txt{packing}"),
            Format::Libsvm => format!(".libsvm{packing}"),
            Format::Parquet => format!("{packing}.parquet"),
            Format::Orc(_) => format!("{packing}.orc"),
        }
    }

    /// A writer for [prepared](Self::prepare) rows, which `schema` names as the file should.
    pub(crate) fn open(&self, file: NewFile, schema: &SchemaRef) -> Result<Box<dyn Writer>> {
        let style = match &self.format {
            Format::Orc(zone) => {
                return Ok(Box::new(orc::OrcWriter::new(file, schema, self.codec, zone)?));
            }
            Format::Parquet => {
                let compression = match self.codec {
                    Codec::Snappy => Compression::SNAPPY,
                    Codec::Gzip => Compression::GZIP(Default::default()),
                    Codec::Zstd => Compression::ZSTD(Default::default()),
                    _ => Compression::UNCOMPRESSED,
                };
                let properties =
                    WriterProperties::builder().set_compression(compression).set_coerce_types(true);
                return Ok(Box::new(ArrowWriter::try_new(
                    file,
                    schema.clone(),
                    Some(properties.build()),
                )?));
            }
            Format::Csv(style) => Some(style.clone()),
            _ => None,
        };
        let mut packed: Box<dyn Packer> = match self.codec {
            Codec::Gzip => Box::new(flate2::write::GzEncoder::new(file, Default::default())),
            Codec::Bzip2 => Box::new(bzip2::write::BzEncoder::new(file, Default::default())),
            Codec::Deflate => Box::new(flate2::write::ZlibEncoder::new(file, Default::default())),
            Codec::Zstd => Box::new(zstd::Encoder::new(file, 0)?),
            _ => Box::new(file),
        };
        packed.write_all(
            style
                .as_ref()
                .map(|style| style.header(schema, &self.line_separator))
                .unwrap_or_default()
                .as_bytes(),
        )?;
        Ok(Box::new(TextWriter { packed, style, line_separator: self.line_separator.clone() }))
    }
}

fn is_storable(data_type: &SqlType) -> bool {
    match data_type {
        SqlType::Null | SqlType::Interval(..) | SqlType::CalendarInterval => false,
        SqlType::Array { element, .. } => is_storable(element),
        SqlType::Map { key, value, .. } => is_storable(key) && is_storable(value),
        SqlType::Struct(fields) => {
            !fields.is_empty() && fields.iter().all(|field| is_storable(&field.data_type))
        }
        _ => true,
    }
}

impl Writer for ArrowWriter<NewFile> {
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

struct TextWriter {
    packed: Box<dyn Packer>,
    style: Option<CsvStyle>,
    line_separator: String,
}

impl Writer for TextWriter {
    fn write(&mut self, rows: &RecordBatch) -> Result<()> {
        let columns: Vec<_> =
            rows.columns().iter().map(|column| column.as_string::<i32>()).collect();
        let text = match &self.style {
            Some(style) => style.records(&columns, &self.line_separator),
            None => columns[0]
                .iter()
                .flat_map(|line| [line.unwrap_or_default(), self.line_separator.as_str()])
                .collect(),
        };
        Ok(self.packed.write_all(text.as_bytes())?)
    }

    fn finish(self: Box<Self>) -> Result<NewFile> {
        Ok(self.packed.end()?)
    }
}
