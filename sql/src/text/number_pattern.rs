//! The patterns of Java's `DecimalFormat`, such as `$#,##0.00;(#)`.

use std::num::NonZeroU64;

use bigdecimal::{BigDecimal, RoundingMode, Zero};

use super::{MOST_PATTERN_DIGITS, grouped};
use crate::Result;
use crate::error::bail;

/// The text before and after the digits.
#[derive(Default, PartialEq)]
struct Affixes {
    prefix: String,
    suffix: String,
}

/// One side of the semicolon.
#[derive(Default)]
struct Subpattern {
    affixes: Affixes,
    digits: String,
    /// 100 for a percentage, or 1000 for per mille.
    factor: Option<u32>,
}

/// A compiled pattern.
#[derive(Default)]
pub(crate) struct NumberPattern {
    positive: Affixes,
    /// Without these, a minus goes before the positive form.
    negative: Option<Affixes>,
    factor: Option<u32>,
    /// The digits between commas, or 0 for no commas.
    group: usize,
    least_whole: usize,
    /// It matters only with an exponent.
    most_whole: usize,
    least_places: usize,
    most_places: usize,
    always_has_point: bool,
    exponent_digits: Option<usize>,
}

impl NumberPattern {
    pub fn with_places(places: usize) -> Self {
        Self {
            group: 3,
            least_whole: 1,
            least_places: places,
            most_places: places,
            ..Self::default()
        }
    }

    pub fn new(pattern: &str) -> Result<Self> {
        if pattern.is_empty() {
            return Ok(Self::with_places(0));
        }
        match Self::compile(pattern) {
            Some(compiled) => Ok(compiled),
            None => bail!("'{pattern}' is not a number pattern, such as '#,##0.00'"),
        }
    }

    fn compile(pattern: &str) -> Option<Self> {
        let mut characters = pattern.chars().peekable();
        let positive = subpattern(&mut characters)?;
        let negative = match characters.peek() {
            Some(_) => Some(subpattern(&mut characters)?.affixes),
            None => None,
        };
        let (mantissa, exponent) = match positive.digits.split_once('E') {
            Some((mantissa, zeros)) => (mantissa, Some(zeros)),
            None => (positive.digits.as_str(), None),
        };
        let (whole, places) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let has_point = mantissa.contains('.');
        let symbols = mantissa.replace([',', '.'], "");
        let is_valid = positive.digits.len() <= MOST_PATTERN_DIGITS
            && !symbols.trim_matches('#').contains('#')
            && !places.contains([',', '.'])
            && !whole.ends_with(',')
            && exponent.is_none_or(|zeros| !zeros.is_empty() && zeros.bytes().all(|b| b == b'0'));
        // Java gives a pattern with a point and no zero one, next to the point.
        let needs_zero = has_point && !symbols.is_empty() && !symbols.contains('0');
        let most_whole = whole.replace(',', "").len();
        let least_whole = whole.matches('0').count();
        is_valid.then(|| Self {
            negative: negative.filter(|affixes| *affixes != positive.affixes),
            factor: positive.factor,
            group: whole.rsplit_once(',').map_or(0, |(_, last)| last.len()),
            least_whole: least_whole + usize::from(needs_zero && !whole.is_empty()),
            most_whole,
            least_places: places.matches('0').count() + usize::from(needs_zero && whole.is_empty()),
            most_places: places.len(),
            always_has_point: has_point && (whole.is_empty() || places.is_empty()),
            exponent_digits: exponent.map(str::len),
            positive: Affixes {
                prefix: positive.affixes.prefix.clone(),
                suffix: positive.affixes.suffix.clone(),
            },
        })
    }

    /// `DecimalFormat` rounds a double's exact binary value, where printf rounds the printed one.
    pub fn format_float(&self, number: f64) -> String {
        if number.is_nan() {
            return "NaN".into();
        }
        let scaled = BigDecimal::try_from(number.abs() * f64::from(self.factor.unwrap_or(1)));
        let digits = scaled.map_or("∞".into(), |exact| self.digits(&exact));
        self.with_affixes(&digits, number.is_sign_negative())
    }

