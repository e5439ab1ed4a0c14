//! From a logical plan to the physical plan that the master runs.
//!
//! Frames have partitions and an order that users can see, and DataFusion's optimiser feels free to
//! change both. So wherever an operator of ours depends on them, its input is optimised alone,
//! like a query of its own, and then [`seal`]ed: the plan above sees only a leaf.

mod columns;
mod exchange;
mod guards;
mod invariants;
mod joins;
mod logical;
mod outline;
mod sealed;
mod sorts;
mod source;
mod source_label;
mod stages;
mod step;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use async_trait::async_trait;
use datafusion::catalog::Session;
use datafusion::error::Result;
use datafusion::execution::{SessionState, SessionStateBuilder};
use datafusion::logical_expr::physical_planning_context::PhysicalPlanningContext;
use datafusion::logical_expr::{Expr, LogicalPlan, UserDefinedLogicalNode};
use datafusion::physical_expr::PhysicalSortExpr;
use datafusion::physical_optimizer::PhysicalOptimizerRule;
use datafusion::physical_optimizer::join_selection::JoinSelection;
use datafusion::physical_optimizer::optimizer::PhysicalOptimizer;
use datafusion::physical_optimizer::projection_pushdown::ProjectionPushdown;
use datafusion::physical_optimizer::sanity_checker::SanityCheckPlan;
use datafusion::physical_plan::ExecutionPlan;
use datafusion::physical_planner::{DefaultPhysicalPlanner, ExtensionPlanner, PhysicalPlanner};
use datafusion::prelude::SessionConfig;
use embr_sql::{PartitionColumns, SortWithinPartitions};

use crate::operators::{AnyOperator, Number, Plan};
use crate::session::{self, Tuning};

pub use invariants::check_stage;
pub use outline::outline;
pub(crate) use sealed::seal;
pub(crate) use source::scanned;
pub use source::{Source, reads_cassandra, with_default_skips};
pub use source_label::name_cache;
pub use step::Step;
pub(crate) use step::StepNode;

const DEEPEST_PLAN: usize = 5000;

/// Optimises and plans.
pub struct Planner {
    state: SessionState,
}

impl Default for Planner {
    fn default() -> Self {
        let state = SessionStateBuilder::new_from_existing(session::state(session::config(
            Tuning::default(),
        )));
        let state = state.with_optimizer_rules(guards::logical_rules());
        // `Finisher` runs the physical rules instead, once for each sealed part.
        Self { state: state.with_physical_optimizer_rules(Vec::new()).build() }
    }
}

impl Planner {
    /// The logical plan as it will run.
    pub fn optimize(&self, plan: LogicalPlan) -> Result<LogicalPlan> {
        check_depth(&plan)?;
        let mut state = self.state.clone();
        state.mark_start_execution();
        let optimized = state.optimize(&logical::make_repartitions_exact(plan)?)?;
        logical::keep_needed_sorts(guards::finish(optimized, &state)?)
    }

    /// The physical plan for an [optimised](Self::optimize) logical one.
    pub async fn physical(
        &self,
        plan: &LogicalPlan,
        tuning: Tuning,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        let config = session::config(tuning);
        let mut state = self.state.clone();
        *state.config_mut() = config.clone();
        let finisher = Arc::new(Finisher { config, tuning });
        let planner = DefaultPhysicalPlanner::with_extension_planners(vec![finisher.clone()]);
        finisher.finish(planner.create_physical_plan(plan, &state).await?)
    }
}

/// Every role walks a plan recursively.
fn check_depth(plan: &LogicalPlan) -> Result<()> {
    let mut level = vec![plan];
    for _ in 0..DEEPEST_PLAN {
        level = level.into_iter().flat_map(LogicalPlan::inputs).collect();
        level.sort_by_key(|node| std::ptr::from_ref(*node));
        level.dedup_by_key(|node| std::ptr::from_ref(*node));
        if level.is_empty() {
            return Ok(());
        }
    }
    datafusion::common::plan_err!(
        "the plan is over {DEEPEST_PLAN} steps deep; write or collect the rows on the way, and go on from those"
    )
}

/// Optimises one part of a physical plan and gives it its final form.
#[derive(Debug)]
struct Finisher {
    config: SessionConfig,
    tuning: Tuning,
}

impl Finisher {
    #[recursive::recursive]
    fn finish(&self, mut plan: Plan) -> Result<Plan> {
        if let Some(finished) = sealed::contents(&plan) {
            return Ok(finished);
        }
        plan = sorts::seal_visible(plan, self)?;
        if self.tuning.sorts_joins {
            plan = joins::make_spillable(plan)?;
        }
        for rule in PhysicalOptimizer::new().rules {
            if rule.name() == ProjectionPushdown::new().name() && joins::has_filtered_merge(&plan)?
            {
                continue;
            }
            if rule.name() == SanityCheckPlan::new().name() {
                plan = stages::restore_orders(plan)?;
            }
            plan = rule.optimize(plan, self.config.options())?;
            if rule.name() == JoinSelection::new().name() {
                plan = joins::make_distributable(plan, self)?;
            }
        }
        stages::complete(plan)
    }
}

#[async_trait]
impl ExtensionPlanner for Finisher {
    async fn plan_extension(
        &self,
        planner: &dyn PhysicalPlanner,
        node: &dyn UserDefinedLogicalNode,
        logical_inputs: &[&LogicalPlan],
        physical_inputs: &[Plan],
        session: &dyn Session,
        context: &PhysicalPlanningContext,
    ) -> Result<Option<Plan>> {
        let [logical] = logical_inputs else { return Ok(None) };
        let [input] = physical_inputs else { return Ok(None) };
        let compile =
            |expr: &Expr| planner.create_physical_expr(expr, logical.schema(), session, context);
        let input = self.finish(input.clone())?;
        let any = node.as_any();
        let plan = if let Some(node) = any.downcast_ref::<StepNode>() {
            let keys = node.keys.iter().map(compile).collect::<Result<_>>()?;
            node.step.plan(input, keys, self.tuning)?
        } else if let Some(node) = any.downcast_ref::<PartitionColumns>() {
            let columns = node.columns().iter().map(|(_, kind)| *kind).collect();
            AnyOperator::Number(Number { columns }).over_numbered(input)?
        } else if let Some(node) = any.downcast_ref::<SortWithinPartitions>() {
            let keys = node.keys().iter().map(|key| {
                let options =
                    datafusion::arrow::compute::SortOptions::new(!key.asc, key.nulls_first);
                Ok(PhysicalSortExpr::new(compile(&key.expr)?, options))
            });
            sorts::sort_partitions(input, &keys.collect::<Result<Vec<_>>>()?)?
        } else {
            return Ok(None);
        };
        seal(plan, node.schema().as_arrow()).map(Some)
    }
}
