//! Settings. One that can change a result is honoured or refused, and never ignored.
//!
//! `declared.rs` has each [`Setting`] that embr acts on, once. Code reads a value through that
//! constant, and the checks of values, `SET`, `sparkR.conf`, the environment page and the tables in
//! `docs/configuration.md` all come from it. `known.tsv` says of Spark SQL's other settings whether
//! they are harmless or refused. Any other key is kept, so that scripts written for a JVM run.

mod declared;
mod others;
mod setting;

use std::collections::BTreeMap;

pub use declared::*;
pub use setting::{Setting, parse_bytes};

use crate::Result;

/// Keys and values, as `--conf` and `sparkConfig` give them.
pub type Settings = BTreeMap<String, String>;

/// Every key that starts with this is one of embr's own.
const OWN_PREFIX: &str = "embr.";

const LISTS: [&[Setting]; 5] =
    [OF_APPLICATIONS, OF_LAUNCHES, OF_QUERIES, OF_JOBS_AND_TABLES, OF_CASSANDRA];

/// Every setting that embr acts on.
pub fn all() -> impl Iterator<Item = &'static Setting> {
    LISTS.into_iter().flatten()
}

/// The setting with this key, if embr acts on it.
pub fn find(key: &str) -> Option<&'static Setting> {
    all().find(|setting| setting.key == key)
}

/// The settings that have a fixed default, with that.
pub fn defaults() -> impl Iterator<Item = (&'static str, &'static str)> {
    all().filter_map(|setting| Some((setting.key, setting.default()?)))
}

/// The value of a setting that has not been set.
pub(crate) fn default_of(key: &str) -> Option<&'static str> {
    find(key).map_or_else(|| others::default_of(key), Setting::default)
}

/// Whether the meaning of a query depends on the setting.
pub(crate) fn shapes_queries(key: &str) -> bool {
    OF_QUERIES.iter().any(|setting| setting.key == key)
}

/// The value to keep for a setting, unless it is invalid or asks for what embr lacks.
pub fn checked(key: &str, value: &str) -> Result<String> {
    match find(key) {
        Some(setting) if key.starts_with("spark.sql.") => setting.kind.checked(key, value.trim()),
        Some(setting) => setting.kind.checked(key, value),
        None => others::checked(key, value),
    }
}

/// What to say about a key that looks like one of embr's own, and is not.
pub fn warning(key: &str) -> Option<String> {
    if !key.to_lowercase().starts_with(OWN_PREFIX) || find(key).is_some() {
        return None;
    }
    let own = all().map(|setting| setting.key).filter(|known| known.starts_with(OWN_PREFIX));
    let nearest = own.min_by_key(|known| {
        strsim::damerau_levenshtein(&key.to_lowercase(), &known.to_lowercase())
    })?;
    Some(format!("there is no setting {key}, so it has no effect; the nearest is {nearest}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_is_a_value_that_its_setting_takes() {
        for (key, value) in defaults() {
            assert_eq!(checked(key, value).unwrap(), value, "{key}");
        }
    }

    #[test]
    fn a_misspelt_key_gets_the_nearest_one() {
        assert!(warning("embr.ui.authenticat").unwrap().ends_with(UI_AUTHENTICATE.key));
        assert!(warning("EMBR.R.onerror").unwrap().ends_with(R_ON_ERROR.key));
        assert_eq!(warning(UI_HOST.key).or(warning("spark.executor.memory")), None);
    }

    #[test]
    fn the_manual_has_these_settings() {
        let manual = include_str!("../../../docs/configuration.md");
        let row = |setting: &Setting| {
            let default = setting.default_in_words();
            format!("| `{}` | {default} | {} |\n", setting.key, setting.description)
        };
        for list in LISTS {
            let table: String = list.iter().map(row).collect();
            assert!(manual.contains(&table), "docs/configuration.md should have:\n{table}");
        }
    }
}
