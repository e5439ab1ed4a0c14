//! Runs a frame, and does so again when a worker is lost or memory runs out.

mod attempt;
mod caching;

use std::sync::Arc;
use std::time::Duration;

use async_stream::try_stream;
use datafusion::arrow::array::RecordBatch;
use embr_proto::Failure;
use embr_proto::failure::Kind;
use embr_sql::Frame;
use futures::StreamExt;
use futures::stream::{self, BoxStream};

use crate::application::Application;
use crate::jobs::{Action, Jobs, Rows};
use crate::{Error, Result};
use attempt::{Attempt, FRUGAL_BATCH_ROWS};

/// How often an action is tried when it loses a worker or the master each time.
const ATTEMPTS: u32 = 8;
/// Time for the master to notice a loss that a task has run into first. It grows with each attempt.
const SETTLING_TIME: Duration = Duration::from_millis(300);

/// A step in the arrival of a result.
pub(crate) enum Piece {
    Rows(RecordBatch),
    /// The rest was lost, so the rows so far are void, and all come again.
    StartOver,
}

/// The frame's rows, in order.
pub(crate) fn execute(
    application: Arc<Application>,
    jobs: Jobs,
    frame: Frame,
) -> BoxStream<'static, Result<Piece>> {
    Box::pin(try_stream! {
        let mut action = Action::default();
        loop {
            let attempt = Attempt { application: &application, jobs: &jobs, action: &action };
            let started = execute_once(attempt, &frame).await;
            let mut rows = started.unwrap_or_else(|error| stream::iter([Err(error)]).boxed());
            let error = loop {
                match rows.next().await {
                    Some(Ok(batch)) => yield Piece::Rows(batch),
                    Some(Err(error)) => break error,
                    None => return,
                }
            };
            prepare_retry(&mut action, error).await?;
            yield Piece::StartOver;
        }
    })
}

async fn execute_once(attempt: Attempt<'_>, frame: &Frame) -> Result<Rows> {
    let tuning = attempt.tuning().await?;
    let plan = caching::read_from_caches(attempt, frame.plan().clone()).await?;
    let plan = attempt.application.physical(plan, tuning).await?;
    attempt.run(plan, tuning, frame).await
}

/// Gives the error back, unless another attempt may get past it.
async fn prepare_retry(action: &mut Action, error: Error) -> Result<()> {
    let Error::Job(failure) = &error else { return Err(error) };
    match failure.0.kind() {
        Kind::OutOfMemory if action.memory_failures < FRUGAL_BATCH_ROWS.len() => {
            action.memory_failures += 1
        }
        Kind::WorkerLost if action.attempt + 1 < ATTEMPTS => {
            tokio::time::sleep(SETTLING_TIME * (action.attempt + 1)).await
        }
        Kind::WorkerLost => {
            return Err(Failure {
                message: format!("gave up after {ATTEMPTS} attempts: {}", failure.message()),
                ..failure.0.clone()
            }
            .into());
        }
        _ => return Err(error),
    }
    tracing::info!("running the action again: {}", failure.message());
    action.start_over();
    Ok(())
}
