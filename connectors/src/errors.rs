//! Errors travel as DataFusion's, since most of them end in one of its operators.

use datafusion::error::DataFusionError;

/// An error of the SQL layer, as one that a plan can give. It keeps its kind.
pub fn from_sql(error: embr_sql::SqlError) -> DataFusionError {
    DataFusionError::External(Box::new(error))
}

/// The cause of an error, without the words that DataFusion puts before it.
pub(crate) fn message(error: &DataFusionError) -> String {
    match error.find_root() {
        DataFusionError::Execution(message) | DataFusionError::Plan(message) => message.clone(),
        DataFusionError::External(cause) => cause.to_string(),
        DataFusionError::ArrowError(cause, _) => cause.to_string(),
        DataFusionError::IoError(cause) => cause.to_string(),
        other => other.strip_backtrace(),
    }
}
