//! Mathematical functions.

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};

use super::{Body, Call, Function, Row, Typed, Value, rewrite, row, ruled, strict};
use crate::text::{big, big_from_float, parse_float, to_digits};
use crate::{Result, SqlType};

macro_rules! real {
    ($names:literal, $function:expr) => {
        strict($names, "double -> double?", row!(|r| $function(r.float(0))))
    };
}

/// Outside its domain a logarithm is null.
fn positive(x: f64) -> Option<f64> {
    (x > 0.0 || x.is_nan()).then_some(x)
}

pub(super) const TABLE: &[Function] = &[
    real!("sqrt", f64::sqrt),
    real!("cbrt", f64::cbrt),
    real!("exp", f64::exp),
    real!("expm1", f64::exp_m1),
    real!("sin", f64::sin),
    real!("cos", f64::cos),
    real!("tan", f64::tan),
    real!("asin", f64::asin),
    real!("acos", f64::acos),
    real!("atan", f64::atan),
    real!("sinh", f64::sinh),
    real!("cosh", f64::cosh),
    real!("tanh", f64::tanh),
    real!("asinh", f64::asinh),
    real!("acosh", f64::acosh),
    real!("atanh", f64::atanh),
    real!("cot", |x: f64| 1.0 / x.tan()),
    real!("sec", |x: f64| 1.0 / x.cos()),
    real!("csc", |x: f64| 1.0 / x.sin()),
    real!("degrees", f64::to_degrees),
    real!("radians", f64::to_radians),
    real!("rint", f64::round_ties_even),
    real!("sign signum", |x: f64| if x == 0.0 { x } else { x.signum() }),
    real!("ln", |x| positive(x).map(f64::ln)),
    real!("log10", |x| positive(x).map(f64::log10)),
    real!("log2", |x| positive(x).map(|x| x.ln() / std::f64::consts::LN_2)),
    real!("log1p", |x: f64| positive(x + 1.0).map(|_| x.ln_1p())),
    strict(
        "log",
        "double, double? -> double?",
        row!(|r| {
            let logs = [0, 1].map(|index| positive(r.float(index)).map(f64::ln));
            if r.has(1) { logs[1].zip(logs[0]).map(|(x, base)| x / base) } else { logs[0] }
        }),
    ),
    strict(
        "pow power",
        "double, double -> double",
        row!(|r| if r.float(1).is_nan() { f64::NAN } else { r.float(0).powf(r.float(1)) }),
    ),
    strict(
        "atan2",
        "double, double -> double",
        row!(|r| (r.float(0) + 0.0).atan2(r.float(1) + 0.0)),
    ),
    strict("hypot", "double, double -> double", row!(|r| r.float(0).hypot(r.float(1)))),
    rewrite("pi", |call| {
        call.arity(0..=0).and_then(|()| Typed::constant(std::f64::consts::PI, SqlType::Double))
    }),
    rewrite("e", |call| {
        call.arity(0..=0).and_then(|()| Typed::constant(std::f64::consts::E, SqlType::Double))
    }),
    strict(
        "factorial",
        "int -> bigint?",
        row!(|r| (0..=20).contains(&r.int(0)).then(|| (1..=r.int(0)).product::<i64>())),
    ),
    ruled("round bround", |call| rounded_type(call, "numeric, int=0"), Body::Strict(round)),
    ruled("floor ceil ceiling", whole_type, Body::Strict(round)),
    strict("bin", "bigint -> string", row!(|r| format!("{:b}", r.int(0)))),
    strict(
        "conv",
        "string, int, int -> string?",
        row!(|r| convert_base(r.text(0).trim(), r.int(1), r.int(2))),
    ),
    strict(
        "width_bucket",
        "double, double, double, bigint -> bigint?",
        row!(|r| {
            let (place, count) = ((r.float(0) - r.float(1)) / (r.float(2) - r.float(1)), r.int(3));
            let is_valid = count > 0
                && count < i64::MAX
                && !place.is_nan()
                && (r.float(2) - r.float(1)).is_normal();
            is_valid.then(|| ((place * count as f64).floor() as i64).clamp(-1, count) + 1)
        }),
    ),
];

