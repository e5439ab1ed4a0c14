//! Appends the values that depend on a row's partition and its place there.

use std::fmt;
use std::sync::Arc;

use async_stream::try_stream;
use datafusion::arrow::array::{ArrayRef, Float64Array, Int32Array, Int64Array};
use datafusion::arrow::datatypes::{Field, SchemaRef};
use datafusion::error::Result;
use embr_sql::PartitionColumn;
use futures::{StreamExt, TryStreamExt};
use serde::{Deserialize, Serialize};

use super::random::Random;
use super::{Batches, Operator, PartitionRun, appended, batch};

/// A row id holds the row's place in its partition in this many low bits.
pub(super) const ROW_BITS: u32 = 33;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Number {
    pub columns: Vec<PartitionColumn>,
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Number: {:?}", self.columns)
    }
}

impl Operator for Number {
    fn schema(&self, input: &SchemaRef) -> SchemaRef {
        let numbered = self.columns.iter().zip(input.fields().len()..);
        appended(
            input,
            numbered.map(|(kind, i)| Field::new(format!("number{i}"), kind.data_type(), false)),
        )
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        let kinds = self.columns.clone();
        let batches = try_stream! {
            let partition = task.partition_number().await?;
            let mut generators: Vec<_> = kinds.iter().map(|&kind| generator(kind, partition)).collect();
            let mut input = task.input()?;
            while let Some(rows) = input.try_next().await? {
                let mut columns = rows.columns().to_vec();
                columns.extend(generators.iter_mut().map(|next| next(rows.num_rows())));
                yield batch(&task.schema, columns, rows.num_rows())?;
            }
        };
        Ok(batches.boxed())
    }
}

/// A function that gives the values for the next so many rows.
fn generator(kind: PartitionColumn, partition: u32) -> Box<dyn FnMut(usize) -> ArrayRef + Send> {
    let draws = |seed: i64, draw: fn(&mut Random) -> f64| {
        let mut random = Random::new(seed.wrapping_add(partition.into()));
        move |rows| {
            Arc::new(Float64Array::from_iter_values((0..rows).map(|_| draw(&mut random)))) as _
        }
    };
    match kind {
        PartitionColumn::PartitionId => {
            Box::new(move |rows| Arc::new(Int32Array::from_value(partition as i32, rows)))
        }
        PartitionColumn::RowId | PartitionColumn::RowOrder => {
            let mut ids = i64::from(partition) << ROW_BITS..;
            Box::new(move |rows| Arc::new(Int64Array::from_iter_values(ids.by_ref().take(rows))))
        }
        PartitionColumn::Uniform(seed) => Box::new(draws(seed, Random::uniform)),
        PartitionColumn::Normal(seed) => Box::new(draws(seed, Random::normal)),
    }
}
