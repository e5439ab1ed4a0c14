//! Watches the operators of a task: counts their rows, stops them when the job is cancelled, and
//! keeps the cause when one fails.
//!
//! Ballista runs a plan on tasks of its own that nothing can abort, so the streams have to fail.
//! Its writers also turn errors into text, so a failure has to be noted below them.

use std::fmt;
use std::sync::{Arc, OnceLock};

use datafusion::common::exec_err;
use datafusion::common::tree_node::TreeNodeRecursion;
use datafusion::error::Result;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_expr::PhysicalExpr;
use datafusion::physical_plan::coalesce_partitions::CoalescePartitionsExec;
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use datafusion::physical_plan::{
    DisplayAs, DisplayFormatType, ExecutionPlan, PlanProperties, replace_children_if_necessary,
};
use embr_proto::{Amount, Failure, OperatorRecord};
use embr_sql::cancellation;
use futures::{StreamExt, stream};
use parking_lot::Mutex;
use tokio_util::sync::CancellationToken;

use crate::cancellable;

type Plan = Arc<dyn ExecutionPlan>;

/// What the checks in one task share.
#[derive(Debug)]
pub(crate) struct Watch {
    cancelled: CancellationToken,
    pub first_failure: OnceLock<Failure>,
    /// The plan's outline, with what each operator has given so far.
    pub operators: Mutex<Vec<OperatorRecord>>,
}

impl Watch {
    /// The stage with a check above each operator but its writer.
    pub fn over(stage: Plan, cancelled: CancellationToken) -> Result<(Plan, Arc<Self>)> {
        let operators = Mutex::new(embr_engine::plan::outline(&*stage));
        let watch = Arc::new(Self { cancelled, first_failure: OnceLock::new(), operators });
        Ok((watch.wrap(stage, &mut (0..))?, watch))
    }

    #[recursive::recursive]
    fn wrap(
        self: &Arc<Self>,
        node: Plan,
        indices: &mut std::ops::RangeFrom<usize>,
    ) -> Result<Plan> {
        let index = indices.next().unwrap_or_default();
        let inputs = node
            .children()
            .into_iter()
            .map(|input| self.wrap(input.clone(), indices))
            .collect::<Result<_>>()?;
        let input = cancellable::with_checks(replace_children_if_necessary(node, inputs)?)?;
        // Our Gather has to find this one right below it.
        let stays_bare = index == 0 || (index > 1 && input.is::<CoalescePartitionsExec>());
        Ok(if stays_bare {
            input
        } else {
            Arc::new(CheckExec { input, index, watch: self.clone() })
        })
    }

    /// What the operators whose text starts so have given.
    pub fn total(&self, start: &str) -> Option<Amount> {
        let operators = self.operators.lock();
        Some(
            operators
                .iter()
                .filter(|operator| operator.text.starts_with(start))
                .filter_map(|operator| operator.output)
                .sum(),
        )
    }
}

#[derive(Debug, Clone)]
struct CheckExec {
    input: Plan,
    index: usize,
    watch: Arc<Watch>,
}

impl CheckExec {
    fn note(&self, rows: Option<&datafusion::arrow::array::RecordBatch>) {
        let operator = &mut self.watch.operators.lock()[self.index];
        let output = operator.output.get_or_insert_default();
        match rows {
            Some(rows) => {
                *output += Amount {
                    rows: rows.num_rows() as u64,
                    bytes: embr_engine::ipc::size(rows) as u64,
                }
            }
            None => {
                operator.compute_ns =
                    self.input.metrics().and_then(|all| all.elapsed_compute()).unwrap_or(0) as u64
            }
        }
    }
}

impl DisplayAs for CheckExec {
    fn fmt_as(&self, _: DisplayFormatType, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl ExecutionPlan for CheckExec {
    fn name(&self) -> &str {
        "CheckExec"
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        self.input.properties()
    }

    fn children(&self) -> Vec<&Plan> {
        vec![&self.input]
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> Result<TreeNodeRecursion>,
    ) -> Result<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }

    fn with_new_children(self: Arc<Self>, mut children: Vec<Plan>) -> Result<Plan> {
        Ok(Arc::new(Self { input: children.swap_remove(0), ..Arc::unwrap_or_clone(self) }))
    }

    fn execute(
        &self,
        partition: usize,
        context: Arc<TaskContext>,
    ) -> Result<SendableRecordBatchStream> {
        let during = self.clone();
        let after = self.clone();
        let mut input = self.input.execute(partition, context)?;
        let token = self.watch.cancelled.clone();
        let batches =
            stream::poll_fn(move |cx| cancellation::scope(&token, || input.poll_next_unpin(cx)))
                .take_until(self.watch.cancelled.clone().cancelled_owned());
        // Ending quietly would pass a part of the rows off as all of them.
        let ending = stream::once(async move {
            after.note(None);
            after.watch.cancelled.is_cancelled().then(|| exec_err!("the job was cancelled"))
        });
        let batches =
            batches.chain(ending.filter_map(std::future::ready)).inspect(move |rows| match rows {
                Ok(rows) => during.note(Some(rows)),
                Err(error) => {
                    during.watch.first_failure.get_or_init(|| embr_engine::describe_error(error));
                }
            });
        Ok(Box::pin(RecordBatchStreamAdapter::new(self.schema(), batches)))
    }
}
