//! Subqueries that read the outer row, in any shape.
//!
//! Such a plan is rewritten to run once for all distinct values of the outer columns, its *domain*,
//! and to carry those values along as keys. Its rows then join the outer rows on the keys.

use std::sync::Arc;

use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode};
use datafusion::logical_expr::{
    self as df, Expr, JoinType, LogicalPlan, LogicalPlanBuilder, Operator, binary_expr, lit,
};
use itertools::Itertools;

use super::aggregate::name_all;
use super::outer::{bind, outer_columns};
use super::rows::{fields_of, join, project};
use crate::Result;
use crate::error::unsupported;

/// The columns of `outer` that `inner` reads.
pub(super) fn columns_read_from(outer: &LogicalPlan, inner: &LogicalPlan) -> Vec<Expr> {
    let fields = fields_of(outer);
    outer_columns(inner).into_iter().filter(|column| fields.contains(column)).collect()
}

/// The results of an aggregate after an outer join, where a missing group stands for no rows: 0 for
/// a count, and null for most others.
pub(super) fn results_for_no_rows(grouped: &df::Aggregate) -> Result<Vec<Expr>> {
    let fields = grouped.schema.fields().iter().skip(grouped.group_expr.len());
    let mut results = Vec::new();
    for (call, field) in grouped.aggr_expr.iter().zip(fields) {
        let mut result = df::ident(field.name());
        if let Expr::AggregateFunction(call) = call.clone().unalias() {
            let empty = call.func.default_value(field.data_type())?;
            if !empty.is_null() {
                let is_missing = result.clone().is_null();
                result = df::when(is_missing, lit(empty)).otherwise(result)?.alias(field.name());
            }
        }
        results.push(result);
    }
    Ok(results)
}

/// `inner` for all rows of `outer` at once, and the test that pairs the rows of the two.
pub(super) fn decorrelate(
    outer: &Arc<LogicalPlan>,
    inner: &LogicalPlan,
) -> Result<(Arc<LogicalPlan>, Expr)> {
    let columns = columns_read_from(outer, inner);
    if columns.is_empty() {
        return Ok((Arc::new(inner.clone()), lit(true)));
    }
    let values = df::Aggregate::try_new(outer.clone(), columns.clone(), Vec::new())?;
    let domain = Domain { values: Arc::new(LogicalPlan::Aggregate(values)), columns };
    let Keyed { plan, keys } = domain.push_into(inner)?;
    Ok((plan, all_match(&domain.columns, &keys)))
}

fn all_match(left: &[Expr], right: &[Expr]) -> Expr {
    let same =
        |(a, b): (&Expr, &Expr)| binary_expr(a.clone(), Operator::IsNotDistinctFrom, b.clone());
    left.iter().zip(right).map(same).reduce(Expr::and).unwrap_or(lit(true))
}

struct Domain {
    columns: Vec<Expr>,
    values: Arc<LogicalPlan>,
}

/// A plan that also has the domain's columns, under the names in `keys`.
struct Keyed {
    plan: Arc<LogicalPlan>,
    keys: Vec<Expr>,
}

impl Domain {
    /// With new names each time, since both sides of a join may need it.
    fn keyed(&self) -> Result<Keyed> {
        let (named, keys) = name_all(self.columns.clone());
        let keys = keys.into_iter().map(|(_, key)| key).collect();
        Ok(Keyed { plan: project(self.values.clone(), named)?, keys })
    }

    fn is_read_by(&self, plan: &LogicalPlan) -> bool {
        outer_columns(plan).iter().any(|column| self.columns.contains(column))
    }

    fn bind(&self, expr: &Expr, keys: &[Expr]) -> Result<Expr> {
        bind(expr, &self.columns, keys)
    }

    #[recursive::recursive]
    fn push_into(&self, plan: &LogicalPlan) -> Result<Keyed> {
        if !self.is_read_by(plan) {
            let Keyed { plan: values, keys } = self.keyed()?;
            let plan = join(Arc::new(plan.clone()), values, JoinType::Inner, lit(true))?;
            return Ok(Keyed { plan, keys });
        }
        match (plan, &plan.inputs()[..]) {
            (LogicalPlan::Join(pair), _) => self.push_into_join(pair),
            (LogicalPlan::Union(union), _) => self.push_into_union(union),
            (_, [input]) => self.push_into_step(plan, self.push_into(input)?),
            _ => unsupported("this use of an outer query's column"),
        }
    }

