//! What a setting is, and how its value is checked and read.

use std::time::Duration;

use super::Settings;
use crate::Result;
use crate::error::{bail, unsupported};
use crate::text::Zone;

/// More partitions than this are surely a mistake, and each would cost a task.
const MOST_PARTITIONS: usize = 100_000;

/// The values that a setting takes.
#[derive(Debug, Clone, Copy)]
pub(super) enum Kind {
    Text,
    Flag,
    Whole,
    Port,
    Partitions,
    Size,
    SizeAboveZero,
    /// A size, or `-1` for none.
    Threshold,
    Seconds,
    TimeZone,
    OneOf(&'static [&'static str]),
    /// Those of Spark's values that embr has.
    Supported(&'static [&'static str]),
}

/// What applies while a setting has not been set.
#[derive(Debug, Clone, Copy)]
pub(super) enum Fallback {
    Value(&'static str),
    /// It depends on the machine or the session, as these words say.
    Described(&'static str),
}

/// A setting's declaration.
#[derive(Debug)]
pub struct Setting {
    /// Its name.
    pub key: &'static str,
    pub(super) kind: Kind,
    pub(super) default: Fallback,
    /// What it does, as the manual says it.
    pub description: &'static str,
}

impl Setting {
    /// Its default, if that is a fixed value.
    pub fn default(&self) -> Option<&'static str> {
        if let Fallback::Value(value) = self.default { Some(value) } else { None }
    }

    /// Its default, as the manual says it.
    pub fn default_in_words(&self) -> String {
        match self.default {
            Fallback::Value(value) => format!("`{value}`"),
            Fallback::Described(words) => words.into(),
        }
    }

    /// Its value, if it has been set.
    pub fn given(&self, settings: &Settings) -> Option<String> {
        settings.get(self.key).cloned()
    }

    /// Its value, or else its default.
    pub fn text<'a>(&self, settings: &'a Settings) -> Option<&'a str> {
        settings.get(self.key).map(String::as_str).or(self.default())
    }

    /// Whether its value is this one, in any case.
    pub fn is(&self, value: &str, settings: &Settings) -> bool {
        self.text(settings).is_some_and(|text| text.trim().eq_ignore_ascii_case(value))
    }

    /// The value of a flag.
    pub fn is_on(&self, settings: &Settings) -> bool {
        self.is("true", settings)
    }

    /// The value of a port or a count.
    pub fn number<T: std::str::FromStr>(&self, settings: &Settings) -> Option<T> {
        self.text(settings)?.trim().parse().ok()
    }

    /// The value of a size. A threshold of `-1` has none.
    pub fn bytes(&self, settings: &Settings) -> Option<usize> {
        parse_bytes(self.text(settings)?)
    }

    /// The value of a time, which is zero if there is none.
    pub fn duration(&self, settings: &Settings) -> Duration {
        self.text(settings).and_then(parse_seconds).unwrap_or_default()
    }
}

impl Kind {
    /// The value to keep for `key`, unless it is not of this kind.
    pub(super) fn checked(self, key: &str, given: &str) -> Result<String> {
        let value = given.trim();
        let is_among = |all: &[&str]| all.iter().any(|known| known.eq_ignore_ascii_case(value));
        let is_partitions = |count: usize| (1..=MOST_PARTITIONS).contains(&count);
        let wanted = match self {
            Self::Text => return Ok(given.into()),
            Self::Flag if is_among(&["true", "false"]) => return Ok(value.to_ascii_lowercase()),
            Self::Flag => "true or false".into(),
            Self::Whole if value.parse::<i64>().is_err() => "a whole number".into(),
            Self::Port if value.parse::<u16>().is_err() => "a port".into(),
            Self::Partitions if !value.parse().is_ok_and(is_partitions) => {
                format!("from 1 to {MOST_PARTITIONS}")
            }
            Self::Size if parse_bytes(value).is_none() => "a size such as 2g".into(),
            Self::SizeAboveZero if parse_bytes(value).is_none_or(|size| size == 0) => {
                "a size such as 128m".into()
            }
            Self::Threshold if !value.starts_with("-1") && parse_bytes(value).is_none() => {
                "a size such as 10m, or -1".into()
            }
            Self::Seconds if parse_seconds(value).is_none() => "a number of seconds".into(),
            Self::TimeZone => return Zone::new(value).map(|_| value.into()),
            Self::OneOf(values) if !is_among(values) => values.join(" or "),
            Self::Supported(values) if !is_among(values) => {
                return unsupported(format!("{key}={value}"));
            }
            _ => return Ok(value.into()),
        };
        bail!("{key} must be {wanted}, not '{value}'")
    }
}

fn parse_seconds(text: &str) -> Option<Duration> {
    Duration::try_from_secs_f64(text.trim().parse().ok()?).ok()
}

/// Reads a size as Spark writes it: `512m`, `4G`, `10MB` or plain bytes. Units are powers of 1024.
pub fn parse_bytes(text: &str) -> Option<usize> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].trim_end_matches('b').trim_end_matches('i');
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == unit)?;
    let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0)?;
    Some((number * 1024_f64.powi(power as i32)) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_sizes() {
        for (text, bytes) in
            [("7", 7), ("10MB", 10 << 20), ("1.5g", 3 << 29), ("2 KiB", 2048), ("9b", 9)]
        {
            assert_eq!(parse_bytes(text), Some(bytes), "{text}");
        }
        for text in ["", "g", "-1g", "4x", "lots"] {
            assert_eq!(parse_bytes(text), None, "{text}");
        }
    }

    #[test]
    fn a_value_of_another_kind_is_refused_with_what_is_wanted() {
        let refusals = [
            (Kind::Flag, "yes", "k must be true or false, not 'yes'"),
            (Kind::Port, "70000", "k must be a port, not '70000'"),
            (Kind::Partitions, "0", "k must be from 1 to 100000, not '0'"),
            (Kind::SizeAboveZero, "0m", "k must be a size such as 128m, not '0m'"),
            (Kind::Threshold, "-2", "k must be a size such as 10m, or -1, not '-2'"),
            (Kind::OneOf(&["fail", "skip"]), "ignore", "k must be fail or skip, not 'ignore'"),
            (Kind::Supported(&["ANSI"]), "STRICT", "k=STRICT is not supported"),
        ];
        for (kind, value, message) in refusals {
            assert_eq!(kind.checked("k", value).unwrap_err().to_string(), message);
        }
        assert_eq!(Kind::Flag.checked("k", " TRUE").unwrap(), "true");
    }
}
