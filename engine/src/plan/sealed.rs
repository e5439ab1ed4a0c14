//! A finished part of a plan, which looks like a leaf while the rest is optimised.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::datatypes::Schema;
use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode, TreeNodeRecursion};
use datafusion::common::{Statistics, internal_err};
use datafusion::error::Result;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_expr::{EquivalenceProperties, PhysicalExpr};
use datafusion::physical_plan::execution_plan::{Boundedness, EmissionType, SchedulingType};
use datafusion::physical_plan::statistics::StatisticsContext;
use datafusion::physical_plan::{
    DisplayAs, DisplayFormatType, ExecutionPlan, ExecutionPlanProperties, Partitioning,
    PlanProperties, StatisticsArgs,
};

use super::columns::keep_first;
use crate::operators::Plan;

/// Hides `plan`, whose first columns become those of `schema`.
pub(crate) fn seal(plan: Plan, schema: &Schema) -> Result<Plan> {
    let plan = keep_first(plan, schema)?;
    let properties = PlanProperties::new(
        EquivalenceProperties::new(Arc::new(schema.clone())),
        Partitioning::UnknownPartitioning(plan.output_partitioning().partition_count()),
        EmissionType::Incremental,
        Boundedness::Bounded,
    );
    let properties = Arc::new(properties.with_scheduling_type(SchedulingType::Cooperative));
    Ok(Arc::new(SealedExec { plan, properties }))
}

/// What [`seal`] hid, if `plan` came from it.
pub(super) fn contents(plan: &Plan) -> Option<Plan> {
    plan.downcast_ref::<SealedExec>().map(|sealed| sealed.plan.clone())
}

/// `plan` with its sealed parts in view again.
pub(super) fn open(plan: Plan) -> Result<Plan> {
    plan.transform_up(|node| Ok(contents(&node).map_or(Transformed::no(node), Transformed::yes)))
        .data()
}

#[derive(Debug)]
struct SealedExec {
    plan: Plan,
    properties: Arc<PlanProperties>,
}

impl DisplayAs for SealedExec {
    fn fmt_as(&self, _: DisplayFormatType, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl ExecutionPlan for SealedExec {
    fn name(&self) -> &str {
        "SealedExec"
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        &self.properties
    }

    fn children(&self) -> Vec<&Plan> {
        Vec::new()
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> Result<TreeNodeRecursion>,
    ) -> Result<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }

    fn with_new_children(self: Arc<Self>, _: Vec<Plan>) -> Result<Plan> {
        Ok(self)
    }

    /// Never exact, or the optimiser would answer `count()` without calling the R function.
    fn statistics_from_inputs(
        &self,
        _: &[Arc<Statistics>],
        args: &StatisticsArgs,
    ) -> Result<Arc<Statistics>> {
        let statistics = StatisticsContext::new().compute(self.plan.as_ref(), args)?;
        Ok(Arc::new(Arc::unwrap_or_clone(statistics).to_inexact()))
    }

    fn execute(&self, _: usize, _: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        internal_err!("a sealed plan has to be opened before it runs")
    }
}
