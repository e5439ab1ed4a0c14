//! Plans frames and runs them.

use std::sync::Arc;
use std::time::Duration;

use async_stream::try_stream;
use datafusion::arrow::array::RecordBatch;
use datafusion::logical_expr::LogicalPlan;
use datafusion::physical_plan::{ExecutionPlan, ExecutionPlanProperties, displayable};
use embr_engine::plan::Step;
use embr_engine::session::Tuning;
use embr_proto::Failure;
use embr_proto::failure::Kind;
use embr_sql::ast::{Expr, WindowSpec};
use embr_sql::{Frame, SqlType};
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};

use crate::driver::Driver;
use crate::jobs::{Action, Rows};
use crate::{Error, Result};

/// How often an action is tried when it loses a worker or the master each time.
const ATTEMPTS: u32 = 8;
/// Time for the master to notice a loss that a task has run into first. It grows with each attempt.
const SETTLING_TIME: Duration = Duration::from_millis(300);

/// After each attempt that ran out of memory. The smallest is slow, and only for very wide rows.
const FRUGAL_BATCH_ROWS: [usize; 2] = [1024, 64];

/// A step in the arrival of a result.
pub(crate) enum Piece {
    Rows(RecordBatch),
    /// The rest was lost, so the rows so far are void, and all come again.
    StartOver,
}

impl Driver {
    /// Runs a frame, again if need be, and gives its rows in order.
    pub fn execute(&self, frame: &Frame) -> BoxStream<'static, Result<Piece>> {
        let driver = self.clone();
        let frame = frame.clone();
        Box::pin(try_stream! {
            let mut action = Action::default();
            loop {
                let mut rows = driver.execute_once(&action, &frame).await.unwrap_or_else(|error| stream::iter([Err(error)]).boxed());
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

    async fn execute_once(&self, action: &Action, frame: &Frame) -> Result<Rows> {
        let tuning = self.tuning_for(action).await?;
        let plan = self.read_from_caches(action, frame.plan().clone()).await?;
        self.run(
            action,
            self.physical(plan, tuning).await?,
            tuning,
            frame.query().as_deref().unwrap_or_default(),
        )
        .await
    }

    /// The same in each attempt, so that partitions and with them random numbers stay as they were.
    pub async fn tuning_for(&self, action: &Action) -> Result<Tuning> {
        let present = self.tuning().await?;
        let tuning = *action.tuning.get_or_init(|| present);
        Ok(match FRUGAL_BATCH_ROWS[..action.memory_failures].last() {
            Some(&batch_rows) => {
                Tuning { sorts_joins: true, broadcast_bytes: 0, batch_rows, ..tuning }
            }
            None => tuning,
        })
    }

    /// All rows of a frame at once.
    pub async fn collect(&self, frame: &Frame) -> Result<Vec<RecordBatch>> {
        self.collect_with(frame, |batch| Ok([batch])).await
    }

    /// What `convert` makes of each batch of a frame.
    pub async fn collect_with<T, I: IntoIterator<Item = T>>(
        &self,
        frame: &Frame,
        convert: impl Fn(RecordBatch) -> Result<I>,
    ) -> Result<Vec<T>> {
        let mut pieces = self.execute(frame);
        let mut all = Vec::new();
        while let Some(piece) = pieces.try_next().await? {
            match piece {
                Piece::Rows(batch) => all.extend(convert(batch)?),
                Piece::StartOver => all.clear(),
            }
        }
        Ok(all)
    }

    pub async fn physical(
        &self,
        plan: LogicalPlan,
        tuning: Tuning,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        let plan = embr_engine::plan::with_default_skips(plan, self.default_skips()?)?;
        Ok(self.planner.physical(&self.planner.optimize(plan)?, tuning).await?)
    }

    pub async fn count_partitions(&self, frame: &Frame) -> Result<usize> {
        let plan = self.caches.lock().substitute(frame.plan().clone(), None)?;
        let plan = self.physical(plan, self.tuning().await?).await?;
        Ok(plan.output_partitioning().partition_count())
    }

    pub async fn explain(&self, frame: &Frame, extended: bool) -> Result<String> {
        let optimized =
            self.planner.optimize(self.caches.lock().substitute(frame.plan().clone(), None)?)?;
        let physical = self.planner.physical(&optimized, self.tuning().await?).await?;
        let mut text = String::new();
        if extended {
            text = format!(
                "== Analyzed Logical Plan ==\n{}\n\n== Optimized Logical Plan ==\n{}\n\n",
                frame.plan().display_indent(),
                optimized.display_indent()
            );
        }
        Ok(format!("{text}== Physical Plan ==\n{}", displayable(physical.as_ref()).indent(false)))
    }

    /// Cuts the rows, in the order of `keys`, into equal parts. Rows that tie stay together.
    pub async fn repartition_by_range(
        &self,
        frame: &Frame,
        keys: Vec<Expr>,
        partitions: Option<usize>,
    ) -> Result<Frame> {
        let partitions = match partitions {
            Some(partitions) => partitions,
            None => self.tuning().await?.shuffle_partitions,
        };
        let call = |name: &str, args: Vec<Expr>| Expr::call(name, args);
        let over = |function, order_by| Expr::Window {
            function: Box::new(function),
            spec: WindowSpec { order_by, ..WindowSpec::default() },
        };
        let long = Expr::long;
        let before = call("-", vec![over(call("rank", Vec::new()), keys), long(1)]);
        let total = over(call("count", vec![long(1)]), Vec::new());
        let part = call("div", vec![call("*", vec![before, long(partitions as i64)]), total]);
        let part = Expr::Cast { expr: Box::new(part), to: SqlType::Long, is_try: false };
        let numbered = self.append(frame, vec![part])?;
        let (kept, part) = numbered.columns().split_at(frame.columns().len());
        let assigned = Step::Assign(partitions).over(&numbered, vec![part[0].to_expr()])?;
        let plan = datafusion::logical_expr::LogicalPlanBuilder::from(assigned.plan().clone());
        Ok(Frame::new(
            plan.project(kept.iter().map(|column| column.to_expr()))?.build()?,
            kept.to_vec(),
        ))
    }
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
