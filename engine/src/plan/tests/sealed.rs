use datafusion::common::stats::Precision;
use datafusion::physical_plan::StatisticsArgs;
use datafusion::physical_plan::statistics::StatisticsContext;
use datafusion::physical_plan::union::UnionExec;

use super::*;
use crate::plan::sealed::{open, seal};

#[tokio::test]
async fn a_sealed_plan_is_a_leaf_until_it_is_opened() {
    let sorted = planned("SELECT * FROM small ORDER BY k").await;
    let sealed = seal(sorted.clone(), &sorted.schema().project(&[0]).unwrap()).unwrap();
    assert!(sealed.output_ordering().is_none());

    let union = UnionExec::try_new(vec![sealed.clone(), sealed]).unwrap();
    assert_plan(
        &union,
        "
        UnionExec
          SealedExec
          SealedExec",
    );
    assert_plan(
        &open(union).unwrap(),
        "
        UnionExec
          ProjectionExec: expr=[k@0 as k]
            Sort: [k@0 ASC NULLS LAST]
              DataSourceExec: partitions=1
          ProjectionExec: expr=[k@0 as k]
            Sort: [k@0 ASC NULLS LAST]
              DataSourceExec: partitions=1",
    );
}

#[tokio::test]
async fn it_keeps_its_partitions_and_gives_its_size_as_an_estimate() {
    let rows = |plan: &Plan| {
        StatisticsContext::new().compute(plan.as_ref(), &StatisticsArgs::new()).unwrap().num_rows
    };
    let table = planned("SELECT * FROM large").await;
    let sealed = seal(table.clone(), &table.schema()).unwrap();
    assert_eq!(sealed.output_partitioning().partition_count(), 2);
    assert_eq!(rows(&table), Precision::Exact(6));
    assert_eq!(rows(&sealed), Precision::Inexact(6));
}
