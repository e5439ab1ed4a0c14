//! Decimal arithmetic on whole arrays, for as long as 128 bits hold every step.

use std::sync::Arc;

use datafusion::arrow::array::{Array, ArrayRef, AsArray, Decimal128Array};
use datafusion::arrow::buffer::NullBuffer;
use datafusion::arrow::compute::cast;
use datafusion::arrow::datatypes::{DataType, Decimal128Type, Float64Type};

use super::kernel::Spec;
use crate::SqlType;

/// What `arithmetic::exact` gives for each row, or `None` if that has to do the work.
pub(super) fn exact(spec: &Spec, args: &[ArrayRef]) -> Option<ArrayRef> {
    let SqlType::Decimal { precision, .. } = &spec.output else { return None };
    let [a, b] = args else { return None };
    let a = digits(a)?;
    let b = digits(b)?;
    let limit = power(i32::from(*precision))?;
    let a_scale = i32::from(a.scale());
    let b_scale = i32::from(b.scale());
    let scale = spec.output.scale();
    let results = match spec.name.strip_prefix("_exact")? {
        symbol @ ("+" | "-") => {
            let common = a_scale.max(b_scale);
            let sign = if symbol == "+" { 1 } else { -1 };
            let a_factor = power(common - a_scale)?;
            let b_factor = sign * power(common - b_scale)?;
            let (up, down) = factors(scale - common)?;
            each(&a, &b, limit, |a, b| {
                let sum = times(a, a_factor)?.checked_add(times(b, b_factor)?)?;
                rounded(times(sum, up)?, down)
            })
        }
        "*" => {
            let (up, down) = factors(scale - a_scale - b_scale)?;
            each(&a, &b, limit, |a, b| rounded(times(times(a, b)?, up)?, down))
        }
        "/" => {
            let (up, down) = factors(scale - a_scale + b_scale)?;
            each(&a, &b, limit, |a, b| rounded(times(a, up)?, times(b, down)?))
        }
        _ => None,
    };
    Some(Arc::new(results?.with_data_type(spec.output.to_arrow())))
}

/// The upper 64 bits of each decimal's digits.
pub(super) fn high_halves(args: &[ArrayRef]) -> crate::Result<ArrayRef> {
    let decimals = args[0].as_primitive::<Decimal128Type>();
    Ok(Arc::new(decimals.unary::<_, Float64Type>(|digits| (digits >> 64) as i64 as f64)))
}

fn digits(array: &ArrayRef) -> Option<Decimal128Array> {
    match array.data_type().is_integer() {
        true => digits(&cast(array, &DataType::Decimal128(20, 0)).ok()?),
        false => array.as_primitive_opt::<Decimal128Type>().cloned(),
    }
}

fn each(
    a: &Decimal128Array,
    b: &Decimal128Array,
    limit: i128,
    compute: impl Fn(i128, i128) -> Option<i128>,
) -> Option<Decimal128Array> {
    let nulls = NullBuffer::union(a.nulls(), b.nulls());
    let mut results = vec![0; a.len()];
    for (row, (&a, &b)) in a.values().iter().zip(b.values()).enumerate() {
        if nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)) {
            results[row] = compute(a, b).filter(|result| -limit < *result && *result < limit)?;
        }
    }
    Some(Decimal128Array::new(results.into(), nulls))
}

fn power(exponent: i32) -> Option<i128> {
    10_i128.checked_pow(exponent.try_into().ok()?)
}

/// What to multiply and to divide by, to move the point this many places to the right.
fn factors(places: i32) -> Option<(i128, i128)> {
    Some((power(places.max(0))?, power(-places.min(0))?))
}

fn times(a: i128, b: i128) -> Option<i128> {
    // Most numbers are small, and then need no check.
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

/// The quotient, with halves rounded away from zero.
fn rounded(dividend: i128, divisor: i128) -> Option<i128> {
    if divisor == 1 {
        return Some(dividend);
    }
    let quotient = dividend.checked_div(divisor)?;
    let is_half_or_more =
        (dividend - quotient * divisor).unsigned_abs() * 2 >= divisor.unsigned_abs();
    Some(quotient + i128::from(is_half_or_more) * dividend.signum() * divisor.signum())
}
