//! Ballista's scheduler, set up so that it never recovers a job by itself.
//!
//! Its recovery counts the output of a rolled-back stage twice. So it is given no reason to start
//! one: workers turn every task failure into a final one, and only the master decides that a worker
//! is lost, after it has failed the running jobs. The driver then submits them again.

use std::sync::Arc;

use ballista_core::JobId;
use ballista_core::config::TaskSchedulingPolicy;
use ballista_core::serde::protobuf::scheduler_grpc_server::SchedulerGrpc;
use ballista_core::serde::protobuf::{
    ExecutorStoppedParams, JobStatus, PollWorkParams, PollWorkResult,
};
use ballista_scheduler::cluster::{BallistaCluster, JobState};
use ballista_scheduler::config::{SchedulerConfig, TaskDistributionPolicy};
use ballista_scheduler::metrics::NoopMetricsCollector;
use ballista_scheduler::scheduler_server::{JobIdGenerator, SchedulerServer};
use ballista_scheduler::state::execution_graph::ExecutionGraph;
use ballista_scheduler::state::execution_stage::ExecutionStage;
use datafusion::physical_plan::{ExecutionPlan, ExecutionPlanProperties};
use datafusion::prelude::SessionContext;
use datafusion_proto::protobuf::{LogicalPlanNode, PhysicalPlanNode};
use embr_engine::explain::{Names, Stages};
use embr_engine::{codec, session};
use embr_proto::net::Address;
use embr_proto::worker_command::Command;
use embr_proto::{Empty, Progress, StageRecord};
use tokio::sync::mpsc;

use crate::shares::Shares;
use crate::workers::Workers;

type Result<T, E = ballista_core::error::BallistaError> = std::result::Result<T, E>;

const NEVER_SECONDS: u64 = 365 * 24 * 3600;

type Server = SchedulerServer<LogicalPlanNode, PhysicalPlanNode>;

tokio::task_local! {
    static JOB_ID: String;
}

/// Lets the caller name a job, so that it is registered before its first task can report.
struct ChosenJobId;

#[async_trait::async_trait]
impl JobIdGenerator for ChosenJobId {
    async fn next_id(&self) -> String {
        JOB_ID.try_with(String::clone).unwrap_or_else(|_| uuid::Uuid::new_v4().to_string())
    }
}

pub(crate) struct Scheduler(Server, Arc<dyn JobState>);

impl Scheduler {
    pub async fn start(
        address: &Address,
        workers: Arc<Workers>,
        shares: Arc<Shares>,
    ) -> Result<Self> {
        let config = SchedulerConfig {
            // In push mode, a job that loses a worker can hang.
            scheduling_policy: TaskSchedulingPolicy::PullStaged,
            // Otherwise a worker learns of new tasks only at its next timed poll.
            on_work_available: Some(Arc::new(move |_| workers.broadcast(Command::Poll(Empty {})))),
            task_distribution: TaskDistributionPolicy::Custom(shares),
            job_id_generator: Some(Arc::new(ChosenJobId)),
            executor_timeout_seconds: NEVER_SECONDS,
            // Workers delete a job's files when the driver has fetched them, however long that takes.
            finished_job_data_clean_up_interval_seconds: 0,
            finished_job_state_clean_up_interval_seconds: 5,
            ..SchedulerConfig::default()
        };
        let cluster = BallistaCluster::new_memory(
            address.to_string(),
            Arc::new(|config| Ok(session::state(config))),
            Arc::new(|| session::config(session::Tuning::default())),
        );
        let finished = cluster.job_state();
        let metrics = Arc::new(NoopMetricsCollector::default());
        let mut server = Server::new(
            address.to_string(),
            cluster,
            codec::ballista_codec(),
            Arc::new(config),
            metrics,
        );
        server.init().await?;
        Ok(Self(server, finished))
    }

    pub async fn poll(
        &self,
        request: tonic::Request<PollWorkParams>,
    ) -> Result<tonic::Response<PollWorkResult>, tonic::Status> {
        self.0.poll_work(request).await
    }

    /// Queues a job, and gives its changes of status.
    pub async fn submit(
        &self,
        id: &str,
        name: &str,
        context: SessionContext,
        plan: Arc<dyn ExecutionPlan>,
    ) -> Result<mpsc::Receiver<JobStatus>> {
        // Ballista drops a status that does not fit, and it sends a few for each stage at most.
        let (sender, receiver) = mpsc::channel(1 << 16);
        let submitted = self.0.submit_physical_plan(name, Arc::new(context), plan, Some(sender));
        JOB_ID.scope(id.to_owned(), submitted).await?;
        Ok(receiver)
    }

    /// How far a job is, or `None` while it is not running.
    pub async fn progress(&self, id: &str) -> Option<Progress> {
        let jobs = self.0.state.task_manager.get_running_job_cache();
        let graph = jobs.get(&JobId::new(id))?.execution_graph.read().await;
        let mut progress = Progress::default();
        for stage in graph.stages().values() {
            let (done, total) = match stage {
                ExecutionStage::Running(running) => (running.successful_tasks(), partitions(stage)),
                ExecutionStage::Successful(_) => (partitions(stage), partitions(stage)),
                _ => (0, partitions(stage)),
            };
            progress.tasks_done += done as u64;
            progress.tasks_total += total as u64;
        }
        Some(progress)
    }

    /// The stages of a job that is running or has just ended, in order.
    pub async fn stages(&self, id: &str, names: &Names) -> Vec<StageRecord> {
        let id = JobId::new(id);
        match self.0.state.task_manager.get_running_job_cache().get(&id) {
            Some(job) => outline(&**job.execution_graph.read().await, names),
            None => self
                .1
                .get_execution_graph(&id)
                .await
                .ok()
                .flatten()
                .map(|graph| outline(&*graph, names))
                .unwrap_or_default(),
        }
    }

    pub async fn cancel(&self, id: &str) {
        if let Err(error) = self.0.cancel_job(JobId::new(id)).await {
            tracing::warn!("{id} could not be cancelled: {error}");
        }
    }

    pub async fn forget_worker(&self, id: String) {
        let stopped = ExecutorStoppedParams { executor_id: id, reason: "disconnected".into() };
        if let Err(error) = self.0.executor_stopped(tonic::Request::new(stopped)).await {
            tracing::warn!("the scheduler kept a lost worker: {error}");
        }
    }
}

fn partitions(stage: &ExecutionStage) -> usize {
    match stage {
        ExecutionStage::Running(stage) => stage.partitions,
        ExecutionStage::Successful(stage) => stage.partitions,
        other => other
            .plan()
            .children()
            .first()
            .map_or(1, |input| input.output_partitioning().partition_count()),
    }
}

fn outline(graph: &dyn ExecutionGraph, names: &Names) -> Vec<StageRecord> {
    let mut plans = Stages::new(names, crate::pinned::unpinned);
    let record = |number: usize| {
        let stage = graph.stages().get(&number)?;
        let feeds = |input: &usize| {
            graph.stages().get(input).is_some_and(|input| input.output_links().contains(&number))
        };
        let inputs = (1..number).filter(feeds).map(|input| input as u32).collect();
        Some(StageRecord {
            partitions: partitions(stage) as u32,
            inputs,
            plan: plans.describe(number, stage.plan()),
            ..StageRecord::default()
        })
    };
    (1..).map_while(record).collect()
}
