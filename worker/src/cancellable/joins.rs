//! Lets a join be cancelled while it gives no rows.
//!
//! DataFusion's joins return only when they have filled a batch. All the while they evaluate their
//! condition, so that is where they look out for a cancellation.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::RecordBatch;
use datafusion::arrow::datatypes::{DataType, Schema};
use datafusion::common::JoinType;
use datafusion::error::Result;
use datafusion::logical_expr::ColumnarValue;
use datafusion::physical_expr::PhysicalExpr;
use datafusion::physical_expr::expressions::lit;
use datafusion::physical_plan::joins::utils::JoinFilter;
use datafusion::physical_plan::joins::{
    HashJoinExec, NestedLoopJoinExec, NestedLoopJoinExecBuilder, SortMergeJoinExec,
};
use embr_sql::cancellation;

use super::Plan;

/// `plan`, with a check in its condition if it is a join.
pub(super) fn with_checks(plan: Plan) -> Result<Plan> {
    if let Some(join) = plan.downcast_ref::<HashJoinExec>() {
        let condition = checked_or_added(join.filter(), *join.join_type());
        join.builder().with_filter(condition).build_exec()
    } else if let Some(join) = plan.downcast_ref::<NestedLoopJoinExec>() {
        let condition = checked_or_added(join.filter(), *join.join_type());
        Ok(Arc::new(NestedLoopJoinExecBuilder::from(join).with_filter(condition).build()?))
    } else if let Some(join) = plan.downcast_ref::<SortMergeJoinExec>() {
        Ok(Arc::new(SortMergeJoinExec::try_new(
            join.left().clone(),
            join.right().clone(),
            join.on().to_vec(),
            join.filter().as_ref().map(checked),
            join.join_type(),
            join.sort_options().to_vec(),
            join.null_equality(),
        )?))
    } else {
        Ok(plan)
    }
}

/// Even without a condition, a semi, anti or mark join visits pairs that it does not give.
fn checked_or_added(condition: Option<&JoinFilter>, join_type: JoinType) -> Option<JoinFilter> {
    use JoinType::{Full, Inner, Left, Right};
    match condition {
        Some(condition) => Some(checked(condition)),
        None if matches!(join_type, Inner | Left | Right | Full) => None,
        None => Some(checked(&JoinFilter::new(lit(true), Vec::new(), Arc::new(Schema::empty())))),
    }
}

fn checked(condition: &JoinFilter) -> JoinFilter {
    let expression = Arc::new(Checked(condition.expression().clone()));
    JoinFilter::new(expression, condition.column_indices().to_vec(), condition.schema().clone())
}

/// A condition that fails once its job is cancelled.
#[derive(Debug, Eq)]
struct Checked(Arc<dyn PhysicalExpr>);

// Neither can be derived over a trait object in an `Arc`.
impl PartialEq for Checked {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq(&other.0)
    }
}

impl std::hash::Hash for Checked {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl fmt::Display for Checked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl PhysicalExpr for Checked {
    fn data_type(&self, schema: &Schema) -> Result<DataType> {
        self.0.data_type(schema)
    }

    fn nullable(&self, schema: &Schema) -> Result<bool> {
        self.0.nullable(schema)
    }

    fn evaluate(&self, pairs: &RecordBatch) -> Result<ColumnarValue> {
        cancellation::check()?;
        self.0.evaluate(pairs)
    }

    fn children(&self) -> Vec<&Arc<dyn PhysicalExpr>> {
        vec![&self.0]
    }

    fn with_new_children(
        self: Arc<Self>,
        mut children: Vec<Arc<dyn PhysicalExpr>>,
    ) -> Result<Arc<dyn PhysicalExpr>> {
        Ok(Arc::new(Self(children.swap_remove(0))))
    }

    fn fmt_sql(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt_sql(f)
    }
}
