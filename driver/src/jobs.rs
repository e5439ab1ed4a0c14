//! Submits the jobs of one action, follows them, and fetches their rows.

use std::collections::HashSet;
use std::sync::Arc;

use ballista_core::client::BlockDataStream;
use datafusion::arrow::array::RecordBatch;
use datafusion::error::DataFusionError;
use datafusion::physical_plan::ExecutionPlan;
use embr_engine::codec;
use embr_engine::session::Tuning;
use embr_proto::failure::Kind;
use embr_proto::job_event::Event;
use embr_proto::net::LARGEST_PLAN;
use embr_proto::*;
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use parking_lot::Mutex;
use tokio::task::JoinSet;
use tonic::{Status, Streaming};

use crate::connection::Connection;
use crate::error::invalid;
use crate::link::Link;
use crate::packages::Packages;
use crate::{Error, JobError, Result};

/// The driver passes on this much of a job's output, however many workers it has.
const MOST_OUTPUT_BYTES: usize = 256 << 10;

/// What a plan leaves of the largest message, for its label and its rules.
const ROOM_BESIDE_PLAN: usize = 1 << 20;
/// The next partitions of a result are asked for while one is read.
const PARTITIONS_IN_FLIGHT: usize = 4;

pub(crate) type Listener = Arc<dyn Fn(Notice) + Send + Sync>;
pub(crate) type Rows = BoxStream<'static, Result<RecordBatch>>;

/// What a running job has to tell the user.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Notice {
    /// So many of so many tasks are done.
    Progress(u64, u64),
    /// The user's code printed this on a worker.
    Output(String),
    /// A warning from R or from embr.
    Warning(String),
    /// R failed on a group, which is left out since `embr.r.onError` is `skip`.
    Skipped(Box<JobError>),
    /// A function that came from an R session needs something more of that session.
    #[doc(hidden)]
    Question { job_id: String, text: String },
}

/// The jobs that have been run for an action. Dropping it cancels them, and frees what they left.
#[derive(Default)]
pub(crate) struct Action {
    pub attempt: u32,
    /// How many attempts ran out of memory.
    pub memory_failures: usize,
    pub tuning: std::sync::OnceLock<Tuning>,
    /// The jobs of earlier attempts.
    earlier: Vec<String>,
    jobs: Mutex<Vec<(String, Streaming<JobEvent>)>>,
    skipped: Mutex<HashSet<(String, String)>>,
}

impl Action {
    pub fn start_over(&mut self) {
        self.attempt += 1;
        self.earlier = self.jobs.get_mut().iter().map(|(id, _)| id.clone()).collect();
    }
}

/// Submits jobs under one label, and tells one listener about them.
#[derive(Clone)]
pub(crate) struct Jobs {
    connection: Arc<Connection>,
    pub packages: Arc<Packages>,
    pub listener: Listener,
    pub label: JobLabel,
}

impl Jobs {
    pub fn new(connection: Arc<Connection>, listener: Listener) -> Self {
        let packages = Arc::new(Packages::new(connection.clone()));
        Self { connection, packages, listener, label: JobLabel::default() }
    }

    /// Gives the workers the blob that answers a question, or the reason why there is none.
    pub async fn answer(self, question: Question, blob: Result<String>) {
        let link = self.connection.link();
        let mut answer = Answer { question: Some(question), ..Answer::default() };
        match link.upload(&self.connection.blobs).await.and(blob) {
            Ok(blob) => answer.blob = blob,
            Err(error) => answer.problem = error.to_string(),
        }
        // If the master is gone, so is the job.
        link.master().give_answer(answer).await.ok();
    }

    async fn send_package(self, question: Question) {
        let archive = self.packages.archive(&question.text).await;
        self.answer(question, archive).await;
    }

