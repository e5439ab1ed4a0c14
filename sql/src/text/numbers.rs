//! Numbers as Java reads and writes them.

use std::fmt::LowerExp;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};

use super::trim_controls;

/// Far more than any number has, and far less than the widths at which Rust's formatting panics.
pub(super) const MOST_PATTERN_DIGITS: usize = 1000;

/// Java's `Double.toString`: plain from 0.001 to below ten million, and else like `1.0E7`.
pub(crate) fn format_float<F: LowerExp + std::fmt::Display + Into<f64> + Copy>(
    number: F,
) -> String {
    let value: f64 = number.into();
    let with_point =
        |digits: &str| if digits.contains('.') { digits.to_owned() } else { format!("{digits}.0") };
    if value.is_nan() {
        "NaN".into()
    } else if value.is_infinite() {
        if value > 0.0 { "Infinity" } else { "-Infinity" }.into()
    } else if value == 0.0 || (1e-3..1e7).contains(&value.abs()) {
        with_point(&number.to_string())
    } else if let Some(whole) = whole_digits(value, size_of::<F>()) {
        let digits = whole.to_string();
        let (first, rest) = digits.split_at(1);
        let sign = if value < 0.0 { "-" } else { "" };
        format!("{sign}{first}.{:0<1}E{}", rest.trim_end_matches('0'), rest.len())
    } else {
        // Java's shortest form has two digits, which shows in 4.9E-324.
        let text = Some(format!("{number:e}")).filter(|text| text.contains('.'));
        let text = text.unwrap_or_else(|| format!("{number:.1e}"));
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        format!("{}E{exponent}", with_point(digits))
    }
}

/// The Javas that run Spark 3.5 print a whole number below 2^63 with all the digits that its bits
/// support, which can be more than the shortest form has.
fn whole_digits(number: f64, bytes: usize) -> Option<u64> {
    if number.fract() != 0.0 || !(1.0..i64::MAX as f64).contains(&number.abs()) {
        return None;
    }
    let whole = number.abs() as u64;
    let precision = if bytes == 4 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
    let unit = 10_u64.pow((1_u64 << whole.ilog2().saturating_sub(precision + 1)).ilog10());
    Some((whole + unit / 2) / unit * unit)
}

pub(crate) fn parse_float<F: std::str::FromStr>(text: &str) -> Option<F> {
    let text = trim_controls(text);
    if text.get(1..).is_some_and(|rest| rest.eq_ignore_ascii_case("nan") && rest != "NaN") {
        return None;
    }
    let bare = text
        .strip_suffix(['d', 'D', 'f', 'F'])
        .filter(|rest| rest.ends_with(|c: char| c.is_ascii_digit() || c == '.'));
    bare.unwrap_or(text).parse().ok()
}

/// A whole number. With `allow_fraction`, digits after a point are cut off.
pub(crate) fn parse_integer(text: &str, allow_fraction: bool) -> Option<i64> {
    match trim_controls(text).split_once('.') {
        None => trim_controls(text).parse().ok(),
        Some((_, fraction))
            if !allow_fraction || !fraction.bytes().all(|byte| byte.is_ascii_digit()) =>
        {
            None
        }
        Some(("" | "+" | "-", _)) => Some(0),
        Some((whole, _)) => whole.parse().ok(),
    }
}

pub(crate) fn parse_boolean(text: &str) -> Option<bool> {
    match trim_controls(text).to_ascii_lowercase().as_str() {
        "t" | "true" | "y" | "yes" | "1" => Some(true),
        "f" | "false" | "n" | "no" | "0" => Some(false),
        _ => None,
    }
}

/// The digits of a decimal at `scale`, rounded half up, if they fit `precision`.
pub fn parse_decimal(text: &str, precision: u8, scale: i8) -> Option<i128> {
    let number: BigDecimal =
        Some(trim_controls(text)).filter(|text| !text.contains('_'))?.parse().ok()?;
    to_digits(&number, scale.into()).filter(|digits| fits(*digits, precision))
}

pub(crate) fn fits(digits: i128, precision: u8) -> bool {
    digits.unsigned_abs() < 10_u128.pow(precision.into())
}

pub(crate) fn big(digits: i128, scale: i32) -> BigDecimal {
    BigDecimal::new(BigInt::from(digits), scale.into())
}

/// The decimal that a finite double prints as.
pub(crate) fn big_from_float(number: f64) -> Option<BigDecimal> {
    match whole_digits(number, size_of::<f64>()) {
        Some(whole) => Some(big(i128::from(whole) * number.signum() as i128, 0)),
        None => format!("{number:e}").parse().ok(),
    }
}

pub(crate) fn to_digits(number: &BigDecimal, scale: i32) -> Option<i128> {
    // Rescaling 1e999999999 would fill the memory.
    match number.digits() as i64 - number.fractional_digit_count() {
        ..-40 => Some(0),
        _ if *number == 0 => Some(0),
        41.. => None,
        _ => number
            .with_scale_round(scale.into(), RoundingMode::HalfUp)
            .into_bigint_and_exponent()
            .0
            .to_i128(),
    }
}

pub(crate) fn decimal_to_float(digits: i128, scale: i32) -> f64 {
    if digits.unsigned_abs() <= 1 << 53 && scale <= 22 {
        return digits as f64 / 10_i128.pow(scale as u32) as f64;
    }
    format!("{digits}e-{scale}").parse().unwrap_or(f64::NAN)
}

pub(crate) fn format_decimal(digits: i128, scale: i32) -> String {
    let scale = scale as usize;
    let all = format!("{:01$}", digits.unsigned_abs(), scale + 1);
    let (whole, fraction) = all.split_at(all.len() - scale);
    format!(
        "{}{whole}{}{fraction}",
        if digits < 0 { "-" } else { "" },
        if scale > 0 { "." } else { "" }
    )
}

/// Java's `BigDecimal.toString`: like `1.2E-7` below a millionth, and so `0E-18` for a zero.
pub(crate) fn format_decimal_as_java(digits: i128, scale: i32) -> String {
    let places = digits.unsigned_abs().checked_ilog10().unwrap_or(0) as i32;
    match places - scale {
        exponent @ ..-6 => format!("{}E{exponent}", format_decimal(digits, places)),
        _ => format_decimal(digits, scale),
    }
}

/// Puts a comma after every `size` digits before the point.
pub(crate) fn grouped(number: &str, size: usize) -> String {
    let start = usize::from(number.starts_with('-'));
    let end = number.find('.').unwrap_or(number.len());
    let mut text = number.to_owned();
    (start + 1..end)
        .rev()
        .filter(|place| (end - place).is_multiple_of(size))
        .for_each(|place| text.insert(place, ','));
    text
}
