//! Dates and timestamps as casts read and write them.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, Timelike};

use super::Zone;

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
fn leading_date(text: &mut &str) -> Option<NaiveDate> {
    let is_negative = eat(text, '-');
    if !is_negative {
        eat(text, '+');
    }
    let year = number(text, 4, 7)? as i32 * if is_negative { -1 } else { 1 };
    let mut next =
        || if text.is_empty() { Some(1) } else { eat(text, '-').then(|| number(text, 1, 2))? };
    let date = NaiveDate::from_ymd_opt(year, next()?, next()?)?;
    (text.is_empty() || eat(text, ' ') || eat(text, 'T')).then_some(date)
}

pub(crate) fn trim_controls(text: &str) -> &str {
    text.trim_matches(|c: char| c <= ' ' || c == '\x7F')
}

/// Days since 1970, as a cast from string gives them.
pub fn parse_date(text: &str) -> Option<i32> {
    leading_date(&mut trim_controls(text)).map(to_days)
}

/// Microseconds since 1970, as a cast from string gives them. `zone` applies unless the text has one.
pub fn parse_timestamp(text: &str, zone: &Zone) -> Option<i64> {
    let (clock, own_zone) = parse_clock(text, *zone)?;
    own_zone.unwrap_or(*zone).instant(clock)
}

/// A clock reading and the zone after it. A time alone is one of today.
pub(crate) fn parse_clock(text: &str, zone: Zone) -> Option<(NaiveDateTime, Option<Zone>)> {
    let mut text = trim_controls(text);
    let date = if eat(&mut text, 'T') || text.find(':').is_some_and(|colon| colon <= 2) {
        zone.clock(chrono::Utc::now().timestamp_micros())?.date()
    } else {
        leading_date(&mut text)?
    };
    let text = &mut text;
    let hour = if text.is_empty() { 0 } else { number(text, 1, 2)? };
    let mut next =
        || if text.is_empty() { Some(0) } else { eat(text, ':').then(|| number(text, 1, 2))? };
    let (minute, second) = (next()?, next()?);
    let mut micros = 0;
    if eat(text, '.') {
        let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        micros = format!("{digits:0<6.6}").parse().ok()?;
        *text = rest;
    }
    let own_zone = if text.is_empty() { None } else { Some(Zone::parse(text.trim_start())?) };
    Some((date.and_time(NaiveTime::from_hms_micro_opt(hour, minute, second, micros)?), own_zone))
}

pub(crate) fn format_clock(clock: NaiveDateTime) -> String {
    let fraction = format!(".{:06}", clock.nanosecond() / 1000);
    format!(
        "{}{}",
        clock.format("%Y-%m-%d %H:%M:%S"),
        fraction.trim_end_matches('0').trim_end_matches('.')
    )
}
