//! Reads plain text, a row for each line or file.

use std::sync::Arc;

use datafusion::arrow::array::{ArrayBuilder, StringBuilder};
use datafusion::error::Result;
use serde::{Deserialize, Serialize};

use super::lines::{Charset, Lines};
use super::{BATCH_BYTES, BATCH_ROWS, Reading};
use crate::Options;

/// How to read a text file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TextOptions {
    pub(super) charset: Charset,
    pub(super) is_whole: bool,
    pub(super) line_separator: Option<String>,
}

impl TextOptions {
    pub(super) fn parse(options: &mut Options) -> Result<Self> {
        let is_whole = options.flag("wholetext")?.unwrap_or(false);
        let line_separator = options.line_separator()?.filter(|_| !is_whole);
        Ok(Self { charset: Charset::parse(options)?, is_whole, line_separator })
    }

    pub(super) fn read(&self, reading: &mut Reading<'_>) -> Result<()> {
        let separator = self.line_separator.as_deref();
        let mut lines =
            Lines::separated_by(reading.storage, reading.range, &self.charset, separator)?;
        let (mut line, mut column) = (Vec::new(), StringBuilder::new());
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
                return Ok(());
            }
        }
    }
}
