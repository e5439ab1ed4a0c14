//! Subqueries that read the outer row, in the shapes that DataFusion cannot turn into joins.
//!
//! Such a plan is rewritten to run once for all distinct values of the outer columns, its *domain*,
//! and to carry those values along as keys. Its rows then join the outer rows on the keys.

use std::sync::Arc;

use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode};
use datafusion::logical_expr::utils::split_conjunction;
use datafusion::logical_expr::{
    self as df, Expr, JoinType, LogicalPlan, LogicalPlanBuilder, Operator, binary_expr, lit,
};
use itertools::Itertools;

use super::aggregate::name_all;
use super::rows::{fields_of, join, project};
use crate::Result;
use crate::error::unsupported;

/// The columns of enclosing queries that a plan reads.
pub(super) fn outer_columns(plan: &LogicalPlan) -> Vec<Expr> {
    let column = |outer| match outer {
        Expr::OuterReferenceColumn(_, column) => Some(Expr::Column(column)),
        _ => None,
    };
    plan.all_out_ref_exprs().into_iter().filter_map(column).unique().collect()
}

/// Whether DataFusion can run `EXISTS` on this as a semi join.
pub(super) fn is_plain_test(plan: &LogicalPlan) -> bool {
    only_filters_read_outer(plan, |_| true)
}

/// Whether DataFusion can run this as a join with an aggregate, which reads the outer rows once.
pub(super) fn is_plain_summary(plan: &LogicalPlan) -> bool {
    let is_lookup = |test: &Expr| match test {
        Expr::BinaryExpr(df::BinaryExpr { left, op: Operator::Eq, right }) => {
            [(left, right), (right, left)]
                .iter()
                .any(|(inner, outer)| inner.try_as_col().is_some() && !outer.any_column_refs())
        }
        _ => false,
    };
    match plan {
        _ if plan.contains_outer_reference() => false,
        LogicalPlan::Projection(projection) => is_plain_summary(&projection.input),
        LogicalPlan::Aggregate(aggregate) => only_filters_read_outer(&aggregate.input, is_lookup),
        _ => false,
    }
}

fn only_filters_read_outer(mut plan: &LogicalPlan, is_allowed: impl Fn(&Expr) -> bool) -> bool {
    loop {
        plan = match plan {
            LogicalPlan::Filter(filter)
                if split_conjunction(&filter.predicate)
                    .into_iter()
                    .all(|test| !test.contains_outer() || is_allowed(test)) =>
            {
                &filter.input
            }
            LogicalPlan::Projection(projection) if !plan.contains_outer_reference() => {
                &projection.input
            }
            _ => return outer_columns(plan).is_empty(),
        };
    }
}

/// `inner` for all rows of `outer` at once, and the test that pairs the rows of the two.
pub(super) fn decorrelate(
    outer: &Arc<LogicalPlan>,
    inner: &LogicalPlan,
) -> Result<(Arc<LogicalPlan>, Expr)> {
    let fields = fields_of(outer);
    let columns: Vec<_> =
        outer_columns(inner).into_iter().filter(|column| fields.contains(column)).collect();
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
        let bound = expr.clone().transform(|part| {
            let Expr::OuterReferenceColumn(_, column) = &part else {
                return Ok(Transformed::no(part));
            };
            Ok(match self.columns.iter().position(|known| known.try_as_col() == Some(column)) {
                Some(index) => Transformed::yes(keys[index].clone()),
                None => Transformed::no(part),
            })
        });
        Ok(bound.data()?)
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

    /// Without `GROUP BY`, no rows still give one: with counts of 0, and null for all else.
    fn with_empty_groups(&self, grouped: df::Aggregate, keys: &[Expr]) -> Result<Keyed> {
        let result = |call: &Expr| {
            let name = call.schema_name().to_string();
            let column = df::ident(&name);
            Ok(match call.clone().unalias() {
                Expr::AggregateFunction(call) if call.func.name() == "count" => {
                    df::when(column.clone().is_null(), lit(0_i64)).otherwise(column)?.alias(name)
                }
                _ => column,
            })
        };
        let (results, all) =
            (grouped.aggr_expr.iter().map(result).collect::<Result<Vec<_>>>()?, self.keyed()?);
        let grouped = Arc::new(LogicalPlan::Aggregate(grouped));
        let joined = join(all.plan, grouped, JoinType::Left, all_match(&all.keys, keys))?;
        Ok(Keyed { plan: project(joined, [results, all.keys.clone()].concat())?, keys: all.keys })
    }

    fn push_into_join(&self, pair: &df::Join) -> Result<Keyed> {
        if matches!(pair.join_type, JoinType::Right | JoinType::Full) {
            return unsupported("a right or full join in a subquery that reads the outer row");
        }
        let left = self.push_into(&pair.left)?;
        let right = match self.is_read_by(&pair.right) {
            true => self.push_into(&pair.right)?,
            false => Keyed { plan: pair.right.clone(), keys: Vec::new() },
        };
        let tests = pair.on.iter().map(|(a, b)| a.clone().eq(b.clone())).chain(pair.filter.clone());
        let test =
            self.bind(&tests.fold(all_match(&left.keys, &right.keys), Expr::and), &left.keys)?;
        Ok(Keyed { plan: join(left.plan, right.plan, pair.join_type, test)?, keys: left.keys })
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
