//! Keeps each partition on the worker that computed it, and gives one row that says where.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::{AsArray, RecordBatch, StringArray};
use datafusion::arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use datafusion::common::internal_datafusion_err;
use datafusion::error::Result;
use futures::{StreamExt, stream};
use serde::{Deserialize, Serialize};

use super::{Batches, Operator, PartitionRun, TaskHost, batch};
use crate::ipc;

/// Where a cached partition may live.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum StorageLevel {
    /// In memory while the worker's share lasts, and then on disk.
    MemoryAndDisk,
    /// On disk.
    Disk,
}

/// Fills a cache.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Store {
    /// Unique within the application.
    pub cache_id: u64,
    /// Where the partitions may live.
    pub level: StorageLevel,
    /// Partitions that are still there, and are not computed again.
    pub kept: BTreeSet<u32>,
}

/// A cached partition.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct BlockLocation {
    /// The cache that it belongs to.
    pub cache_id: u64,
    /// Its place in the cached frame.
    pub partition: u32,
    /// The worker that holds it.
    pub worker_id: String,
    /// That worker's `host:port`.
    pub address: String,
    /// Its size, for planning joins.
    pub bytes: usize,
}

impl BlockLocation {
    /// The locations in a batch of a [`Store`]'s output.
    pub fn read(batch: &RecordBatch) -> Result<Vec<Self>> {
        let parse = |json| serde_json::from_str(json).map_err(|e| internal_datafusion_err!("{e}"));
        batch.column(0).as_string::<i32>().iter().flatten().map(parse).collect()
    }
}

impl Store {
    async fn keep(self, task: PartitionRun) -> Result<RecordBatch> {
        let partition = task.partition_number().await?;
        if self.kept.contains(&partition) {
            return Ok(RecordBatch::new_empty(task.schema));
        }
        let encoded = task.input()?.map(|rows| ipc::encode(&rows?)).boxed();
        let location =
            <dyn TaskHost>::of(&task.context)?.store_block(&self, partition, encoded).await?;
        let json = serde_json::to_string(&location).map_err(|e| internal_datafusion_err!("{e}"))?;
        batch(&task.schema, vec![Arc::new(StringArray::from(vec![json]))], 1)
    }
}

impl fmt::Display for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Store: cache {}", self.cache_id)
    }
}

impl Operator for Store {
    fn schema(&self, _: &SchemaRef) -> SchemaRef {
        Arc::new(Schema::new(vec![Field::new("location", DataType::Utf8, true)]))
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        Ok(stream::once(self.clone().keep(task)).boxed())
    }
}
