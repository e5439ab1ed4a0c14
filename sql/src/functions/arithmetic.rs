//! Arithmetic on numbers, dates and intervals. Integers wrap, and dividing by zero gives null.

use bigdecimal::{BigDecimal, RoundingMode, Zero};
use chrono::{Months, TimeDelta};
use datafusion::arrow::array::{ArrayRef, BooleanArray, Scalar};
use datafusion::arrow::compute::kernels::cmp::eq;
use datafusion::arrow::compute::nullif;
use datafusion::common::ScalarValue;
use datafusion::logical_expr::{Expr, Operator, binary_expr};

use super::cast::{clock_of, from_clock};
use super::coerce::wider;
use super::naming::precision_of;
use super::{Body, Call, Function, Row, Typed, Value, rewrite, row, with_body};
use crate::text::{big, to_digits};
use crate::{Result, SqlType, TimeField};

pub(super) const TABLE: &[Function] = &[
    rewrite("+ - * / % mod pmod div try_add try_subtract try_multiply try_divide", arithmetic),
    rewrite("negative", |mut call| {
        let data_type = signed(&mut call)?;
        let [value] = call.exactly()?;
        if data_type.is_interval() {
            return call.context.kernel(
                "_exact-",
                vec![Typed::integer(0), value],
                Vec::new(),
                data_type,
            );
        }
        if data_type.is_integral() {
            // Subtraction wraps around, where negation would fail.
            return call.context.call("-", [Typed::constant(0, data_type)?, value]);
        }
        Ok(Typed::new(Expr::Negative(Box::new(value.expr)), data_type, value.nullable))
    }),
    rewrite("positive", |mut call| signed(&mut call).map(|_| call.args.remove(0))),
    super::ruled(
        "abs",
        signed,
        Body::Strict(|r| {
            Ok(match r.get(0) {
                Value::Float(number) => number.abs().into(),
                Value::Decimal(digits) => digits.abs().into(),
                other => other.int().wrapping_abs().into(),
            })
        }),
    ),
    with_body("_high_half", "any -> double", Body::Arrays(super::decimals::high_halves)),
    with_body("_nonzero", "any -> 0?", Body::Arrays(null_if_zero)),
    with_body(
        "_exact+ _exact- _exact* _exact/ _exact% _exactpmod _exactdiv",
        "",
        Body::Hopeful(super::decimals::exact, exact),
    ),
    with_body(
        "_pmod",
        "",
        Body::Strict(row!(|r| match r.float(0) % r.float(1) {
            rest if rest < 0.0 => (rest + r.float(1)) % r.float(1),
            rest => rest,
        })),
    ),
    with_body("_shift", "", Body::Strict(shift_time)),
    with_body(
        "_span",
        "",
        Body::Strict(row!(|r| {
            let [a, b] = [0, 1].map(|i| clock_of(r.get(i), r.type_of(i), r.zone()));
            a.zip(b).and_then(|(a, b)| (a - b).num_microseconds())
        })),
    ),
    with_body(
        "_scale* _scale/",
        "",
        Body::Strict(row!(|r| {
            let scaled = if r.name() == "_scale*" {
                r.int(0) as f64 * r.float(1)
            } else {
                r.int(0) as f64 / r.float(1)
            };
            scaled.is_finite().then(|| scaled.round() as i64)
        })),
    ),
];

fn signed(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature(if call.type_of(0).is_interval() { "any" } else { "numeric" })
}

/// Beside a decimal, an integer literal counts with just its own digits.
pub(super) fn narrow_literals(call: &mut Call<'_>) -> Result<()> {
    for (index, other) in [(0, 1), (1, 0)] {
        if call.type_of(other).is_decimal()
            && call.type_of(index).is_integral()
            && call.args[index].expr.as_literal().is_some_and(|literal| !literal.is_null())
        {
            let digits = call.constant(index)?;
            let narrow = SqlType::decimal(precision_of(digits.digits()), 0);
            call.args[index] = Typed::constant(digits.digits(), narrow)?;
        }
    }
    Ok(())
}

