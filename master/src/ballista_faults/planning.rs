//! What Ballista does to a plan while it cuts it into stages and tasks.

use ballista_core::JobId;
use ballista_scheduler::planner::{DefaultDistributedPlanner, DistributedPlanner};
use ballista_scheduler::state::task_builder::restrict_plan_to_partitions;
use datafusion::arrow::util::pretty::pretty_format_batches;
use datafusion::common::{JoinType, NullEquality};
use datafusion::datasource::MemTable;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::functions_aggregate::count::count_udaf;
use datafusion::logical_expr::Operator;
use datafusion::physical_expr::aggregate::AggregateExprBuilder;
use datafusion::physical_expr::expressions::BinaryExpr;
use datafusion::physical_expr::{LexOrdering, PhysicalSortExpr};
use datafusion::physical_plan::aggregates::{AggregateExec, AggregateMode, PhysicalGroupBy};
use datafusion::physical_plan::joins::utils::JoinFilter;
use datafusion::physical_plan::joins::{HashJoinExec, NestedLoopJoinExec, PartitionMode};
use datafusion::physical_plan::repartition::RepartitionExec;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::streaming::{PartitionStream, StreamingTableExec};
use datafusion::physical_plan::{
    EmptyRecordBatchStream, ExecutionPlanProperties, Partitioning, collect,
};
use datafusion::prelude::SessionContext;
use embr_engine::plan::check_stage;

use super::*;
use crate::pinned::pin;

/// What the tasks of the last stage run, without the writer of their output.
fn last_stage(plan: Plan) -> Plan {
    let mut planner = DefaultDistributedPlanner::new();
    let stages = planner.plan_query_stages(&JobId::new("job"), plan, config().options()).unwrap();
    stages.last().unwrap().children()[0].clone()
}

fn partitions(plan: &Plan) -> usize {
    plan.output_partitioning().partition_count()
}

/// A join that shares its build side. Ballista takes an empty one to be of unknown size.
fn broadcast_join(probe: Plan) -> Plan {
    let join = HashJoinExec::try_new(
        MemorySourceConfig::try_new_exec(&[Vec::new()], schema(), None).unwrap(),
        probe,
        vec![(key(), key())],
        None,
        &JoinType::Inner,
        None,
        PartitionMode::CollectLeft,
        NullEquality::NullEqualsNothing,
        false,
    );
    Arc::new(join.unwrap())
}

/// The guard is `pinned.rs`.
#[test]
fn optimising_again_loses_a_sort() {
    let order = LexOrdering::new([PhysicalSortExpr::new_default(key())]).unwrap();
    let plan = broadcast_join(Arc::new(SortExec::new(order, table(&[&[2, 1]]))));
    assert!(plan.output_ordering().is_some());

    assert!(last_stage(plan.clone()).output_ordering().is_none());
    assert!(last_stage(pin(plan).unwrap()).output_ordering().is_some());
}

/// The guard is `pinned.rs`.
#[test]
fn optimising_again_gives_totals_once_for_each_partition() {
    let join = broadcast_join(table(&[&[1, 2]]));
    let schema = join.schema();
    let count = AggregateExprBuilder::new(count_udaf(), vec![key()]).schema(schema.clone());
    let totals = AggregateExec::try_new(
        AggregateMode::Single,
        PhysicalGroupBy::default(),
        vec![Arc::new(count.alias("n").build().unwrap())],
        vec![None],
        join,
        schema,
    );
    let plan: Plan = Arc::new(totals.unwrap());
    assert_eq!(partitions(&plan), 1);

    assert_eq!(partitions(&last_stage(plan.clone())), 4);
    assert_eq!(partitions(&last_stage(pin(plan).unwrap())), 1);
}

