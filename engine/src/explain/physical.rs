//! Physical plans, whole or stage by stage.

use std::collections::HashMap;

use ballista_core::execution_plans::{
    ShuffleReaderExec, ShuffleWriter, ShuffleWriterExec, SortShuffleWriterExec,
    UnresolvedShuffleExec,
};
use datafusion::common::NullHandling;
use datafusion::physical_plan::aggregates::AggregateExec;
use datafusion::physical_plan::empty::EmptyExec;
use datafusion::physical_plan::filter::FilterExec;
use datafusion::physical_plan::limit::{GlobalLimitExec, LocalLimitExec};
use datafusion::physical_plan::placeholder_row::PlaceholderRowExec;
use datafusion::physical_plan::projection::ProjectionExec;
use datafusion::physical_plan::repartition::RepartitionExec;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::sorts::sort_preserving_merge::SortPreservingMergeExec;
use datafusion::physical_plan::unnest::UnnestExec;
use datafusion::physical_plan::windows::{BoundedWindowAggExec, WindowAggExec};
use datafusion::physical_plan::{ExecutionPlan, Partitioning};
use embr_proto::PlanLine;
use embr_proto::plan_line::Kind;
use embr_sql::explain::{Names, Term};

use super::joins::{Join, mark_broadcast};
use super::rows::{Rows, abridged, counted};
use super::tree::Node;
use super::{calls, own};
use crate::operators::OperatorExec;

/// These only pass their rows on.
const SILENT: [&str; 4] =
    ["BufferExec", "CoalesceBatchesExec", "CoalescePartitionsExec", "CooperativeExec"];

/// Gives the operator that a wrapper hides, and any other one as it is.
type Unwrap = for<'a> fn(&'a dyn ExecutionPlan) -> &'a dyn ExecutionPlan;

/// Describes the stages of one job.
pub struct Stages<'a> {
    names: &'a Names,
    unwrap: Unwrap,
    /// The columns that each stage so far gives, by its number.
    outputs: HashMap<usize, Vec<Term>>,
    /// How many operators of the present stage have been met.
    operators: u32,
}

impl<'a> Stages<'a> {
    /// `unwrap` gives the operator that a wrapper hides, and any other one as it is.
    pub fn new(names: &'a Names, unwrap: Unwrap) -> Self {
        Self { names, unwrap, outputs: HashMap::new(), operators: 0 }
    }

    /// The lines of a stage. The stages that it reads must have been described before.
    pub fn describe(&mut self, number: usize, stage: &dyn ExecutionPlan) -> Vec<PlanLine> {
        self.operators = 0;
        let rows = self.rows_of(stage);
        self.outputs.insert(number, rows.columns);
        rows.top.into_lines()
    }

    #[recursive::recursive]
    pub(super) fn rows_of(&mut self, operator: &dyn ExecutionPlan) -> Rows {
        let operator = (self.unwrap)(operator);
        let place = self.operators;
        self.operators += 1;
        let children = operator.children();
        let mut inputs: Vec<_> = children.iter().map(|input| self.rows_of(&***input)).collect();
        let mut rows = if let Some(own) = operator.downcast_ref::<OperatorExec>() {
            // Any further input only numbers the partitions.
            own::describe(own.operator(), inputs.swap_remove(0))
        } else if let Some(join) = Join::of(operator) {
            let right = inputs.swap_remove(1);
            let left = mark_broadcast(inputs.swap_remove(0), operator);
            join.describe([left, right], [children[0].schema(), children[1].schema()], self.names)
        } else {
            match inputs.len() {
                0 => self.leaf(operator),
                1 => self.step(operator, inputs.swap_remove(0)),
                _ => Rows::union(inputs, &operator.schema(), self.names),
            }
        };
        // An operator without a line of its own leaves that of its input on top.
        rows.top.operator.get_or_insert(place);
        // The optimiser hands a limit to any operator that can stop by itself, such as a filter.
        if let Some(fetch) = operator.fetch().filter(|_| !shows_its_limit(operator)) {
            rows = match operator.properties().output_partitioning().partition_count() {
                1 => rows.limit(0, Some(fetch)),
                _ => limit_each_partition(rows, fetch),
            };
            rows.top.operator = Some(place);
        }
        rows
    }

