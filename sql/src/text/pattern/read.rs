//! Reads text by a date pattern. Fields that contradict each other make it fail.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};

use super::{MONTHS, Piece, WEEKDAYS, eras, spelled};
use crate::text::Zone;
use crate::text::dates::eat;
use crate::text::zone_names::leading_name;

pub(super) fn read(pieces: &[Piece], text: &str) -> Option<(NaiveDateTime, Option<Zone>)> {
    let mut parsed = Parsed { rest: text, ..Parsed::default() };
    parsed.pieces(pieces).filter(|()| parsed.rest.is_empty())?;
    Some((parsed.date()?.and_time(parsed.time()?), parsed.zone))
}

#[derive(Clone, Copy, Default)]
struct Parsed<'a> {
    rest: &'a str,
    is_before_christ: bool,
    year: Option<i32>,
    month: Option<u32>,
    day: Option<u32>,
    ordinal: Option<u32>,
    hour: Option<u32>,
    half_day_hour: Option<u32>,
    half_day: Option<u32>,
    minute: Option<u32>,
    second: Option<u32>,
    micros: Option<u32>,
    zone: Option<Zone>,
}

fn agrees<T: PartialEq>(given: Option<T>, value: T) -> bool {
    given.is_none_or(|given| given == value)
}

fn set<T: PartialEq + Copy>(field: &mut Option<T>, value: T) -> Option<()> {
    agrees(field.replace(value), value).then_some(())
}

/// How many digits the fields at the start of `pieces` need at least.
fn reserved(pieces: &[Piece]) -> usize {
    let width = |piece: &Piece| match *piece {
        Piece::Field('M' | 'L', count @ ..=2) => Some(count),
        Piece::Field(letter, count) if "ydDHhKkmsS".contains(letter) => Some(count),
        _ => None,
    };
    pieces.iter().map_while(width).sum()
}

impl<'a> Parsed<'a> {
    fn date(&self) -> Option<NaiveDate> {
        let year = match self.year {
            Some(year) if self.is_before_christ => 1 - year,
            year => year.unwrap_or(1970),
        };
        match self.ordinal {
            Some(ordinal) => NaiveDate::from_yo_opt(year, ordinal)
                .filter(|date| agrees(self.month, date.month()) && agrees(self.day, date.day())),
            None => NaiveDate::from_ymd_opt(year, self.month.unwrap_or(1), self.day.unwrap_or(1)),
        }
    }

    fn time(&self) -> Option<NaiveTime> {
        let by_halves = self.half_day.unwrap_or(0) * 12 + self.half_day_hour.unwrap_or(0);
        let hour = self.hour.unwrap_or(by_halves);
        if !agrees(self.half_day, hour / 12) || !agrees(self.half_day_hour, hour % 12) {
            return None;
        }
        let minute = self.minute.unwrap_or(0);
        let second = self.second.unwrap_or(0);
        NaiveTime::from_hms_micro_opt(hour, minute, second, self.micros.unwrap_or(0))
    }

