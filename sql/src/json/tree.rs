//! Parses JSON as Spark does.
//!
//! serde_json would round long numbers, and refuses the single quotes and `NaN` that Spark takes.

use std::borrow::Cow;
use std::fmt;

use itertools::Itertools;

use crate::text::format_float;

/// Reading and converting a value recurses.
const DEEPEST: usize = 200;

/// A JSON value that borrows from its text.
#[derive(Debug, PartialEq)]
#[allow(missing_docs, reason = "the variants are JSON's")]
pub enum Json<'a> {
    Null,
    Bool(bool),
    /// As it was written.
    Number(&'a str),
    Text(Cow<'a, str>),
    Array(Vec<Json<'a>>),
    Object(Vec<(Cow<'a, str>, Json<'a>)>),
}

/// Why text is not JSON.
#[derive(Debug)]
pub struct JsonError {
    /// The byte at which that showed.
    pub offset: usize,
    /// What is wrong there.
    pub problem: &'static str,
}

type Result<T> = std::result::Result<T, JsonError>;

impl<'a> Json<'a> {
    /// The values that follow each other in `text`. `is_loose` allows comments and bare names.
    pub fn parse_all(text: &'a str, is_loose: bool) -> Result<Vec<Self>> {
        let syntax = Syntax { comments: is_loose, bare_names: is_loose, ..Syntax::default() };
        let mut parser = Parser { text, at: 0, syntax };
        let mut values = Vec::new();
        while parser.peek().is_some() {
            values.push(parser.value(0)?);
        }
        Ok(values)
    }

    /// The value that `text` starts with. Spark's functions never look at what follows it.
    pub(crate) fn parse_first(text: &'a str, syntax: Syntax) -> Option<Self> {
        Parser { text, at: 0, syntax }.value(0).ok()
    }
}

/// What is taken beyond standard JSON.
#[derive(Clone, Copy)]
pub(crate) struct Syntax {
    pub comments: bool,
    pub bare_names: bool,
    pub single_quotes: bool,
    pub leading_zeros: bool,
    /// `NaN` and `Infinity`.
    pub non_numbers: bool,
}

impl Default for Syntax {
    fn default() -> Self {
        Self {
            comments: false,
            bare_names: false,
            single_quotes: true,
            leading_zeros: false,
            non_numbers: true,
        }
    }
}

/// Without white space, as Spark gives a value that is read as a string.
impl fmt::Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &str| serde_json::Value::from(text);
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Number(text) if is_whole(text) => f.write_str(text),
            Self::Number(text) => f.write_str(&format_float(text.parse().unwrap_or(f64::NAN))),
            Self::Text(text) => write!(f, "{}", quoted(text)),
            Self::Array(elements) => write!(f, "[{}]", elements.iter().format(",")),
            Self::Object(members) => {
                let member =
                    |(name, value): &(Cow<'_, str>, _)| format!("{}:{value}", quoted(name));
                write!(f, "{{{}}}", members.iter().map(member).format(","))
            }
        }
    }
}

pub(super) fn is_whole(number: &str) -> bool {
    number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-')
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    syntax: Syntax,
}

impl<'a> Parser<'a> {
    fn fail<T>(&self, problem: &'static str) -> Result<T> {
        let problem = if self.at == self.text.len() { "it ends early" } else { problem };
        Err(JsonError { offset: self.at, problem })
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next byte that is not white space.
    fn peek(&mut self) -> Option<u8> {
        loop {
            let rest = self.rest().trim_ascii_start();
            self.at = self.text.len() - rest.len();
            self.at += match rest.as_bytes() {
                [b'/', b'/', ..] if self.syntax.comments => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] if self.syntax.comments => {
                    rest.find("*/").map_or(rest.len(), |i| i + 2)
                }
                bytes => return bytes.first().copied(),
            };
        }
    }

    fn is_quote(&self, byte: u8) -> bool {
        byte == b'"' || (byte == b'\'' && self.syntax.single_quotes)
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_there = self.peek() == Some(byte);
        self.at += usize::from(is_there);
        is_there
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest();
        let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-._$".contains(byte);
        let length = rest.bytes().take_while(is_part).count();
        self.at += length;
        &rest[..length]
    }

