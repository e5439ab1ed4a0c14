//! The one call of Ballista's scheduler that is served: a worker's poll for tasks.

use std::convert::Infallible;
use std::sync::Arc;
use std::task::{Context, Poll};

use ballista_core::serde::protobuf::{PollWorkParams, PollWorkResult};
use embr_proto::net::LARGEST_PLAN;
use futures::FutureExt;
use futures::future::BoxFuture;
use tonic::body::Body;
use tonic::codegen::{Service, http};
use tonic::server::{Grpc, NamedService, UnaryService};
use tonic::{Request, Response, Status};

use crate::Cluster;

#[derive(Clone)]
pub(crate) struct Polling(pub Arc<Cluster>);

impl NamedService for Polling {
    const NAME: &'static str = "ballista.protobuf.SchedulerGrpc";
}

impl Service<http::Request<Body>> for Polling {
    type Response = http::Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: http::Request<Body>) -> Self::Future {
        let poll = PollWork(self.0.clone());
        async move {
            if !request.uri().path().ends_with("/PollWork") {
                return Ok(Status::unimplemented(
                    "an embr master takes jobs only from embr's drivers",
                )
                .into_http());
            }
            Ok(Grpc::new(tonic_prost::ProstCodec::default())
                .max_decoding_message_size(LARGEST_PLAN)
                .unary(poll, request)
                .await)
        }
        .boxed()
    }
}

struct PollWork(Arc<Cluster>);

impl UnaryService<PollWorkParams> for PollWork {
    type Response = PollWorkResult;
    type Future = BoxFuture<'static, Result<Response<PollWorkResult>, Status>>;

    fn call(&mut self, request: Request<PollWorkParams>) -> Self::Future {
        let cluster = self.0.clone();
        async move {
            let PollWorkParams { metadata, task_status, .. } = request.get_ref();
            let id = metadata.as_ref().map_or("", |worker| &worker.id);
            // Ballista would register a worker that has left, and keep it for good.
            cluster.workers.channel(id)?;
            cluster.shares.note_ended(id, task_status);
            cluster.scheduler.poll(request).await
        }
        .boxed()
    }
}
