//! Lets a window be cancelled while it aggregates.
//!
//! It evaluates an accumulator for each row, which can take as long as the frame is wide.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use datafusion::arrow::array::ArrayRef;
use datafusion::arrow::datatypes::{DataType, FieldRef, SchemaRef};
use datafusion::common::ScalarValue;
use datafusion::error::Result;
use datafusion::logical_expr::function::AccumulatorArgs;
use datafusion::logical_expr::{
    Accumulator, AggregateUDF, AggregateUDFImpl, SetMonotonicity, Signature,
};
use datafusion::physical_expr::aggregate::{AggregateExprBuilder, AggregateFunctionExpr};
use datafusion::physical_expr::window::{
    PlainAggregateWindowExpr, SlidingAggregateWindowExpr, WindowExpr,
};
use datafusion::physical_plan::windows::{BoundedWindowAggExec, WindowAggExec};
use embr_sql::cancellation;

use super::Plan;

type Function = Arc<dyn WindowExpr>;

/// `plan`, with a check in each of its aggregates if it is a window.
pub(super) fn with_checks(plan: Plan) -> Result<Plan> {
    let all_checked = |functions: &[Function], input: &Plan| -> Result<Vec<Function>> {
        functions.iter().map(|function| checked(function, input.schema())).collect()
    };
    if let Some(window) = plan.downcast_ref::<WindowAggExec>() {
        let functions = all_checked(window.window_expr(), window.input())?;
        Ok(Arc::new(WindowAggExec::try_new(functions, window.input().clone(), true)?))
    } else if let Some(window) = plan.downcast_ref::<BoundedWindowAggExec>() {
        let functions = all_checked(window.window_expr(), window.input())?;
        let mode = window.input_order_mode.clone();
        Ok(Arc::new(BoundedWindowAggExec::try_new(functions, window.input().clone(), mode, true)?))
    } else {
        Ok(plan)
    }
}

/// A window's aggregate has no `FILTER` here, since a serialised plan cannot hold one.
fn checked(function: &Function, input: SchemaRef) -> Result<Function> {
    let wrap = |aggregate: &AggregateFunctionExpr| {
        let wrapper = AggregateUDF::new_from_impl(CheckedAggregate(aggregate.clone()));
        let builder = AggregateExprBuilder::new(Arc::new(wrapper), aggregate.expressions());
        builder.schema(input).alias(aggregate.name()).build().map(Arc::new)
    };
    let keys = function.partition_by();
    let order = function.order_by();
    let frame = function.get_window_frame().clone();
    let any = function.as_any();
    if let Some(growing) = any.downcast_ref::<PlainAggregateWindowExpr>() {
        let aggregate = wrap(growing.get_aggregate_expr())?;
        Ok(Arc::new(PlainAggregateWindowExpr::new(aggregate, keys, order, frame, None)))
    } else if let Some(sliding) = any.downcast_ref::<SlidingAggregateWindowExpr>() {
        let aggregate = wrap(sliding.get_aggregate_expr())?;
        Ok(Arc::new(SlidingAggregateWindowExpr::new(aggregate, keys, order, frame, None)))
    } else {
        Ok(function.clone())
    }
}

#[derive(Debug, PartialEq)]
struct CheckedAggregate(AggregateFunctionExpr);

impl Eq for CheckedAggregate {}

impl Hash for CheckedAggregate {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.name().hash(state);
    }
}

impl AggregateUDFImpl for CheckedAggregate {
    fn name(&self) -> &str {
        self.0.fun().name()
    }

    fn signature(&self) -> &Signature {
        self.0.fun().signature()
    }

    fn return_type(&self, _: &[DataType]) -> Result<DataType> {
        Ok(self.0.field().data_type().clone())
    }

    fn return_field(&self, _: &[FieldRef]) -> Result<FieldRef> {
        Ok(self.0.field())
    }

    fn is_nullable(&self) -> bool {
        self.0.is_nullable()
    }

    fn default_value(&self, data_type: &DataType) -> Result<ScalarValue> {
        self.0.default_value(data_type)
    }

    fn set_monotonicity(&self, _: &DataType) -> SetMonotonicity {
        self.0.set_monotonicity()
    }

    fn accumulator(&self, _: AccumulatorArgs<'_>) -> Result<Box<dyn Accumulator>> {
        Ok(Box::new(CheckedAccumulator(self.0.create_accumulator()?)))
    }

    fn create_sliding_accumulator(&self, _: AccumulatorArgs<'_>) -> Result<Box<dyn Accumulator>> {
        Ok(Box::new(CheckedAccumulator(self.0.create_sliding_accumulator()?)))
    }
}

#[derive(Debug)]
struct CheckedAccumulator(Box<dyn Accumulator>);

impl Accumulator for CheckedAccumulator {
    fn evaluate(&mut self) -> Result<ScalarValue> {
        cancellation::check()?;
        self.0.evaluate()
    }

    fn update_batch(&mut self, values: &[ArrayRef]) -> Result<()> {
        self.0.update_batch(values)
    }

    fn retract_batch(&mut self, values: &[ArrayRef]) -> Result<()> {
        self.0.retract_batch(values)
    }

    fn supports_retract_batch(&self) -> bool {
        self.0.supports_retract_batch()
    }

    fn size(&self) -> usize {
        self.0.size()
    }

    fn state(&mut self) -> Result<Vec<ScalarValue>> {
        self.0.state()
    }

    fn merge_batch(&mut self, states: &[ArrayRef]) -> Result<()> {
        self.0.merge_batch(states)
    }
}
