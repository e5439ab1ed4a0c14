//! Turns unresolved trees into plans: finds each name, types each expression, and spells out in
//! DataFusion's operators what Spark means by each clause.

mod aggregate;
mod correlated;
mod describe;
mod expr;
mod frames;
mod generator;
mod grouping;
mod join;
mod lambda;
mod lookup;
mod outer;
mod padding;
mod pending;
mod products;
mod reshape;
mod rows;
mod scope;
mod select;
mod sessions;
mod sets;
mod sources;
mod stars;
mod subquery;
mod window;

use std::sync::Arc;

use datafusion::logical_expr::utils::{conjunction, split_conjunction_owned};
use datafusion::logical_expr::{self as df, Extension, LogicalPlan, Partitioning, lit};

use crate::ast::{Expr, Relation, WindowSpec};
use crate::catalog::Catalog;
use crate::error::bail;
use crate::functions::{Context, Typed, Value};
use crate::settings::CROSS_JOINS;
use crate::{Attribute, Frame, PartitionColumn, Result, SortWithinPartitions, SqlType};
use pending::Pending;
use products::Products;
use rows::Rows;
use scope::Scope;

pub(crate) use describe::describe;
pub(crate) use expr::function_names;
pub(crate) use sources::constant_frame;

pub(crate) struct Resolver<'a> {
    catalog: &'a Catalog,
    context: &'a Context,
    inputs: &'a [Frame],
    /// The tables and views that have been read.
    pub sources: Vec<crate::TableKey>,
    /// How many views deep this resolver works.
    depth: usize,
    /// What the enclosing `WITH` clauses define, innermost last.
    definitions: Vec<(String, Rows)>,
    /// The columns of the enclosing queries, innermost last.
    outer: Vec<Vec<Attribute>>,
    named_windows: Vec<(String, WindowSpec)>,
    /// What `monotonically_increasing_id()` stands for in the select list in hand.
    row_id: PartitionColumn,
    /// Columns that expressions use, and that no plan has yet.
    pending: Vec<(Attribute, Pending)>,
    /// Set if the session forbids joins without a condition.
    products: Option<Products>,
}

/// The text that the argument of `IDENTIFIER` comes to.
pub(crate) fn name_text(expr: &Expr, context: &Context) -> Result<String> {
    let value = Resolver::new(&Catalog::default(), context, &[]).expr(expr, &Scope::default())?;
    match value.evaluate()? {
        Some(Value::Text(text)) => Ok(text),
        _ => bail!("IDENTIFIER needs a constant string, not {}", value.name),
    }
}

impl<'a> Resolver<'a> {
    pub fn new(catalog: &'a Catalog, context: &'a Context, inputs: &'a [Frame]) -> Self {
        Self {
            catalog,
            context,
            inputs,
            sources: Default::default(),
            depth: 0,
            definitions: Default::default(),
            outer: Default::default(),
            named_windows: Default::default(),
            row_id: PartitionColumn::RowId,
            pending: Default::default(),
            products: (!context.is_on(&CROSS_JOINS)).then(Products::default),
        }
    }

    pub fn frame(&mut self, relation: &Relation) -> Result<Frame> {
        let rows = self.relation(relation)?.without_shadowed()?;
        self.products.iter().try_for_each(Products::check)?;
        Ok(Frame::derived(rows.plan, rows.columns, rows.dropped, self.inputs))
    }

    #[recursive::recursive]
    fn relation(&mut self, relation: &Relation) -> Result<Rows> {
        use Relation::*;
        match relation {
            Input(index) => match self.inputs.get(*index) {
                Some(frame) => Ok(frame.into()),
                None => bail!("there is no input {index}"),
            },
            Table(name) => self.table(name),
            Values { rows } => self.values(rows),
            OneRow => Ok(Rows::one()),
            Function(call) => self.table_function(call),
            Select(select) => self.select(select),
            With { definitions, body } => self.with(definitions, body),
            Join { left, right, kind, on } => self.join(left, right, *kind, on.as_ref()),
            Lateral(inner) => self.relation(inner),
            SetOperation { left, right, kind, all } => {
                let left = self.relation(left)?;
                let right = self.relation(right)?;
                self.set_operation(left, right, *kind, *all)
            }
            UnionByName { left, right, allow_missing } => {
                self.union_by_name(left, right, *allow_missing)
            }
            Project { input, .. }
            | Filter { input, .. }
            | Aggregate { input, .. }
            | Pivot { input, .. }
            | Unpivot { input, .. }
            | Sort { input, .. }
            | Limit { input, .. }
            | Slice { input, .. }
            | Distinct { input, .. }
            | Alias { input, .. }
            | WithColumns { input, .. }
            | ToNames { input, .. }
            | Rename { input, .. }
            | Drop { input, .. }
            | Conform { input, .. }
            | Sample { input, .. }
            | Repartition { input, .. }
            | Display { input }
            | LateralView { input, .. } => {
                let input = self.relation(input)?;
                self.step(relation, input)
            }
        }
    }

