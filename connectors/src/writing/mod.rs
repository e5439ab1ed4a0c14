//! What the writer of a format has to do, and the parts that writers share.

mod lines;

use datafusion::arrow::array::RecordBatch;
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::common::plan_err;
use datafusion::error::Result;
use embr_sql::ast::Expr;
use embr_sql::{Attribute, SqlType};
use serde::{Deserialize, Serialize};

use crate::Options;
use crate::storage::NewFile;

pub(crate) use lines::LineStyle;

/// A writer holds this much of a row group or stripe in memory.
pub(crate) const GROUP_BYTES: usize = 64 << 20;

/// Writes the files of one format.
pub trait Writer: std::fmt::Debug + Send + Sync {
    /// What the writer needs of these columns. Text is made by SQL's own functions.
    fn prepare(&self, columns: &[Attribute]) -> Result<Vec<Expr>>;

    /// How the names of files end.
    fn extension(&self) -> String;

    /// Starts a file for [prepared](Self::prepare) rows, which `schema` names as the file should.
    fn open(&self, file: NewFile, schema: &SchemaRef) -> Result<Box<dyn FileWriter>>;
}

/// The writer of a format that can only be read. There is no value of this type.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum NoWriter {}

impl Writer for NoWriter {
    fn prepare(&self, _: &[Attribute]) -> Result<Vec<Expr>> {
        match *self {}
    }

    fn extension(&self) -> String {
        match *self {}
    }

    fn open(&self, _: NewFile, _: &SchemaRef) -> Result<Box<dyn FileWriter>> {
        match *self {}
    }
}

/// One file that is being written.
pub trait FileWriter {
    /// Adds rows.
    fn write(&mut self, rows: &RecordBatch) -> Result<()>;

    /// Writes the format's end, and gives the file back.
    fn finish(self: Box<Self>) -> Result<NewFile>;
}

/// A compression.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Codec {
    None,
    Gzip,
    Bzip2,
    Deflate,
    Zstd,
    Snappy,
}

impl Codec {
    /// Takes the option, which may be the name of one of Hadoop's classes.
    fn name(options: &mut Options) -> Option<String> {
        let name = options.text("compression").or(options.text("codec"))?.to_lowercase();
        name.rsplit('.').next().map(String::from)
    }

    pub fn of_text(options: &mut Options, source: &str) -> Result<Self> {
        Ok(match Self::name(options).as_deref() {
            None | Some("none" | "uncompressed") => Self::None,
            Some("gzip" | "gzipcodec") => Self::Gzip,
            Some("bzip2" | "bzip2codec") => Self::Bzip2,
            Some("deflate" | "deflatecodec" | "defaultcodec") => Self::Deflate,
            Some("zstd") => Self::Zstd,
            Some(other) => return unknown_codec(other, source, "bzip2, deflate"),
        })
    }

    /// `by_default` is what the format's own option or setting says.
    pub fn of_columns(
        options: &mut Options,
        source: &str,
        by_default: Option<String>,
    ) -> Result<Self> {
        options.set_default("compression", by_default);
        Ok(match Self::name(options).as_deref() {
            Some("none" | "uncompressed") => Self::None,
            None | Some("snappy") => Self::Snappy,
            Some("gzip" | "gzipcodec" | "zlib") => Self::Gzip,
            Some("zstd") => Self::Zstd,
            Some(other) => return unknown_codec(other, source, "snappy"),
        })
    }
}

fn unknown_codec<T>(name: &str, source: &str, others: &str) -> Result<T> {
    plan_err!(
        "the compression '{name}' is not supported for {source}; use none, gzip, {others} or zstd"
    )
}

/// The columns as they are, for a format that stores their types.
pub(crate) fn typed_columns(columns: &[Attribute]) -> Result<Vec<Expr>> {
    match columns.iter().find(|column| !is_storable(&column.data_type)) {
        Some(column) => plan_err!(
            "a file cannot hold the column {} of type {}; cast it",
            column.name,
            column.data_type
        ),
        None => Ok(references(columns)),
    }
}

pub(crate) fn references(columns: &[Attribute]) -> Vec<Expr> {
    columns.iter().map(|column| Expr::Column(column.id)).collect()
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
