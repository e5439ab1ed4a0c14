//! References from a subquery to the row of an enclosing query.

use std::sync::Arc;

use datafusion::arrow::datatypes::Field;
use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode};
use datafusion::logical_expr::utils::find_out_reference_exprs;
use datafusion::logical_expr::{Expr, LogicalPlan};
use itertools::Itertools;

use super::Resolver;
use super::pending::Pending;
use super::rows::column_for;
use crate::functions::Typed;
use crate::{Attribute, Result};

fn as_columns(references: Vec<Expr>) -> Vec<Expr> {
    let column = |reference| match reference {
        Expr::OuterReferenceColumn(_, column) => Some(Expr::Column(column)),
        _ => None,
    };
    references.into_iter().filter_map(column).unique().collect()
}

/// The columns of enclosing queries that a plan reads.
pub(super) fn outer_columns(plan: &LogicalPlan) -> Vec<Expr> {
    as_columns(plan.all_out_ref_exprs())
}

/// The columns of enclosing queries that an expression reads.
pub(super) fn outer_columns_in(expr: &Expr) -> Vec<Expr> {
    as_columns(find_out_reference_exprs(expr))
}

/// A column as a subquery reads it. Any other value stays as it is.
pub(super) fn from_outside(value: Typed) -> Typed {
    let Expr::Column(column) = &value.expr else { return value };
    let field = Field::new(column.name(), value.data_type.to_arrow(), true);
    Typed { expr: Expr::OuterReferenceColumn(Arc::new(field), column.clone()), ..value }
}

/// Replaces each reference to one of the outer `columns` by the value at its index.
pub(super) fn bind(expr: &Expr, columns: &[Expr], values: &[Expr]) -> Result<Expr> {
    let bound = expr.clone().transform(|part| {
        let Expr::OuterReferenceColumn(_, column) = &part else {
            return Ok(Transformed::no(part));
        };
        Ok(match columns.iter().position(|known| known.try_as_col() == Some(column)) {
            Some(index) => Transformed::yes(values[index].clone()),
            None => Transformed::no(part),
        })
    });
    Ok(bound.data()?)
}

impl Resolver<'_> {
    /// The columns that a subquery reads from the query in hand, and not from one further out.
    pub(super) fn read_by(&self, subquery: &LogicalPlan) -> Vec<Expr> {
        let mut columns = outer_columns(subquery);
        let further_out: Vec<_> = self.outer.iter().flatten().map(Attribute::to_expr).collect();
        columns.retain(|column| !further_out.contains(column));
        columns
    }

    /// A value of the row in hand, as its subqueries can read it.
    pub(super) fn for_subqueries(&mut self, value: Typed) -> Result<Typed> {
        if value.expr.try_as_col().is_some() || value.evaluate()?.is_some() {
            return Ok(from_outside(value));
        }
        Ok(from_outside(self.defer(column_for(&value), Pending::Computed(value.expr))))
    }

    /// An aggregate that reads only columns of an enclosing query is computed by that query.
    pub(super) fn in_owning_query(&mut self, aggregate: Typed) -> Result<Typed> {
        let read = outer_columns_in(&aggregate.expr);
        let owner = self
            .outer
            .iter_mut()
            .rfind(|columns| columns.iter().any(|column| read.contains(&column.to_expr())));
        let Some(owner) = owner.filter(|_| !aggregate.expr.any_column_refs()) else {
            return Ok(aggregate);
        };
        let columns: Vec<_> = owner.iter().map(Attribute::to_expr).collect();
        let result = column_for(&aggregate);
        owner.push(result.clone());
        let how = Pending::Computed(bind(&aggregate.expr, &columns, &columns)?);
        Ok(from_outside(self.defer(result, how)))
    }
}