fn rounded_type(call: &mut Call<'_>, signature: &str) -> Result<SqlType> {
    let input = call.signature(signature)?;
    let places = call.constant(1)?.int().clamp(-38, 38) as i32;
    call.nullable = Some(true);
    Ok(match input.digits().filter(|_| input.is_decimal()) {
        Some((precision, scale)) if places < 0 => {
            SqlType::decimal((precision - scale + 1).max(1 - places), 0)
        }
        Some((precision, scale)) => {
            SqlType::decimal(precision - scale + 1 + places.min(scale), places.min(scale))
        }
        None => input,
    })
}

fn whole_type(call: &mut Call<'_>) -> Result<SqlType> {
    let input = call.signature("numeric, int? -> 0?")?;
    if call.args.len() == 2 {
        let (precision, scale) =
            input.digits().unwrap_or(if input == SqlType::Float { (14, 7) } else { (30, 15) });
        call.cast(0, &SqlType::decimal(precision, scale))?;
        return rounded_type(call, "numeric, int");
    }
    Ok(match input {
        SqlType::Decimal { precision, scale: scale @ 1.. } => {
            SqlType::decimal(i32::from(precision) - i32::from(scale) + 1, 0)
        }
        SqlType::Decimal { .. } => input,
        _ => SqlType::Long,
    })
}

/// Rounds the decimal that a double prints as, so that 2.675 becomes 2.68.
fn round(row: &Row<'_>) -> Result<Value> {
    let mode = match row.name() {
        "round" => RoundingMode::HalfUp,
        "bround" => RoundingMode::HalfEven,
        "floor" => RoundingMode::Floor,
        _ => RoundingMode::Ceiling,
    };
    let (input, x) = (row.type_of(0), row.float(0));
    let rounded = |exact: BigDecimal| exact.with_scale_round(row.int(1).clamp(-400, 400), mode);
    Ok(match (input, row.output()) {
        (SqlType::Float | SqlType::Double, SqlType::Long) => {
            (if mode == RoundingMode::Floor { x.floor() } else { x.ceil() } as i64).into()
        }
        (SqlType::Float | SqlType::Double, _) => big_from_float(x)
            .and_then(|exact| parse_float(&rounded(exact).to_scientific_notation()))
            .unwrap_or(x)
            .into(),
        (_, SqlType::Decimal { .. }) => {
            to_digits(&rounded(big(row.get(0).digits(), input.scale())), row.output().scale())
                .into()
        }
        _ => rounded(big(row.get(0).digits(), 0)).to_i128().map(|whole| whole as i64).into(),
    })
}

/// Works on unsigned 64-bit numbers, unless the target base is negative.
fn convert_base(text: &str, from: i64, to: i64) -> Option<String> {
    let base = to.unsigned_abs();
    if text.is_empty() || !(2..=36).contains(&from) || !(2..=36).contains(&base) {
        return None;
    }
    let digits = text
        .strip_prefix('-')
        .unwrap_or(text)
        .chars()
        .map_while(|digit| digit.to_digit(from as u32));
    let magnitude = digits.fold(0_u64, |so_far, digit| {
        so_far.saturating_mul(from as u64).saturating_add(digit.into())
    });
    let number = if text.starts_with('-') { magnitude.wrapping_neg() } else { magnitude };
    let is_negative = to < 0 && (number as i64) < 0;
    let places = std::iter::successors(
        Some(if is_negative { number.wrapping_neg() } else { number }),
        |rest| Some(rest / base).filter(|&r| r > 0),
    );
    let reversed: Vec<_> = places
        .filter_map(|rest| char::from_digit((rest % base) as u32, 36))
        .chain(is_negative.then_some('-'))
        .collect();
    Some(reversed.iter().rev().collect::<String>().to_uppercase())
}
