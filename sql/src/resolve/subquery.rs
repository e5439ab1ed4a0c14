//! Subqueries in expressions.
//!
//! One that does not use the outer row becomes a single row that is joined in. The others become
//! joins, by DataFusion or in [`super::correlated`]. Its tests for rows know no nulls, so `IN` is
//! spelled out here.

use std::sync::Arc;

use datafusion::common::tree_node::TreeNodeRecursion;
use datafusion::logical_expr::expr::Exists;
use datafusion::logical_expr::{self as df, JoinType, LogicalPlan, Subquery};

use super::Resolver;
use super::correlated::{decorrelate, is_plain_summary, is_plain_test, outer_columns};
use super::rows::{Pending, Rows, append, as_column, column_for, fields_of, join, project};
use super::scope::Scope;
use crate::ast::{Expr, Relation};
use crate::error::bail;
use crate::functions::{Typed, Value};
use crate::{Attribute, Result, SqlType};

impl Resolver<'_> {
    pub(super) fn inner(&mut self, query: &Relation, scope: &Scope<'_>) -> Result<Rows> {
        self.outer.push(scope.columns.iter().chain(scope.shadowed).cloned().collect());
        let rows = self.relation(query);
        self.outer.pop();
        rows?.without_shadowed()
    }

    /// The one row of `value`, an expression with aggregates over `rows`.
    fn summary(&mut self, rows: &Rows, value: Typed, scope: &Scope<'_>) -> Result<Typed> {
        let (column, mut exprs) = (column_for(&value), [value.expr]);
        let plan = self.aggregate(rows.plan.clone(), &[], &mut exprs, &Scope::of(rows))?;
        let [expr] = exprs;
        Ok(self.join_in(Rows::computed(plan, vec![(column, expr)])?, scope))
    }

    fn join_in(&mut self, mut row: Rows, scope: &Scope<'_>) -> Typed {
        let column = row.columns.remove(0);
        if outer_columns(&row.plan).is_empty() {
            self.defer(column, Pending::Scalar(row.plan))
        } else if scope.is_filter && is_plain_summary(&row.plan) {
            Typed::new(df::Expr::ScalarSubquery(subquery(row.plan)), column.data_type, true)
        } else {
            self.defer(column, Pending::Dependent(row.plan))
        }
    }

    /// Adds to `plan` the one column of `row`, a subquery that reads each of its rows.
    pub(super) fn with_dependent(
        &mut self,
        plan: Arc<LogicalPlan>,
        row: Arc<LogicalPlan>,
        column: &Attribute,
    ) -> Result<Arc<LogicalPlan>> {
        let (all, enclosing) = (outer_columns(&row), self.outer.iter().flatten());
        let further_out: Vec<_> = enclosing.map(Attribute::to_expr).collect();
        let own: Vec<_> = all.iter().filter(|outer| !further_out.contains(outer)).collect();
        let plan = self.supply(plan, own.iter().copied())?;
        if own.len() == all.len() && is_plain_summary(&row) {
            return append(plan, [as_column(df::Expr::ScalarSubquery(subquery(row)), column)]);
        }
        let (values, same_row) = decorrelate(&plan, &row)?;
        let kept = [fields_of(&plan), vec![column.to_expr()]].concat();
        project(join(plan, values, JoinType::Left, same_row)?, kept)
    }

    pub(super) fn scalar_subquery(&mut self, query: &Relation, scope: &Scope<'_>) -> Result<Typed> {
        let rows = self.inner(query, scope)?;
        let [column] = &rows.columns[..] else {
            bail!(
                "a subquery that is used as a value must have one column, not {}",
                rows.columns.len()
            )
        };
        let value = if is_one_row(&rows.plan) {
            self.join_in(rows.renewed(|_| true)?, scope)
        } else {
            let parts = [
                self.aggregated("first", column.into())?,
                self.aggregated("count", Typed::integer(1))?,
            ];
            self.summary(&rows, self.context.call("_single", parts)?, scope)?
        };
        Ok(Typed { nullable: true, ..value }.named("scalarsubquery()"))
    }

    pub(super) fn exists(&mut self, query: &Relation, scope: &Scope<'_>) -> Result<Typed> {
        let rows = self.inner(query, scope)?;
        self.has_rows(&rows, None, scope).map(|test| test.named("exists()"))
    }

    fn has_rows(
        &mut self,
        rows: &Rows,
        condition: Option<Typed>,
        scope: &Scope<'_>,
    ) -> Result<Typed> {
        let rows = match condition {
            Some(test) => rows.with_plan(self.keep_where(rows.plan.clone(), test.expr)?)?,
            None => rows.clone(),
        };
        let inner = subquery(rows.plan.clone());
        if scope.is_filter && !inner.outer_ref_columns.is_empty() && is_plain_test(&rows.plan) {
            return Ok(Typed::new(
                df::Expr::Exists(Exists::new(inner, false)),
                SqlType::Boolean,
                false,
            ));
        }
        let count = self.summary(&rows, self.aggregated("count", Typed::integer(1))?, scope)?;
        self.context.call(">", [count, Typed::integer(0)])
    }

    /// Whether a row of the subquery equals the value, and whether a null leaves that open.
    fn membership(
        &mut self,
        value: &Expr,
        query: &Relation,
        scope: &Scope<'_>,
        needs_doubt: bool,
    ) -> Result<(Typed, Option<Typed>)> {
        let (rows, context) = (self.inner(query, scope)?, self.context);
        let values = match value {
            Expr::Call(call) if call.name == "struct" && rows.columns.len() > 1 => {
                self.arguments(&call.args, scope)?
            }
            single => vec![self.expr(single, scope)?],
        };
        if values.len() != rows.columns.len() {
            bail!(
                "IN has {} value(s) on its left, but its subquery has {} column(s)",
                values.len(),
                rows.columns.len()
            );
        }
        let equal = || {
            let mut all = Typed::constant(true, SqlType::Boolean)?;
            for (value, column) in values.iter().zip(&rows.columns) {
                all = context.call(
                    "and",
                    [all, context.call("=", [as_outer(value.clone(), scope)?, column.into()])?],
                )?;
            }
            Ok::<_, crate::SqlError>(all)
        };
        let found = match (&values[..], &rows.columns[..]) {
            // A subquery cannot read an aggregate of the outer query, so its values come out instead.
            ([value], [column]) if super::aggregate::has_aggregates(&value.expr) => {
                let all =
                    self.summary(&rows, self.aggregated("collect_set", column.into())?, scope)?;
                let found = context.call("array_contains", [all, value.clone()])?;
                context.call("<=>", [found, Typed::constant(true, SqlType::Boolean)?])?
            }
            _ => self.has_rows(&rows, Some(equal()?), scope)?,
        };
        let doubt = match (&values[..], &rows.columns[..]) {
            _ if !needs_doubt => None,
            ([value], [column]) if outer_columns(&rows.plan).is_empty() => {
                let has_null =
                    self.has_rows(&rows, Some(context.call("isnull", [column.into()])?), scope)?;
                let is_null = context.call(
                    "and",
                    [context.call("isnull", [value.clone()])?, self.has_rows(&rows, None, scope)?],
                )?;
                Some(context.call("or", [has_null, is_null])?)
            }
            _ => Some(self.has_rows(&rows, Some(context.call("isnull", [equal()?])?), scope)?),
        };
        Ok((found, doubt))
    }

    pub(super) fn in_subquery(
        &mut self,
        value: &Expr,
        query: &Relation,
        scope: &Scope<'_>,
    ) -> Result<Typed> {
        let name = format!("({} IN (listquery()))", super::describe(value)?);
        // Outside a filter, Spark gives false where the standard has null.
        if !scope.is_filter {
            return Ok(self.membership(value, query, scope, false)?.0.named(name));
        }
        let ((found, doubt), context) = (self.membership(value, query, scope, true)?, self.context);
        let unknown = context.call(
            "and",
            [doubt.unwrap_or(found.clone()), Typed::constant(Value::Null, SqlType::Boolean)?],
        )?;
        Ok(context.call("or", [found, unknown])?.named(name))
    }

    /// A condition's top level, where null is as good as false, so `IN` can be a semi or anti join.
    #[recursive::recursive]
    pub(super) fn conjunct(&mut self, expr: &Expr, scope: &Scope<'_>) -> Result<Typed> {
        let context = self.context;
        match expr {
            Expr::InSubquery { value, query } => Ok(self.membership(value, query, scope, false)?.0),
            Expr::Call(call) => match (call.name.as_str(), &call.args[..]) {
                ("and", [a, b]) => {
                    context.call("and", [self.conjunct(a, scope)?, self.conjunct(b, scope)?])
                }
                ("not", [Expr::InSubquery { value, query }]) => {
                    let (found, doubt) = self.membership(value, query, scope, true)?;
                    let name = format!("(NOT ({} IN (listquery())))", super::describe(value)?);
                    let tests = [
                        context.call("not", [doubt.unwrap_or(found.clone())])?,
                        context.call("not", [found])?,
                    ];
                    Ok(context.call("and", tests)?.named(name))
                }
                _ => self.expr(expr, scope),
            },
            _ => self.expr(expr, scope),
        }
    }
}

fn subquery(plan: Arc<LogicalPlan>) -> Subquery {
    Subquery {
        outer_ref_columns: plan.all_out_ref_exprs(),
        subquery: plan,
        spans: Default::default(),
    }
}

fn is_one_row(mut plan: &LogicalPlan) -> bool {
    while let LogicalPlan::Projection(projection) = plan {
        plan = &projection.input;
    }
    matches!(plan, LogicalPlan::Aggregate(aggregate) if aggregate.group_expr.is_empty())
}

/// A value of the outer row, as a subquery sees it.
fn as_outer(value: Typed, scope: &Scope<'_>) -> Result<Typed> {
    use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode};
    super::aggregate::forbid_aggregates(&value, "the left side of IN with a subquery")?;
    let expr = value.expr.clone().transform_down(|expr| {
        Ok(match (scope.column_of(&expr), expr) {
            (Some(known), df::Expr::Column(column)) => Transformed::new(
                df::Expr::OuterReferenceColumn(Arc::new(known.internal_field()), column),
                true,
                TreeNodeRecursion::Jump,
            ),
            (_, other) => Transformed::no(other),
        })
    });
    Ok(Typed { expr: expr.data()?, ..value })
}
