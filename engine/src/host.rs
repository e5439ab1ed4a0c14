//! What an operator may ask of the worker that runs it, and how its failures are reported.

use std::sync::Arc;

use async_trait::async_trait;
use bytes::Bytes;
use datafusion::arrow::error::ArrowError;
use datafusion::common::internal_datafusion_err;
use datafusion::error::{DataFusionError, Result};
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::prelude::SessionConfig;
use embr_proto::Failure;
use embr_proto::failure::Kind;
use futures::stream::BoxStream;

use crate::storage::Storage;
use crate::{Apply, BlockLocation, Pipe, Store};

/// The worker's side of one task.
#[async_trait]
pub trait TaskHost: Send + Sync {
    /// A blob of the task's application.
    async fn blob(&self, hash: &str) -> Result<Bytes>;

    /// Runs an R function over `input`. A function of partitions is told the number of this one.
    fn apply(
        &self,
        apply: &Apply,
        partition: Option<u32>,
        input: SendableRecordBatchStream,
    ) -> SendableRecordBatchStream;

    /// Streams `input` through a program.
    fn pipe(&self, pipe: &Pipe, input: SendableRecordBatchStream) -> SendableRecordBatchStream;

    /// The file systems, reached with the access that is in a blob.
    async fn storage(&self, access: Option<&str>) -> Result<Arc<Storage>>;

    /// The runtime that blocking code can use for the network.
    fn runtime(&self) -> tokio::runtime::Handle;

    /// Keeps the batches of a partition, each encoded by [`crate::ipc`], and says where.
    async fn store_block(
        &self,
        store: &Store,
        partition: u32,
        batches: BoxStream<'static, Result<Bytes>>,
    ) -> Result<BlockLocation>;

    /// The batches that [`Self::store_block`] kept, on this worker or another.
    async fn read_block(&self, block: &BlockLocation) -> Result<BoxStream<'static, Result<Bytes>>>;

    /// Sends the user a warning.
    async fn warn(&self, message: String);
}

struct HostExtension(Arc<dyn TaskHost>);

impl dyn TaskHost {
    /// `config`, from which operators can get this host.
    pub fn attach(self: Arc<Self>, config: SessionConfig) -> SessionConfig {
        config.with_extension(Arc::new(HostExtension(self)))
    }

    pub(crate) fn of(context: &TaskContext) -> Result<Arc<Self>> {
        let extension = context.session_config().get_extension::<HostExtension>();
        let host = extension.map(|extension| extension.0.clone());
        host.ok_or_else(|| internal_datafusion_err!("this operator runs only on a worker"))
    }
}

/// An error that reaches the driver as the given [`Failure`].
pub fn failure(failure: Failure) -> DataFusionError {
    DataFusionError::External(Box::new(failure))
}

pub(crate) fn from_sql(error: embr_sql::SqlError) -> DataFusionError {
    DataFusionError::Plan(error.to_string())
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
        other => other.strip_backtrace(),
    };
    Failure::new(Kind::Error, message)
}
