//! The pictures of `to_char` and `to_number`, such as `$9,990.00S`.

use std::sync::LazyLock;

use regex::Regex;

use super::dates::eat;
use super::{MOST_PATTERN_DIGITS, format_decimal};
use crate::error::bail;
use crate::{Result, SqlType};

static SHAPE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"^(MI)?(S)?(\$)?((?:[09]+(?:[,G][09]+)*)?)(?:[.D]([09]*))?(MI)?(S)?(PR)?$").ok()
});

/// The digits between two commas.
struct Group {
    size: usize,
    /// A group that starts with 0 is filled with zeros, and must be full when it is read.
    is_full: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    /// `MI`.
    Minus,
    /// `S`.
    Either,
}

/// A compiled picture.
pub(crate) struct Picture {
    leading: Vec<Sign>,
    has_dollar: bool,
    groups: Vec<Group>,
    /// The digits after the point, if there is one.
    places: Option<usize>,
    trailing: Vec<Sign>,
    /// `PR`: a negative number stands in angle brackets.
    has_brackets: bool,
}

impl Picture {
    pub fn new(picture: &str) -> Result<Self> {
        match Self::compile(&picture.to_uppercase()) {
            Some(compiled) => Ok(compiled),
            None => bail!(
                "'{picture}' is not a number format; one has, in this order, S or MI, $, the digits 0 and 9 with commas, a point and digits, and S, MI or PR"
            ),
        }
    }

    fn compile(picture: &str) -> Option<Self> {
        let parts = SHAPE.as_ref()?.captures(picture)?;
        let signs = |first: usize| -> Vec<Sign> {
            let minus = parts.get(first).map(|_| Sign::Minus);
            minus.into_iter().chain(parts.get(first + 1).map(|_| Sign::Either)).collect()
        };
        let groups = parts[4].split([',', 'G']).filter(|digits| !digits.is_empty());
        let compiled = Self {
            leading: signs(1),
            has_dollar: parts.get(3).is_some(),
            groups: groups
                .map(|digits| Group { size: digits.len(), is_full: digits.starts_with('0') })
                .collect(),
            places: parts.get(5).map(|digits| digits.len()),
            trailing: signs(6),
            has_brackets: parts.get(8).is_some(),
        };
        let repeats_sign = compiled.leading.iter().any(|sign| compiled.trailing.contains(sign));
        let digits = compiled.whole_digits() + compiled.scale();
        (!repeats_sign && (1..=MOST_PATTERN_DIGITS).contains(&digits)).then_some(compiled)
    }

    fn whole_digits(&self) -> usize {
        self.groups.iter().map(|group| group.size).sum()
    }

    fn scale(&self) -> usize {
        self.places.unwrap_or(0)
    }

    /// The type of what it reads, unless it has too many digits for one.
    pub fn data_type(&self) -> Option<SqlType> {
        let precision = self.whole_digits() + self.scale();
        (precision <= 38).then(|| SqlType::decimal(precision as i32, self.scale() as i32))
    }

    /// Nothing is rounded: a number with too many digits on either side is all `#`.
    pub fn format(&self, digits: i128, scale: i32) -> String {
        let is_negative = digits < 0;
        let (whole, fraction) = self.padded(&format_decimal(digits.abs(), scale));
        let mut text = String::from(if is_negative && self.has_brackets { "<" } else { "" });
        self.leading.iter().for_each(|sign| push_sign(&mut text, *sign, is_negative));
        if self.has_dollar {
            text.push('$');
        }
        let mut whole = whole.chars();
        for (index, group) in self.groups.iter().enumerate() {
            match index {
                0 => {}
                _ if text.ends_with(|c: char| c.is_ascii_digit()) => text.push(','),
                _ => push_space(&mut text),
            }
            for digit in whole.by_ref().take(group.size) {
                match digit {
                    ' ' if group.is_full => text.push('0'),
                    ' ' => push_space(&mut text),
                    digit => text.push(digit),
                }
            }
        }
        if self.places.is_some() {
            if text.ends_with(' ') {
                text.pop();
                text.push('0');
            }
            text.push(if fraction.is_empty() { ' ' } else { '.' });
            text += &fraction;
        }
        self.trailing.iter().for_each(|sign| push_sign(&mut text, *sign, is_negative));
        match (self.has_brackets, is_negative) {
            (true, true) => push_mark(&mut text, '>'),
            (true, false) => text += "  ",
            (false, _) => {}
        }
        text
    }

    /// The digits on each side of the point, as wide as the picture has them.
    fn padded(&self, number: &str) -> (String, String) {
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let whole = whole.trim_start_matches('0');
        let fraction = fraction.trim_end_matches('0');
        let width = self.whole_digits();
        let places = self.scale();
        if whole.len() > width || fraction.len() > places {
            return ("#".repeat(width), "#".repeat(places));
        }
        (format!("{whole:>width$}"), format!("{fraction:0<places$}"))
    }

    /// The digits of a decimal of [`Self::data_type`], or `None` unless all of `text` matches.
    pub fn parse(&self, mut text: &str) -> Option<i128> {
        let text = &mut text;
        let is_bracketed = self.has_brackets && eat(text, '<');
        let mut is_negative = is_bracketed ^ take_signs(text, &self.leading);
        if self.has_dollar && !eat(text, '$') {
            return None;
        }
        let whole = if self.groups.is_empty() { String::new() } else { take_digits(text) };
        let has_point = self.places.is_some() && eat(text, '.');
        let fraction = if has_point { take_digits(text) } else { String::new() };
        is_negative ^= take_signs(text, &self.trailing);
        let is_closed = !is_bracketed || eat(text, '>');
        let places = self.scale();
        let fits = self.fits_groups(&whole) && fraction.len() <= places;
        let whole = whole.replace(',', "");
        if !fits || !is_closed || !text.is_empty() || (whole.is_empty() && !has_point) {
            return None;
        }
        let digits: i128 = format!("0{whole}{fraction:0<places$}").parse().ok()?;
        Some(if is_negative { -digits } else { digits })
    }

    fn fits_groups(&self, whole: &str) -> bool {
        let mut given = whole.rsplit(',');
        let all_fit = self.groups.iter().rev().all(|group| {
            let size = given.next().map_or(0, str::len);
            size == group.size || (size < group.size && !group.is_full)
        });
        all_fit && (whole.is_empty() || given.next().is_none())
    }
}

/// Padding goes before a sign, so that the sign touches the number.
fn push_space(text: &mut String) {
    text.insert(text.trim_end_matches(['+', '-', '<']).len(), ' ');
}

/// A mark goes before padding, for the same reason.
fn push_mark(text: &mut String, mark: char) {
    text.insert(text.trim_end_matches(' ').len(), mark);
}

fn push_sign(text: &mut String, sign: Sign, is_negative: bool) {
    match sign {
        _ if is_negative => push_mark(text, '-'),
        Sign::Either => push_mark(text, '+'),
        Sign::Minus => text.push(' '),
    }
}

/// Whether the signs that `text` starts with make a number negative.
fn take_signs(text: &mut &str, signs: &[Sign]) -> bool {
    let mut is_negative = false;
    for sign in signs {
        if eat(text, '-') {
            is_negative = !is_negative;
        } else if *sign == Sign::Either {
            eat(text, '+');
        }
    }
    is_negative
}

/// The digits and commas that `text` starts with. White space among them does not count.
fn take_digits(text: &mut &str) -> String {
    let rest =
        text.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',' || c.is_whitespace());
    let taken = text[..text.len() - rest.len()].replace(char::is_whitespace, "");
    *text = rest;
    taken
}
