//! Reads the delimited text of Hive's tables, as its `LazySimpleSerDe` does.
//!
//! It is not CSV: nothing is quoted, each level of nesting has a separator of its own, and a value
//! that is missing or does not fit is null.

use std::borrow::Cow;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use datafusion::arrow::array::{ArrayRef, BinaryArray, ListArray, MapArray, StructArray};
use datafusion::arrow::buffer::{NullBuffer, OffsetBuffer};
use datafusion::arrow::datatypes::DataType;
use datafusion::common::{plan_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::SqlType;
use serde::{Deserialize, Serialize};

use crate::Options;
use crate::files::FileRange;
use crate::reading::lines::{Charset, Lines};
use crate::reading::{Inference, Inspection, Reader, Reading};
use crate::rows::columns::{Column, Values};
use crate::rows::{BATCH_BYTES, BATCH_ROWS};
use crate::storage::Storage;

/// The separators below those of fields, items and keys, which are 1, 2 and 3 by default.
const DEEPER_SEPARATORS: [u8; 21] =
    [4, 5, 6, 7, 8, 11, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 28, 29];

/// How to read the files of a Hive table that is stored as text.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct HiveTextOptions {
    charset: Charset,
    skipped_lines: usize,
    /// By level of nesting.
    separators: Vec<char>,
    escape: Option<char>,
    escapes_line_ends: bool,
    null_value: String,
    last_takes_rest: bool,
    zone: String,
}

/// A value's text, or `None` where a record or struct ends before it.
type Cell<'a> = Option<&'a str>;

impl Reader for HiveTextOptions {
    fn can_cut(&self, storage: &Storage, file: &FileRange) -> Result<bool> {
        Ok(self.skipped_lines == 0 && self.charset.can_cut(storage, file, None)?)
    }

    fn infer(&mut self, table: &mut Inspection) -> Result<Inference> {
        let given = table.given.clone().map(Inference::Columns);
        given.ok_or_else(|| plan_datafusion_err!("a Hive table's text does not show its columns"))
    }

    fn read(&self, reading: &mut Reading<'_>) -> Result<Option<String>> {
        let mut lines = Lines::open(reading.storage, reading.range, &self.charset)?;
        let mut line = Vec::new();
        for _ in 0..self.skipped_lines {
            if lines.next(&mut line)?.is_none() {
                break;
            }
        }
        let mut records = Vec::new();
        let mut bytes = 0;
        while let Some(offset) = lines.next(&mut line)? {
            records.push(lines.as_text(offset, &line)?.to_owned());
            bytes += line.len();
            if records.len() == BATCH_ROWS || bytes >= BATCH_BYTES {
                self.emit(&std::mem::take(&mut records), reading)?;
                bytes = 0;
            }
        }
        self.emit(&records, reading).map(|()| None)
    }
}

impl HiveTextOptions {
    /// Takes the properties of the table and its SerDe, under Hive's names.
    pub(super) fn parse(options: &mut Options, zone: &str) -> Result<Self> {
        options.only("skip.footer.line.count", &["0"])?;
        options.only("timestamp.formats", &[""])?;
        options.only("hive.lazysimple.extended_boolean_literal", &["false"])?;
        options.only("hive.serialization.decode.binary.as.base64", &["true"])?;
        let by_format = character(options, "serialization.format");
        // Hive 2 spells it so.
        let misspelt = character(options, "colelction.delim");
        let mut separators = vec![
            character(options, "field.delim").or(by_format).unwrap_or('\u{1}'),
            character(options, "collection.delim").or(misspelt).unwrap_or('\u{2}'),
            character(options, "mapkey.delim").unwrap_or('\u{3}'),
        ];
        separators.extend(DEEPER_SEPARATORS.map(char::from));
        let encoding = options.text("serialization.encoding");
        options.set_default("encoding", encoding);
        Ok(Self {
            charset: Charset::parse(options)?,
            skipped_lines: options.parsed("skip.header.line.count", "a number")?.unwrap_or(0),
            separators,
            escape: character(options, "escape.delim"),
            escapes_line_ends: options.flag("serialization.escape.crlf")?.unwrap_or(false),
            null_value: options.text("serialization.null.format").unwrap_or("\\N".into()),
            last_takes_rest: options.flag("serialization.last.column.takes.rest")?.unwrap_or(false),
            zone: zone.into(),
        })
    }

    fn emit(&self, records: &[String], reading: &mut Reading<'_>) -> Result<()> {
        let most = if self.last_takes_rest { reading.fields.len() } else { usize::MAX };
        let rows = records.iter().map(|record| self.split(record, 0, most));
        let rows = rows.collect::<Result<Vec<_>>>()?;
        let column = |&index: &usize| {
            let cells: Vec<_> = rows.iter().map(|row| row.get(index).copied()).collect();
            Ok((index, self.array(&reading.fields[index].data_type, &cells, 1)?))
        };
        let columns = reading.projection.iter().map(column).collect::<Result<Vec<_>>>()?;
        reading.emit(reading.project(columns, records.len())?)
    }

