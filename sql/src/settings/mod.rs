//! Spark SQL's settings. One that can change a result is honoured or refused, and never ignored.
//!
//! `known.tsv` says which it is for each. Code that starts to honour a setting changes its line.

pub mod application;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::Result;
use crate::error::{bail, unsupported};
use crate::text::Zone;

pub(crate) const TIME_ZONE: &str = "spark.sql.session.timeZone";
const PREFIX: &str = "spark.sql.";
/// Every key of these families changes results, so one from another Spark is refused as well.
const GUARDED: [&str; 2] = ["spark.sql.legacy.", "spark.sql.ansi."];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Treatment {
    Query,
    Honoured,
    Harmless,
    Fixed,
}

#[derive(Debug)]
struct Setting {
    treatment: Treatment,
    default: Option<&'static str>,
    /// The only values that are accepted, if there is such a list.
    values: Option<Vec<&'static str>>,
}

static KNOWN: LazyLock<BTreeMap<&str, Setting>> =
    LazyLock::new(|| lines().filter_map(parse_line).collect());

fn lines() -> impl Iterator<Item = &'static str> {
    include_str!("known.tsv").lines().filter(|line| !line.starts_with('#'))
}

fn parse_line(line: &'static str) -> Option<(&'static str, Setting)> {
    let mut cells = line.split('\t');
    let key = cells.next()?;
    let treatment = match cells.next()? {
        "query" => Treatment::Query,
        "honoured" => Treatment::Honoured,
        "harmless" => Treatment::Harmless,
        "fixed" => Treatment::Fixed,
        _ => return None,
    };
    let default = Some(cells.next()?).filter(|default| *default != "-");
    let values = match cells.next() {
        Some(values) => Some(values.split(',').collect()),
        None => (treatment == Treatment::Fixed).then(|| default.into_iter().collect()),
    };
    Some((key, Setting { treatment, default, values }))
}

fn find(key: &str) -> Option<&'static Setting> {
    KNOWN.get(key.strip_prefix(PREFIX)?)
}

/// The value of a setting that has not been set.
pub(crate) fn default_of(key: &str) -> Option<&'static str> {
    find(key).map_or_else(|| application::Setting::find(key)?.default(), |setting| setting.default)
}

/// Whether the meaning of a query depends on the setting.
pub(crate) fn shapes_queries(key: &str) -> bool {
    find(key).is_some_and(|setting| setting.treatment == Treatment::Query)
}

/// The value to keep for a setting, unless it is invalid or asks for what embr lacks.
pub(crate) fn checked(key: &str, value: &str) -> Result<String> {
    let Some(setting) = find(key) else {
        if GUARDED.iter().any(|family| key.starts_with(family)) {
            return unsupported(format!("the setting {key}, which Spark 3.5 does not have,"));
        }
        return application::check(key, value).map(|()| value.into());
    };
    let default = setting.default.unwrap_or_default();
    let mut value = value.trim().to_owned();
    if default.parse::<bool>().is_ok() {
        value.make_ascii_lowercase();
        if value.parse::<bool>().is_err() {
            bail!("{key} must be true or false, not '{value}'");
        }
    }
    let is_count = default.parse::<i64>().is_ok() && setting.treatment != Treatment::Harmless;
    if is_count && value.parse::<i64>().is_err() {
        bail!("{key} must be a whole number, not '{value}'");
    }
    if let Some(values) = &setting.values
        && !values.iter().any(|known| known.eq_ignore_ascii_case(&value))
    {
        return unsupported(format!("{key}={value}"));
    }
    if key == TIME_ZONE {
        Zone::new(&value)?;
    }
    Ok(value)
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
}
