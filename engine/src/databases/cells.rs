//! Reads a database's text for a value, where that is not what a cast would read.

use std::borrow::Cow;

use datafusion::arrow::array::Date32Builder;
use serde::{Deserialize, Serialize};

use super::Dialect;
use crate::sources::columns::{Column, Values};

/// Spark's values for PostgreSQL's infinite timestamps, which serve for its dates too.
const LAST_TIME: &str = "9999-12-31 23:59:59.999+00";
const FIRST_TIME: &str = "0001-01-01 00:00:00+00";
/// As days, a larger number is after the year 4700, and more likely a Julian day or `20240131`.
const MOST_DAYS: f64 = 1e6;
/// 31 December 9999, which often stands for "no end".
pub(super) const LAST_DAY: i32 = 2_932_896;
/// As seconds, a larger number is after the year 5000. As milliseconds, a smaller one is near 1970.
const MOST_SECONDS: f64 = 1e11;
/// The Julian days from 1800 to 2100. As seconds they would all be in two days of January 1970.
const JULIAN_DAYS: std::ops::Range<f64> = 2_378_496.0..2_488_070.0;

/// What MySQL's `0000-00-00` is read as.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum ZeroDate {
    #[default]
    Null,
    Error,
    /// The first day of the year 1.
    Rounded,
}

/// The parameters of a URL that change what values mean.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Conventions {
    pub zero_date: ZeroDate,
    /// The zone of the server's clock readings, unless it is the session's.
    pub zone: Option<String>,
    /// Whether `TINYINT(1)` is a number, and not a flag.
    pub has_tiny_numbers: bool,
}

pub(super) struct Cells {
    pub dialect: Dialect,
    pub zero_date: ZeroDate,
    pub zone: embr_sql::text::Zone,
    pub values: Values,
}

impl Cells {
    /// Appends a value, and gives whether it fits.
    pub fn push(&self, column: &mut Column, cell: Option<&[u8]>) -> bool {
        match (&mut *column, cell) {
            (Column::Binary(builder), Some(hex))
                if self.dialect == Dialect::Postgres && hex.starts_with(b"\\x") =>
            {
                let digit = |byte: u8| char::from(byte).to_digit(16).unwrap_or(0) as u8;
                let bytes =
                    hex[2..].chunks_exact(2).map(|pair| digit(pair[0]) << 4 | digit(pair[1]));
                builder.append_value(bytes.collect::<Vec<_>>());
            }
            (Column::Binary(builder), _) => builder.append_option(cell),
            (Column::Boolean(builder), Some(b"f" | b"\0")) => builder.append_value(false),
            (Column::Boolean(builder), Some(b"t" | b"\x01")) => builder.append_value(true),
            (_, None) => return column.push(None, &self.values),
            (_, Some(bytes)) => {
                return std::str::from_utf8(bytes).is_ok_and(|text| self.push_text(column, text));
            }
        }
        true
    }

    fn push_text(&self, column: &mut Column, text: &str) -> bool {
        let number = || text.parse::<f64>().ok().filter(|_| self.dialect == Dialect::Sqlite);
        match column {
            Column::Boolean(builder) if let Ok(number) = text.parse::<i64>() => {
                builder.append_value(number != 0)
            }
            Column::Date(builder) if let Some(number) = number() => {
                return self.push_days(builder, number);
            }
            Column::Timestamp(builder) | Column::TimestampNtz(builder)
                if let Some(number) = number() =>
            {
                let Some(micros) = epoch_micros(number) else { return false };
                builder.append_value(micros)
            }
            Column::Date(_) | Column::Timestamp(_) | Column::TimestampNtz(_) => {
                return column.push(self.time_text(text).as_deref(), &self.values);
            }
            _ => return column.push(Some(text), &self.values),
        }
        true
    }

    /// RSQLite stores days since 1970, and JDBC the milliseconds of a local midnight.
    fn push_days(&self, builder: &mut Date32Builder, number: f64) -> bool {
        let days = if number.abs() < MOST_DAYS || number == f64::from(LAST_DAY) {
            Some(number.floor() as i32)
        } else {
            let instant = epoch_micros(number).filter(|_| number.abs() >= MOST_SECONDS);
            let local = instant.and_then(|instant| self.zone.to_local(instant));
            local.map(|micros| micros.div_euclid(86_400_000_000) as i32)
        };
        builder.append_option(days);
        days.is_some()
    }

    fn time_text<'a>(&self, text: &'a str) -> Option<Cow<'a, str>> {
        let is_zero = self.dialect == Dialect::MySql && text.starts_with("0000-00-00");
        Some(match (self.dialect, text) {
            _ if is_zero && self.zero_date == ZeroDate::Null => return None,
            _ if is_zero && self.zero_date == ZeroDate::Rounded => "0001-01-01".into(),
            (Dialect::Postgres, "infinity") => LAST_TIME.into(),
            (Dialect::Postgres, "-infinity") => FIRST_TIME.into(),
            (Dialect::Postgres, _) => from_era(text).map_or(text.into(), Cow::from),
            _ => text.into(),
        })
    }
}

/// RSQLite and SQLite's own functions count seconds since 1970, and JDBC milliseconds.
fn epoch_micros(number: f64) -> Option<i64> {
    let micros = number * if number.abs() < MOST_SECONDS { 1e6 } else { 1e3 };
    (!JULIAN_DAYS.contains(&number) && micros.abs() < 1e18).then(|| micros.round() as i64)
}

/// PostgreSQL has no year 0, so its `0044-03-15 BC` is in the year -43.
fn from_era(text: &str) -> Option<String> {
    let (year, rest) = text.strip_suffix(" BC")?.split_once('-')?;
    let years_before = year.parse::<u32>().ok()?.checked_sub(1)?;
    Some(format!("{}{years_before:04}-{rest}", if years_before > 0 { "-" } else { "" }))
}

/// A date or time of ours as PostgreSQL writes it, if that differs.
pub(super) fn to_era(text: &str) -> Option<String> {
    if let Some(late) = text.strip_prefix('+') {
        return Some(late.into());
    }
    let early = text.strip_prefix('-').or(text.starts_with("0000-").then_some(text))?;
    let (years_before, rest) = early.split_once('-')?;
    Some(format!("{:04}-{rest} BC", years_before.parse::<u32>().ok()? + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn years_before_the_first_are_counted_from_zero() {
        for (theirs, ours) in
            [("0044-03-15 BC", "-0043-03-15"), ("0001-12-31 12:00:00 BC", "0000-12-31 12:00:00")]
        {
            assert_eq!(from_era(theirs).as_deref(), Some(ours));
            assert_eq!(to_era(ours).as_deref(), Some(theirs));
        }
        assert_eq!(from_era("2024-01-31").or(to_era("2024-01-31")), None);
    }

    #[test]
    fn a_number_is_seconds_or_milliseconds_by_its_size() {
        assert_eq!(epoch_micros(1_706_702_400.25), Some(1_706_702_400_250_000));
        assert_eq!(epoch_micros(1_706_702_400_250.0), Some(1_706_702_400_250_000));
        assert_eq!(epoch_micros(2_460_341.0), None);
    }
}
