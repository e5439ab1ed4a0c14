use datafusion::logical_expr::{Expr, LogicalPlanBuilder, col, lit};
use datafusion::optimizer::push_down_filter::PushDownFilter;
use datafusion::optimizer::{Optimizer, OptimizerContext, OptimizerRule};

use super::*;
use crate::plan::guards::logical_rules;

pub(super) const TOTALS: &str = "SELECT sum(v) FROM small";
/// `small` has a row whose `v` is null, which `=` must not match.
pub(super) const NULL_SAFE_JOIN: &str =
    "SELECT a.k FROM small a JOIN small b ON a.k IS NOT DISTINCT FROM b.k WHERE a.v = b.v";

/// `query` with a filter on top, after one rule of these: the one that pushes filters down.
pub(super) async fn pushed_down(
    mut rules: Vec<Arc<dyn OptimizerRule + Send + Sync>>,
    query: &str,
    condition: Expr,
) -> LogicalPlan {
    rules.retain(|rule| rule.name() == PushDownFilter::new().name());
    let plan = LogicalPlanBuilder::from(logical(query).await).filter(condition).unwrap();
    let optimizer = Optimizer::with_rules(rules);
    optimizer.optimize(plan.build().unwrap(), &OptimizerContext::new(), |_, _| ()).unwrap()
}

/// `1 = k AND k = 1`
pub(super) fn equal_both_ways() -> Expr {
    lit(1_i64).eq(col("k")).and(col("k").eq(lit(1_i64)))
}

/// `k >= 1 AND 1 < k`
pub(super) fn bounded_both_ways() -> Expr {
    col("k").gt_eq(lit(1_i64)).and(lit(1_i64).lt(col("k")))
}

#[tokio::test]
async fn a_constant_condition_stays_above_totals() {
    assert_plan(
        &pushed_down(logical_rules(), TOTALS, lit(false)).await,
        "
        Projection: sum(small.v)
          Filter: Boolean(false)
            Aggregate: groupBy=[[]], aggr=[[sum(small.v)]]
              TableScan: small",
    );
}

#[tokio::test]
async fn a_condition_on_a_key_still_goes_below_its_aggregate() {
    let groups = "SELECT k, sum(v) FROM small GROUP BY k";
    assert_plan(
        &pushed_down(logical_rules(), groups, col("k").eq(lit(1_i64))).await,
        "
        Projection: small.k, sum(small.v)
          Aggregate: groupBy=[[small.k]], aggr=[[sum(small.v)]]
            Filter: small.k = Int64(1)
              TableScan: small",
    );
}

#[tokio::test]
async fn comparisons_merge_rightly_whichever_side_has_the_constant() {
    let query = "SELECT k FROM small";
    assert_plan(
        &pushed_down(logical_rules(), query, equal_both_ways()).await,
        "
        Projection: small.k
          Filter: small.k = Int64(1)
            TableScan: small",
    );
    assert_plan(
        &pushed_down(logical_rules(), query, bounded_both_ways()).await,
        "
        Projection: small.k
          Filter: small.k > Int64(1)
            TableScan: small",
    );
}

#[tokio::test]
async fn nulls_match_only_in_the_comparison_that_says_so() {
    let plan = planned(NULL_SAFE_JOIN).await;
    assert_eq!(rows(&plan).await, ["1"]);
    assert_plan(&plan, "
        HashJoinExec: mode=CollectLeft, join_type=Inner, on=[(v@1, v@1)], filter=k@0 IS NOT DISTINCT FROM k@1, projection=[k@0]
          DataSourceExec: partitions=1
          DataSourceExec: partitions=1",
    );
}

#[tokio::test]
async fn a_null_safe_join_gets_its_keys_in_the_end() {
    let query = "SELECT a.k FROM small a JOIN small b ON a.v IS NOT DISTINCT FROM b.v";
    let plan = planned(query).await;
    assert_eq!(rows(&plan).await, ["1", "2"]);
    assert_plan(&plan, "
        HashJoinExec: mode=CollectLeft, join_type=Inner, on=[(v@0, v@1)], projection=[k@1], NullsEqual: true
          DataSourceExec: partitions=1
          DataSourceExec: partitions=1",
    );
}
