//! Joins.

use std::collections::HashSet;
use std::sync::Arc;

use datafusion::logical_expr::{self as df, JoinType, LogicalPlan, lit};

use super::Resolver;
use super::aggregate::forbid_aggregates;
use super::lookup::{inlined, pairing};
use super::rows::{Rows, column_for, columns_in, fields_of, join};
use super::scope::Scope;
use crate::ast::{Call, Expr, JoinCriteria, JoinKind, Relation};
use crate::error::unsupported;
use crate::functions::Typed;
use crate::{Attribute, Result, SqlType};

impl Resolver<'_> {
    pub(super) fn join(
        &mut self,
        left: &Relation,
        right: &Relation,
        kind: JoinKind,
        on: Option<&JoinCriteria>,
    ) -> Result<Rows> {
        let is_lateral = matches!(right, Relation::Lateral(_));
        let are_tables = [left, right].map(|side| !matches!(side, Relation::Join { .. }));
        let left = self.relation(left)?;
        let right = match kind {
            _ if !is_lateral => self.relation(right)?,
            JoinKind::Inner | JoinKind::Cross | JoinKind::Left => {
                self.inner(right, &Scope::of(&left))?
            }
            _ => crate::error::bail!("LATERAL works only in inner, cross and left joins"),
        };
        let (mut left, mut right) = tell_apart(left, right)?;
        let names = match on {
            Some(JoinCriteria::Using(names)) => names.clone(),
            Some(JoinCriteria::Natural) => {
                let names = left.columns.iter().map(|column| column.name.clone());
                // Here alone, Spark 3.5 minds the case of names.
                names.filter(|name| right.columns.iter().any(|other| other.name == *name)).collect()
            }
            _ => Vec::new(),
        };
        let mut test = Typed::constant(true, SqlType::Boolean)?;
        let mut pairs = Vec::new();
        for name in names.chunks(1) {
            let [a, b] = [&left, &right].map(|side| self.identifier(name, &Scope::of(side)));
            let a = a?;
            let b = b?;
            let columns =
                [Scope::of(&left).column_of(&a.expr), Scope::of(&right).column_of(&b.expr)];
            let keys = self.padded("=", vec![a.clone(), b.clone()], &columns)?;
            test = self.context.call("and", [test, self.context.call("=", keys)?])?;
            pairs.push([a.expr, b.expr]);
        }
        if let Some(JoinCriteria::Condition(condition)) = on {
            let columns = [&left.columns[..], &right.columns].concat();
            let shadowed = [&left.shadowed[..], &right.shadowed].concat();
            let scope = Scope { columns: &columns, shadowed: &shadowed, ..Scope::default() };
            test = self.condition(&split_sides(condition, &scope), &scope)?;
            forbid_aggregates(&test, "a join's condition")?;
        }
        let join_type = match kind {
            JoinKind::Inner | JoinKind::Cross => JoinType::Inner,
            JoinKind::Left => JoinType::Left,
            JoinKind::Right => JoinType::Right,
            JoinKind::Full => JoinType::Full,
            JoinKind::Semi => JoinType::LeftSemi,
            JoinKind::Anti => JoinType::LeftAnti,
        };
        let may_pair_all =
            is_lateral || matches!(kind, JoinKind::Cross | JoinKind::Semi | JoinKind::Anti);
        if let Some(products) = &mut self.products {
            let sides = [fields_of(&left.plan), fields_of(&right.plan)];
            for (side, _) in sides.iter().zip(are_tables).filter(|(_, is_table)| *is_table) {
                products.link(side.clone());
            }
            products.link_by(&test.expr);
            if may_pair_all {
                products.link(sides.concat());
            } else {
                products.require_link(sides.concat());
            }
        }
        let plan = if is_lateral {
            self.lateral_join(left.plan.clone(), &right.plan, join_type, test.expr)?
        } else {
            self.join_plans(left.plan.clone(), right.plan.clone(), join_type, test.expr)?
        };

        for (side, is_padded) in [(&mut left, JoinKind::Right), (&mut right, JoinKind::Left)] {
            side.columns
                .iter_mut()
                .chain(&mut side.shadowed)
                .for_each(|column| column.nullable |= kind == is_padded || kind == JoinKind::Full);
        }
        if matches!(kind, JoinKind::Semi | JoinKind::Anti) {
            right.columns = Vec::new();
            right.shadowed = Vec::new();
        }
        let joined = Rows {
            shadowed: [left.shadowed, right.shadowed].concat(),
            ..Rows::new(plan, [left.columns, right.columns].concat())
        };
        let joined = self.merge_keys(joined, &pairs, kind)?;
        if let Some(products) = self.products.as_mut().filter(|_| !pairs.is_empty()) {
            products.link(fields_of(&joined.plan));
        }
        Ok(joined)
    }

    fn lateral_join(
        &mut self,
        left: Arc<LogicalPlan>,
        right: &Arc<LogicalPlan>,
        kind: JoinType,
        test: df::Expr,
    ) -> Result<Arc<LogicalPlan>> {
        let read = self.read_by(right);
        let left = self.supply(left, &read)?;
        if kind == JoinType::Inner
            && let Some(extended) = inlined(&left, right)?
        {
            return self.keep_where(extended, test).map(Arc::new);
        }
        let (right, same_row) = pairing(&left, right)?;
        self.join_plans(left, right, kind, same_row.and(test))
    }

    /// Each subquery in the condition is computed for the side that it reads.
    fn join_plans(
        &mut self,
        left: Arc<LogicalPlan>,
        right: Arc<LogicalPlan>,
        kind: JoinType,
        test: df::Expr,
    ) -> Result<Arc<LogicalPlan>> {
        let mut for_left = Vec::new();
        let mut for_right = Vec::new();
        for column in columns_in(&test) {
            if self.source_of(&column).is_none() {
                continue;
            }
            let read = self.columns_behind(&column);
            let reads = |side| fields_of(side).iter().any(|field| read.contains(field));
            match (reads(&left), reads(&right)) {
                (_, false) => for_left.push(column),
                (false, true) => for_right.push(column),
                (true, true) if kind == JoinType::Inner => {
                    return self
                        .keep_where(join(left, right, kind, lit(true))?, test)
                        .map(Arc::new);
                }
                (true, true) => {
                    return unsupported(
                        "a subquery that reads both sides of an outer, semi or anti join",
                    );
                }
            }
        }
        join(self.supply(left, &for_left)?, self.supply(right, &for_right)?, kind, test)
    }

    /// `USING` shows each key once, and first.
    fn merge_keys(
        &self,
        mut joined: Rows,
        pairs: &[[df::Expr; 2]],
        kind: JoinKind,
    ) -> Result<Rows> {
        let mut keys = Vec::new();
        for pair in pairs {
            let mut sides: Vec<_> =
                joined.columns.extract_if(.., |column| pair.contains(&column.to_expr())).collect();
            keys.push(match (kind, &sides[..]) {
                (JoinKind::Full, [a, b]) => {
                    let either =
                        self.context.call("coalesce", [a.into(), b.into()])?.named(&a.name);
                    (column_for(&either), either.expr)
                }
                (_, []) => crate::error::bail!("a join names the same key twice"),
                _ => {
                    let shown =
                        sides.remove(if kind == JoinKind::Right { sides.len() - 1 } else { 0 });
                    (shown.clone(), shown.to_expr())
                }
            });
            joined.shadowed.extend(sides);
        }
        let visible = keys.len() + joined.columns.len();
        keys.extend(joined.all_columns().map(|column| (column.clone(), column.to_expr())));
        let mut rows = Rows::computed(joined.plan, keys)?;
        rows.shadowed = rows.columns.split_off(visible);
        Ok(rows)
    }
}

