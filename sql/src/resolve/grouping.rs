//! The keys of an aggregate, and grouping sets.

use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode, TreeNodeRecursion};
use datafusion::logical_expr::utils::split_binary_owned;
use datafusion::logical_expr::{self as df, Operator, binary_expr};
use itertools::Itertools;

use super::Resolver;
use super::aggregate::forbid_aggregates;
use super::pending::Pending;
use super::rows::column_for;
use crate::ast::Grouping;
use crate::error::bail;
use crate::explain::names;
use crate::functions::{Context, Typed, Value};
use crate::{Result, SqlType};

/// Functions whose arguments may stand in any order.
const COMMUTATIVE: [&str; 5] = ["&", "|", "^", "greatest", "least"];

/// One spelling for expressions that differ only in the order of their operands.
fn canonical(expr: &df::Expr) -> Result<df::Expr> {
    let respelled = expr.clone().transform_up(|part| {
        Ok(Transformed::yes(match part {
            df::Expr::BinaryExpr(df::BinaryExpr {
                op: op @ (Operator::Plus | Operator::Multiply | Operator::And | Operator::Or),
                ..
            }) => split_binary_owned(part, op)
                .into_iter()
                .sorted_by_cached_key(ToString::to_string)
                .reduce(|left, right| binary_expr(left, op, right))
                .unwrap_or_default(),
            df::Expr::BinaryExpr(df::BinaryExpr { left, op, right }) => match op.swap() {
                Some(mirrored) if left.to_string() > right.to_string() => {
                    binary_expr(*right, mirrored, *left)
                }
                _ => binary_expr(*left, op, *right),
            },
            df::Expr::ScalarFunction(mut call) if COMMUTATIVE.contains(&call.name()) => {
                call.args.sort_by_cached_key(ToString::to_string);
                df::Expr::ScalarFunction(call)
            }
            other => other,
        }))
    });
    Ok(respelled.data()?)
}

/// Whether two expressions are the same key, as `a + b` and `b + a` are.
pub(super) fn same_key(a: &df::Expr, b: &df::Expr) -> bool {
    a == b
        || (a.try_as_col().is_none()
            && std::mem::discriminant(a) == std::mem::discriminant(b)
            && a.column_refs_counts() == b.column_refs_counts()
            && canonical(a).is_ok_and(|a| canonical(b).is_ok_and(|b| a == b)))
}

/// Replaces each outermost part of `expr` that is listed, in whatever spelling.
pub(super) fn substitute_keys(
    expr: &mut df::Expr,
    replacements: &[(df::Expr, df::Expr)],
) -> Result<()> {
    let replaced = std::mem::take(expr).transform_down(|part| {
        let exact = replacements.iter().find(|(known, _)| *known == part);
        Ok(match exact.or_else(|| replacements.iter().find(|(known, _)| same_key(known, &part))) {
            Some((_, new)) => Transformed::new(new.clone(), true, TreeNodeRecursion::Jump),
            None => Transformed::no(part),
        })
    });
    *expr = replaced.data()?;
    Ok(())
}

/// Grouping sets. Each input row is repeated for each set, with the keys outside it made null.
pub(super) struct GroupingSets {
    /// Each key once, however often the query names it.
    keys: Vec<Typed>,
    /// The set's number in the high half, and a bit for each key outside it in the low half.
    set: Typed,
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
        let indices: Vec<_> = args.iter().map(|arg| index_of(&self.keys, arg)).collect();
        let are_all_keys =
            args.is_empty() || indices.iter().copied().eq((0..self.keys.len()).map(Some));
        match (is_single, &indices[..]) {
            (true, [Some(index)]) => self.is_left_out(context, *index),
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

fn index_of(keys: &[Typed], value: &Typed) -> Option<usize> {
    keys.iter().position(|key| same_key(&key.expr, &value.expr))
}

/// A key: what the query calls it, and what rows are grouped by.
pub(super) struct Key {
    pub written: df::Expr,
    pub value: Typed,
}

impl Resolver<'_> {
    pub(super) fn grouping_sets(
        &mut self,
        grouping: &Grouping,
        written: &[Typed],
    ) -> Result<Option<GroupingSets>> {
        let count = written.len();
        let sets: Vec<Vec<usize>> = match grouping {
            Grouping::Plain | Grouping::All => return Ok(None),
            _ if count > if *grouping == Grouping::Cube { 12 } else { 32 } => {
                bail!("{count} keys are too many for grouping sets")
            }
            Grouping::Rollup => (0..=count).rev().map(|used| (0..used).collect()).collect(),
            Grouping::Cube => (0..count).powerset().collect(),
            Grouping::Sets(sets) => sets.clone(),
        };
        let mut keys = Vec::new();
        let mut indices = Vec::new();
        for value in written {
            indices.push(index_of(&keys, value).unwrap_or_else(|| {
                keys.push(value.clone());
                keys.len() - 1
            }));
        }
        let code = |(set, number): (&Vec<usize>, i64)| {
            let is_left_out = |key| !set.iter().any(|&member| indices[member] == key);
            number << 32
                | (0..keys.len()).fold(0, |bits, key| bits << 1 | i64::from(is_left_out(key)))
        };
        let codes = Typed::constant(
            sets.iter().zip(0..).map(code).collect::<Value>(),
            SqlType::array(SqlType::Long),
        )?;
        let column = column_for(&Typed::constant(0, SqlType::Long)?);
        names::note_grouping_sets(&column, &sets, written);
        Ok(Some(GroupingSets { keys, set: self.defer(column, Pending::Elements(codes.expr)) }))
    }

    pub(super) fn keys(&self, values: Vec<Typed>, sets: Option<&GroupingSets>) -> Result<Vec<Key>> {
        let values = sets.map_or(values, |sets| sets.keys.clone());
        let key = |(index, value): (usize, Typed)| {
            forbid_aggregates(&value, "a grouping key")?;
            let written = value.expr.clone();
            let mut value = self.key(value, "group")?;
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
}
