//! A relation while it is being resolved, and the plan steps that every clause needs.

use std::sync::Arc;

use datafusion::common::{Column, DFSchema};
use datafusion::logical_expr::{
    EmptyRelation, Expr, JoinType, LogicalPlan, LogicalPlanBuilder, Projection,
};
use itertools::Itertools;

use crate::explain::names;
use crate::frame::Lineage;
use crate::functions::Typed;
use crate::{Attribute, Frame, Result, StructField};

/// The plan's fields are exactly `columns` and then `shadowed`.
#[derive(Clone)]
pub(super) struct Rows {
    pub plan: Arc<LogicalPlan>,
    pub columns: Vec<Attribute>,
    /// The keys of a `USING` join, which only a qualified name reaches.
    pub shadowed: Vec<Attribute>,
    /// See [`Frame::dropped`].
    pub dropped: Vec<Attribute>,
    /// Set when these are the rows of an input frame.
    pub lineage: Option<Arc<Lineage>>,
}

impl From<&Frame> for Rows {
    fn from(frame: &Frame) -> Self {
        let rows = Self::new(frame.plan.clone(), frame.columns().to_vec());
        Self { dropped: frame.dropped.to_vec(), lineage: Some(frame.lineage.clone()), ..rows }
    }
}

impl Rows {
    pub fn new(plan: Arc<LogicalPlan>, columns: Vec<Attribute>) -> Self {
        Self { plan, columns, shadowed: Vec::new(), dropped: Vec::new(), lineage: None }
    }

    pub fn one() -> Self {
        let plan = LogicalPlan::EmptyRelation(EmptyRelation {
            produce_one_row: true,
            schema: Arc::new(DFSchema::empty()),
        });
        Self::new(Arc::new(plan), Vec::new())
    }

    /// Each column computed by its expression.
    pub fn computed(plan: Arc<LogicalPlan>, columns: Vec<(Attribute, Expr)>) -> Result<Self> {
        let exprs = columns.iter().map(|(column, expr)| as_column(expr.clone(), column)).collect();
        Ok(Self::new(
            project(plan, exprs)?,
            columns.into_iter().map(|(column, _)| column).collect(),
        ))
    }

    pub fn all_columns(&self) -> impl Iterator<Item = &Attribute> + Clone {
        self.columns.iter().chain(&self.shadowed)
    }

    /// The same columns, taken from a plan that may have more.
    pub fn with_plan(&self, plan: impl Into<Arc<LogicalPlan>>) -> Result<Self> {
        Ok(Self {
            plan: project(plan.into(), self.all_columns().map(Attribute::to_expr).collect())?,
            ..self.clone()
        })
    }

    pub fn without_shadowed(mut self) -> Result<Self> {
        self.shadowed.clear();
        self.with_plan(self.plan.clone())
    }

    /// As a subquery or view shows them: under this qualifier, and with nothing hidden.
    pub fn qualified(self, qualifier: &[String]) -> Result<Self> {
        let mut rows = self.without_shadowed()?;
        rows.dropped.clear();
        rows.columns.iter_mut().for_each(|column| column.qualifier = qualifier.to_vec());
        Ok(rows)
    }

    /// With new ids for the chosen columns.
    pub fn renewed(self, is_chosen: impl Fn(&Attribute) -> bool) -> Result<Self> {
        let renew = |column: &Attribute| {
            (if is_chosen(column) { column.renewed() } else { column.clone() }, column.to_expr())
        };
        let mut rows = Self::computed(self.plan.clone(), self.all_columns().map(renew).collect())?;
        rows.shadowed = rows.columns.split_off(self.columns.len());
        Ok(rows)
    }
}

pub(super) fn as_column(expr: Expr, column: &Attribute) -> Expr {
    if expr == column.to_expr() {
        return expr;
    }
    names::note(column);
    if let Some(source) = expr.try_as_col() {
        names::note_copy(column, source.name());
    }
    expr.alias(column.id.internal_name())
}

/// A new column that holds a value.
pub(super) fn column_for(value: &Typed) -> Attribute {
    Attribute::fresh(StructField {
        name: value.name.clone(),
        data_type: value.data_type.clone(),
        nullable: value.nullable,
    })
}

pub(super) fn fields_of(plan: &LogicalPlan) -> Vec<Expr> {
    plan.schema()
        .fields()
        .iter()
        .map(|field| Expr::Column(Column::new_unqualified(field.name())))
        .collect()
}

/// The columns that an expression reads, in a fixed order.
pub(super) fn columns_in(expr: &Expr) -> Vec<Expr> {
    expr.column_refs().into_iter().sorted().cloned().map(Expr::Column).collect()
}

pub(super) fn project(plan: Arc<LogicalPlan>, exprs: Vec<Expr>) -> Result<Arc<LogicalPlan>> {
    if exprs == fields_of(&plan) {
        return Ok(plan);
    }
    Ok(Arc::new(LogicalPlan::Projection(Projection::try_new(exprs, plan)?)))
}

pub(super) fn append(
    plan: Arc<LogicalPlan>,
    added: impl IntoIterator<Item = Expr>,
) -> Result<Arc<LogicalPlan>> {
    let exprs = fields_of(&plan).into_iter().chain(added).collect();
    project(plan, exprs)
}

pub(super) fn join(
    left: Arc<LogicalPlan>,
    right: Arc<LogicalPlan>,
    kind: JoinType,
    test: Expr,
) -> Result<Arc<LogicalPlan>> {
    let builder = LogicalPlanBuilder::from(left);
    let right = Arc::unwrap_or_clone(right);
    let joined = match kind {
        JoinType::Inner => builder.cross_join(right)?.filter(test)?,
        _ => builder.join_on(right, kind, [test])?,
    };
    Ok(Arc::new(joined.build()?))
}
