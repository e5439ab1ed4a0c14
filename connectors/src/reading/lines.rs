//! The lines of a text file, as UTF-8, whatever its compression, encoding and line ends.

use std::io::{BufRead, BufReader, Read};

use datafusion::common::{exec_datafusion_err, plan_err};
use datafusion::error::{DataFusionError, Result};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::{Deserialize, Serialize};

use super::packing::Packing;
use crate::Options;
use crate::files::{FileRange, damaged};
use crate::storage::{Location, OpenFile, Storage};

const BUFFER_BYTES: usize = 256 << 10;
/// Past this, a quote was most likely never closed.
const LARGEST_RECORD: usize = 128 << 20;
const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

const NOT_TEXT: &str = "this is not UTF-8 text; set the option encoding, such as \"windows-1252\" \
    or \"UTF-16LE\", or unpack a file that is compressed other than by gzip, bzip2, zstd, deflate or snappy";
const HAS_NUL: &str = "there is a NUL byte, which R's strings cannot hold; remove it, or if the file \
    is UTF-16, set the option encoding to \"UTF-16LE\" or \"UTF-16BE\"";

/// The encoding that was asked for, unless it is UTF-8.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Charset(Option<String>);

impl Charset {
    pub(crate) fn parse(options: &mut Options) -> Result<Self> {
        options.only("lineSep", &["\n", "\r\n", "\r"])?;
        options.pass_over("compression codec");
        let Some(label) = options.text("encoding").or(options.text("charset")) else {
            return Ok(Self(None));
        };
        match Encoding::for_label_no_replacement(label.as_bytes()) {
            Some(encoding) => Ok(Self((encoding != UTF_8).then_some(label))),
            None => plan_err!("the encoding '{label}' is not supported"),
        }
    }

    /// Whether a reader can start in the middle of this file, whose lines end in `separator`.
    pub(crate) fn can_cut(
        &self,
        storage: &Storage,
        range: &FileRange,
        separator: Option<&str>,
    ) -> Result<bool> {
        // A cut could fall inside a separator of several bytes.
        if separator.is_some_and(|text| text.len() > 1) {
            return Ok(false);
        }
        let file = range.open(storage)?;
        let start = file.bytes(0, file.size.min(10))?;
        let is_wide = Encoding::for_bom(&start).is_some_and(|(encoding, _)| encoding != UTF_8);
        Ok(self.0.is_none() && Packing::of(&range.path, &start).is_none() && !is_wide)
    }
}

/// Spark goes by a file's name, and so finds this one corrupt.
fn is_misnamed(range: &FileRange, file: &OpenFile) -> Result<bool> {
    let seems_packed = [".gz", ".bz2", ".zst"].iter().any(|end| range.path.name().ends_with(end));
    Ok(seems_packed && Packing::of(&range.path, &file.bytes(0, file.size.min(10))?).is_none())
}

fn buffered(reader: impl Read + 'static) -> Box<dyn BufRead> {
    Box::new(BufReader::with_capacity(BUFFER_BYTES, reader))
}

fn decoded(
    path: &Location,
    file: &OpenFile,
    charset: &Charset,
) -> std::io::Result<Box<dyn BufRead>> {
    let mut text = buffered(file.reader(0));
    if let Some(packing) = Packing::of(path, text.fill_buf()?) {
        text = buffered(packing.unpack(text)?);
    }
    let marked = Encoding::for_bom(text.fill_buf()?).map(|(encoding, _)| encoding);
    let asked = charset.0.as_ref().and_then(|label| Encoding::for_label(label.as_bytes()));
    Ok(match marked.or(asked).filter(|&encoding| encoding != UTF_8) {
        None => text,
        encoding => {
            buffered(DecodeReaderBytesBuilder::new().encoding(encoding).strip_bom(true).build(text))
        }
    })
}

/// The lines that start in a range of a file.
pub(crate) struct Lines {
    pub range: FileRange,
    file: OpenFile,
    charset: Charset,
    /// What ends a line, if not the usual line ends.
    separator: Option<Vec<u8>>,
    text: Box<dyn BufRead>,
    /// The offset of the next line.
    pub position: u64,
    /// Which of the usual line ends ended the last line.
    line_end: &'static [u8],
}

impl Lines {
    pub fn open(storage: &Storage, range: &FileRange, charset: &Charset) -> Result<Self> {
        Self::separated_by(storage, range, charset, None)
    }

    /// With a separator of several bytes, the range must be a whole file.
    pub fn separated_by(
        storage: &Storage,
        range: &FileRange,
        charset: &Charset,
        separator: Option<&str>,
    ) -> Result<Self> {
        let file = range.open(storage)?;
        if range.skips.corrupt() && is_misnamed(range, &file)? {
            return Err(damaged(format!("{} is not packed as its name says", range.path)));
        }
        // One byte early, to see whether the range starts a line.
        let position = range.start.saturating_sub(1);
        let text = match range.start {
            0 => decoded(&range.path, &file, charset)
                .map_err(|e| damaged(format!("cannot read {}: {e}", range.path)))?,
            _ => buffered(file.reader(position)),
        };
        let mut lines = Self {
            range: range.clone(),
            file,
            charset: charset.clone(),
            separator: separator.map(|text| text.as_bytes().to_vec()),
            text,
            position,
            line_end: b"",
        };
        if range.start > 0 {
            lines.append(&mut Vec::new())?;
        } else if lines.buffer()?.starts_with(UTF8_MARK) {
            lines.skip(UTF8_MARK.len());
        }
        Ok(lines)
    }

