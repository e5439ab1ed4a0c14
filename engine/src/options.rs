//! The options of a reader or writer. One that nothing has looked at is refused.

use std::collections::BTreeMap;

use datafusion::common::{plan_datafusion_err, plan_err};
use datafusion::error::Result;

/// The options that are left, by their names in lower case.
#[derive(Clone)]
pub struct Options {
    source: String,
    left: BTreeMap<String, (String, String)>,
    /// What the user should hear about the options.
    pub warnings: Vec<String>,
}

impl Options {
    /// `source` is what messages call the format.
    pub fn new(source: &str, given: &BTreeMap<String, String>) -> Self {
        let entry = |(name, value): (&String, &String)| {
            (name.to_lowercase(), (name.clone(), value.clone()))
        };
        Self {
            source: source.into(),
            left: given.iter().map(entry).collect(),
            warnings: Vec::new(),
        }
    }

    /// Takes an option.
    pub fn text(&mut self, name: &str) -> Option<String> {
        self.left.remove(&name.to_lowercase()).map(|(_, value)| value)
    }

    /// Takes an option that must be `wanted`.
    pub fn parsed<T: std::str::FromStr>(&mut self, name: &str, wanted: &str) -> Result<Option<T>> {
        let Some(text) = self.text(name) else { return Ok(None) };
        let invalid = |_| {
            plan_datafusion_err!("the {} option {name} must be {wanted}, not '{text}'", self.source)
        };
        text.trim().to_lowercase().parse().map(Some).map_err(invalid)
    }

    /// Takes an option that is true or false.
    pub fn flag(&mut self, name: &str) -> Result<Option<bool>> {
        self.parsed(name, "true or false")
    }

    /// Takes an option that is one character. An empty value turns the feature off.
    pub(crate) fn character(&mut self, name: &str, default: Option<u8>) -> Result<Option<u8>> {
        match self.text(name).as_ref().map(String::as_bytes) {
            None => Ok(default),
            Some([] | [0]) => Ok(None),
            Some(&[byte]) => Ok(Some(byte)),
            Some(_) => plan_err!("the {} option {name} must be one ASCII character", self.source),
        }
    }

    /// Takes an option of which only these values are supported.
    pub fn only(&mut self, name: &str, values: &[&str]) -> Result<()> {
        match self.text(name) {
            Some(value) if !values.iter().any(|known| known.eq_ignore_ascii_case(&value)) => {
                plan_err!(
                    "the {} option {name} = '{}' is not supported",
                    self.source,
                    value.escape_debug()
                )
            }
            _ => Ok(()),
        }
    }

    /// Takes options that cannot change the result here, separated by spaces.
    pub fn pass_over(&mut self, names: &str) {
        names.split_whitespace().for_each(|name| drop(self.text(name)));
    }

    /// Refuses what is left, and gives the warnings.
    pub fn finish(self) -> Result<Vec<String>> {
        match self.left.values().next() {
            Some((name, _)) => plan_err!("the {} option '{name}' is not supported", self.source),
            None => Ok(self.warnings),
        }
    }
}
