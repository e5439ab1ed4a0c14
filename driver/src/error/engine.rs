//! The errors of DataFusion, Arrow and storage, as embr's own.
//!
//! An error that is still a value goes by its kind. Ballista turns errors into text on their way
//! from the master, so those go by the words that DataFusion starts them with.

use std::io::ErrorKind;

use datafusion::arrow::error::ArrowError;
use datafusion::error::DataFusionError;
use embr_connectors::storage::StorageError;
use embr_proto::Failure;
use embr_proto::failure::Kind;
use embr_sql::SqlError;

use super::{Error, JobError};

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

const OWN_FAULT: &str =
    "embr cannot run this query, through a fault of its own; EMBR_LOG=embr=debug logs the details";

impl From<Failure> for Error {
    fn from(mut failure: Failure) -> Self {
        match failure.kind() {
            Kind::Cancelled => return Self::Cancelled,
            Kind::Error | Kind::Internal if failure.message.contains("task panicked") => {
                failure.set_kind(Kind::Internal);
                failure.message = "a task panicked; see the worker's log".into();
            }
            Kind::Error if let Some(cause) = users_cause(&failure.message) => {
                failure.message = cause
            }
            Kind::Error | Kind::Internal => {
                failure.set_kind(Kind::Internal);
                failure.message = own_fault(&failure.message);
            }
            _ => {}
        }
        Self::Job(Box::new(JobError(failure)))
    }
}

impl From<DataFusionError> for Error {
    fn from(error: DataFusionError) -> Self {
        let described = embr_engine::describe_error(&error);
        let is_internal = match error.find_root() {
            DataFusionError::External(cause) => match cause.downcast_ref() {
                Some(SqlError::Unsupported(_)) => return Self::Unsupported(described.message),
                cause => cause.is_some_and(SqlError::is_internal),
            },
            // embr's own checks of paths and options raise this kind too, but never name a column's id.
            DataFusionError::Plan(message) => has_column_id(message),
            _ => described.kind() == Kind::Internal,
        };
        let Some(message) = users_cause(&described.message).filter(|_| !is_internal) else {
            return Self::Internal { message: own_fault(&described.message), source: error.into() };
        };
        match is_system_failure(error.find_root()) {
            true => Self::Io { message, source: error.into() },
            false => Self::Invalid(message),
        }
    }
}

impl From<ArrowError> for Error {
    fn from(error: ArrowError) -> Self {
        DataFusionError::from(error).into()
    }
}

/// Whether a file system or a server has failed, as against having been given a wrong path.
fn is_system_failure(error: &DataFusionError) -> bool {
    match error {
        DataFusionError::IoError(cause) => !is_wrong_path(cause),
        DataFusionError::ObjectStore(_) => true,
        DataFusionError::External(cause) => cause
            .downcast_ref::<StorageError>()
            .is_some_and(|error| !error.cause.downcast_ref().is_some_and(is_wrong_path)),
        _ => false,
    }
}

/// Whether the user can mend an error by naming another file.
pub(super) fn is_wrong_path(error: &std::io::Error) -> bool {
    use ErrorKind::*;
    matches!(
        error.kind(),
        NotFound
            | PermissionDenied
            | AlreadyExists
            | NotADirectory
            | IsADirectory
            | InvalidFilename
            | InvalidInput
            | InvalidData
    )
}

/// A message without DataFusion's wording, unless it is about a fault of embr's own. Any other text,
/// such as a user's, stays as it is.
fn users_cause(message: &str) -> Option<String> {
    let mut cause = message;
    while let Some(rest) = WRAPPERS.iter().find_map(|wrapper| cause.strip_prefix(wrapper)) {
        cause = rest;
    }
    let is_wrapped = cause.len() < message.len();
    let is_about_plan = (is_wrapped || cause.contains("Exec")) && has_column_id(cause);
    if cause.starts_with("Arithmetic overflow") {
        Some("a result is too large for its type".into())
    } else if cause.starts_with("Divide by zero") {
        Some("a number was divided by zero".into())
    } else if is_about_plan || INTERNAL.iter().any(|start| cause.starts_with(start)) {
        None
    } else {
        Some(cause.into())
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

/// The details name operators and columns' ids, which mean nothing to a user.
fn own_fault(detail: &str) -> String {
    tracing::debug!("a query failed inside the engine: {detail}");
    OWN_FAULT.into()
}

#[cfg(test)]
mod tests {
    use std::error::Error as _;

    use datafusion::common::{Column, DFSchema};

    use super::*;
    use crate::JobErrorKind;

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

    #[test]
    fn a_bug_is_not_the_fault_of_the_input() {
        let bug = || DataFusionError::Internal("no ordering".into());
        for error in [Error::from(bug()), Error::from(SqlError::from(bug()))] {
            assert!(matches!(error, Error::Internal { .. }), "{error:?}");
            assert!(format!("{:?}", error.source()).contains("no ordering"));
        }
        let Error::Job(on_a_worker) = embr_engine::describe_error(&bug()).into() else {
            panic!("not a job's error")
        };
        assert_eq!(on_a_worker.kind(), JobErrorKind::Internal);
    }

    #[test]
    fn a_failure_of_the_system_keeps_its_cause() {
        let of_kind = |kind: ErrorKind| Error::from(DataFusionError::IoError(kind.into()));
        assert!(matches!(of_kind(ErrorKind::NotFound), Error::Invalid(_)));
        let full = of_kind(ErrorKind::StorageFull);
        assert!(matches!(full, Error::Io { .. }));
        let root = std::iter::successors(full.source(), |&error| error.source()).last().unwrap();
        assert_eq!(root.downcast_ref::<std::io::Error>().unwrap().kind(), ErrorKind::StorageFull);
    }

    #[test]
    fn what_is_unsupported_stays_so_through_a_connector() {
        let error = embr_connectors::from_sql(SqlError::Unsupported("this type".into()));
        let error = Error::from(error);
        assert!(matches!(error, Error::Unsupported(text) if text == "this type is not supported"));
    }
}
