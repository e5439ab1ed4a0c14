//! The gRPC face of the master.

use std::sync::Arc;

use embr_proto::failure::Kind;
use embr_proto::master_server::Master;
use embr_proto::net;
use embr_proto::worker_client::WorkerClient;
use embr_proto::worker_command::Command;
use embr_proto::*;
use futures::stream::{self, BoxStream};
use futures::{Stream, StreamExt};
use tokio::sync::mpsc;
use tokio_stream::wrappers::{UnboundedReceiverStream, WatchStream};
use tonic::{Request, Response, Status, Streaming};

use crate::applications::KILLED;
use crate::{Cluster, jobs};

pub(crate) struct Service(pub Arc<Cluster>);

type Replies<T> = BoxStream<'static, Result<T, Status>>;
type Reply<T> = Result<Response<T>, Status>;

#[tonic::async_trait]
impl Master for Service {
    type JoinWorkerStream = Replies<WorkerCommand>;
    type OpenApplicationStream = Replies<ApplicationEvent>;
    type RunJobStream = Replies<JobEvent>;
    type GetResultStream = Replies<BlockChunk>;
    type GetBlobStream = Replies<BlobChunk>;

    async fn join_worker(&self, request: Request<WorkerInfo>) -> Reply<Self::JoinWorkerStream> {
        let cluster = self.0.clone();
        let info = request.into_inner();
        check_version("worker", &info.embr_version)?;
        tracing::info!("worker {} joined with {} cores", info.address(), info.cores);
        let channel = net::peer(&info.address(), &cluster.key)
            .map_err(|error| Status::failed_precondition(error.to_string()))?;
        cluster.history.note_worker(&info);
        cluster.shares.add_worker(&info);
        let commands = UnboundedReceiverStream::new(cluster.workers.join(info.clone(), channel));
        Ok(until_dropped(commands.map(Ok), async move {
            tracing::info!("worker {} left", info.address());
            let info = WorkerInfo { left_ms: now_ms(), ..info };
            cluster.history.note_worker(&info);
            cluster.workers.leave(info.clone());
            let message = format!("the worker {} was lost", info.address());
            for job in cluster.shares.remove_worker(&info.id) {
                cluster.jobs.report(
                    &job,
                    job_event::Event::Failure(Failure::new(Kind::WorkerLost, &message)),
                );
            }
            cluster.scheduler.forget_worker(info.id).await;
        }))
    }

    async fn drain_worker(&self, request: Request<WorkerInfo>) -> Reply<Empty> {
        tracing::info!("worker {} is draining", request.get_ref().address());
        self.0.shares.drain_worker(&request.get_ref().id);
        self.0.workers.broadcast(Command::Poll(Empty {}));
        Ok(Response::new(Empty {}))
    }

    async fn open_application(
        &self,
        request: Request<ApplicationInfo>,
    ) -> Reply<Self::OpenApplicationStream> {
        let cluster = self.0.clone();
        let info = request.into_inner();
        check_version("driver", &info.embr_version)?;
        let id = cluster.applications.open(info.name.clone())?;
        tracing::info!("application {id} ({:?}) started", info.name);
        cluster.history.start_application(ApplicationRecord {
            id: id.clone(),
            name: info.name,
            user: info.user,
            ui_url: info.ui_url,
            state: State::Running.into(),
            started_ms: now_ms(),
            workers: cluster.workers.list(),
            ..ApplicationRecord::default()
        });
        let application_id = id.clone();
        let killed = cluster.applications.get(&id)?.killed.clone();
        let events = WatchStream::new(cluster.workers.watch()).map(move |workers| {
            ApplicationEvent { application_id: application_id.clone(), workers }
        });
        // Unlike a broken connection, this tells the driver not to come back.
        let ending = stream::iter([Err(Status::aborted(KILLED))]);
        Ok(until_dropped(
            events.take_until(killed.cancelled_owned()).map(Ok).chain(ending),
            async move {
                tracing::info!("application {id} ended");
                cluster.applications.close(&id);
                cluster
                    .jobs
                    .fail_all(&id, &Failure::new(Kind::Cancelled, "the application has ended"));
                cluster.history.change_application(&id, |record| {
                    record.ended_ms = now_ms();
                    record.caches = Vec::new();
                    record.set_state(if record.state() == State::Running {
                        State::Succeeded
                    } else {
                        record.state()
                    });
                });
                cluster.workers.broadcast(Command::EndApplication(id));
            },
        ))
    }

    async fn run_job(&self, request: Request<JobRequest>) -> Reply<Self::RunJobStream> {
        let request = request.into_inner();
        let application = self.0.applications.get(&request.application_id)?;
        let (sender, receiver) = mpsc::unbounded_channel();
        tokio::spawn(jobs::run(self.0.clone(), application, request, sender));
        Ok(Response::new(UnboundedReceiverStream::new(receiver).map(Ok).boxed()))
    }

    async fn get_result(&self, request: Request<ResultKey>) -> Reply<Self::GetResultStream> {
        Ok(Response::new(
            self.0.results.fetch(request.into_inner(), &self.0.workers).await?.boxed(),
        ))
    }

