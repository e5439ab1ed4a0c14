//! Puts checks for cancellation inside those of DataFusion's operators that can spend minutes on
//! one batch.

mod joins;
mod windows;

use std::sync::Arc;

use datafusion::error::Result;
use datafusion::physical_plan::ExecutionPlan;

type Plan = Arc<dyn ExecutionPlan>;

/// `operator`, with checks if it needs them.
pub(crate) fn with_checks(operator: Plan) -> Result<Plan> {
    windows::with_checks(joins::with_checks(operator)?)
}
