//! Java's date and time patterns, such as `yyyy-MM-dd HH:mm`, in the US locale.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeZone, Timelike};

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
        let (mut open, mut pieces, mut is_quoted) = (Vec::new(), Vec::new(), false);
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
                letter if letter.is_ascii_alphabetic() => {
                    let count = 1 + std::iter::from_fn(|| characters.next_if_eq(&letter)).count();
                    let most = match letter {
                        'a' | 'F' => 1,
                        'd' | 'H' | 'h' | 'K' | 'k' | 'm' | 's' | 'V' => 2,
                        'D' | 'z' => 3,
                        'M' | 'L' | 'E' | 'Q' | 'q' | 'G' => 4,
                        'X' | 'x' | 'Z' => 5,
                        'y' | 'S' => 9,
                        _ => 0,
                    };
                    if count > most {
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
        if is_quoted || !open.is_empty() {
            bail!("the date pattern '{pattern}' leaves a quote or bracket open");
        }
        Ok(Self(pieces))
    }

    pub(crate) fn format(&self, micros: i64, zone: Zone) -> Option<String> {
        let (clock, utc) = (zone.clock(micros)?, Zone::UTC.clock(micros)?);
        let mut text = String::new();
        write(&self.0, &mut text, &|letter, count| format_field(letter, count, clock, zone, utc));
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
        let mut parsed = Parsed { rest: text, ..Parsed::default() };
        parsed.pieces(&self.0).filter(|()| parsed.rest.is_empty())?;
        let year = parsed.year.unwrap_or(1970);
        let date = match parsed.ordinal {
            Some(ordinal) => NaiveDate::from_yo_opt(year, ordinal)?,
            None => {
                NaiveDate::from_ymd_opt(year, parsed.month.unwrap_or(1), parsed.day.unwrap_or(1))?
            }
        };
        let hour =
            parsed.hour.unwrap_or(parsed.half_day_hour + if parsed.is_afternoon { 12 } else { 0 });
        Some((
            date.and_time(NaiveTime::from_hms_micro_opt(
                hour,
                parsed.minute,
                parsed.second,
                parsed.micros,
            )?),
            parsed.zone,
        ))
    }
}

fn write(pieces: &[Piece], text: &mut String, field: &dyn Fn(char, usize) -> String) {
    for piece in pieces {
        match piece {
            Piece::Text(character) => text.push(*character),
            Piece::Field(letter, count) => text.push_str(&field(*letter, *count)),
            Piece::Optional(inner) => write(inner, text, field),
        }
    }
}

fn format_field(
    letter: char,
    count: usize,
    clock: NaiveDateTime,
    zone: Zone,
    utc: NaiveDateTime,
) -> String {
    let name = |full: &str| if count == 4 { full } else { &full[..3] }.to_owned();
    let (quarter, offset) = (clock.month0() / 3 + 1, zone.offset_at(utc));
    let signed = |colon: &str| {
        format!(
            "{}{:02}{colon}{:02}",
            if offset < 0 { '-' } else { '+' },
            offset.abs() / 3600,
            offset.abs() / 60 % 60
        )
    };
    let number = match (letter, count) {
        ('y', 2) => clock.year().rem_euclid(100) as u32,
        ('y', _) => {
            return format!(
                "{}{:0count$}",
                if clock.year() < 0 { "-" } else { "" },
                clock.year().abs()
            );
        }
        ('M' | 'L', 3..) => return name(MONTHS[clock.month0() as usize]),
        ('M' | 'L', _) => clock.month(),
        ('Q' | 'q', 3) => return format!("Q{quarter}"),
        ('Q' | 'q', 4) => {
            return format!("{} quarter", ["1st", "2nd", "3rd", "4th"][quarter as usize - 1]);
        }
        ('Q' | 'q', _) => quarter,
        ('d', _) => clock.day(),
        ('D', _) => clock.ordinal(),
        ('F', _) => clock.day0() % 7 + 1,
        ('E', _) => return name(WEEKDAYS[clock.weekday().num_days_from_monday() as usize]),
        ('G', 4) => return if clock.year() > 0 { "Anno Domini" } else { "Before Christ" }.into(),
        ('G', _) => return if clock.year() > 0 { "AD" } else { "BC" }.into(),
        ('a', _) => return if clock.hour() < 12 { "AM" } else { "PM" }.into(),
        ('H', _) => clock.hour(),
        ('k', _) => (clock.hour() + 23) % 24 + 1,
        ('h', _) => clock.hour12().1,
        ('K', _) => clock.hour() % 12,
        ('m', _) => clock.minute(),
        ('s', _) => clock.second(),
        ('S', _) => return format!("{:09}", clock.nanosecond())[..count].into(),
        ('X', _) | ('Z', 5) if offset == 0 => return "Z".into(),
        ('X' | 'x', 1) if offset % 3600 == 0 => return signed("")[..3].into(),
        ('X' | 'x', 3 | 5) | ('Z', 5) => return signed(":"),
        ('Z', 4) => return format!("GMT{}", if offset == 0 { String::new() } else { signed(":") }),
        ('X' | 'x' | 'Z', _) => return signed(""),
        _ => {
            return match zone {
                Zone::Region(rules) if letter == 'V' => rules.name().into(),
                Zone::Region(rules) => rules.offset_from_utc_datetime(&utc).to_string(),
                Zone::UTC => "UTC".into(),
                Zone::Fixed(_) => signed(":"),
            };
        }
    };
    format!("{number:0count$}")
}

