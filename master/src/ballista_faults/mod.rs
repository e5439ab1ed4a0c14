//! The faults of Ballista that embr guards against, each shown without its guard.
//!
//! These tests assert what is wrong. If one fails after an upgrade, see whether the fault is gone,
//! and then remove the test together with the guard that its comment names. The faults of
//! DataFusion are in `engine/src/plan/tests/datafusion_faults.rs`.

mod planning;
mod scheduling;
mod serialising;

use std::sync::Arc;

use datafusion::arrow::array::{Int32Array, RecordBatch};
use datafusion::arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use datafusion::datasource::memory::MemorySourceConfig;
use datafusion::physical_expr::PhysicalExpr;
use datafusion::physical_expr::expressions::Column;
use datafusion::physical_plan::ExecutionPlan;
use datafusion::prelude::SessionConfig;
use embr_engine::session::{self, Tuning};

type Plan = Arc<dyn ExecutionPlan>;

fn config() -> SessionConfig {
    session::config(Tuning { shuffle_partitions: 4, ..Tuning::default() })
}

fn schema() -> SchemaRef {
    Arc::new(Schema::new(vec![Field::new("k", DataType::Int32, true)]))
}

fn key() -> Arc<dyn PhysicalExpr> {
    Arc::new(Column::new("k", 0))
}

/// A table with these values of `k` in each of its partitions.
fn table(partitions: &[&[i32]]) -> Plan {
    let batches = |values: &&[i32]| {
        let column = Arc::new(Int32Array::from(values.to_vec()));
        vec![RecordBatch::try_new(schema(), vec![column]).unwrap()]
    };
    let partitions: Vec<_> = partitions.iter().map(batches).collect();
    MemorySourceConfig::try_new_exec(&partitions, schema(), None).unwrap()
}
