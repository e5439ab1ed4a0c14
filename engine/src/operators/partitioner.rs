//! Chooses the partition that each row goes to in a shuffle.
//!
//! Ballista shuffles only by hash. So this appends a column whose hash is known to land in the
//! chosen partition, and the shuffle hashes that.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, AsArray, RecordBatch, UInt32Array};
use datafusion::arrow::datatypes::{
    DataType, Field, Float32Type, Float64Type, Int64Type, SchemaRef,
};
use datafusion::common::hash_utils::create_hashes;
use datafusion::error::Result;
use datafusion::physical_plan::repartition::REPARTITION_RANDOM_STATE;
use futures::StreamExt;
use serde::{Deserialize, Serialize};

use super::number::ROW_BITS;
use super::{Batches, Operator, PartitionRun, appended, batch};

/// With this many keys, hashing spreads them evenly enough.
const MOST_ROUND_ROBIN_KEYS: usize = 4096;

/// How rows are assigned. The input's last column is the row id.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Route {
    /// In turn.
    Evenly,
    /// Neighbours among this many input partitions stay together.
    Merging(usize),
    /// By the hash of these columns.
    Hashed(Vec<usize>),
    /// Each new value of these columns goes to the next partition, since a few keys would hash
    /// unevenly. Only for a single input partition: two would deal the same key differently.
    RoundRobinByKey(Vec<usize>),
    /// This bigint column holds the partition.
    Given(usize),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Partitioner {
    pub route: Route,
    pub partitions: usize,
}

impl fmt::Display for Partitioner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Partitioner: {:?} into {} partitions", self.route, self.partitions)
    }
}

impl Operator for Partitioner {
    fn schema(&self, input: &SchemaRef) -> SchemaRef {
        appended(input, [Field::new("partitioner", DataType::UInt32, false)])
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        let preimages = preimages(self.partitions)?;
        let mut router = Router {
            route: self.route.clone(),
            partitions: self.partitions as u64,
            assigned: HashMap::new(),
        };
        let routed = task.input()?.map(move |rows| {
            let rows = rows?;
            let mut columns = rows.columns().to_vec();
            let targets = router.targets(&rows, &mut columns)?;
            let partitioner =
                targets.into_iter().map(|target| preimages[target as usize % preimages.len()]);
            columns.push(Arc::new(UInt32Array::from_iter_values(partitioner)));
            batch(&task.schema, columns, rows.num_rows())
        });
        Ok(routed.boxed())
    }
}

struct Router {
    route: Route,
    partitions: u64,
    /// The turn of each key hash seen so far.
    assigned: HashMap<u64, u64>,
}

impl Router {
    /// A number for each row, whose remainder is its partition. Keys are normalised in `columns`.
    fn targets(&mut self, rows: &RecordBatch, columns: &mut [ArrayRef]) -> Result<Vec<u64>> {
        let bigints = |index| {
            rows.column(index).as_primitive::<Int64Type>().values().iter().map(|&n| n as u64)
        };
        let ids = bigints(rows.num_columns() - 1);
        let mut key_hashes = |keys: &[usize]| {
            keys.iter().for_each(|&key| columns[key] = normalised(&columns[key]));
            hashes(
                &keys.iter().map(|&key| columns[key].clone()).collect::<Vec<_>>(),
                rows.num_rows(),
            )
        };
        Ok(match &self.route {
            Route::Evenly => ids.map(|id| (id >> ROW_BITS) + id % (1 << ROW_BITS)).collect(),
            &Route::Merging(from) => {
                ids.map(|id| (id >> ROW_BITS) * self.partitions / from as u64).collect()
            }
            &Route::Given(column) => bigints(column).collect(),
            Route::Hashed(keys) => key_hashes(keys)?,
            Route::RoundRobinByKey(keys) => {
                let mut targets = key_hashes(keys)?;
                for hash in &mut targets {
                    let turn = self.assigned.len();
                    *hash = if turn < MOST_ROUND_ROBIN_KEYS {
                        *self.assigned.entry(*hash).or_insert(turn as u64)
                    } else {
                        self.assigned.get(hash).copied().unwrap_or(*hash)
                    };
                }
                targets
            }
        })
    }
}

/// Makes keys that are equal also equal in their bits: both zeros, and all NaNs.
fn normalised(key: &ArrayRef) -> ArrayRef {
    if let Some(doubles) = key.as_primitive_opt::<Float64Type>() {
        Arc::new(doubles.unary::<_, Float64Type>(|x| if x.is_nan() { f64::NAN } else { x + 0.0 }))
    } else if let Some(floats) = key.as_primitive_opt::<Float32Type>() {
        Arc::new(floats.unary::<_, Float32Type>(|x| if x.is_nan() { f32::NAN } else { x + 0.0 }))
    } else {
        key.clone()
    }
}

fn hashes(columns: &[ArrayRef], rows: usize) -> Result<Vec<u64>> {
    let mut hashes = vec![0; rows];
    create_hashes(columns, REPARTITION_RANDOM_STATE.random_state(), &mut hashes)?;
    Ok(hashes)
}

/// For each partition, a value that the shuffle's hash sends there.
fn preimages(partitions: usize) -> Result<Vec<u32>> {
    let mut found = vec![None; partitions];
    let mut candidates = 0_u32..;
    while found.contains(&None) {
        let tried = UInt32Array::from_iter_values(candidates.by_ref().take(partitions * 4));
        let hashes = hashes(&[Arc::new(tried.clone())], tried.len())?;
        for (&value, hash) in tried.values().iter().zip(hashes) {
            found[(hash % partitions as u64) as usize] = Some(value);
        }
    }
    Ok(found.into_iter().flatten().collect())
}
