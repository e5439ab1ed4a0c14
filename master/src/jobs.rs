//! Follows a job from submission until its driver lets go of it.
//!
//! Whatever ends a job is queued on one channel, in order. So a job that lost a worker fails, even
//! if Ballista goes on to call it a success.

use std::sync::Arc;
use std::time::Duration;

use ballista_core::serde::protobuf::JobStatus;
use ballista_core::serde::protobuf::job_status::Status as State;
use dashmap::DashMap;
use datafusion::prelude::SessionContext;
use embr_engine::explain::{Names, decode_names};
use embr_engine::{codec, session};
use embr_proto::failure::Kind;
use embr_proto::job_event::Event;
use embr_proto::worker_command::Command;
use embr_proto::{
    Answer, Failure, JobEvent, JobRequest, JobResult, Question, State as JobState, WorkerInfo,
};
use tokio::sync::mpsc;

use crate::applications::Application;
use crate::questions::Questions;
use crate::{Cluster, pinned};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

/// The jobs that are running.
#[derive(Default)]
pub(crate) struct Jobs(DashMap<String, Running>);

struct Running {
    application_id: String,
    reports: mpsc::UnboundedSender<Event>,
    questions: Questions,
}

impl Jobs {
    pub fn count(&self, application_id: &str) -> usize {
        self.0.iter().filter(|job| job.application_id == application_id).count()
    }

    /// Passes on what a task has to say. A job that has ended no longer listens.
    pub fn report(&self, id: &str, event: Event) {
        self.0.get(id).and_then(|job| job.reports.send(event).ok());
    }

    /// The answer of the job's driver, unless the job ends first.
    pub async fn ask(&self, question: Question) -> Option<Answer> {
        let mut answer = self.0.get(&question.job_id).map(|job| {
            let pass_on = || drop(job.reports.send(Event::Question(question.clone())));
            job.questions.ask(&question.text, pass_on)
        })?;
        answer.wait_for(Option::is_some).await.ok()?.clone()
    }

    pub fn answer(&self, answer: Answer) {
        let question = answer.question.clone().unwrap_or_default();
        if let Some(job) = self.0.get(&question.job_id) {
            job.questions.answer(&question.text, answer);
        }
    }

    pub fn fail_all(&self, application_id: &str, failure: &Failure) {
        for job in self.0.iter().filter(|job| job.application_id == application_id) {
            job.reports.send(Event::Failure(failure.clone())).ok();
        }
    }
}

/// Runs a job and sends its events to `driver`, whose closing cancels or frees it.
pub(crate) async fn run(
    cluster: Arc<Cluster>,
    application: Arc<Application>,
    request: JobRequest,
    driver: mpsc::UnboundedSender<JobEvent>,
) {
    let id = application.next_job_id();
    cluster.history.start_job(&id, request.label.clone().unwrap_or_default());
    let (sender, mut reports) = mpsc::unbounded_channel();
    let running = Running {
        application_id: application.id.clone(),
        reports: sender,
        questions: Questions::default(),
    };
    cluster.jobs.0.insert(id.clone(), running);
    driver.send(Event::JobId(id.clone()).into()).ok();
    let mut outline = Outline { names: decode_names(&request.column_names), started: None };
    let mut statuses = None;
    let outcome = match submit(&cluster, &application, &id, request).await {
        Ok(receiver) => {
            follow(&cluster, &id, statuses.insert(receiver), &mut reports, &driver, &mut outline)
                .await
        }
        Err(failure) => Err(failure),
    };
    cluster.jobs.0.remove(&id);
    cluster.shares.remove_job(&id);
    drop(application);
    let failure = outcome
        .as_ref()
        .err()
        .map(|failure| Failure { condition: Default::default(), ..Failure::clone(failure) });
    let has_result = failure.is_none();
    cluster.history.change_job(&id, 0, |job| {
        job.set_state(match failure.as_ref().map(Failure::kind) {
            None => JobState::Succeeded,
            Some(Kind::Cancelled) => JobState::Cancelled,
            Some(_) => JobState::Failed,
        });
        job.ended_ms = embr_proto::now_ms();
        job.failure = failure;
    });
    driver.send(outcome.map_or_else(|failure| Event::Failure(*failure), Event::Result).into()).ok();
    outline.update(&cluster, &id).await;
    if !has_result {
        cluster.workers.broadcast(Command::EndJob(id.clone()));
    }
    if let Some(statuses) = statuses {
        stop(&cluster, &id, statuses).await;
    }
    // Also after a failure, since the driver's next attempt uses what R has finished.
    driver.closed().await;
    cluster.results.forget(&id);
    cluster.workers.broadcast(Command::ForgetJob(id));
}

