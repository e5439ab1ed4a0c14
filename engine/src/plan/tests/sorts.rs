use datafusion::physical_expr::PhysicalSortExpr;

use super::*;
use crate::plan::columns::column;
use crate::plan::sorts::sort_partitions;

pub(super) const SORTED_JOIN: &str =
    "SELECT large.v FROM small JOIN large ON small.k = large.k ORDER BY large.v";

#[tokio::test]
async fn partitions_are_sorted_and_merged_and_ties_keep_their_order() {
    let plan = planned("SELECT * FROM large ORDER BY k DESC").await;
    assert_eq!(partitions(&plan).await, ["3 5, 3 20, 2 null, 2 6, 1 30, 1 4"]);
    assert_plan(
        &plan,
        "
        Gather: merge=[k@0 DESC]
          CoalescePartitionsExec
            Sort: [k@0 DESC]
              DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn a_computed_key_is_a_helper_column() {
    assert_plan(
        &planned("SELECT * FROM small ORDER BY k + v").await,
        "
        ProjectionExec: expr=[k@0 as k, v@1 as v]
          Sort: [key2@2 ASC NULLS LAST]
            ProjectionExec: expr=[k@0 as k, v@1 as v, k@0 + v@1 as key2]
              DataSourceExec: partitions=1",
    );
}

#[tokio::test]
async fn a_sort_stays_above_a_join() {
    assert_plan(
        &planned(SORTED_JOIN).await,
        "
        Gather: merge=[v@0 ASC NULLS LAST]
          CoalescePartitionsExec
            Sort: [v@0 ASC NULLS LAST]
              HashJoinExec: mode=CollectLeft, join_type=Inner, on=[(k@0, k@0)], projection=[v@2]
                CoalescePartitionsExec
                  DataSourceExec: partitions=1
                DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn a_sort_keeps_a_key_that_seems_constant() {
    assert_plan(
        &planned("SELECT * FROM small WHERE k = 1 ORDER BY k, v").await,
        "
        Sort: [k@0 ASC NULLS LAST, v@1 ASC NULLS LAST]
          FilterExec: k@0 = 1
            DataSourceExec: partitions=1",
    );
}

#[tokio::test]
async fn a_sort_that_chooses_rows_for_a_limit_is_kept_below_an_aggregate() {
    let plan = planned("SELECT sum(v) FROM (SELECT v FROM large ORDER BY v LIMIT 2)").await;
    assert_eq!(rows(&plan).await, ["9"]);
    assert_plan(
        &plan,
        "
        AggregateExec: mode=Single, gby=[], aggr=[sum(large.v)]
          GlobalLimitExec: skip=0, fetch=2
            Gather: merge=[v@0 ASC NULLS LAST]
              CoalescePartitionsExec
                Sort: [v@0 ASC NULLS LAST], fetch=2
                  DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn a_sort_does_not_move_below_a_limit() {
    let plan = planned("SELECT * FROM (SELECT v FROM large LIMIT 2) ORDER BY v").await;
    assert_eq!(partitions(&plan).await, ["5, 30"]);
    let printed = plan.printed();
    assert!(printed.starts_with("Sort: [v@0 ASC NULLS LAST]\n  GlobalLimitExec"), "{printed}");
}

#[tokio::test]
async fn a_sort_within_partitions_moves_no_row_to_another() {
    let input = planned("SELECT v FROM large").await;
    let order = [PhysicalSortExpr::new_default(column(&input.schema(), 0))];
    let plan = sort_partitions(input, &order).unwrap();
    assert_eq!(partitions(&plan).await, ["null, 5, 30", "4, 6, 20"]);
    assert_plan(
        &plan,
        "
        Sort: [v@0 ASC]
          DataSourceExec: partitions=2",
    );
}
