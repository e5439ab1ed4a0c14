//! Files that are damaged or gone, and whether a read goes on without them.

use std::panic::{AssertUnwindSafe, catch_unwind};

use datafusion::error::{DataFusionError, Result};
use serde::{Deserialize, Serialize};

use super::FileRange;
use crate::Options;
use crate::storage::Storage;

/// The options `ignoreCorruptFiles` and `ignoreMissingFiles`, where they are given.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Skips {
    corrupt: Option<bool>,
    missing: Option<bool>,
}

impl Skips {
    /// Takes the two options.
    pub fn parse(options: &mut Options) -> Result<Self> {
        Ok(Self {
            corrupt: options.flag("ignoreCorruptFiles")?,
            missing: options.flag("ignoreMissingFiles")?,
        })
    }

    /// What the session's settings say, for files whose options say nothing.
    pub fn by_default(corrupt: bool, missing: bool) -> Self {
        Self { corrupt: corrupt.then_some(true), missing: missing.then_some(true) }
    }

    /// These, with `defaults` for what was not given.
    pub fn or(self, defaults: Self) -> Self {
        Self {
            corrupt: self.corrupt.or(defaults.corrupt),
            missing: self.missing.or(defaults.missing),
        }
    }

    /// Whether any fault is skipped.
    pub fn any(self) -> bool {
        self.corrupt() || self.missing()
    }

    pub(crate) fn corrupt(self) -> bool {
        self.corrupt == Some(true)
    }

    fn missing(self) -> bool {
        self.missing == Some(true)
    }
}

/// The bytes of a file cannot be decoded. A value that does not fit its column is no such error.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Damaged(String);

pub(crate) fn damaged(message: String) -> DataFusionError {
    DataFusionError::External(Box::new(Damaged(message)))
}

fn is_damage(error: &DataFusionError) -> bool {
    matches!(error.find_root(), DataFusionError::External(cause) if cause.is::<Damaged>())
}

/// How the reading of a file has ended.
pub enum Attempt<T> {
    /// With this result.
    Read(T),
    /// With a fault that is to be skipped, and this warning about it.
    Skipped(String),
}

impl FileRange {
    /// Runs `read`, which reads this range, and turns a fault that is to be skipped into a warning.
    pub fn attempt<T>(
        &self,
        storage: &Storage,
        read: impl FnOnce() -> Result<T>,
    ) -> Result<Attempt<T>> {
        // The decoders of other crates can panic on a damaged file.
        let outcome = catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| {
            Err(damaged(format!("{} could not be decoded; is it damaged?", self.path)))
        });
        let error = match outcome {
            Ok(value) => return Ok(Attempt::Read(value)),
            Err(error) => error,
        };
        if self.skips.corrupt() && is_damage(&error) {
            let cause = crate::errors::message(&error);
            Ok(Attempt::Skipped(format!("the rest of a corrupt file was skipped: {cause}")))
        } else if self.skips.missing() && storage.entry(&self.path)?.is_none() {
            Ok(Attempt::Skipped(format!("{} was skipped, since it is gone", self.path)))
        } else {
            Err(error)
        }
    }
}
