//! Many small requests at once, since each spends its time waiting for a server.

use std::sync::atomic::{AtomicUsize, Ordering};

use datafusion::common::exec_datafusion_err;
use datafusion::error::Result;

use super::Location;

/// Far below the rate at which S3 asks clients to slow down.
const MOST_REQUESTS: usize = 24;
/// A request needs little, and the process's default is sized for plans.
const STACK_BYTES: usize = 8 << 20;

impl Location {
    /// Runs a request to this file system for each item, and gives the results in order. After an
    /// error no more are started, and none is still running when this returns.
    pub fn in_parallel<T: Sync, R: Send>(
        &self,
        items: &[T],
        request: impl Fn(&T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        if self.is_local() || items.len() < 2 {
            return items.iter().map(request).collect();
        }
        let next = AtomicUsize::new(0);
        let work = || {
            let mut results = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(index) else { return Ok(results) };
                let stop = |_: &_| next.store(items.len(), Ordering::Relaxed);
                results.push((index, request(item).inspect_err(stop)?));
            }
        };
        let mut results = std::thread::scope(|scope| -> Result<Vec<(usize, R)>> {
            let start =
                |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
            let threads: Vec<_> = (0..items.len().min(MOST_REQUESTS)).map(start).collect();
            let mut all = Vec::new();
            for thread in threads {
                let joined: Result<Vec<_>> = thread?
                    .join()
                    .map_err(|_| exec_datafusion_err!("a request to {self} stopped"))?;
                all.extend(joined?);
            }
            Ok(all)
        })?;
        results.sort_by_key(|(index, _)| *index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }
}