    /// What ended the last line.
    pub fn line_end(&self) -> &[u8] {
        self.separator.as_deref().unwrap_or(self.line_end)
    }

    /// The bytes from `position` on that have been read.
    pub fn buffer(&mut self) -> Result<&[u8]> {
        self.text.fill_buf().map_err(|e| damaged(format!("cannot read {}: {e}", self.range.path)))
    }

    /// Passes over some of the buffer.
    #[inline]
    pub fn skip(&mut self, bytes: usize) {
        self.text.consume(bytes);
        self.position += bytes as u64;
    }

    #[inline]
    pub fn is_past_end(&self) -> bool {
        !self.range.contains(self.position.max(self.range.start))
    }

    /// Puts the next line of the range in `line`, and gives its offset.
    pub fn next(&mut self, line: &mut Vec<u8>) -> Result<Option<u64>> {
        let offset = self.position;
        line.clear();
        Ok((!self.is_past_end() && self.append(line)?).then_some(offset))
    }

    /// Appends the next line of the file, without its end. Gives whether there was one.
    pub fn append(&mut self, record: &mut Vec<u8>) -> Result<bool> {
        if let Some(separator) = self.separator.clone() {
            return self.append_until(&separator, record);
        }
        let start = self.position;
        self.line_end = loop {
            let buffer = self.buffer()?;
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            let ending = end.map(|end| buffer[end]);
            record.extend_from_slice(&buffer[..length]);
            self.skip(length + usize::from(end.is_some()));
            if record.len() > LARGEST_RECORD {
                return Err(
                    self.error(start, "a record is over 128 MiB long; is a quote left open?")
                );
            }
            match ending {
                Some(b'\r') if self.buffer()?.starts_with(b"\n") => {
                    self.skip(1);
                    break b"\r\n";
                }
                Some(b'\r') => break b"\r",
                Some(_) => break b"\n",
                None if length == 0 => break b"",
                None => {}
            }
        };
        Ok(self.position > start)
    }

    fn append_until(&mut self, separator: &[u8], record: &mut Vec<u8>) -> Result<bool> {
        let start = self.position;
        let kept = record.len();
        loop {
            let buffer = self.buffer()?;
            let end = separator.last().and_then(|last| memchr::memchr(*last, buffer));
            let length = end.map_or(buffer.len(), |end| end + 1);
            record.extend_from_slice(&buffer[..length]);
            self.skip(length);
            if record[kept..].ends_with(separator) {
                record.truncate(record.len() - separator.len());
                return Ok(true);
            } else if length == 0 {
                return Ok(self.position > start);
            } else if record.len() > LARGEST_RECORD {
                return Err(self.error(start, "a record is over 128 MiB long; is lineSep right?"));
            }
        }
    }

    /// Puts the rest of the file in `record`, and gives its offset if there was any.
    pub fn rest(&mut self, record: &mut Vec<u8>) -> Result<Option<u64>> {
        let offset = self.position;
        record.clear();
        while self.append(record)? {
            record.extend_from_slice(self.line_end);
        }
        Ok((self.position > offset).then_some(offset))
    }

    /// The bytes as text. A NUL shows UTF-16 without a mark, or a binary file.
    pub fn as_text<'t>(&self, offset: u64, bytes: &'t [u8]) -> Result<&'t str> {
        match std::str::from_utf8(bytes) {
            Ok(_) if memchr::memchr(0, bytes).is_some() => Err(self.error(offset, HAS_NUL)),
            text => text.map_err(|_| self.not_text(offset)),
        }
    }

    pub fn not_text(&self, offset: u64) -> DataFusionError {
        self.error(offset, NOT_TEXT)
    }

    pub fn error(&self, offset: u64, problem: &str) -> DataFusionError {
        exec_datafusion_err!("{}: {problem}", self.place(offset))
    }

    /// The file and line of an offset. It reads the file up to there, so it is only for messages.
    pub fn place(&self, offset: u64) -> String {
        let line = || {
            let mut line = 1_u64;
            let mut previous = 0;
            for byte in
                decoded(&self.range.path, &self.file, &self.charset).ok()?.take(offset).bytes()
            {
                let byte = byte.ok()?;
                line += u64::from(byte == b'\r' || (byte == b'\n' && previous != b'\r'));
                previous = byte;
            }
            Some(format!(", line {line}"))
        };
        format!("{}{}", self.range.path, line().unwrap_or_default())
    }
}
