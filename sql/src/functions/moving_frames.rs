//! Aggregates over window frames that rows leave.
//!
//! DataFusion subtracts such rows, so one large or infinite double would spoil all later results.
//! These only ever add.

use std::ops::Range;
use std::sync::Arc;

use datafusion::arrow::array::ArrayRef;
use datafusion::arrow::datatypes::{Field, FieldRef, Schema};
use datafusion::common::ScalarValue;
use datafusion::error::Result;
use datafusion::logical_expr::function::{PartitionEvaluatorArgs, WindowUDFFieldArgs};
use datafusion::logical_expr::{
    Accumulator, AggregateUDF, PartitionEvaluator, Signature, Volatility, WindowUDF, WindowUDFImpl,
};
use datafusion::physical_expr::aggregate::{AggregateExprBuilder, AggregateFunctionExpr};
use datafusion::physical_expr::expressions::Column;

/// How a frame changes from each row to the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Motion {
    /// It starts at the first row.
    Grows,
    /// Both of its ends move.
    Slides,
    /// It ends at the last row.
    Shrinks,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct MovingAggregate {
    name: String,
    inner: Arc<AggregateUDF>,
    motion: Motion,
    signature: Signature,
}

pub(super) fn over_moving_frame(inner: Arc<AggregateUDF>, motion: Motion) -> Arc<WindowUDF> {
    let name = format!("{motion:?}_{}", inner.name());
    let signature = Signature::variadic_any(Volatility::Immutable);
    Arc::new(WindowUDF::new_from_impl(MovingAggregate { name, inner, motion, signature }))
}

pub(super) fn by_name(name: &str) -> Option<Arc<WindowUDF>> {
    let all = datafusion::functions_aggregate::all_default_aggregate_functions().into_iter();
    all.flat_map(|inner| {
        [Motion::Slides, Motion::Shrinks].map(|how| over_moving_frame(inner.clone(), how))
    })
    .find(|function| function.name() == name)
}

impl WindowUDFImpl for MovingAggregate {
    fn name(&self) -> &str {
        &self.name
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn field(&self, args: WindowUDFFieldArgs<'_>) -> Result<FieldRef> {
        let result = self.inner.return_field(args.input_fields())?;
        Ok(Arc::new(Field::new(args.name(), result.data_type().clone(), true)))
    }

    fn partition_evaluator(
        &self,
        args: PartitionEvaluatorArgs<'_>,
    ) -> Result<Box<dyn PartitionEvaluator>> {
        let fields = args.input_fields();
        let columns = (0..fields.len()).map(|index| Arc::new(Column::new("", index)) as _);
        let aggregate = AggregateExprBuilder::new(self.inner.clone(), columns.collect())
            .schema(Arc::new(Schema::new(fields.to_vec())))
            .alias(&self.name)
            .build()?;
        Ok(Box::new(Evaluator { aggregate, motion: self.motion, from_end: Vec::new() }))
    }
}

#[derive(Debug)]
struct Evaluator {
    aggregate: AggregateFunctionExpr,
    motion: Motion,
    /// For a shrinking frame, the results for the last 0, 1, 2, ... rows.
    from_end: Vec<ScalarValue>,
}

impl Evaluator {
    fn add(
        &self,
        total: &mut dyn Accumulator,
        values: &[ArrayRef],
        rows: Range<usize>,
    ) -> Result<ScalarValue> {
        crate::cancellation::check()?;
        let arguments = &values[..self.aggregate.expressions().len()];
        let slices: Vec<_> =
            arguments.iter().map(|all| all.slice(rows.start, rows.len())).collect();
        total.update_batch(&slices).and_then(|()| total.evaluate())
    }
}

impl PartitionEvaluator for Evaluator {
    fn uses_window_frame(&self) -> bool {
        true
    }

    fn supports_bounded_execution(&self) -> bool {
        self.motion == Motion::Slides
    }

    fn evaluate(&mut self, values: &[ArrayRef], rows: &Range<usize>) -> Result<ScalarValue> {
        if self.motion == Motion::Slides {
            return self.add(&mut *self.aggregate.create_accumulator()?, values, rows.clone());
        }
        if self.from_end.is_empty() {
            let mut total = self.aggregate.create_accumulator()?;
            let steps = std::iter::once(0..0).chain((0..rows.end).rev().map(|row| row..row + 1));
            self.from_end =
                steps.map(|step| self.add(&mut *total, values, step)).collect::<Result<_>>()?;
        }
        Ok(self.from_end[rows.len()].clone())
    }
}