/// Gives the pages a job's stages, once the scheduler has planned them.
struct Outline {
    names: Names,
    /// How many stages had started when they were last described.
    started: Option<usize>,
}

impl Outline {
    /// The scheduler may turn a join around as its stage starts, so that calls for a new look.
    async fn update(&mut self, cluster: &Cluster, id: &str) {
        let mut started = 0;
        let mut is_over = false;
        cluster.history.change_job(id, 0, |job| {
            started = job.stages.iter().filter(|stage| !stage.tasks.is_empty()).count();
            is_over = job.ended_ms > 0;
        });
        if self.started == Some(started) && !is_over {
            return;
        }
        let planned = cluster.scheduler.stages(id, &self.names).await;
        self.started = (!planned.is_empty()).then_some(started);
        cluster.history.change_job(id, planned.len() as u32, |job| {
            for (stage, planned) in job.stages.iter_mut().zip(planned) {
                stage.partitions = planned.partitions;
                stage.inputs = planned.inputs;
                stage.plan = planned.plan;
            }
        });
    }
}

type Outcome<T> = Result<T, Box<Failure>>;

fn error(cause: impl ToString) -> Box<Failure> {
    Box::new(Failure::new(Kind::Error, cause.to_string()))
}

async fn submit(
    cluster: &Cluster,
    application: &Application,
    id: &str,
    request: JobRequest,
) -> Outcome<mpsc::Receiver<JobStatus>> {
    if !cluster.shares.add_job(id) {
        return Err(Box::new(Failure::new(Kind::WorkerLost, "the cluster has no workers")));
    }
    let mut state = application.state.clone();
    let mut rules = request.rules.unwrap_or_default();
    if !rules.earlier_jobs.is_empty() {
        rules.workers = cluster.workers.list().iter().map(WorkerInfo::address).collect();
    }
    let config = session::config(session::Tuning {
        workers: cluster.workers.list().len(),
        batch_rows: request.batch_rows.max(1) as usize,
        ..Default::default()
    });
    *state.config_mut() = session::with_rules(config, &rules);
    let plan = codec::decode_plan(&request.plan, &state.task_ctx())
        .and_then(pinned::pin)
        .map_err(|e| error(e.strip_backtrace()))?;
    let context = SessionContext::new_with_state(state);
    cluster.scheduler.submit(id, &application.id, context, plan).await.map_err(error)
}

async fn follow(
    cluster: &Cluster,
    id: &str,
    statuses: &mut mpsc::Receiver<JobStatus>,
    reports: &mut mpsc::UnboundedReceiver<Event>,
    driver: &mpsc::UnboundedSender<JobEvent>,
    outline: &mut Outline,
) -> Outcome<JobResult> {
    let mut ticks = tokio::time::interval_at(
        tokio::time::Instant::now() + PROGRESS_INTERVAL,
        PROGRESS_INTERVAL,
    );
    let mut verdict = None;
    loop {
        // A task's reports are all queued before Ballista hears that it has ended.
        let event = match (reports.try_recv(), verdict.take()) {
            (Ok(event), pending) => {
                verdict = pending;
                Some(event)
            }
            (Err(_), Some(verdict)) => return verdict,
            (Err(_), None) => tokio::select! {
                event = reports.recv() => event,
                () = driver.closed() => return Err(Box::new(Failure::new(Kind::Cancelled, "the job was cancelled"))),
                _ = ticks.tick() => {
                    outline.update(cluster, id).await;
                    cluster.scheduler.progress(id).await.map(Event::Progress)
                }
                status = statuses.recv() => {
                    verdict = match status.map(|status| status.status) {
                        Some(Some(State::Successful(job))) => Some(cluster.results.keep(id, job).map_err(error)),
                        Some(Some(State::Failed(job))) => Some(Err(error(job.error))),
                        Some(_) => None,
                        None => Some(Err(error("the scheduler dropped the job"))),
                    };
                    None
                }
            },
        };
        match event {
            Some(Event::Failure(failure)) => return Err(Box::new(failure)),
            Some(event) => drop(driver.send(event.into())),
            None => {}
        }
    }
}

/// Cancels until the scheduler lets go of the job: it ignores that while it still plans.
async fn stop(cluster: &Cluster, id: &str, mut statuses: mpsc::Receiver<JobStatus>) {
    let ended = async { while statuses.recv().await.is_some() {} };
    let cancel = async {
        loop {
            cluster.scheduler.cancel(id).await;
            tokio::time::sleep(PROGRESS_INTERVAL).await;
        }
    };
    tokio::select! {
        biased;
        () = ended => {}
        () = cancel => {}
    }
}
