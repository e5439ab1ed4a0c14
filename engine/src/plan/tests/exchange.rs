use super::*;
use crate::operators::Route;
use crate::plan::exchange::exchange;

async fn exchanged(route: Route, partitions: usize, grouped: &[usize]) -> Plan {
    exchange(planned("SELECT * FROM large").await, route, partitions, grouped).unwrap()
}

#[tokio::test]
async fn rows_are_numbered_before_a_shuffle_and_sorted_after_it() {
    assert_plan(
        &exchanged(Route::Evenly, 3, &[]).await,
        "
        ProjectionExec: expr=[k@0 as k, v@1 as v]
          Sort: [number2@2 ASC]
            ProjectionExec: expr=[k@0 as k, v@1 as v, number2@2 as number2]
              RepartitionExec: partitioning=Hash([partitioner@3], 3), input_partitions=2
                Partitioner: Evenly into 3
                  Number: [RowId]
                    DataSourceExec: partitions=2
                    DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn each_row_reaches_its_partition_in_the_order_of_the_input() {
    let plan = exchanged(Route::Given(0), 4, &[]).await;
    assert_eq!(partitions(&plan).await, ["", "1 30, 1 4", "2 null, 2 6", "3 5, 3 20"]);
}

#[tokio::test]
async fn groups_are_together_and_keep_their_order() {
    let plan = exchanged(Route::Hashed(vec![0]), 1, &[0]).await;
    assert_eq!(partitions(&plan).await, ["1 30, 1 4, 2 null, 2 6, 3 5, 3 20"]);
}
