//! Casts, with ANSI mode off: what does not fit becomes null, or wraps around.

use datafusion::logical_expr::{Expr, cast as native_cast};

use super::{Body, Call, Context, Function, Row, Typed, Value, rewrite, row, with_body};
use crate::error::bail;
use crate::text::{self, CalendarInterval, Zone, intervals};
use crate::{Result, SqlSession, SqlType, TimeField};

/// The functions that cast to the type of their name.
pub(super) const NAMED: &str =
    "boolean tinyint smallint int bigint float double decimal string binary date timestamp";

pub(super) const TABLE: &[Function] = &[
    with_body("_cast _try_cast", "", Body::Strict(cast_row)),
    with_body(
        "_display",
        "any -> string",
        Body::Lenient(row!(|r| to_text(r.get(0), r.type_of(0), r.zone(), "NULL"))),
    ),
    rewrite(NAMED, named_cast),
];

fn named_cast(call: Call<'_>) -> Result<Typed> {
    let [value] = call.exactly()?;
    call.context.cast(value, &SqlSession::parse_type(call.name)?, false)
}

fn cast_row(row: &Row<'_>) -> Result<Value> {
    let from = row.type_of(0);
    let to = row.output();
    let is_try = row.name() == "_try_cast";
    let value = convert_value(row.get(0), from, to, row.zone(), is_try);
    // Intervals came to Spark with the ANSI rules, and follow them in either mode.
    if value.is_null() && !is_try && (from.is_interval() || to.is_interval()) {
        let shown = to_text(row.get(0), from, row.zone(), "null");
        bail!("cannot cast {shown} to {to}; try_cast gives null instead");
    }
    Ok(value)
}

impl Context {
    /// A cast that keeps the value's name, as an implicit one does.
    pub fn convert(&self, value: Typed, to: &SqlType) -> Result<Typed> {
        if value.data_type == *to { Ok(value) } else { self.cast(value, to, false) }
    }

    pub fn cast(&self, value: Typed, to: &SqlType, is_try: bool) -> Result<Typed> {
        let from = &value.data_type.clone();
        let name = value.name.clone();
        let cast = if from == to && to.is_integral() && value.expr.as_literal().is_some() {
            // It is no literal any more, and so has all the digits of its type beside a decimal.
            Typed { expr: native_cast(value.expr, to.to_arrow()), ..value }
        } else if from == to || (from.to_arrow() == to.to_arrow() && !to.is_interval()) {
            Typed { data_type: to.clone(), ..value }
        } else if *from == SqlType::Null && matches!(value.expr, Expr::Literal(..)) {
            Typed::constant(Value::Null, to.clone())?
        } else if let Some(time) = self.named_time(&value.expr, to) {
            self.convert(time?, to)?
        } else if is_widening(from, to) {
            Typed::new(native_cast(value.expr, to.to_arrow()), to.clone(), value.nullable)
        } else if can_cast(from, to) {
            let never_fails = *to == SqlType::String
                || (from.is_numeric() && to.is_numeric() && !to.is_decimal());
            let nullable = value.nullable || is_try || !never_fails;
            Typed {
                nullable,
                ..self.kernel(
                    if is_try { "_try_cast" } else { "_cast" },
                    vec![value],
                    Vec::new(),
                    to.clone(),
                )?
            }
        } else {
            bail!("cannot cast {name} from {from} to {to}");
        };
        Ok(cast.named(name))
    }

    /// Only a literal can name a time, as `'today'` does.
    fn named_time(&self, expr: &Expr, to: &SqlType) -> Option<Result<Typed>> {
        let word =
            expr.as_literal().filter(|_| to.is_datetime())?.try_as_str()??.trim().to_lowercase();
        let day =
            |shift| self.call("date_add", [self.call("current_date", [])?, Typed::integer(shift)]);
        Some(match word.as_str() {
            "epoch" if *to == SqlType::Timestamp => Typed::constant(0, SqlType::Timestamp),
            "epoch" => Typed::constant(0, SqlType::Date),
            "now" => self.call("now", []),
            "yesterday" => day(-1),
            "today" => day(0),
            "tomorrow" => day(1),
            _ => return None,
        })
    }
}

/// Where Arrow's cast cannot fail, and is Spark's.
fn is_widening(from: &SqlType, to: &SqlType) -> bool {
    match (from.digits(), to.digits()) {
        _ if from.is_integral() && to.is_integral() => from.bits() < to.bits(),
        (Some((p1, s1)), Some((p2, s2))) => to.is_decimal() && s2 >= s1 && p2 - s2 >= p1 - s1,
        _ => {
            (from.is_integral() && to.is_floating())
                || (*from == SqlType::Float && *to == SqlType::Double)
        }
    }
}

