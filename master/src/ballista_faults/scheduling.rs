//! What Ballista's scheduler does with tasks. No task runs: the tests report for the workers.

use std::collections::{BTreeSet, HashMap};

use ballista_core::config::TaskSchedulingPolicy;
use ballista_core::serde::BallistaCodec;
use ballista_core::serde::protobuf::scheduler_grpc_server::SchedulerGrpc;
use ballista_core::serde::protobuf::{
    ExecutorRegistration, OperatorMetricsSet, PollWorkParams, ShuffleWritePartition,
    SuccessfulTask, TaskStatus, job_status, task_status,
};
use ballista_core::serde::scheduler::{
    ExecutorData, ExecutorMetadata, ExecutorOperatingSystemSpecification, ExecutorSpecification,
};
use ballista_core::{BALLISTA_PROTOCOL_VERSION, JobId};
use ballista_scheduler::cluster::memory::InMemoryClusterState;
use ballista_scheduler::cluster::{BallistaCluster, ClusterState};
use ballista_scheduler::config::{SchedulerConfig, TaskDistributionPolicy};
use ballista_scheduler::metrics::NoopMetricsCollector;
use ballista_scheduler::planner::DefaultDistributedPlanner;
use ballista_scheduler::scheduler_server::SchedulerServer;
use ballista_scheduler::state::execution_graph::{StaticExecutionGraph, TaskDescription};
use ballista_scheduler::state::task_manager::JobInfoCache;
use datafusion::physical_plan::Partitioning;
use datafusion::physical_plan::repartition::RepartitionExec;
use datafusion::prelude::SessionContext;
use datafusion_proto::protobuf::{LogicalPlanNode, PhysicalPlanNode};

use super::*;

/// Two stages of two tasks each.
fn shuffle() -> Plan {
    let by_key = Partitioning::Hash(vec![key()], 2);
    Arc::new(RepartitionExec::try_new(table(&[&[1], &[2]]), by_key).unwrap())
}

fn worker(id: &str) -> ExecutorMetadata {
    ExecutorMetadata {
        id: id.into(),
        host: String::new(),
        port: 0,
        grpc_port: 0,
        specification: Default::default(),
        os_info: Default::default(),
    }
}

/// The tasks that Ballista gives to a worker with so many free slots.
async fn bind(
    worker_id: &str,
    slots: u32,
    policy: TaskDistributionPolicy,
    jobs: &[&Job],
) -> Vec<TaskDescription> {
    let cluster = InMemoryClusterState::default();
    let free = ExecutorData {
        executor_id: worker_id.into(),
        total_vcores: slots,
        available_vcores: slots,
    };
    cluster.register_executor(worker(worker_id), free).await.unwrap();
    let jobs: HashMap<_, _> = jobs.iter().map(|job| (job.id.clone(), job.state.clone())).collect();
    let bound = cluster.bind_schedulable_tasks(policy, Arc::new(jobs), None).await.unwrap();
    bound.into_iter().map(|(_, task)| task).collect()
}

/// A job that runs [`shuffle`].
struct Job {
    id: JobId,
    state: JobInfoCache,
}

impl Job {
    fn new(name: &str) -> Self {
        let id = JobId::new(name);
        let graph = StaticExecutionGraph::new(
            "scheduler",
            &id,
            name,
            "session",
            shuffle(),
            0,
            Arc::new(config()),
            &mut DefaultDistributedPlanner::new(),
            None,
        );
        Self { id, state: JobInfoCache::new(Box::new(graph.unwrap())) }
    }

    async fn start_task(&self, worker_id: &str) -> Option<TaskDescription> {
        bind(worker_id, 1, TaskDistributionPolicy::Bias, &[self]).await.pop()
    }

    /// Runs the next task, which reports metrics for so many operators.
    async fn run_task(
        &self,
        worker_id: &str,
        operators: usize,
    ) -> ballista_core::error::Result<()> {
        let task = self.start_task(worker_id).await.unwrap();
        let written = ShuffleWritePartition {
            partition_id: task.global_input_partition_ids[0] as u64,
            num_rows: 1,
            ..Default::default()
        };
        let success = SuccessfulTask {
            executor_id: worker_id.into(),
            partitions: vec![written],
            ..Default::default()
        };
        let status = TaskStatus {
            task_id: task.key.task_id as u32,
            job_id: self.id.to_string(),
            stage_id: task.key.stage_id as u32,
            stage_attempt_num: task.stage_attempt_num as u32,
            metrics: vec![OperatorMetricsSet::default(); operators],
            status: Some(task_status::Status::Successful(success)),
            ..Default::default()
        };
        let mut graph = self.state.execution_graph.write().await;
        graph.update_task_status(&worker(worker_id), vec![status], 1, 1).map(drop)
    }

    async fn run_tasks(&self, worker_ids: &[&str]) {
        for worker_id in worker_ids {
            self.run_task(worker_id, 0).await.unwrap();
        }
    }

    async fn lose(&self, worker_id: &str) {
        self.state.execution_graph.write().await.reset_stages_on_lost_executor(worker_id).unwrap();
    }
}

