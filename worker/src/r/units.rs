//! Cuts a task's input into what single calls get, and those into messages.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use async_stream::try_stream;
use datafusion::arrow::array::{RecordBatch, make_comparator};
use datafusion::arrow::compute::{SortOptions, partition};
use datafusion::error::Result;
use embr_engine::{ApplyInput, ipc};
use futures::Stream;

/// Long enough to hide the cost of a message, and short enough for slots to finish together.
const MESSAGE_TIME: Duration = Duration::from_millis(20);
/// A message ends at this size however quick its calls are, since R holds all of it at once.
const MESSAGE_BYTES: usize = 4 << 20;
/// A message has at most so many times the calls of the last. A few quick calls do not prove that the
/// rest are quick.
const MOST_GROWTH: usize = 4;
/// Stands in for a time too short to measure.
const SHORTEST_TIME: Duration = Duration::from_micros(1);

/// The rows for one call. There is at least one.
#[derive(Clone, Default)]
pub(super) struct Unit {
    pub batches: Vec<RecordBatch>,
    pub bytes: usize,
    /// How many came before it in the task.
    pub number: usize,
}

/// How many calls of a function fit in a message, going by the last one.
pub(crate) struct Pace(AtomicUsize);

impl Default for Pace {
    fn default() -> Self {
        Self(AtomicUsize::new(1))
    }
}

impl Pace {
    pub(super) fn observe(&self, calls: usize, took: Duration) {
        let fitting = calls as f64 * MESSAGE_TIME.div_duration_f64(took.max(SHORTEST_TIME));
        self.0.store((fitting as usize).clamp(1, calls * MOST_GROWTH), Ordering::Relaxed);
    }

    fn calls(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

/// The units of `input`. Only the one that is being filled grows without a bound.
pub(super) fn units(
    input: impl Stream<Item = Result<RecordBatch>>,
    kind: ApplyInput,
) -> impl Stream<Item = Result<Unit>> {
    try_stream! {
        let mut open = Unit::default();
        for await batch in input {
            let batch = batch?;
            if batch.num_rows() == 0 {
                continue;
            }
            let row_bytes = ipc::size(&batch) / batch.num_rows();
            let mut continues = match open.batches.last() {
                Some(last) => continues_unit(&kind, last, &batch)?,
                None => true,
            };
            for rows in cut(&kind, &batch)? {
                if !continues {
                    let next = Unit { number: open.number + 1, ..Unit::default() };
                    yield std::mem::replace(&mut open, next);
                }
                open.bytes += rows.len() * row_bytes;
                open.batches.push(batch.slice(rows.start, rows.len()));
                continues = false;
            }
        }
        if !open.batches.is_empty() {
            yield open;
        }
    }
}

/// `units` in messages, each as long as the pace allows at the time that it is asked for.
pub(super) fn messages(
    units: impl Stream<Item = Result<Unit>>,
    pace: Arc<Pace>,
) -> impl Stream<Item = Result<Vec<Unit>>> {
    try_stream! {
        let mut message = Vec::new();
        let mut bytes = 0;
        for await unit in units {
            let unit = unit?;
            bytes += unit.bytes;
            message.push(unit);
            if message.len() >= pace.calls() || bytes >= MESSAGE_BYTES {
                bytes = 0;
                yield std::mem::take(&mut message);
            }
        }
        if !message.is_empty() {
            yield message;
        }
    }
}

/// The size of the input that a message holds.
pub(super) fn total_bytes(units: &[Unit]) -> usize {
    units.iter().map(|unit| unit.bytes).sum()
}

/// The runs of rows in `batch` that belong to one unit each.
fn cut(kind: &ApplyInput, batch: &RecordBatch) -> Result<Vec<std::ops::Range<usize>>> {
    Ok(match kind {
        ApplyInput::Element | ApplyInput::Task => {
            (0..batch.num_rows()).map(|row| row..row + 1).collect()
        }
        ApplyInput::Group { columns, keys } if !keys.is_empty() => {
            partition(&batch.columns()[columns.len()..])?.ranges()
        }
        _ => std::iter::once(0..batch.num_rows()).collect(),
    })
}

/// Whether the first row of `next` belongs with the last row of `last`.
fn continues_unit(kind: &ApplyInput, last: &RecordBatch, next: &RecordBatch) -> Result<bool> {
    let ApplyInput::Group { columns, .. } = kind else {
        return Ok(matches!(kind, ApplyInput::Partition(_)));
    };
    for (before, after) in last.columns().iter().zip(next.columns()).skip(columns.len()) {
        if make_comparator(before, after, SortOptions::default())?(last.num_rows() - 1, 0).is_ne() {
            return Ok(false);
        }
    }
    Ok(true)
}

#[cfg(test)]
pub(super) mod tests;
