//! Logical operators that SQL has no word for.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use datafusion::common::{DFSchema, DFSchemaRef, internal_datafusion_err, plan_err};
use datafusion::error::Result;
use datafusion::logical_expr::{Expr, Extension, LogicalPlan, UserDefinedLogicalNodeCore};
use datafusion::physical_plan::ExecutionPlanProperties;
use embr_sql::{Attribute, Frame, SqlType, StructField};

use super::columns::{Key, append};
use super::exchange::exchange;
use crate::operators::{AnyOperator, Gather, Plan, Route};
use crate::session::Tuning;
use crate::{
    Apply, ApplyInput, CacheMark, CallOpenCpu, InsertRows, Pipe, Store, WriteCassandra, WriteFiles,
};

/// R costs much for each row, so slots must not wait long for the last partition of groups.
const GROUP_PARTITIONS_PER_SLOT: usize = 4;
/// A worker shares a partition among its own slots, but cannot help another worker with one.
const GROUP_PARTITIONS_PER_WORKER: usize = 16;
/// So that partitions do not grow with the data, and their sorts stay in memory.
const GROUP_PARTITIONS_PER_INPUT: usize = 4;
/// The master keeps track of a block for each pair of partitions.
const CHEAP_SHUFFLE_BLOCKS: usize = 20_000;
/// Every partition is a task, and part of the plan.
const MOST_PARTITIONS: usize = 100_000;

/// An operation on a frame's partitions.
#[derive(Debug)]
pub enum Step {
    /// Exactly this many partitions, by default those of a shuffle: by the hash of the keys, or evenly.
    Repartition(Option<usize>),
    /// Exactly this many partitions; the one key is a bigint that holds each row's.
    Assign(usize),
    /// At most this many partitions, made of neighbours.
    Coalesce(usize),
    /// The same rows, whose order the optimiser may not change.
    KeepOrder,
    /// Calls an R function. For groups, the input has the key columns last.
    Apply(Apply),
    /// Fills a cache.
    Store(Store),
    /// Writes files.
    WriteFiles(WriteFiles),
    /// Fills a database's staging table.
    InsertRows(InsertRows),
    /// Writes to a table of Cassandra.
    WriteCassandra(WriteCassandra),
    /// Streams the one column through a program.
    Pipe(Pipe),
    /// Sends the one column's tasks to OpenCPU servers.
    CallOpenCpu(CallOpenCpu),
    /// The same rows, where `explain()` shows that they will be cached.
    MarkCache(CacheMark),
}

impl Step {
    /// A frame that applies this step to `input`. The keys are expressions over its columns.
    pub fn over(self, input: &Frame, keys: Vec<Expr>) -> Result<Frame> {
        let fields = match &self {
            Self::Apply(apply) => apply.fields(),
            Self::Store(_) => vec![StructField::new("location", SqlType::String)],
            Self::WriteFiles(_) => WriteFiles::fields(),
            Self::InsertRows(_) => InsertRows::fields(),
            Self::WriteCassandra(_) => WriteCassandra::fields(),
            Self::Pipe(_) => Pipe::fields(),
            Self::CallOpenCpu(_) => crate::tasks::Outcome::fields(),
            _ => {
                return Ok(Frame::new(
                    self.node(input.plan().clone(), keys),
                    input.columns().to_vec(),
                )
                .with_query(input.query()));
            }
        };
        let columns: Vec<_> = fields.into_iter().map(Attribute::fresh).collect();
        columns.iter().for_each(embr_sql::explain::note);
        let fields = columns.iter().map(Attribute::internal_field).collect();
        let output = Some(Arc::new(DFSchema::from_unqualified_fields(fields, Default::default())?));
        let node = StepNode { step: Arc::new(self), input: input.plan().clone(), keys, output };
        Ok(Frame::new(LogicalPlan::Extension(Extension { node: Arc::new(node) }), columns)
            .with_query(input.query()))
    }

    /// The node for a step that keeps its input's columns.
    pub fn node(self, input: LogicalPlan, keys: Vec<Expr>) -> LogicalPlan {
        let node = StepNode { step: Arc::new(self), input, keys, output: None };
        LogicalPlan::Extension(Extension { node: Arc::new(node) })
    }

