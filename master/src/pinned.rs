//! Keeps Ballista from changing the driver's plan.
//!
//! Ballista optimises again while it cuts a plan into stages, and once more when a stage's inputs
//! are ready. It turns joins around and changes their partitions, with no regard for what the
//! operators above them rely on: a sort is lost, or totals come out once for each partition. Its
//! rules find operators by their type, so each one is wrapped here in a type that no rule knows.
//! The wrapper serialises as what it wraps, and workers never see it.
//!
//! Ballista still sees what it needs to cut stages and tasks: shuffles, unions and leaves.

use std::fmt;
use std::sync::Arc;

use ballista_core::execution_plans::ShuffleReaderExec;
use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode, TreeNodeRecursion};
use datafusion::common::{Statistics, internal_err};
use datafusion::error::Result;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_expr::{Distribution, PhysicalExpr};
use datafusion::physical_plan::coalesce_partitions::CoalescePartitionsExec;
use datafusion::physical_plan::joins::{HashJoinExec, PartitionMode};
use datafusion::physical_plan::proto::ExecutionPlanEncodeCtx;
use datafusion::physical_plan::repartition::RepartitionExec;
use datafusion::physical_plan::sorts::sort_preserving_merge::SortPreservingMergeExec;
use datafusion::physical_plan::statistics::ChildStats;
use datafusion::physical_plan::union::UnionExec;
use datafusion::physical_plan::{
    DisplayAs, DisplayFormatType, ExecutionPlan, ExecutionPlanProperties,
    InputDistributionRequirements, PlanProperties, StatisticsArgs, replace_children_if_necessary,
};
use datafusion_proto::protobuf::PhysicalPlanNode;

type Plan = Arc<dyn ExecutionPlan>;

/// `plan` as Ballista is to get it.
pub(crate) fn pin(plan: Plan) -> Result<Plan> {
    let pinned = plan.transform_up(|operator| {
        let stays_bare = operator.children().is_empty()
            || operator.is::<RepartitionExec>()
            || operator.is::<CoalescePartitionsExec>()
            || operator.is::<UnionExec>()
            || embr_engine::codec::is_ours(&operator);
        Ok(match stays_bare {
            true => Transformed::no(operator),
            false => Transformed::yes(PinnedExec::plan(operator)),
        })
    });
    pinned.data()
}

/// The operator that `plan` wraps, or `plan` itself.
pub(crate) fn unpinned(plan: &dyn ExecutionPlan) -> &dyn ExecutionPlan {
    plan.downcast_ref::<PinnedExec>().map_or(plan, |pinned| &*pinned.operator)
}

#[derive(Debug)]
struct PinnedExec {
    operator: Plan,
    /// The operator's inputs as Ballista sees them.
    inputs: Vec<Plan>,
}

impl PinnedExec {
    fn plan(operator: Plan) -> Plan {
        let mut inputs: Vec<_> = operator.children().into_iter().cloned().collect();
        // A merge must end a stage, and Ballista does that at a node that it knows.
        if operator.is::<SortPreservingMergeExec>() {
            inputs[0] = Arc::new(CoalescePartitionsExec::new(inputs[0].clone()));
        }
        Arc::new(Self { operator, inputs })
    }
}

/// Once its inputs have been written, Ballista knows the smaller side of a partitioned join. To
/// build on that side changes no partitions, and does no harm if the join promises no order.
fn may_turn_around(operator: &Plan) -> Result<bool> {
    let Some(join) = operator.downcast_ref::<HashJoinExec>() else { return Ok(false) };
    Ok(*join.partition_mode() == PartitionMode::Partitioned
        && join.fetch().is_none()
        && operator.output_ordering().is_none()
        && operator.exists(|below| Ok(below.is::<ShuffleReaderExec>()))?)
}

impl DisplayAs for PinnedExec {
    fn fmt_as(&self, format: DisplayFormatType, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.operator.fmt_as(format, f)
    }
}

impl ExecutionPlan for PinnedExec {
    fn name(&self) -> &str {
        self.operator.name()
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        self.operator.properties()
    }

    fn children(&self) -> Vec<&Plan> {
        self.inputs.iter().collect()
    }

    /// Only which inputs are read whole, since Ballista gives each task a slice of the others.
    fn input_distribution_requirements(&self) -> InputDistributionRequirements {
        let is_merge = self.operator.is::<SortPreservingMergeExec>();
        let required = self.operator.input_distribution_requirements().into_per_child();
        let shown = required.into_iter().map(|distribution| {
            match is_merge || matches!(distribution, Distribution::SinglePartition) {
                true => Distribution::SinglePartition,
                false => Distribution::UnspecifiedDistribution,
            }
        });
        InputDistributionRequirements::new(shown.collect())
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
        let mut read = inputs.clone();
        if self.operator.is::<SortPreservingMergeExec>()
            && let Some(coalesce) = inputs[0].downcast_ref::<CoalescePartitionsExec>()
        {
            read[0] = coalesce.input().clone();
        }
        let operator = replace_children_if_necessary(self.operator.clone(), read)?;
        if may_turn_around(&operator)? {
            return Ok(operator);
        }
        Ok(Arc::new(Self { operator, inputs }))
    }

