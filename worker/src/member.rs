//! One stay in a cluster, from joining the master to losing it.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use ballista_core::serde::protobuf::scheduler_grpc_client::SchedulerGrpcClient;
use ballista_executor::execution_loop::poll_loop;
use ballista_executor::health::ExecutorHealth;
use datafusion::common::exec_err;
use datafusion::error::Result;
use embr_engine::codec;
use embr_proto::master_client::MasterClient;
use embr_proto::net::{self, Key, NetError};
use embr_proto::worker_command::Command;
use embr_proto::{JobRules, VERSION, WorkerInfo, split_job_id};
use parking_lot::Mutex;
use tokio::net::TcpListener;
use tokio::sync::{Notify, Semaphore, watch};
use tokio::task::JoinSet;
use tonic::transport::Channel;
use tonic::{Code, Status};

use crate::activity::Activity;
use crate::application::Application;
use crate::job::Job;
use crate::peers::Peers;
use crate::{Registration, Shared, service, tasks};

/// Room for several applications at once. The master gives each no more tasks than there are cores.
const TASKS_PER_CORE: usize = 8;
const RETRY_INTERVAL: Duration = Duration::from_millis(250);
/// A task can arrive just after its job has ended, and must not bring the job back.
const REMEMBERED_ENDINGS: usize = 4096;

/// What a worker knows while it belongs to one master.
pub(crate) struct Member {
    pub shared: Arc<Shared>,
    pub info: WorkerInfo,
    pub master: MasterClient<Channel>,
    pub peers: Arc<Peers>,
    /// Makes the executor poll for tasks, and report finished ones, now.
    pub poll_now: Arc<Notify>,
    pub activity: Activity,
    tenants: Mutex<Tenants>,
}

#[derive(Default)]
struct Tenants {
    applications: HashMap<String, Arc<Application>>,
    jobs: HashMap<String, Arc<Job>>,
    ended: VecDeque<String>,
}

pub(crate) async fn keep_joining(
    shared: Arc<Shared>,
    listener: TcpListener,
    registration: watch::Sender<Registration>,
) {
    let mut last_problem = String::new();
    let mut listener = Some(listener);
    let mut server = JoinSet::new();
    let mut key = shared.options.key.get();
    loop {
        // A worker may start before its master has made the key.
        key = key.or_else(|_| shared.options.key.get());
        if let Some((key, listener)) =
            key.as_ref().ok().and_then(|key| Some((key, listener.take()?)))
        {
            server.spawn(service::serve(shared.clone(), key.clone(), listener));
        }
        let Err(status) =
            match (net::connect_master(&shared.options.master, &key, None).await, &key) {
                (Ok(channel), Ok(key)) => serve_master(&shared, channel, key, &registration).await,
                (Err(NetError::Key(_)), Err(_)) if shared.options.key.get().is_ok() => continue,
                (Err(NetError::Key(reason)), _) => Err(Status::failed_precondition(reason)),
                (outcome, _) => Err(Status::unavailable(
                    outcome.err().map(|error| error.to_string()).unwrap_or_default(),
                )),
            };
        if status.code() == Code::FailedPrecondition {
            registration.send_replace(Registration::Refused(status.message().into()));
            return;
        } else if shared.draining.is_cancelled() {
            return;
        }
        if registration.send_replace(Registration::Waiting) == Registration::Joined {
            tracing::warn!("lost the master; waiting for it");
        } else if last_problem != status.message() {
            last_problem = status.message().into();
            tracing::warn!("waiting for the master: {last_problem}");
        }
        tokio::time::sleep(RETRY_INTERVAL).await;
    }
}

