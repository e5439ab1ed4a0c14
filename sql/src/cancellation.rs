//! Lets long loops notice that their job has been cancelled.
//!
//! A task is stopped between batches, but one batch can take minutes: in a join that compares many
//! pairs and keeps few, in a wide window frame, or in a slow function.

use datafusion::common::exec_err;
use datafusion::error::Result;
use tokio_util::sync::CancellationToken;

tokio::task_local! {
    static CANCELLED: CancellationToken;
}

/// Runs `work` so that [`check`] fails in it once `token` is cancelled.
pub fn scope<T>(token: &CancellationToken, work: impl FnOnce() -> T) -> T {
    CANCELLED.sync_scope(token.clone(), work)
}

/// Fails if the job that this thread works for has been cancelled.
pub fn check() -> Result<()> {
    match CANCELLED.try_with(CancellationToken::is_cancelled) {
        Ok(true) => exec_err!("the job was cancelled"),
        _ => Ok(()),
    }
}
