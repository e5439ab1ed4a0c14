//! Timestamps to and from text, numbers and other time zones.

use std::rc::Rc;

use bigdecimal::{BigDecimal, ToPrimitive};

use super::cast::{convert_value, from_clock, zone_for};
use super::{Body, Call, Function, Row, Typed, Value, rewrite, row, ruled, strict};
use crate::error::bail;
use crate::text::{DatePattern, Zone, big, intervals};
use crate::{Result, SqlType, StructField};

pub(super) const TABLE: &[Function] = &[
    rewrite("now current_timestamp", |call| now(&call, &SqlType::Timestamp)),
    rewrite("current_date curdate", |call| now(&call, &SqlType::Date)),
    rewrite("localtimestamp", |call| now(&call, &SqlType::TimestampNtz)),
    ruled(
        "to_date",
        |call| parsed_type(call, SqlType::Date),
        Body::Strict(|r| parse(r, r.output())),
    ),
    ruled(
        "to_timestamp to_timestamp_ltz try_to_timestamp",
        |call| parsed_type(call, SqlType::Timestamp),
        Body::Strict(|r| parse(r, r.output())),
    ),
    ruled(
        "to_timestamp_ntz",
        |call| parsed_type(call, SqlType::TimestampNtz),
        Body::Strict(|r| parse(r, r.output())),
    ),
    ruled(
        "unix_timestamp to_unix_timestamp",
        epoch_type,
        Body::Strict(|r| {
            let to = if r.type_of(0).is_timestamp() { r.type_of(0) } else { &SqlType::Timestamp };
            let time = parse(r, to)?;
            Ok((!time.is_null()).then(|| time.int() / 1_000_000).into())
        }),
    ),
    ruled(
        "from_unixtime",
        |call| with_pattern(call, "bigint, string=yyyy-MM-dd HH:mm:ss -> string?"),
        Body::Strict(|r| {
            Ok(pattern(r)?.format(r.int(0).saturating_mul(1_000_000), r.zone()).into())
        }),
    ),
    ruled(
        "date_format",
        |call| with_pattern(call, "any timestamp, string -> string"),
        Body::Strict(|r| {
            let pattern = pattern(r)?;
            // A timestamp without a zone is in the session's, if the pattern asks.
            let to = if pattern.shows_zone() { &SqlType::Timestamp } else { r.type_of(0) };
            let time = convert_value(r.get(0), r.type_of(0), to, r.zone(), false);
            Ok(pattern.format(time.int(), zone_for(to, r.zone())).into())
        }),
    ),
    strict("from_utc_timestamp", "timestamp, string", |r| {
        Ok(rezone(r.int(0), Zone::UTC, zone(r, 1)?))
    }),
    strict("to_utc_timestamp", "timestamp, string", |r| {
        Ok(rezone(r.int(0), zone(r, 1)?, Zone::UTC))
    }),
    ruled(
        "convert_timezone",
        |call| {
            call.signature(if call.args.len() == 2 {
                "string, timestamp_ntz -> 1"
            } else {
                "string, string, timestamp_ntz -> 2"
            })
        },
        Body::Strict(|r| {
            Ok(if r.has(2) {
                rezone(r.int(2), zone(r, 0)?, zone(r, 1)?)
            } else {
                rezone(r.int(1), r.zone(), zone(r, 0)?)
            })
        }),
    ),
    strict("timestamp_seconds", "numeric -> timestamp", |r| match r.get(0) {
        Value::Float(_) => Ok(convert_value(r.get(0), r.type_of(0), r.output(), r.zone(), false)),
        _ => exact_timestamp(r, 1_000_000),
    }),
    strict("timestamp_millis", "integral -> timestamp", |r| exact_timestamp(r, 1000)),
    strict("timestamp_micros", "integral -> timestamp", row!(|r| r.int(0))),
    strict("unix_seconds", "timestamp -> bigint", row!(|r| r.int(0).div_euclid(1_000_000))),
    strict("unix_millis", "timestamp -> bigint", row!(|r| r.int(0).div_euclid(1000))),
    strict("unix_micros", "timestamp -> bigint", row!(|r| r.int(0))),
    strict("unix_date", "date -> int", row!(|r| r.int(0))),
    strict("date_from_unix_date", "int -> date", row!(|r| r.int(0))),
    ruled(
        "_windows",
        windows_type,
        Body::Strict(row!(|r| {
            let time = r.int(0);
            let length = r.int(1);
            let slide = r.int(2);
            let starts =
                std::iter::successors(Some(time - (time - r.int(3)).rem_euclid(slide)), |start| {
                    Some(start - slide)
                });
            starts
                .take_while(|start| start + length > time)
                .map(|start| Value::pair(start, start + length))
                .collect::<Value>()
        })),
    ),
];