    /// A relation with one input.
    fn step(&mut self, relation: &Relation, input: Rows) -> Result<Rows> {
        use Relation::*;
        match relation {
            Project { exprs, .. } => self.project(input, exprs),
            Filter { condition, .. } => self.filter(input, condition, true),
            Aggregate { grouping, keys, aggregates, .. } => {
                self.group(input, grouping, keys, aggregates)
            }
            Pivot { keys, column, values, aggregates, .. } => {
                self.pivot(input, keys.as_deref(), column, values, aggregates)
            }
            Unpivot { ids, values, variable_name, value_name, .. } => {
                self.unpivot(input, ids.as_deref(), values.as_deref(), [variable_name, value_name])
            }
            Sort { keys, within_partitions, .. } => {
                let scope = Scope::with_dropped(&input);
                let keys = keys.iter().map(|key| self.sort_key(key, &scope));
                let keys = keys.collect::<Result<_>>()?;
                input.with_plan(self.sort(input.plan.clone(), keys, *within_partitions)?)
            }
            Limit { limit, offset, .. } => slice(&input, *limit, *offset),
            Slice { limit, offset, .. } => {
                let limit = limit.as_ref().map(|count| self.row_count(count, "LIMIT"));
                let offset = offset.as_ref().map(|count| self.row_count(count, "OFFSET"));
                slice(&input, limit.transpose()?, offset.transpose()?)
            }
            Distinct { on, .. } => self.distinct(input, on.as_deref()),
            Alias { name, .. } => input.qualified(std::slice::from_ref(name)),
            Sample { lower, upper, with_replacement, seed, .. } => {
                self.sample(input, *lower..*upper, *with_replacement, *seed)
            }
            Repartition { partitions, keys, .. } => self.repartition(input, *partitions, keys),
            LateralView { generator, qualifier, .. } => {
                self.lateral_view(input, generator, qualifier)
            }
            other => self.reshape(other, input),
        }
    }

    fn row_count(&mut self, count: &Expr, clause: &str) -> Result<u64> {
        let count = self.expr(count, &Scope::default())?;
        match count.evaluate()? {
            Some(Value::Int(rows @ 0..)) if count.data_type.is_integral() => Ok(rows as u64),
            _ => bail!(
                "{clause} needs a constant whole number that is not negative, not {}",
                count.name
            ),
        }
    }

    fn with(&mut self, definitions: &[(String, Relation)], body: &Relation) -> Result<Rows> {
        let enclosing = self.definitions.len();
        for (name, query) in definitions {
            let rows = self.relation(query)?;
            self.definitions.push((name.clone(), rows));
        }
        let rows = self.relation(body);
        self.definitions.truncate(enclosing);
        rows
    }

    fn filter(&mut self, input: Rows, condition: &Expr, may_use_dropped: bool) -> Result<Rows> {
        let scope = if may_use_dropped { Scope::with_dropped(&input) } else { Scope::of(&input) };
        let test = self.condition(condition, &scope)?;
        aggregate::forbid_aggregates(&test, "a filter")?;
        if let Some(products) = &mut self.products {
            products.link_by(&test.expr);
        }
        input.with_plan(self.keep_where(input.plan.clone(), test.expr)?)
    }

