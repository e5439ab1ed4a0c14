//! Logical operators whose meaning depends on partitions. The engine plans them.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use datafusion::arrow::datatypes::{DataType, Field};
use datafusion::common::{DFSchema, DFSchemaRef, internal_datafusion_err};
use datafusion::error::Result;
use datafusion::logical_expr::{
    Expr, Extension, LogicalPlan, SortExpr, UserDefinedLogicalNodeCore,
};
use serde::{Deserialize, Serialize};

/// A value that depends on a row's partition and its place there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Hash, Serialize, Deserialize)]
pub enum PartitionColumn {
    /// `spark_partition_id()`.
    PartitionId,
    /// `monotonically_increasing_id()`: the partition times 2^33, plus the row's place in it.
    RowId,
    /// The same number, where only its order is read. Filters may then run before it is given.
    RowOrder,
    /// `rand(seed)`.
    Uniform(i64),
    /// `randn(seed)`.
    Normal(i64),
}

impl PartitionColumn {
    /// The type of the value, which is never null.
    pub fn data_type(self) -> DataType {
        match self {
            Self::PartitionId => DataType::Int32,
            Self::RowId | Self::RowOrder => DataType::Int64,
            Self::Uniform(_) | Self::Normal(_) => DataType::Float64,
        }
    }
}

/// Appends [`PartitionColumn`]s to its input. A filter that moved below it would renumber the rows,
/// which only [`PartitionColumn::RowOrder`] allows.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct PartitionColumns {
    input: LogicalPlan,
    columns: Vec<(String, PartitionColumn)>,
    schema: DFSchemaRef,
}

impl PartitionColumns {
    /// `input` with `columns` appended under the given internal names.
    pub fn plan(
        input: LogicalPlan,
        columns: Vec<(String, PartitionColumn)>,
    ) -> Result<LogicalPlan> {
        Ok(LogicalPlan::Extension(Extension { node: Arc::new(Self::new(input, columns)?) }))
    }

    fn new(input: LogicalPlan, columns: Vec<(String, PartitionColumn)>) -> Result<Self> {
        let fields = columns.iter().map(|(name, kind)| Field::new(name, kind.data_type(), false));
        let added = DFSchema::from_unqualified_fields(fields.collect(), Default::default())?;
        let schema = Arc::new(input.schema().join(&added)?);
        Ok(Self { input, columns, schema })
    }

    /// The appended columns, each with its internal name.
    pub fn columns(&self) -> &[(String, PartitionColumn)] {
        &self.columns
    }
}

impl PartialOrd for PartitionColumns {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (&self.columns, &self.input).partial_cmp(&(&other.columns, &other.input))
    }
}

impl UserDefinedLogicalNodeCore for PartitionColumns {
    fn name(&self) -> &str {
        "PartitionColumns"
    }

    fn inputs(&self) -> Vec<&LogicalPlan> {
        vec![&self.input]
    }

    fn schema(&self) -> &DFSchemaRef {
        &self.schema
    }

    fn expressions(&self) -> Vec<Expr> {
        Vec::new()
    }

    fn prevent_predicate_push_down_columns(&self) -> HashSet<String> {
        if self.columns.iter().all(|(_, kind)| *kind == PartitionColumn::RowOrder) {
            return self.columns.iter().map(|(name, _)| name.clone()).collect();
        }
        self.schema.fields().iter().map(|field| field.name().clone()).collect()
    }

    fn necessary_children_exprs(&self, output_columns: &[usize]) -> Option<Vec<Vec<usize>>> {
        let width = self.input.schema().fields().len();
        Some(vec![output_columns.iter().copied().filter(|&i| i < width).collect()])
    }

    fn fmt_for_explain(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PartitionColumns: {:?}", self.columns)
    }

    fn with_exprs_and_inputs(&self, _: Vec<Expr>, mut inputs: Vec<LogicalPlan>) -> Result<Self> {
        let input = inputs.pop().ok_or_else(|| internal_datafusion_err!("no input"))?;
        Self::new(input, self.columns.clone())
    }
}

/// Sorts each partition by itself.
#[derive(Debug, PartialEq, Eq, PartialOrd, Hash)]
pub struct SortWithinPartitions {
    pub(crate) input: LogicalPlan,
    pub(crate) keys: Vec<SortExpr>,
}

impl SortWithinPartitions {
    /// What to sort by.
    pub fn keys(&self) -> &[SortExpr] {
        &self.keys
    }
}

impl UserDefinedLogicalNodeCore for SortWithinPartitions {
    fn name(&self) -> &str {
        "SortWithinPartitions"
    }

    fn inputs(&self) -> Vec<&LogicalPlan> {
        vec![&self.input]
    }

    fn schema(&self) -> &DFSchemaRef {
        self.input.schema()
    }

    fn expressions(&self) -> Vec<Expr> {
        self.keys.iter().map(|key| key.expr.clone()).collect()
    }

    fn necessary_children_exprs(&self, output_columns: &[usize]) -> Option<Vec<Vec<usize>>> {
        Some(vec![output_columns.to_vec()])
    }

    fn fmt_for_explain(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SortWithinPartitions: {}", itertools::join(&self.keys, ", "))
    }

    fn with_exprs_and_inputs(
        &self,
        exprs: Vec<Expr>,
        mut inputs: Vec<LogicalPlan>,
    ) -> Result<Self> {
        let input = inputs.pop().ok_or_else(|| internal_datafusion_err!("no input"))?;
        Ok(Self {
            input,
            keys: self.keys.iter().zip(exprs).map(|(key, expr)| key.with_expr(expr)).collect(),
        })
    }
}