/// The guard is all of `scheduler.rs`, which never lets Ballista recover a job.
#[tokio::test]
async fn the_output_of_a_rolled_back_stage_counts_twice() {
    let job = Job::new("job");
    // The first stage, and half of the second.
    job.run_tasks(&["kept", "lost", "kept"]).await;
    job.lose("lost").await;
    // The lost half of the first stage, and all of the second.
    job.run_tasks(&["kept", "kept", "kept"]).await;

    let graph = job.state.execution_graph.read().await;
    assert!(graph.is_successful());
    let outputs = graph.output_locations();
    let partitions: Vec<_> = outputs.iter().map(|at| at.partition_id.partition_id).collect();
    assert_eq!(partitions, [0, 0, 1]);
}

/// The guard is the pull mode in `scheduler.rs`. In push mode, a worker gets back the slots that
/// `task_vcores` gives for a task that has ended, and a job hangs once all slots are lost.
#[tokio::test]
async fn the_slot_of_a_task_in_a_rolled_back_stage_is_never_given_back() {
    let job = Job::new("job");
    job.run_tasks(&["kept", "lost"]).await;
    let task = job.start_task("kept").await.unwrap().key;
    let slots =
        async || job.state.execution_graph.read().await.task_vcores(task.stage_id, task.task_id);
    assert_eq!(slots().await, Some(1));

    job.lose("lost").await;
    assert_eq!(slots().await, None);
}

/// The guard is `worker/src/tasks.rs`, which reports no metrics to Ballista.
#[tokio::test]
async fn a_job_is_stuck_once_two_tasks_report_different_numbers_of_metrics() {
    let job = Job::new("job");
    job.run_task("worker", 1).await.unwrap();
    let message = job.run_task("worker", 2).await.unwrap_err().to_string();
    assert!(message.contains("task metrics array size 2"), "{message}");

    assert!(job.start_task("worker").await.is_none());
    let graph = job.state.execution_graph.read().await;
    assert!(graph.running_tasks().is_empty());
    assert!(matches!(graph.status().status, Some(job_status::Status::Running(_))));
}

/// The guard is `shares.rs`.
#[tokio::test]
async fn one_job_gets_all_slots() {
    for policy in [TaskDistributionPolicy::Bias, TaskDistributionPolicy::RoundRobin] {
        let tasks = bind("worker", 2, policy, &[&Job::new("a"), &Job::new("b")]).await;
        let served: BTreeSet<_> = tasks.iter().map(|task| task.key.job_id.to_string()).collect();
        assert_eq!(tasks.len(), 2);
        assert_eq!(served.len(), 1);
    }
}

/// A scheduler in pull mode, on no port.
async fn scheduler() -> SchedulerServer<LogicalPlanNode, PhysicalPlanNode> {
    let cluster = BallistaCluster::new_memory(
        "scheduler",
        Arc::new(|config| Ok(session::state(config))),
        Arc::new(config),
    );
    let pulling = SchedulerConfig {
        scheduling_policy: TaskSchedulingPolicy::PullStaged,
        ..SchedulerConfig::default()
    };
    let mut server = SchedulerServer::new(
        "scheduler".into(),
        cluster,
        BallistaCodec::default(),
        Arc::new(pulling),
        Arc::new(NoopMetricsCollector::default()),
    );
    server.init().await.unwrap();
    server
}

/// The guards are `polling.rs`, and the cluster key on the channel that carries the poll.
#[tokio::test]
async fn whoever_polls_becomes_a_worker() {
    let server = scheduler().await;
    let stranger = ExecutorRegistration {
        id: "stranger".into(),
        host: Some(String::new()),
        specification: Some(ExecutorSpecification::default().with_vcores(1).into()),
        os_info: Some(ExecutorOperatingSystemSpecification::default().into()),
        ballista_protocol_version: BALLISTA_PROTOCOL_VERSION,
        ..Default::default()
    };
    let poll = PollWorkParams { metadata: Some(stranger), ..Default::default() };
    server.poll_work(tonic::Request::new(poll)).await.unwrap();
    server.state.executor_manager.get_executor_metadata("stranger").await.unwrap();
}

/// The adaptive planner's fault is a loop without an end, which no test can wait for. This shows that
/// a physical plan, as drivers submit it, does not reach that planner even without the setting in
/// `engine/src/session.rs`. So it is the other way round here: if this fails, the guard is needed.
#[tokio::test]
async fn a_physical_plan_is_never_planned_adaptively() {
    let server = scheduler().await;
    let jobs = &server.state.task_manager;
    let id = JobId::new("job");
    let adaptive = config().set_bool("ballista.planner.adaptive.enabled", true);
    let context = Arc::new(SessionContext::new_with_config(adaptive));
    jobs.queue_job(&id, "job", 0).unwrap();
    jobs.submit_physical_plan(&id, "job", context, shuffle(), 0, None).await.unwrap();

    // The adaptive planner makes a stage only when its inputs are ready.
    let running = jobs.get_running_job_cache();
    assert_eq!(running[&id].execution_graph.read().await.stage_count(), 2);
}
