//! Numbers and values formatted for people.

use bigdecimal::{BigDecimal, RoundingMode};

use super::{Body, Function, Row, Value, strict, to_text, with_body};
use crate::error::{bail, unsupported};
use crate::text::{big, big_from_float};
use crate::{Result, SqlType};

pub(super) const TABLE: &[Function] = &[
    with_body("format_string printf", "string, any*", Body::Lenient(format_string)),
    strict("format_number", "numeric, int -> string?", |r| {
        // Java's DecimalFormat rounds the double's exact binary value, and its printf the printed one.
        let exact = if r.type_of(0).is_floating() {
            BigDecimal::try_from(r.float(0)).ok()
        } else {
            decimal(r.get(0), r.type_of(0))
        };
        let text = |places| match exact {
            Some(exact) => {
                let rounded = exact.abs().with_scale_round(places, RoundingMode::HalfEven);
                format!(
                    "{}{}",
                    if is_negative(r.get(0)) { "-" } else { "" },
                    grouped(&rounded.to_plain_string())
                )
            }
            None => crate::text::format_float(r.float(0)).replace("Infinity", "∞"),
        };
        Ok(Some(r.int(1)).filter(|places| (0..=1000).contains(places)).map(text).into())
    }),
];

/// Java keeps the sign of what rounds to zero.
fn is_negative(value: &Value) -> bool {
    match value {
        Value::Float(number) => number.is_sign_negative() && !number.is_nan(),
        exact => exact.digits() < 0,
    }
}

fn decimal(value: &Value, data_type: &SqlType) -> Option<BigDecimal> {
    if data_type.is_floating() {
        big_from_float(value.float())
    } else {
        Some(big(value.digits(), data_type.scale()))
    }
}

fn grouped(number: &str) -> String {
    let start = usize::from(number.starts_with('-'));
    let end = number.find('.').unwrap_or(number.len());
    let mut text = number.to_owned();
    (start + 1..end)
        .rev()
        .filter(|place| (end - place).is_multiple_of(3))
        .for_each(|place| text.insert(place, ','));
    text
}

/// Java's `String.format`.
fn format_string(row: &Row<'_>) -> Result<Value> {
    if row.get(0).is_null() {
        return Ok(Value::Null);
    }
    let specifier = row.compiled("", |_| {
        regex::Regex::new(r"%(?:(\d{1,4})\$)?([-+ 0,(#]*)(\d{1,6})?(?:\.(\d{1,4}))?(.?)")
            .map_err(|e| crate::SqlError::Analysis(e.to_string()))
    })?;
    let (template, mut result, mut copied, mut next) = (row.text(0), String::new(), 0, 1..);
    for found in specifier.captures_iter(template) {
        let number =
            |group| found.get(group).and_then(|digits| digits.as_str().parse::<usize>().ok());
        let (flags, conversion) = (&found[2], &found[5]);
        let mut text = match conversion {
            "%" => "%".into(),
            "n" => "\n".into(),
            _ => {
                match number(1).or_else(|| next.next()).filter(|&index| index > 0 && row.has(index))
                {
                    Some(index) => convert(row, index, conversion, flags, number(4))?,
                    None => bail!("the format '{template}' has no argument for {}", &found[0]),
                }
            }
        };
        let missing = number(3).unwrap_or(0).saturating_sub(text.chars().count());
        match flags {
            _ if flags.contains('-') => text += &" ".repeat(missing),
            _ if flags.contains('0') && text.contains(|c: char| c.is_ascii_hexdigit()) => text
                .insert_str(
                    usize::from(text.starts_with(['-', '+', ' ', '('])),
                    &"0".repeat(missing),
                ),
            _ => text.insert_str(0, &" ".repeat(missing)),
        }
        let whole = found.get(0).map_or(0..0, |whole| whole.range());
        result += &template[std::mem::replace(&mut copied, whole.end)..whole.start];
        result +=
            &if conversion.starts_with(char::is_uppercase) { text.to_uppercase() } else { text };
    }
    Ok((result + &template[copied..]).into())
}

fn convert(
    row: &Row<'_>,
    index: usize,
    conversion: &str,
    flags: &str,
    precision: Option<usize>,
) -> Result<String> {
    let (value, data_type) = (row.get(index), row.type_of(index));
    let plain = || to_text(value, data_type, row.zone(), "null");
    let unsigned = || value.int() as u64 & u64::MAX >> (64 - data_type.bits().unwrap_or(64));
    let (is_fraction, places) =
        (data_type.is_floating() || data_type.is_decimal(), precision.unwrap_or(6));
    let rounded = |exact: BigDecimal| {
        exact.with_scale_round(places as i64, RoundingMode::HalfUp).to_plain_string()
    };
    let digits = match conversion.to_lowercase().as_str() {
        "b" => return Ok((!matches!(value, Value::Null | Value::Bool(false))).to_string()),
        other if other == "s" || value.is_null() => {
            return Ok(plain().chars().take(precision.unwrap_or(usize::MAX)).collect());
        }
        "x" if data_type.is_integral() => return Ok(format!("{:x}", unsigned())),
        "o" if data_type.is_integral() => return Ok(format!("{:o}", unsigned())),
        "c" if data_type.is_integral() => {
            return Ok(char::from_u32(value.int() as u32).into_iter().collect());
        }
        "d" if data_type.is_integral() => plain(),
        "f" if is_fraction => decimal(value, data_type).map_or_else(plain, rounded),
        "e" if is_fraction => decimal(value, data_type).map_or_else(plain, |exact| {
            let exact = exact.with_precision_round(
                std::num::NonZeroU64::MIN.saturating_add(places as u64),
                RoundingMode::HalfUp,
            );
            let exponent = if exact == 0 {
                0
            } else {
                exact.digits() as i64 - exact.fractional_digit_count() - 1
            };
            format!("{}e{exponent:+03}", rounded(exact * big(1, exponent as i32)))
        }),
        "x" | "o" | "c" | "d" | "f" | "e" => {
            bail!("%{conversion} cannot format a value of type {data_type}")
        }
        _ => return unsupported(format!("the format %{conversion}")),
    };
    let lost_sign = is_fraction && is_negative(value) && !digits.starts_with('-');
    let digits = if lost_sign { format!("-{digits}") } else { digits };
    let digits = if flags.contains(',') { grouped(&digits) } else { digits };
    Ok(match digits.strip_prefix('-') {
        Some(magnitude) if flags.contains('(') => format!("({magnitude})"),
        Some(_) => digits,
        None => flags
            .chars()
            .find(|flag| "+ ".contains(*flag))
            .into_iter()
            .chain(digits.chars())
            .collect(),
    })
}
