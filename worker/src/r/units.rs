//! Cuts a task's input into what single calls get, and those into messages.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use async_stream::try_stream;
use datafusion::arrow::array::{RecordBatch, make_comparator};
use datafusion::arrow::compute::{SortOptions, partition};
use datafusion::error::Result;
use datafusion::execution::SendableRecordBatchStream;
use embr_engine::{ApplyInput, ipc};
use futures::{Stream, TryStreamExt};

/// Long enough to hide the cost of a message, and short enough for slots to finish together.
const MESSAGE_TIME: Duration = Duration::from_millis(20);
const MESSAGE_BYTES: usize = 4 << 20;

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
        let fitting = calls as f64 * MESSAGE_TIME.as_secs_f64() / took.as_secs_f64().max(1e-6);
        // A few quick calls do not prove that the rest are quick.
        self.0.store((fitting as usize).clamp(1, calls * 4), Ordering::Relaxed);
    }
}

/// The units of `input`, in messages. Only the unit that is being filled grows without a bound.
pub(super) fn messages(
    mut input: SendableRecordBatchStream,
    kind: ApplyInput,
    pace: Arc<Pace>,
) -> impl Stream<Item = Result<Vec<Unit>>> {
    try_stream! {
        let mut message = Vec::new();
        let mut message_bytes = 0;
        let mut open = Unit::default();
        while let Some(batch) = input.try_next().await? {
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
                    message_bytes += open.bytes;
                    let next = Unit { number: open.number + 1, ..Unit::default() };
                    message.push(std::mem::replace(&mut open, next));
                    if message.len() >= pace.0.load(Ordering::Relaxed) || message_bytes >= MESSAGE_BYTES {
                        message_bytes = 0;
                        yield std::mem::take(&mut message);
                    }
                }
                open.bytes += rows.len() * row_bytes;
                open.batches.push(batch.slice(rows.start, rows.len()));
                continues = false;
            }
        }
        if !open.batches.is_empty() {
            message.push(open);
            yield message;
        }
    }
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