#[derive(Clone, Copy, Default)]
struct Parsed<'a> {
    rest: &'a str,
    year: Option<i32>,
    month: Option<u32>,
    day: Option<u32>,
    ordinal: Option<u32>,
    hour: Option<u32>,
    half_day_hour: u32,
    is_afternoon: bool,
    minute: u32,
    second: u32,
    micros: u32,
    zone: Option<Zone>,
}

impl<'a> Parsed<'a> {
    fn pieces(&mut self, pieces: &[Piece]) -> Option<()> {
        for piece in pieces {
            match piece {
                Piece::Text(character) => drop(self.word([character.to_string().as_str()])?),
                Piece::Field(letter, count) => self.field(*letter, *count)?,
                Piece::Optional(inner) => {
                    let mut tried = *self;
                    if tried.pieces(inner).is_some() {
                        *self = tried;
                    }
                }
            }
        }
        Some(())
    }

    /// Takes one of the words, in any case, and gives its index.
    fn word<'w>(&mut self, words: impl IntoIterator<Item = &'w str>) -> Option<u32> {
        let matches = |(_, word): &(usize, &str)| {
            self.rest.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word))
        };
        let (index, word) = words.into_iter().enumerate().find(matches)?;
        self.rest = &self.rest[word.len()..];
        Some(index as u32)
    }

    fn digits(&mut self, shortest: usize, longest: usize) -> Option<&'a str> {
        let (digits, rest) = self
            .rest
            .split_at(self.rest.bytes().take(longest).take_while(u8::is_ascii_digit).count());
        self.rest = rest;
        (digits.len() >= shortest).then_some(digits)
    }

    fn number(&mut self, count: usize, longest: usize) -> Option<u32> {
        self.digits(count, longest.max(count))?.parse().ok()
    }

    fn field(&mut self, letter: char, count: usize) -> Option<()> {
        let spelled = |name: &'static str| if count == 4 { name } else { &name[..3] };
        match (letter, count) {
            ('y', 2) => self.year = Some(2000 + self.number(2, 2)? as i32),
            ('y', _) => self.year = Some(self.number(count, 4)? as i32),
            ('M' | 'L', 3..) => self.month = Some(self.word(MONTHS.map(spelled))? + 1),
            ('M' | 'L', _) => self.month = Some(self.number(count, 2)?),
            ('d', _) => self.day = Some(self.number(count, 2)?),
            ('D', _) => self.ordinal = Some(self.number(count, 3)?),
            ('E', _) => drop(self.word(WEEKDAYS.map(spelled))?),
            ('G', _) => drop(self.word(["AD"])?),
            ('a', _) => self.is_afternoon = self.word(["AM", "PM"])? == 1,
            ('H', _) => self.hour = Some(self.number(count, 2)?),
            ('k', _) => {
                self.hour = Some(self.number(count, 2).filter(|hour| (1..=24).contains(hour))? % 24)
            }
            ('h', _) => {
                self.half_day_hour =
                    self.number(count, 2).filter(|hour| (1..=12).contains(hour))? % 12
            }
            ('K', _) => self.half_day_hour = self.number(count, 2).filter(|&hour| hour < 12)?,
            ('m', _) => self.minute = self.number(count, 2)?,
            ('s', _) => self.second = self.number(count, 2)?,
            ('S', _) => self.micros = format!("{:0<6.6}", self.digits(1, count)?).parse().ok()?,
            ('X' | 'x' | 'Z' | 'z' | 'V', _) => {
                let length =
                    self.rest.find(|c: char| !c.is_ascii_alphanumeric() && !"+-:/_".contains(c));
                let (id, rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
                (self.zone, self.rest) = (Some(Zone::parse(id)?), rest);
            }
            _ => return None,
        }
        Some(())
    }
}
