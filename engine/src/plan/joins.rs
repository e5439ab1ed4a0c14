//! Makes joins right when each probe partition is a task of its own.
//!
//! A join that gives every task the whole build side cannot emit unmatched build rows: only all
//! tasks together know which those are. DataFusion shares that in memory, so across processes each
//! task would emit its own. Such a join is turned around, partitioned by its keys, or probed in
//! one partition.

use datafusion::common::JoinType;
use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode};
use datafusion::error::Result;
use datafusion::physical_plan::joins::{
    CrossJoinExec, HashJoinExec, NestedLoopJoinExec, PartitionMode, SortMergeJoinExec,
};
use datafusion::physical_plan::statistics::StatisticsContext;
use datafusion::physical_plan::{
    ExecutionPlanProperties, StatisticsArgs, replace_children_if_necessary,
};

use super::exchange::exchange;
use super::{Finisher, seal};
use crate::operators::{Gather, Plan, Route};

/// Comparing this many pairs takes longer than a shuffle.
const PAIRS_WORTH_SPREADING: usize = 10_000_000;

pub(super) fn make_distributable(plan: Plan, finisher: &Finisher) -> Result<Plan> {
    let turned = plan.transform_up(|node| {
        if let Some(join) = node.downcast_ref::<NestedLoopJoinExec>() {
            if emits_build_rows(*join.join_type()) && *join.join_type() != JoinType::Full {
                return join.swap_inputs().map(Transformed::yes);
            }
        } else if let Some(join) = node.downcast_ref::<HashJoinExec>()
            && *join.partition_mode() == PartitionMode::CollectLeft
            && emits_build_rows(*join.join_type())
            && !join.null_aware
        {
            let partitioned = join.builder().with_partition_mode(PartitionMode::Partitioned);
            return partitioned.build_exec().map(Transformed::yes);
        }
        Ok(Transformed::no(node))
    });
    turned.data()?.transform_up(|node| fit_probe_side(node, finisher)).data()
}

/// Turns hash joins, which hold one side in memory, into joins of sorted sides.
pub(super) fn make_spillable(plan: Plan) -> Result<Plan> {
    let sorted = plan.transform_up(|node| {
        let Some(join) = node
            .downcast_ref::<HashJoinExec>()
            .filter(|join| !join.null_aware && !join.contains_projection())
        else {
            return Ok(Transformed::no(node));
        };
        let left = join.left().clone();
        let right = join.right().clone();
        let orders = vec![Default::default(); join.on().len()];
        let join = SortMergeJoinExec::try_new(
            left,
            right,
            join.on().to_vec(),
            join.filter().cloned(),
            *join.join_type(),
            orders,
            join.null_equality(),
        )?;
        Ok(Transformed::yes(std::sync::Arc::new(join) as Plan))
    });
    sorted.data()
}

/// DataFusion pushes a projection below a merge join with no regard for the columns that the
/// join's condition reads, which then reads others.
pub(super) fn has_filtered_merge(plan: &Plan) -> Result<bool> {
    plan.exists(|node| {
        Ok(node.downcast_ref::<SortMergeJoinExec>().is_some_and(|join| join.filter().is_some()))
    })
}

fn emits_build_rows(join_type: JoinType) -> bool {
    use JoinType::{Full, Left, LeftAnti, LeftMark, LeftSemi};
    matches!(join_type, Left | LeftSemi | LeftAnti | LeftMark | Full)
}

/// A join without keys probes in one partition if it must, and else on every slot if it is large.
fn fit_probe_side(node: Plan, finisher: &Finisher) -> Result<Transformed<Plan>> {
    let must_be_single = match node.downcast_ref::<NestedLoopJoinExec>() {
        Some(join) => emits_build_rows(*join.join_type()),
        None if node.is::<CrossJoinExec>() => false,
        None => match node.downcast_ref::<HashJoinExec>() {
            Some(join) if join.null_aware => true,
            _ => return Ok(Transformed::no(node)),
        },
    };
    let build = node.children()[0].clone();
    let probe = node.children()[1].clone();
    let pairs = rows(&build)?.saturating_mul(rows(&probe)?);
    let schema = probe.schema();
    let mut probe = finisher.finish(probe)?;
    let partitions = probe.output_partitioning().partition_count();
    let slots = finisher.tuning.slots;
    if must_be_single && partitions > 1 {
        probe = Gather::plan(probe, Vec::new())?;
    } else if !must_be_single && partitions < slots && pairs >= PAIRS_WORTH_SPREADING {
        probe = exchange(probe, Route::Evenly, slots, &[])?;
    }
    replace_children_if_necessary(node, vec![build, seal(probe, &schema)?]).map(Transformed::yes)
}

/// An estimate, which takes what it cannot tell for a fair-sized table.
fn rows(plan: &Plan) -> Result<usize> {
    let statistics = StatisticsContext::new().compute(plan.as_ref(), &StatisticsArgs::new())?;
    Ok(statistics.num_rows.get_value().copied().unwrap_or(10_000))
}
