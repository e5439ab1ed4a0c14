//! The plan rules on printed plans, with a file for each file of rules.
//!
//! Queries are in DataFusion's own SQL over tables in memory, so that a plan shows plain column names
//! and nothing of the resolver.

mod columns;
mod datafusion_faults;
mod exchange;
mod guards;
mod joins;
mod logical;
mod sealed;
mod sorts;
mod source;
mod stages;
mod step;

use std::sync::Arc;

use datafusion::arrow::array::{Int64Array, RecordBatch};
use datafusion::arrow::datatypes::{DataType, Field, Schema};
use datafusion::arrow::util::display::{ArrayFormatter, FormatOptions};
use datafusion::datasource::MemTable;
use datafusion::logical_expr::LogicalPlan;
use datafusion::physical_plan::{ExecutionPlanProperties, collect_partitioned, displayable};
use datafusion::prelude::{SessionConfig, SessionContext};

use super::{Planner, check_stage};
use crate::operators::{AnyOperator, OperatorExec, Plan};
use crate::session::{self, Tuning};

fn tuning() -> Tuning {
    Tuning { slots: 2, shuffle_partitions: 2, ..Tuning::default() }
}

fn config() -> SessionConfig {
    session::config(tuning())
}

/// A table with the columns `k` and `v`, from the rows of each partition. 0 stands for null.
fn table(partitions: &[&[[i64; 2]]]) -> Arc<MemTable> {
    let fields = ["k", "v"].map(|name| Field::new(name, DataType::Int64, true));
    let schema = Arc::new(Schema::new(fields.to_vec()));
    let batches = |rows: &&[[i64; 2]]| {
        let column = |index: usize| {
            let values = rows.iter().map(|row| Some(row[index]).filter(|&value| value != 0));
            Arc::new(Int64Array::from_iter(values)) as _
        };
        vec![RecordBatch::try_new(schema.clone(), vec![column(0), column(1)]).unwrap()]
    };
    let partitions = partitions.iter().map(batches).collect();
    Arc::new(MemTable::try_new(schema, partitions).unwrap())
}

/// DataFusion with none of our rules, and with the tables that the tests read.
fn context(config: SessionConfig) -> SessionContext {
    let context = SessionContext::new_with_config(config);
    let tables = [
        ("small", table(&[&[[1, 10], [2, 0]]])),
        ("large", table(&[&[[3, 5], [1, 30], [2, 0]], &[[1, 4], [3, 20], [2, 6]]])),
    ];
    for (name, table) in tables {
        context.register_table(name, table).unwrap();
    }
    context
}

/// The plan of a query, before any rule.
async fn logical(query: &str) -> LogicalPlan {
    context(config()).state().create_logical_plan(query).await.unwrap()
}

/// The plan that a driver would submit.
async fn plan_with(plan: LogicalPlan, tuning: Tuning) -> Plan {
    let planner = Planner::default();
    let plan = planner.physical(&planner.optimize(plan).unwrap(), tuning).await.unwrap();
    check_stage(&plan).unwrap();
    plan
}

async fn planned(query: &str) -> Plan {
    plan_with(logical(query).await, tuning()).await
}

/// The rows of each partition, with commas between rows.
async fn partitions(plan: &Plan) -> Vec<String> {
    let options = FormatOptions::new().with_null("null");
    let row = |batch: &RecordBatch, row: usize| {
        let cells = batch.columns().iter().map(|column| {
            ArrayFormatter::try_new(column, &options).unwrap().value(row).to_string()
        });
        cells.collect::<Vec<_>>().join(" ")
    };
    let text = |batches: &Vec<RecordBatch>| {
        let rows = batches.iter().flat_map(|batch| (0..batch.num_rows()).map(|i| row(batch, i)));
        rows.collect::<Vec<_>>().join(", ")
    };
    let context = session::state(config()).task_ctx();
    collect_partitioned(plan.clone(), context).await.unwrap().iter().map(text).collect()
}

/// The rows of all partitions, sorted as text.
async fn rows(plan: &Plan) -> Vec<String> {
    let partitions = partitions(plan).await;
    let mut rows: Vec<_> =
        partitions.iter().flat_map(|rows| rows.split_terminator(", ")).map(String::from).collect();
    rows.sort();
    rows
}

/// One operator. Ours do not print themselves here, since what they show to users says less.
fn line(plan: &Plan) -> String {
    let Some(ours) = plan.downcast_ref::<OperatorExec>() else {
        return match plan.name() {
            "DataSourceExec" => {
                format!(
                    "DataSourceExec: partitions={}",
                    plan.output_partitioning().partition_count()
                )
            }
            // The names of their columns would fill several lines.
            name @ ("BoundedWindowAggExec" | "WindowAggExec") => name.into(),
            _ => displayable(plan.as_ref()).one_line().to_string().trim_end().into(),
        };
    };
    match (ours.operator(), plan.output_ordering()) {
        (AnyOperator::Gather(_), Some(order)) => format!("Gather: merge=[{order}]"),
        (AnyOperator::Gather(_), None) => "Gather".into(),
        (AnyOperator::Sort(sort), Some(order)) => match sort.fetch {
            Some(fetch) => format!("Sort: [{order}], fetch={fetch}"),
            None => format!("Sort: [{order}]"),
        },
        (AnyOperator::Number(number), _) => format!("Number: {:?}", number.columns),
        (AnyOperator::Partitioner(partitioner), _) => {
            format!("Partitioner: {:?} into {}", partitioner.route, partitioner.partitions)
        }
        (AnyOperator::Apply(_), _) => "Apply".into(),
        (other, _) => format!("{other:?}"),
    }
}

/// A plan that prints as an indented tree.
trait Printed {
    fn printed(&self) -> String;
}

impl Printed for LogicalPlan {
    fn printed(&self) -> String {
        self.display_indent().to_string()
    }
}

impl Printed for Plan {
    fn printed(&self) -> String {
        let mut text = line(self);
        for input in self.children() {
            text += &format!("\n{}", input.printed()).replace('\n', "\n  ");
        }
        text
    }
}

/// `expected` starts with a line break, and may be indented as a whole.
#[track_caller]
fn assert_plan(plan: &impl Printed, expected: &str) {
    let margin = &expected[..expected.len() - expected.trim_start().len()];
    let found = plan.printed();
    assert!(found == expected.replace(margin, "\n").trim(), "the plan is:\n{found}");
}