    fn push_into_step(&self, step: &LogicalPlan, input: Keyed) -> Result<Keyed> {
        let Keyed { plan: input, keys } = input;
        let bind = |exprs: &[Expr]| {
            exprs.iter().map(|expr| self.bind(expr, &keys)).collect::<Result<Vec<_>>>()
        };
        let builder = LogicalPlanBuilder::from(input.clone());
        let plan = match step {
            LogicalPlan::Projection(projection) => {
                let plan = project(input, [bind(&projection.expr)?, keys.clone()].concat())?;
                return Ok(Keyed { plan, keys });
            }
            LogicalPlan::Filter(filter) => LogicalPlan::Filter(df::Filter::try_new(
                self.bind(&filter.predicate, &keys)?,
                input,
            )?),
            LogicalPlan::Aggregate(aggregate) => {
                let groups = [bind(&aggregate.group_expr)?, keys.clone()].concat();
                let grouped = df::Aggregate::try_new(input, groups, bind(&aggregate.aggr_expr)?)?;
                if aggregate.group_expr.is_empty() {
                    return self.with_empty_groups(grouped, &keys);
                }
                LogicalPlan::Aggregate(grouped)
            }
            LogicalPlan::Window(window) => {
                let within_keys = |expr: Expr| {
                    expr.transform(|mut part| {
                        if let Expr::WindowFunction(function) = &mut part {
                            function.params.partition_by.extend(keys.iter().cloned());
                        }
                        Ok(Transformed::yes(part))
                    })
                };
                let functions = bind(&window.window_expr)?.into_iter().map(within_keys);
                let functions = functions.map(TransformedResult::data).try_collect()?;
                LogicalPlan::Window(df::Window::try_new(functions, input)?)
            }
            LogicalPlan::Unnest(unnest) => builder
                .unnest_columns_with_options(unnest.exec_columns.clone(), unnest.options.clone())?
                .build()?,
            LogicalPlan::Sort(_) | LogicalPlan::Repartition(_) => {
                step.with_new_exprs(bind(&step.expressions())?, vec![builder.build()?])?
            }
            LogicalPlan::Limit(_) => {
                return unsupported("LIMIT in a subquery that reads the outer row");
            }
            _ => {
                return unsupported(
                    "a random or row number in a subquery that reads the outer row",
                );
            }
        };
        Ok(Keyed { plan: Arc::new(plan), keys })
    }

    /// Without `GROUP BY`, no rows still give one.
    fn with_empty_groups(&self, grouped: df::Aggregate, keys: &[Expr]) -> Result<Keyed> {
        let results = results_for_no_rows(&grouped)?;
        let all = self.keyed()?;
        let grouped = Arc::new(LogicalPlan::Aggregate(grouped));
        let joined = join(all.plan, grouped, JoinType::Left, all_match(&all.keys, keys))?;
        Ok(Keyed { plan: project(joined, [results, all.keys.clone()].concat())?, keys: all.keys })
    }

    fn push_into_join(&self, pair: &df::Join) -> Result<Keyed> {
        let (kept, other, kind) = match pair.join_type {
            JoinType::Full => {
                return unsupported("a full join in a subquery that reads the outer row");
            }
            JoinType::Right => (&pair.right, &pair.left, JoinType::Left),
            kind => (&pair.left, &pair.right, kind),
        };
        let kept = self.push_into(kept)?;
        let other = match self.is_read_by(other) {
            true => self.push_into(other)?,
            false => Keyed { plan: other.clone(), keys: Vec::new() },
        };
        let tests = pair.on.iter().map(|(a, b)| a.clone().eq(b.clone())).chain(pair.filter.clone());
        let test =
            self.bind(&tests.fold(all_match(&kept.keys, &other.keys), Expr::and), &kept.keys)?;
        Ok(Keyed { plan: join(kept.plan, other.plan, kind, test)?, keys: kept.keys })
    }

    fn push_into_union(&self, union: &df::Union) -> Result<Keyed> {
        let keys = self.keyed()?.keys;
        let branch = |input: &Arc<LogicalPlan>| {
            let own = self.push_into(input)?;
            let renamed =
                own.keys.into_iter().zip(&keys).map(|(own, key)| own.alias(key.to_string()));
            project(own.plan, fields_of(input).into_iter().chain(renamed).collect())
        };
        let branches = union.inputs.iter().map(branch).collect::<Result<_>>()?;
        let plan = LogicalPlan::Union(df::Union::try_new_with_loose_types(branches)?);
        Ok(Keyed { plan: Arc::new(plan), keys })
    }
}