fn now(call: &Call<'_>, data_type: &SqlType) -> Result<Typed> {
    call.arity(0..=0)?;
    let value = convert_value(
        &call.context.now.into(),
        &SqlType::Timestamp,
        data_type,
        call.context.zone,
        false,
    );
    Typed::constant(value, data_type.clone())
}

/// The timestamp of a number of units, each of so many microseconds.
fn exact_timestamp(row: &Row<'_>, unit: i64) -> Result<Value> {
    let number = big(row.get(0).digits(), row.type_of(0).scale());
    let micros = &number * BigDecimal::from(unit);
    match micros.to_i64().filter(|_| micros.is_integer()) {
        Some(micros) => Ok(micros.into()),
        None => bail!("{}({number}) overflows, or is finer than a microsecond", row.name()),
    }
}

/// A constant pattern is checked now, and not when the job runs.
fn with_pattern(call: &mut Call<'_>, signature: &str) -> Result<SqlType> {
    let output = call.signature(signature)?;
    if let Some(Value::Text(pattern)) = call.args.get(1).map(Typed::evaluate).transpose()?.flatten()
    {
        DatePattern::new(&pattern)?;
    }
    Ok(output)
}

fn parsed_type(call: &mut Call<'_>, output: SqlType) -> Result<SqlType> {
    let is_seconds =
        call.args.len() == 1 && output == SqlType::Timestamp && call.type_of(0).is_numeric();
    with_pattern(
        call,
        if call.type_of(0).is_datetime() || is_seconds {
            "any, string? -> 0?"
        } else {
            "string, string? -> 0?"
        },
    )?;
    Ok(output)
}

fn epoch_type(call: &mut Call<'_>) -> Result<SqlType> {
    if call.args.is_empty() {
        call.args.push(call.context.call("current_timestamp", [])?);
    }
    if call.args.len() == 1 {
        call.args.push(Typed::string("yyyy-MM-dd HH:mm:ss"));
    }
    parsed_type(call, SqlType::Long)
}

fn pattern(row: &Row<'_>) -> Result<Rc<DatePattern>> {
    row.compiled(row.text(1), DatePattern::new)
}

fn zone(row: &Row<'_>, index: usize) -> Result<Zone> {
    row.compiled(row.text(index), Zone::new).map(|zone| *zone)
}

fn parse(row: &Row<'_>, to: &SqlType) -> Result<Value> {
    if !row.has(1) || *row.type_of(0) != SqlType::String {
        return Ok(convert_value(row.get(0), row.type_of(0), to, row.zone(), false));
    }
    let pattern = row.compiled(row.text(1), DatePattern::for_reading)?;
    let Some((clock, zone)) = pattern.parse_clock(row.text(0)) else { return Ok(Value::Null) };
    Ok(match zone {
        // The date is that of the instant in the session's zone.
        Some(zone) if *to == SqlType::Date => {
            convert_value(&zone.instant(clock).into(), &SqlType::Timestamp, to, row.zone(), false)
        }
        _ => from_clock(Some(clock), to, zone.unwrap_or(row.zone())),
    })
}

/// Takes `micros` for a clock reading in one zone, and gives the reading in the other.
fn rezone(micros: i64, from: Zone, to: Zone) -> Value {
    let instant = Zone::UTC.clock(micros).and_then(|clock| from.instant(clock));
    instant.and_then(|instant| Zone::UTC.instant(to.clock(instant)?)).into()
}

/// The time windows that hold a timestamp, for `window(time, length, slide, offset)`.
fn windows_type(call: &mut Call<'_>) -> Result<SqlType> {
    let time = call.signature("any timestamp, string, string?, string?")?;
    let mut micros = Vec::new();
    for index in 1..call.args.len() {
        match intervals::parse_units(call.constant(index)?.text()) {
            Some((amount, unit)) if !unit.is_months() && (amount > 0 || index == 3) => {
                micros.push(amount)
            }
            _ => bail!(
                "window() needs durations such as '10 minutes', not '{}'",
                call.args[index].name
            ),
        }
    }
    call.args.truncate(1);
    for amount in [micros[0], *micros.get(1).unwrap_or(&micros[0]), *micros.get(2).unwrap_or(&0)] {
        call.args.push(Typed::constant(amount, SqlType::Long)?);
    }
    Ok(SqlType::array_of(
        SqlType::Struct(["start", "end"].map(|name| StructField::new(name, time.clone())).into()),
        false,
    ))
}
