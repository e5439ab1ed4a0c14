//! The one `ExecutionPlan` behind all our operators.

use std::fmt;
use std::sync::Arc;

use datafusion::common::Statistics;
use datafusion::common::internal_datafusion_err;
use datafusion::common::tree_node::TreeNodeRecursion;
use datafusion::error::Result;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_expr::{Distribution, EquivalenceProperties, PhysicalExpr};
use datafusion::physical_plan::execution_plan::{Boundedness, EmissionType};
use datafusion::physical_plan::metrics::{ExecutionPlanMetricsSet, MetricsSet};
use datafusion::physical_plan::statistics::ChildStats;
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use datafusion::physical_plan::{
    DisplayAs, DisplayFormatType, ExecutionPlan, ExecutionPlanProperties,
    InputDistributionRequirements, Partitioning, PlanProperties, StatisticsArgs,
};

use super::{AnyOperator, PartitionRun, Plan, SortKey};

#[derive(Debug)]
pub(crate) struct OperatorExec {
    operator: Arc<AnyOperator>,
    inputs: Vec<Plan>,
    properties: Arc<PlanProperties>,
    metrics: ExecutionPlanMetricsSet,
}

impl OperatorExec {
    pub fn plan(operator: Arc<AnyOperator>, inputs: Vec<Plan>) -> Result<Plan> {
        let input = inputs.first().ok_or_else(|| internal_datafusion_err!("no input"))?;
        let schema = operator.behaviour().schema(&input.schema());
        let ordering = SortKey::ordering(operator.behaviour().ordering(), &schema);
        let partitioning = match *operator {
            AnyOperator::Gather(_) => Partitioning::UnknownPartitioning(1),
            _ => Partitioning::UnknownPartitioning(input.output_partitioning().partition_count()),
        };
        let properties = Arc::new(PlanProperties::new(
            EquivalenceProperties::new_with_orderings(schema, ordering),
            partitioning,
            EmissionType::Incremental,
            Boundedness::Bounded,
        ));
        Ok(Arc::new(Self { operator, inputs, properties, metrics: ExecutionPlanMetricsSet::new() }))
    }

    pub fn operator(&self) -> &AnyOperator {
        &self.operator
    }
}

impl DisplayAs for OperatorExec {
    fn fmt_as(&self, _: DisplayFormatType, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.operator.behaviour().fmt(f)
    }
}

impl ExecutionPlan for OperatorExec {
    fn name(&self) -> &str {
        "OperatorExec"
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        &self.properties
    }

    fn children(&self) -> Vec<&Plan> {
        self.inputs.iter().collect()
    }

    fn input_distribution_requirements(&self) -> InputDistributionRequirements {
        let each = match *self.operator {
            AnyOperator::Gather(_) => Distribution::SinglePartition,
            _ => Distribution::UnspecifiedDistribution,
        };
        InputDistributionRequirements::new(vec![each; self.inputs.len()])
    }

    fn benefits_from_input_partitioning(&self) -> Vec<bool> {
        vec![false; self.inputs.len()]
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> Result<TreeNodeRecursion>,
    ) -> Result<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }

    fn with_new_children(self: Arc<Self>, inputs: Vec<Plan>) -> Result<Plan> {
        Self::plan(self.operator.clone(), inputs)
    }

    fn child_stats_requests(&self, _: Option<usize>) -> Vec<ChildStats> {
        self.inputs.iter().map(|_| ChildStats::At(None)).collect()
    }

    fn statistics_from_inputs(
        &self,
        inputs: &[Arc<Statistics>],
        _: &StatisticsArgs,
    ) -> Result<Arc<Statistics>> {
        Ok(Arc::new(self.operator.behaviour().statistics(&inputs[0], &self.schema())))
    }

    fn metrics(&self) -> Option<MetricsSet> {
        Some(self.metrics.clone_inner())
    }

    fn execute(&self, slot: usize, context: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        let task = PartitionRun {
            inputs: self.inputs.clone(),
            slot,
            context,
            schema: self.schema(),
            metrics: self.metrics.clone(),
        };
        let batches = self.operator.behaviour().execute(task)?;
        Ok(Box::pin(RecordBatchStreamAdapter::new(self.schema(), batches)))
    }
}
