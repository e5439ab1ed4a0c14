//! Cuts lines into records and fields.
//!
//! The csv crate cannot tell a quoted empty field from a missing one, takes one-byte separators
//! only, and reads an unclosed quote as a field that runs to the end of the file.

use std::borrow::Cow;
use std::ops::Range;

use datafusion::error::Result;

use super::CsvOptions;
use super::window::Window;
use crate::files::FileRange;
use crate::reading::lines::Lines;
use crate::storage::Storage;

/// The records that start in a range of a file.
pub(super) struct Records<'a> {
    options: &'a CsvOptions,
    lines: Lines,
    /// The fields of the header, if that was read.
    pub header: Option<Vec<Option<String>>>,
    /// Whether a line's end also ends a quoted field.
    pub stays_on_line: bool,
    /// Whether ordinary records, which never go on past their line, may be passed over.
    pub only_unusual: bool,
    is_unclosed: bool,
    /// The record as it stands in the file.
    raw: Vec<u8>,
    /// Its fields without their quoting, one after another.
    content: Vec<u8>,
    fields: Vec<Span>,
    window: Option<Window>,
}

/// Where a field's text is.
pub(super) struct Span {
    pub start: usize,
    pub end: usize,
    pub was_quoted: bool,
}

pub(super) struct Record<'a> {
    pub lines: &'a Lines,
    pub offset: u64,
    /// Whether the line ended inside quotes.
    pub is_unclosed: bool,
    raw: &'a [u8],
    content: &'a str,
    fields: &'a [Span],
}

impl<'a> Records<'a> {
    fn at(storage: &Storage, range: &FileRange, options: &'a CsvOptions) -> Result<Self> {
        let separator = options.line_separator.as_deref();
        let lines = Lines::separated_by(storage, range, &options.charset, separator)?;
        let stays_on_line = options.multi_line == Some(false);
        let window = Window::new(options);
        Ok(Self {
            options,
            lines,
            header: None,
            stays_on_line,
            only_unusual: false,
            is_unclosed: false,
            raw: Default::default(),
            content: Default::default(),
            fields: Default::default(),
            window,
        })
    }

    /// All records of a file, below the lines that are to be skipped.
    pub fn open(storage: &Storage, file: &FileRange, options: &'a CsvOptions) -> Result<Self> {
        let mut records = Self::at(storage, &file.whole(), options)?;
        for _ in 0..options.skipped_rows.unwrap_or(0) {
            if records.lines.next(&mut records.raw)?.is_none() {
                break;
            }
        }
        Ok(records)
    }

    /// The records of a range that hold data.
    pub fn after_header(
        storage: &Storage,
        range: &FileRange,
        options: &'a CsvOptions,
    ) -> Result<Self> {
        let mut from_top = Self::open(storage, range, options)?;
        if options.header {
            from_top.header = from_top.next()?.map(|record| record.texts(options));
        }
        // Comments and blank lines can push the header into a later range.
        if from_top.lines.position < range.start {
            return Self::at(storage, range, options);
        }
        from_top.lines.range = range.clone();
        Ok(from_top)
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<Record<'_>>> {
        let (offset, place) = loop {
            let offset = self.lines.position;
            if let Some((place, text)) = self.next_ordinary()?.zip(self.window.as_ref()) {
                if !(self.only_unusual || self.is_no_record(&text.text.as_bytes()[place.clone()])) {
                    break (offset, place);
                }
            } else if self.lines.next(&mut self.raw)?.is_none() {
                return Ok(None);
            } else if !self.is_no_record(&self.raw) {
                return self.unusual(offset).map(Some);
            }
        };
        let content = self.window.as_ref().map_or("", |window| &window.text);
        let lines = &self.lines;
        let raw = &content.as_bytes()[place];
        let fields = &self.fields;
        Ok(Some(Record { lines, offset, is_unclosed: false, raw, content, fields }))
    }

    #[inline]
    fn next_ordinary(&mut self) -> Result<Option<Range<usize>>> {
        let offset = self.lines.position;
        let Some(window) = self.window.as_mut().filter(|_| !self.lines.is_past_end()) else {
            return Ok(None);
        };
        if !window.covers(offset) {
            window.fill(offset, self.lines.buffer()?);
        }
        Ok(window.split(offset, &mut self.fields).map(|(place, length)| {
            self.lines.skip(length);
            place
        }))
    }

    #[inline]
    fn is_no_record(&self, line: &[u8]) -> bool {
        let is_blank = line.iter().all(|&byte| byte == b' ') && !self.options.keeps_empty;
        is_blank || self.options.comment.is_some_and(|mark| line.first() == Some(&mark))
    }

