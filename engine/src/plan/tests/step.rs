use datafusion::logical_expr::{Expr, col};

use super::*;
use crate::plan::Step;
use crate::{Apply, ApplyInput};

async fn stepped(table: &str, step: Step, keys: Vec<Expr>) -> Plan {
    let input = logical(&format!("SELECT * FROM {table}")).await;
    plan_with(step.node(input, keys), tuning()).await
}

/// An R function over `table`, whose last column is the key of any groups.
async fn applied(table: &str, input: ApplyInput, tuning: Tuning) -> Plan {
    let apply =
        Apply { function: String::new(), files: vec![], globals: vec![], input, schema: None };
    let rows = planned(&format!("SELECT * FROM {table}")).await;
    Step::Apply(apply).plan(rows, Vec::new(), tuning).unwrap()
}

fn groups() -> ApplyInput {
    ApplyInput::Group { columns: vec!["k".into()], keys: vec!["v".into()] }
}

#[tokio::test]
async fn a_repartition_has_exactly_the_partitions_that_were_asked_for() {
    let even = stepped("large", Step::Repartition(Some(7)), vec![]).await;
    assert_eq!(even.output_partitioning().partition_count(), 7);
    assert_plan(
        &stepped("large", Step::Repartition(None), vec![col("k")]).await,
        "
        ProjectionExec: expr=[k@0 as k, v@1 as v]
          ProjectionExec: expr=[k@0 as k, v@1 as v, key2@2 as key2]
            Sort: [number3@3 ASC]
              ProjectionExec: expr=[k@0 as k, v@1 as v, key2@2 as key2, number3@3 as number3]
                RepartitionExec: partitioning=Hash([partitioner@4], 2), input_partitions=2
                  Partitioner: Hashed([2]) into 2
                    Number: [RowId]
                      ProjectionExec: expr=[k@0 as k, v@1 as v, k@0 as key2]
                        DataSourceExec: partitions=2
                      DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn one_partition_needs_no_shuffle_by_hash() {
    assert_plan(
        &stepped("large", Step::Repartition(Some(1)), vec![]).await,
        "
        Gather
          CoalescePartitionsExec
            DataSourceExec: partitions=2",
    );
    assert_plan(
        &stepped("small", Step::Repartition(Some(1)), vec![]).await,
        "
        DataSourceExec: partitions=1",
    );
}

#[tokio::test]
async fn coalescing_joins_neighbours_and_never_adds_partitions() {
    let four = "(SELECT v FROM large UNION ALL SELECT k FROM large)";
    let fewer = stepped(four, Step::Coalesce(2), vec![]).await;
    assert_eq!(partitions(&fewer).await, ["5, 30, null, 4, 20, 6", "3, 1, 2, 1, 3, 2"]);
    assert_plan(
        &stepped("large", Step::Coalesce(5), vec![]).await,
        "
        DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn rows_go_to_the_partitions_that_they_are_assigned() {
    let plan = stepped("small", Step::Assign(3), vec![col("k")]).await;
    assert_eq!(partitions(&plan).await, ["", "1 10", "2 null"]);
}

#[tokio::test]
async fn an_impossible_number_of_partitions_is_refused() {
    let input = planned("SELECT * FROM small").await;
    for count in [0, 100_001] {
        let refused = Step::Repartition(Some(count)).plan(input.clone(), Vec::new(), tuning());
        let message = refused.unwrap_err().to_string();
        assert!(message.contains(&format!("from 1 to 100000, not {count}")), "{message}");
    }
}

#[tokio::test]
async fn a_function_of_partitions_gets_them_as_they_are_with_their_numbers() {
    assert_plan(
        &applied("large", ApplyInput::Partition(Vec::new()), tuning()).await,
        "
        Apply
          DataSourceExec: partitions=2
          DataSourceExec: partitions=2",
    );
}

#[tokio::test]
async fn groups_take_turns_from_one_partition_and_are_hashed_from_several() {
    assert_plan(
        &applied("small", groups(), tuning()).await,
        "
        Apply
          ProjectionExec: expr=[k@0 as k, v@1 as v]
            Sort: [v@1 ASC, number2@2 ASC]
              ProjectionExec: expr=[k@0 as k, v@1 as v, number2@2 as number2]
                RepartitionExec: partitioning=Hash([partitioner@3], 8), input_partitions=1
                  Partitioner: RoundRobinByKey([1]) into 8
                    Number: [RowId]
                      DataSourceExec: partitions=1
                      DataSourceExec: partitions=1",
    );
    let printed = applied("large", groups(), tuning()).await.printed();
    assert!(printed.contains("Partitioner: Hashed([1]) into 8"), "{printed}");
}

#[tokio::test]
async fn groups_get_partitions_for_the_slots_the_workers_and_the_input() {
    let count = async |table, tuning| {
        applied(table, groups(), tuning).await.output_partitioning().partition_count()
    };
    let one_slot = Tuning::default();
    assert_eq!(count("small", one_slot).await, 4);
    assert_eq!(count("large", one_slot).await, 8);
    assert_eq!(count("small", Tuning { slots: 6, ..one_slot }).await, 24);
    assert_eq!(count("small", Tuning { slots: 6, workers: 3, ..one_slot }).await, 48);
    assert_eq!(count("small", Tuning { shuffle_partitions: 200, ..one_slot }).await, 200);
}
