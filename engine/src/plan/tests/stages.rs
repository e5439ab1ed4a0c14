use datafusion::physical_expr::{LexOrdering, PhysicalSortExpr};
use datafusion::physical_plan::coalesce_partitions::CoalescePartitionsExec;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::sorts::sort_preserving_merge::SortPreservingMergeExec;

use super::*;
use crate::plan::columns::column;
use crate::plan::stages::{complete, restore_orders};

#[tokio::test]
async fn a_window_is_sorted_by_a_key_that_only_an_earlier_stage_knows_to_be_constant() {
    let query = "SELECT rank() OVER (PARTITION BY k ORDER BY v) AS r FROM large WHERE k = 1";
    assert_plan(&planned(query).await, "
        ProjectionExec: expr=[rank() PARTITION BY [large.k] ORDER BY [large.v ASC NULLS LAST] RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW@2 as r]
          BoundedWindowAggExec
            SortExec: expr=[k@0 ASC, v@1 ASC NULLS LAST], preserve_partitioning=[true]
              RepartitionExec: partitioning=Hash([k@0], 2), input_partitions=2
                FilterExec: k@0 = 1
                  DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn partitions_are_gathered_in_order_and_then_limited() {
    let input = planned("SELECT v FROM large").await;
    let plan = complete(Arc::new(CoalescePartitionsExec::new(input).with_fetch(Some(4)))).unwrap();
    assert_eq!(partitions(&plan).await, ["5, 30, null, 4"]);
    assert_plan(
        &plan,
        "
        GlobalLimitExec: skip=0, fetch=4
          Gather
            CoalescePartitionsExec
              DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn a_build_side_is_a_stage_of_its_own_only_if_several_tasks_read_it() {
    assert_plan(
        &planned("SELECT * FROM small, large").await,
        "
        CrossJoinExec
          CoalescePartitionsExec
            DataSourceExec: partitions=1
          DataSourceExec: partitions=2",
    );
    assert_plan(
        &planned("SELECT * FROM small a, small b").await,
        "
        CrossJoinExec
          DataSourceExec: partitions=1
          DataSourceExec: partitions=1",
    );
}

#[tokio::test]
async fn a_sort_that_lacks_a_required_key_gives_way_and_hands_on_its_own() {
    let input = planned("SELECT * FROM large").await;
    let by = |index| {
        LexOrdering::new([PhysicalSortExpr::new_default(column(&input.schema(), index))]).unwrap()
    };
    let sorted = SortExec::new(by(1), input.clone()).with_preserve_partitioning(true);
    let merge = SortPreservingMergeExec::new(by(0), Arc::new(sorted));
    assert_plan(
        &restore_orders(Arc::new(merge)).unwrap(),
        "
        SortPreservingMergeExec: [k@0 ASC]
          SortExec: expr=[k@0 ASC, v@1 ASC], preserve_partitioning=[true]
            DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn a_table_in_memory_has_its_limit_repeated_above_it() {
    let limited = planned("SELECT * FROM large").await.with_fetch(Some(2)).unwrap();
    assert_plan(
        &complete(limited).unwrap(),
        "
        LocalLimitExec: fetch=2
          DataSourceExec: partitions=2",
    );
}
