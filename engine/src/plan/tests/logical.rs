use datafusion::logical_expr::{LogicalPlanBuilder, Partitioning, col};

use super::*;
use crate::plan::logical::{keep_needed_sorts, make_repartitions_exact};

pub(super) async fn repartitioned(partitioning: Partitioning) -> LogicalPlan {
    let input = LogicalPlanBuilder::from(logical("SELECT * FROM small").await);
    input.repartition(partitioning).unwrap().build().unwrap()
}

/// An aggregate for each `k` of rows that are sorted by `v`. SQL would drop the sort of a subquery.
pub(super) async fn aggregate_of_sorted(function: &str) -> LogicalPlan {
    let state = context(config()).state();
    let aggregate = state.aggregate_functions()[function].call(vec![col("v")]).alias("a");
    let sorted = LogicalPlanBuilder::from(logical("SELECT * FROM large ORDER BY v").await);
    sorted.aggregate([col("k")], [aggregate]).unwrap().build().unwrap()
}

#[tokio::test]
async fn each_kind_of_repartition_becomes_a_step() {
    let exact = async |kind| make_repartitions_exact(repartitioned(kind).await).unwrap();
    assert_plan(
        &exact(Partitioning::RoundRobinBatch(3)).await,
        "
        Repartition(Some(3))
          Projection: small.k, small.v
            TableScan: small",
    );
    assert_plan(
        &exact(Partitioning::Hash(vec![col("k")], 5)).await,
        "
        Repartition(Some(5))
          Projection: small.k, small.v
            TableScan: small",
    );
    assert_plan(
        &exact(Partitioning::DistributeBy(vec![col("k")])).await,
        "
        Repartition(None)
          Projection: small.k, small.v
            TableScan: small",
    );
}

#[tokio::test]
async fn a_sort_is_kept_for_an_aggregate_that_depends_on_order() {
    let plan = aggregate_of_sorted("array_agg").await;
    assert_plan(
        &keep_needed_sorts(plan.clone()).unwrap(),
        "
        Aggregate: groupBy=[[large.k]], aggr=[[array_agg(large.v) AS a]]
          KeepOrder
            Sort: large.v ASC NULLS LAST
              Projection: large.k, large.v
                TableScan: large",
    );
    assert_plan(
        &plan_with(plan, tuning()).await,
        "
        AggregateExec: mode=FinalPartitioned, gby=[k@0 as k], aggr=[array_agg(large.v) as a]
          RepartitionExec: partitioning=Hash([k@0], 2), input_partitions=1
            AggregateExec: mode=Partial, gby=[k@0 as k], aggr=[array_agg(large.v) as a]
              Gather: merge=[v@1 ASC NULLS LAST]
                CoalescePartitionsExec
                  Sort: [v@1 ASC NULLS LAST]
                    DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn a_sum_needs_no_sort() {
    let plan = aggregate_of_sorted("sum").await;
    assert_eq!(keep_needed_sorts(plan.clone()).unwrap(), plan);
}

#[tokio::test]
async fn rows_that_were_never_sorted_have_no_order_to_keep() {
    let plan = logical("SELECT k, array_agg(v) FROM large GROUP BY k").await;
    assert_eq!(keep_needed_sorts(plan.clone()).unwrap(), plan);
}
