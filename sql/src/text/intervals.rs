//! Intervals as text. A value counts months or microseconds; see [`TimeField`].

use super::trim_controls;
use crate::{SqlType, TimeField};

fn fields(first: TimeField, last: TimeField) -> &'static [TimeField] {
    TimeField::ALL.get(first as usize..=last as usize).unwrap_or_default()
}

fn separator_before(field: TimeField) -> char {
    match field {
        TimeField::Month => '-',
        TimeField::Hour => ' ',
        _ => ':',
    }
}

/// Whether an interval that starts with this field can hold the value. Months have 32 bits.
pub fn narrowed(value: i128, first: TimeField) -> Option<i64> {
    match first {
        TimeField::Year | TimeField::Month => i32::try_from(value).ok().map(i64::from),
        _ => i64::try_from(value).ok(),
    }
}

/// Whether a number is negative, and its digits.
fn signed(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

/// Digits times `size`. Only seconds have a fraction, and its nanoseconds are cut off.
fn magnitude(text: &str, size: i64) -> Option<i128> {
    let (whole, fraction) = match text.split_once('.') {
        Some(parts) if size == TimeField::Second.size() => parts,
        _ => (text, ""),
    };
    let mut digits = whole.bytes().chain(fraction.bytes()).peekable();
    if fraction.len() > 9 || digits.peek().is_none() || !digits.all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let whole: u64 = format!("0{whole}").parse().ok()?;
    let micros: i128 = format!("{fraction:0<6.6}").parse().ok()?;
    Some(i128::from(whole) * i128::from(size) + micros)
}

/// Reads the quoted part of a literal such as `INTERVAL '1 02:30' DAY TO MINUTE`.
pub fn parse_fields(text: &str, first: TimeField, last: TimeField) -> Option<i64> {
    let (is_negative, mut rest) = signed(trim_controls(text));
    let mut total = 0;
    for &field in fields(first, last).iter().skip(1).rev() {
        let (before, digits) = rest.rsplit_once(separator_before(field))?;
        let limit = TimeField::ALL[field as usize - 1].size();
        total += magnitude(digits, field.size()).filter(|&value| value < limit.into())?;
        rest = before;
    }
    total += magnitude(rest, first.size())?;
    narrowed(if is_negative { -total } else { total }, first)
}

/// Reads what a cast takes: the fields alone, or a whole literal of the same type.
pub fn parse_cast(text: &str, first: TimeField, last: TimeField) -> Option<i64> {
    let lower = trim_controls(text).to_ascii_lowercase();
    let Some(literal) = lower.strip_prefix("interval") else {
        return parse_fields(text, first, last);
    };
    let (is_negative, quoted) = signed(literal.trim_start());
    let (inner, units) = quoted.strip_prefix('\'')?.split_once('\'')?;
    let own_type = SqlType::Interval(first, last).to_string();
    if !units.split_whitespace().eq(own_type.split(' ').skip(1)) {
        return None;
    }
    let value = i128::from(parse_fields(inner, first, last)?);
    narrowed(if is_negative { -value } else { value }, first)
}

/// Each amount of a text such as `1 day -2 hours`, in months or microseconds, with its field.
pub(super) fn amounts(text: &str) -> Option<Vec<(i64, TimeField)>> {
    let mut words = text.split(|c: char| c <= ' ').filter(|word| !word.is_empty()).peekable();
    words.next_if(|word| word.eq_ignore_ascii_case("interval"));
    let mut amounts = Vec::new();
    while let Some(word) = words.next() {
        let (is_negative, digits) = signed(word);
        let digits = if digits.is_empty() { words.next()? } else { digits };
        let unit = words.next()?.to_ascii_lowercase();
        let (size, field) = match unit.strip_suffix('s').unwrap_or(&unit) {
            "week" => (7 * TimeField::Day.size(), TimeField::Day),
            "millisecond" => (1000, TimeField::Second),
            "microsecond" => (1, TimeField::Second),
            other => TimeField::parse(other).map(|field| (field.size(), field))?,
        };
        let amount = magnitude(digits, size)?;
        amounts.push((narrowed(if is_negative { -amount } else { amount }, field)?, field));
    }
    (!amounts.is_empty()).then_some(amounts)
}

/// Reads amounts with their units, such as `1 day 2 hours`. Months and days do not mix.
pub fn parse_units(text: &str) -> Option<(i64, SqlType)> {
    let amounts = amounts(text)?;
    let first = amounts.iter().map(|(_, field)| *field).min()?;
    let last = amounts.iter().map(|(_, field)| *field).max()?;
    let total = narrowed(amounts.iter().map(|(amount, _)| i128::from(*amount)).sum(), first)?;
    (last <= TimeField::Month || first > TimeField::Month)
        .then_some((total, SqlType::Interval(first, last)))
}

pub fn format(value: i64, first: TimeField, last: TimeField) -> String {
    let mut text = String::from(if value < 0 { "-" } else { "" });
    let mut rest = value.unsigned_abs();
    for &field in fields(first, last) {
        if field != first {
            text.push(separator_before(field));
        }
        let width = if field > TimeField::Day { 2 } else { 1 };
        text += &format!("{:0width$}", rest / field.size() as u64);
        rest %= field.size() as u64;
    }
    if last == TimeField::Second && rest > 0 {
        text += format!(".{rest:06}").trim_end_matches('0');
    }
    SqlType::Interval(first, last).to_sql().replacen("INTERVAL", &format!("INTERVAL '{text}'"), 1)
}
