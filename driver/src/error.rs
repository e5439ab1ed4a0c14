//! Why a request failed.

use datafusion::arrow::error::ArrowError;
use datafusion::error::DataFusionError;
use embr_proto::Failure;
use embr_proto::failure::Kind;
use embr_proto::net::NetError;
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
    fn from(mut failure: Failure) -> Self {
        if failure.kind() == Kind::Error {
            failure.message = for_users(&failure.message);
        }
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
        let message = embr_engine::describe_error(&error).message;
        // embr's own checks of paths and options raise this kind too, but never name a column's id.
        if matches!(error.find_root(), DataFusionError::Plan(_)) && has_column_id(&message) {
            return Self::Invalid(internal_fault(&message));
        }
        Self::Invalid(for_users(&message))
    }
}

impl From<ArrowError> for Error {
    fn from(error: ArrowError) -> Self {
        Self::Invalid(for_users(&error.to_string()))
    }
}

/// What DataFusion and Arrow put before a cause that is worth reading.
const WRAPPERS: [&str; 9] = [
    "DataFusion error: ",
    "External error: ",
    "Execution error: ",
    "Arrow error: ",
    "Error during planning: ",
    "Invalid argument error: ",
    "Compute error: ",
    "Cast error: ",
    "Parser error: ",
];

/// How their messages start when they speak of plans and operators.
const INTERNAL: [&str; 6] = [
    "Internal error: ",
    "Schema error: ",
    "This feature is not implemented: ",
    "Not yet implemented: ",
    "Optimizer rule ",
    "SanityCheckPlan",
];

/// A message without DataFusion's wording. Any other text, such as a user's own, stays as it is.
fn for_users(message: &str) -> String {
    let mut cause = message;
    while let Some(rest) = WRAPPERS.iter().find_map(|wrapper| cause.strip_prefix(wrapper)) {
        cause = rest;
    }
    let is_wrapped = cause.len() < message.len();
    if cause.starts_with("Arithmetic overflow") {
        "a result is too large for its type".into()
    } else if cause.starts_with("Divide by zero") {
        "a number was divided by zero".into()
    } else if cause.contains("task panicked") {
        "a task panicked; see the worker's log".into()
    } else if INTERNAL.iter().any(|start| cause.starts_with(start))
        || ((is_wrapped || cause.contains("Exec")) && has_column_id(cause))
    {
        internal_fault(message)
    } else {
        cause.into()
    }
}

/// Whether a word of the text is a column's name in a plan, such as `#680`.
fn has_column_id(text: &str) -> bool {
    text.match_indices('#').any(|(at, _)| {
        let digits =
            text[at + 1..].split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        digits.parse::<u64>().is_ok()
            && !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '/')
    })
}

fn internal_fault(detail: &str) -> String {
    tracing::debug!("a query failed inside the engine: {detail}");
    "embr cannot run this query, through a fault of its own; EMBR_LOG=embr=debug logs the details"
        .into()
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

#[cfg(test)]
mod tests {
    use datafusion::common::{Column, DFSchema};

    use super::*;

    fn of_job(message: &str) -> String {
        Error::from(Failure::new(Kind::Error, message)).to_string()
    }

    #[test]
    fn faults_in_plans_show_no_column_id() {
        let missing = || DFSchema::empty().index_of_column(&Column::new_unqualified("#680"));
        let messages = [
            Error::from(missing().unwrap_err()).to_string(),
            Error::from(SqlError::from(missing().unwrap_err())).to_string(),
            Error::from(DataFusionError::Plan("cannot join on #680 = #7".into())).to_string(),
            Error::from(DataFusionError::Internal("no ordering".into())).to_string(),
            of_job("Invalid argument error: Column '#680' is declared as non-nullable"),
            of_job("SortExec: expr=[#680@1 ASC] has no input"),
        ];
        for message in messages {
            assert!(message.starts_with("embr cannot") && !message.contains('#'), "{message}");
        }
    }

    #[test]
    fn causes_lose_their_wrappers() {
        assert_eq!(of_job("Arrow error: Compute error: a line is too long"), "a line is too long");
        let overflow = ArrowError::ArithmeticOverflow("Overflow happened on: 1 + 2".into());
        assert_eq!(Error::from(overflow).to_string(), "a result is too large for its type");
    }

    #[test]
    fn the_words_of_users_stay() {
        assert_eq!(of_job("ticket #680 is open"), "ticket #680 is open");
        let missing = "path does not exist: /data/#680/part#1";
        assert_eq!(Error::from(DataFusionError::Plan(missing.into())).to_string(), missing);
    }
}
