use datafusion::common::tree_node::TreeNode;

use super::*;

/// The condition reads `a.v`, in whose place the result has `a.w`.
pub(super) const NARROWED_JOIN: &str = "SELECT a.k, a.w, b.k AS bk, b.v \
    FROM (SELECT k, v, v * 100 AS w FROM small) a JOIN large b ON a.k = b.k AND a.v < b.v";

fn spilling() -> Tuning {
    Tuning { sorts_joins: true, ..tuning() }
}

#[tokio::test]
async fn an_inner_join_shares_its_small_side() {
    assert_plan(
        &planned("SELECT * FROM small JOIN large ON small.k = large.k").await,
        "
        HashJoinExec: mode=CollectLeft, join_type=Inner, on=[(k@0, k@0)]
          CoalescePartitionsExec
            DataSourceExec: partitions=1
          DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn a_join_that_emits_build_rows_is_partitioned_by_its_keys() {
    assert_plan(
        &planned("SELECT * FROM small LEFT JOIN large ON small.k = large.k").await,
        "
        HashJoinExec: mode=Partitioned, join_type=Left, on=[(k@0, k@0)]
          RepartitionExec: partitioning=Hash([k@0], 2), input_partitions=1
            DataSourceExec: partitions=1
          RepartitionExec: partitioning=Hash([k@0], 2), input_partitions=2
            DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn one_without_keys_is_turned_around() {
    let plan = planned("SELECT * FROM small LEFT ANTI JOIN large ON small.v < large.v").await;
    assert_eq!(rows(&plan).await, ["2 null"]);
    assert_plan(
        &plan,
        "
        NestedLoopJoinExec: join_type=RightAnti, filter=v@0 < v@1
          CoalescePartitionsExec
            DataSourceExec: partitions=2
          DataSourceExec: partitions=1",
    );
}

#[tokio::test]
async fn a_full_join_without_keys_probes_in_one_task() {
    assert_plan(
        &planned("SELECT * FROM small FULL JOIN large ON small.k > large.k").await,
        "
        NestedLoopJoinExec: join_type=Full, filter=k@0 > k@1
          DataSourceExec: partitions=1
          Gather
            CoalescePartitionsExec
              DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn not_in_probes_in_one_task() {
    assert_plan(
        &planned("SELECT * FROM small WHERE v NOT IN (SELECT v FROM large)").await,
        "
        HashJoinExec: mode=CollectLeft, join_type=LeftAnti, on=[(v@1, v@0)], null_aware
          DataSourceExec: partitions=1
          Gather
            CoalescePartitionsExec
              DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn a_cross_join_is_spread_over_the_slots_only_if_it_is_large() {
    let partitions = async |rows: usize| {
        let context = context(config());
        context.register_table("t", table(&[&vec![[1, 1]; rows]])).unwrap();
        let plan = context.state().create_logical_plan("SELECT * FROM t a, t b").await.unwrap();
        let plan = plan_with(plan, Tuning { slots: 3, ..tuning() }).await;
        plan.output_partitioning().partition_count()
    };
    assert_eq!(partitions(3000).await, 1);
    assert_eq!(partitions(4000).await, 3);
}

#[tokio::test]
async fn a_join_that_has_to_spill_sorts_its_sides() {
    let query = "SELECT * FROM small a JOIN large b ON a.k = b.k AND a.v < b.v";
    let plan = plan_with(logical(query).await, spilling()).await;
    assert_plan(
        &plan,
        "
        SortMergeJoinExec: join_type=Inner, on=[(k@0, k@0)], filter=v@0 < v@1
          SortExec: expr=[k@0 ASC], preserve_partitioning=[true]
            RepartitionExec: partitioning=Hash([k@0], 2), input_partitions=1
              DataSourceExec: partitions=1
          SortExec: expr=[k@0 ASC], preserve_partitioning=[true]
            RepartitionExec: partitioning=Hash([k@0], 2), input_partitions=2
              DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn the_condition_of_a_merge_join_reads_columns_that_the_result_lacks() {
    let plan = plan_with(logical(NARROWED_JOIN).await, spilling()).await;
    assert_eq!(rows(&plan).await, ["1 1000 1 30"]);
}

#[tokio::test]
async fn not_in_stays_a_hash_join_since_only_that_knows_its_rule_for_nulls() {
    let query = "SELECT * FROM small WHERE v NOT IN (SELECT v FROM large)";
    let plan = plan_with(logical(query).await, spilling()).await;
    assert!(plan.exists(|node| Ok(node.name() == "HashJoinExec")).unwrap(), "{}", plan.printed());
    assert!(rows(&plan).await.is_empty());
}