    fn child_stats_requests(&self, partition: Option<usize>) -> Vec<ChildStats> {
        self.operator.child_stats_requests(partition)
    }

    fn statistics_from_inputs(
        &self,
        inputs: &[Arc<Statistics>],
        args: &StatisticsArgs,
    ) -> Result<Arc<Statistics>> {
        self.operator.statistics_from_inputs(inputs, args)
    }

    fn try_to_proto(&self, ctx: &ExecutionPlanEncodeCtx<'_>) -> Result<Option<PhysicalPlanNode>> {
        self.operator.try_to_proto(ctx)
    }

    fn execute(&self, _: usize, _: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        internal_err!("the master runs no plans")
    }
}

#[cfg(test)]
mod tests {
    use ballista_core::JobId;
    use ballista_scheduler::planner::{DefaultDistributedPlanner, DistributedPlanner};
    use datafusion::arrow::datatypes::{DataType, Field, Schema};
    use datafusion::common::{JoinType, NullEquality};
    use datafusion::datasource::memory::MemorySourceConfig;
    use datafusion::physical_expr::expressions::Column;
    use datafusion::physical_expr::{LexOrdering, PhysicalSortExpr};
    use datafusion::physical_plan::limit::GlobalLimitExec;
    use datafusion::physical_plan::sorts::sort::SortExec;
    use embr_engine::session::{Tuning, config};

    use super::*;

    fn empty_table(partitions: usize) -> Plan {
        let schema = Arc::new(Schema::new(vec![Field::new("k", DataType::Int32, true)]));
        MemorySourceConfig::try_new_exec(&vec![Vec::new(); partitions], schema, None).unwrap()
    }

    fn key() -> Arc<dyn PhysicalExpr> {
        Arc::new(Column::new("k", 0))
    }

    /// For each stage, the names of its operators and their numbers of partitions.
    fn stages(plan: Plan) -> Vec<String> {
        let config = config(Tuning { shuffle_partitions: 4, ..Tuning::default() });
        let mut planner = DefaultDistributedPlanner::new();
        let stages = planner.plan_query_stages(&JobId::new("job"), plan, config.options()).unwrap();
        let outline = |stage: &Plan| {
            let mut names = Vec::new();
            let walk = stage.apply(|node| {
                let partitions = node.output_partitioning().partition_count();
                names.push(format!("{}/{partitions}", node.name().trim_end_matches("Exec")));
                Ok(TreeNodeRecursion::Continue)
            });
            walk.map(|_| names.join(" ")).unwrap()
        };
        stages.iter().map(|stage| outline(stage.children()[0])).collect()
    }

    #[test]
    fn a_join_keeps_the_one_partition_that_a_limit_relies_on() {
        let join = HashJoinExec::try_new(
            empty_table(1),
            empty_table(1),
            vec![(key(), key())],
            None,
            &JoinType::Inner,
            None,
            PartitionMode::CollectLeft,
            NullEquality::NullEqualsNothing,
            false,
        );
        let plan: Plan = Arc::new(GlobalLimitExec::new(Arc::new(join.unwrap()), 0, Some(1)));
        assert_eq!(
            stages(plan.clone()).last().unwrap(),
            "GlobalLimit/1 HashJoin/4 UnresolvedShuffle/4 UnresolvedShuffle/4"
        );
        assert_eq!(
            stages(pin(plan).unwrap()),
            ["GlobalLimit/1 HashJoin/1 DataSource/1 DataSource/1"]
        );
    }

    #[test]
    fn sorts_stay_and_a_merge_ends_a_stage() {
        let order = LexOrdering::new([PhysicalSortExpr::new_default(key())]).unwrap();
        let sort = SortExec::new(order.clone(), empty_table(2)).with_preserve_partitioning(true);
        let merge = Arc::new(SortPreservingMergeExec::new(order, Arc::new(sort)));
        assert_eq!(
            stages(pin(Arc::new(CoalescePartitionsExec::new(merge))).unwrap()),
            [
                "Sort/2 DataSource/2",
                "SortPreservingMerge/1 CoalescePartitions/1 UnresolvedShuffle/2",
                "CoalescePartitions/1 UnresolvedShuffle/1",
            ]
        );
    }
}