    /// At most so many pieces, of which the last has the rest.
    fn split<'a>(&self, text: &'a str, level: usize, most: usize) -> Result<Vec<&'a str>> {
        let Some(&separator) = self.separators.get(level) else {
            return plan_err!("a Hive table's text cannot be nested {level} levels deep");
        };
        let mut is_escaped = false;
        let is_cut = |character| {
            let was_escaped = is_escaped;
            is_escaped = !was_escaped && Some(character) == self.escape;
            character == separator && !was_escaped
        };
        Ok(text.splitn(most, is_cut).collect())
    }

    /// The pieces of each cell. A null or empty one has none.
    fn items<'a>(&self, cells: &[Cell<'a>], level: usize) -> Result<Vec<Vec<&'a str>>> {
        let items = |cell: &Cell<'a>| match cell.filter(|text| !text.is_empty()) {
            Some(text) => self.split(text, level, usize::MAX),
            None => Ok(Vec::new()),
        };
        cells.iter().map(items).collect()
    }

    /// `level` is that of the separator within these cells.
    fn array(&self, data_type: &SqlType, cells: &[Cell<'_>], level: usize) -> Result<ArrayRef> {
        let cells: Vec<_> =
            cells.iter().map(|cell| cell.filter(|text| *text != self.null_value)).collect();
        let nulls = || Some(cells.iter().map(Option::is_some).collect::<NullBuffer>());
        Ok(match (data_type, &data_type.to_arrow()) {
            (SqlType::Array { element, .. }, DataType::List(field)) => {
                let items = self.items(&cells, level)?;
                let offsets = OffsetBuffer::from_lengths(items.iter().map(Vec::len));
                let elements: Vec<_> = items.into_iter().flatten().map(Some).collect();
                let elements = self.array(element, &elements, level + 1)?;
                Arc::new(ListArray::try_new(field.clone(), offsets, elements, nulls())?)
            }
            (SqlType::Map { key, value, .. }, DataType::Map(field, _))
                if let DataType::Struct(members) = field.data_type() =>
            {
                let maps = self.items(&cells, level)?;
                let maps = maps.iter().map(|items| self.entries(items, level + 1));
                let maps = maps.collect::<Result<Vec<_>>>()?;
                let offsets = OffsetBuffer::from_lengths(maps.iter().map(Vec::len));
                let (keys, values): (Vec<_>, Vec<_>) = maps.into_iter().flatten().unzip();
                let pair = vec![
                    self.array(key, &keys, level + 2)?,
                    self.array(value, &values, level + 2)?,
                ];
                let entries = StructArray::try_new(members.clone(), pair, None)?;
                Arc::new(MapArray::try_new(field.clone(), offsets, entries, nulls(), false)?)
            }
            (SqlType::Struct(members), DataType::Struct(fields)) => {
                let split = |text| self.split(text, level, usize::MAX);
                let rows = cells.iter().map(|cell| cell.map(split).transpose());
                let rows = rows.collect::<Result<Vec<_>>>()?;
                let mut columns = Vec::new();
                for (index, member) in members.iter().enumerate() {
                    let cells: Vec<_> =
                        rows.iter().map(|row| row.as_ref()?.get(index).copied()).collect();
                    columns.push(self.array(&member.data_type, &cells, level + 1)?);
                }
                Arc::new(StructArray::try_new(fields.clone(), columns, nulls())?)
            }
            (SqlType::Binary, _) => {
                Arc::new(cells.iter().map(|cell| cell.map(bytes)).collect::<BinaryArray>())
            }
            _ => self.flat(data_type, &cells)?,
        })
    }

    /// A map's keys and values. A null key is passed over, and of equal keys the first counts.
    fn entries<'a>(&self, items: &[&'a str], level: usize) -> Result<Vec<(Cell<'a>, Cell<'a>)>> {
        let mut seen = std::collections::HashSet::new();
        let mut entries = Vec::new();
        for item in items {
            let pair = self.split(item, level, 2)?;
            if pair[0] != self.null_value && seen.insert(pair[0]) {
                entries.push((Some(pair[0]), pair.get(1).copied()));
            }
        }
        Ok(entries)
    }

    fn flat(&self, data_type: &SqlType, cells: &[Cell<'_>]) -> Result<ArrayRef> {
        let mut column = Column::new(data_type)
            .ok_or_else(|| plan_datafusion_err!("a Hive table's text cannot hold {data_type}"))?;
        let values = Values::plain(&self.zone)?;
        for cell in cells {
            let text = cell.map(|text| match data_type {
                SqlType::String => self.unescaped(text),
                SqlType::Byte | SqlType::Short | SqlType::Integer | SqlType::Long => {
                    without_fraction(text).into()
                }
                _ => text.into(),
            });
            column.push(text.as_deref(), &values);
        }
        Ok(column.finish())
    }

    fn unescaped<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let Some(escape) = self.escape.filter(|escape| text.contains(*escape)) else {
            return text.into();
        };
        let mut plain = String::new();
        let mut characters = text.chars();
        while let Some(character) = characters.next() {
            plain.push(match (character == escape).then(|| characters.next()).flatten() {
                Some('n') if self.escapes_line_ends => '\n',
                Some('r') if self.escapes_line_ends => '\r',
                escaped => escaped.unwrap_or(character),
            });
        }
        plain.into()
    }
}

/// A property that is a character, or the code of one.
fn character(options: &mut Options, name: &str) -> Option<char> {
    let text = options.text(name)?;
    text.parse::<i8>().ok().map(|code| char::from(code as u8)).or(text.chars().next())
}

/// Hive reads `3.7` as the integer 3.
fn without_fraction(text: &str) -> &str {
    match text.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|byte| byte.is_ascii_digit()) => whole,
        _ => text,
    }
}

/// Hive writes bytes in Base64, and takes text that is not Base64 as it is.
fn bytes(text: &str) -> Vec<u8> {
    STANDARD_NO_PAD.decode(text.trim_end_matches('=')).unwrap_or_else(|_| text.into())
}
