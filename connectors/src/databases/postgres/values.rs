//! The values that PostgreSQL spells in a way of its own.

use crate::jdbc::Cells;
use crate::rows::columns::Column;

/// Spark's values for PostgreSQL's infinite timestamps, which serve for its dates too.
const LAST_TIME: &str = "9999-12-31 23:59:59.999+00";
const FIRST_TIME: &str = "0001-01-01 00:00:00+00";

pub(super) fn push(column: &mut Column, text: &[u8], cells: &Cells<'_>) -> Option<bool> {
    match column {
        Column::Binary(builder) => {
            let digit = |byte: u8| char::from(byte).to_digit(16).unwrap_or(0) as u8;
            let pairs = text.strip_prefix(b"\\x")?.chunks_exact(2);
            builder.append_value(
                pairs.map(|pair| digit(pair[0]) << 4 | digit(pair[1])).collect::<Vec<_>>(),
            );
            Some(true)
        }
        Column::Date(_) | Column::Timestamp(_) | Column::TimestampNtz(_) => {
            let time = match std::str::from_utf8(text).ok()? {
                "infinity" => LAST_TIME.into(),
                "-infinity" => FIRST_TIME.into(),
                other => from_era(other)?,
            };
            Some(column.push(Some(&time), &cells.values))
        }
        _ => None,
    }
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
}
