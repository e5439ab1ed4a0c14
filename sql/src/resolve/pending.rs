//! Columns that an expression uses before any plan has them. Each is added to the plan just below
//! the first step that needs it.

use std::collections::BTreeSet;
use std::sync::Arc;

use datafusion::common::Column;
use datafusion::logical_expr::{Expr, LogicalPlan, LogicalPlanBuilder, Projection, lit};

use super::Resolver;
use super::aggregate::has_aggregates;
use super::generator::unnest;
use super::rows::{append, as_column, columns_in, fields_of, project};
use super::sessions::Session;
use super::subquery::any_rows;
use crate::error::bail;
use crate::functions::Typed;
use crate::{
    Attribute, INPUT_FILE, PartitionColumn, PartitionColumns, Result, SqlType, StructField,
};

/// How such a column comes about.
#[derive(Clone, PartialEq)]
pub(super) enum Pending {
    PerPartition(PartitionColumn),
    /// The one column of a plan with one row.
    Scalar(Arc<LogicalPlan>),
    /// The same, where the plan reads the row that the column is for.
    Dependent(Arc<LogicalPlan>),
    /// Whether a plan that reads the row has any rows.
    Exists(Arc<LogicalPlan>),
    /// A value for a subquery or a lambda, which can read only columns.
    Computed(Expr),
    /// Each element of an array, in a row of its own.
    Elements(Expr),
    /// The session that the row belongs to.
    Session(Box<Session>),
    /// The file that the row was read from.
    InputFile,
}

fn has_column(plan: &LogicalPlan, name: &str) -> bool {
    plan.schema().has_column_with_unqualified_name(name)
}