fn arithmetic(mut call: Call<'_>) -> Result<Typed> {
    let symbol = match call.name {
        "try_add" => "+",
        "try_subtract" => "-",
        "try_multiply" => "*",
        "try_divide" => "/",
        "mod" => "%",
        symbol => symbol,
    };
    call.arity(2..=2)?;
    if call.args.iter().any(|arg| arg.data_type.is_datetime() || arg.data_type.is_interval()) {
        return temporal(call, symbol);
    }
    for (index, other) in [(0, 1), (1, 0)] {
        if call.type_of(index) == SqlType::Null && call.type_of(other).is_numeric() {
            call.cast(index, &call.type_of(other))?;
        }
    }
    call.signature("numeric, numeric")?;
    narrow_literals(&mut call)?;
    let (a, b, context) = (call.type_of(0), call.type_of(1), call.context);
    let nullable = call.any_nullable() || !["+", "-", "*"].contains(&call.name);
    let exact = |call: Call<'_>, output| {
        context.kernel(&format!("_exact{symbol}"), call.args, Vec::new(), output)
    };
    let mut output = wider(&a, &b).unwrap_or(SqlType::Double);
    if symbol == "div" {
        return if output.is_floating() {
            call.mismatch("integers or decimals")
        } else {
            exact(call, SqlType::Long)
        };
    }
    if let (true, Some(a), Some(b)) = (output.is_decimal(), a.digits(), b.digits()) {
        let (precision, scale) = decimal_result(symbol, a, b);
        output = bounded(precision, scale);
        // DataFusion would replace a product with the zero itself, whose type is another.
        let is_zero =
            |arg: &Typed| matches!(arg.evaluate(), Ok(Some(value)) if value.digits() == 0);
        if precision > 38 || !["+", "-", "*"].contains(&symbol) || call.args.iter().any(is_zero) {
            return exact(call, output);
        }
        call.cast(0, &SqlType::decimal(a.0, a.1))?;
        call.cast(1, &SqlType::decimal(b.0, b.1))?;
    } else if output.is_integral()
        && symbol != "/"
        && (symbol == "pmod" || call.name.starts_with("try_"))
    {
        return exact(call, output);
    } else {
        if symbol == "/" {
            output = SqlType::Double;
        }
        call.cast(0, &output)?;
        call.cast(1, &output)?;
    }
    let [a, mut b] = call.exactly()?;
    if ["/", "%", "pmod"].contains(&symbol) {
        b = context.call("_nonzero", [context.normalised(b)?])?;
    }
    let operator = match symbol {
        "+" => Operator::Plus,
        "-" => Operator::Minus,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        "%" => Operator::Modulo,
        _ => return context.kernel("_pmod", vec![a, b], Vec::new(), output),
    };
    Ok(Typed::new(binary_expr(a.expr, operator, b.expr), output, nullable))
}

fn decimal_result(symbol: &str, (p1, s1): (i32, i32), (p2, s2): (i32, i32)) -> (i32, i32) {
    match symbol {
        "+" | "-" => ((p1 - s1).max(p2 - s2) + s1.max(s2) + 1, s1.max(s2)),
        "*" => (p1 + p2 + 1, s1 + s2),
        "/" => (p1 - s1 + s2 + (s1 + p2 + 1).max(6), (s1 + p2 + 1).max(6)),
        _ => ((p1 - s1).min(p2 - s2) + s1.max(s2), s1.max(s2)),
    }
}

/// Past 38 digits the fraction gives way, down to six digits.
fn bounded(precision: i32, scale: i32) -> SqlType {
    SqlType::decimal(
        precision,
        if precision > 38 { (38 - (precision - scale)).max(scale.min(6)) } else { scale },
    )
}

fn null_if_zero(args: &[ArrayRef]) -> Result<ArrayRef> {
    let zero = Scalar::new(ScalarValue::new_zero(args[0].data_type())?.to_array()?);
    let is_zero: BooleanArray = eq(&args[0], &zero)?;
    Ok(nullif(&args[0], &is_zero)?)
}

/// Computes without rounding on the way, and gives null for what does not fit the result.
fn exact(row: &Row<'_>) -> Result<Value> {
    let [a, b] = [0, 1].map(|index| big(row.get(index).digits(), row.type_of(index).scale()));
    let result: BigDecimal = match &row.name()["_exact".len()..] {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        _ if b.is_zero() => return Ok(Value::Null),
        "/" => a / b,
        "div" => (a / b).with_scale_round(0, RoundingMode::Down),
        "pmod" if &a % &b < BigDecimal::zero() => (a % &b + &b) % b,
        _ => a % b,
    };
    let digits = to_digits(&result, row.output().scale());
    Ok(match row.output() {
        SqlType::Decimal { .. } => digits.into(),
        other => {
            let limit = 1_i128 << (other.bits().unwrap_or(64) - 1);
            digits
                .filter(|digits| (-limit..limit).contains(digits))
                .map(|digits| digits as i64)
                .into()
        }
    })
}

