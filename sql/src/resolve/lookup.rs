//! Subqueries for which the outer rows need to be computed only once: those without a table, and
//! those in which only filters read the outer row. The tests of such filters move up into the
//! condition of a join.

use std::sync::Arc;

use datafusion::logical_expr::utils::{conjunction, split_conjunction};
use datafusion::logical_expr::{
    self as df, BinaryExpr, Expr, JoinType, LogicalPlan, Operator, binary_expr, lit,
};
use itertools::Itertools;

use super::aggregate::name_all;
use super::correlated::{columns_read_from, decorrelate, results_for_no_rows};
use super::outer::{bind, outer_columns, outer_columns_in};
use super::rows::{append, columns_in, fields_of, join, project};
use crate::Result;

/// A plan without the tests that read the outer row, and with the columns that those need.
struct Lifted {
    plan: Arc<LogicalPlan>,
    tests: Vec<Expr>,
}

fn reads(expr: &Expr, outer: &[Expr]) -> bool {
    outer_columns_in(expr).iter().any(|column| outer.contains(column))
}

/// `None` if anything but a filter reads the `outer` columns, or a test cannot move to the top.
#[recursive::recursive]
fn lift(plan: &Arc<LogicalPlan>, outer: &[Expr]) -> Result<Option<Lifted>> {
    if !outer_columns(plan).iter().any(|column| outer.contains(column)) {
        return Ok(Some(Lifted { plan: plan.clone(), tests: Vec::new() }));
    }
    match &**plan {
        LogicalPlan::Filter(filter) => {
            let Some(mut lifted) = lift(&filter.input, outer)? else { return Ok(None) };
            let tests = split_conjunction(&filter.predicate).into_iter().cloned();
            let (moved, kept): (Vec<_>, Vec<_>) = tests.partition(|test| reads(test, outer));
            lifted.tests.extend(moved);
            if let Some(test) = conjunction(kept) {
                lifted.plan = LogicalPlan::Filter(df::Filter::try_new(test, lifted.plan)?).into();
            }
            Ok(Some(lifted))
        }
        LogicalPlan::Projection(projection)
            if !projection.expr.iter().any(|expr| reads(expr, outer)) =>
        {
            let Some(lifted) = lift(&projection.input, outer)? else { return Ok(None) };
            let own = fields_of(plan);
            let needed = lifted.tests.iter().flat_map(columns_in).unique();
            let carried = needed.filter(|column| !own.contains(column));
            let exprs = projection.expr.iter().cloned().chain(carried).collect();
            Ok(Some(Lifted { plan: project(lifted.plan, exprs)?, tests: lifted.tests }))
        }
        _ => Ok(None),
    }
}

/// `inner` for all rows of `outer` at once, and the test that pairs the rows of the two.
pub(super) fn pairing(
    outer: &Arc<LogicalPlan>,
    inner: &Arc<LogicalPlan>,
) -> Result<(Arc<LogicalPlan>, Expr)> {
    let columns = columns_read_from(outer, inner);
    let Some(Lifted { plan, tests }) = lift(inner, &columns)? else {
        return decorrelate(outer, inner);
    };
    let test = conjunction(tests).unwrap_or(lit(true));
    Ok((plan, bind(&test, &columns, &columns)?))
}

/// `outer` with the columns of `inner`, if that reads no table and so can go on from each outer row.
#[recursive::recursive]
pub(super) fn inlined(
    outer: &Arc<LogicalPlan>,
    inner: &LogicalPlan,
) -> Result<Option<Arc<LogicalPlan>>> {
    let below = match inner {
        LogicalPlan::EmptyRelation(empty) if empty.produce_one_row => {
            return Ok(Some(outer.clone()));
        }
        LogicalPlan::Projection(df::Projection { input, .. })
        | LogicalPlan::Filter(df::Filter { input, .. })
        | LogicalPlan::Unnest(df::Unnest { input, .. }) => input,
        _ => return Ok(None),
    };
    let Some(input) = inlined(outer, below)? else { return Ok(None) };
    let kept = fields_of(outer);
    let builder = df::LogicalPlanBuilder::from(input.clone());
    Ok(Some(match inner {
        LogicalPlan::Filter(filter) => {
            builder.filter(bind(&filter.predicate, &kept, &kept)?)?.build()?.into()
        }
        LogicalPlan::Unnest(unnest) => builder
            .unnest_columns_with_options(unnest.exec_columns.clone(), unnest.options.clone())?
            .build()?
            .into(),
        projection => {
            let exprs = projection.expressions();
            let bound: Vec<_> = exprs.iter().map(|expr| bind(expr, &kept, &kept)).try_collect()?;
            project(input, [kept, bound].concat())?
        }
    }))
}

/// The inner side, operator and outer side of a test for equal values.
fn equality<'e>(test: &'e Expr, outer: &[Expr]) -> Option<(&'e Expr, Operator, &'e Expr)> {
    let Expr::BinaryExpr(BinaryExpr { left, op, right }) = test else { return None };
    let is_equality = matches!(op, Operator::Eq | Operator::IsNotDistinctFrom);
    [(&**left, *op, &**right), (&**right, *op, &**left)]
        .into_iter()
        .find(|(key, _, value)| is_equality && !reads(key, outer) && !value.any_column_refs())
}

/// `outer` with the columns of `row`, if that aggregates the rows whose keys equal outer values.
///
/// What `row` computes from its aggregates is computed after the join. So an outer row that finds
/// nothing gets the result for no rows, which need not be null.
pub(super) fn look_up(
    outer: &Arc<LogicalPlan>,
    row: &LogicalPlan,
) -> Result<Option<Arc<LogicalPlan>>> {
    let columns = columns_read_from(outer, row);
    let mut projections = Vec::new();
    let mut below = row;
    while let LogicalPlan::Projection(projection) = below {
        projections.push(&projection.expr);
        below = &projection.input;
    }
    let LogicalPlan::Aggregate(totals) = below else { return Ok(None) };
    if !totals.group_expr.is_empty() || totals.aggr_expr.iter().any(|call| reads(call, &columns)) {
        return Ok(None);
    }
    let Some(lifted) = lift(&totals.input, &columns)? else { return Ok(None) };

    let (keyed, mut tests): (Vec<_>, Vec<_>) =
        lifted.tests.into_iter().partition(Expr::any_column_refs);
    let equalities: Option<Vec<_>> = keyed.iter().map(|test| equality(test, &columns)).collect();
    let Some(equalities) = equalities else { return Ok(None) };
    let (computed, keys) = name_all(equalities.iter().map(|(key, ..)| (*key).clone()).collect());
    let keys: Vec<_> = keys.into_iter().map(|(_, column)| column).collect();
    for (key, (_, operator, value)) in keys.iter().zip(equalities) {
        tests.push(binary_expr(value.clone(), operator, key.clone()));
    }
    let input = append(lifted.plan, computed)?;
    let grouped = df::Aggregate::try_new(input, keys, totals.aggr_expr.clone())?;
    let results = results_for_no_rows(&grouped)?;
    let test = bind(&conjunction(tests).unwrap_or(lit(true)), &columns, &columns)?;

    let kept = fields_of(outer);
    let mut plan =
        join(outer.clone(), LogicalPlan::Aggregate(grouped).into(), JoinType::Left, test)?;
    for exprs in projections.into_iter().chain([&results]).rev() {
        let bound: Vec<_> =
            exprs.iter().map(|expr| bind(expr, &columns, &columns)).try_collect()?;
        plan = project(plan, [kept.clone(), bound].concat())?;
    }
    Ok(Some(plan))
}
