//! Calendar arithmetic, and the parts of dates and timestamps.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveDateTime, TimeDelta, Timelike};

use super::cast::{clock_of, from_clock};
use super::temporal::{is_any_interval, shift_argument};
use super::{Body, Call, Function, Row, Typed, Value, rewrite, row, ruled, strict};
use crate::error::bail;
use crate::text::{CalendarInterval, days_of, near_date, to_days};
use crate::{Result, SqlType, TimeField};

macro_rules! part {
    ($names:literal, "date", |$date:ident| $value:expr) => {
        strict($names, "date -> int", |r| {
            let ($date, _) = near_date(r.int(0));
            Ok(Value::from($value))
        })
    };
    ($names:literal, $of:literal, |$clock:ident| $value:expr) => {
        strict($names, concat!($of, " -> int"), row!(|r| clock(r, 0).map(|$clock| $value)))
    };
}

pub(super) const TABLE: &[Function] = &[
    strict(
        "year _yearofweek",
        "date -> int",
        row!(|r| {
            let (date, years) = near_date(r.int(0));
            years + i64::from(if r.name() == "year" { date.year() } else { date.iso_week().year() })
        }),
    ),
    part!("quarter", "date", |date| date.month0() / 3 + 1),
    part!("month", "date", |date| date.month()),
    part!("day dayofmonth", "date", |date| date.day()),
    part!("dayofyear", "date", |date| date.ordinal()),
    part!("dayofweek", "date", |date| date.weekday().number_from_sunday()),
    part!("weekday", "date", |date| date.weekday().num_days_from_monday()),
    part!("_isoweekday", "date", |date| date.weekday().number_from_monday()),
    part!("weekofyear", "date", |date| date.iso_week().week()),
    part!("hour", "any timestamp", |time| time.hour()),
    part!("minute", "any timestamp", |time| time.minute()),
    part!("second", "any timestamp", |time| time.second()),
    ruled(
        "_seconds",
        |call| call.signature("any timestamp").map(|_| SqlType::decimal(8, 6)),
        Body::Strict(row!(|r| {
            clock(r, 0).map(|time| i128::from(time.second() * 1_000_000 + time.nanosecond() / 1000))
        })),
    ),
    rewrite("extract date_part datepart", extract),
    strict("date_add dateadd", "date, int", row!(|r| r.int(0) + r.int(1))),
    strict("date_sub", "date, int", row!(|r| r.int(0) - r.int(1))),
    strict("datediff date_diff", "date, date -> int", row!(|r| r.int(0) - r.int(1))),
    strict("add_months", "date, int", |r| {
        shift_argument(r, 0, Some(r.get(1).interval(&SqlType::MONTHS)))
    }),
    strict(
        "last_day",
        "date",
        row!(|r| clock(r, 0).and_then(|clock| last_day(clock.date())).map(to_days)),
    ),
    strict("next_day", "date, string -> date?", row!(|r| next_day(r))),
    strict(
        "months_between",
        "timestamp, timestamp, boolean=true -> double",
        row!(|r| months_between(r)),
    ),
    strict(
        "trunc",
        "date, string -> date?",
        row!(|r| {
            let coarse =
                unit(r.text(1)).filter(|unit| ["year", "quarter", "month", "week"].contains(unit));
            from_clock(
                clock(r, 0).zip(coarse).and_then(|(clock, unit)| truncate(clock, unit)),
                r.output(),
                r.zone(),
            )
        }),
    ),
    strict("date_trunc", "string, timestamp -> timestamp?", row!(|r| truncate_instant(r))),
    strict(
        "make_date",
        "int, int, int -> date?",
        row!(|r| days_of(r.int(0) as i32, r.int(1) as u32, r.int(2) as u32)),
    ),
    strict(
        "make_timestamp make_timestamp_ltz",
        "int, int, int, int, int, seconds, string? -> timestamp?",
        make_timestamp,
    ),
    strict(
        "make_timestamp_ntz",
        "int, int, int, int, int, seconds -> timestamp_ntz?",
        make_timestamp,
    ),
    strict("timestampadd", "string, int, any timestamp -> 2", |r| {
        // A day is one of the calendar, but 24 hours are time that passes.
        let unit = match unit_size(r.text(0))? {
            (months, micros) if micros < TimeField::Day.size() => {
                CalendarInterval { months, days: 0, micros }
            }
            (_, micros) => Value::Int(micros).interval(&SqlType::DURATION),
        };
        shift_argument(r, 2, unit.times(r.int(1)))
    }),
    strict("timestampdiff", "string, timestamp, timestamp -> bigint", |r| {
        let size = unit_size(r.text(0))?;
        Ok(clock(r, 1).zip(clock(r, 2)).and_then(|(from, to)| units_between(from, to, size)).into())
    }),
];

