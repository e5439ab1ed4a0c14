//! Subqueries in expressions.
//!
//! Each becomes a pending column, and then a join: with a single row if it does not read the outer
//! row, and otherwise as [`super::lookup`] or [`super::correlated`] builds it. DataFusion never sees
//! a subquery, since its own rewrites lose nulls and the counts of no rows.

use std::sync::Arc;

use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode};
use datafusion::functions_aggregate::count::count;
use datafusion::logical_expr::{self as df, JoinType, LogicalPlan, lit};

use super::Resolver;
use super::lookup::{inlined, look_up, pairing};
use super::outer::outer_columns;
use super::pending::Pending;
use super::rows::{Rows, as_column, column_for, fields_of, join, project};
use super::scope::Scope;
use crate::ast::{Expr, Literal, Relation};
use crate::error::bail;
use crate::explain::{Naming, names};
use crate::functions::{Typed, common_type};
use crate::{Attribute, ColumnId, Result, SqlType};

impl Resolver<'_> {
    pub(super) fn inner(&mut self, query: &Relation, scope: &Scope<'_>) -> Result<Rows> {
        self.outer.push(scope.columns.iter().chain(scope.shadowed).cloned().collect());
        let rows = self.relation(query);
        self.outer.pop();
        rows?.without_shadowed()
    }

    /// The value in a plan of one row and one column.
    fn join_in(&mut self, column: Attribute, row: Arc<LogicalPlan>) -> Typed {
        if outer_columns(&row).is_empty() {
            self.defer(column, Pending::Scalar(row))
        } else {
            self.defer(column, Pending::Dependent(row))
        }
    }

    /// Adds to `plan` the one column of `row`, a subquery that reads each of its rows. `base` is
    /// `plan` before other subqueries were joined in, which is cheaper to compute a second time.
    pub(super) fn with_dependent(
        &mut self,
        plan: Arc<LogicalPlan>,
        base: &Arc<LogicalPlan>,
        row: &Arc<LogicalPlan>,
        column: &Attribute,
    ) -> Result<Arc<LogicalPlan>> {
        let read = self.read_by(row);
        let plan = self.supply(plan, &read)?;
        if let Some(extended) = inlined(&plan, row)? {
            return Ok(extended);
        }
        if let Some(joined) = look_up(&plan, row)? {
            return Ok(joined);
        }
        let base_fields = fields_of(base);
        let base_suffices = read.iter().all(|column| base_fields.contains(column));
        let (values, same_row) = pairing(if base_suffices { base } else { &plan }, row)?;
        let kept = [fields_of(&plan), vec![column.to_expr()]].concat();
        project(join(plan, values, JoinType::Left, same_row)?, kept)
    }

    /// If `test` is an `EXISTS` that reads the outer row, or its negation: its rows, and the join
    /// that filters by them.
    pub(super) fn filtering_join(&self, test: &df::Expr) -> Option<(Arc<LogicalPlan>, JoinType)> {
        let (column, kind) = match test {
            df::Expr::Not(inner) => (inner.try_as_col()?, JoinType::LeftAnti),
            other => (other.try_as_col()?, JoinType::LeftSemi),
        };
        match self.pending(column.name())? {
            (_, Pending::Exists(rows)) => Some((rows.clone(), kind)),
            _ => None,
        }
    }

    pub(super) fn scalar_subquery(&mut self, query: &Relation, scope: &Scope<'_>) -> Result<Typed> {
        let rows = self.inner(query, scope)?;
        let [column] = &rows.columns[..] else {
            bail!(
                "a subquery that is used as a value must have one column, not {}",
                rows.columns.len()
            )
        };
        let mut plan = rows.plan.clone();
        let mut value = Typed::from(column);
        if !is_one_row(&plan) {
            let parts =
                [self.aggregated("first", value)?, self.aggregated("count", Typed::integer(1))?];
            value = self.context.call("_single", parts)?;
            let exprs = std::slice::from_mut(&mut value.expr);
            plan = self.aggregate(plan, &[], exprs, &Scope::of(&rows))?;
        }
        let result = Attribute { nullable: true, ..column_for(&value) };
        let row = project(plan, vec![as_column(value.expr, &result)])?;
        let name = shown("scalarsubquery", &row, scope);
        Ok(self.join_in(result, row).named(name))
    }

    pub(super) fn exists(&mut self, query: &Relation, scope: &Scope<'_>) -> Result<Typed> {
        let rows = self.tested_rows(query, scope)?;
        self.has_rows(&rows, None).map(|test| test.named(shown("exists", &rows.plan, scope)))
    }

    /// The subquery of `EXISTS` or `IN`. There, and only there, Spark 3.5 gives no row for an
    /// aggregate without keys when the outer row matches none of its input.
    fn tested_rows(&mut self, query: &Relation, scope: &Scope<'_>) -> Result<Rows> {
        let rows = self.inner(query, scope)?;
        if outer_columns(&rows.plan).is_empty() {
            return Ok(rows);
        }
        let plan = LogicalPlan::clone(&rows.plan).transform_up(|node| match &node {
            LogicalPlan::Aggregate(totals)
                if totals.group_expr.is_empty() && !outer_columns(&totals.input).is_empty() =>
            {
                let (call, size) = row_count();
                let calls = [totals.aggr_expr.clone(), vec![call]].concat();
                let counted = df::Aggregate::try_new(totals.input.clone(), Vec::new(), calls)?;
                let filled = df::LogicalPlanBuilder::from(LogicalPlan::Aggregate(counted))
                    .filter(size.gt(lit(0_i64)))?
                    .project(fields_of(&node))?;
                filled.build().map(Transformed::yes)
            }
            _ => Ok(Transformed::no(node)),
        });
        rows.with_plan(plan.data()?)
    }

    fn has_rows(&mut self, rows: &Rows, condition: Option<Typed>) -> Result<Typed> {
        let plan = match condition {
            Some(test) => self.keep_where(rows.plan.clone(), test.expr)?.into(),
            None => rows.plan.clone(),
        };
        let column = column_for(&Typed::constant(true, SqlType::Boolean)?);
        names::note_as(&column, Naming::Given("has_rows".into()));
        if outer_columns(&plan).is_empty() {
            let row = any_rows(plan, &column)?;
            return Ok(self.defer(column, Pending::Scalar(row)));
        }
        Ok(self.defer(column, Pending::Exists(plan)))
    }

    /// `IN` or `NOT IN`. Spark gives false for either where a null leaves the answer open.
    pub(super) fn membership(
        &mut self,
        value: &Expr,
        query: &Relation,
        scope: &Scope<'_>,
        is_negated: bool,
    ) -> Result<Typed> {
        let context = self.context;
        let rows = self.tested_rows(query, scope)?;
        let values = match value.members() {
            Some(members) => self.arguments(members, scope)?,
            None => vec![self.expr(value, scope)?],
        };
        if values.len() != rows.columns.len() {
            bail!(
                "IN has {} value(s) on its left, but its subquery has {} column(s)",
                values.len(),
                rows.columns.len()
            );
        }
        let mut equal = Typed::constant(true, SqlType::Boolean)?;
        for (value, column) in values.iter().zip(&rows.columns) {
            let mut sides = [self.for_subqueries(value.clone())?, column.into()];
            if let Some(common) = common_type([&value.data_type, &column.data_type]) {
                for side in &mut sides {
                    *side = context.convert(side.clone(), &common)?;
                }
            }
            equal = context.call("and", [equal, context.call("=", sides)?])?;
        }
        let found = self.has_rows(&rows, Some(equal.clone()))?;
        if !is_negated {
            return Ok(found);
        }
        let is_null = |value: Typed| context.call("isnull", [value]);
        let doubt = match (&values[..], &rows.columns[..]) {
            ([value], [column]) if outer_columns(&rows.plan).is_empty() => {
                let has_null = self.has_rows(&rows, Some(is_null(column.into())?))?;
                let has_any = self.has_rows(&rows, None)?;
                let is_unknown = context.call("and", [is_null(value.clone())?, has_any])?;
                context.call("or", [has_null, is_unknown])?
            }
            _ => self.has_rows(&rows, Some(is_null(equal)?))?,
        };
        context.call("and", [context.call("not", [doubt])?, context.call("not", [found])?])
    }

    /// `NOT expr`. As in Spark, the negation moves inwards until it makes a `NOT IN`.
    #[recursive::recursive]
    pub(super) fn negation(&mut self, expr: &Expr, scope: &Scope<'_>) -> Result<Typed> {
        let context = self.context;
        if let Expr::InSubquery { value, query } = expr {
            return self.membership(value, query, scope, true);
        }
        if let Expr::Call(call) = expr {
            match (call.name.as_str(), &call.args[..]) {
                ("not", [inner]) => return self.expr(inner, scope),
                (name @ ("and" | "or"), [left, right]) => {
                    let sides = [self.negation(left, scope)?, self.negation(right, scope)?];
                    return context.call(if name == "and" { "or" } else { "and" }, sides);
                }
                _ => {}
            }
        }
        context.call("not", [self.expr(expr, scope)?])
    }
}

