//! Work that blocks, kept off the threads that serve connections.

use crate::{Error, Result};

/// Once started, the work goes on to its end even if the future is dropped.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
}