fn clock(row: &Row<'_>, index: usize) -> Option<NaiveDateTime> {
    clock_of(row.get(index), row.type_of(index), row.zone())
}

fn date(row: &Row<'_>) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(row.int(0) as i32, row.int(1) as u32, row.int(2) as u32)
}

fn make_timestamp(row: &Row<'_>) -> Result<Value> {
    let zone = if row.has(6) { crate::text::Zone::new(row.text(6))? } else { row.zone() };
    let micros =
        Some(row.get(5).digits() as i64).filter(|micros| (0..=60_000_000).contains(micros));
    let minute =
        date(row).and_then(|date| date.and_hms_opt(row.int(3) as u32, row.int(4) as u32, 0));
    let clock = minute
        .zip(micros)
        .and_then(|(minute, micros)| minute.checked_add_signed(TimeDelta::microseconds(micros)));
    Ok(from_clock(clock, row.output(), zone))
}

fn last_day(date: NaiveDate) -> Option<NaiveDate> {
    date.with_day(1)?.checked_add_months(Months::new(1))?.pred_opt()
}

fn next_day(row: &Row<'_>) -> Option<i64> {
    let word = row.text(1).to_lowercase();
    let days = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
    let wanted =
        days.iter().position(|day| [&day[..2], &day[..3], day].contains(&word.as_str()))? as i64;
    Some(
        row.int(0)
            + (wanted - i64::from(clock(row, 0)?.weekday().num_days_from_monday()) - 1)
                .rem_euclid(7)
            + 1,
    )
}

/// Whole when both days are the same of their month, or the last. Else a month has 31 days.
fn months_between(row: &Row<'_>) -> Option<f64> {
    let a = clock(row, 0)?;
    let b = clock(row, 1)?;
    let months = f64::from((a.year() - b.year()) * 12 + a.month() as i32 - b.month() as i32);
    if a.day() == b.day() || [a, b].iter().all(|side| last_day(side.date()) == Some(side.date())) {
        return Some(months);
    }
    // The time since midnight is time that has passed, which differs on the day that clocks change.
    let seconds = |index, side: NaiveDateTime| {
        let midnight = row.zone().instant(side.date().into())?;
        Some(i64::from(side.day()) * 86_400 + (row.int(index) - midnight) / 1_000_000)
    };
    let exact = months + (seconds(0, a)? - seconds(1, b)?) as f64 / (31.0 * 86_400.0);
    Some(if row.get(2).is_true() { (exact * 1e8 + 0.5).floor() / 1e8 } else { exact })
}

fn unit(word: &str) -> Option<&'static str> {
    let spellings = [
        "year yyyy yy",
        "quarter",
        "month mon mm",
        "week",
        "day dd",
        "hour",
        "minute",
        "second",
        "millisecond",
        "microsecond",
    ];
    spellings
        .into_iter()
        .find(|all| all.split(' ').any(|known| known.eq_ignore_ascii_case(word)))?
        .split(' ')
        .next()
}

