//! Aggregation. Expressions are resolved against the input with their aggregates inside them, and
//! are then rewritten to read the keys and results of the aggregate node.

use std::sync::Arc;

use datafusion::common::Column;
use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode, TreeNodeRecursion};
use datafusion::logical_expr::utils::{find_aggregate_exprs, find_window_exprs};
use datafusion::logical_expr::{self as df, LogicalPlan};
use itertools::Itertools;

use super::Resolver;
use super::correlated::outer_columns;
use super::expr::parsed;
use super::rows::{Pending, Rows, append, column_for};
use super::scope::{Scope, same_name};
use super::window::Over;
use crate::ast::{Call, Expr, Grouping};
use crate::error::bail;
use crate::functions::{self, AggregateCall, Context, Motion, Typed, Value, call_aggregate};
use crate::{ColumnId, Result, SqlType};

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

/// Grouping sets. Each input row is repeated for each set, with the keys outside it made null.
pub(super) struct GroupingSets {
    pub keys: Vec<Typed>,
    /// The set's number in the high half, and a bit for each key outside it in the low half.
    pub set: Typed,
}

impl GroupingSets {
    fn is_left_out(&self, context: &Context, index: usize) -> Result<Typed> {
        context.call(
            "getbit",
            [self.set.clone(), Typed::integer((self.keys.len() - 1 - index) as i32)],
        )
    }

    /// `grouping(key)` or `grouping_id(keys)`.
    pub fn bits(&self, context: &Context, args: &[Typed], is_single: bool) -> Result<Typed> {
        let index =
            args.first().and_then(|arg| self.keys.iter().position(|key| key.expr == arg.expr));
        let are_all_keys = args.is_empty()
            || args.iter().map(|arg| &arg.expr).eq(self.keys.iter().map(|key| &key.expr));
        match (is_single, index) {
            (true, Some(index)) if args.len() == 1 => self.is_left_out(context, index),
            (false, _) if are_all_keys => context.call(
                "&",
                [self.set.clone(), Typed::constant(i64::from(u32::MAX), SqlType::Long)?],
            ),
            _ => bail!(
                "grouping takes one of the keys, and grouping_id all of them in order, or none"
            ),
        }
    }
}

/// A key: what the query calls it, and what rows are grouped by.
pub(super) struct Key {
    pub written: df::Expr,
    pub value: Typed,
}

