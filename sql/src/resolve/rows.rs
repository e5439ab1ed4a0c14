//! A relation while it is being resolved, and the plan steps that every clause needs.

use std::collections::HashSet;
use std::sync::Arc;

use datafusion::common::{Column, DFSchema};
use datafusion::logical_expr::{
    EmptyRelation, Expr, JoinType, LogicalPlan, LogicalPlanBuilder, Projection,
};

use super::Resolver;
use crate::error::bail;
use crate::frame::Lineage;
use crate::functions::Typed;
use crate::{
    Attribute, Frame, INPUT_FILE, PartitionColumn, PartitionColumns, Result, SqlType, StructField,
};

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
    if expr == column.to_expr() { expr } else { expr.alias(column.id.internal_name()) }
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
    let (builder, right) = (LogicalPlanBuilder::from(left), Arc::unwrap_or_clone(right));
    let joined = match kind {
        JoinType::Inner => builder.cross_join(right)?.filter(test)?,
        _ => builder.join_on(right, kind, [test])?,
    };
    Ok(Arc::new(joined.build()?))
}

/// How a column comes about that has to be added below the expression that uses it.
#[derive(Clone, PartialEq)]
pub(super) enum Pending {
    PerPartition(PartitionColumn),
    /// The one column of a plan with one row.
    Scalar(Arc<LogicalPlan>),
    /// The same, where the plan reads the row that the column is for.
    Dependent(Arc<LogicalPlan>),
    /// Each element of an array, in a row of its own.
    Elements(Expr),
    /// The file that the row was read from.
    InputFile,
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

    /// Adds to a plan the columns that `exprs` use and it lacks.
    pub(super) fn supply<'e>(
        &mut self,
        mut plan: Arc<LogicalPlan>,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Result<Arc<LogicalPlan>> {
        let present: HashSet<_> =
            plan.schema().fields().iter().map(|field| field.name().as_str()).collect();
        let used = exprs
            .into_iter()
            .flat_map(Expr::column_refs)
            .filter(|column| !present.contains(column.name()));
        let missing: std::collections::BTreeSet<_> =
            used.map(|column| column.name.clone()).collect();
        for name in missing.iter().filter(|name| self.pending(name).is_none()) {
            plan = bring_up(&plan, name)?;
        }
        let needed =
            self.pending.iter().filter(|(column, _)| missing.contains(&column.id.internal_name()));
        for (column, how) in needed.cloned().collect::<Vec<_>>() {
            plan = match how {
                Pending::PerPartition(kind) => Arc::new(PartitionColumns::plan(
                    Arc::unwrap_or_clone(plan),
                    vec![(column.id.internal_name(), kind)],
                )?),
                Pending::InputFile => {
                    let (source, file) = match bring_up(&plan, INPUT_FILE) {
                        Ok(source) => (source, Expr::Column(Column::new_unqualified(INPUT_FILE))),
                        Err(_) => (plan.clone(), datafusion::logical_expr::lit("")),
                    };
                    project(
                        source,
                        fields_of(&plan).into_iter().chain([as_column(file, &column)]).collect(),
                    )?
                }
                Pending::Scalar(row) => Arc::new(
                    LogicalPlanBuilder::from(plan)
                        .cross_join(Arc::unwrap_or_clone(row))?
                        .build()?,
                ),
                Pending::Dependent(row) => self.with_dependent(plan, row, &column)?,
                Pending::Elements(array) => super::generator::unnest(
                    append(self.supply(plan, [&array])?, [as_column(array, &column)])?,
                    &column,
                    false,
                )?,
            };
        }
        Ok(plan)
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
