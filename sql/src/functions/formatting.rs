//! Numbers and values formatted for people.

use std::num::NonZeroU64;

use bigdecimal::{BigDecimal, RoundingMode};

use super::{Body, Call, Function, Row, Value, ruled, to_text, with_body};
use crate::error::{bail, unsupported};
use crate::text::{NumberPattern, Picture, big, big_from_float, grouped};
use crate::{Result, SqlType};

pub(super) const TABLE: &[Function] = &[
    with_body("format_string printf", "string, any*", Body::Lenient(format_string)),
    ruled(
        "format_number",
        |call| match call.type_of(1) {
            SqlType::String => call.signature("numeric, string -> string?"),
            _ => call.signature("numeric, int -> string?"),
        },
        Body::Strict(|r| {
            let pattern = match (r.get(1), r.int(1)) {
                (Value::Text(text), _) => r.compiled(text, NumberPattern::new)?,
                (_, places @ 0..=1000) => NumberPattern::with_places(places as usize).into(),
                _ => return Ok(Value::Null),
            };
            Ok(Value::Text(match r.get(0) {
                Value::Float(number) => pattern.format_float(*number),
                exact => pattern.format_exact(&big(exact.digits(), r.type_of(0).scale())),
            }))
        }),
    ),
    ruled(
        "to_char to_varchar",
        pictured_type,
        Body::Strict(|r| {
            let picture = r.compiled(r.text(1), Picture::new)?;
            Ok(picture.format(r.get(0).digits(), r.type_of(0).scale()).into())
        }),
    ),
    ruled("to_number try_to_number", number_type, Body::Strict(to_number)),
];

/// Makes the argument at `index` a constant, and compiles it unless it is null.
fn constant_picture(call: &mut Call<'_>, index: usize) -> Result<Option<Picture>> {
    call.expect(index, "string")?;
    let text = call.constant(index)?;
    (!text.is_null()).then(|| Picture::new(text.text())).transpose()
}

fn pictured_type(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature("decimal, string")?;
    constant_picture(call, 1).map(|_| SqlType::String)
}

fn number_type(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature("string, string")?;
    call.nullable = Some(call.any_nullable() || call.name == "try_to_number");
    match constant_picture(call, 1)? {
        None => Ok(SqlType::decimal(10, 0)),
        Some(picture) => {
            picture.data_type().map_or_else(|| call.mismatch("a format of at most 38 digits"), Ok)
        }
    }
}

fn to_number(row: &Row<'_>) -> Result<Value> {
    let digits = row.compiled(row.text(1), Picture::new)?.parse(row.text(0));
    if digits.is_none() && row.name() == "to_number" {
        bail!(
            "'{}' does not match the number format '{}'; try_to_number gives null instead",
            row.text(0),
            row.text(1)
        );
    }
    Ok(digits.into())
}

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

/// Java's `String.format`.
fn format_string(row: &Row<'_>) -> Result<Value> {
    const SIGNS: [char; 4] = ['-', '+', ' ', '('];
    if row.get(0).is_null() {
        return Ok(Value::Null);
    }
    let specifier = row.compiled("", |_| {
        regex::Regex::new(r"%(?:(\d{1,4})\$)?([-+ 0,(#<]*)(\d{1,6})?(?:\.(\d{1,4}))?(.?)")
            .map_err(|e| crate::SqlError::Analysis(e.to_string()))
    })?;
    let template = row.text(0);
    let mut result = String::new();
    let mut copied = 0;
    let mut next = 1..;
    let mut used = None;
    for found in specifier.captures_iter(template) {
        let number =
            |group| found.get(group).and_then(|digits| digits.as_str().parse::<usize>().ok());
        let flags = &found[2];
        let conversion = &found[5];
        let mut text = match conversion {
            "%" => "%".into(),
            "n" => "\n".into(),
            _ => {
                if !flags.contains('<') {
                    used = number(1).or_else(|| next.next());
                }
                match used.filter(|&index| index > 0 && row.has(index)) {
                    Some(index) => convert(row, index, conversion, flags, number(4))?,
                    None => bail!("the format '{template}' has no argument for {}", &found[0]),
                }
            }
        };
        let missing = number(3).unwrap_or(0).saturating_sub(text.chars().count());
        match flags {
            _ if flags.contains('-') => text += &" ".repeat(missing),
            _ if flags.contains('0')
                && text.trim_start_matches(SIGNS).starts_with(|c: char| c.is_ascii_hexdigit()) =>
            {
                let start = if text.starts_with("0x") { 2 } else { text.starts_with(SIGNS).into() };
                text.insert_str(start, &"0".repeat(missing))
            }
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
    let value = row.get(index);
    let data_type = row.type_of(index);
    let plain = || to_text(value, data_type, row.zone(), "null");
    let unsigned = || value.int() as u64 & u64::MAX >> (64 - data_type.bits().unwrap_or(64));
    let is_fraction = data_type.is_floating() || data_type.is_decimal();
    let places = precision.unwrap_or(6);
    let prefix = |text| if flags.contains('#') { text } else { "" };
    let exact = || decimal(value, data_type);
    let digits = match conversion.to_lowercase().as_str() {
        "b" => return Ok((!matches!(value, Value::Null | Value::Bool(false))).to_string()),
        other if other == "s" || value.is_null() => {
            return Ok(plain().chars().take(precision.unwrap_or(usize::MAX)).collect());
        }
        "x" if data_type.is_integral() => return Ok(format!("{}{:x}", prefix("0x"), unsigned())),
        "o" if data_type.is_integral() => return Ok(format!("{}{:o}", prefix("0"), unsigned())),
        "c" if data_type.is_integral() => {
            return Ok(char::from_u32(value.int() as u32).into_iter().collect());
        }
        "d" if data_type.is_integral() => plain(),
        "f" if is_fraction => exact().map_or_else(plain, |exact| fixed(&exact, places)),
        "e" if is_fraction => exact().map_or_else(plain, |exact| scientific(&exact, places)),
        "g" if is_fraction => exact().map_or_else(plain, |exact| general(&exact, places.max(1))),
        "x" | "o" | "c" | "d" | "f" | "e" | "g" => {
            bail!("%{conversion} cannot format a value of type {data_type}")
        }
        _ => return unsupported(format!("the format %{conversion}")),
    };
    let lost_sign = is_fraction && is_negative(value) && !digits.starts_with('-');
    let digits = if lost_sign { format!("-{digits}") } else { digits };
    let digits = if flags.contains(',') { grouped(&digits, 3) } else { digits };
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

fn fixed(number: &BigDecimal, places: usize) -> String {
    number.with_scale_round(places as i64, RoundingMode::HalfUp).to_plain_string()
}

/// The power of ten of the first digit, after rounding to so many digits.
fn exponent(number: &BigDecimal, digits: usize) -> i64 {
    let digits = NonZeroU64::new(digits as u64).unwrap_or(NonZeroU64::MIN);
    let rounded = number.with_precision_round(digits, RoundingMode::HalfUp);
    if rounded == 0 { 0 } else { rounded.digits() as i64 - rounded.fractional_digit_count() - 1 }
}

fn scientific(number: &BigDecimal, places: usize) -> String {
    let exponent = exponent(number, places + 1);
    format!("{}e{exponent:+03}", fixed(&(number * big(1, exponent as i32)), places))
}

fn general(number: &BigDecimal, digits: usize) -> String {
    match exponent(number, digits) {
        power if (-4..digits as i64).contains(&power) => {
            fixed(number, (digits as i64 - 1 - power) as usize)
        }
        _ => scientific(number, digits - 1),
    }
}
