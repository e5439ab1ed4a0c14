//! Sends a task's messages to R, several at a time, and gives the results in order.

use std::hash::DefaultHasher;
use std::sync::Arc;
use std::time::Instant;

use datafusion::arrow::array::RecordBatch;
use datafusion::common::internal_datafusion_err;
use datafusion::error::Result;
use datafusion::execution::SendableRecordBatchStream;
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use embr_engine::{Apply, ApplyInput, failure, ipc};
use embr_proto::failure::Kind;
use embr_proto::job_event::Event;
use embr_proto::{Failure, FinishedCall, FinishedWork};
use futures::{TryStreamExt, stream};
use tokio::sync::Semaphore;
use tokio_util::task::AbortOnDropHandle;

use super::exchange::Line;
use super::identity::{self, identify};
use super::keeping::is_worth_keeping;
use super::message::{Answer, Reply, call_request, describe, no_result};
use super::process::Crash;
use super::units::{Unit, messages, total_bytes, units};
use crate::job::Host;

/// How often a call is tried when it kills R each time. One crash can be chance, as when the machine
/// runs out of memory, but three in a row are the call's own.
const ATTEMPTS: usize = 3;
/// A task reads ahead of R by this much, or by one message if that is larger. It bounds the memory of
/// a task whose input comes faster than R takes it.
const READ_AHEAD_KIB: usize = 64 << 10;
/// A task starts so many messages more than there are processes, so that none waits for its next.
const MESSAGES_IN_RESERVE: usize = 1;
/// So many messages can finish while an earlier, slow one keeps their results waiting. With fewer, one
/// slow group would idle the other processes, and with more, their results would pile up.
const MOST_OVERTAKING: usize = 32;

pub(crate) fn apply(
    host: &Host,
    apply: Apply,
    partition: Option<u32>,
    input: SendableRecordBatchStream,
) -> SendableRecordBatchStream {
    let schema = apply.arrow_schema();
    let slots = host.job.member.shared.pool.slots;
    let place = identity::start(&apply, &host.position);
    let of_task = host.position.partitions.first().copied().unwrap_or(0);
    let partition = partition.map_or(of_task, |number| number as usize);
    let line = Arc::new(Line::new(host.job.clone(), host.timings.clone(), apply));
    let messages = messages(units(input, line.apply.input.clone()), line.pace.clone());
    let room = Arc::new(Semaphore::new(READ_AHEAD_KIB));
    let turns = Arc::new(Semaphore::new(slots + MESSAGES_IN_RESERVE));
    let caller = Arc::new(Caller { line, place, partition, room, turns });
    let started = messages.and_then(move |units| caller.clone().start(units));
    let finished =
        started.map_ok(|call| async { call.await.map_err(|e| internal_datafusion_err!("{e}"))? });
    let batches = finished
        .try_buffered(slots + MOST_OVERTAKING)
        .map_ok(|batches| stream::iter(batches.into_iter().map(Ok)));
    Box::pin(RecordBatchStreamAdapter::new(schema, batches.try_flatten()))
}

struct Caller {
    line: Arc<Line>,
    place: DefaultHasher,
    partition: usize,
    /// A permit for each KiB that may be read ahead.
    room: Arc<Semaphore>,
    /// A permit for each message that may be on its way.
    turns: Arc<Semaphore>,
}

type Call = AbortOnDropHandle<Result<Vec<RecordBatch>>>;

/// Why a message has no results.
enum Fault {
    Crash(Crash),
    /// R raised an error, or gave what does not fit.
    Function(Box<Failure>),
}

impl Caller {
    /// A call runs by itself: if it waited to be polled, it could hold the process that the next
    /// R operator of the same task is waiting for.
    async fn start(self: Arc<Self>, units: Vec<Unit>) -> Result<Call> {
        let kib = (total_bytes(&units) / 1024).min(READ_AHEAD_KIB);
        let room = self.room.clone().acquire_many_owned(kib as u32).await;
        let turn = self.turns.clone().acquire_owned().await;
        Ok(AbortOnDropHandle::new(tokio::spawn(async move {
            let _held = (room, turn);
            self.results(&units).await
        })))
    }

    /// Calls R on the units that no earlier attempt at the action has finished.
    async fn results(&self, units: &[Unit]) -> Result<Vec<RecordBatch>> {
        let Some(earlier) = self.line.job.earlier().await else {
            return self.call_with_retries(units).await;
        };
        let known =
            |unit| Ok(earlier.result(identify(&self.line.apply, self.place.clone(), unit)?));
        let known = units.iter().map(known).collect::<Result<Vec<_>>>()?;
        let mut units = units;
        let mut batches = Vec::new();
        for run in known.chunk_by(|a, b| a.is_none() && b.is_none()) {
            let these = units.split_off(..run.len()).unwrap_or_default();
            batches.extend(match &run[0] {
                Some(rows) => rows.clone(),
                None => self.call_with_retries(these).await?,
            });
        }
        Ok(batches)
    }

