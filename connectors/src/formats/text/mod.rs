//! Plain text, a row for each line or file.

use std::sync::Arc;

use datafusion::arrow::array::{ArrayBuilder, StringBuilder};
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::common::plan_err;
use datafusion::error::Result;
use embr_sql::ast::Expr;
use embr_sql::{Attribute, SqlType, StructField};
use serde::{Deserialize, Serialize};

use crate::files::FileRange;
use crate::format::Format;
use crate::reading::lines::{Charset, Lines};
use crate::reading::{Inference, Inspection, Reader, Reading};
use crate::rows::{BATCH_BYTES, BATCH_ROWS};
use crate::storage::{NewFile, Storage};
use crate::writing::{FileWriter, LineStyle, Writer, references};
use crate::{Abilities, Context, Options};

pub(super) struct Text;

impl Format for Text {
    const NAMES: &[&str] = &["text", "textfile", "org.apache.spark.sql.hive"];
    const ABILITIES: Abilities = Abilities::FIXED;

    type Reader = TextOptions;
    type Writer = TextStyle;

    fn reader(options: &mut Options, _: &Context<'_>) -> Result<TextOptions> {
        let is_whole = options.flag("wholetext")?.unwrap_or(false);
        let line_separator = options.line_separator()?.filter(|_| !is_whole);
        Ok(TextOptions { charset: Charset::parse(options)?, is_whole, line_separator })
    }

    fn writer(options: &mut Options, context: &Context<'_>) -> Result<TextStyle> {
        Ok(TextStyle { lines: LineStyle::parse(options, context.source)? })
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct TextOptions {
    charset: Charset,
    is_whole: bool,
    line_separator: Option<String>,
}

impl Reader for TextOptions {
    fn can_cut(&self, storage: &Storage, file: &FileRange) -> Result<bool> {
        Ok(!self.is_whole && self.charset.can_cut(storage, file, self.line_separator.as_deref())?)
    }

    fn infer(&mut self, table: &mut Inspection) -> Result<Inference> {
        table.fixed_columns(vec![StructField::new("value", SqlType::String)])
    }

    fn read(&self, reading: &mut Reading<'_>) -> Result<Option<String>> {
        let separator = self.line_separator.as_deref();
        let mut lines =
            Lines::separated_by(reading.storage, reading.range, &self.charset, separator)?;
        let mut line = Vec::new();
        let mut column = StringBuilder::new();
        loop {
            let offset =
                if self.is_whole { lines.rest(&mut line)? } else { lines.next(&mut line)? };
            if let Some(offset) = offset {
                column.append_value(lines.as_text(offset, &line)?);
            }
            let rows = column.len();
            if offset.is_none() || rows == BATCH_ROWS || column.values_slice().len() >= BATCH_BYTES
            {
                reading.emit(reading.project([(0, Arc::new(column.finish()) as _)], rows)?)?;
            }
            if offset.is_none() {
                return Ok(None);
            }
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct TextStyle {
    lines: LineStyle,
}

impl Writer for TextStyle {
    fn prepare(&self, columns: &[Attribute]) -> Result<Vec<Expr>> {
        match columns {
            [Attribute { data_type: SqlType::String, .. }] => Ok(references(columns)),
            _ => plan_err!("a text file needs exactly one column, of strings"),
        }
    }

    fn extension(&self) -> String {
        self.lines.extension("txt")
    }

    fn open(&self, file: NewFile, _: &SchemaRef) -> Result<Box<dyn FileWriter>> {
        self.lines.open(file)
    }
}
