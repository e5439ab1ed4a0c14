//! Work that runs in the background.

use std::panic::Location;
use std::pin::Pin;
use std::sync::{Arc, LazyLock};
use std::task::{Context, Poll};

use parking_lot::Mutex;
use tokio::runtime::Runtime;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use crate::driver::Driver;
use crate::{Error, Notice, Result};

/// Plans are walked recursively. Only the part that is touched takes memory.
const STACK_BYTES: usize = 256 << 20;

/// The library's own, so that callers need none and theirs is never blocked.
static RUNTIME: LazyLock<std::io::Result<Runtime>> = LazyLock::new(|| {
    tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .thread_name("embr")
        .thread_stack_size(STACK_BYTES)
        .build()
});

/// How a [`Job`] stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Status {
    /// It has not ended yet.
    #[default]
    Running,
    /// It has its value.
    Succeeded,
    /// It has an error.
    Failed,
    /// It was cancelled before it ended.
    Cancelled,
}

/// How far a [`Job`] is, in tasks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The tasks that have ended.
    pub done: u64,
    /// All tasks, or 0 until those are known.
    pub total: u64,
}

/// Work that has started. [`wait`](Self::wait) for its result, or `.await` it on any runtime.
///
/// Dropping a job cancels it.
#[must_use = "dropping a job cancels it; wait for it or await it"]
pub struct Job<T> {
    task: Option<JoinHandle<Result<T>>>,
    state: Arc<Mutex<(Status, Progress)>>,
    cancelled: CancellationToken,
}

impl<T: Send + 'static> Job<T> {
    pub(crate) fn spawn(
        state: Arc<Mutex<(Status, Progress)>>,
        work: impl Future<Output = Result<T>> + Send + 'static,
    ) -> Self {
        let cancelled = CancellationToken::new();
        let token = cancelled.clone();
        let ending = state.clone();
        let run = async move {
            let outcome =
                token.run_until_cancelled(Box::pin(work)).await.unwrap_or(Err(Error::Cancelled));
            let (status, progress) = &mut *ending.lock();
            (*status, progress.done) = match outcome {
                Ok(_) => (Status::Succeeded, progress.total),
                Err(Error::Cancelled) => (Status::Cancelled, progress.done),
                Err(_) => (Status::Failed, progress.done),
            };
            outcome
        };
        Self { task: RUNTIME.as_ref().ok().map(|runtime| runtime.spawn(run)), state, cancelled }
    }
}

impl<T: Send + 'static> Job<T> {
    /// The same job, with its value converted.
    pub(crate) fn then<U: Send + 'static>(
        self,
        convert: impl FnOnce(T) -> U + Send + 'static,
    ) -> Job<U> {
        Job::spawn(self.state.clone(), async move { self.await.map(convert) })
    }

    /// Starts work that is listed as `action`, at the line of the user's call.
    #[track_caller]
    pub(crate) fn start<F>(driver: &Driver, action: &str, work: impl FnOnce(Driver) -> F) -> Self
    where
        F: Future<Output = Result<T>> + Send + 'static,
    {
        let state = Arc::<Mutex<(Status, Progress)>>::default();
        let caller = Location::caller();
        let mut driver = driver.clone();
        let noted = state.clone();
        let listener = driver.jobs.listener.clone();
        driver.jobs.label.call_site = format!("{action} at {}:{}", caller.file(), caller.line());
        driver.jobs.listener = Arc::new(move |notice| {
            if let Notice::Progress(done, total) = notice {
                noted.lock().1 = Progress { done, total };
            }
            listener(notice);
        });
        Self::spawn(state, work(driver))
    }
}

impl<T> Job<T> {
    /// Blocks until the job ends.
    pub fn wait(self) -> Result<T> {
        // Tokio would otherwise make a caller's task yield, which a blocked thread cannot do.
        futures::executor::block_on(tokio::task::unconstrained(self))
    }

    /// How the job stands now.
    pub fn status(&self) -> Status {
        match self.state.lock().0 {
            Status::Running if self.task.as_ref().is_none_or(JoinHandle::is_finished) => {
                Status::Failed
            }
            status => status,
        }
    }

    /// How far the job is now.
    pub fn progress(&self) -> Progress {
        self.state.lock().1
    }

    /// Stops the job, with its R work and piped commands. It then ends in [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.cancel();
    }
}

impl<T> Future for Job<T> {
    type Output = Result<T>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<T>> {
        let Some(task) = &mut self.task else {
            return Poll::Ready(Err(Error::Cluster("embr cannot start its threads".into())));
        };
        Pin::new(task).poll(context).map(|joined| {
            joined.unwrap_or_else(|error| Err(Error::Callback(error.to_string().into())))
        })
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl<T> std::fmt::Debug for Job<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Job")
            .field("status", &self.status())
            .field("progress", &self.progress())
            .finish()
    }
}
