//! What DataFusion's rules do without our guards, on the plans that the guards' own tests use.
//!
//! These tests assert what is wrong, or not what embr promises. If one fails after an upgrade, see
//! whether the fault is gone, and then remove the test together with the guard that its comment names.
//! The faults of Ballista are in `master/src/ballista_faults/`.

use datafusion::logical_expr::{Partitioning, lit};
use datafusion::optimizer::Optimizer;

use super::guards::{NULL_SAFE_JOIN, TOTALS, bounded_both_ways, equal_both_ways, pushed_down};
use super::joins::NARROWED_JOIN;
use super::logical::{aggregate_of_sorted, repartitioned};
use super::sorts::SORTED_JOIN;
use super::*;

async fn unguarded(plan: LogicalPlan, config: SessionConfig) -> Plan {
    context(config).state().create_physical_plan(&plan).await.unwrap()
}

/// The guard is `unless_over_totals` in `guards.rs`.
#[tokio::test]
async fn a_false_condition_goes_below_totals_and_so_leaves_their_row() {
    assert_plan(
        &pushed_down(Optimizer::new().rules, TOTALS, lit(false)).await,
        "
        Projection: sum(small.v)
          Aggregate: groupBy=[[]], aggr=[[sum(small.v)]]
            Filter: Boolean(false)
              TableScan: small",
    );
}

/// The guard is `constants_last` in `guards.rs`.
#[tokio::test]
async fn comparisons_with_the_constant_first_are_merged_wrongly() {
    let query = "SELECT k FROM small";
    assert_plan(
        &pushed_down(Optimizer::new().rules, query, equal_both_ways()).await,
        "
        Projection: small.k
          Filter: Boolean(false)
            TableScan: small",
    );
    assert_plan(
        &pushed_down(Optimizer::new().rules, query, bounded_both_ways()).await,
        "
        Projection: small.k
          Filter: small.k >= Int64(1)
            TableScan: small",
    );
}

/// The guard is `unless_nulls_match` in `guards.rs`.
#[tokio::test]
async fn nulls_match_in_every_key_of_a_null_safe_join() {
    let plan = unguarded(logical(NULL_SAFE_JOIN).await, config()).await;
    assert_eq!(rows(&plan).await, ["1", "2"]);
}

/// The guard is `has_filtered_merge` in `joins.rs`.
#[tokio::test]
async fn a_projection_below_a_merge_join_makes_its_condition_read_other_columns() {
    let merging = config().set_bool("datafusion.optimizer.prefer_hash_join", false);
    let plan = unguarded(logical(NARROWED_JOIN).await, merging).await;
    // It compares `a.w` and so loses the one row of the result.
    assert_eq!(rows(&plan).await, Vec::<String>::new());
}

/// The guard is `make_repartitions_exact` in `logical.rs`.
#[tokio::test]
async fn a_repartition_is_only_a_hint() {
    let plan = unguarded(repartitioned(Partitioning::RoundRobinBatch(3)).await, config()).await;
    assert_eq!(plan.output_partitioning().partition_count(), 1);
}

/// The guard is `keep_needed_sorts` in `logical.rs`.
#[tokio::test]
async fn the_sort_before_an_aggregate_is_dropped() {
    assert_plan(
        &unguarded(aggregate_of_sorted("array_agg").await, config()).await,
        "
        AggregateExec: mode=FinalPartitioned, gby=[k@0 as k], aggr=[array_agg(large.v) as a]
          RepartitionExec: partitioning=Hash([k@0], 2), input_partitions=1
            AggregateExec: mode=Partial, gby=[k@0 as k], aggr=[array_agg(large.v) as a]
              CoalescePartitionsExec
                DataSourceExec: partitions=2",
    );
}

/// The guard is `seal_visible` in `sorts.rs`.
#[tokio::test]
async fn a_sort_moves_below_a_join_and_loses_keys_that_seem_constant() {
    assert_plan(
        &unguarded(logical(SORTED_JOIN).await, config()).await,
        "
        SortPreservingMergeExec: [v@0 ASC NULLS LAST]
          HashJoinExec: mode=CollectLeft, join_type=Inner, on=[(k@0, k@0)], projection=[v@2]
            DataSourceExec: partitions=1
            SortExec: expr=[v@1 ASC NULLS LAST], preserve_partitioning=[true]
              DataSourceExec: partitions=2",
    );
    let constant_key = logical("SELECT * FROM small WHERE k = 1 ORDER BY k, v").await;
    assert_plan(
        &unguarded(constant_key, config()).await,
        "
        SortExec: expr=[v@1 ASC NULLS LAST], preserve_partitioning=[false]
          FilterExec: k@0 = 1
            DataSourceExec: partitions=1",
    );
}

/// The guard is `statistics_from_inputs` in `sealed.rs`. An R function would never be called.
#[tokio::test]
async fn a_count_is_answered_without_running_its_input() {
    let count = logical("SELECT count(*) AS n FROM large").await;
    assert_plan(
        &unguarded(count, config()).await,
        "
        ProjectionExec: expr=[6 as n]
          PlaceholderRowExec",
    );
}
