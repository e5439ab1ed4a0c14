//! The settings of Spark SQL that embr does not act on, as `known.tsv` lists them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::setting::Kind;
use crate::Result;
use crate::error::unsupported;

const PREFIX: &str = "spark.sql.";
/// Every key of these families changes results, so one from another Spark is refused as well.
const GUARDED: [&str; 2] = ["spark.sql.legacy.", "spark.sql.ansi."];

#[derive(Debug)]
struct Known {
    /// Whether another value would change a result.
    is_fixed: bool,
    default: Option<&'static str>,
    /// The only values that are accepted, if there is such a list.
    values: Option<Vec<&'static str>>,
}

static KNOWN: LazyLock<BTreeMap<&str, Known>> =
    LazyLock::new(|| lines().filter_map(parse_line).collect());

fn lines() -> impl Iterator<Item = &'static str> {
    include_str!("known.tsv").lines().filter(|line| !line.starts_with('#'))
}

fn parse_line(line: &'static str) -> Option<(&'static str, Known)> {
    let mut cells = line.split('\t');
    let key = cells.next()?;
    let is_fixed = match cells.next()? {
        "harmless" => false,
        "fixed" => true,
        _ => return None,
    };
    let default = Some(cells.next()?).filter(|default| *default != "-");
    let values = match cells.next() {
        Some(values) => Some(values.split(',').collect()),
        None => is_fixed.then(|| default.into_iter().collect()),
    };
    Some((key, Known { is_fixed, default, values }))
}

fn find(key: &str) -> Option<&'static Known> {
    KNOWN.get(key.strip_prefix(PREFIX)?)
}

pub(super) fn default_of(key: &str) -> Option<&'static str> {
    find(key)?.default
}

/// The value to keep, unless it asks for what embr lacks. A key that is not Spark SQL's passes.
pub(super) fn checked(key: &str, value: &str) -> Result<String> {
    let Some(known) = find(key) else {
        if GUARDED.iter().any(|family| key.starts_with(family)) {
            return unsupported(format!("the setting {key}, which Spark 3.5 does not have,"));
        }
        return Ok(value.into());
    };
    let kind = match known.default.unwrap_or_default() {
        "true" | "false" => Kind::Flag,
        default if known.is_fixed && default.parse::<i64>().is_ok() => Kind::Whole,
        _ => Kind::Text,
    };
    let value = kind.checked(key, value.trim())?;
    match &known.values {
        Some(values) if !values.iter().any(|known| known.eq_ignore_ascii_case(&value)) => {
            unsupported(format!("{key}={value}"))
        }
        _ => Ok(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_is_a_setting_that_accepts_its_default() {
        assert_eq!(KNOWN.len(), lines().count());
        for (key, setting) in KNOWN.iter() {
            if let Some(default) = setting.default {
                assert_eq!(checked(&format!("{PREFIX}{key}"), default).unwrap(), default);
            }
        }
    }

    #[test]
    fn no_setting_is_in_both_lists() {
        for setting in super::super::all() {
            assert!(find(setting.key).is_none(), "{}", setting.key);
        }
    }
}
