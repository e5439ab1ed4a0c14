//! A job as one worker sees it: what its tasks share, and its line to the user.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use async_trait::async_trait;
use bytes::Bytes;
use dashmap::DashMap;
use datafusion::common::exec_err;
use datafusion::error::Result;
use datafusion::execution::SendableRecordBatchStream;
use embr_connectors::storage::Storage;
use embr_engine::{Apply, BlockLocation, Pipe, Store, TaskHost};
use embr_proto::failure::Kind;
use embr_proto::job_event::Event;
use embr_proto::{BlockKey, CacheKey, Failure, FinishedWork, JobRules, Question, TaskReport};
use futures::stream::BoxStream;
use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio::sync::OnceCell;
use tokio_util::sync::CancellationToken;

use crate::application::Application;
use crate::journal::{Earlier, Journal};
use crate::member::Member;
use crate::r::{self, Pace, Timings};

/// One worker passes on this much of a job's output, and this many different warnings.
const MOST_OUTPUT_BYTES: usize = 64 << 10;
const MOST_WARNINGS: usize = 50;

pub(crate) struct Job {
    pub id: String,
    pub application: Arc<Application>,
    pub member: Arc<Member>,
    pub rules: JobRules,
    pub cancelled: CancellationToken,
    /// How fast each R function has turned out to be, by its blob.
    pub paces: DashMap<String, Arc<Pace>>,
    /// By the stage's number.
    pub timings: DashMap<u32, Arc<Timings>>,
    earlier: OnceCell<Option<Earlier>>,
    output_bytes: AtomicUsize,
    warnings: Mutex<HashSet<String>>,
}

impl Job {
    pub fn new(
        id: &str,
        rules: JobRules,
        application: Arc<Application>,
        member: Arc<Member>,
    ) -> Self {
        Self {
            id: id.into(),
            rules,
            earlier: OnceCell::new(),
            application,
            member,
            cancelled: Default::default(),
            paces: Default::default(),
            timings: Default::default(),
            output_bytes: Default::default(),
            warnings: Default::default(),
        }
    }

    /// What R has finished in earlier attempts at the same action.
    pub async fn earlier(&self) -> Option<&Earlier> {
        if self.rules.earlier_jobs.is_empty() {
            return None;
        }
        self.earlier
            .get_or_init(|| {
                Earlier::fetch(&self.rules, &self.member.peers, &self.member.shared.folder)
            })
            .await
            .as_ref()
    }

    /// Keeps results for a later attempt. If that fails, they can only be computed again.
    pub fn remember(&self, work: &FinishedWork) {
        let shared = &self.member.shared;
        let journal = match shared.journals.entry(self.id.clone()) {
            dashmap::Entry::Vacant(_) if self.cancelled.is_cancelled() => return,
            entry => entry
                .or_try_insert_with(|| Journal::new(&shared.folder).map(Arc::new))
                .map(|journal| journal.clone()),
        };
        journal.and_then(|journal| journal.append(work)).ok();
    }

    /// Returns once the master has the event, so it reaches the driver before the job's end does.
    pub async fn report(&self, event: Event) {
        let report = TaskReport { job_id: self.id.clone(), events: vec![event.into()] };
        if let Err(status) = self.member.master.clone().report_task(report).await {
            tracing::warn!("a report on {} was lost: {}", self.id, status.message());
        }
    }

    /// Puts a question to the job's driver, and gives the blob that holds the answer.
    pub async fn ask(&self, text: &str, wants_package: bool) -> Result<String> {
        let question = Question { job_id: self.id.clone(), text: text.into(), wants_package };
        let answer = self.member.master.clone().ask_driver(question).await.map_err(|status| {
            let message = format!("cannot ask the driver: {}", status.message());
            embr_engine::failure(Failure::new(Kind::WorkerLost, message))
        })?;
        let answer = answer.into_inner();
        if !answer.problem.is_empty() {
            return exec_err!("the driver cannot send its answer: {}", answer.problem);
        }
        Ok(answer.blob)
    }

