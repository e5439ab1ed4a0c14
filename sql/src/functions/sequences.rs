//! `sequence`, of integers and of times.

use super::arrays::bounded;
use super::temporal::shifted;
use super::{Body, Call, Function, Row, Value, convert_value, ruled, to_text};
use crate::error::bail;
use crate::text::CalendarInterval;
use crate::{Result, SqlType, TimeField};

pub(super) const TABLE: &[Function] = &[ruled(
    "sequence",
    sequence_type,
    Body::Strict(|r| if r.type_of(0).is_integral() { integers(r) } else { times(r) }),
)];

fn sequence_type(call: &mut Call<'_>) -> Result<SqlType> {
    call.arity(2..=3)?;
    let step = call.type_of(2);
    let is_time = call.args.iter().any(|arg| arg.data_type.is_datetime())
        && (step.is_interval() || matches!(step, SqlType::CalendarInterval | SqlType::Null));
    let element = call.unify(0..if is_time { 2 } else { call.args.len() })?;
    if !(element.is_integral() || is_time && element.is_datetime()) {
        return call.mismatch("integers, or dates or timestamps and an interval");
    }
    Ok(SqlType::array_of(element, false))
}

/// How many values there are from `start` to `stop`.
fn length(row: &Row<'_>, start: i64, stop: i64, step: i128) -> Result<usize> {
    let distance = i128::from(stop) - i128::from(start);
    if distance != 0 && distance.signum() != step.signum() {
        let [start, stop, step] =
            [0, 1, 2].map(|index| to_text(row.get(index), row.type_of(index), row.zone(), "null"));
        bail!("a sequence cannot get from {start} to {stop} in steps of {step}");
    }
    let count = distance.checked_div(step).unwrap_or(0) + 1;
    bounded(count.try_into().unwrap_or(i64::MAX))
}

fn direction(row: &Row<'_>) -> i64 {
    if row.int(0) <= row.int(1) { 1 } else { -1 }
}

fn integers(row: &Row<'_>) -> Result<Value> {
    let start = row.int(0);
    let step = if row.has(2) { row.int(2) } else { direction(row) };
    let count = length(row, start, row.int(1), step.into())? as i64;
    Ok((0..count).map(|index| start.wrapping_add(index.wrapping_mul(step))).collect())
}

/// Each value is the start plus a multiple of the step, so a short month does not shift the rest.
fn times(row: &Row<'_>) -> Result<Value> {
    let element = row.type_of(0);
    let step = match row.has(2) {
        true => row.get(2).interval(row.type_of(2)),
        false => CalendarInterval { days: direction(row), ..Default::default() },
    };
    let is_date = *element == SqlType::Date;
    if is_date && step.months == 0 && step.days == 0 && step.micros != 0 {
        bail!("a sequence of dates needs a step of at least a day");
    }
    let time = if is_date { &SqlType::Timestamp } else { element };
    let start = convert_value(row.get(0), element, time, row.zone(), false).int();
    let stop = convert_value(row.get(1), element, time, row.zone(), false).int();
    let shortest_step = i128::from(step.months * 28 + step.days)
        * i128::from(TimeField::Day.size())
        + i128::from(step.micros);
    // A clock change can leave room for one more.
    let most = length(row, start, stop, shortest_step)? as i64 + i64::from(start != stop);
    let nth = |index| {
        shifted(start, time, row.zone(), step.times(index)?)
            .filter(|instant| (start.min(stop)..=start.max(stop)).contains(instant))
    };
    let instants = (0..most).map_while(nth);
    Ok(instants.map(|at| convert_value(&at.into(), time, element, row.zone(), false)).collect())
}
