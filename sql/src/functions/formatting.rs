//! Numbers and values formatted for people.

use bigdecimal::{BigDecimal, RoundingMode};

use super::{Body, Function, Row, Value, ruled, to_text, with_body};
use crate::error::{bail, unsupported};
use crate::text::{big, big_from_float};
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
            Ok(pattern.format(r.get(0), r.type_of(0)).into())
        }),
    ),
];

/// A pattern of Java's `DecimalFormat`, such as `$#,##0.00`.
#[derive(Default)]
struct NumberPattern {
    prefix: String,
    suffix: String,
    /// The digits between commas, or 0 for no commas.
    group: usize,
    least_whole: usize,
    least_places: usize,
    most_places: usize,
}

impl NumberPattern {
    fn with_places(places: usize) -> Self {
        let (least_places, most_places) = (places, places);
        Self { group: 3, least_whole: 1, least_places, most_places, ..Self::default() }
    }

    fn new(pattern: &str) -> Result<Self> {
        if pattern.is_empty() {
            return Ok(Self::with_places(0));
        }
        let parts = regex::Regex::new(r"^([^#0,.;'E‰¤]*)([#,]*[0,]*)(?:\.(0*#*))?([^#0,.;'E‰¤]*)$")
            .ok()
            .and_then(|shape| shape.captures(pattern))
            .filter(|parts| parts.get(3).is_none_or(|places| !places.is_empty()));
        let Some(parts) = parts else {
            return unsupported(format!("the number pattern '{pattern}'"));
        };
        let (whole, places) = (&parts[2], parts.get(3).map_or("", |places| places.as_str()));
        // Java gives a pattern without zeros one, next to the point.
        let needs_zero = !pattern.contains('0') && !places.is_empty();
        Ok(Self {
            prefix: parts[1].into(),
            suffix: parts[4].into(),
            group: whole.rsplit_once(',').map_or(0, |(_, last)| last.len()),
            least_whole: whole.matches('0').count() + usize::from(needs_zero && !whole.is_empty()),
            least_places: places.matches('0').count() + usize::from(needs_zero && whole.is_empty()),
            most_places: places.len(),
        })
    }

    fn format(&self, value: &Value, data_type: &SqlType) -> String {
        let Self { prefix, suffix, .. } = self;
        let factor = if prefix.contains('%') || suffix.contains('%') { 100 } else { 1 };
        // DecimalFormat rounds a double's exact binary value, and printf the printed one.
        let exact = match value {
            Value::Float(number) if number.is_nan() => return "NaN".into(),
            Value::Float(number) => BigDecimal::try_from(number * f64::from(factor)).ok(),
            _ => Some(big(value.digits(), data_type.scale()) * factor),
        };
        let digits = exact.map_or("∞".into(), |exact| self.digits(&exact.abs()));
        format!("{}{prefix}{digits}{suffix}", if is_negative(value) { "-" } else { "" })
    }

    fn digits(&self, number: &BigDecimal) -> String {
        let rounded = number.with_scale_round(self.most_places as i64, RoundingMode::HalfEven);
        let text = rounded.to_plain_string();
        let (whole, places) = text.split_once('.').unwrap_or((&text, ""));
        let whole = format!("{:0>1$}", whole.trim_start_matches('0'), self.least_whole);
        let places = format!("{:0<1$}", places.trim_end_matches('0'), self.least_places);
        match (grouped(&whole, self.group), places.is_empty()) {
            (whole, true) => format!("{whole:0>1}"),
            (whole, false) => format!("{whole}.{places}"),
        }
    }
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

fn grouped(number: &str, size: usize) -> String {
    let start = usize::from(number.starts_with('-'));
    let end = number.find('.').unwrap_or(number.len());
    let mut text = number.to_owned();
    (start + 1..end)
        .rev()
        .filter(|place| (end - place).is_multiple_of(size))
        .for_each(|place| text.insert(place, ','));
    text
}

/// Java's `String.format`.
fn format_string(row: &Row<'_>) -> Result<Value> {
    const SIGNS: [char; 4] = ['-', '+', ' ', '('];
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
            _ if flags.contains('0')
                && text.trim_start_matches(SIGNS).starts_with(|c: char| c.is_ascii_hexdigit()) =>
            {
                text.insert_str(usize::from(text.starts_with(SIGNS)), &"0".repeat(missing))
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
