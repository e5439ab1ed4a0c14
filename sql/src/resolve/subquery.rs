//! Subqueries in expressions.
//!
//! One that does not use the outer row becomes a single row that is joined in. DataFusion turns
//! the others into joins, but its tests for rows know no nulls, so `IN` is spelled out here.

use std::sync::Arc;

use datafusion::common::tree_node::TreeNodeRecursion;
use datafusion::logical_expr::expr::Exists;
use datafusion::logical_expr::{self as df, LogicalPlan, Subquery};

use super::Resolver;
use super::rows::{Pending, Rows, column_for};
use super::scope::Scope;
use crate::ast::{Expr, Relation};
use crate::error::bail;
use crate::functions::{Typed, Value};
use crate::{Result, SqlType};

impl Resolver<'_> {
    fn inner(&mut self, query: &Relation, scope: &Scope<'_>) -> Result<Rows> {
        self.outer.push(scope.columns.iter().chain(scope.shadowed).cloned().collect());
        let rows = self.relation(query);
        self.outer.pop();
        rows?.without_shadowed()
    }

    /// The one row of `value`, an expression with aggregates over `rows`.
    fn summary(&mut self, rows: &Rows, value: Typed) -> Result<Typed> {
        let (column, mut exprs) = (column_for(&value), [value.expr]);
        let plan = self.aggregate(rows.plan.clone(), &[], &mut exprs, &Scope::of(rows))?;
        let [expr] = exprs;
        Ok(self.join_in(Rows::computed(plan, vec![(column, expr)])?))
    }

    fn join_in(&mut self, mut row: Rows) -> Typed {
        let (column, subquery) = (row.columns.remove(0), subquery(row.plan));
        if subquery.outer_ref_columns.is_empty() {
            return self.defer(column, Pending::Scalar(subquery.subquery));
        }
        Typed::new(df::Expr::ScalarSubquery(subquery), column.data_type, true)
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
            self.join_in(rows.renewed(|_| true)?)
        } else {
            let parts = [
                self.aggregated("first", column.into())?,
                self.aggregated("count", Typed::integer(1))?,
            ];
            self.summary(&rows, self.context.call("_single", parts)?)?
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
        if scope.is_filter && !inner.outer_ref_columns.is_empty() {
            return Ok(Typed::new(
                df::Expr::Exists(Exists::new(inner, false)),
                SqlType::Boolean,
                false,
            ));
        }
        let count = self.summary(&rows, self.aggregated("count", Typed::integer(1))?)?;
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
                let all = self.summary(&rows, self.aggregated("collect_set", column.into())?)?;
                let found = context.call("array_contains", [all, value.clone()])?;
                context.call("<=>", [found, Typed::constant(true, SqlType::Boolean)?])?
            }
            _ => self.has_rows(&rows, Some(equal()?), scope)?,
        };
        let doubt = match (&values[..], &rows.columns[..]) {
            _ if !needs_doubt => None,
            ([value], [column]) if subquery(rows.plan.clone()).outer_ref_columns.is_empty() => {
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