impl Resolver<'_> {
    pub(super) fn defer(&mut self, column: Attribute, how: Pending) -> Typed {
        let value = Typed::from(&column);
        self.pending.push((column, how));
        value
    }

    pub(super) fn partition_column(&mut self, kind: PartitionColumn) -> Result<Typed> {
        let field = StructField {
            name: String::new(),
            data_type: SqlType::from_arrow(&kind.data_type())?,
            nullable: false,
        };
        Ok(self.defer(Attribute::fresh(field), Pending::PerPartition(kind)))
    }

    pub(super) fn pending(&self, name: &str) -> Option<&(Attribute, Pending)> {
        self.pending.iter().find(|(column, _)| column.id.internal_name() == name)
    }

    /// How a column comes about, if it is pending.
    pub(super) fn source_of(&self, column: &Expr) -> Option<&Pending> {
        self.pending(column.try_as_col()?.name()).map(|(_, how)| how)
    }

    pub(super) fn source_of_mut(&mut self, column: &Expr) -> Option<&mut Pending> {
        self.pending.iter_mut().find(|(known, _)| known.to_expr() == *column).map(|(_, how)| how)
    }

    /// The columns that `expr` reads, by itself or through its subqueries.
    pub(super) fn columns_behind(&self, expr: &Expr) -> Vec<Expr> {
        let mut found = Vec::new();
        let mut waiting = columns_in(expr);
        while let Some(column) = waiting.pop() {
            if found.contains(&column) {
                continue;
            }
            match self.source_of(&column) {
                Some(Pending::Computed(value)) => waiting.extend(columns_in(value)),
                Some(Pending::Dependent(plan) | Pending::Exists(plan)) => {
                    waiting.extend(self.read_by(plan));
                }
                _ => {}
            }
            found.push(column);
        }
        found
    }

    /// The values that are computed for the subqueries in `expr`.
    pub(super) fn values_behind(&self, expr: &Expr) -> Vec<Expr> {
        let value = |column: &Expr| match self.source_of(column) {
            Some(Pending::Computed(value)) => Some(value.clone()),
            _ => None,
        };
        if self.pending.is_empty() {
            return Vec::new();
        }
        self.columns_behind(expr).iter().filter_map(value).collect()
    }

    /// Whether `expr` or one of its subqueries has an aggregate of the query in hand.
    pub(super) fn aggregates(&self, expr: &Expr) -> bool {
        has_aggregates(expr) || self.values_behind(expr).iter().any(has_aggregates)
    }

    /// Adds to a plan the columns that `exprs` use and it lacks.
    pub(super) fn supply<'e>(
        &mut self,
        mut plan: Arc<LogicalPlan>,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Result<Arc<LogicalPlan>> {
        let present: BTreeSet<_> =
            plan.schema().fields().iter().map(|field| field.name().as_str()).collect();
        let used = exprs.into_iter().flat_map(Expr::column_refs).map(Column::name);
        let missing: BTreeSet<_> = used.filter(|name| !present.contains(name)).collect();
        for name in missing.iter().filter(|name| self.pending(name).is_none()) {
            plan = bring_up(&plan, name)?;
        }
        let is_missing = |column: &Attribute| missing.contains(&*column.id.internal_name());
        let needed: Vec<_> =
            self.pending.iter().filter(|(column, _)| is_missing(column)).cloned().collect();
        let base = plan.clone();
        for (column, how) in needed {
            // An earlier one may have needed this one.
            if !has_column(&plan, &column.id.internal_name()) {
                plan = self.with_column(plan, &base, &column, how)?;
            }
        }
        Ok(plan)
    }

    fn with_column(
        &mut self,
        plan: Arc<LogicalPlan>,
        base: &Arc<LogicalPlan>,
        column: &Attribute,
        how: Pending,
    ) -> Result<Arc<LogicalPlan>> {
        match how {
            Pending::PerPartition(kind) => Ok(Arc::new(PartitionColumns::plan(
                Arc::unwrap_or_clone(plan),
                vec![(column.id.internal_name(), kind)],
            )?)),
            Pending::InputFile => {
                let (source, file) = match bring_up(&plan, INPUT_FILE) {
                    Ok(source) => (source, Expr::Column(Column::new_unqualified(INPUT_FILE))),
                    Err(_) => (plan.clone(), lit("")),
                };
                project(source, [fields_of(&plan), vec![as_column(file, column)]].concat())
            }
            Pending::Scalar(row) => Ok(Arc::new(
                LogicalPlanBuilder::from(plan).cross_join(Arc::unwrap_or_clone(row))?.build()?,
            )),
            Pending::Dependent(row) => self.with_dependent(plan, base, &row, column),
            Pending::Exists(rows) => {
                self.with_dependent(plan, base, &any_rows(rows, column)?, column)
            }
            Pending::Computed(value) if has_aggregates(&value) => {
                bail!("the aggregate {} cannot be used here; select it, or use HAVING", column.name)
            }
            Pending::Computed(value) => self.with_value(plan, value, column),
            Pending::Elements(array) => {
                unnest(self.with_value(plan, array, column)?, column, false)
            }
            Pending::Session(session) => self.with_session(plan, *session, column),
        }
    }

    pub(super) fn with_value(
        &mut self,
        plan: Arc<LogicalPlan>,
        mut value: Expr,
        column: &Attribute,
    ) -> Result<Arc<LogicalPlan>> {
        let plan = self.prepare(plan, std::slice::from_mut(&mut value))?;
        append(plan, [as_column(value, column)])
    }

    /// Like [`Self::supply`], and also computes the window functions, which become columns in `exprs`.
    pub(super) fn prepare(
        &mut self,
        plan: Arc<LogicalPlan>,
        exprs: &mut [Expr],
    ) -> Result<Arc<LogicalPlan>> {
        super::window::compute(self.supply(plan, exprs.iter())?, exprs)
    }
}

/// The plan with a column that one of its projections has left out.
#[recursive::recursive]
fn bring_up(plan: &Arc<LogicalPlan>, name: &str) -> Result<Arc<LogicalPlan>> {
    if plan.schema().has_column_with_unqualified_name(name) {
        return Ok(plan.clone());
    }
    let input = match &plan.inputs()[..] {
        [input] if !matches!(**plan, LogicalPlan::Aggregate(_)) => {
            bring_up(&Arc::new((*input).clone()), name)?
        }
        _ => bail!("a column that was left out earlier cannot be used here"),
    };
    Ok(Arc::new(match &**plan {
        LogicalPlan::Projection(projection) => {
            let exprs = projection
                .expr
                .iter()
                .cloned()
                .chain([Expr::Column(Column::new_unqualified(name))]);
            LogicalPlan::Projection(Projection::try_new(exprs.collect(), input)?)
        }
        other => other.with_new_exprs(other.expressions(), vec![Arc::unwrap_or_clone(input)])?,
    }))
}