fn can_cast(from: &SqlType, to: &SqlType) -> bool {
    use SqlType::*;
    let is_scalar = |side: &SqlType| side.is_numeric() || matches!(side, Boolean | Timestamp);
    match (from, to) {
        (Null, _) | (_, String) | (Binary, Binary) => true,
        (Array { .. }, Array { .. }) | (Map { .. }, Map { .. }) | (Struct(_), Struct(_)) => {
            from.parts().len() == to.parts().len()
                && from.parts().into_iter().zip(to.parts()).all(|(a, b)| can_cast(a, b))
        }
        (String, _) => !to.is_nested() && *to != Null,
        (_, Binary) => from.is_integral(),
        (Interval(..), Interval(..)) => from.is_months() == to.is_months(),
        (Interval(..), other) | (other, Interval(..)) => other.digits().is_some(),
        _ => {
            (from.is_datetime() && to.is_datetime())
                || ((is_scalar(from) || *from == Date) && is_scalar(to))
        }
    }
}

/// The zone in which a value of this type is read as a clock.
pub(super) fn zone_for(data_type: &SqlType, session: Zone) -> Zone {
    if *data_type == SqlType::Timestamp { session } else { Zone::UTC }
}

/// A date or timestamp as a clock shows it.
pub(super) fn clock_of(
    value: &Value,
    data_type: &SqlType,
    zone: Zone,
) -> Option<chrono::NaiveDateTime> {
    match data_type {
        SqlType::Date => text::from_days(value.int()).map(Into::into),
        _ => zone_for(data_type, zone).clock(value.int()),
    }
}

/// The inverse of [`clock_of`].
pub(crate) fn from_clock(
    clock: Option<chrono::NaiveDateTime>,
    data_type: &SqlType,
    zone: Zone,
) -> Value {
    match data_type {
        SqlType::Date => clock.map(|clock| text::to_days(clock.date())).into(),
        _ => clock.and_then(|clock| zone_for(data_type, zone).instant(clock)).into(),
    }
}

pub(crate) fn convert_value(
    value: &Value,
    from: &SqlType,
    to: &SqlType,
    zone: Zone,
    is_try: bool,
) -> Value {
    use SqlType::*;
    let part = |value: &Value, index| {
        convert_value(value, from.parts()[index], to.parts()[index], zone, is_try)
    };
    let members = |row: &Value| {
        row.list().iter().enumerate().map(|(index, member)| part(member, index)).collect::<Value>()
    };
    match (from, to) {
        _ if value.is_null() || from == to => value.clone(),
        (Binary, String) => std::string::String::from_utf8_lossy(value.bytes()).as_ref().into(),
        (_, String) => to_text(value, from, zone, "null").into(),
        (String, _) => from_text(value.text(), to, zone, is_try),
        (Array { .. }, _) => value.list().iter().map(|element| part(element, 0)).collect(),
        (Map { .. }, _) => value.list().iter().map(members).collect(),
        (Struct(_), _) => members(value),
        (_, Binary) => {
            value.int().to_be_bytes()[8 - from.bits().unwrap_or(64) as usize / 8..].to_vec().into()
        }
        _ if from.is_datetime() && to.is_datetime() => {
            from_clock(clock_of(value, from, zone), to, zone)
        }
        (Date, _) => Value::Null,
        (Interval(..), Interval(_, last)) => whole_fields(value.int(), *last).into(),
        (Interval(_, TimeField::Second), _) => {
            convert_number(&value.digits().into(), &SqlType::decimal(38, 6), to, true)
        }
        (Interval(_, last), _) => {
            convert_number(&(value.int() / last.size()).into(), &Long, to, true)
        }
        (_, Interval(first, last)) => {
            let amount = text::big(value.digits(), from.scale()) * last.size();
            text::to_digits(&amount, 0)
                .and_then(|amount| intervals::narrowed(amount, *first))
                .map(|amount| whole_fields(amount, *last))
                .into()
        }
        (Boolean, Timestamp) => i64::from(value.is_true()).into(),
        (Boolean, _) => convert_number(&i64::from(value.is_true()).into(), &Long, to, is_try),
        (Timestamp, _) if to.is_integral() => {
            convert_number(&value.int().div_euclid(1_000_000).into(), &Long, to, is_try)
        }
        (Timestamp, _) => {
            convert_number(&value.digits().into(), &SqlType::decimal(38, 6), to, is_try)
        }
        (_, Timestamp) if from.is_floating() => {
            value.float().is_finite().then(|| (value.float() * 1e6) as i64).into()
        }
        (_, Timestamp) => (value.digits().saturating_mul(1_000_000)
            / 10_i128.pow(from.scale() as u32))
        .clamp(i64::MIN.into(), i64::MAX.into())
        .try_into()
        .map_or(Value::Null, Value::Int),
        _ => convert_number(value, from, to, is_try),
    }
}

