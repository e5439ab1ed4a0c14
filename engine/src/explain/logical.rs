//! Logical plans, for an extended `explain()`. Their expressions are compiled first, so that they
//! read just as those of the physical plan.

use std::sync::Arc;

use datafusion::arrow::compute::SortOptions;
use datafusion::common::{DFSchema, JoinSide, NullHandling};
use datafusion::logical_expr::execution_props::ExecutionProps;
use datafusion::logical_expr::expr::NullTreatment;
use datafusion::logical_expr::{self as df, FetchType, LogicalPlan, SkipType, SortExpr};
use datafusion::physical_expr::create_physical_expr;
use datafusion::physical_expr::expressions::NoOp;
use embr_proto::plan_line::Kind;
use embr_sql::explain::{Names, Term, Window, listed};
use embr_sql::{PartitionColumns, SortWithinPartitions};

use super::joins::Join;
use super::own;
use super::rows::{Expr, Rows, counted};
use crate::plan::{Step, StepNode, scanned};

fn compile(expr: &df::Expr, schema: &DFSchema) -> Expr {
    create_physical_expr(expr, schema, &ExecutionProps::new(), &Default::default())
        .unwrap_or_else(|_| Arc::new(NoOp::new()))
}

#[recursive::recursive]
pub(super) fn describe(plan: &LogicalPlan, names: &Names) -> Rows {
    let schema = plan.schema().as_arrow();
    let mut inputs: Vec<_> = plan.inputs().into_iter().map(|it| describe(it, names)).collect();
    match (plan, &plan.inputs()[..]) {
        (LogicalPlan::TableScan(scan), _) => match scanned(scan) {
            Some((label, origin, wanted)) => own::scan(&label, &origin, &wanted),
            None => Rows::constants("Scan", schema, names),
        },
        (LogicalPlan::EmptyRelation(empty), _) => Rows::constants(
            if empty.produce_one_row { "One row" } else { "No rows" },
            schema,
            names,
        ),
        (LogicalPlan::Join(pair), _) => {
            let right = inputs.swap_remove(1);
            join(pair, [inputs.swap_remove(0), right], names)
        }
        (_, []) => Rows::constants("Values", schema, names),
        (_, [below]) => {
            Input { rows: inputs.swap_remove(0), schema: below.schema() }.step(plan, names)
        }
        _ => Rows::union(inputs, schema, names),
    }
}

fn join(pair: &df::Join, sides: [Rows; 2], names: &Names) -> Rows {
    let left = pair.left.schema();
    let right = pair.right.schema();
    let keys: Vec<_> = pair.on.iter().map(|(a, b)| (compile(a, left), compile(b, right))).collect();
    let of_left = (0..left.fields().len()).map(|index| (JoinSide::Left, index));
    let of_right = (0..right.fields().len()).map(|index| (JoinSide::Right, index));
    let test = pair.filter.as_ref().zip(left.join(right).ok());
    let join = Join {
        name: "Join",
        join_type: pair.join_type,
        keys: &keys,
        null_equality: pair.null_equality,
        condition: test
            .map(|(test, both)| (compile(test, &both), of_left.chain(of_right).collect())),
        projection: None,
        is_turned: false,
    };
    join.describe(sides, [left.inner().clone(), right.inner().clone()], names)
}

/// The one input of a node.
struct Input<'a> {
    rows: Rows,
    schema: &'a DFSchema,
}

