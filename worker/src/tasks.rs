//! Ballista's executor, with each task tied to its job.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use async_trait::async_trait;
use ballista_core::serde::protobuf::{ExecutorRegistration, ShuffleWritePartition};
use ballista_core::serde::scheduler::{
    ExecutorOperatingSystemSpecification, ExecutorSpecification,
};
use ballista_core::{BALLISTA_PROTOCOL_VERSION, JobId};
use ballista_executor::execution_engine::{
    DefaultExecutionEngine, ExecutionEngine, QueryStageExecutor,
};
use ballista_executor::executor::Executor;
use ballista_executor::metrics::LoggingMetricsCollector;
use datafusion::common::{exec_err, internal_err};
use datafusion::error::Result;
use datafusion::execution::TaskContext;
use datafusion::execution::runtime_env::RuntimeEnvBuilder;
use datafusion::physical_plan::ExecutionPlan;
use datafusion::physical_plan::metrics::MetricsSet;
use datafusion::prelude::SessionConfig;
use embr_engine::{TaskHost, session};
use embr_proto::job_event::Event;
use embr_proto::{Amount, State, TaskRecord, now_ms};
use futures::FutureExt;

use crate::checks::Watch;
use crate::job::{Host, Job, Position};
use crate::member::Member;
use crate::memory::TaskMemory;
use crate::r::Timings;

pub(crate) fn executor(member: &Arc<Member>) -> Result<Arc<Executor>> {
    let info = &member.info;
    let shared = &member.shared;
    let registration = ExecutorRegistration {
        id: info.id.clone(),
        host: Some(info.host.clone()),
        port: info.port,
        grpc_port: info.port,
        specification: Some(ExecutorSpecification::default().with_vcores(info.cores).into()),
        os_info: Some(ExecutorOperatingSystemSpecification::default().into()),
        ballista_protocol_version: BALLISTA_PROTOCOL_VERSION,
    };
    let runtime = RuntimeEnvBuilder::new()
        .with_memory_pool(Arc::new(TaskMemory::new(shared.task_memory(), shared.options.cores)))
        .with_temp_file_path(&shared.folder)
        .build_arc()?;
    let config = session::config(session::Tuning::default());
    let functions = Arc::new((&session::state(config.clone())).into());
    Ok(Arc::new(Executor::new(
        registration,
        &shared.shuffle_folder().to_string_lossy(),
        Arc::new(move |_| Ok(runtime.clone())),
        Arc::new(move || config.clone()),
        functions,
        Arc::new(LoggingMetricsCollector::default()),
        shared.options.cores,
        Arc::new(Engine(member.clone())),
    )))
}

struct Engine(Arc<Member>);

impl ExecutionEngine for Engine {
    fn create_query_stage_exec(
        &self,
        job_id: JobId,
        stage_id: usize,
        task_id: usize,
        output_partitions: Vec<usize>,
        plan: Arc<dyn ExecutionPlan>,
        work_dir: &str,
        config: &SessionConfig,
    ) -> Result<Arc<dyn QueryStageExecutor>> {
        let Some((application_id, _)) = embr_proto::split_job_id(job_id.as_str()) else {
            return internal_err!("{job_id} was not submitted through an embr master");
        };
        let job = self.0.job(application_id, job_id.as_str(), || session::rules_of(config))?;
        embr_engine::plan::check_stage(&plan)?;
        let (plan, watch) = Watch::over(plan, job.cancelled.clone())?;
        let position = Position { stage: stage_id as u32, partitions: output_partitions.clone() };
        let engine = DefaultExecutionEngine::with_client_pool(self.0.peers.clone());
        let stage = engine.create_query_stage_exec(
            job_id,
            stage_id,
            task_id,
            output_partitions,
            plan,
            work_dir,
            config,
        )?;
        Ok(Arc::new(TaskExecutor { stage, position, job, watch }))
    }
}

struct TaskExecutor {
    stage: Arc<dyn QueryStageExecutor>,
    position: Position,
    job: Arc<Job>,
    watch: Arc<Watch>,
}