    pub fn format_exact(&self, number: &BigDecimal) -> String {
        let digits = self.digits(&(number.abs() * self.factor.unwrap_or(1)));
        self.with_affixes(&digits, *number < BigDecimal::zero())
    }

    fn with_affixes(&self, digits: &str, is_negative: bool) -> String {
        let (minus, affixes) = match &self.negative {
            _ if !is_negative => ("", &self.positive),
            Some(negative) => ("", negative),
            None => ("-", &self.positive),
        };
        format!("{minus}{}{digits}{}", affixes.prefix, affixes.suffix)
    }

    fn digits(&self, number: &BigDecimal) -> String {
        if let Some(width) = self.exponent_digits {
            return self.scientific(number, width);
        }
        let rounded = number.with_scale_round(self.most_places as i64, RoundingMode::HalfEven);
        let text = rounded.to_plain_string();
        let (whole, places) = text.split_once('.').unwrap_or((&text, ""));
        let whole = format!("{:0>1$}", whole.trim_start_matches('0'), self.least_whole);
        let places = format!("{:0<1$}", places.trim_end_matches('0'), self.least_places);
        let whole = if places.is_empty() { format!("{whole:0>1}") } else { whole };
        self.with_point(&grouped(&whole, self.group), &places)
    }

    fn with_point(&self, whole: &str, places: &str) -> String {
        let point = if self.always_has_point || !places.is_empty() { "." } else { "" };
        format!("{whole}{point}{places}")
    }

    /// With optional digits before the point, the exponent is a multiple of their number.
    fn scientific(&self, number: &BigDecimal, width: usize) -> String {
        let significant = NonZeroU64::new((self.most_whole + self.most_places) as u64);
        let rounded = number
            .with_precision_round(significant.unwrap_or(NonZeroU64::MIN), RoundingMode::HalfEven)
            .normalized();
        let (digits, scale) = rounded.as_bigint_and_exponent();
        let digits = digits.to_string();
        let magnitude = digits.len() as i64 - scale;
        let is_engineering = self.most_whole > self.least_whole.max(1);
        let whole_count = match is_engineering {
            true if number.is_zero() => 1,
            true => (magnitude - 1).rem_euclid(self.most_whole as i64) as usize + 1,
            false => self.least_whole,
        };
        let exponent = if number.is_zero() { 0 } else { magnitude - whole_count as i64 };
        let least = (self.least_whole + self.least_places).max(whole_count);
        let digits = format!("{digits:0<least$}");
        let (whole, places) = digits.split_at(whole_count);
        let sign = if exponent < 0 { "-" } else { "" };
        format!("{}E{sign}{:0width$}", self.with_point(whole, places), exponent.abs())
    }
}

/// Takes the characters up to a semicolon or the end.
fn subpattern(characters: &mut std::iter::Peekable<std::str::Chars<'_>>) -> Option<Subpattern> {
    let mut found = Subpattern::default();
    let mut is_quoted = false;
    while let Some(character) = characters.next() {
        let in_digits = !found.digits.is_empty() && found.affixes.suffix.is_empty();
        let shown = match character {
            '\'' if characters.next_if_eq(&'\'').is_some() => "'".into(),
            '\'' => {
                is_quoted = !is_quoted;
                continue;
            }
            _ if is_quoted => character.to_string(),
            ';' => break,
            _ if "#0,.".contains(character) || (character == 'E' && in_digits) => {
                found.digits.push(character);
                continue;
            }
            '%' | '‰' => {
                if found.factor.replace(if character == '%' { 100 } else { 1000 }).is_some() {
                    return None;
                }
                character.to_string()
            }
            '¤' if characters.next_if_eq(&'¤').is_some() => "USD".into(),
            '¤' => "$".into(),
            _ => character.to_string(),
        };
        let affixes = &mut found.affixes;
        let affix = if found.digits.is_empty() { &mut affixes.prefix } else { &mut affixes.suffix };
        affix.push_str(&shown);
    }
    (!is_quoted).then_some(found)
}
