//! Intervals as text. A value counts months or microseconds; see [`TimeField`].

use super::{parse_decimal, trim_controls};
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

/// An amount of one field. Only seconds have a fraction.
fn amount(text: &str, field: TimeField) -> Option<i64> {
    match field {
        TimeField::Second => parse_decimal(text, 19, 6)?.try_into().ok(),
        _ => text.parse::<i64>().ok()?.checked_mul(field.size()),
    }
}

/// Reads the quoted part of a literal such as `INTERVAL '1 02:30' DAY TO MINUTE`.
pub fn parse_fields(text: &str, first: TimeField, last: TimeField) -> Option<i64> {
    let text = trim_controls(text);
    let mut rest = text.strip_prefix(['+', '-']).unwrap_or(text);
    let mut total = 0_i64;
    for (index, &field) in fields(first, last).iter().enumerate().rev() {
        let (before, digits) =
            if index == 0 { ("", rest) } else { rest.rsplit_once(separator_before(field))? };
        let value = amount(digits, field).filter(|&v| {
            index == 0 || (0..TimeField::ALL[field as usize - 1].size()).contains(&v)
        })?;
        (total, rest) = (total.checked_add(value)?, before);
    }
    Some(if text.starts_with('-') { -total } else { total })
}

/// Reads amounts with their units, such as `1 day 2 hours`. Months and days do not mix.
pub fn parse_units(text: &str) -> Option<(i64, SqlType)> {
    let words: Vec<_> =
        text.split_whitespace().skip_while(|word| word.eq_ignore_ascii_case("interval")).collect();
    let (mut total, mut used) = (0_i64, Vec::new());
    for pair in words.chunks(2) {
        let [number, unit] = pair else { return None };
        let scaled = |size: i64| number.parse::<i64>().ok()?.checked_mul(size);
        let (value, field) = match unit.to_ascii_lowercase().trim_end_matches('s') {
            "week" => (scaled(7 * TimeField::Day.size()), TimeField::Day),
            "millisecond" => (scaled(1000), TimeField::Second),
            "microsecond" => (scaled(1), TimeField::Second),
            other => TimeField::parse(other).map(|field| (amount(number, field), field))?,
        };
        total = total.checked_add(value?)?;
        used.push(field);
    }
    let (first, last) = (*used.iter().min()?, *used.iter().max()?);
    (last <= TimeField::Month || first > TimeField::Month)
        .then_some((total, SqlType::Interval(first, last)))
}

pub fn format(value: i64, first: TimeField, last: TimeField) -> String {
    let (mut text, mut rest) =
        (String::from(if value < 0 { "-" } else { "" }), value.unsigned_abs());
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
