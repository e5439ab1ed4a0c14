//! A stable sort of each partition.
//!
//! DataFusion's `SortExec` gives rows that tie in any order.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::Int64Array;
use datafusion::arrow::compute::SortOptions;
use datafusion::arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use datafusion::common::internal_datafusion_err;
use datafusion::error::Result;
use datafusion::execution::memory_pool::MemoryConsumer;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_expr::expressions::Column;
use datafusion::physical_expr::{LexOrdering, PhysicalSortExpr};
use datafusion::physical_plan::ExecutionPlan;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use datafusion::physical_plan::streaming::{PartitionStream, StreamingTableExec};
use futures::{StreamExt, TryStreamExt, stream};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::{Batches, Operator, PartitionRun, appended, batch, sort_memory};
use crate::ipc;

/// Past this, rows no longer fit the processor's caches, and merging is as fast.
const MOST_IN_MEMORY: usize = 256 << 20;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct SortKey {
    pub column: usize,
    pub descending: bool,
    pub nulls_first: bool,
}

impl SortKey {
    pub fn ascending(column: usize) -> Self {
        Self { column, descending: false, nulls_first: true }
    }

    pub fn ordering(keys: &[Self], schema: &Schema) -> Option<LexOrdering> {
        LexOrdering::new(keys.iter().map(|&Self { column, descending, nulls_first }| {
            let expr = Arc::new(Column::new(schema.field(column).name(), column));
            PhysicalSortExpr::new(expr, SortOptions { descending, nulls_first })
        }))
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Sort {
    pub keys: Vec<SortKey>,
    pub fetch: Option<usize>,
    /// Whether rows can tie on `keys`. They then keep the order that they came in.
    pub has_ties: bool,
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> = self.keys.iter().map(|key| key.column).collect();
        write!(f, "Sort: each partition by columns {columns:?}")?;
        self.fetch.map_or(Ok(()), |fetch| write!(f, ", fetch={fetch}"))
    }
}

impl Operator for Sort {
    fn ordering(&self) -> &[SortKey] {
        &self.keys
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        Ok(stream::once(self.clone().sort(task)).try_flatten().boxed())
    }
}

impl Sort {
    async fn sort(self, task: PartitionRun) -> Result<Batches> {
        let mut input = task.input()?;
        let mut held = Vec::new();
        let consumer = MemoryConsumer::new("Sort").with_can_spill(true);
        let room = consumer.register(task.context.memory_pool());
        while self.fetch.is_none() && room.size() < MOST_IN_MEMORY {
            let Some(rows) = input.try_next().await? else {
                let batch_rows = task.context.session_config().batch_size();
                let sorted = sort_memory::sorted(held, &self.keys, batch_rows)?;
                return Ok(stream::iter(sorted).inspect(move |_| _ = &room).boxed());
            };
            // Beside the rows, there is first their joined copy, and then their keys.
            let size = ipc::size(&rows);
            let needed = size + size.max(sort_memory::BYTES_PER_ROW * rows.num_rows());
            held.push(rows);
            if room.try_grow(needed).is_err() {
                break;
            }
        }
        drop(room);
        self.sort_with_spills(stream::iter(held).map(Ok).chain(input).boxed(), task)
    }

    fn sort_with_spills(self, mut input: Batches, task: PartitionRun) -> Result<Batches> {
        let mut schema = task.schema.clone();
        let mut keys = self.keys;
        let width = schema.fields().len();
        if self.has_ties {
            schema = appended(&schema, [Field::new("arrival", DataType::Int64, false)]);
            input = with_arrivals(input, schema.clone());
            keys.push(SortKey::ascending(width));
        }
        let opened = Arc::new(Opened { rows: Mutex::new(Some(input)), schema: schema.clone() });
        let input =
            Arc::new(StreamingTableExec::try_new(schema, vec![opened], None, [], false, None)?);
        let ordering = SortKey::ordering(&keys, &input.schema());
        let ordering = ordering.ok_or_else(|| internal_datafusion_err!("a sort without keys"))?;
        let sort =
            SortExec::new(ordering, input).with_preserve_partitioning(true).with_fetch(self.fetch);
        let sorted = sort.execute(0, task.context)?;
        sort.metrics()
            .iter()
            .flat_map(|all| all.iter())
            .for_each(|metric| task.metrics.register(metric.clone()));
        let trim = move |rows: datafusion::arrow::array::RecordBatch| {
            batch(&task.schema, rows.columns()[..width].to_vec(), rows.num_rows())
        };
        Ok(sorted.map(move |rows| trim(rows?)).boxed())
    }
}

/// Appends each row's position.
fn with_arrivals(input: Batches, schema: SchemaRef) -> Batches {
    let mut seen = 0;
    let numbered = input.map(move |rows| {
        let rows = rows?;
        let first = seen;
        let mut columns = rows.columns().to_vec();
        seen += rows.num_rows() as i64;
        columns.push(Arc::new(Int64Array::from_iter_values(first..seen)));
        batch(&schema, columns, rows.num_rows())
    });
    numbered.boxed()
}

/// Rows that are already being read, as the input of a plan.
struct Opened {
    rows: Mutex<Option<Batches>>,
    schema: SchemaRef,
}

impl fmt::Debug for Opened {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Opened")
    }
}

impl PartitionStream for Opened {
    fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    fn execute(&self, _: Arc<TaskContext>) -> SendableRecordBatchStream {
        let rows = self.rows.lock().take();
        let rows = rows.ok_or_else(|| internal_datafusion_err!("a sort read its input twice"));
        let rows = stream::iter([rows]).try_flatten();
        Box::pin(RecordBatchStreamAdapter::new(self.schema.clone(), rows))
    }
}
