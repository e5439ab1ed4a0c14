//! Adds the shuffles that DataFusion has spared for a reason that the workers cannot know.
//!
//! Rows that are partitioned by one key are also partitioned by another, if an earlier join made the
//! two equal. A later stage has lost that fact, and Ballista would repartition inside each task.

use std::sync::Arc;

use datafusion::error::Result;
use datafusion::physical_expr::{Distribution, PhysicalExpr};
use datafusion::physical_plan::joins::{HashJoinExec, PartitionMode, SortMergeJoinExec};
use datafusion::physical_plan::repartition::RepartitionExec;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::{
    ExecutionPlanProperties, Partitioning, replace_children_if_necessary,
};

use super::seal;
use crate::operators::Plan;

type Keys = Vec<Arc<dyn PhysicalExpr>>;

/// `plan` with any shuffle that its sides need, if it is a join of partitions.
pub(super) fn complete(plan: Plan) -> Result<Plan> {
    let hashed = plan.downcast_ref::<HashJoinExec>();
    let hashed = hashed.filter(|join| *join.partition_mode() == PartitionMode::Partitioned);
    let merged = plan.downcast_ref::<SortMergeJoinExec>();
    let Some(on) = hashed.map(HashJoinExec::on).or(merged.map(SortMergeJoinExec::on)) else {
        return Ok(plan);
    };
    let (left, right): (Keys, Keys) = on.iter().cloned().unzip();
    let sides = plan.children().into_iter().zip([left, right]);
    let sides = sides.map(|(side, keys)| partitioned(side, keys)).collect::<Result<_>>()?;
    replace_children_if_necessary(plan, sides)
}

fn partitioned(side: &Plan, keys: Keys) -> Result<Plan> {
    let count = side.output_partitioning().partition_count();
    let needed = Distribution::KeyPartitioned(keys.clone());
    let is_lost = |seen: Plan| {
        let known = seen.equivalence_properties();
        !seen.output_partitioning().satisfaction(&needed, known, false).is_satisfied()
    };
    if count == 1 || !as_its_stage_sees_it(side).is_ok_and(is_lost) {
        return Ok(side.clone());
    }
    let order = side.output_ordering().cloned();
    let sort = side.downcast_ref::<SortExec>().filter(|sort| sort.fetch().is_none());
    let unsorted = sort.map_or(side, SortExec::input).clone();
    let shuffled = Arc::new(RepartitionExec::try_new(unsorted, Partitioning::Hash(keys, count))?);
    Ok(match order {
        Some(order) => Arc::new(SortExec::new(order, shuffled).with_preserve_partitioning(true)),
        None => shuffled,
    })
}

#[recursive::recursive]
fn as_its_stage_sees_it(plan: &Plan) -> Result<Plan> {
    let ends_stage = plan
        .downcast_ref::<RepartitionExec>()
        .is_some_and(|shuffle| matches!(shuffle.partitioning(), Partitioning::Hash(..)));
    let child = |child: &Plan| match ends_stage {
        true => seal(child.clone(), &child.schema()),
        false => as_its_stage_sees_it(child),
    };
    let children = plan.children().into_iter().map(child).collect::<Result<_>>()?;
    replace_children_if_necessary(plan.clone(), children)
}