/// The guard is `make_distributable` in `engine/src/plan/joins.rs`. Ballista mends a hash join of this
/// kind itself, but only by the optimisation that `pinned.rs` has to prevent.
#[tokio::test]
async fn each_task_of_a_join_emits_the_build_rows_that_only_it_has_not_matched() {
    let pair = Schema::new(vec![schema().field(0).clone(); 2]);
    let is_equal = BinaryExpr::new(key(), Operator::Eq, Arc::new(Column::new("k", 1)));
    let columns = JoinFilter::build_column_indices(vec![0], vec![0]);
    let filter = JoinFilter::new(Arc::new(is_equal), columns, Arc::new(pair));
    // Each build row has a match, so the right answer has no rows.
    let build = table(&[&[1, 2]]);
    let probe = table(&[&[1], &[2]]);
    let join = NestedLoopJoinExec::try_new(build, probe, Some(filter), &JoinType::LeftAnti, None);
    let stage = last_stage(Arc::new(join.unwrap()));

    let mut rows = Vec::new();
    for partition in 0..partitions(&stage) {
        let task = restrict_plan_to_partitions(stage.clone(), &[partition]).unwrap();
        rows.extend(collect(task, Arc::default()).await.unwrap());
    }
    let rows = pretty_format_batches(&rows).unwrap().to_string();
    assert_eq!(rows, "+---+\n| k |\n+---+\n| 2 |\n| 1 |\n+---+");
}

/// The guards are `make_repartitions_exact` and the operator `Partitioner` in the engine.
#[test]
fn a_shuffle_that_is_not_by_hash_is_dropped() {
    let spread = RepartitionExec::try_new(table(&[&[1, 2, 3]]), Partitioning::RoundRobinBatch(3));
    assert_eq!(partitions(&last_stage(Arc::new(spread.unwrap()))), 1);
}

/// The guard is `complete` in `engine/src/plan/stages.rs`.
#[tokio::test]
async fn a_stage_forgets_the_constant_for_which_a_sort_key_was_left_out() {
    let context = SessionContext::new_with_config(config());
    let two_partitions = MemTable::try_new(schema(), vec![Vec::new(); 2]).unwrap();
    context.register_table("t", Arc::new(two_partitions)).unwrap();
    let query = "SELECT row_number() OVER (ORDER BY k) FROM t WHERE k = 1";
    let plan = context.sql(query).await.unwrap().create_physical_plan().await.unwrap();
    check_stage(&plan).unwrap();

    let message = check_stage(&last_stage(plan)).unwrap_err().to_string();
    assert!(message.contains("WindowAggExec would get its input out of order"), "{message}");
}

/// The guard is the limit that `rebuild` in `engine/src/plan/stages.rs` puts above such a table.
#[test]
fn a_task_loses_the_limit_of_a_table_in_memory() {
    let limited = table(&[&[1, 2, 3]]).with_fetch(Some(1)).unwrap();
    assert_eq!(limited.fetch(), Some(1));
    assert_eq!(restrict_plan_to_partitions(limited, &[0]).unwrap().fetch(), None);
}

#[derive(Debug)]
struct NoRows(SchemaRef);

impl PartitionStream for NoRows {
    fn schema(&self) -> &SchemaRef {
        &self.0
    }

    fn execute(&self, _: Arc<TaskContext>) -> SendableRecordBatchStream {
        Box::pin(EmptyRecordBatchStream::new(self.0.clone()))
    }
}

/// The guard is `labels` in `engine/src/operators/mod.rs`, which keeps our operators from being leaves.
#[test]
fn a_task_gets_all_partitions_of_a_leaf_that_ballista_does_not_know() {
    let slice = |leaf: Plan| partitions(&restrict_plan_to_partitions(leaf, &[1]).unwrap());
    assert_eq!(slice(table(&[&[1], &[2]])), 1);

    let partition: Arc<dyn PartitionStream> = Arc::new(NoRows(schema()));
    let unknown = StreamingTableExec::try_new(schema(), vec![partition; 2], None, [], false, None);
    assert_eq!(slice(Arc::new(unknown.unwrap())), 2);
}