/// Spark names a subquery after the outer columns that it reads.
fn shown(kind: &str, plan: &LogicalPlan, scope: &Scope<'_>) -> String {
    let read = outer_columns(plan);
    let columns = read.iter().filter_map(|column| scope.column_of(column));
    format!("{kind}({})", itertools::join(columns.map(|column| &column.name), ", "))
}

/// What a call negates, if `IN` with a subquery is among the terms of that.
pub(super) fn negated_membership(expr: &Expr) -> Option<&Expr> {
    let Expr::Call(call) = expr else { return None };
    match (call.name.as_str(), &call.args[..]) {
        ("not", [test]) | ("=" | "==", [test, Expr::Literal(Literal::Boolean(false))]) => {
            has_membership(test).then_some(test)
        }
        _ => None,
    }
}

#[recursive::recursive]
fn has_membership(expr: &Expr) -> bool {
    match expr {
        Expr::Call(call) if ["not", "and", "or"].contains(&call.name.as_str()) => {
            call.args.iter().any(has_membership)
        }
        other => matches!(other, Expr::InSubquery { .. }),
    }
}

/// A call that counts rows, and the column that it gives.
fn row_count() -> (df::Expr, df::Expr) {
    let name = ColumnId::fresh().internal_name();
    (count(lit(1)).alias(&name), df::ident(name))
}

/// One row, whose `column` says whether `plan` has any.
pub(super) fn any_rows(plan: Arc<LogicalPlan>, column: &Attribute) -> Result<Arc<LogicalPlan>> {
    let (call, size) = row_count();
    let counted = LogicalPlan::Aggregate(df::Aggregate::try_new(plan, Vec::new(), vec![call])?);
    project(counted.into(), vec![as_column(size.gt(lit(0_i64)), column)])
}

fn is_one_row(mut plan: &LogicalPlan) -> bool {
    while let LogicalPlan::Projection(projection) = plan {
        plan = &projection.input;
    }
    match plan {
        LogicalPlan::Aggregate(aggregate) => aggregate.group_expr.is_empty(),
        LogicalPlan::EmptyRelation(empty) => empty.produce_one_row,
        _ => false,
    }
}
