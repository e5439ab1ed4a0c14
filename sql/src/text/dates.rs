//! Dates and timestamps as casts read and write them.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike};

use super::Zone;

/// The calendar repeats after 400 years. That reaches the years past 262,000, which chrono lacks.
const DAYS_IN_CYCLE: i64 = 146_097;

/// Days since 1970, for any year that a date can have.
pub(crate) fn days_of(year: i32, month: u32, day: u32) -> Option<i32> {
    let near = to_days(NaiveDate::from_ymd_opt(year % 400, month, day)?);
    (i64::from(near) + i64::from(year / 400) * DAYS_IN_CYCLE).try_into().ok()
}

/// A date with the same month, day and weekday, and how many years later the real one is.
pub(crate) fn near_date(days: i64) -> (NaiveDate, i64) {
    (from_days(days % DAYS_IN_CYCLE).unwrap_or_default(), days / DAYS_IN_CYCLE * 400)
}

pub(crate) fn format_date(days: i64) -> String {
    let (date, years) = near_date(days);
    let rest = date.format("%m-%d");
    match i64::from(date.year()) + years {
        year @ 0..=9999 => format!("{year:04}-{rest}"),
        year => format!("{year:+05}-{rest}"),
    }
}

pub(crate) fn to_days(date: NaiveDate) -> i32 {
    date.to_epoch_days()
}

pub(crate) fn from_days(days: i64) -> Option<NaiveDate> {
    NaiveDate::from_epoch_days(days.try_into().ok()?)
}

/// Takes from `shortest` to `longest` digits off the front of `text`, but never part of a number.
fn number(text: &mut &str, shortest: usize, longest: usize) -> Option<u32> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    *text = rest;
    (shortest..=longest).contains(&digits.len()).then(|| digits.parse().ok())?
}

pub(super) fn eat(text: &mut &str, prefix: char) -> bool {
    text.strip_prefix(prefix).map(|rest| *text = rest).is_some()
}

/// `yyyy`, `yyyy-m` or `yyyy-m-d`. Only the last may have more text after it.
fn leading_date(text: &mut &str) -> Option<i32> {
    let is_negative = eat(text, '-');
    if !is_negative {
        eat(text, '+');
    }
    let year = number(text, 4, 7)? as i32 * if is_negative { -1 } else { 1 };
    let mut next =
        || if text.is_empty() { Some(1) } else { eat(text, '-').then(|| number(text, 1, 2))? };
    let date = days_of(year, next()?, next()?)?;
    (text.is_empty() || eat(text, ' ') || eat(text, 'T')).then_some(date)
}

pub(crate) fn trim_controls(text: &str) -> &str {
    text.trim_matches(|c: char| c <= ' ' || c == '\x7F')
}

/// Days since 1970, as a cast from string gives them.
pub fn parse_date(text: &str) -> Option<i32> {
    leading_date(&mut trim_controls(text))
}

/// Microseconds since 1970, as a cast from string gives them. `zone` applies unless the text has one.
pub fn parse_timestamp(text: &str, zone: &Zone) -> Option<i64> {
    let (clock, own_zone) = parse_clock(text, *zone)?;
    own_zone.unwrap_or(*zone).instant(clock)
}

pub(crate) fn is_time_alone(text: &str) -> bool {
    let text = trim_controls(text);
    text.starts_with('T') || text.find(':').is_some_and(|colon| colon <= 2)
}

/// A clock reading and the zone after it. A time alone is one of today.
pub(crate) fn parse_clock(text: &str, zone: Zone) -> Option<(NaiveDateTime, Option<Zone>)> {
    let mut text = trim_controls(text);
    if text.strip_suffix('T').is_some_and(|rest| rest.ends_with(|c: char| c.is_ascii_digit())) {
        return None;
    }
    let date = if is_time_alone(text) {
        eat(&mut text, 'T');
        zone.clock(chrono::Utc::now().timestamp_micros())?.date()
    } else {
        from_days(leading_date(&mut text)?.into())?
    };
    let text = &mut text;
    let hour = if text.is_empty() { 0 } else { number(text, 1, 2)? };
    let mut next =
        || if text.is_empty() { Some(0) } else { eat(text, ':').then(|| number(text, 1, 2))? };
    let minute = next()?;
    let second = next()?;
    let mut micros = 0;
    if eat(text, '.') {
        let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        micros = format!("{digits:0<6.6}").parse().ok()?;
        *text = rest;
    }
    let own_zone = if text.is_empty() { None } else { Some(Zone::parse(text.trim_start())?) };
    Some((date.and_time(NaiveTime::from_hms_micro_opt(hour, minute, second, micros)?), own_zone))
}

pub(crate) fn format_timestamp(micros: i64, zone: Zone) -> String {
    const CYCLE: i64 = DAYS_IN_CYCLE * 86_400_000_000;
    // No zone's rules change that far from now.
    let cycles = if micros.unsigned_abs() > 100 * CYCLE as u64 { micros / CYCLE / 2 } else { 0 };
    let clock = zone.clock(micros - cycles * CYCLE).unwrap_or_default();
    let fraction = format!(".{:06}", clock.nanosecond() / 1000);
    format!(
        "{} {}{}",
        format_date(i64::from(to_days(clock.date())) + cycles * DAYS_IN_CYCLE),
        clock.format("%H:%M:%S"),
        fraction.trim_end_matches('0').trim_end_matches('.')
    )
}