    fn value(&mut self, depth: usize) -> Result<Json<'a>> {
        if depth > DEEPEST {
            return self.fail("it is nested over 200 levels deep");
        }
        match self.peek() {
            Some(b'[') => self.items(b']', |parser| parser.value(depth + 1)).map(Json::Array),
            Some(b'{') => self.items(b'}', |parser| parser.member(depth + 1)).map(Json::Object),
            Some(quote) if self.is_quote(quote) => self.string(quote).map(Json::Text),
            _ => match self.word() {
                "null" => Ok(Json::Null),
                "true" => Ok(Json::Bool(true)),
                "false" => Ok(Json::Bool(false)),
                number if is_number(number, self.syntax) => Ok(Json::Number(number)),
                other => {
                    self.at -= other.len();
                    self.fail("a value was expected")
                }
            },
        }
    }

    fn items<T>(&mut self, close: u8, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.at += 1;
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(b',') {
                return self.fail("a comma or a closing bracket was expected");
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn member(&mut self, depth: usize) -> Result<(Cow<'a, str>, Json<'a>)> {
        let name = match self.peek() {
            Some(quote) if self.is_quote(quote) => self.string(quote)?,
            Some(first) if self.syntax.bare_names && first.is_ascii_alphabetic() => {
                self.word().into()
            }
            _ => return self.fail("a name in quotes was expected"),
        };
        if self.eat(b':') {
            Ok((name, self.value(depth)?))
        } else {
            self.fail("a colon is missing")
        }
    }

    fn string(&mut self, quote: u8) -> Result<Cow<'a, str>> {
        self.at += 1;
        let mut unescaped = String::new();
        loop {
            let rest = self.rest();
            let Some(end) = rest.bytes().position(|byte| byte == quote || byte == b'\\') else {
                return self.fail("a string is never closed");
            };
            self.at += end + 1;
            if rest.as_bytes()[end] == quote {
                let last = &rest[..end];
                return Ok(if unescaped.is_empty() {
                    last.into()
                } else {
                    (unescaped + last).into()
                });
            }
            unescaped += &rest[..end];
            match self.escaped() {
                Some(character) => unescaped.push(character),
                None => return self.fail("a backslash starts no valid escape"),
            }
        }
    }

    fn escaped(&mut self) -> Option<char> {
        let rest = self.rest();
        let unit = |at: usize| u16::from_str_radix(rest.get(at..at + 4)?, 16).ok();
        let (character, length) = match rest.bytes().next()? {
            b'u' => {
                let next = unit(7).filter(|_| rest.get(5..7) == Some("\\u"));
                let decoded = char::decode_utf16(std::iter::once(unit(1)?).chain(next)).next()?;
                let character = decoded.unwrap_or(char::REPLACEMENT_CHARACTER);
                (character, 6 * character.len_utf16() - 1)
            }
            letter => {
                let place = b"\"'\\/bfnrt".iter().position(|known| *known == letter)?;
                (char::from(b"\"'\\/\x08\x0C\n\r\t"[place]), 1)
            }
        };
        self.at += length;
        Some(character)
    }
}

fn is_number(word: &str, syntax: Syntax) -> bool {
    match word.strip_prefix('-').unwrap_or(word).as_bytes() {
        b"NaN" | b"Infinity" | b"+Infinity" | b"INF" | b"+INF" => syntax.non_numbers,
        [b'0', b'0'..=b'9', ..] if !syntax.leading_zeros => false,
        [.., b'.'] => false,
        digits @ [b'0'..=b'9', ..] => {
            digits.iter().all(u8::is_ascii_digit) || word.parse::<f64>().is_ok()
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_what_spark_reads() {
        let text = r#"{'a': [NaN, 1.50, 123456789012345678901], "\ud83d\ude00\u00e9\n": null} 7"#;
        let values = Json::parse_all(text, false).unwrap();
        assert_eq!(
            values.iter().join(" "),
            r#"{"a":[NaN,1.5,123456789012345678901],"😀é\n":null} 7"#
        );
    }

    #[test]
    fn refuses_the_rest() {
        let deep = "[".repeat(100_000);
        for text in ["{a:1}", "[1,]", "[1 2]", "01", "\"\\é\"", "\"\\u12é\"", "{\"a\"", "é", &deep]
        {
            assert!(Json::parse_all(text, false).is_err(), "{text:.20}");
        }
    }
}