async fn serve_master(
    shared: &Arc<Shared>,
    channel: Channel,
    key: &Key,
    registration: &watch::Sender<Registration>,
) -> Result<std::convert::Infallible, Status> {
    let master = &shared.options.master;
    let member = Arc::new(Member {
        shared: shared.clone(),
        info: WorkerInfo {
            id: uuid::Uuid::new_v4().to_string(),
            host: shared.address.host.clone(),
            port: shared.address.port.into(),
            cores: shared.options.cores as u32,
            memory: shared.options.memory as u64,
            r_version: shared.pool.r_version().into(),
            embr_version: VERSION.into(),
            joined_ms: embr_proto::now_ms(),
            left_ms: 0,
        },
        master: net::master_client(channel.clone()),
        peers: Arc::new(Peers::new(key.clone())),
        poll_now: Arc::default(),
        activity: Activity::default(),
        tenants: Mutex::default(),
    });
    let _leaving = Leaving(member.clone());
    let executor =
        tasks::executor(&member).map_err(|e| Status::failed_precondition(e.to_string()))?;
    let mut commands = member.master.clone().join_worker(member.info.clone()).await?.into_inner();
    tracing::info!("joined the master at {}", master.url());
    registration.send_replace(Registration::Joined);

    let scheduler =
        SchedulerGrpcClient::new(channel).max_decoding_message_size(net::MAX_MESSAGE_BYTES);
    let poll_now = Some(member.poll_now.clone());
    let polling = poll_loop(
        scheduler,
        executor,
        codec::ballista_codec(),
        poll_now,
        Some(Arc::new(Semaphore::new(shared.options.cores * TASKS_PER_CORE))),
        ExecutorHealth::new(),
    );
    // On a task of its own, so that decoding a large plan does not hold up a cancellation.
    let mut polling = tokio_util::task::AbortOnDropHandle::new(tokio::spawn(polling));
    let mut reporting = std::pin::pin!(member.activity.keep_reporting(
        member.master.clone(),
        member.info.id.clone(),
        &shared.pool
    ));
    let mut drained = std::pin::pin!(member.drain());
    loop {
        tokio::select! {
            () = &mut drained => return Err(Status::unavailable("the worker has drained")),
            never = &mut reporting => match never {},
            command = commands.message() => match command?.and_then(|command| command.command) {
                Some(command) => member.obey(command),
                None => return Err(Status::unavailable("the master has stopped")),
            },
            stopped = &mut polling => return Err(Status::internal(format!("polling stopped: {stopped:?}"))),
        }
    }
}

/// Ends everything that a member runs or holds, however its registration ends.
struct Leaving(Arc<Member>);

impl Drop for Leaving {
    fn drop(&mut self) {
        let ids: Vec<_> = self.0.tenants.lock().applications.keys().cloned().collect();
        ids.into_iter().for_each(|id| self.0.end(id));
    }
}

impl Member {
    fn obey(&self, command: Command) {
        match command {
            Command::Poll(_) => self.poll_now.notify_one(),
            Command::EndJob(id) | Command::EndApplication(id) => self.end(id),
            Command::ForgetJob(id) => {
                self.end(id.clone());
                self.shared.journals.remove(&id);
            }
            Command::DropCache(key) => self.shared.blocks.remove(|cache| *cache == key),
        }
    }

    /// Once the worker is told to drain, waits for the end of the jobs that have data on it.
    async fn drain(&self) {
        self.shared.draining.cancelled().await;
        tracing::info!("draining");
        if self.master.clone().drain_worker(self.info.clone()).await.is_ok() {
            while !self.tenants.lock().jobs.is_empty() {
                tokio::time::sleep(RETRY_INTERVAL / 5).await;
            }
        }
    }

    /// Ends the job or application with this id.
    fn end(&self, id: String) {
        let mut tenants = self.tenants.lock();
        let is_ending = |job: &Job| job.id == id || job.application.id == id;
        let jobs: Vec<_> =
            tenants.jobs.extract_if(|_, job| is_ending(job)).map(|(_, job)| job).collect();
        let application = tenants.applications.remove(&id);
        if tenants.ended.len() == REMEMBERED_ENDINGS {
            tenants.ended.pop_front();
        }
        tenants.ended.push_back(id);
        drop(tenants);

        jobs.iter().for_each(|job| job.cancelled.cancel());
        if let Some(application) = application {
            application.ended.cancel();
            self.shared.blocks.remove(|cache| cache.application_id == application.id);
            self.shared.journals.retain(|job, _| {
                split_job_id(job).is_none_or(|(owner, _)| owner != application.id)
            });
            self.shared.pool.retire_ended();
        }
    }

    /// The job that a task belongs to.
    pub fn job(
        self: &Arc<Self>,
        application_id: &str,
        job_id: &str,
        rules: impl FnOnce() -> JobRules,
    ) -> Result<Arc<Job>> {
        let mut tenants = self.tenants.lock();
        if let Some(job) = tenants.jobs.get(job_id) {
            return Ok(job.clone());
        }
        if tenants.ended.iter().any(|id| id == job_id || id == application_id) {
            return exec_err!("the job has ended");
        }
        let application = match tenants.applications.get(application_id) {
            Some(application) => application.clone(),
            None => Arc::new(Application::new(
                application_id,
                &self.shared.folder,
                self.master.clone(),
            )?),
        };
        if tenants.applications.insert(application_id.into(), application.clone()).is_none() {
            tracing::info!("working for the application {application_id}");
        }
        let job = Arc::new(Job::new(job_id, rules(), application, self.clone()));
        tenants.jobs.insert(job_id.into(), job.clone());
        Ok(job)
    }
}