    async fn report_task(&self, request: Request<TaskReport>) -> Reply<Empty> {
        let TaskReport { job_id, events } = request.into_inner();
        for event in events.into_iter().filter_map(|event| event.event) {
            self.0.history.note_event(&job_id, &event);
            self.0.jobs.report(&job_id, event);
        }
        Ok(Response::new(Empty {}))
    }

    async fn ask_driver(&self, request: Request<Question>) -> Reply<Answer> {
        let answer = self.0.jobs.ask(request.into_inner()).await;
        answer.map(Response::new).ok_or_else(|| Status::cancelled("the job has ended"))
    }

    async fn give_answer(&self, request: Request<Answer>) -> Reply<Empty> {
        self.0.jobs.answer(request.into_inner());
        Ok(Response::new(Empty {}))
    }

    async fn report_activity(&self, request: Request<ActivityReport>) -> Reply<Empty> {
        self.0.history.note_activity(request.into_inner());
        Ok(Response::new(Empty {}))
    }

    async fn describe_application(&self, request: Request<ApplicationUpdate>) -> Reply<Empty> {
        let ApplicationUpdate { application_id, settings, cache } = request.into_inner();
        self.0.history.change_application(&application_id, |record| {
            if !settings.is_empty() {
                record.settings = settings;
            }
            record.caches.retain(|known| cache.as_ref().is_none_or(|cache| cache.id != known.id));
            record.caches.extend(cache);
        });
        Ok(Response::new(Empty {}))
    }

    async fn get_page(&self, request: Request<PageRequest>) -> Reply<Page> {
        self.0.applications.get(&request.get_ref().application_id)?;
        Ok(Response::new(
            embr_web_ui::respond(crate::pages::Pages(self.0.clone()), request.into_inner()).await,
        ))
    }

    async fn put_blob(&self, request: Request<Streaming<BlobChunk>>) -> Reply<BlobKey> {
        let mut chunks = request.into_inner();
        let first = chunks.message().await?.ok_or_else(|| Status::invalid_argument("no chunks"))?;
        let application = self.0.applications.get(&first.application_id)?;
        let hash = application.put_blob(stream::iter([Ok(first)]).chain(chunks)).await?;
        Ok(Response::new(BlobKey { application_id: application.id.clone(), hash }))
    }

    async fn get_blob(&self, request: Request<BlobKey>) -> Reply<Self::GetBlobStream> {
        let key = request.into_inner();
        let application = self.0.applications.get(&key.application_id)?;
        Ok(Response::new(application.get_blob(&key.hash).await?.boxed()))
    }

    async fn drop_cache(&self, request: Request<CacheKey>) -> Reply<Empty> {
        let key = request.into_inner();
        self.0.history.change_application(&key.application_id, |record| {
            record.caches.retain(|cache| cache.id != key.cache_id)
        });
        self.0.workers.broadcast(Command::DropCache(key));
        Ok(Response::new(Empty {}))
    }

    async fn get_status(&self, _: Request<Empty>) -> Reply<ClusterStatus> {
        Ok(Response::new(self.0.status()))
    }

    async fn renew_lease(&self, request: Request<Lease>) -> Reply<Renewal> {
        let refusal = |_| Status::failed_precondition("this master takes no lease");
        self.0.verdict.send(request.get_ref().verdict()).map_err(refusal)?;
        Ok(Response::new(Renewal {
            workers: self.0.workers.list().len() as u32,
            wanted: *self.0.wanted_workers.borrow(),
            page: self.0.page_link.clone().unwrap_or_default(),
        }))
    }

    async fn get_inventories(&self, _: Request<Empty>) -> Reply<Inventories> {
        let ask = |worker: WorkerInfo| async move {
            let asked = async {
                WorkerClient::new(self.0.workers.channel(&worker.id)?).get_inventory(Empty {}).await
            };
            let unreachable = |status: Status| Inventory {
                problem: net::root_cause(&status),
                ..Inventory::default()
            };
            let inventory = asked.await.map_or_else(unreachable, Response::into_inner);
            Inventory { worker: Some(worker), ..inventory }
        };
        Ok(Response::new(Inventories {
            workers: futures::future::join_all(self.0.workers.list().into_iter().map(ask)).await,
        }))
    }
}

fn check_version(role: &str, version: &str) -> Result<(), Status> {
    if version == VERSION {
        return Ok(());
    }
    Err(Status::failed_precondition(format!(
        "this {role} is embr {version} and the master is embr {VERSION}; install the same version on both"
    )))
}

/// A reply stream that runs `clean_up` once the client has gone, for whatever reason.
fn until_dropped<T: 'static>(
    replies: impl Stream<Item = Result<T, Status>> + Send + 'static,
    clean_up: impl Future<Output = ()> + Send + 'static,
) -> Response<Replies<T>> {
    let (alive, gone) = tokio::sync::oneshot::channel::<()>();
    tokio::spawn(async move {
        gone.await.ok();
        clean_up.await;
    });
    let replies = replies.map(move |reply| {
        let _held_until_dropped = &alive;
        reply
    });
    Response::new(replies.boxed())
}
