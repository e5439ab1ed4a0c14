//! The gRPC face of a worker.

use std::sync::Arc;

use arrow_flight::flight_service_server::FlightServiceServer;
use ballista_executor::flight_service::BallistaFlightService;
use embr_proto::net::{self, Key};
use embr_proto::worker_server::{Worker, WorkerServer};
use embr_proto::{BlockChunk, BlockKey, Empty, FinishedWork, Inventory, JobRules, WorkerState};
use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};
use tokio::net::TcpListener;
use tonic::{Request, Response, Status};

use crate::Shared;

/// Serves shuffle files and the worker's own service.
pub(crate) async fn serve(shared: Arc<Shared>, key: Key, listener: TcpListener) {
    let shuffle = BallistaFlightService::new(shared.shuffle_folder().to_string_lossy().into());
    let serve = async {
        let server = net::server(&key)?
            .add_service(FlightServiceServer::new(shuffle))
            .add_service(WorkerServer::new(Service(shared)));
        Ok::<_, Box<dyn std::error::Error + Send + Sync>>(
            server.serve_with_incoming(net::incoming(listener)).await?,
        )
    };
    if let Err(error) = serve.await {
        tracing::error!("the worker's server stopped: {error}");
    }
}

struct Service(Arc<Shared>);

#[tonic::async_trait]
impl Worker for Service {
    type GetFinishedWorkStream = BoxStream<'static, Result<FinishedWork, Status>>;
    type GetBlockStream = BoxStream<'static, Result<BlockChunk, Status>>;

    async fn get_block(
        &self,
        request: Request<BlockKey>,
    ) -> Result<Response<Self::GetBlockStream>, Status> {
        let lost =
            |error: datafusion::error::DataFusionError| Status::not_found(error.strip_backtrace());
        let batches = self.0.blocks.get(request.get_ref()).map_err(lost)?;
        Ok(Response::new(batches.map_ok(|data| BlockChunk { data }).map_err(lost).boxed()))
    }

    async fn get_finished_work(
        &self,
        request: Request<JobRules>,
    ) -> Result<Response<Self::GetFinishedWorkStream>, Status> {
        let journals: Vec<_> = request
            .get_ref()
            .earlier_jobs
            .iter()
            .filter_map(|id| Some(self.0.journals.get(id)?.clone()))
            .collect();
        let entries = journals
            .into_iter()
            .flat_map(|journal| (0..).map_while(move |entry| journal.read(entry)));
        Ok(Response::new(futures::stream::iter(entries.map(Ok)).boxed()))
    }

    async fn get_inventory(&self, _: Request<Empty>) -> Result<Response<Inventory>, Status> {
        Ok(Response::new(crate::inventory(&self.0.options.rscript).await))
    }

    async fn get_state(&self, _: Request<Empty>) -> Result<Response<WorkerState>, Status> {
        Ok(Response::new(WorkerState { log: embr_engine::Log::tail(), ..self.0.pool.state() }))
    }
}
