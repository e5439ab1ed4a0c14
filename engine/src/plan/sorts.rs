//! The sorts that users ask for.
//!
//! DataFusion moves a sort below a join, or leaves out keys that it takes for constant, and then
//! relies on every operator above to keep the order. So a sort whose order shows never reaches its
//! optimiser: it is planned here, over an input that has been optimised alone. Limits are sealed
//! too, since a sort that moved below one would change the rows that it keeps.

use std::sync::Arc;

use datafusion::error::Result;
use datafusion::physical_expr::PhysicalSortExpr;
use datafusion::physical_plan::aggregates::AggregateExec;
use datafusion::physical_plan::limit::{GlobalLimitExec, LocalLimitExec};
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::union::UnionExec;
use datafusion::physical_plan::{ExecutionPlanProperties, replace_children_if_necessary};

use super::columns::{keep_first, locate};
use super::{Finisher, seal};
use crate::operators::{AnyOperator, Gather, Plan, Sort, SortKey};

/// Seals each sort that orders the rows of `plan` or chooses rows for a limit, and each limit.
pub(super) fn seal_visible(plan: Plan, finisher: &Finisher) -> Result<Plan> {
    visit(plan, true, finisher)
}

#[recursive::recursive]
fn visit(plan: Plan, order_shows: bool, finisher: &Finisher) -> Result<Plan> {
    if let Some(sort) = plan.downcast_ref::<SortExec>()
        && (order_shows || sort.fetch().is_some())
    {
        let input = finisher.finish(sort.input().clone())?;
        return seal(sort_whole(input, sort.expr(), sort.fetch())?, &plan.schema());
    }
    let is_limit = plan.is::<GlobalLimitExec>() || plan.is::<LocalLimitExec>();
    let order_shows = is_limit || (order_shows && passes_order_on(&plan));
    let inputs = plan.children().into_iter().cloned();
    let visit_input = |input: Plan| match input.is::<GlobalLimitExec>() {
        true => seal(finisher.finish(input.clone())?, &input.schema()),
        false => visit(input, order_shows, finisher),
    };
    let inputs = inputs.map(visit_input).collect::<Result<_>>()?;
    replace_children_if_necessary(plan, inputs)
}

/// Joins, aggregates and windows with keys give their rows in an order of their own.
fn passes_order_on(plan: &Plan) -> bool {
    let is_join = plan.children().len() == 2 && !plan.is::<UnionExec>();
    let sorts_input = plan.required_input_ordering().iter().any(Option::is_some);
    !is_join && !sorts_input && !plan.is::<AggregateExec>() && !plan.is::<SortExec>()
}

/// Sorts each partition.
pub(super) fn sort_partitions(input: Plan, ordering: &[PhysicalSortExpr]) -> Result<Plan> {
    let schema = input.schema();
    let (input, keys) = with_keys(input, ordering)?;
    let sort = Sort { keys, fetch: None, has_ties: true };
    keep_first(AnyOperator::Sort(sort).over(input)?, &schema)
}

/// Sorts all rows into one partition. It may leave helper columns at the end.
fn sort_whole(input: Plan, ordering: &[PhysicalSortExpr], fetch: Option<usize>) -> Result<Plan> {
    let (input, keys) = with_keys(input, ordering)?;
    let sort = Sort { keys: keys.clone(), fetch, has_ties: true };
    let mut sorted = AnyOperator::Sort(sort).over(input)?;
    if sorted.output_partitioning().partition_count() > 1 {
        sorted = Gather::plan(sorted, keys)?;
    }
    Ok(limited(sorted, fetch))
}

/// `input` with a column for each key.
fn with_keys(input: Plan, ordering: &[PhysicalSortExpr]) -> Result<(Plan, Vec<SortKey>)> {
    let (input, columns) = locate(input, ordering.iter().map(|key| key.expr.clone()).collect())?;
    let keys = columns.into_iter().zip(ordering).map(|(column, key)| SortKey {
        column,
        descending: key.options.descending,
        nulls_first: key.options.nulls_first,
    });
    Ok((input, keys.collect()))
}

/// The first rows of one partition.
pub(super) fn limited(input: Plan, fetch: Option<usize>) -> Plan {
    match fetch {
        Some(_) => Arc::new(GlobalLimitExec::new(input, 0, fetch)),
        None => input,
    }
}
