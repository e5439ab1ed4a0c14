//! Our physical operators. Each is plain data with an [`Operator`] behaviour, and
//! [`OperatorExec`] fits it into a DataFusion plan.
//!
//! Ballista gives a task a slice of the plan with its partitions renumbered from 0, and can slice
//! only leaves that it knows. So no operator of ours is a leaf, and one that needs to know its
//! partition reads that from a [`labels`] table, which is sliced along with its other input.

mod apply;
mod blocking;
mod cache_mark;
mod exec;
mod gather;
mod host;
mod insert;
mod number;
mod opencpu;
mod partitioner;
mod pipe;
mod random;
mod scan;
mod sort;
mod sort_memory;
mod store;
mod write;
mod write_cassandra;

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::{AsArray, RecordBatch, StringArray};
use datafusion::arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use datafusion::common::{Statistics, internal_datafusion_err};
use datafusion::datasource::memory::MemorySourceConfig;
use datafusion::error::Result;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_plan::metrics::ExecutionPlanMetricsSet;
use datafusion::physical_plan::{ExecutionPlan, ExecutionPlanProperties};
use embr_connectors::rows::{batch, schema_of};
use futures::TryStreamExt;
use futures::stream::BoxStream;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use apply::{AddedFile, Apply, ApplyInput};
pub use cache_mark::CacheMark;
pub(crate) use exec::OperatorExec;
pub(crate) use gather::Gather;
pub use host::TaskHost;
pub use insert::InsertRows;
pub(crate) use number::Number;
pub use opencpu::CallOpenCpu;
pub(crate) use partitioner::{Partitioner, Route};
pub use pipe::Pipe;
pub use scan::{Origin, Split};
pub(crate) use scan::{Scan, SourceLabel};
pub(crate) use sort::{Sort, SortKey};
pub use store::{BlockLocation, StorageLevel, Store};
pub use write::WriteFiles;
pub use write_cassandra::WriteCassandra;

pub(crate) type Plan = Arc<dyn ExecutionPlan>;
pub(crate) type Batches = BoxStream<'static, Result<RecordBatch>>;

/// The behaviour of an operator. Its first input is the data, and it displays as one line of a plan.
pub(crate) trait Operator: fmt::Display {
    fn schema(&self, input: &SchemaRef) -> SchemaRef {
        input.clone()
    }

    /// The order of each output partition.
    fn ordering(&self) -> &[SortKey] {
        &[]
    }

    /// Estimates, given those of the first input.
    fn statistics(&self, input: &Statistics, schema: &Schema) -> Statistics {
        let num_rows = input.num_rows;
        let total_byte_size = input.total_byte_size;
        Statistics { num_rows, total_byte_size, ..Statistics::new_unknown(schema) }.to_inexact()
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches>;
}

/// Every operator, as it travels in a plan.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum AnyOperator {
    Apply(Apply),
    Gather(Gather),
    Number(Number),
    Scan(Box<Scan>),
    Sort(Sort),
    Partitioner(Partitioner),
    Store(Store),
    WriteFiles(WriteFiles),
    InsertRows(InsertRows),
    WriteCassandra(WriteCassandra),
    Pipe(Pipe),
    CallOpenCpu(CallOpenCpu),
    CacheMark(CacheMark),
}

impl AnyOperator {
    fn behaviour(&self) -> &dyn Operator {
        match self {
            Self::Apply(operator) => operator,
            Self::Gather(operator) => operator,
            Self::Number(operator) => operator,
            Self::Scan(operator) => &**operator,
            Self::Sort(operator) => operator,
            Self::Partitioner(operator) => operator,
            Self::Store(operator) => operator,
            Self::WriteFiles(operator) => operator,
            Self::InsertRows(operator) => operator,
            Self::WriteCassandra(operator) => operator,
            Self::Pipe(operator) => operator,
            Self::CallOpenCpu(operator) => operator,
            Self::CacheMark(operator) => operator,
        }
    }

    pub(crate) fn over(self, input: Plan) -> Result<Plan> {
        OperatorExec::plan(Arc::new(self), vec![input])
    }

    /// Like [`Self::over`], for an operator that calls [`PartitionRun::partition_number`].
    pub(crate) fn over_numbered(self, input: Plan) -> Result<Plan> {
        let numbers = labels(0..input.output_partitioning().partition_count())?;
        OperatorExec::plan(Arc::new(self), vec![input, numbers])
    }
}

/// A table with one partition for each value, which [`PartitionRun::label`] reads back.
pub(crate) fn labels(values: impl IntoIterator<Item = impl Serialize>) -> Result<Plan> {
    let schema = Arc::new(Schema::new(vec![Field::new("label", DataType::Utf8, false)]));
    let partition = |value| {
        let json = serde_json::to_string(&value).map_err(|e| internal_datafusion_err!("{e}"))?;
        Ok(vec![batch(&schema, vec![Arc::new(StringArray::from(vec![json]))], 1)?])
    };
    let partitions = values.into_iter().map(partition).collect::<Result<Vec<_>>>()?;
    Ok(MemorySourceConfig::try_new_exec(&partitions, schema, None)?)
}

pub(crate) fn appended(schema: &Schema, fields: impl IntoIterator<Item = Field>) -> SchemaRef {
    let fields = schema.fields().iter().cloned().chain(fields.into_iter().map(Arc::new));
    Arc::new(Schema::new(fields.collect::<Vec<_>>()))
}

/// One output partition of an operator, about to run.
pub(crate) struct PartitionRun {
    inputs: Vec<Plan>,
    /// An index into the task's slice, not the partition's identity.
    slot: usize,
    pub context: Arc<TaskContext>,
    pub schema: SchemaRef,
    metrics: ExecutionPlanMetricsSet,
}

impl PartitionRun {
    fn input(&self) -> Result<SendableRecordBatchStream> {
        self.inputs[0].execute(self.slot, self.context.clone())
    }

    /// This partition's value in the [`labels`] table that is the last input.
    async fn label<T: DeserializeOwned>(&self) -> Result<T> {
        let counts =
            || self.inputs.iter().map(|input| input.output_partitioning().partition_count());
        let labels = self.inputs.last().filter(|_| counts().min() == counts().max());
        let labels =
            labels.ok_or_else(|| internal_datafusion_err!("an input was repartitioned"))?;
        let row = labels.execute(self.slot, self.context.clone())?.try_next().await?;
        let row = row.ok_or_else(|| internal_datafusion_err!("a partition has no label"))?;
        serde_json::from_str(row.column(0).as_string::<i32>().value(0))
            .map_err(|e| internal_datafusion_err!("{e}"))
    }

    async fn partition_number(&self) -> Result<u32> {
        self.label().await
    }
}