/// Gives new ids to the right side's columns that the left has too, and notes each one's side.
fn tell_apart(mut left: Rows, mut right: Rows) -> Result<(Rows, Rows)> {
    let ids = |rows: &Rows| {
        rows.all_columns()
            .flat_map(|column| column.origin.former_ids.iter().copied().chain([column.id]))
            .collect::<HashSet<_>>()
    };
    let shared: HashSet<_> = ids(&left).intersection(&ids(&right)).copied().collect();
    let is_shared = |column: &Attribute| {
        shared.contains(&column.id) || column.origin.former_ids.iter().any(|id| shared.contains(id))
    };
    for side in [&mut left, &mut right] {
        for column in side
            .columns
            .iter_mut()
            .filter(|column| is_shared(column) && column.origin.side.is_none())
        {
            column.origin.side = side.lineage.clone();
        }
    }
    let right = right.renewed(|column| shared.contains(&column.id))?;
    crate::explain::names::note_qualifiers(left.all_columns().chain(right.all_columns()));
    Ok((left, right))
}

/// In `join(df, df, df$a == df$a)` the two references mean one side each.
#[recursive::recursive]
fn split_sides(condition: &Expr, scope: &Scope<'_>) -> Expr {
    let Expr::Call(call) = condition else { return condition.clone() };
    if let ("=" | "<=>", [Expr::Attribute { frame, id, .. }, other]) =
        (call.name.as_str(), &call.args[..])
        && *other == call.args[0]
        && let [left, right] = scope.candidates(*frame, *id)[..]
    {
        return Expr::call(&call.name, [Expr::Column(left.id), Expr::Column(right.id)]);
    }
    Expr::Call(Call {
        args: call.args.iter().map(|arg| split_sides(arg, scope)).collect(),
        ..call.clone()
    })
}
