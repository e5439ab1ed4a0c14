//! What an operator may ask of the worker that runs it.

use std::sync::Arc;

use async_trait::async_trait;
use bytes::Bytes;
use datafusion::common::internal_datafusion_err;
use datafusion::error::Result;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::prelude::SessionConfig;
use embr_connectors::storage::Storage;
use futures::stream::BoxStream;

use super::{Apply, BlockLocation, Pipe, Store};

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