#[async_trait]
impl QueryStageExecutor for TaskExecutor {
    async fn execute_query_stage(
        &self,
        id: usize,
        context: Arc<TaskContext>,
    ) -> Result<Vec<ShuffleWritePartition>> {
        let timings = self.job.timings.entry(self.position.stage).or_default().clone();
        let mut running = Running::start(self, id, timings.clone());
        let host: Arc<dyn TaskHost> =
            Arc::new(Host { job: self.job.clone(), timings, position: self.position.clone() });
        let context = Arc::new(TaskContext::new(
            context.task_id(),
            context.session_id(),
            host.attach(context.session_config().clone()),
            context.scalar_functions().clone(),
            context.higher_order_functions().clone(),
            context.aggregate_functions().clone(),
            context.window_functions().clone(),
            context.runtime_env(),
        ));
        let outcome =
            AssertUnwindSafe(self.stage.execute_query_stage(id, context)).catch_unwind().await;
        let error = match outcome
            .unwrap_or_else(|_| internal_err!("a task panicked; see the worker's log"))
        {
            Ok(partitions) => {
                let written = partitions
                    .iter()
                    .map(|file| Amount { rows: file.num_rows, bytes: file.num_bytes });
                running.record.written = Some(written.sum());
                running.record.state = State::Succeeded.into();
                return Ok(partitions);
            }
            Err(error) => error,
        };
        let mut failure =
            self.watch.first_failure.get_or_init(|| embr_engine::describe_error(&error)).clone();
        if failure.message.contains("No space left on device") {
            let folder = self.job.member.shared.options.work_dir.display();
            failure.message = format!(
                "a disk is full; free some space, or move the worker's --work-dir from {folder} ({})",
                failure.message
            );
            failure.set_kind(embr_proto::failure::Kind::Error);
        }
        failure.worker = self.job.member.info.address();
        if !self.job.cancelled.is_cancelled() {
            running.record.set_state(State::Failed);
            tracing::warn!("a task of {} failed: {:.2000}", self.job.id, failure.message);
            self.job.report(Event::Failure(failure.clone())).await;
        }
        // As plain text, since Ballista would retry or roll back on some kinds of error.
        exec_err!("{failure}")
    }

    /// None, since a job hangs if its tasks differ in how many they report, as those of a union do.
    fn collect_plan_metrics(&self) -> Vec<MetricsSet> {
        Vec::new()
    }
}

/// A task as the pages show it, which has ended when this is dropped.
struct Running<'a> {
    task: &'a TaskExecutor,
    timings: Arc<Timings>,
    record: TaskRecord,
}

impl<'a> Running<'a> {
    fn start(task: &'a TaskExecutor, id: usize, timings: Arc<Timings>) -> Self {
        let TaskExecutor { job, position, watch, .. } = task;
        let worker_id = job.member.info.id.clone();
        let state = State::Running.into();
        let mut record = TaskRecord {
            id: id as u64,
            worker_id,
            state,
            started_ms: now_ms(),
            ..TaskRecord::default()
        };
        timings.tasks.fetch_add(1, Ordering::Relaxed);
        job.member.activity.start(
            &(job.id.clone(), position.stage),
            &mut record,
            &timings,
            &watch.operators.lock(),
        );
        record.set_state(State::Cancelled);
        Self { task, timings, record }
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let TaskExecutor { job, position, watch, stage } = self.task;
        let record = &mut self.record;
        record.input = watch.total("Scan:");
        record.shuffle_read = watch.total("ShuffleReaderExec");
        record.ended_ms = now_ms();
        record.spilled_bytes = stage
            .collect_plan_metrics()
            .iter()
            .filter_map(MetricsSet::spilled_bytes)
            .sum::<usize>() as u64;
        let mut operators = watch.operators.lock().clone();
        operators.iter_mut().take(1).for_each(|writer| writer.output = record.written);
        self.timings.tasks.fetch_sub(1, Ordering::Relaxed);
        job.member.activity.end(&(job.id.clone(), position.stage), record, &operators);
    }
}

/// Ballista drops a task just after it has queued its status, which would wait for the next poll.
impl Drop for TaskExecutor {
    fn drop(&mut self) {
        self.job.member.poll_now.notify_one();
    }
}

impl fmt::Display for TaskExecutor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.stage, f)
    }
}

impl fmt::Debug for TaskExecutor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.stage, f)
    }
}
