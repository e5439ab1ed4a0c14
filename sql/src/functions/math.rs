//! Mathematical functions.

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};

use super::{Body, Call, Function, Row, Typed, Value, common_type, rewrite, row, ruled, strict};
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
    ruled(
        "sign signum",
        |call| intervals_as_amounts(call, 1).and_then(|()| call.signature("double -> double?")),
        Body::Strict(row!(|r| if r.float(0) == 0.0 { r.float(0) } else { r.float(0).signum() })),
    ),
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
        // C takes a power of 1 for 1 whatever the exponent, and Java does not.
        row!(|r| match r.float(0).abs() == 1.0 && !r.float(1).is_finite() {
            true => f64::NAN,
            false => r.float(0).powf(r.float(1)),
        }),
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
    ruled(
        "width_bucket",
        |call| {
            intervals_as_amounts(call, 3)?;
            call.signature("double, double, double, bigint -> bigint?")
        },
        Body::Strict(row!(|r| bucket(r.float(0), r.float(1), r.float(2), r.int(3)))),
    ),
];

/// If the first `count` arguments are intervals of one kind, they count as numbers.
fn intervals_as_amounts(call: &mut Call<'_>, count: usize) -> Result<()> {
    let common = common_type(call.args.iter().take(count).map(|arg| &arg.data_type));
    if common.is_some_and(|common| common.is_interval()) {
        for arg in call.args.iter_mut().take(count) {
            *arg = call.context.call("_amount", [arg.clone()])?.named(&arg.name);
        }
    }
    Ok(())
}

/// The buckets run from `start` to `end`, downwards if need be. 0 is before them all.
fn bucket(value: f64, start: f64, end: f64, count: i64) -> Option<i64> {
    let has_range = start.is_finite() && end.is_finite() && start != end;
    if !has_range || value.is_nan() || !(1..i64::MAX).contains(&count) {
        return None;
    }
    let [value, start, end] = [value, start, end].map(|x| if start < end { x } else { -x });
    Some(match value {
        _ if value < start => 0,
        _ if value >= end => count + 1,
        _ => ((count as f64 * (value - start) / (end - start)) as i64).saturating_add(1),
    })
}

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
    if call.args.len() == 2 {
        return rounded_type(call, "decimal, int");
    }
    let input = call.signature("numeric, int? -> 0?")?;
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
    let input = row.type_of(0);
    let x = row.float(0);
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
    let has_minus = text.starts_with('-');
    let is_huge = magnitude > i64::MAX as u64;
    let is_negative = to < 0 && (has_minus || is_huge);
    let number = match (to < 0, has_minus, is_huge) {
        (false, true, true) => u64::MAX,
        (false, true, false) | (true, _, true) => magnitude.wrapping_neg(),
        _ => magnitude,
    };
    let places = std::iter::successors(Some(number), |rest| Some(rest / base).filter(|&r| r > 0));
    let reversed: Vec<_> = places
        .filter_map(|rest| char::from_digit((rest % base) as u32, 36))
        .chain(is_negative.then_some('-'))
        .collect();
    Some(reversed.iter().rev().collect::<String>().to_uppercase())
}