fn temporal(mut call: Call<'_>, symbol: &str) -> Result<Typed> {
    use SqlType::{Date, Interval, Null, String, Timestamp};
    let context = call.context;
    let rank = |side: SqlType| {
        if side.is_datetime() || (side == String && symbol == "+") {
            0
        } else {
            1 + u8::from(!side.is_interval())
        }
    };
    if ["+", "*"].contains(&symbol) && rank(call.type_of(0)) > rank(call.type_of(1)) {
        call.args.swap(0, 1);
    }
    let (a, b) = (call.type_of(0), call.type_of(1));
    let kernel =
        |call: Call<'_>, name: &str, output| context.kernel(name, call.args, Vec::new(), output);
    match (symbol, &a, &b) {
        ("+" | "-", Interval(..), Interval(..) | Null) if wider(&a, &b).is_some() => {
            let output = call.unify(0..2)?;
            kernel(call, &format!("_exact{symbol}"), output)
        }
        ("/", Interval(..), Interval(..)) if a.is_months() == b.is_months() => {
            let amounts = call.args.into_iter().map(|arg| {
                context.kernel("_exact+", vec![arg, Typed::integer(0)], Vec::new(), SqlType::Long)
            });
            context.call("/", amounts.collect::<Result<Vec<_>>>()?)
        }
        ("*" | "/", Interval(..), _) => {
            call.expect(1, "double")?;
            kernel(
                call,
                &format!("_scale{symbol}"),
                if a.is_months() { SqlType::MONTHS } else { SqlType::DURATION },
            )
        }
        ("+" | "-", _, Interval(_, last)) if a.is_datetime() || a == String || a == Null => {
            if !a.is_timestamp() && (a != Date || *last > TimeField::Day) {
                call.cast(0, &Timestamp)?;
            }
            let name = format!("{} {symbol} {}", call.args[0].name, call.args[1].name);
            if symbol == "-" {
                call.args[1] = context.call("negative", [call.args[1].clone()])?;
            }
            let output = call.type_of(0);
            context.convert(
                kernel(call, "_shift", output.clone())?.named(name),
                if a == String { &a } else { &output },
            )
        }
        ("+", Date, _) if b.is_integral() || b == Null => call.forward("date_add"),
        ("-", Date, _) if b.is_integral() || b == Null => call.forward("date_sub"),
        ("-", _, _)
            if [&a, &b].iter().all(|side| side.is_datetime() || matches!(side, String | Null)) =>
        {
            let has_time = a.is_timestamp() || b.is_timestamp();
            call.signature(if has_time { "any timestamp, any timestamp" } else { "date, date" })?;
            kernel(
                call,
                "_span",
                if has_time { SqlType::DURATION } else { Interval(TimeField::Day, TimeField::Day) },
            )
        }
        _ => call.mismatch("numbers, or a date or timestamp and an interval"),
    }
}

fn shift_time(row: &Row<'_>) -> Result<Value> {
    let (months, micros) =
        if row.type_of(1).is_months() { (row.int(1), 0) } else { (0, row.int(1)) };
    Ok(shifted(row.get(0), row.type_of(0), row.zone(), months, micros))
}

/// Months and whole days move the clock, and the rest is elapsed time; they differ where clocks change.
pub(super) fn shifted(
    value: &Value,
    data_type: &SqlType,
    zone: crate::text::Zone,
    months: i64,
    micros: i64,
) -> Value {
    let day = TimeField::Day.size();
    let moved = || {
        let (clock, count) = (
            clock_of(value, data_type, zone)?,
            Months::new(months.unsigned_abs().try_into().ok()?),
        );
        let clock = if months < 0 {
            clock.checked_sub_months(count)
        } else {
            clock.checked_add_months(count)
        };
        clock?.checked_add_signed(TimeDelta::try_days(micros / day)?)
    };
    match if months == 0 && micros / day == 0 {
        value.clone()
    } else {
        from_clock(moved(), data_type, zone)
    } {
        Value::Int(moved) => moved.checked_add(micros % day).into(),
        null => null,
    }
}
