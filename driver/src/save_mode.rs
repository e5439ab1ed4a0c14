//! What a write does with a target that exists.

use serde::Deserialize;

use crate::error::invalid;
use crate::{Error, Result};

/// What a write does when its target is already there.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum SaveMode {
    /// Fails.
    #[default]
    Error,
    /// Replaces it, once all new rows are written.
    Overwrite,
    /// Adds to it.
    Append,
    /// Leaves it, and writes nothing.
    Ignore,
}

impl TryFrom<String> for SaveMode {
    type Error = Error;

    fn try_from(name: String) -> Result<Self> {
        Ok(match name.to_lowercase().as_str() {
            "error" | "errorifexists" | "default" => Self::Error,
            "overwrite" => Self::Overwrite,
            "append" => Self::Append,
            "ignore" => Self::Ignore,
            _ => invalid!("the mode must be append, overwrite, error or ignore, not '{name}'"),
        })
    }
}
