//! All partitions as one, in order.
//!
//! DataFusion's `CoalescePartitionsExec` interleaves partitions as they arrive, so `head()` would
//! give any rows. It is still what makes Ballista end a stage, so it stays below this operator,
//! which reads past it.

use std::fmt;
use std::sync::Arc;

use datafusion::error::Result;
use datafusion::physical_plan::coalesce_partitions::CoalescePartitionsExec;
use datafusion::physical_plan::sorts::sort_preserving_merge::SortPreservingMergeExec;
use datafusion::physical_plan::{ExecutionPlan, ExecutionPlanProperties};
use futures::{StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};

use super::{AnyOperator, Batches, Operator, PartitionRun, Plan, SortKey};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Gather {
    /// The order that each partition has, to merge by. Without one, partitions follow each other.
    pub merge: Vec<SortKey>,
}

impl Gather {
    pub fn plan(input: Plan, merge: Vec<SortKey>) -> Result<Plan> {
        AnyOperator::Gather(Self { merge }).over(Arc::new(CoalescePartitionsExec::new(input)))
    }
}

impl fmt::Display for Gather {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.merge.is_empty() { "Gather: in order" } else { "Gather: merged" })
    }
}

impl Operator for Gather {
    fn ordering(&self) -> &[SortKey] {
        &self.merge
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        let child = &task.inputs[0];
        let source =
            child.downcast_ref::<CoalescePartitionsExec>().map_or(child, |c| c.input()).clone();
        if let Some(ordering) = SortKey::ordering(&self.merge, &task.schema) {
            // Ties go to the earlier partition, which keeps a sort stable.
            let merge =
                SortPreservingMergeExec::new(ordering, source).with_round_robin_repartition(false);
            return Ok(merge.execute(0, task.context)?.boxed());
        }
        let partitions = stream::iter(0..source.output_partitioning().partition_count());
        Ok(partitions.map(move |i| source.execute(i, task.context.clone())).try_flatten().boxed())
    }
}
