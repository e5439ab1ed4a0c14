//! Projections that add and remove helper columns.

use std::sync::Arc;

use datafusion::arrow::datatypes::Schema;
use datafusion::error::Result;
use datafusion::physical_expr::PhysicalExpr;
use datafusion::physical_expr::expressions::Column;
use datafusion::physical_plan::projection::ProjectionExec;

use crate::operators::Plan;

pub(super) type Key = Arc<dyn PhysicalExpr>;

pub(super) fn column(schema: &Schema, index: usize) -> Key {
    Arc::new(Column::new(schema.field(index).name(), index))
}

/// The first columns of `input`, under the names in `schema`.
pub(super) fn keep_first(input: Plan, schema: &Schema) -> Result<Plan> {
    let found = input.schema();
    let names = || schema.fields().iter().map(|field| field.name().clone());
    if names().eq(found.fields().iter().map(|field| field.name().clone())) {
        return Ok(input);
    }
    let columns = names().enumerate().map(|(index, name)| (column(&found, index), name));
    Ok(Arc::new(ProjectionExec::try_new(columns.collect::<Vec<_>>(), input)?))
}

/// `input` with `keys` appended, and their positions.
pub(super) fn append(input: Plan, keys: Vec<Key>) -> Result<(Plan, Vec<usize>)> {
    if keys.is_empty() {
        return Ok((input, Vec::new()));
    }
    let schema = input.schema();
    let width = schema.fields().len();
    let positions = (width..width + keys.len()).collect();
    let existing =
        (0..width).map(|index| (column(&schema, index), schema.field(index).name().clone()));
    let added = keys.into_iter().zip(width..).map(|(key, index)| (key, format!("key{index}")));
    Ok((
        Arc::new(ProjectionExec::try_new(existing.chain(added).collect::<Vec<_>>(), input)?),
        positions,
    ))
}

/// Like [`append`], but keys that are all columns already stay where they are.
pub(super) fn locate(input: Plan, keys: Vec<Key>) -> Result<(Plan, Vec<usize>)> {
    let position = |key: &Key| key.downcast_ref::<Column>().map(Column::index);
    match keys.iter().map(position).collect() {
        Some(positions) => Ok((input, positions)),
        None => append(input, keys),
    }
}
