//! Where the time of a stage's R work goes, and which calls take it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant, UNIX_EPOCH};

use embr_engine::Apply;
use embr_proto::{RCall, RWork};
use parking_lot::Mutex;

use super::message::describe;
use super::units::Unit;

const SLOWEST: usize = 10;
/// In a message of up to this many calls, R marks which one it is at. More calls than that are too
/// quick to be worth the mark's few microseconds.
pub(super) const MOST_MARKED: usize = 256;

/// One stage on this worker.
#[derive(Default)]
pub(crate) struct Timings {
    /// How many of its tasks are running.
    pub tasks: AtomicUsize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    work: Option<RWork>,
    /// By the file in which each process marks its position.
    running: HashMap<PathBuf, Message>,
}

struct Message {
    apply: Arc<Apply>,
    units: Arc<[Unit]>,
    /// The last position that was seen, and since when.
    seen: (usize, Instant),
}

/// A message that R is working on, until this is dropped.
pub(super) struct Running<'a>(&'a Timings, PathBuf);

fn nanoseconds(time: Duration) -> u64 {
    time.as_nanos() as u64
}

fn call(apply: &Apply, unit: &Unit, elapsed: Duration) -> RCall {
    let key =
        Some(describe(apply, unit)).filter(|key| !key.is_empty()).unwrap_or("a partition".into());
    let rows = unit.batches.iter().map(|batch| batch.num_rows() as u64).sum();
    RCall { key: key.chars().take(300).collect(), rows, elapsed_ns: nanoseconds(elapsed) }
}

impl Timings {
    pub fn has_tasks(&self) -> bool {
        self.tasks.load(Ordering::Relaxed) > 0
    }

    pub(super) fn add(&self, time: Duration, to: impl FnOnce(&mut RWork) -> &mut u64) {
        *to(self.state.lock().work.get_or_insert_default()) += nanoseconds(time);
    }

    pub(super) fn start(
        &self,
        mark: PathBuf,
        apply: &Arc<Apply>,
        units: &Arc<[Unit]>,
    ) -> Running<'_> {
        let message =
            Message { apply: apply.clone(), units: units.clone(), seen: (0, Instant::now()) };
        self.state.lock().running.insert(mark.clone(), message);
        Running(self, mark)
    }

    /// Notes the `seconds` of each call, and that the message took `whole` with its transfer.
    pub(super) fn finish(
        &self,
        apply: &Apply,
        units: &[Unit],
        seconds: impl Iterator<Item = f64>,
        whole: Duration,
    ) {
        let mut state = self.state.lock();
        let work = state.work.get_or_insert_default();
        let mut inside = Duration::ZERO;
        for (unit, elapsed) in units
            .iter()
            .zip(seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or_default()))
        {
            inside += elapsed;
            work.calls += 1;
            let place =
                work.slowest.partition_point(|slower| slower.elapsed_ns >= nanoseconds(elapsed));
            if place < SLOWEST {
                work.slowest.insert(place, call(apply, unit, elapsed));
                work.slowest.truncate(SLOWEST);
            }
        }
        work.function_ns += nanoseconds(inside);
        work.transfer_ns += nanoseconds(whole.saturating_sub(inside));
    }

    /// All so far, unless the stage has no R work.
    pub fn report(&self) -> Option<RWork> {
        let State { work, running } = &mut *self.state.lock();
        let now = |(mark, message): (&PathBuf, &mut Message)| {
            let marked = || {
                Some(
                    mark.metadata()
                        .ok()?
                        .modified()
                        .ok()?
                        .duration_since(UNIX_EPOCH)
                        .ok()?
                        .as_secs() as usize,
                )
            };
            let count = message.units.len();
            let position = marked()
                .filter(|position| (2..=MOST_MARKED).contains(&count) && *position < count)
                .unwrap_or(0);
            if position != message.seen.0 {
                message.seen = (position, Instant::now());
            }
            let mut call = call(&message.apply, &message.units[position], message.seen.1.elapsed());
            call.key.extend(
                (count > MOST_MARKED).then(|| format!(", or one of the next {}", count - 1)),
            );
            call
        };
        Some(RWork { running: running.iter_mut().map(now).collect(), ..work.clone()? })
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.0.state.lock().running.remove(&self.1);
    }
}
