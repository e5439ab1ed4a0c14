//! Cuts ordinary records into fields a block at a time, without copying them.
//!
//! A record is ordinary if it is one line, and quotes only ever enclose a whole field that has no
//! escapes. All others, and all errors, are left to `records.rs`.

use std::ops::Range;

use super::CsvOptions;
use super::records::Span;

/// Small enough for the text and its marks to stay in the processor's cache.
const WINDOW_BYTES: usize = 32 << 10;

/// Whole lines of a file, and where the bytes are that shape records.
pub(super) struct Window {
    separator: u8,
    quote: Option<u8>,
    escape: u8,
    /// What has been looked at. `text` is all of it, or empty if it is of no use.
    offsets: Range<u64>,
    pub text: String,
    marks: Vec<u16>,
    next_mark: usize,
}

impl Window {
    /// `None` if these options leave no record ordinary.
    pub fn new(options: &CsvOptions) -> Option<Self> {
        let &[separator] = &options.separator[..] else { return None };
        let quote = options.quote;
        let escape = options.escape;
        let is_unfit = |byte: u8| !byte.is_ascii() || b"\0\n\r".contains(&byte);
        let is_odd = quote.into_iter().chain(escape).chain([separator]).any(is_unfit)
            || [quote, escape].contains(&Some(separator))
            || options.line_separator.is_some()
            || options.trim_start
            || options.trim_end;
        let escape = escape.unwrap_or(b'\n');
        (!is_odd).then_some(Self {
            separator,
            quote,
            escape,
            offsets: Default::default(),
            text: Default::default(),
            marks: Default::default(),
            next_mark: 0,
        })
    }

    pub fn covers(&self, offset: u64) -> bool {
        self.offsets.contains(&offset)
    }

    /// Moves to the start of `bytes`, which are at `offset` in the file.
    pub fn fill(&mut self, offset: u64, bytes: &[u8]) {
        let bytes = &bytes[..bytes.len().min(WINDOW_BYTES)];
        let lines = memchr::memrchr(b'\n', bytes).map(|last| &bytes[..=last]);
        self.offsets = offset..offset + lines.unwrap_or(bytes).len() as u64;
        let text = lines.filter(|lines| memchr::memchr(0, lines).is_none());
        let text = text.and_then(|lines| std::str::from_utf8(lines).ok());
        text.unwrap_or_default().clone_into(&mut self.text);
        let wanted = [self.separator, self.quote.unwrap_or(self.escape), self.escape, b'\n', b'\r'];
        let (blocks, rest) = self.text.as_bytes().as_chunks();
        let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
        self.marks.clear();
        for (block, start) in blocks.iter().chain([&last]).zip((0_u16..).step_by(64)) {
            let mut found = positions(block, wanted);
            self.marks.extend((0..found.count_ones()).map(|_| {
                let at = found.trailing_zeros() as u16;
                found &= found - 1;
                start + at
            }));
        }
        self.next_mark = 0;
    }

    /// If the record at `offset` is ordinary: its place in the text, and its length with line end.
    #[inline]
    pub fn split(&mut self, offset: u64, fields: &mut Vec<Span>) -> Option<(Range<usize>, usize)> {
        let bytes = self.text.as_bytes();
        let first = (offset - self.offsets.start) as usize;
        while usize::from(*self.marks.get(self.next_mark)?) < first {
            self.next_mark += 1;
        }
        let mut marks = self.marks[self.next_mark..].iter();
        let mut next = || marks.next().map(|&at| (usize::from(at), bytes[usize::from(at)]));
        let mut start = first;
        fields.clear();
        let (end, length) = loop {
            let (mut at, mut byte) = next()?;
            if Some(byte) == self.quote && at == start {
                (at, byte) = next()?;
                while byte == self.separator {
                    (at, byte) = next()?;
                }
                fields.push(Span { start: start + 1, end: at, was_quoted: true });
                let after = next().filter(|after| Some(byte) == self.quote && after.0 == at + 1);
                (at, byte) = after?;
            } else {
                fields.push(Span { start, end: at, was_quoted: false });
            }
            match byte {
                b'\n' => break (at, 1),
                b'\r' if next()? == (at + 1, b'\n') => break (at, 2),
                _ if byte == self.separator => start = at + 1,
                _ => return None,
            }
        };
        self.next_mark = self.marks.len() - marks.len();
        Some((first..end, end + length - first))
    }
}

/// A bit for each byte that is one of `wanted`, in a form that compiles to vector instructions.
fn positions(block: &[u8; 64], wanted: [u8; 5]) -> u64 {
    let flags = block.map(|byte| wanted.iter().fold(0, |flag, &one| flag | u8::from(byte == one)));
    // The product gathers the low bits of eight bytes in its top byte.
    let bits =
        |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |all, eight| all << 8 | bits(eight))
}
