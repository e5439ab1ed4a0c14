//! Arithmetic on numbers, dates and intervals. Integers wrap, and dividing by zero gives null.

use bigdecimal::{BigDecimal, RoundingMode, Zero};
use datafusion::arrow::array::{ArrayRef, BooleanArray, Scalar};
use datafusion::arrow::compute::kernels::cmp::eq;
use datafusion::arrow::compute::nullif;
use datafusion::common::ScalarValue;
use datafusion::logical_expr::{Expr, Operator, binary_expr};

use super::coerce::wider;
use super::naming::precision_of;
use super::{Body, Call, Function, Row, Typed, Value, rewrite, row, temporal, with_body};
use crate::settings::PRECISION_LOSS;
use crate::text::{big, to_digits};
use crate::{Result, SqlType};

pub(super) const TABLE: &[Function] = &[
    rewrite("+ - * / % mod pmod div try_add try_subtract try_multiply try_divide", arithmetic),
    rewrite("negative", |mut call| {
        let data_type = signed(&mut call)?;
        let [value] = call.exactly()?;
        if temporal::is_any_interval(&data_type) {
            let zero = match data_type {
                SqlType::CalendarInterval => call.context.call("make_interval", [])?,
                _ => Typed::constant(0, data_type)?,
            };
            return call.context.call("-", [zero, value]);
        }
        if data_type.is_integral() {
            // Subtraction wraps around, where negation would fail.
            return call.context.call("-", [Typed::constant(0, data_type)?, value]);
        }
        Ok(Typed::new(Expr::Negative(Box::new(value.expr)), data_type, value.nullable))
    }),
    rewrite("positive", |mut call| {
        let data_type = signed(&mut call)?;
        call.context.cast(call.args.remove(0), &data_type, false)
    }),
    super::ruled(
        "abs",
        |call| call.signature(if call.type_of(0).is_interval() { "any" } else { "numeric" }),
        Body::Strict(|r| {
            Ok(match r.get(0) {
                Value::Float(number) => number.abs().into(),
                Value::Decimal(digits) => digits.abs().into(),
                other if r.output().is_interval() => {
                    return super::intervals::fitted(Some(other.digits().abs()), r.output(), false);
                }
                other => other.int().wrapping_abs().into(),
            })
        }),
    ),
    with_body("_high_half", "any -> double", Body::Arrays(super::decimals::high_halves)),
    with_body("_nonzero", "any -> 0?", Body::Arrays(null_if_zero)),
    with_body(
        "_exact+ _exact- _exact* _exact/ _exact% _exactpmod _exactdiv",
        "",
        Body::FastPath(super::decimals::exact, exact),
    ),
    with_body(
        "_pmod",
        "",
        Body::Strict(row!(|r| match r.float(0) % r.float(1) {
            rest if rest < 0.0 => (rest + r.float(1)) % r.float(1),
            rest => rest,
        })),
    ),
];

fn signed(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature(if temporal::is_any_interval(&call.type_of(0)) { "any" } else { "numeric" })
}

/// Beside a decimal, an integer literal other than a tinyint counts with just its own digits.
pub(super) fn narrow_literals(call: &mut Call<'_>) -> Result<()> {
    for (index, other) in [(0, 1), (1, 0)] {
        if call.type_of(other).is_decimal()
            && call.type_of(index).bits().is_some_and(|bits| bits > 8)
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
    let is_temporal = |side: &SqlType| side.is_datetime() || temporal::is_any_interval(side);
    if call.args.iter().any(|arg| is_temporal(&arg.data_type)) {
        return temporal::arithmetic(call, symbol);
    }
    if symbol == "/" && call.type_of(0) == SqlType::Null {
        call.cast(0, &SqlType::Double)?;
    }
    for (index, other) in [(0, 1), (1, 0)] {
        if call.type_of(index) == SqlType::Null && call.type_of(other).is_numeric() {
            call.cast(index, &call.type_of(other))?;
        }
    }
    call.signature("numeric, numeric")?;
    narrow_literals(&mut call)?;
    let a = call.type_of(0);
    let b = call.type_of(1);
    let context = call.context;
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
        output = match context.is_on(&PRECISION_LOSS) {
            true => bounded(precision, scale),
            false => bounded_keeping_fraction(symbol, precision, scale),
        };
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

/// Past 38 digits the whole part gives way. A quotient shares the loss between both parts.
fn bounded_keeping_fraction(symbol: &str, precision: i32, scale: i32) -> SqlType {
    let places = scale.min(38);
    let excess = (precision - scale).min(38) + places - 38;
    let lost = if symbol == "/" && excess > 0 { excess / 2 + 1 } else { 0 };
    SqlType::decimal(precision, places - lost)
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
        _ if row.name() == "_exactdiv" => digits.map(|digits| digits as i64).into(),
        other => {
            let limit = 1_i128 << (other.bits().unwrap_or(64) - 1);
            digits
                .filter(|digits| (-limit..limit).contains(digits))
                .map(|digits| digits as i64)
                .into()
        }
    })
}