    fn keep_where(&mut self, mut plan: Arc<LogicalPlan>, test: df::Expr) -> Result<LogicalPlan> {
        let has_subquery = |test: &df::Expr| {
            rows::columns_in(test).iter().any(|column| {
                matches!(self.source_of(column), Some(Pending::Dependent(_) | Pending::Exists(_)))
            })
        };
        if !has_subquery(&test) {
            let plan = self.supply(plan, [&test])?;
            return Ok(LogicalPlan::Filter(df::Filter::try_new(test, plan)?));
        }
        // The other tests come first, so that subqueries run for fewer rows.
        let (costly, plain): (Vec<_>, Vec<_>) =
            split_conjunction_owned(test).into_iter().partition(has_subquery);
        if let Some(test) = conjunction(plain) {
            plan = self.keep_where(plan, test)?.into();
        }
        let mut rest = Vec::new();
        for test in costly {
            let Some((inner, kind)) = self.filtering_join(&test) else {
                rest.push(test);
                continue;
            };
            let read = self.read_by(&inner);
            let outer = self.supply(plan, &read)?;
            let (inner, same_row) = lookup::pairing(&outer, &inner)?;
            plan = rows::join(outer, inner, kind, same_row)?;
        }
        let Some(test) = conjunction(rest) else { return Ok(Arc::unwrap_or_clone(plan)) };
        let plan = self.supply(plan, [&test])?;
        Ok(LogicalPlan::Filter(df::Filter::try_new(test, plan)?))
    }

    fn sort(
        &mut self,
        plan: Arc<LogicalPlan>,
        keys: Vec<df::SortExpr>,
        within_partitions: bool,
    ) -> Result<LogicalPlan> {
        let mut exprs: Vec<_> = keys.iter().map(|key| key.expr.clone()).collect();
        if !df::utils::find_aggregate_exprs(&exprs).is_empty() {
            bail!("an aggregate cannot be a sort key here; give it a name first, and sort by that");
        }
        let input = self.prepare(plan, &mut exprs)?;
        let (computed, columns) = aggregate::name_all(
            exprs.iter().filter(|key| aggregate::compares(key)).cloned().collect(),
        );
        exprs.iter_mut().try_for_each(|key| aggregate::substitute(key, &columns))?;
        let input = rows::append(input, computed)?;
        let keys: Vec<_> = keys.iter().zip(exprs).map(|(key, expr)| key.with_expr(expr)).collect();
        Ok(match keys.len() {
            0 => Arc::unwrap_or_clone(input),
            _ if within_partitions => LogicalPlan::Extension(Extension {
                node: Arc::new(SortWithinPartitions { input: Arc::unwrap_or_clone(input), keys }),
            }),
            _ => LogicalPlan::Sort(df::Sort { expr: keys, input, fetch: None }),
        })
    }

    fn repartition(
        &mut self,
        input: Rows,
        partitions: Option<usize>,
        keys: &[Expr],
    ) -> Result<Rows> {
        let scope = Scope::with_dropped(&input);
        let mut keys =
            keys.iter().map(|key| Ok(self.expr(key, &scope)?.expr)).collect::<Result<Vec<_>>>()?;
        let plan = self.prepare(input.plan.clone(), &mut keys)?;
        let partitioning_scheme = match partitions {
            Some(0) => bail!("the number of partitions must be at least 1"),
            Some(count) if keys.is_empty() => Partitioning::RoundRobinBatch(count),
            Some(count) => Partitioning::Hash(keys, count),
            None => Partitioning::DistributeBy(keys),
        };
        input.with_plan(LogicalPlan::Repartition(df::Repartition {
            input: plan,
            partitioning_scheme,
        }))
    }

    fn sample(
        &mut self,
        input: Rows,
        range: std::ops::Range<f64>,
        with_replacement: bool,
        seed: i64,
    ) -> Result<Rows> {
        if !(range.start >= 0.0
            && range.end >= range.start
            && (with_replacement || range.end <= 1.0 + 1e-9))
        {
            bail!(
                "a sample's fraction must be from 0 to 1, or more with replacement, not {}",
                range.end - range.start
            );
        }
        let draw = self.partition_column(PartitionColumn::Uniform(seed))?;
        if with_replacement {
            let times = self.context.call(
                "_poisson",
                [draw, Typed::constant(range.end - range.start, SqlType::Double)?],
            )?;
            return self.repeat_rows(input, times);
        }
        let test = draw.expr.clone().gt_eq(lit(range.start)).and(draw.expr.lt(lit(range.end)));
        input.with_plan(self.keep_where(input.plan.clone(), test)?)
    }
}

fn slice(input: &Rows, limit: Option<u64>, offset: Option<u64>) -> Result<Rows> {
    let count = |count: u64| Box::new(lit(count.min(i64::MAX as u64) as i64));
    input.with_plan(LogicalPlan::Limit(df::Limit {
        skip: offset.map(count),
        fetch: limit.map(count),
        input: input.plan.clone(),
    }))
}
