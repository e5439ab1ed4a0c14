//! Gives an optimised plan its final form: sealed parts are opened, and the operators that decide
//! the order of rows become ours, which Ballista's second optimisation leaves alone.

use std::sync::Arc;

use datafusion::error::Result;
use datafusion::physical_expr::PhysicalSortExpr;
use datafusion::physical_plan::coalesce_partitions::CoalescePartitionsExec;
use datafusion::physical_plan::limit::GlobalLimitExec;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::sorts::sort_preserving_merge::SortPreservingMergeExec;
use datafusion::physical_plan::union::UnionExec;
use datafusion::physical_plan::{ExecutionPlan, replace_children_if_necessary};

use super::columns::{keep_first, locate};
use super::{sealed, shuffles, windows};
use crate::operators::{AnyOperator, Gather, Plan, Sort, SortKey};

pub(super) fn lower(plan: Plan) -> Result<Plan> {
    lower_node(plan, Position { order_shows: true, feeds_join: false })
}

#[derive(Clone, Copy)]
struct Position {
    /// Whether the order of this node's rows reaches the top of the plan.
    order_shows: bool,
    feeds_join: bool,
}

#[recursive::recursive]
fn lower_node(plan: Plan, position: Position) -> Result<Plan> {
    if let Some(contents) = sealed::contents(&plan) {
        return Ok(contents);
    }
    let plan = shuffles::complete(plan)?;
    // Ballista's second optimisation can lose the limit of a merge.
    let is_top_rows = plan.is::<SortPreservingMergeExec>() && plan.fetch().is_some();
    let position = Position { order_shows: position.order_shows || is_top_rows, ..position };
    let is_union = plan.is::<UnionExec>();
    let passes_order =
        is_union || plan.is::<CoalescePartitionsExec>() || plan.is::<SortPreservingMergeExec>();
    let (keeps_order, needs_order) = (plan.maintains_input_order(), plan.required_input_ordering());
    let feeds_join = !is_union && plan.children().len() == 2;
    let children = plan.children().into_iter().enumerate().map(|(index, child)| {
        // A sort that an operator declares a need for is safe, and is left to DataFusion.
        let shows = passes_order || (keeps_order[index] && needs_order[index].is_none());
        let order_shows = (position.order_shows && shows) || plan.is::<GlobalLimitExec>();
        lower_node(child.clone(), Position { order_shows, feeds_join })
    });
    let mut children = children.collect::<Result<Vec<_>>>()?;

    if let Some(order) = windows::full_order(&plan) {
        children[0] = windows::sorted(&children[0], order);
    } else if let Some(exec) = plan.downcast_ref::<CoalescePartitionsExec>() {
        // Ballista recognises the build side of a join by this node.
        if !position.feeds_join || exec.fetch().is_some() {
            return Ok(limited(Gather::plan(children[0].clone(), Vec::new())?, exec.fetch()));
        }
    } else if let Some(exec) = plan.downcast_ref::<SortExec>().filter(|_| position.order_shows) {
        return sort(children[0].clone(), exec.expr(), exec.fetch());
    } else if let Some(exec) =
        plan.downcast_ref::<SortPreservingMergeExec>().filter(|_| position.order_shows)
    {
        let merged = by_keys(children[0].clone(), exec.expr(), Gather::plan)?;
        return Ok(limited(merged, exec.fetch()));
    }
    replace_children_if_necessary(plan, children)
}

/// Sorts each partition.
pub(super) fn sort(
    input: Plan,
    ordering: &[PhysicalSortExpr],
    fetch: Option<usize>,
) -> Result<Plan> {
    by_keys(input, ordering, |input, keys| {
        AnyOperator::Sort(Sort { keys, fetch, has_ties: true }).over(input)
    })
}

fn by_keys(
    input: Plan,
    ordering: &[PhysicalSortExpr],
    build: impl FnOnce(Plan, Vec<SortKey>) -> Result<Plan>,
) -> Result<Plan> {
    let schema = input.schema();
    let (input, columns) = locate(input, ordering.iter().map(|key| key.expr.clone()).collect())?;
    let keys = columns.into_iter().zip(ordering).map(|(column, key)| SortKey {
        column,
        descending: key.options.descending,
        nulls_first: key.options.nulls_first,
    });
    keep_first(build(input, keys.collect())?, &schema)
}

fn limited(input: Plan, fetch: Option<usize>) -> Plan {
    match fetch {
        Some(_) => Arc::new(GlobalLimitExec::new(input, 0, fetch)),
        None => input,
    }
}
