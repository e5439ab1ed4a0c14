//! Rewrites of the logical plan that keep what users can see of partitions and order.

use std::sync::Arc;

use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode};
use datafusion::error::Result;
use datafusion::logical_expr::{Expr, LogicalPlan, Partitioning, Repartition};

use super::Step;

/// DataFusion takes its own `Repartition` as a hint, and Ballista drops all but the hashed ones.
pub(super) fn make_repartitions_exact(plan: LogicalPlan) -> Result<LogicalPlan> {
    plan.transform_up_with_subqueries(|node| {
        let LogicalPlan::Repartition(Repartition { input, partitioning_scheme }) = node else {
            return Ok(Transformed::no(node));
        };
        let (keys, partitions) = match partitioning_scheme {
            Partitioning::RoundRobinBatch(partitions) => (Vec::new(), Some(partitions)),
            Partitioning::Hash(keys, partitions) => (keys, Some(partitions)),
            Partitioning::DistributeBy(keys) => (keys, None),
            other => return datafusion::common::not_impl_err!("partitioning by {other:?}"),
        };
        Ok(Transformed::yes(Step::Repartition(partitions).node(Arc::unwrap_or_clone(input), keys)))
    })
    .data()
}

/// Scripts sort a frame and then take `first()` or `collect_list()` of each group. DataFusion
/// would drop that sort.
pub(super) fn keep_needed_sorts(plan: LogicalPlan) -> Result<LogicalPlan> {
    plan.transform_up(|node| match &node {
        LogicalPlan::Aggregate(aggregate)
            if ends_in_sort(&aggregate.input)
                && aggregate.aggr_expr.iter().any(depends_on_order) =>
        {
            node.map_children(|input| Ok(Transformed::yes(Step::KeepOrder.node(input, Vec::new()))))
        }
        _ => Ok(Transformed::no(node)),
    })
    .data()
}

fn ends_in_sort(mut plan: &LogicalPlan) -> bool {
    loop {
        plan = match plan {
            LogicalPlan::Sort(_) => return true,
            LogicalPlan::Projection(projection) => &projection.input,
            LogicalPlan::Filter(filter) => &filter.input,
            LogicalPlan::SubqueryAlias(alias) => &alias.input,
            _ => return false,
        }
    }
}

fn depends_on_order(aggregate: &Expr) -> bool {
    match aggregate {
        Expr::Alias(alias) => depends_on_order(&alias.expr),
        Expr::AggregateFunction(call) => {
            !["count", "sum", "avg", "min", "max"].contains(&call.func.name())
        }
        _ => true,
    }
}
