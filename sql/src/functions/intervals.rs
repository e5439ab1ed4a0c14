//! Making intervals, taking them apart, and arithmetic among them.
//!
//! Unlike a number, an interval that overflows is an error.

use bigdecimal::Zero;

use super::{Body, Function, Row, Value, row, strict, with_body};
use crate::error::bail;
use crate::text::intervals::narrowed;
use crate::text::{CalendarInterval, big, to_digits};
use crate::{Result, SqlType, TimeField};

pub(super) const TABLE: &[Function] = &[
    strict("make_ym_interval", "int=0, int=0 -> months", |r| {
        fitted(Some((r.int(0) * 12 + r.int(1)).into()), r.output(), false)
    }),
    strict("make_dt_interval", "int=0, int=0, int=0, seconds=0 -> duration", |r| {
        let micros = micros(r.int(0) * 24 + r.int(1), r.int(2), r.get(3));
        fitted(Some(micros), r.output(), false)
    }),
    strict(
        "make_interval",
        "int=0, int=0, int=0, int=0, int=0, int=0, seconds=0 -> interval?",
        row!(|r| make_interval(r)),
    ),
    // The months or microseconds of an interval, and back. The flag makes overflow null.
    strict("_amount", "any -> bigint", row!(|r| r.int(0))),
    with_body(
        "_from_amount",
        "",
        Body::Strict(|r| fitted(Some(r.get(0).digits()), r.output(), r.get(1).is_true())),
    ),
    // The third argument makes overflow null.
    with_body("_interval+ _interval- _interval* _interval/", "", Body::Strict(arithmetic)),
    with_body("_interval_part", "", Body::Strict(row!(|r| part(r)))),
];

/// An amount as a value of a year-month or day-time type.
pub(super) fn fitted(amount: Option<i128>, data_type: &SqlType, is_try: bool) -> Result<Value> {
    let first = if data_type.is_months() { TimeField::Month } else { TimeField::Day };
    match amount.and_then(|amount| narrowed(amount, first)) {
        None if !is_try => bail!("the result overflows the type {data_type}"),
        amount => Ok(amount.into()),
    }
}

fn micros(hours: i64, minutes: i64, seconds: &Value) -> i128 {
    i128::from(hours * 60 + minutes) * 60_000_000 + seconds.digits()
}

fn make_interval(row: &Row<'_>) -> Option<CalendarInterval> {
    let interval = CalendarInterval {
        months: row.int(0) * 12 + row.int(1),
        days: row.int(2) * 7 + row.int(3),
        micros: micros(row.int(4), row.int(5), row.get(6)).try_into().ok()?,
    };
    interval.checked()
}

fn arithmetic(row: &Row<'_>) -> Result<Value> {
    let symbol = &row.name()["_interval".len()..];
    if *row.output() == SqlType::CalendarInterval {
        return Ok(of_calendar(row, symbol).into());
    }
    let is_try = row.get(2).is_true();
    let amount = row.get(0).digits();
    let exact = || big(row.get(1).digits(), row.type_of(1).scale());
    let rounded = |scaled: f64| scaled.is_finite().then(|| scaled.round() as i128);
    let result = match (symbol, row.get(1)) {
        ("+", other) => Some(amount + other.digits()),
        ("-", other) => Some(amount - other.digits()),
        ("*", Value::Float(factor)) => rounded(amount as f64 * factor),
        ("*", _) => to_digits(&(big(amount, 0) * exact()), 0),
        (_, Value::Float(divisor)) if *divisor != 0.0 => rounded(amount as f64 / divisor),
        _ if !exact().is_zero() => to_digits(&(big(amount, 0) / exact()), 0),
        _ if is_try => None,
        _ => bail!("an interval cannot be divided by zero; try_divide gives null instead"),
    };
    fitted(result, row.output(), is_try)
}

/// This older type keeps the rules of numbers: sums wrap around, and dividing by zero gives null.
fn of_calendar(row: &Row<'_>, symbol: &str) -> Option<CalendarInterval> {
    let own = row.get(0).interval(row.output());
    if let Value::Float(number) = *row.get(1) {
        let scale = |part: i64| match symbol {
            "*" => part as f64 * number,
            _ => part as f64 / number,
        };
        // A fraction of a day becomes time, and a fraction of a month is lost.
        let days = scale(own.days) as i32;
        let rest = (scale(own.days) - f64::from(days)) * TimeField::Day.size() as f64;
        return (symbol == "*" || number != 0.0).then(|| CalendarInterval {
            months: (scale(own.months) as i32).into(),
            days: days.into(),
            micros: (scale(own.micros) + rest + 0.5).floor() as i64,
        });
    }
    let other = row.get(1).interval(row.output());
    let sign = if symbol == "+" { 1 } else { -1 };
    Some(CalendarInterval {
        months: own.months + sign * other.months,
        days: own.days + sign * other.days,
        micros: own.micros.wrapping_add(other.micros.wrapping_mul(sign)),
    })
}

/// The field whose index is the second argument.
fn part(row: &Row<'_>) -> Value {
    let field = TimeField::ALL[row.int(1) as usize];
    let CalendarInterval { months, days, micros } = row.get(0).interval(row.type_of(0));
    match field {
        TimeField::Year => (months / 12).into(),
        TimeField::Month => (months % 12).into(),
        TimeField::Day => (days + micros / field.size()).into(),
        TimeField::Hour => (micros / field.size() % 24).into(),
        TimeField::Minute => (micros / field.size() % 60).into(),
        TimeField::Second => i128::from(micros % TimeField::Minute.size()).into(),
    }
}
