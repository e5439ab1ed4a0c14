//! Why a request failed.

use datafusion::error::DataFusionError;
use embr_engine::net::NetError;
use embr_proto::Failure;
use embr_proto::failure::Kind;
use embr_sql::SqlError;

/// The result of a request.
pub type Result<T, E = Error> = std::result::Result<T, E>;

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
}

impl JobError {
    /// The kind of cause.
    pub fn kind(&self) -> JobErrorKind {
        match self.0.kind() {
            Kind::RError => JobErrorKind::R,
            Kind::RCrash => JobErrorKind::RCrash,
            Kind::WorkerLost => JobErrorKind::WorkerLost,
            Kind::RLimit => JobErrorKind::RLimit,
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

impl std::fmt::Display for JobError {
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

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        if failure.kind() == Kind::Cancelled {
            Self::Cancelled
        } else {
            Self::Job(Box::new(JobError(failure)))
        }
    }
}

impl From<SqlError> for Error {
    fn from(error: SqlError) -> Self {
        match error {
            SqlError::Unsupported(_) => Self::Unsupported(error.to_string()),
            _ => Self::Sql(error.to_string()),
        }
    }
}

impl From<DataFusionError> for Error {
    fn from(error: DataFusionError) -> Self {
        Self::Invalid(embr_engine::describe_error(&error).message)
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

invalid_from!(embr_rdata::Error, serde_json::Error, datafusion::arrow::error::ArrowError);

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
