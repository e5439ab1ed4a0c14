//! Java's date and time patterns, such as `yyyy-MM-dd HH:mm`, in the US locale.

mod read;
mod write;

use chrono::NaiveDateTime;

use super::{Zone, to_days};
use crate::Result;
use crate::error::bail;

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// A compiled pattern.
#[derive(Debug, Clone)]
pub struct DatePattern(Vec<Piece>);

#[derive(Debug, Clone)]
enum Piece {
    Text(char),
    /// A pattern letter, and how often it is repeated.
    Field(char, usize),
    Optional(Vec<Piece>),
}

impl DatePattern {
    /// Compiles a pattern. Week-based letters are refused, as they are in Spark 3.
    pub fn new(pattern: &str) -> Result<Self> {
        let mut open = Vec::new();
        let mut pieces = Vec::new();
        let mut is_quoted = false;
        let mut characters = pattern.chars().peekable();
        while let Some(character) = characters.next() {
            match character {
                '\'' if characters.next_if_eq(&'\'').is_some() => pieces.push(Piece::Text('\'')),
                '\'' => is_quoted = !is_quoted,
                _ if is_quoted => pieces.push(Piece::Text(character)),
                '[' if open.len() < 16 => open.push(std::mem::take(&mut pieces)),
                ']' if !open.is_empty() => {
                    let inner = std::mem::replace(&mut pieces, open.pop().unwrap_or_default());
                    pieces.push(Piece::Optional(inner));
                }
                '[' | ']' | '{' | '}' | '#' => {
                    bail!("the date pattern '{pattern}' can have {character} there only in quotes")
                }
                letter if letter.is_ascii_alphabetic() => {
                    let count = 1 + std::iter::from_fn(|| characters.next_if_eq(&letter)).count();
                    if !is_field(letter, count) {
                        bail!(
                            "the date pattern '{pattern}' cannot have '{}'; yyyy is the year, MM the month and dd the day",
                            letter.to_string().repeat(count)
                        );
                    }
                    pieces.push(Piece::Field(letter, count));
                }
                other => pieces.push(Piece::Text(other)),
            }
        }
        if is_quoted {
            bail!("the date pattern '{pattern}' leaves a quote open");
        }
        while let Some(mut outer) = open.pop() {
            outer.push(Piece::Optional(pieces));
            pieces = outer;
        }
        Ok(Self(pieces))
    }

    /// Compiles a pattern that is to read text.
    pub(crate) fn for_reading(pattern: &str) -> Result<Self> {
        let compiled = Self::new(pattern)?;
        if has_letter(&compiled.0, "FQq") {
            bail!("the date pattern '{pattern}' cannot read text, since F, Q and q only write");
        }
        Ok(compiled)
    }

    pub(crate) fn shows_zone(&self) -> bool {
        has_letter(&self.0, "OVvXxZz")
    }

    pub(crate) fn format(&self, micros: i64, zone: Zone) -> Option<String> {
        let moment = write::Moment {
            clock: zone.clock(micros)?,
            utc: Zone::UTC.clock(micros)?,
            zone,
            has_era: has_letter(&self.0, "G"),
        };
        let mut text = String::new();
        moment.write(&self.0, &mut text);
        Some(text)
    }

    /// Days since 1970, or `None` unless all of `text` matches.
    pub fn parse_date(&self, text: &str) -> Option<i32> {
        self.parse_clock(text).map(|(clock, _)| to_days(clock.date()))
    }

    /// Microseconds since 1970. `zone` applies unless the text has one.
    pub fn parse_timestamp(&self, text: &str, zone: &Zone) -> Option<i64> {
        let (clock, own_zone) = self.parse_clock(text)?;
        own_zone.unwrap_or(*zone).instant(clock)
    }

    pub(crate) fn parse_clock(&self, text: &str) -> Option<(NaiveDateTime, Option<Zone>)> {
        read::read(&self.0, text)
    }
}

fn is_field(letter: char, count: usize) -> bool {
    match letter {
        'a' | 'F' => count == 1,
        'V' => count == 2,
        'O' | 'v' => count == 1 || count == 4,
        'd' | 'H' | 'h' | 'K' | 'k' | 'm' | 's' => count <= 2,
        'D' => count <= 3,
        'M' | 'L' | 'E' | 'Q' | 'q' | 'G' | 'z' => count <= 4,
        'X' | 'x' | 'Z' => count <= 5,
        'y' => count <= 6,
        'S' => count <= 9,
        _ => false,
    }
}

fn has_letter(pieces: &[Piece], letters: &str) -> bool {
    pieces.iter().any(|piece| match piece {
        Piece::Text(_) => false,
        Piece::Field(letter, _) => letters.contains(*letter),
        Piece::Optional(inner) => has_letter(inner, letters),
    })
}

/// The name of a month or weekday, in full for four letters.
fn spelled(name: &str, count: usize) -> &str {
    if count == 4 { name } else { &name[..3] }
}

fn eras(count: usize) -> [&'static str; 2] {
    if count == 4 { ["Before Christ", "Anno Domini"] } else { ["BC", "AD"] }
}
