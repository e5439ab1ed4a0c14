//! Aggregation. Expressions are resolved against the input with their aggregates inside them, and
//! are then rewritten to read the keys and results of the aggregate node.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use datafusion::common::Column;
use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode, TreeNodeRecursion};
use datafusion::logical_expr::utils::{find_aggregate_exprs, find_window_exprs};
use datafusion::logical_expr::{self as df, LogicalPlan};

use super::Resolver;
use super::expr::parsed;
use super::grouping::{Key, substitute_keys};
use super::pending::Pending;
use super::rows::{Rows, append, columns_in};
use super::scope::{Scope, same_name};
use super::window::Over;
use crate::ast::{Call, Expr};
use crate::error::bail;
use crate::functions::{self, AggregateCall, Motion, Typed, call_aggregate};
use crate::{ColumnId, Result};

pub(super) fn has_aggregates(expr: &df::Expr) -> bool {
    !find_aggregate_exprs([expr]).is_empty()
}

pub(super) fn forbid_aggregates(value: &Typed, place: &str) -> Result<()> {
    if has_aggregates(&value.expr) || !find_window_exprs([&value.expr]).is_empty() {
        bail!(
            "{place} cannot hold an aggregate or window function, as {} does; compute it as a column first",
            value.name
        );
    }
    Ok(())
}

/// Replaces each outermost part of `expr` that is listed.
pub(super) fn substitute(expr: &mut df::Expr, replacements: &[(df::Expr, df::Expr)]) -> Result<()> {
    let replaced = std::mem::take(expr).transform_down(|part| {
        Ok(match replacements.iter().find(|(known, _)| *known == part) {
            Some((_, new)) => Transformed::new(new.clone(), true, TreeNodeRecursion::Jump),
            None => Transformed::no(part),
        })
    });
    *expr = replaced.data()?;
    Ok(())
}

/// Gives each expression a fresh column: the aliased expressions, and what replaces them.
pub(super) fn name_all(exprs: Vec<df::Expr>) -> (Vec<df::Expr>, Vec<(df::Expr, df::Expr)>) {
    let name = |expr: df::Expr| {
        let name = ColumnId::fresh().internal_name();
        (expr.clone().alias(&name), (expr, df::Expr::Column(Column::new_unqualified(name))))
    };
    exprs.into_iter().map(name).unzip()
}

/// DataFusion can fail to see that rows are sorted by a key that compares values, and then refuses
/// its own plan. So such a key is computed as a column first.
pub(super) fn compares(key: &df::Expr) -> bool {
    let is_test = |part: &df::Expr| {
        Ok(matches!(part, df::Expr::BinaryExpr(binary) if !binary.op.is_numerical_operators()))
    };
    key.exists(is_test).unwrap_or(true)
}

