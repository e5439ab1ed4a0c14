//! Why a request failed.

mod engine;

use std::fmt::Display;

use embr_proto::Failure;
use embr_proto::failure::Kind;
use embr_proto::net::NetError;
use embr_sql::SqlError;

/// The result of a request.
pub type Result<T, E = Error> = std::result::Result<T, E>;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A failure, with a message for the user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A query or expression is not valid, or names what does not exist.
    #[error("{0}")]
    Sql(String),
    /// Spark has this, and embr does not.
    #[error("{0}")]
    Unsupported(String),
    /// An argument, a setting, a path or the data is wrong.
    #[error("{0}")]
    Invalid(String),
    /// The cluster cannot be reached or has no workers.
    #[error("{0}")]
    Cluster(String),
    /// A job started and failed.
    #[error("{0}")]
    Job(Box<JobError>),
    /// A file system, a server or the network failed.
    #[error("{message}")]
    #[non_exhaustive]
    Io {
        /// What could not be done, and why.
        message: String,
        /// The error of the system or of its client.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
    /// embr has a fault of its own. Nothing need be wrong with the input.
    #[error("{message}")]
    #[non_exhaustive]
    Internal {
        /// What to tell the user.
        message: String,
        /// The details, for a report of the fault.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
    /// The job was cancelled.
    #[error("the job was cancelled")]
    Cancelled,
    /// A callback of yours gave this error.
    #[error(transparent)]
    Callback(Box<dyn std::error::Error + Send + Sync>),
}

/// A job's failure. It displays as its message, followed by where that came from.
#[derive(Debug, Clone, PartialEq)]
pub struct JobError(pub(crate) Failure);

/// What made a job fail.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum JobErrorKind {
    /// An R function raised an error.
    R,
    /// An R process died each time that it was given this work.
    RCrash,
    /// An R function passed its limit of time or memory.
    RLimit,
    /// A worker or the master was lost each time that the job was run.
    WorkerLost,
    /// Anything else, such as a file that cannot be read or a piped command that fails.
    Other,
    /// embr has a fault of its own.
    Internal,
}

impl JobError {
    /// The kind of cause.
    pub fn kind(&self) -> JobErrorKind {
        match self.0.kind() {
            Kind::RError => JobErrorKind::R,
            Kind::RCrash => JobErrorKind::RCrash,
            Kind::WorkerLost => JobErrorKind::WorkerLost,
            Kind::RLimit => JobErrorKind::RLimit,
            Kind::Internal => JobErrorKind::Internal,
            Kind::Error | Kind::Cancelled | Kind::OutOfMemory => JobErrorKind::Other,
        }
    }

    /// The cause alone, such as R's own message.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The group that R was working on, such as `group city = Austin`.
    pub fn group(&self) -> Option<&str> {
        Some(&*self.0.key).filter(|key| !key.is_empty())
    }

    /// The worker's host and port.
    pub fn worker(&self) -> Option<&str> {
        Some(&*self.0.worker).filter(|worker| !worker.is_empty())
    }

    /// R's calls, from your function down to the error.
    pub fn stack(&self) -> &[String] {
        &self.0.stack
    }
}

impl Display for JobError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// Returns an [`Error::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { return Err($crate::Error::Invalid(format!($($message)*))) };
}
pub(crate) use invalid;

pub(crate) fn unsupported<T>(feature: impl Into<String>) -> Result<T> {
    Err(SqlError::Unsupported(feature.into()).into())
}

impl Error {
    /// A fault of embr's own.
    pub(crate) fn internal(source: impl Into<Cause>) -> Self {
        let source = source.into();
        Self::Internal { message: format!("embr hit an internal error: {source}"), source }
    }

    /// A failure of the system, which kept `what` from being done.
    pub(crate) fn system(what: impl Display, source: impl Into<Cause>) -> Self {
        let source = source.into();
        Self::Io { message: format!("{what}: {source}"), source }
    }

    /// Like [`system`](Self::system), for a path that the user has named, and which may be wrong.
    pub(crate) fn io(what: impl Display, source: std::io::Error) -> Self {
        match engine::is_wrong_path(&source) {
            true => Self::Invalid(format!("{what}: {source}")),
            false => Self::system(what, source),
        }
    }
}

impl From<SqlError> for Error {
    fn from(error: SqlError) -> Self {
        let message = error.to_string();
        match error {
            SqlError::Unsupported(_) => Self::Unsupported(message),
            _ if error.is_internal() => Self::Internal { message, source: error.into() },
            _ => Self::Sql(message),
        }
    }
}

macro_rules! invalid_from {
    ($($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self::Invalid(error.to_string())
            }
        }
    )*};
}

invalid_from!(embr_rdata::Error, serde_json::Error);

impl From<NetError> for Error {
    fn from(error: NetError) -> Self {
        Self::Cluster(error.to_string())
    }
}

impl From<tonic::Status> for Error {
    fn from(status: tonic::Status) -> Self {
        use tonic::Code::{Cancelled, Unavailable, Unknown};
        let is_broken = matches!(status.code(), Cancelled | Unavailable | Unknown)
            || std::error::Error::source(&status).is_some();
        if is_broken {
            Failure::new(
                Kind::WorkerLost,
                format!("the connection to the master was lost ({})", status.message()),
            )
            .into()
        } else {
            Self::Cluster(status.message().into())
        }
    }
}
