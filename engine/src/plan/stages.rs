//! Makes each stage of an optimised plan stand on its own.
//!
//! DataFusion spares a sort, or some of its keys, where it knows that columns are constant, equal
//! or in order already. A worker knows nothing of the stages before its own, so there a window
//! would refuse such an input. The plan is therefore built again from the leaves with every
//! shuffle sealed, and each operator gets the order that it requires from what its stage can see.

use std::sync::Arc;

use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode};
use datafusion::datasource::source::DataSourceExec;
use datafusion::error::Result;
use datafusion::physical_expr::{
    Distribution, LexOrdering, LexRequirement, PhysicalSortExpr, PhysicalSortRequirement,
};
use datafusion::physical_plan::coalesce_partitions::CoalescePartitionsExec;
use datafusion::physical_plan::limit::LocalLimitExec;
use datafusion::physical_plan::repartition::RepartitionExec;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::sorts::sort_preserving_merge::SortPreservingMergeExec;
use datafusion::physical_plan::union::UnionExec;
use datafusion::physical_plan::{
    ExecutionPlan, ExecutionPlanProperties, replace_children_if_necessary,
};

use super::sealed::{open, seal};
use super::sorts::limited;
use crate::operators::{Gather, Plan};

/// The final form of an optimised plan, with nothing left sealed.
pub(super) fn complete(plan: Plan) -> Result<Plan> {
    open(rebuild(plan)?)
}

/// Sorts where an operator no longer knows that it has its order. DataFusion's later rules can
/// lose a constant that made an earlier one leave out a key.
pub(super) fn restore_orders(plan: Plan) -> Result<Plan> {
    let restored = plan.transform_up(|node| {
        let mut inputs = Vec::new();
        for (input, required) in node.children().into_iter().zip(node.required_input_ordering()) {
            inputs.push(match required.map(|required| required.into_single()) {
                Some(required) if !satisfies(input, &required)? => sorted(input.clone(), &required),
                _ => input.clone(),
            });
        }
        replace_children_if_necessary(node, inputs).map(Transformed::yes)
    });
    restored.data()
}

#[recursive::recursive]
fn rebuild(plan: Plan) -> Result<Plan> {
    if let Some(coalesce) = plan.downcast_ref::<CoalescePartitionsExec>() {
        let gathered = Gather::plan(rebuild(coalesce.input().clone())?, Vec::new())?;
        return end_stage(limited(gathered, coalesce.fetch()));
    }
    // Ballista makes a table in memory anew for each task, and leaves its limit behind.
    if plan.is::<DataSourceExec>()
        && let Some(fetch) = plan.fetch()
    {
        return Ok(Arc::new(LocalLimitExec::new(plan, fetch)));
    }
    // Ballista may make a stage of any branch of a union.
    let reads_stages = plan.is::<SortPreservingMergeExec>() || plan.is::<UnionExec>();
    let mut inputs = Vec::new();
    for (input, required) in plan.children().into_iter().zip(plan.required_input_ordering()) {
        let is_build_side = inputs.is_empty() && shares_build_side(&plan);
        let mut rebuilt = match is_build_side {
            true => build_side(input, &plan)?,
            false => rebuild(input.clone())?,
        };
        if let Some(required) = required.map(|required| required.into_single())
            && !satisfies(&rebuilt, &required)?
        {
            rebuilt = sorted(rebuilt, &required);
        }
        inputs.push(if reads_stages { end_stage(rebuilt)? } else { rebuilt });
    }
    let plan = replace_children_if_necessary(plan, inputs)?;
    if plan.is::<RepartitionExec>() { end_stage(plan) } else { Ok(plan) }
}

fn end_stage(plan: Plan) -> Result<Plan> {
    let schema = plan.schema();
    seal(open(plan)?, &schema)
}

/// Whether `plan` is a join in which each task reads all of the first input.
fn shares_build_side(plan: &Plan) -> bool {
    let required = plan.input_distribution_requirements();
    plan.children().len() == 2
        && matches!(required.child_distribution(0), Some(Distribution::SinglePartition))
}

/// A side that several tasks read is a stage of its own, so that all of them see the same rows.
fn build_side(side: &Plan, join: &Plan) -> Result<Plan> {
    // A join has no use for the order of these rows, so it fetches all partitions at once.
    let coalesce = side.downcast_ref::<CoalescePartitionsExec>();
    let partitions = match coalesce.filter(|coalesce| coalesce.fetch().is_none()) {
        Some(coalesce) => coalesce.input(),
        None if join.output_partitioning().partition_count() > 1 => side,
        None => return rebuild(side.clone()),
    };
    end_stage(Arc::new(CoalescePartitionsExec::new(rebuild(partitions.clone())?)))
}

fn satisfies(input: &Plan, required: &LexRequirement) -> Result<bool> {
    input.equivalence_properties().ordering_satisfy_requirement(required.clone())
}

/// `input` sorted as required. A sort at its top gives way, and hands on its further keys.
fn sorted(input: Plan, required: &LexRequirement) -> Plan {
    let earlier = input.downcast_ref::<SortExec>().filter(|sort| sort.fetch().is_none());
    let key = |required: &PhysicalSortRequirement| {
        let present = earlier.and_then(|sort| sort.expr().get_sort_options(required.expr.as_ref()));
        let options = required.options.or(present).unwrap_or_default();
        PhysicalSortExpr::new(required.expr.clone(), options)
    };
    let further = earlier.into_iter().flat_map(|sort| sort.expr().iter().cloned());
    // Of the keys that this repeats, the first counts.
    let Some(order) = LexOrdering::new(required.iter().map(key).chain(further)) else {
        return input;
    };
    let unsorted = earlier.map_or(&input, SortExec::input).clone();
    Arc::new(SortExec::new(order, unsorted).with_preserve_partitioning(true))
}
