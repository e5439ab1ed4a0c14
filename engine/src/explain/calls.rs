//! The calls of physical aggregates and windows.

use datafusion::physical_expr::aggregate::AggregateFunctionExpr;
use datafusion::physical_expr::window::{
    PlainAggregateWindowExpr, SlidingAggregateWindowExpr, StandardWindowExpr, WindowExpr,
};
use datafusion::physical_plan::aggregates::{
    AggregateExec, AggregateInputMode, AggregateOutputMode,
};
use datafusion::physical_plan::windows::WindowUDFExpr;
use embr_sql::explain::{Term, Window};

use super::rows::{Expr, Rows};

fn terms(input: &Rows, exprs: &[Expr]) -> Vec<Term> {
    exprs.iter().map(|expr| input.term(expr)).collect()
}

fn call(
    function: &AggregateFunctionExpr,
    input: &Rows,
    filter: Option<Term>,
    window: Option<Window<'_>>,
) -> Term {
    let args = terms(input, &function.expressions());
    let name = function.fun().name();
    Term::aggregate(name, args, function.is_distinct(), function.ignore_nulls(), filter, window)
}

/// A partial aggregate gives several columns for some calls. Each has the term of its call, which
/// is how the final aggregate learns of it, even in another stage.
pub(super) fn aggregate(operator: &AggregateExec, input: Rows) -> Rows {
    let keys = terms(&input, &operator.group_expr().input_exprs());
    let reads_states = operator.mode().input_mode() == AggregateInputMode::Partial;
    let gives_states = operator.mode().output_mode() == AggregateOutputMode::Partial;
    let mut calls = Vec::new();
    let mut position = keys.len();
    for (function, filter) in operator.aggr_expr().iter().zip(operator.filter_expr()) {
        let states = function.state_fields().map_or(1, |fields| fields.len());
        let term = match reads_states {
            true => input.column(position),
            false => call(function, &input, filter.as_ref().map(|test| input.term(test)), None),
        };
        position += states;
        calls.extend(std::iter::repeat_n(term, if gives_states { states } else { 1 }));
    }
    input.aggregate(if gives_states { "Partial aggregate" } else { "Aggregate" }, keys, calls)
}

pub(super) fn window(function: &dyn WindowExpr, input: &Rows) -> Term {
    let window = Some(Window {
        partition_by: terms(input, function.partition_by()),
        order_by: input.sort_keys(function.order_by()),
        frame: function.get_window_frame(),
    });
    let any = function.as_any();
    let plain = any.downcast_ref().map(PlainAggregateWindowExpr::get_aggregate_expr);
    let sliding = any.downcast_ref().map(SlidingAggregateWindowExpr::get_aggregate_expr);
    if let Some(aggregate) = plain.or(sliding) {
        return call(aggregate, input, None, window);
    }
    let standard = any.downcast_ref().map(StandardWindowExpr::get_standard_func_expr);
    let (name, args) = match standard.and_then(|f| f.as_any().downcast_ref::<WindowUDFExpr>()) {
        Some(own) => (own.fun().name(), terms(input, own.args())),
        None => ("function", terms(input, &function.expressions())),
    };
    Term::aggregate(name, args, false, false, None, window)
}
