//! When to replace a worker that has ended, and when to give up.

use std::time::Duration;

use crate::Result;
use crate::error::refuse;

/// Keeps a worker that is killed at once from being restarted in a tight loop.
const SHORT_PAUSE: Duration = Duration::from_millis(500);
/// For a node on which workers keep failing, while the application works without it.
const LONG_PAUSE: Duration = Duration::from_secs(30);
const FEWEST_TRIES: usize = 3;
/// The statuses of a worker that has lost its master, or was ended by KILL or by TERM.
const OUTSIDE_CAUSES: [i32; 3] = [0, 128 + 9, 128 + 15];

/// Whether a worker with this exit status has failed by itself, so that the next may well do so too.
pub(crate) fn is_own_fault(status: i32) -> bool {
    !OUTSIDE_CAUSES.contains(&status)
}

pub(crate) struct Failures {
    count: usize,
    limit: usize,
}

impl Failures {
    /// As in Spark, each worker may fail twice.
    pub fn among(workers: usize) -> Self {
        Self { count: 0, limit: FEWEST_TRIES.max(2 * workers) }
    }

    /// The pause before a worker is replaced. `fault` tells how it failed, if it did so by itself.
    pub fn pause(&mut self, fault: Option<String>, has_workers: bool) -> Result<Duration> {
        let Some(fault) = fault else { return Ok(SHORT_PAUSE) };
        tracing::warn!("{fault}");
        self.count += 1;
        if self.count < self.limit {
            return Ok(SHORT_PAUSE);
        } else if !has_workers {
            refuse!("its workers have failed {} times. The last time, {fault}", self.count);
        }
        self.count = 0;
        Ok(LONG_PAUSE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lost_workers_are_replaced_for_ever() {
        let mut failures = Failures::among(1);
        assert!((0..100).all(|_| failures.pause(None, false).is_ok()));
    }

    #[test]
    fn failing_workers_end_the_cluster_only_if_it_has_no_other() {
        let mut failures = Failures::among(2);
        let mut fail = |has_workers| failures.pause(Some("R is missing".into()), has_workers);
        let pauses = [(); 4].map(|()| fail(true).unwrap());
        assert_eq!(pauses, [SHORT_PAUSE, SHORT_PAUSE, SHORT_PAUSE, LONG_PAUSE]);
        assert!((0..3).all(|_| fail(false).is_ok()));
        let message = fail(false).unwrap_err().to_string();
        assert_eq!(message, "its workers have failed 4 times. The last time, R is missing");
    }
}
