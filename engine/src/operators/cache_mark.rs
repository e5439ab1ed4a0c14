//! Shows where a plan will fill a cache. Only `explain()` plans it; an action runs a job of its own
//! for the cache, and then reads that.

use std::fmt;

use datafusion::error::Result;
use futures::StreamExt;
use serde::{Deserialize, Serialize};

use super::{Batches, Operator, PartitionRun};

/// A cache that has not been filled yet.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CacheMark {
    /// Unique within the application.
    pub cache_id: u64,
    /// The storage level, as the user named it.
    pub level: String,
}

impl fmt::Display for CacheMark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CacheMark: cache {}", self.cache_id)
    }
}

impl Operator for CacheMark {
    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        Ok(task.input()?.boxed())
    }
}
