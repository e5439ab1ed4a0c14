//! Why a cluster could not be started or kept.

use std::fmt::Display;

/// The result of a step in a launch.
pub type Result<T, E = Error> = std::result::Result<T, E>;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A failure, with a message for the user.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The cluster cannot be had, for this reason.
    #[error("{0}")]
    Refused(String),
    /// A call to one of Hadoop's servers has failed.
    #[error(transparent)]
    Hadoop(#[from] embr_hadoop::Error),
    /// A file, a program or the network has failed.
    #[error("{what}: {source}")]
    System {
        /// What could not be done.
        what: String,
        /// The error of the system or of its client.
        source: Cause,
    },
}

/// Returns an [`Error::Refused`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::Error::Refused(format!($($message)*))) };
}
pub(crate) use refuse;

pub(crate) trait Context<T> {
    /// Makes a failure an [`Error::System`].
    fn context(self, what: impl Display) -> Result<T>;
}

impl<T, E: Into<Cause>> Context<T> for Result<T, E> {
    fn context(self, what: impl Display) -> Result<T> {
        self.map_err(|source| Error::System { what: what.to_string(), source: source.into() })
    }
}
