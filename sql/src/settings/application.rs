//! The settings of an application, other than those of Spark SQL. Each is declared here, once.
//!
//! Checking a value, `SET`, `sparkR.conf`, the environment page and the table in
//! `docs/configuration.md` all come from these declarations.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::Result;
use crate::error::bail;

/// Every key that starts with this is one of embr's own.
const OWN_PREFIX: &str = "embr.";

/// The values that a setting takes.
#[derive(Debug, Clone, Copy)]
enum Kind {
    Text,
    Flag,
    Port,
    Size,
    Seconds,
    OneOf(&'static [&'static str]),
}

#[derive(Debug, Clone, Copy)]
enum Fallback {
    Value(&'static str),
    /// It depends on the machine or the session, as these words say.
    Described(&'static str),
}

/// A setting's declaration.
#[derive(Debug)]
pub struct Setting {
    /// Its name.
    pub key: &'static str,
    kind: Kind,
    default: Fallback,
    /// What it does, as the manual says it.
    pub description: &'static str,
}

macro_rules! settings {
    ($($name:ident: $key:literal, $kind:expr, $default:expr, $description:literal;)*) => {
        $(
            #[doc = $description]
            pub const $name: Setting =
                Setting { key: $key, kind: $kind, default: $default, description: $description };
        )*
        const ALL: &[Setting] = &[$($name),*];
    };
}

use Fallback::{Described, Value};
use Kind::{Flag, OneOf, Port, Seconds, Size, Text};

settings! {
    MASTER: "spark.master", Text, Value("local[*]"),
        "`local`, `local[N]`, `local[*]`, `spark://HOST:PORT` or `embr://HOST:PORT`";
    APP_NAME: "spark.app.name", Text, Value("embr"), "The name in the UI";
    APP_ID: "spark.app.id", Text, Described("given by the master"), "The application's id, to be read";
    FILES: "spark.files", Text, Described("none"),
        "Files for the working folder of R functions and pipes, separated by commas";
    UI_ENABLED: "spark.ui.enabled", Flag, Value("true"), "Whether the application has pages of its own";
    UI_PORT: "spark.ui.port", Port, Value("4040"), "Their port; if it is in use, the next free one is taken";
    UI_HOST: "embr.ui.host", Text, Value("127.0.0.1"), "The address on which they listen";
    UI_AUTHENTICATE: "embr.ui.authenticate", Flag, Value("false"),
        "Whether they ask for a token on loopback too";
    UI_CERTIFICATE: "embr.ui.tlsCert", Text, Described("none"),
        "A certificate chain as PEM, with which they are served over HTTPS";
    UI_PRIVATE_KEY: "embr.ui.tlsKey", Text, Described("the same file"), "Its private key as PEM";
    R_MEMORY: "embr.r.memory", Size, Described("what `--memory` leaves, and at least half of the machine"),
        "The most memory for one R process";
    R_TIMEOUT: "embr.r.timeoutSeconds", Seconds, Described("none"),
        "The longest time for one call of an R function";
    R_ON_ERROR: "embr.r.onError", OneOf(&["fail", "skip"]), Value("fail"),
        "With `skip`, groups whose function fails are left out";
    BIGINT: "embr.bigint", Text, Described("`numeric`"), "The default of `bigint` in `spark_connect()`";
    LOCAL_MEMORY: "embr.local.memory", Size, Described("half of the machine"),
        "The worker's `--memory` in local mode";
    SORT_MERGE_JOIN: "embr.sql.sortMergeJoin", Flag, Value("false"),
        "Whether joins can spill from the first attempt on";
    WORKER_WAIT: "embr.workerWaitSeconds", Seconds, Value("10"), "How long an action waits for a first worker";
    MASTER_WAIT: "embr.masterWaitSeconds", Seconds, Value("30"), "How long it waits for a lost master";
    KEY_FILE: "embr.keyFile", Text, Described("`cluster.key` in `EMBR_HOME`"), "The cluster key";
    PROXY: "embr.proxy", Text, Described("`EMBR_PROXY`"),
        "`socks5://HOST:PORT`, through which to reach the master";
    DRIVER_TIME_ZONE: "embr.driver.timeZone", Text, Described("the machine's"),
        "The zone that `SET TIME ZONE LOCAL` goes back to, to be read";
}

type Settings = BTreeMap<String, String>;

impl Setting {
    pub(super) fn find(key: &str) -> Option<&'static Self> {
        ALL.iter().find(|setting| setting.key == key)
    }

    pub(super) fn default(&self) -> Option<&'static str> {
        if let Value(value) = self.default { Some(value) } else { None }
    }

