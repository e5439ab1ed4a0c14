//! Arithmetic in which a date, a timestamp or an interval takes part.

use chrono::{Months, NaiveDateTime, TimeDelta};

use super::cast::{clock_of, zone_for};
use super::coerce::wider;
use super::{Body, Call, Function, Row, Typed, Value, row, with_body};
use crate::error::bail;
use crate::text::{CalendarInterval, Zone, from_days, to_days};
use crate::{Result, SqlType, TimeField};

pub(super) const TABLE: &[Function] = &[
    with_body(
        "_shift _try_shift",
        "",
        Body::Strict(|r| shift_argument(r, 0, Some(r.get(1).interval(r.type_of(1))))),
    ),
    with_body(
        "_span",
        "",
        Body::Strict(row!(|r| {
            let [a, b] = [0, 1].map(|i| clock_of(r.get(i), r.type_of(i), r.zone()));
            a.zip(b).and_then(|(a, b)| (a - b).num_microseconds())
        })),
    ),
];

pub(super) fn is_any_interval(data_type: &SqlType) -> bool {
    data_type.is_interval() || *data_type == SqlType::CalendarInterval
}

pub(super) fn arithmetic(mut call: Call<'_>, symbol: &str) -> Result<Typed> {
    use SqlType::{Date, Interval, Null, String};
    let context = call.context;
    let rank = |side: SqlType| {
        if side.is_datetime() || (side == String && symbol == "+") {
            0
        } else {
            1 + u8::from(!is_any_interval(&side))
        }
    };
    if ["+", "*"].contains(&symbol) && rank(call.type_of(0)) > rank(call.type_of(1)) {
        call.args.swap(0, 1);
    }
    let a = call.type_of(0);
    let b = call.type_of(1);
    let common = wider(&a, &b).filter(is_any_interval);
    match symbol {
        "+" | "-" if common.is_some() => {
            let output = call.unify(0..2)?;
            of_intervals(call, symbol, output)
        }
        "/" | "div" if a.is_interval() && b.is_interval() && common.is_some() => {
            let amounts = call.args.into_iter().map(|arg| context.call("_amount", [arg]));
            Ok(context.call(symbol, amounts.collect::<Result<Vec<_>>>()?)?.named(""))
        }
        "div" if common.is_some_and(|common| common.is_interval()) => {
            Typed::constant(Value::Null, SqlType::Long)
        }
        "*" | "/" if is_any_interval(&a) => {
            call.expect(1, if a.is_interval() { "numeric" } else { "double" })?;
            let output = match a {
                _ if a.is_months() => SqlType::MONTHS,
                Interval(..) => SqlType::DURATION,
                calendar => calendar,
            };
            let [interval, number] = [0, 1].map(|index| &call.args[index].name);
            let name = match (&output, symbol) {
                (Interval(..), _) => format!("({interval} {symbol} {number})"),
                (_, "*") => format!("multiply_interval({interval}, {number})"),
                _ => format!("divide_interval({interval}, {number})"),
            };
            Ok(of_intervals(call, symbol, output)?.named(name))
        }
        "+" | "-" if is_any_interval(&b) && (a.is_datetime() || a == String) => shift(call, symbol),
        "+" if a == Date && (b.is_integral() || b == Null) => call.forward("date_add"),
        "-" if a == Date && (b.is_integral() || b == Null) => call.forward("date_sub"),
        "-" if [&a, &b].iter().all(|side| side.is_datetime() || matches!(side, String | Null)) => {
            span(call)
        }
        _ => call.mismatch("numbers, or a date or timestamp and an interval"),
    }
}

fn of_intervals(mut call: Call<'_>, symbol: &str, output: SqlType) -> Result<Typed> {
    call.args.push(Typed::constant(call.name.starts_with("try_"), SqlType::Boolean)?);
    call.context.kernel(&format!("_interval{symbol}"), call.args, Vec::new(), output)
}

/// A time plus or minus an interval.
fn shift(mut call: Call<'_>, symbol: &str) -> Result<Typed> {
    let context = call.context;
    let given = call.type_of(0);
    let step = call.type_of(1);
    let has_time = matches!(step, SqlType::Interval(_, last) if last > TimeField::Day);
    if given == SqlType::String || (given == SqlType::Date && has_time) {
        call.cast(0, &SqlType::Timestamp)?;
    }
    let output = call.type_of(0);
    let [time, step_name] = [0, 1].map(|index| &call.args[index].name);
    let name = match (&output, step, symbol) {
        (SqlType::Date, SqlType::Interval(TimeField::Day, _), "+") => {
            format!("date_add({time}, extractansiintervaldays({step_name}))")
        }
        (SqlType::Date, SqlType::Interval(TimeField::Day, _), _) => {
            format!("date_add({time}, (- extractansiintervaldays({step_name})))")
        }
        _ => format!("{time} {symbol} {step_name}"),
    };
    if symbol == "-" {
        call.args[1] = context.call("negative", [call.args[1].clone()])?;
    }
    let function = if call.name.starts_with("try_") { "_try_shift" } else { "_shift" };
    let moved = context.kernel(function, call.args, Vec::new(), output)?.named(name);
    if given == SqlType::String { context.convert(moved, &given) } else { Ok(moved) }
}

/// One time minus another.
fn span(mut call: Call<'_>) -> Result<Typed> {
    let has_time = call.args.iter().any(|arg| arg.data_type.is_timestamp());
    call.signature(if has_time { "any timestamp, any timestamp" } else { "date, date" })?;
    let last = if has_time { TimeField::Second } else { TimeField::Day };
    call.context.kernel("_span", call.args, Vec::new(), SqlType::Interval(TimeField::Day, last))
}

/// The time at `index` moved by `step`, which is `None` if it has overflowed.
pub(super) fn shift_argument(
    row: &Row<'_>,
    index: usize,
    step: Option<CalendarInterval>,
) -> Result<Value> {
    let moved = step.and_then(|step| shifted(row.int(index), row.output(), row.zone(), step));
    if moved.is_none() && row.name() != "_try_shift" {
        bail!("adding an interval to a {} overflows", row.output());
    }
    Ok(moved.into())
}

/// Months and days move the clock, and the rest is elapsed time; they differ where clocks change.
pub(super) fn shifted(
    time: i64,
    data_type: &SqlType,
    zone: Zone,
    step: CalendarInterval,
) -> Option<i64> {
    if *data_type == SqlType::Date {
        let midnight: NaiveDateTime = from_days(time)?.into();
        let zone = if step.micros == 0 { Zone::UTC } else { zone };
        let moved = shifted(zone.instant(midnight)?, &SqlType::Timestamp, zone, step)?;
        return Some(to_days(zone.clock(moved)?.date()).into());
    }
    let zone = zone_for(data_type, zone);
    let mut time = time;
    if step.months != 0 {
        let clock = zone.clock(time)?;
        let count = Months::new(step.months.unsigned_abs().try_into().ok()?);
        let moved = match step.months {
            ..0 => clock.checked_sub_months(count),
            _ => clock.checked_add_months(count),
        };
        time = zone.instant_from(moved?, time)?;
    }
    if step.days != 0 {
        let moved = zone.clock(time)?.checked_add_signed(TimeDelta::try_days(step.days)?)?;
        time = zone.instant_from(moved, time)?;
    }
    time.checked_add(step.micros)
}