    pub async fn output(&self, bytes: &[u8]) {
        let before = self.output_bytes.fetch_add(bytes.len(), Ordering::Relaxed);
        let Some(room) = MOST_OUTPUT_BYTES.checked_sub(before).filter(|_| !bytes.is_empty()) else {
            return;
        };
        let mut text = String::from_utf8_lossy(&bytes[..room.min(bytes.len())]).into_owned();
        if bytes.len() > room {
            let worker = self.member.info.address();
            text.push_str(&format!("\n[further output from worker {worker} is truncated]\n"));
        }
        self.report(Event::Output(text)).await;
    }

    pub async fn warn(&self, message: String) {
        let passed_on = {
            let mut warnings = self.warnings.lock();
            match warnings.len() {
                _ if warnings.contains(&message) => None,
                count if count > MOST_WARNINGS => None,
                count => {
                    warnings.insert(message.clone());
                    let last = || {
                        format!(
                            "further warnings from worker {} are left out",
                            self.member.info.address()
                        )
                    };
                    Some(if count < MOST_WARNINGS { message } else { last() })
                }
            }
        };
        if let Some(message) = passed_on {
            self.report(Event::Warning(message)).await;
        }
    }

    /// The worker's own runtime, and not that of Ballista's tasks.
    pub fn runtime(&self) -> Handle {
        self.member.shared.pool.runtime.clone()
    }

    fn block_key(&self, cache_id: u64, partition: u32) -> BlockKey {
        BlockKey {
            cache: Some(CacheKey { application_id: self.application.id.clone(), cache_id }),
            partition,
        }
    }
}

/// The last task to let go deletes the shuffle files, so none is written afterwards.
impl Drop for Job {
    fn drop(&mut self) {
        let folder = self.member.shared.shuffle_folder().join(&self.id);
        self.runtime().spawn_blocking(move || std::fs::remove_dir_all(folder));
    }
}

/// Which task of its job one is.
#[derive(Clone)]
pub(crate) struct Position {
    pub stage: u32,
    pub partitions: Vec<usize>,
}

/// A task as its operators see it.
pub(crate) struct Host {
    pub job: Arc<Job>,
    pub timings: Arc<Timings>,
    pub position: Position,
}

#[async_trait]
impl TaskHost for Host {
    async fn blob(&self, hash: &str) -> Result<Bytes> {
        Ok(tokio::fs::read(self.job.application.blob(hash).await?).await?.into())
    }

    fn apply(
        &self,
        apply: &Apply,
        partition: Option<u32>,
        input: SendableRecordBatchStream,
    ) -> SendableRecordBatchStream {
        r::apply(self, apply.clone(), partition, input)
    }

    fn pipe(&self, pipe: &Pipe, input: SendableRecordBatchStream) -> SendableRecordBatchStream {
        crate::pipe::pipe(self.job.clone(), pipe.clone(), input)
    }

    async fn storage(&self, access: Option<&str>) -> Result<Arc<Storage>> {
        if access.is_some() && !self.job.rules.tokens.is_empty() {
            self.job.application.take_tokens(&self.job.rules.tokens).await?;
        }
        self.job.application.storage(access, self.job.runtime()).await
    }

    fn runtime(&self) -> Handle {
        self.job.runtime()
    }

    async fn store_block(
        &self,
        store: &Store,
        partition: u32,
        batches: BoxStream<'static, Result<Bytes>>,
    ) -> Result<BlockLocation> {
        let member = &self.job.member;
        let cache_id = store.cache_id;
        let key = self.job.block_key(cache_id, partition);
        let bytes =
            member.shared.blocks.put(key, store.level, batches, &self.job.cancelled).await?;
        let worker_id = member.info.id.clone();
        let address = member.info.address();
        Ok(BlockLocation { cache_id, partition, worker_id, address, bytes })
    }

    async fn read_block(&self, block: &BlockLocation) -> Result<BoxStream<'static, Result<Bytes>>> {
        let member = &self.job.member;
        let key = self.job.block_key(block.cache_id, block.partition);
        if block.worker_id == member.info.id {
            member.shared.blocks.get(&key)
        } else {
            member.peers.read_block(&block.address, key).await
        }
    }

    async fn warn(&self, message: String) {
        self.job.warn(message).await;
    }
}