    /// Its default, as the manual says it.
    pub fn default_in_words(&self) -> String {
        match self.default {
            Value(value) => format!("`{value}`"),
            Described(words) => words.into(),
        }
    }

    /// Its value among these settings, or else its default.
    pub fn text<'a>(&self, settings: &'a Settings) -> Option<&'a str> {
        settings.get(self.key).map(String::as_str).or(self.default())
    }

    /// The value of a flag that has been [checked](check).
    pub fn is_on(&self, settings: &Settings) -> bool {
        self.text(settings).and_then(parse_flag) == Some(true)
    }

    /// The value of a checked port.
    pub fn port(&self, settings: &Settings) -> Option<u16> {
        self.text(settings)?.trim().parse().ok()
    }

    /// The value of a checked size.
    pub fn bytes(&self, settings: &Settings) -> Option<usize> {
        parse_bytes(self.text(settings)?)
    }

    /// The value of a checked time, which is zero if there is none.
    pub fn duration(&self, settings: &Settings) -> Duration {
        self.text(settings).and_then(parse_seconds).unwrap_or_default()
    }
}

/// Refuses a value that its setting does not take. Any other key passes.
pub fn check(key: &str, value: &str) -> Result<()> {
    let Some(setting) = Setting::find(key) else { return Ok(()) };
    let wanted = match setting.kind {
        Flag if parse_flag(value).is_none() => "true or false".into(),
        Port if value.trim().parse::<u16>().is_err() => "a port".into(),
        Size if parse_bytes(value).is_none() => "a size such as 2g".into(),
        Seconds if parse_seconds(value).is_none() => "a number of seconds".into(),
        OneOf(values) if !values.contains(&value.trim()) => values.join(" or "),
        _ => return Ok(()),
    };
    bail!("{key} must be {wanted}, not '{value}'")
}

/// What to say about a key that looks like one of embr's own, and is not.
pub fn warning(key: &str) -> Option<String> {
    if !key.to_lowercase().starts_with(OWN_PREFIX) || Setting::find(key).is_some() {
        return None;
    }
    let own = ALL.iter().map(|setting| setting.key).filter(|known| known.starts_with(OWN_PREFIX));
    let nearest = own.min_by_key(|known| {
        strsim::damerau_levenshtein(&key.to_lowercase(), &known.to_lowercase())
    })?;
    Some(format!("there is no setting {key}, so it has no effect; the nearest is {nearest}"))
}

/// The settings that have a fixed default, with that.
pub fn defaults() -> impl Iterator<Item = (&'static str, &'static str)> {
    ALL.iter().filter_map(|setting| Some((setting.key, setting.default()?)))
}

/// The rows of the table in `docs/configuration.md`.
#[cfg(test)]
fn documentation() -> String {
    let row = |setting: &Setting| {
        let default = setting.default_in_words();
        format!("| `{}` | {default} | {} |\n", setting.key, setting.description)
    };
    ALL.iter().map(row).collect()
}

fn parse_flag(text: &str) -> Option<bool> {
    text.trim().to_lowercase().parse().ok()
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
    fn every_default_is_a_value_that_its_setting_takes() {
        defaults().for_each(|(key, value)| assert!(check(key, value).is_ok(), "{key}"));
        assert!(
            check(R_ON_ERROR.key, "ignore")
                .is_err_and(|error| error.to_string().contains("fail or skip"))
        );
    }

    #[test]
    fn a_misspelt_key_gets_the_nearest_one() {
        assert!(
            warning("embr.ui.authenticat").is_some_and(|text| text.ends_with(UI_AUTHENTICATE.key))
        );
        assert!(warning("EMBR.R.onerror").is_some_and(|text| text.ends_with(R_ON_ERROR.key)));
        assert_eq!(warning(UI_HOST.key).or(warning("spark.executor.memory")), None);
    }

    #[test]
    fn the_manual_has_these_settings() {
        let table = documentation();
        let manual = include_str!("../../../docs/configuration.md");
        assert!(manual.contains(&table), "docs/configuration.md should have:\n{table}");
    }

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
}