/// Cuts off what is less than an interval's last field. Seconds keep their fraction.
fn whole_fields(amount: i64, last: TimeField) -> i64 {
    if last == TimeField::Second { amount } else { amount - amount % last.size() }
}

fn in_range(number: i128, to: &SqlType) -> Value {
    let limit = 1_i128 << (to.bits().unwrap_or(64) - 1);
    (-limit..limit).contains(&number).then_some(number as i64).into()
}

fn convert_number(value: &Value, from: &SqlType, to: &SqlType, is_checked: bool) -> Value {
    let as_float = || {
        if from.is_floating() {
            value.float()
        } else {
            text::decimal_to_float(value.digits(), from.scale())
        }
    };
    match to {
        SqlType::Boolean => (as_float() != 0.0).into(),
        SqlType::Float => f64::from(as_float() as f32).into(),
        SqlType::Double => as_float().into(),
        SqlType::Decimal { precision, .. } => {
            let exact = if from.is_floating() {
                text::big_from_float(value.float())
            } else {
                Some(text::big(value.digits(), from.scale()))
            };
            exact
                .and_then(|exact| text::to_digits(&exact, to.scale()))
                .filter(|&digits| text::fits(digits, *precision))
                .into()
        }
        _ if from.is_floating() && is_checked => {
            Some(value.float()).filter(|x| !x.is_nan()).map(|x| in_range(x as i128, to)).into()
        }
        // As in Java, a double saturates at the limits of long or int, and then wraps around.
        SqlType::Long if from.is_floating() => (value.float() as i64).into(),
        _ if from.is_floating() => (value.float() as i32).into(),
        _ => {
            let whole = value.digits() / 10_i128.pow(from.scale() as u32);
            if is_checked { in_range(whole, to) } else { (whole as i64).into() }
        }
    }
}

fn from_text(source: &str, to: &SqlType, zone: Zone, is_try: bool) -> Value {
    match *to {
        SqlType::Boolean => text::parse_boolean(source).into(),
        SqlType::Float => text::parse_float::<f32>(source).map(f64::from).into(),
        SqlType::Double => text::parse_float::<f64>(source).into(),
        SqlType::Decimal { precision, scale } => {
            text::parse_decimal(source, precision, scale).into()
        }
        SqlType::Binary => source.as_bytes().to_vec().into(),
        SqlType::Date => text::parse_date(source).into(),
        SqlType::Timestamp => text::parse_timestamp(source, &zone).into(),
        SqlType::TimestampNtz if text::is_time_alone(source) => Value::Null,
        SqlType::TimestampNtz => {
            from_clock(text::parse_clock(source, zone).map(|(clock, _)| clock), to, zone)
        }
        SqlType::Interval(first, last) => intervals::parse_cast(source, first, last).into(),
        SqlType::CalendarInterval => CalendarInterval::parse(source).into(),
        _ => text::parse_integer(source, !is_try).map(|number| in_range(number.into(), to)).into(),
    }
}

/// A value as a string. `show` writes `NULL`, bytes in hex and no exponents; a cast writes `null`.
pub(crate) fn to_text(value: &Value, data_type: &SqlType, zone: Zone, null: &str) -> String {
    let part = |value: &Value, index: usize| to_text(value, data_type.parts()[index], zone, null);
    let joined = |item: &dyn Fn((usize, &Value)) -> String| {
        value.list().iter().enumerate().map(item).collect::<Vec<_>>().join(", ")
    };
    match *data_type {
        _ if value.is_null() => null.into(),
        SqlType::Boolean => value.is_true().to_string(),
        SqlType::Float => text::format_float(value.float() as f32),
        SqlType::Double => text::format_float(value.float()),
        SqlType::Binary if null == "NULL" => format!(
            "[{}]",
            value.bytes().chunks(1).map(super::digests::hex).collect::<Vec<_>>().join(" ")
        ),
        SqlType::String | SqlType::Binary => String::from_utf8_lossy(value.bytes()).into(),
        SqlType::Date => text::format_date(value.int()),
        SqlType::Timestamp | SqlType::TimestampNtz => {
            text::format_timestamp(value.int(), zone_for(data_type, zone))
        }
        SqlType::CalendarInterval => value.interval(data_type).to_string(),
        SqlType::Interval(first, last) => intervals::format(value.int(), first, last),
        SqlType::Array { .. } => format!("[{}]", joined(&|(_, element)| part(element, 0))),
        SqlType::Map { .. } => format!(
            "{{{}}}",
            joined(&|(_, entry)| format!("{} -> {}", part(entry.at(0), 0), part(entry.at(1), 1)))
        ),
        SqlType::Struct(_) => format!("{{{}}}", joined(&|(index, member)| part(member, index))),
        SqlType::Decimal { scale, .. } if null != "NULL" => {
            text::format_decimal_as_java(value.digits(), scale.into())
        }
        _ => text::format_decimal(value.digits(), data_type.scale()),
    }
}