    /// Runs a job to its end. Its rows can be fetched for as long as the action lasts.
    pub async fn run(
        &self,
        action: &Action,
        plan: Arc<dyn ExecutionPlan>,
        tuning: Tuning,
        rules: JobRules,
        query: &str,
    ) -> Result<Rows> {
        let link = self.connection.link();
        let column_names = embr_engine::explain::encode_names(&*plan);
        let plan = codec::encode_plan(plan)?;
        if plan.len() > LARGEST_PLAN - ROOM_BESIDE_PLAN {
            invalid!(
                "the plan takes {} MiB, and the limit is {}; put large values in a table",
                plan.len() >> 20,
                LARGEST_PLAN >> 20
            );
        }
        link.upload(&self.connection.blobs).await?;
        let request = JobRequest {
            application_id: link.application_id.clone(),
            label: Some(JobLabel {
                query: query.into(),
                attempt: action.attempt,
                ..self.label.clone()
            }),
            plan: plan.into(),
            column_names,
            batch_rows: tuning.batch_rows as u32,
            rules: Some(JobRules { earlier_jobs: action.earlier.clone(), ..rules }),
        };
        let mut events = link.master().run_job(request).await?.into_inner();
        let mut id = String::new();
        let outcome = self.follow(action, &mut events, &mut id).await;
        action.jobs.lock().push((id.clone(), events));
        match &outcome {
            Ok(_) => tracing::info!("job {id} succeeded"),
            Err(_) => tracing::info!("job {id} failed"),
        }
        let keys = (0..outcome?.partitions)
            .map(move |partition| ResultKey { job_id: id.clone(), partition });
        Ok(stream::iter(keys)
            .map(move |key| fetch(link.clone(), key))
            .buffered(PARTITIONS_IN_FLIGHT)
            .try_flatten()
            .boxed())
    }

    async fn follow(
        &self,
        action: &Action,
        events: &mut Streaming<JobEvent>,
        id: &mut String,
    ) -> Result<JobResult> {
        let mut printed = 0;
        let mut sending = JoinSet::new();
        loop {
            let event = events.message().await?.and_then(|event| event.event);
            (self.listener)(match event.ok_or_else(|| Status::unavailable("it has stopped"))? {
                Event::Result(result) => return Ok(result),
                Event::Failure(failure) => return Err(failure.into()),
                Event::JobId(given) => {
                    tracing::info!("job {given} started: {}", self.label.call_site);
                    *id = given;
                    continue;
                }
                Event::Progress(progress) => {
                    Notice::Progress(progress.tasks_done, progress.tasks_total)
                }
                Event::Warning(message) => Notice::Warning(message),
                Event::Question(question) if question.wants_package => {
                    sending.spawn(self.clone().send_package(question));
                    continue;
                }
                Event::Question(Question { job_id, text, .. }) => Notice::Question { job_id, text },
                Event::Skipped(failure)
                    if !action
                        .skipped
                        .lock()
                        .insert((failure.key.clone(), failure.message.clone())) =>
                {
                    continue;
                }
                Event::Skipped(failure) => Notice::Skipped(Box::new(JobError(failure))),
                Event::Output(_) if printed > MOST_OUTPUT_BYTES => continue,
                Event::Output(mut text) => {
                    printed += text.len();
                    if printed > MOST_OUTPUT_BYTES {
                        text.push_str("\n[further output is truncated]\n");
                    }
                    Notice::Output(text)
                }
            });
        }
    }
}

async fn fetch(link: Arc<Link>, key: ResultKey) -> Result<Rows> {
    let lost = |cause: String| {
        Error::from(Failure::new(
            Kind::WorkerLost,
            format!("the result could not be fetched from a worker ({cause})"),
        ))
    };
    let chunks = link
        .master()
        .get_result(key)
        .await
        .map_err(|status| lost(status.message().into()))?
        .into_inner();
    let blocks = chunks
        .map_ok(|chunk| chunk.data)
        .map_err(|status| DataFusionError::Execution(status.message().into()));
    let batches =
        BlockDataStream::try_new(blocks).await.map_err(|error| lost(error.strip_backtrace()))?;
    Ok(batches.map_err(move |error| lost(error.strip_backtrace())).boxed())
}
