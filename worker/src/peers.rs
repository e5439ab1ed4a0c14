//! Connections to other workers, kept open: a job fetches many small pieces from each.

use std::sync::Arc;

use async_trait::async_trait;
use ballista_core::client::BallistaClient;
use ballista_core::client_pool::{BallistaClientPool, PooledClient};
use ballista_core::extension::BallistaConfigGrpcEndpoint;
use ballista_core::utils::GrpcClientConfig;
use bytes::Bytes;
use dashmap::DashMap;
use datafusion::error::Result;
use embr_proto::BlockKey;
use embr_proto::net::{self, Key, MAX_MESSAGE_BYTES, NetError};
use embr_proto::worker_client::WorkerClient;
use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};
use tokio::sync::OnceCell;
use tonic::transport::Channel;

use crate::blocks::lost;

pub(crate) struct Peers {
    key: Key,
    shuffles: DashMap<String, Arc<OnceCell<BallistaClient>>>,
    workers: DashMap<String, Channel>,
}

impl Peers {
    pub fn new(key: Key) -> Self {
        Self { key, shuffles: DashMap::new(), workers: DashMap::new() }
    }

    pub fn worker(&self, address: &str) -> Result<WorkerClient<Channel>, NetError> {
        let channel = self
            .workers
            .entry(address.into())
            .or_try_insert_with(|| net::peer(address, &self.key))?
            .clone();
        Ok(WorkerClient::new(channel).max_decoding_message_size(MAX_MESSAGE_BYTES))
    }

    pub async fn read_block(
        &self,
        address: &str,
        key: BlockKey,
    ) -> Result<BoxStream<'static, Result<Bytes>>> {
        let chunks = self
            .worker(address)
            .map_err(|_| lost())?
            .get_block(key)
            .await
            .map_err(|_| lost())?
            .into_inner();
        Ok(chunks.map_ok(|chunk| chunk.data).map_err(|_| lost()).boxed())
    }
}

impl std::fmt::Debug for Peers {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Peers").finish_non_exhaustive()
    }
}

#[async_trait]
impl BallistaClientPool for Peers {
    async fn acquire(
        &self,
        host: &str,
        port: u16,
        _: &GrpcClientConfig,
        _: Option<Arc<BallistaConfigGrpcEndpoint>>,
    ) -> ballista_core::error::Result<PooledClient> {
        let address = format!("{host}:{port}");
        let cell = self.shuffles.entry(address.clone()).or_default().clone();
        let connect = || {
            let key = self.key.clone();
            let ours = BallistaConfigGrpcEndpoint::new(Arc::new(move |_| {
                Ok(net::endpoint(&address, &key)?)
            }));
            BallistaClient::try_new(
                host,
                port,
                MAX_MESSAGE_BYTES,
                false,
                Some(Arc::new(ours)),
                1,
                0,
                0,
                0,
            )
        };
        // Clones share one connection, so there is nothing to hand back.
        Ok(PooledClient::new(cell.get_or_try_init(connect).await?.clone(), Box::new(drop)))
    }

    async fn evict_idle(&self) {
        self.shuffles.clear();
    }
}
