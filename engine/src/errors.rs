//! How the failure of a task is reported.

use datafusion::arrow::error::ArrowError;
use datafusion::error::DataFusionError;
use embr_proto::Failure;
use embr_proto::failure::Kind;

/// An error that reaches the driver as the given [`Failure`].
pub fn failure(failure: Failure) -> DataFusionError {
    DataFusionError::External(Box::new(failure))
}

/// The cause of an error, without the layers that DataFusion and Ballista wrap around it.
pub fn describe_error(error: &DataFusionError) -> Failure {
    use ballista_core::error::BallistaError;
    let message = match error.find_root() {
        DataFusionError::External(cause) => {
            if let Some(failure) = cause.downcast_ref::<Failure>() {
                return failure.clone();
            }
            match cause.downcast_ref() {
                Some(BallistaError::FetchFailed(..) | BallistaError::GrpcConnectionError(_)) => {
                    return Failure::new(
                        Kind::WorkerLost,
                        "a worker's shuffle data could not be read",
                    );
                }
                Some(BallistaError::DataFusionError(inner)) => return describe_error(inner),
                _ => cause.to_string(),
            }
        }
        DataFusionError::ArrowError(cause, _) => match &**cause {
            ArrowError::IpcError(_) => return Failure::new(Kind::WorkerLost, cause.to_string()),
            _ => cause.to_string(),
        },
        DataFusionError::Execution(message) | DataFusionError::Plan(message) => message.clone(),
        DataFusionError::IoError(cause) => cause.to_string(),
        DataFusionError::ResourcesExhausted(message) => {
            return Failure::new(
                Kind::OutOfMemory,
                format!("out of memory; give workers more with --memory. {message}"),
            );
        }
        bug @ (DataFusionError::Internal(_)
        | DataFusionError::SchemaError(..)
        | DataFusionError::NotImplemented(_)) => {
            return Failure::new(Kind::Internal, bug.strip_backtrace());
        }
        other => other.strip_backtrace(),
    };
    Failure::new(Kind::Error, message)
}