impl Input<'_> {
    fn step(self, plan: &LogicalPlan, names: &Names) -> Rows {
        match plan {
            LogicalPlan::Projection(projection) => {
                let exprs = projection.expr.iter().map(|expr| compile(expr, self.schema));
                let fields = plan.schema().fields().iter().map(|field| field.name().clone());
                let items: Vec<_> = exprs.zip(fields).collect();
                self.rows.project(&items, names)
            }
            LogicalPlan::Filter(filter) => {
                let test = self.term(&filter.predicate);
                self.rows.filter(&test)
            }
            LogicalPlan::Aggregate(aggregate) => {
                let keys = self.terms(&aggregate.group_expr);
                let calls = self.terms(&aggregate.aggr_expr);
                self.rows.aggregate("Aggregate", keys, calls)
            }
            LogicalPlan::Window(window) => {
                let calls = self.terms(&window.window_expr);
                self.rows.window(calls)
            }
            LogicalPlan::Sort(sort) => {
                let keys = self.sort_keys(&sort.expr);
                self.rows.sort("Sort", &keys, sort.fetch)
            }
            LogicalPlan::Limit(limit) => match (limit.get_skip_type(), limit.get_fetch_type()) {
                (Ok(SkipType::Literal(skip)), Ok(FetchType::Literal(fetch))) => {
                    self.rows.limit(skip, fetch)
                }
                _ => self.rows.then(Kind::Other, "Limit", ""),
            },
            LogicalPlan::Unnest(unnest) => {
                let index = unnest.list_type_columns.first().map_or(0, |(index, _)| *index);
                let naming = names.naming(self.schema.field(index).name());
                self.rows.explode(index, naming, unnest.options.null_handling != NullHandling::Drop)
            }
            LogicalPlan::Repartition(repartition) => match &repartition.partitioning_scheme {
                &df::Partitioning::RoundRobinBatch(count) => self.repartition(&[], Some(count)),
                df::Partitioning::Hash(keys, count) => self.repartition(keys, Some(*count)),
                _ => self.repartition(&plan.expressions(), None),
            },
            LogicalPlan::Distinct(_) => self.rows.then(Kind::Other, "Distinct", ""),
            LogicalPlan::Extension(extension) => self.extension(extension.node.as_any()),
            _ => self.rows,
        }
    }

    fn extension(mut self, node: &dyn std::any::Any) -> Rows {
        if let Some(added) = node.downcast_ref::<PartitionColumns>() {
            let columns = added.columns().iter().map(|(_, kind)| own::partition_column(*kind));
            self.rows.columns.extend(columns);
        } else if let Some(sort) = node.downcast_ref::<SortWithinPartitions>() {
            let keys = self.sort_keys(sort.keys());
            return self.rows.sort("Sort each partition", &keys, None);
        }
        let Some(node) = node.downcast_ref::<StepNode>() else { return self.rows };
        match &*node.step {
            &Step::Repartition(count) => self.repartition(&node.keys, count),
            &Step::Assign(count) => self.repartition(&node.keys, Some(count)),
            &Step::Coalesce(most) => {
                let detail = format!("into at most {}", counted(most, "partition"));
                self.rows.then(Kind::Other, "Coalesce", detail)
            }
            Step::Apply(apply) => own::apply(apply, self.rows),
            Step::Pipe(pipe) => own::pipe(pipe, self.rows),
            Step::CallOpenCpu(call) => own::call_open_cpu(call, self.rows),
            Step::MarkCache(mark) => own::cache_mark(mark, self.rows),
            // No frame that a user holds ends in a write.
            Step::KeepOrder
            | Step::Store(_)
            | Step::WriteFiles(_)
            | Step::InsertRows(_)
            | Step::WriteCassandra(_) => self.rows,
        }
    }

    fn repartition(self, keys: &[df::Expr], count: Option<usize>) -> Rows {
        let mut detail = match keys {
            [] => "evenly".into(),
            _ => format!("by {}", listed(self.terms(keys))),
        };
        detail.extend(count.map(|count| format!(" into {}", counted(count, "partition"))));
        self.rows.then(Kind::Other, "Repartition", detail)
    }

    fn terms(&self, exprs: &[df::Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    fn sort_keys(&self, keys: &[SortExpr]) -> Vec<String> {
        let options = |key: &SortExpr| SortOptions::new(!key.asc, key.nulls_first);
        keys.iter().map(|key| self.term(&key.expr).sorted(options(key))).collect()
    }

    fn term(&self, expr: &df::Expr) -> Term {
        let skips = |nulls| nulls == Some(NullTreatment::IgnoreNulls);
        match expr {
            df::Expr::Alias(alias) => self.term(&alias.expr),
            df::Expr::AggregateFunction(call) => Term::aggregate(
                call.func.name(),
                self.terms(&call.params.args),
                call.params.distinct,
                skips(call.params.null_treatment),
                call.params.filter.as_ref().map(|test| self.term(test)),
                None,
            ),
            df::Expr::WindowFunction(call) => Term::aggregate(
                call.fun.name(),
                self.terms(&call.params.args),
                call.params.distinct,
                skips(call.params.null_treatment),
                None,
                Some(Window {
                    partition_by: self.terms(&call.params.partition_by),
                    order_by: self.sort_keys(&call.params.order_by),
                    frame: &call.params.window_frame,
                }),
            ),
            _ => self.rows.term(&compile(expr, self.schema)),
        }
    }
}
