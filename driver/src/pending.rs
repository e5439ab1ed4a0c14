//! The writes that still have something to commit or to clean up.
//!
//! Both block, and go on to their end when a write is cancelled. An application that stops, as on a
//! signal, waits for them, so that it leaves a table either as it was or as it was to be.

use tokio_util::task::TaskTracker;
use tokio_util::task::task_tracker::TaskTrackerToken;

use crate::blocking::blocking;
use crate::{Error, Result};

pub(crate) struct Writes(TaskTracker);

impl Default for Writes {
    fn default() -> Self {
        let tracker = TaskTracker::new();
        // A closed tracker still takes tokens, and its wait ends whenever there is none.
        tracker.close();
        Self(tracker)
    }
}

impl Writes {
    pub fn begin(&self) -> Begun {
        Begun(self.0.token())
    }

    /// Waits until no write is pending.
    pub async fn settled(&self) {
        self.0.wait().await;
    }
}

/// A write that is about to make its staging folder or table.
pub(crate) struct Begun(TaskTrackerToken);

impl Begun {
    pub fn holding<T: Send + 'static>(self, staged: T) -> Pending<T> {
        Pending(Some((staged, self.0)))
    }
}

/// Holds something whose `Drop` blocks, and drops it where that may.
pub(crate) struct Pending<T: Send + 'static>(Option<(T, TaskTrackerToken)>);

impl<T: Send + 'static> Pending<T> {
    /// Hands the value to work that blocks.
    pub async fn finish<R: Send + 'static>(
        mut self,
        work: impl FnOnce(T) -> Result<R> + Send + 'static,
    ) -> Result<R> {
        let (staged, token) = self.0.take().ok_or(Error::Cancelled)?;
        blocking(move || {
            let _until_done = token;
            work(staged)
        })
        .await
    }
}

impl<T: Send + 'static> Drop for Pending<T> {
    fn drop(&mut self) {
        match (self.0.take(), tokio::runtime::Handle::try_current()) {
            (Some(held), Ok(runtime)) => drop(runtime.spawn_blocking(move || drop(held))),
            (held, _) => drop(held),
        }
    }
}