impl Resolver<'_> {
    pub(super) fn aggregate_call(
        &mut self,
        call: &Call,
        scope: &Scope<'_>,
        over: Option<&Over>,
    ) -> Result<Typed> {
        let name = call.name.to_lowercase();
        let context = self.context;
        let inner = Scope { aliases_first: scope.aliases_first && over.is_some(), ..*scope };
        let args = match &call.args[..] {
            [only]
                if name == "count"
                    && !call.distinct
                    && *parsed(only)? == Expr::Star(Vec::new()) =>
            {
                vec![Typed::integer(1)]
            }
            [Expr::Star(table)] if name == "count" && !call.distinct => {
                bail!(
                    "count({}.*) is ambiguous; write count(*), or list the columns",
                    table.join(".")
                )
            }
            args => self.operands(&call.name, args, &inner)?,
        };
        if over.is_none() {
            args.iter()
                .try_for_each(|arg| forbid_aggregates(arg, &format!("the argument of {name}")))?;
        }
        let filter = call.filter.as_ref().map(|test| self.condition(test, &inner)).transpose()?;
        let suffix = filter
            .as_ref()
            .map(|test| format!(" FILTER (WHERE {})", test.name))
            .unwrap_or_default();
        let filter = filter
            .map(|test| test.expr)
            .into_iter()
            .chain(scope.only_where.cloned())
            .reduce(df::Expr::and);
        let apply = over.map(|over| |function| over.apply(function));
        let value = call_aggregate(AggregateCall {
            call: functions::Call {
                name: &name,
                args,
                lambdas: Vec::new(),
                context,
                nullable: None,
            },
            distinct: call.distinct,
            ignore_nulls: call.ignore_nulls,
            filter,
            over: apply.as_ref().map(|apply| apply as _),
            motion: over.map_or(Motion::Grows, Over::motion),
        })?;
        let value = Typed { name: value.name.clone() + &suffix, ..value };
        if over.is_some() { Ok(value) } else { self.in_owning_query(value) }
    }

    /// A plain aggregate of one value.
    pub(super) fn aggregated(&self, name: &str, value: Typed) -> Result<Typed> {
        let call = functions::Call {
            name,
            args: vec![value],
            lambdas: Vec::new(),
            context: self.context,
            nullable: None,
        };
        call_aggregate(AggregateCall {
            call,
            distinct: false,
            ignore_nulls: false,
            filter: None,
            over: None,
            motion: Motion::Grows,
        })
    }

    /// Groups `plan`, and rewrites `exprs` to be computed from the result.
    pub(super) fn aggregate(
        &mut self,
        plan: Arc<LogicalPlan>,
        keys: &[Key],
        exprs: &mut [df::Expr],
        scope: &Scope<'_>,
    ) -> Result<Arc<LogicalPlan>> {
        let hidden: Vec<_> = exprs.iter().flat_map(|expr| self.values_behind(expr)).collect();
        let (calls, mut replacements) = name_all(find_aggregate_exprs(exprs.iter().chain(&hidden)));
        let (computed_keys, key_columns) =
            name_all(keys.iter().map(|key| key.value.expr.clone()).collect());
        let plan = self.supply(plan, calls.iter().chain(&computed_keys))?;
        let key_columns: Vec<_> = key_columns.into_iter().map(|(_, column)| column).collect();
        // A constant stays one, as some arguments must, unless a grouping set can make it null.
        for (key, column) in keys.iter().zip(&key_columns) {
            if key.value.expr.as_literal().is_none() {
                replacements.push((key.written.clone(), column.clone()));
            }
        }
        for expr in exprs.iter_mut() {
            substitute_keys(expr, &replacements)?;
        }
        let exposed = self.after_grouping(exprs, &replacements, scope)?;
        if keys.is_empty() && calls.is_empty() {
            return Ok(Rows::one().plan);
        }
        let grouped = df::Aggregate::try_new(append(plan, computed_keys)?, key_columns, calls)?;
        append(Arc::new(LogicalPlan::Aggregate(grouped)), exposed)
    }

    /// Checks that `exprs` and their subqueries read only what the grouping gives. A subquery reads a
    /// key under the name that it had before, so this gives such keys with those names.
    fn after_grouping(
        &mut self,
        exprs: &[df::Expr],
        replacements: &[(df::Expr, df::Expr)],
        scope: &Scope<'_>,
    ) -> Result<Vec<df::Expr>> {
        let mut exposed = Vec::new();
        let mut seen = HashSet::new();
        let mut waiting: VecDeque<_> = exprs.iter().flat_map(columns_in).collect();
        while let Some(column) = waiting.pop_front() {
            if !seen.insert(column.clone()) {
                continue;
            }
            if let Some((_, key)) = replacements.iter().find(|(known, _)| *known == column) {
                exposed.push(key.clone().alias(column.to_string()));
            } else if let Some(input) = scope.column_of(&column) {
                bail!(
                    "the column `{}` is neither a grouping key nor inside an aggregate; group by it, or take first() of it",
                    input.name
                );
            } else if let Some(Pending::Computed(value)) = self.source_of_mut(&column) {
                substitute_keys(value, replacements)?;
                waiting.extend(columns_in(value));
            } else if let Some(Pending::Dependent(plan) | Pending::Exists(plan)) =
                self.source_of(&column)
            {
                waiting.extend(self.read_by(plan));
            }
        }
        Ok(exposed)
    }

    pub(super) fn distinct(&mut self, input: Rows, on: Option<&[String]>) -> Result<Rows> {
        let input = input.without_shadowed()?;
        for name in on
            .into_iter()
            .flatten()
            .filter(|name| !input.columns.iter().any(|column| same_name(&column.name, name)))
        {
            self.identifier(std::slice::from_ref(name), &Scope::of(&input))?;
        }
        let is_key =
            |name: &str| on.is_none_or(|names| names.iter().any(|key| same_name(key, name)));
        let keys = self.keys(
            input.columns.iter().filter(|column| is_key(&column.name)).map(Typed::from).collect(),
            None,
        )?;
        let value = |column: &crate::Attribute| {
            if is_key(&column.name) {
                Ok(column.to_expr())
            } else {
                Ok(self.aggregated("first", column.into())?.expr)
            }
        };
        let mut exprs = input.columns.iter().map(value).collect::<Result<Vec<_>>>()?;
        let plan = self.aggregate(input.plan.clone(), &keys, &mut exprs, &Scope::of(&input))?;
        Rows::computed(plan, input.columns.into_iter().zip(exprs).collect())
    }
}