impl Resolver<'_> {
    pub(super) fn aggregate_call(
        &mut self,
        call: &Call,
        scope: &Scope<'_>,
        over: Option<&Over>,
    ) -> Result<Typed> {
        let (name, context) = (call.name.to_lowercase(), self.context);
        let inner = Scope { aliases_first: scope.aliases_first && over.is_some(), ..*scope };
        let args = match &call.args[..] {
            [only]
                if name == "count"
                    && !call.distinct
                    && *parsed(only)? == Expr::Star(Vec::new()) =>
            {
                vec![Typed::integer(1)]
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
        Ok(Typed { name: value.name.clone() + &suffix, ..value })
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

    pub(super) fn grouping_sets(
        &mut self,
        grouping: &Grouping,
        keys: &[Typed],
    ) -> Result<Option<GroupingSets>> {
        let count = keys.len();
        let sets: Vec<Vec<usize>> = match grouping {
            Grouping::Plain | Grouping::All => return Ok(None),
            _ if count > if *grouping == Grouping::Cube { 12 } else { 32 } => {
                bail!("{count} keys are too many for grouping sets")
            }
            Grouping::Rollup => (0..=count).rev().map(|used| (0..used).collect()).collect(),
            Grouping::Cube => (0..count).powerset().collect(),
            Grouping::Sets(sets) => sets.clone(),
        };
        let code = |(set, number): (&Vec<usize>, i64)| {
            number << 32
                | (0..count).fold(0, |bits, key| bits << 1 | i64::from(!set.contains(&key)))
        };
        let codes = Typed::constant(
            sets.iter().zip(0..).map(code).collect::<Value>(),
            SqlType::array(SqlType::Long),
        )?;
        let column = column_for(&Typed::constant(0, SqlType::Long)?);
        Ok(Some(GroupingSets {
            keys: keys.to_vec(),
            set: self.defer(column, Pending::Elements(codes.expr)),
        }))
    }

    pub(super) fn keys(&self, values: Vec<Typed>, sets: Option<&GroupingSets>) -> Result<Vec<Key>> {
        let key = |(index, value): (usize, Typed)| {
            forbid_aggregates(&value, "a grouping key")?;
            let (written, mut value) = (value.expr.clone(), self.key(value, "group")?);
            if let Some(sets) = sets {
                let is_used = self
                    .context
                    .call("=", [sets.is_left_out(self.context, index)?, Typed::integer(0)])?;
                value = self.context.call("when", [is_used, value])?;
            }
            Ok(Key { written, value })
        };
        let set =
            sets.map(|sets| Ok(Key { written: sets.set.expr.clone(), value: sets.set.clone() }));
        values.into_iter().enumerate().map(key).chain(set).collect()
    }

    /// The columns that the subqueries in `exprs` read from the enclosing query.
    fn read_by_subqueries(&self, exprs: &[df::Expr]) -> Result<Vec<df::Expr>> {
        let mut found = Vec::new();
        for expr in exprs {
            expr.apply(|part| {
                let pending = part.try_as_col().and_then(|column| self.pending(column.name()));
                if let df::Expr::ScalarSubquery(subquery)
                | df::Expr::Exists(df::expr::Exists { subquery, .. }) = part
                {
                    found.extend(outer_columns(&subquery.subquery));
                } else if let Some((_, Pending::Dependent(plan))) = pending {
                    found.extend(outer_columns(plan));
                }
                Ok(TreeNodeRecursion::Continue)
            })?;
        }
        Ok(found)
    }

    /// Groups `plan`, and rewrites `exprs` to be computed from the result.
    pub(super) fn aggregate(
        &mut self,
        plan: Arc<LogicalPlan>,
        keys: &[Key],
        exprs: &mut [df::Expr],
        scope: &Scope<'_>,
    ) -> Result<Arc<LogicalPlan>> {
        let (calls, mut replacements) = name_all(find_aggregate_exprs(exprs.iter()));
        let (computed_keys, key_columns) =
            name_all(keys.iter().map(|key| key.value.expr.clone()).collect());
        let plan = self.supply(plan, calls.iter().chain(&computed_keys))?;
        let key_columns: Vec<_> = key_columns.into_iter().map(|(_, column)| column).collect();
        replacements
            .extend(keys.iter().map(|key| key.written.clone()).zip(key_columns.iter().cloned()));
        // A subquery reads a key under the name that it had before the grouping.
        let outer = self.read_by_subqueries(exprs)?;
        let exposed: Vec<_> = keys
            .iter()
            .zip(&key_columns)
            .filter_map(|(key, column)| {
                let name =
                    key.written.try_as_col().filter(|_| outer.contains(&key.written))?.name();
                Some(column.clone().alias(name))
            })
            .collect();
        for expr in exprs {
            substitute(expr, &replacements)?;
            let mut left = expr
                .column_refs()
                .into_iter()
                .map(|column| df::Expr::Column(column.clone()))
                .sorted_by_key(ToString::to_string);
            if let Some(column) = left.find_map(|column| scope.column_of(&column)) {
                bail!(
                    "the column `{}` is neither a grouping key nor inside an aggregate; group by it, or take first() of it",
                    column.name
                );
            }
        }
        if keys.is_empty() && calls.is_empty() {
            return Ok(Rows::one().plan);
        }
        let grouped = df::Aggregate::try_new(append(plan, computed_keys)?, key_columns, calls)?;
        append(Arc::new(LogicalPlan::Aggregate(grouped)), exposed)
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