    /// The operators for this step. They may leave helper columns at the end.
    pub(super) fn plan(&self, input: Plan, keys: Vec<Key>, tuning: Tuning) -> Result<Plan> {
        let present = input.output_partitioning().partition_count();
        let (input, keys) = append(input, keys)?;
        let (route, partitions) = match self {
            Self::Repartition(partitions) => {
                let route = if keys.is_empty() { Route::Evenly } else { Route::Hashed(keys) };
                (route, partitions.unwrap_or(tuning.shuffle_partitions))
            }
            &Self::Assign(partitions) => {
                (Route::Given(input.schema().fields().len() - 1), partitions)
            }
            &Self::Coalesce(partitions) if partitions < present => {
                (Route::Merging(present), partitions)
            }
            Self::Coalesce(_) | Self::KeepOrder => return Ok(input),
            Self::Apply(apply) => return plan_apply(apply, input, tuning),
            Self::Store(store) => return AnyOperator::Store(store.clone()).over_numbered(input),
            Self::WriteFiles(write) => {
                return AnyOperator::WriteFiles(write.clone()).over_numbered(input);
            }
            Self::InsertRows(insert) => return AnyOperator::InsertRows(insert.clone()).over(input),
            Self::WriteCassandra(write) => {
                return AnyOperator::WriteCassandra(write.clone()).over(input);
            }
            Self::MarkCache(mark) => return AnyOperator::CacheMark(mark.clone()).over(input),
            Self::Pipe(pipe) => return AnyOperator::Pipe(pipe.clone()).over(input),
            Self::CallOpenCpu(call) => {
                return AnyOperator::CallOpenCpu(call.clone())
                    .over(Gather::plan(input, Vec::new())?);
            }
        };
        match partitions {
            1 if present == 1 => Ok(input),
            1 => Gather::plan(input, Vec::new()),
            2..=MOST_PARTITIONS => exchange(input, route, partitions, &[]),
            _ => plan_err!(
                "the number of partitions must be from 1 to {MOST_PARTITIONS}, not {partitions}"
            ),
        }
    }
}

fn plan_apply(apply: &Apply, mut input: Plan, tuning: Tuning) -> Result<Plan> {
    if let ApplyInput::Group { columns, keys } = &apply.input {
        let keys: Vec<_> = (columns.len()..columns.len() + keys.len()).collect();
        let inputs = input.output_partitioning().partition_count();
        let route = if inputs == 1 {
            Route::RoundRobinByKey(keys.clone())
        } else {
            Route::Hashed(keys.clone())
        };
        input = exchange(input, route, group_partitions(inputs, tuning), &keys)?;
    }
    let operator = AnyOperator::Apply(apply.clone());
    match apply.input {
        ApplyInput::Partition(_) => operator.over_numbered(input),
        _ => operator.over(input),
    }
}

fn group_partitions(inputs: usize, tuning: Tuning) -> usize {
    let for_workers =
        if tuning.workers > 1 { tuning.workers * GROUP_PARTITIONS_PER_WORKER } else { 0 };
    let for_rows = (inputs * GROUP_PARTITIONS_PER_INPUT).min(CHEAP_SHUFFLE_BLOCKS / inputs.max(1));
    (tuning.slots * GROUP_PARTITIONS_PER_SLOT)
        .max(for_workers)
        .max(for_rows)
        .max(tuning.shuffle_partitions)
}

/// A [`Step`] in a logical plan. Steps are compared by identity.
#[derive(Debug)]
pub(crate) struct StepNode {
    pub step: Arc<Step>,
    input: LogicalPlan,
    pub keys: Vec<Expr>,
    /// The columns of a step that makes its own.
    output: Option<DFSchemaRef>,
}

impl StepNode {
    fn identity(&self) -> (*const Step, &[Expr], &LogicalPlan) {
        (Arc::as_ptr(&self.step), &self.keys, &self.input)
    }
}

impl PartialEq for StepNode {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for StepNode {}

impl PartialOrd for StepNode {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.identity().partial_cmp(&other.identity())
    }
}

impl Hash for StepNode {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl UserDefinedLogicalNodeCore for StepNode {
    fn name(&self) -> &str {
        "Step"
    }

    fn inputs(&self) -> Vec<&LogicalPlan> {
        vec![&self.input]
    }

    fn schema(&self) -> &DFSchemaRef {
        self.output.as_ref().unwrap_or(self.input.schema())
    }

    fn expressions(&self) -> Vec<Expr> {
        self.keys.clone()
    }

    fn necessary_children_exprs(&self, output_columns: &[usize]) -> Option<Vec<Vec<usize>>> {
        Some(vec![match self.output {
            Some(_) => (0..self.input.schema().fields().len()).collect(),
            None => output_columns.to_vec(),
        }])
    }

    fn fmt_for_explain(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.step {
            Step::Apply(apply) => write!(f, "{apply}"),
            Step::Pipe(pipe) => write!(f, "{pipe}"),
            step => write!(f, "{step:?}"),
        }
    }

    fn with_exprs_and_inputs(&self, keys: Vec<Expr>, mut inputs: Vec<LogicalPlan>) -> Result<Self> {
        let input = inputs.pop().ok_or_else(|| internal_datafusion_err!("no input"))?;
        Ok(Self { step: self.step.clone(), input, keys, output: self.output.clone() })
    }
}
