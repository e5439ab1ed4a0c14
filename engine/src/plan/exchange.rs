//! A shuffle into an exact number of partitions that keeps the order of rows.
//!
//! Ballista reads shuffle files in random order. An R function must see its group in the order of
//! the input, or even a `sum()` can differ from plain R's in its last digits. So rows are numbered
//! before the shuffle and sorted after it.

use std::sync::Arc;

use datafusion::error::Result;
use datafusion::physical_plan::Partitioning;
use datafusion::physical_plan::repartition::RepartitionExec;
use embr_sql::PartitionColumn;

use super::columns::{column, keep_first};
use crate::operators::{AnyOperator, Number, Partitioner, Plan, Route, Sort, SortKey};

/// Routes the rows of `input`. Each partition comes out sorted by the `grouped` columns first.
pub(super) fn exchange(
    input: Plan,
    route: Route,
    partitions: usize,
    grouped: &[usize],
) -> Result<Plan> {
    let schema = input.schema();
    let row_id = schema.fields().len();
    let numbered = AnyOperator::Number(Number { columns: vec![PartitionColumn::RowId] })
        .over_numbered(input)?;
    let numbered_schema = numbered.schema();
    let routed = AnyOperator::Partitioner(Partitioner { route, partitions }).over(numbered)?;
    let by_steer = Partitioning::Hash(vec![column(&routed.schema(), row_id + 1)], partitions);
    let shuffled =
        keep_first(Arc::new(RepartitionExec::try_new(routed, by_steer)?), &numbered_schema)?;
    let keys = grouped.iter().chain([&row_id]).map(|&key| SortKey::ascending(key)).collect();
    keep_first(
        AnyOperator::Sort(Sort { keys, fetch: None, has_ties: false }).over(shuffled)?,
        &schema,
    )
}