    async fn call_with_retries(&self, units: &[Unit]) -> Result<Vec<RecordBatch>> {
        let started = Instant::now();
        let first = self.call(units).await?;
        let mut batches = Vec::new();
        match (first, units) {
            (Ok(rows), _) => return Ok(rows),
            (Err(Fault::Function(failed)), _) => {
                return self.give_up(&units[0], *failed, started).await;
            }
            (Err(Fault::Crash(crash)), [unit]) => return self.call_alone(unit, Some(crash)).await,
            (Err(Fault::Crash(crash)), _) => {
                // One at a time, so that a second crash shows whose it is.
                for unit in units {
                    batches.extend(self.call_alone(unit, None).await?);
                }
                self.warn_of(&crash).await;
            }
        }
        Ok(batches)
    }

    /// `crash` is how the unit's first attempt ended, if it has had one by itself.
    async fn call_alone(&self, unit: &Unit, mut crash: Option<Crash>) -> Result<Vec<RecordBatch>> {
        let mut attempts = usize::from(crash.is_some());
        let started = Instant::now();
        let (kind, message) = loop {
            match &crash {
                Some(Crash::PassedLimit(reason)) => break (Kind::RLimit, reason.clone()),
                Some(Crash::Died(how)) if attempts == ATTEMPTS => {
                    break (
                        Kind::RCrash,
                        format!("the R process crashed in each of {ATTEMPTS} attempts: {how}"),
                    );
                }
                _ => attempts += 1,
            }
            match self.call(std::slice::from_ref(unit)).await? {
                Err(Fault::Crash(again)) => crash = Some(again),
                Err(Fault::Function(failed)) => return self.give_up(unit, *failed, started).await,
                Ok(rows) => {
                    if let Some(crash) = &crash {
                        self.warn_of(crash).await;
                    }
                    return Ok(rows);
                }
            }
        };
        self.give_up(
            unit,
            Failure { key: describe(&self.line.apply, unit), ..Failure::new(kind, message) },
            started,
        )
        .await
    }

    async fn warn_of(&self, crash: &Crash) {
        let (Crash::Died(how) | Crash::PassedLimit(how)) = crash;
        let worker = self.line.job.member.info.address();
        self.line
            .job
            .warn(format!(
                "an R process on worker {worker} crashed, and its work was done again: {how}"
            ))
            .await;
    }

    /// Fails the job, unless the unit is a task or may be left out.
    async fn give_up(
        &self,
        unit: &Unit,
        mut failed: Failure,
        started: Instant,
    ) -> Result<Vec<RecordBatch>> {
        let Line { job, apply, .. } = &*self.line;
        if matches!(apply.input, ApplyInput::Task) && failed.kind() != Kind::RError {
            return Ok(vec![super::task::crashed(
                unit,
                failed.message,
                started.elapsed().as_secs_f64(),
            )?]);
        } else if !job.rules.skips_failures {
            return Err(failure(failed));
        } else if failed.key.is_empty() {
            failed.key = format!("partition {}", self.partition);
        }
        job.report(Event::Skipped(Failure { worker: job.member.info.address(), ..failed })).await;
        no_result(apply)
    }

    async fn call(&self, units: &[Unit]) -> Result<Result<Vec<RecordBatch>, Fault>> {
        let Line { job, apply, timings, .. } = &*self.line;
        let started = Instant::now();
        let (request, losses) = call_request(apply, units, self.partition)?;
        let encoding = started.elapsed();
        let exchange = AbortOnDropHandle::new(
            job.runtime().spawn(self.line.clone().exchange(request, units.into())),
        );
        let (bytes, in_r) = match exchange.await.map_err(|e| internal_datafusion_err!("{e}"))?? {
            Ok(answer) => answer,
            Err(crash) => return Ok(Err(Fault::Crash(crash))),
        };
        let started = Instant::now();
        let reply = Reply::parse(&bytes)?;
        let answer = reply.check(apply, units).and_then(|()| reply.answer(apply, units));
        if let Ok(answer) = &answer {
            self.remember(units, answer, reply.seconds().sum(), bytes.len())?;
            timings.finish(apply, units, reply.seconds(), encoding + in_r + started.elapsed());
        }
        for warning in losses.into_iter().chain(reply.warnings()) {
            job.warn(warning).await;
        }
        Ok(answer.map(|answer| answer.batches).map_err(Fault::Function))
    }

    /// Keeps the results for another attempt at the action, if that is worth its cost.
    fn remember(
        &self,
        units: &[Unit],
        answer: &Answer,
        seconds: f64,
        reply_bytes: usize,
    ) -> Result<()> {
        if is_worth_keeping(units, reply_bytes, seconds) {
            let call = |(unit, rows): (&Unit, &usize)| {
                identify(&self.line.apply, self.place.clone(), unit)
                    .map(|(place, input)| FinishedCall { place, input, rows: *rows as u64 })
            };
            let calls = units.iter().zip(&answer.rows).map(call).collect::<Result<_>>()?;
            self.line.job.remember(&FinishedWork {
                calls,
                batches: answer.batches.iter().map(ipc::encode).collect::<Result<_>>()?,
            });
        }
        Ok(())
    }
}
