//! How a call is recognised in another attempt at the same action.
//!
//! Its input alone would not do: equal partitions or tasks must each get their own random numbers.

use std::hash::{DefaultHasher, Hash, Hasher};

use datafusion::arrow::array::ArrayRef;
use datafusion::common::hash_utils::create_hashes;
use datafusion::error::Result;
use datafusion::physical_plan::repartition::REPARTITION_RANDOM_STATE;
use embr_engine::{Apply, ApplyInput};

use super::units::Unit;
use crate::job::Position;

/// The order of the rows does not count, since a join or aggregate before may change it.
fn sum_of_rows(columns: &[ArrayRef], rows: usize) -> Result<u64> {
    let mut hashes = vec![0; rows];
    create_hashes(columns, REPARTITION_RANDOM_STATE.random_state(), &mut hashes)?;
    let mixed = |hash: u64| (hash ^ (hash >> 29)).wrapping_mul(hash | 1);
    Ok(hashes.into_iter().map(mixed).fold(rows as u64, u64::wrapping_add))
}

/// What the places of all a task's calls start from.
pub(super) fn start(apply: &Apply, position: &Position) -> DefaultHasher {
    let mut place = DefaultHasher::new();
    (&apply.function, &apply.globals, position.stage, apply.fields()).hash(&mut place);
    if !matches!(apply.input, ApplyInput::Group { .. }) {
        position.partitions.hash(&mut place);
    }
    place
}

/// Hashes of the call's place in the job, and of its input. Workers that disagreed on these would
/// only repeat work.
pub(super) fn identify(apply: &Apply, mut place: DefaultHasher, unit: &Unit) -> Result<(u64, u64)> {
    match &apply.input {
        ApplyInput::Group { columns, .. } => {
            sum_of_rows(&unit.batches[0].slice(0, 1).columns()[columns.len()..], 1)?
                .hash(&mut place)
        }
        _ => unit.number.hash(&mut place),
    }
    let input = unit.batches.iter().try_fold(0_u64, |sum, rows| {
        sum_of_rows(rows.columns(), rows.num_rows()).map(|part| sum.wrapping_add(part))
    })?;
    Ok((place.finish(), input))
}
