//! Jobs that go on while R does something else, as futures need. Their results wait here.

use std::collections::HashMap;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use datafusion::arrow::array::RecordBatch;
use embr_sql::Frame;
use futures::{FutureExt, StreamExt, stream};
use parking_lot::Mutex;
use tokio::task::{AbortHandle, JoinSet};

use super::replies::Replies;
use super::results;
use crate::actions::Piece;
use crate::driver::Driver;
use crate::error::invalid;
use crate::{Error, Notice, Result};

pub(super) type JobId = u64;

/// Dropping it cancels the jobs that are still running.
#[derive(Default)]
pub(super) struct Background {
    last_id: JobId,
    tasks: JoinSet<(JobId, Outcome)>,
    running: HashMap<JobId, AbortHandle>,
    finished: HashMap<JobId, Outcome>,
}

struct Outcome {
    /// Held back, so that they are not taken for those of some other request.
    notices: Vec<Notice>,
    rows: Result<Vec<RecordBatch>>,
}

impl Background {
    /// `frame` holds the results of an R function without a schema.
    pub fn launch(&mut self, driver: &Driver, frame: &Frame) -> JobId {
        self.last_id += 1;
        let id = self.last_id;
        let job = run(driver.clone(), frame.clone()).map(move |outcome| (id, outcome));
        self.running.insert(id, self.tasks.spawn(job));
        id
    }

    /// Those of `jobs` that are over, as soon as there is one or `patience` has run out.
    pub async fn wait(&mut self, jobs: &[JobId], patience: Option<Duration>) -> Vec<JobId> {
        let any_over = async {
            while let Some(ended) = self.tasks.try_join_next() {
                self.keep(ended.ok());
            }
            while jobs.iter().all(|id| self.running.contains_key(id)) {
                let Some(ended) = self.tasks.join_next().await else { break };
                self.keep(ended.ok());
            }
        };
        match patience {
            Some(patience) => tokio::time::timeout(patience, any_over).await.unwrap_or_default(),
            None => any_over.await,
        }
        jobs.iter().copied().filter(|id| !self.running.contains_key(id)).collect()
    }

    fn keep(&mut self, ended: Option<(JobId, Outcome)>) {
        if let Some((id, outcome)) = ended
            && self.running.remove(&id).is_some()
        {
            self.finished.insert(id, outcome);
        }
    }

    /// Waits for a job, sends what it has said and its results, and forgets it.
    pub async fn deliver(&mut self, job: JobId, replies: &Replies) -> Result<()> {
        self.wait(&[job], None).await;
        let Some(outcome) = self.finished.remove(&job) else {
            invalid!("the job was cancelled, or its result has been taken")
        };
        outcome.notices.into_iter().for_each(|notice| replies.notice(notice));
        let pieces = stream::iter(outcome.rows?).map(|rows| Ok(Piece::Rows(rows)));
        results::send_objects(pieces.boxed(), replies).await
    }

    pub fn abandon(&mut self, jobs: &[JobId]) {
        for id in jobs {
            self.finished.remove(id);
            if let Some(task) = self.running.remove(id) {
                task.abort();
            }
        }
    }
}

async fn run(mut driver: Driver, frame: Frame) -> Outcome {
    let notices = Arc::new(Mutex::new(Vec::new()));
    let heard = notices.clone();
    driver.jobs.listener = Arc::new(move |notice| {
        if !matches!(notice, Notice::Progress(..)) {
            heard.lock().push(notice);
        }
    });
    let rows = AssertUnwindSafe(driver.collect(&frame))
        .catch_unwind()
        .await
        .unwrap_or_else(|_| Err(Error::internal("the driver panicked")));
    let notices = std::mem::take(&mut *notices.lock());
    Outcome { notices, rows }
}