    fn pieces(&mut self, pieces: &[Piece]) -> Option<()> {
        for (index, piece) in pieces.iter().enumerate() {
            match piece {
                Piece::Text(character) => {
                    self.word([&*character.encode_utf8(&mut [0; 4])])?;
                }
                Piece::Field(letter, count) => self.field(*letter, *count, &pieces[index + 1..])?,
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
        let length = self.rest.bytes().take(longest).take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.rest.split_at(length);
        (length >= shortest).then(|| {
            self.rest = rest;
            digits
        })
    }

    fn exactly(&mut self, count: usize) -> Option<u32> {
        self.digits(count, count)?.parse().ok()
    }

    /// At least `count` digits, and all others that the fields directly after it do not need.
    fn at_least(&mut self, count: usize, following: &[Piece]) -> Option<u32> {
        let available = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        let longest = available.saturating_sub(reserved(following)).max(count);
        self.digits(count, longest)?.parse().ok()
    }

    fn field(&mut self, letter: char, count: usize, following: &[Piece]) -> Option<()> {
        let number = match (letter, count) {
            ('y', _) => return self.year(count, following).and_then(|y| set(&mut self.year, y)),
            ('E', _) => return self.word(WEEKDAYS.map(|name| spelled(name, count))).map(drop),
            ('G', _) => return self.word(eras(count)).map(|era| self.is_before_christ = era == 0),
            ('V' | 'v' | 'z', _) => {
                return self.named_zone(letter, count).map(|zone| self.zone = Some(zone));
            }
            ('X' | 'x' | 'Z' | 'O', _) => {
                return self.offset(letter, count).map(|zone| self.zone = Some(zone));
            }
            ('M' | 'L', 3..) => self.word(MONTHS.map(|name| spelled(name, count)))? + 1,
            ('a', _) => self.word(["AM", "PM"])?,
            ('S', _) => format!("{:0<6.6}", self.digits(1, count)?).parse().ok()?,
            (_, 1) | ('D', 2) => self.at_least(count, following)?,
            _ => self.exactly(count)?,
        };
        match (letter, number) {
            ('M' | 'L', _) => set(&mut self.month, number),
            ('d', _) => set(&mut self.day, number),
            ('D', _) => set(&mut self.ordinal, number),
            ('a', _) => set(&mut self.half_day, number),
            ('H', 0..=23) | ('k', 1..=24) => set(&mut self.hour, number % 24),
            ('K', 0..=11) | ('h', 1..=12) => set(&mut self.half_day_hour, number % 12),
            ('m', _) => set(&mut self.minute, number),
            ('s', _) => set(&mut self.second, number),
            ('S', _) => set(&mut self.micros, number),
            _ => None,
        }
    }

    /// From four letters on, a year with more digits than letters needs a sign.
    fn year(&mut self, count: usize, following: &[Piece]) -> Option<i32> {
        let year = match count {
            2 => 2000 + self.exactly(2)?,
            _ if eat(&mut self.rest, '-') => {
                return i32::try_from(self.at_least(count, following)?).ok().map(|year| -year);
            }
            1 | 3 => self.at_least(count, following)?,
            _ if eat(&mut self.rest, '+') => self.at_least(count + 1, following)?,
            _ => self.exactly(count)?,
        };
        year.try_into().ok().filter(|year| *year < 1_000_000)
    }

    fn named_zone(&mut self, letter: char, count: usize) -> Option<Zone> {
        let is_part = |c: char| c.is_ascii_alphanumeric() || "+-:/_".contains(c);
        let id = self.rest.split(|c| !is_part(c)).next()?;
        // Java's three-letter ids, such as PST, are no ids to its patterns.
        let is_short = id.len() == 3
            && id.bytes().all(|byte| byte.is_ascii_uppercase())
            && id.parse::<chrono_tz::Tz>().is_err();
        let by_id = Zone::parse(id).filter(|_| !is_short).map(|zone| (zone, id.len()));
        let by_name = leading_name(self.rest, count == 4).filter(|_| letter != 'V');
        let (zone, length) = by_id.into_iter().chain(by_name).max_by_key(|(_, length)| *length)?;
        self.rest = &self.rest[length..];
        Some(zone)
    }

    fn offset(&mut self, letter: char, count: usize) -> Option<Zone> {
        let is_localised = letter == 'O' || (letter, count) == ('Z', 4);
        if is_localised {
            self.word(["GMT"])?;
        }
        let Some(sign) = self.word(["+", "-"]) else {
            let takes_z = letter == 'X' || (letter, count) == ('Z', 5);
            return (is_localised || takes_z && self.word(["Z"]).is_some()).then_some(Zone::UTC);
        };
        let has_colons = is_localised || count == 5 || (count == 3 && letter != 'Z');
        let is_short = count == 1 && letter != 'Z';
        let hours: u32 =
            self.digits(if is_localised && is_short { 1 } else { 2 }, 2)?.parse().ok()?;
        let minutes = match self.sixtieths(has_colons) {
            // One X takes a colon too, as Spark's older parser does.
            None if is_short => self.sixtieths(true).unwrap_or(0),
            minutes => minutes?,
        };
        let seconds = if is_localised || count >= 4 { self.sixtieths(has_colons) } else { None };
        let total = (hours * 3600 + minutes * 60 + seconds.unwrap_or(0)) as i32;
        (total <= 18 * 3600).then_some(Zone::Fixed(if sign == 1 { -total } else { total }))
    }

    /// The minutes or seconds of an offset. It takes nothing unless they are there.
    fn sixtieths(&mut self, after_colon: bool) -> Option<u32> {
        let mut tried = *self;
        if after_colon {
            tried.word([":"])?;
        }
        let number = tried.exactly(2).filter(|number| *number < 60)?;
        *self = tried;
        Some(number)
    }
}