    /// The record whose first line is in `raw`.
    fn unusual(&mut self, offset: u64) -> Result<Record<'_>> {
        self.split_fields(offset)?;
        let content = self.lines.as_text(offset, &self.content)?;
        if !self.fields.iter().all(|field| content.is_char_boundary(field.end)) {
            return Err(self.lines.not_text(offset));
        }
        let Self { lines, raw, fields, is_unclosed, .. } = &*self;
        Ok(Record { lines, offset, is_unclosed: *is_unclosed, raw, content, fields })
    }

    fn split_fields(&mut self, offset: u64) -> Result<()> {
        self.content.clear();
        self.fields.clear();
        self.is_unclosed = false;
        let mut at = 0;
        loop {
            if self.options.trim_start {
                at = self.skip_blanks(at);
            }
            let was_quoted =
                self.options.quote.is_some() && self.raw.get(at).copied() == self.options.quote;
            let start = self.content.len();
            at = if was_quoted { self.quoted_field(at, offset)? } else { self.plain_field(at, at) };
            self.fields.push(Span { start, end: self.content.len(), was_quoted });
            if at == self.raw.len() {
                return Ok(());
            }
            at += self.options.separator.len();
        }
    }

    fn skip_blanks(&self, at: usize) -> usize {
        let is_blank = |byte: &&u8| b" \t".contains(byte) && **byte != self.options.separator[0];
        at + self.raw[at..].iter().take_while(is_blank).count()
    }

    /// Takes the text from `start` to the first separator after `from`, and gives where that is.
    fn plain_field(&mut self, start: usize, from: usize) -> usize {
        let rest = &self.raw[from..];
        let length = match self.options.separator[..] {
            [separator] => rest.iter().position(|&byte| byte == separator),
            ref separator => memchr::memmem::find(rest, separator),
        };
        let end = from + length.unwrap_or(rest.len());
        let text = &self.raw[start..end];
        self.content.extend_from_slice(if self.options.trim_end {
            text.trim_ascii_end()
        } else {
            text
        });
        end
    }

    fn quoted_field(&mut self, start: usize, offset: u64) -> Result<usize> {
        let quote = self.raw[start];
        let kept = self.content.len();
        let escape = self.options.escape.unwrap_or(quote);
        let mut at = start + 1;
        let mut spans_lines = false;
        loop {
            let Some(found) = memchr::memchr2(quote, escape, &self.raw[at..]) else {
                self.content.extend_from_slice(&self.raw[at..]);
                at = self.raw.len();
                if self.stays_on_line {
                    self.is_unclosed = true;
                    return Ok(at);
                }
                self.continue_on_next_line(offset)?;
                spans_lines = true;
                continue;
            };
            self.content.extend_from_slice(&self.raw[at..at + found]);
            at += found;
            let this = self.raw[at];
            let next = self.raw.get(at + 1).copied();
            if let Some(next) =
                next.filter(|&next| next == quote || (next == escape && this == escape))
            {
                self.content.push(next);
                at += 2;
            } else if this == quote {
                break;
            } else {
                self.content.push(this);
                at += 1;
            }
        }
        let end = self.skip_blanks(at + 1);
        if end == self.raw.len() || self.raw[end..].starts_with(&self.options.separator) {
            return Ok(end);
        }
        if spans_lines {
            return Err(self.lines.error(offset, UNCLOSED));
        }
        // Text after the closing quote: as in Spark, the quotes were not quoting after all.
        self.content.truncate(kept);
        Ok(self.plain_field(start, end))
    }

    fn continue_on_next_line(&mut self, offset: u64) -> Result<()> {
        self.raw.extend_from_slice(self.lines.line_end());
        let has_more = !self.lines.is_past_end() && self.lines.append(&mut self.raw)?;
        if has_more { Ok(()) } else { Err(self.lines.error(offset, UNCLOSED)) }
    }
}

const UNCLOSED: &str = "a quote is never closed; if a backslash before it is plain text, set the option \
     escape to '\"', and if the quote is, set the option quote to ''";

impl<'a> Record<'a> {
    pub fn len(&self) -> usize {
        self.fields.len()
    }

    pub fn size(&self) -> usize {
        self.raw.len()
    }

    pub fn raw(&self) -> Cow<'a, str> {
        String::from_utf8_lossy(self.raw)
    }

    pub fn texts(&self, options: &CsvOptions) -> Vec<Option<String>> {
        (0..self.len()).map(|index| self.field(index, options).map(String::from)).collect()
    }

    /// A field's text, or `None` if it is null or the record is too short.
    #[inline]
    pub fn field(&self, index: usize, options: &CsvOptions) -> Option<&'a str> {
        let field = self.fields.get(index)?;
        let text = &self.content[field.start..field.end];
        let is_null = text == options.null_value
            || (text.is_empty() && !field.was_quoted && !options.keeps_empty);
        (!is_null).then_some(text)
    }
}