/// A unit as months and microseconds, one of which is 0.
fn unit_size(word: &str) -> Result<(i64, i64)> {
    Ok(match word.to_lowercase().as_str() {
        "year" => (12, 0),
        "quarter" => (3, 0),
        "month" => (1, 0),
        "week" => (0, 7 * TimeField::Day.size()),
        "dayofyear" => (0, TimeField::Day.size()),
        "millisecond" => (0, 1000),
        "microsecond" => (0, 1),
        other => match TimeField::parse(other) {
            Some(field) if field > TimeField::Month => (0, field.size()),
            _ => bail!("'{word}' is not a unit of time, such as YEAR, DAY or SECOND"),
        },
    })
}

fn truncate_instant(row: &Row<'_>) -> Option<Value> {
    let (clock, unit) = clock(row, 1).zip(unit(row.text(0)))?;
    let truncated = truncate(clock, unit)?;
    // Within an hour the offset stays, also in the hour that a clock shows twice.
    Some(match unit_size(unit).ok()? {
        (0, ..=3_600_000_000) => (row.int(1) - (clock - truncated).num_microseconds()?).into(),
        _ => from_clock(Some(truncated), row.output(), row.zone()),
    })
}

fn truncate(clock: NaiveDateTime, unit: &str) -> Option<NaiveDateTime> {
    let date = clock.date();
    match unit_size(unit).ok()? {
        _ if unit == "week" => date
            .checked_sub_days(Days::new(date.weekday().num_days_from_monday().into()))
            .map(Into::into),
        (0, micros) => clock.checked_sub_signed(TimeDelta::microseconds(
            clock.and_utc().timestamp_micros().rem_euclid(micros),
        )),
        (months, _) => {
            NaiveDate::from_ymd_opt(date.year(), date.month() - date.month0() % months as u32, 1)
                .map(Into::into)
        }
    }
}

fn units_between(
    from: NaiveDateTime,
    to: NaiveDateTime,
    (months, micros): (i64, i64),
) -> Option<i64> {
    if months == 0 {
        return Some((to - from).num_microseconds()? / micros);
    }
    let early = from.min(to);
    let late = from.max(to);
    let started =
        i64::from((late.year() - early.year()) * 12 + late.month() as i32 - early.month() as i32);
    let whole = started - i64::from((late.day(), late.time()) < (early.day(), early.time()));
    Some(whole / months * if to < from { -1 } else { 1 })
}

fn extract(mut call: Call<'_>) -> Result<Typed> {
    call.signature("string, any")?;
    if call.constant(0)?.is_null() {
        return Typed::constant(Value::Null, SqlType::Double);
    }
    let word = call.constant(0)?.text().to_lowercase();
    let source = call.type_of(1);
    let fields = [
        "year y years yr yrs",
        "_yearofweek yearofweek",
        "quarter qtr",
        "month mon mons months",
        "weekofyear week w weeks",
        "day d days",
        "dayofweek dow",
        "_isoweekday dayofweek_iso dow_iso",
        "dayofyear doy",
        "hour h hours hr hrs",
        "minute m min mins minutes",
        "_seconds second s sec seconds secs",
    ];
    let function = fields
        .into_iter()
        .find(|all| all.split(' ').any(|known| known == word))
        .and_then(|all| all.split(' ').next());
    let field = function.and_then(|name| TimeField::parse(name.trim_start_matches('_')));
    let has_field = |field: &TimeField| {
        source == SqlType::CalendarInterval || (*field <= TimeField::Month) == source.is_months()
    };
    match (function, field.filter(has_field)) {
        (Some(function), _) if !is_any_interval(&source) => {
            call.context.call(function, [call.args.remove(1)])
        }
        (_, Some(field)) => {
            let output = match field {
                TimeField::Year | TimeField::Day => SqlType::Integer,
                TimeField::Second => SqlType::decimal(8, 6),
                _ => SqlType::Byte,
            };
            call.context.kernel(
                "_interval_part",
                vec![call.args.remove(1), Typed::integer(field as i32)],
                Vec::new(),
                output,
            )
        }
        _ => bail!("a value of type {source} has no field '{word}'"),
    }
}