    fn leaf(&self, operator: &dyn ExecutionPlan) -> Rows {
        let resolved = operator.downcast_ref::<ShuffleReaderExec>().map(|it| it.stage_id);
        let waiting = operator.downcast_ref::<UnresolvedShuffleExec>().map(|it| it.stage_id);
        if let Some(stage) = resolved.or(waiting) {
            let line = Node::new(Kind::Move, "Read shuffle", "");
            let columns = self.outputs.get(&stage).cloned().unwrap_or_default();
            return Rows::leaf(Node { stage: Some(stage as u32), ..line }, columns);
        }
        let name = if operator.is::<EmptyExec>() {
            "No rows"
        } else if operator.is::<PlaceholderRowExec>() {
            "One row"
        } else {
            "Values"
        };
        Rows::constants(name, &operator.schema(), self.names)
    }

    fn step(&self, operator: &dyn ExecutionPlan, input: Rows) -> Rows {
        let bounded = operator.downcast_ref().map(BoundedWindowAggExec::window_expr);
        let windows = operator.downcast_ref().map(WindowAggExec::window_expr).or(bounded);
        if let Some(projection) = operator.downcast_ref::<ProjectionExec>() {
            let items = projection.expr().iter().map(|it| (it.expr.clone(), it.alias.clone()));
            input.project(&items.collect::<Vec<_>>(), self.names)
        } else if let Some(filter) = operator.downcast_ref::<FilterExec>() {
            let test = input.term(filter.predicate());
            input.filter(&test).keeping(filter.projection().as_deref())
        } else if let Some(aggregate) = operator.downcast_ref::<AggregateExec>() {
            calls::aggregate(aggregate, input)
        } else if let Some(functions) = windows {
            let calls = functions.iter().map(|it| calls::window(&**it, &input)).collect();
            input.window(calls)
        } else if let Some(sort) = operator.downcast_ref::<SortExec>() {
            let keys = input.sort_keys(sort.expr().iter());
            input.sort("Sort", &keys, sort.fetch())
        } else if let Some(merge) = operator.downcast_ref::<SortPreservingMergeExec>() {
            let keys = input.sort_keys(merge.expr().iter());
            input.sort("Merge", &keys, merge.fetch())
        } else if let Some(limit) = operator.downcast_ref::<GlobalLimitExec>() {
            input.limit(limit.skip(), limit.fetch())
        } else if let Some(limit) = operator.downcast_ref::<LocalLimitExec>() {
            limit_each_partition(input, limit.fetch())
        } else if let Some(unnest) = operator.downcast_ref::<UnnestExec>() {
            let index =
                unnest.list_column_indices().first().map_or(0, |it| it.index_in_input_schema);
            let naming = self.names.naming(operator.schema().field(index).name());
            input.explode(index, naming, unnest.options().null_handling != NullHandling::Drop)
        } else if let Some(partitioning) = shuffle_of(operator) {
            shuffle(input, partitioning)
        } else if SILENT.contains(&operator.name()) {
            input
        } else {
            input.then(Kind::Other, operator.name().trim_end_matches("Exec"), "")
        }
    }
}

fn shows_its_limit(operator: &dyn ExecutionPlan) -> bool {
    operator.is::<GlobalLimitExec>()
        || operator.is::<LocalLimitExec>()
        || operator.is::<SortExec>()
        || operator.is::<SortPreservingMergeExec>()
}

fn limit_each_partition(input: Rows, fetch: usize) -> Rows {
    input.then(Kind::Other, "Limit", format!("{} of each partition", counted(fetch, "row")))
}

/// How an operator that ends a stage cuts its rows, if it does so anew.
fn shuffle_of(operator: &dyn ExecutionPlan) -> Option<Option<&Partitioning>> {
    let planned = operator.downcast_ref::<RepartitionExec>().map(|it| Some(it.partitioning()));
    let plain = operator.downcast_ref::<ShuffleWriterExec>().map(|it| it as &dyn ShuffleWriter);
    let sorted =
        operator.downcast_ref::<SortShuffleWriterExec>().map(|it| it as &dyn ShuffleWriter);
    planned.or(plain.or(sorted).map(ShuffleWriter::shuffle_output_partitioning))
}

/// Ballista drops any but a hashed one, and a partitioner has a line of its own.
fn shuffle(input: Rows, partitioning: Option<&Partitioning>) -> Rows {
    let Some(Partitioning::Hash(keys, partitions)) = partitioning else { return input };
    let keys: Vec<_> = keys.iter().map(|key| input.term(key)).collect();
    if keys == [own::chosen_partition()] {
        return input;
    }
    let detail = format!("by {} into {}", abridged(&keys), counted(*partitions, "partition"));
    input.then(Kind::Move, "Shuffle", detail)
}
