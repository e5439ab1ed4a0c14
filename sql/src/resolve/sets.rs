//! `UNION`, `INTERSECT` and `EXCEPT`.
//!
//! The last two count each row on both sides with one aggregate. That treats nulls as equal and
//! gives the multiplicities of `ALL`, neither of which a join does.

use std::sync::Arc;

use datafusion::logical_expr::{LogicalPlan, Union};

use super::Resolver;
use super::rows::{Rows, append, as_column, column_for};
use super::scope::{Scope, same_name};
use crate::ast::{Relation, SetKind};
use crate::error::bail;
use crate::functions::{Typed, Value, common_type};
use crate::{Attribute, Result, SqlType};

impl Resolver<'_> {
    pub(super) fn set_operation(
        &mut self,
        left: Rows,
        right: Rows,
        kind: SetKind,
        all: bool,
    ) -> Result<Rows> {
        if left.columns.len() != right.columns.len() {
            bail!(
                "both sides of a set operation need the same number of columns, but they have {} and {}",
                left.columns.len(),
                right.columns.len()
            );
        }
        let pairs =
            left.columns.iter().zip(&right.columns).map(|(a, b)| (a.clone(), [a.into(), b.into()]));
        let mut sides = self.align([&left, &right], pairs.collect())?;
        if kind == SetKind::Union {
            return if all { union(sides) } else { self.distinct(union(sides)?, None) };
        }
        let columns = sides[0].columns.clone();
        let context = self.context;
        let is_left = column_for(&Typed::constant(true, SqlType::Boolean)?.named("is_left"));
        for (side, flag) in sides.iter_mut().zip([true, false]) {
            side.plan = append(
                side.plan.clone(),
                [as_column(datafusion::logical_expr::lit(flag), &is_left)],
            )?;
        }
        let both = union(sides)?;
        let in_left = self.aggregated("count_if", (&is_left).into())?;
        let in_right = self.aggregated("count_if", context.call("not", [(&is_left).into()])?)?;
        let times = match (kind, all) {
            (SetKind::Intersect, _) => context.call("least", [in_left, in_right])?,
            (_, true) => context.call("-", [in_left, in_right])?,
            (_, false) => context.call("-", [Typed::integer(1), in_right])?,
        };
        let keys = self.keys(columns.iter().map(Typed::from).collect(), None)?;
        let times_column = column_for(&times.clone().named("copies"));
        let mut exprs: Vec<_> =
            columns.iter().map(Attribute::to_expr).chain([times.expr]).collect();
        let plan = self.aggregate(both.plan.clone(), &keys, &mut exprs, &Scope::default())?;
        let counted = Rows::computed(
            plan,
            columns.iter().chain([&times_column]).cloned().zip(exprs).collect(),
        )?;
        let rows = Rows::new(counted.plan, columns);
        if all {
            return self.repeat_rows(rows, (&times_column).into());
        }
        rows.with_plan(self.keep_where(
            rows.plan.clone(),
            context.call(">", [(&times_column).into(), Typed::integer(0)])?.expr,
        )?)
    }

    pub(super) fn union_by_name(
        &mut self,
        left: &Relation,
        right: &Relation,
        allow_missing: bool,
    ) -> Result<Rows> {
        let left = self.relation(left)?;
        let right = self.relation(right)?;
        let only_right = right.columns.iter().filter(|column| {
            !left.columns.iter().any(|other| same_name(&other.name, &column.name))
        });
        let value = |side: &Rows, name: &String| match side
            .columns
            .iter()
            .any(|column| same_name(&column.name, name))
        {
            true => self.identifier(std::slice::from_ref(name), &Scope::of(side)),
            false if allow_missing => Typed::constant(Value::Null, SqlType::Null),
            false => bail!(
                "only one side of unionByName has the column `{name}`; allow missing columns to fill it with nulls"
            ),
        };
        let pair = |column: &Attribute| {
            Ok((column.clone(), [value(&left, &column.name)?, value(&right, &column.name)?]))
        };
        union(self.align(
            [&left, &right],
            left.columns.iter().chain(only_right).map(pair).collect::<Result<_>>()?,
        )?)
    }

    /// Both sides with the same columns, each of the type that holds its two values.
    fn align(&self, sides: [&Rows; 2], pairs: Vec<(Attribute, [Typed; 2])>) -> Result<[Rows; 2]> {
        let mut left = Vec::new();
        let mut right = Vec::new();
        for (column, [a, b]) in pairs {
            let Some(data_type) = common_type([&a.data_type, &b.data_type]) else {
                bail!(
                    "the column `{}` is {} on one side of a set operation and {} on the other",
                    column.name,
                    a.data_type,
                    b.data_type
                );
            };
            let column =
                Attribute { data_type, nullable: a.nullable || b.nullable, ..column.renewed() };
            left.push((column.clone(), self.context.convert(a, &column.data_type)?.expr));
            right.push((column.clone(), self.context.convert(b, &column.data_type)?.expr));
        }
        Ok([
            Rows::computed(sides[0].plan.clone(), left)?,
            Rows::computed(sides[1].plan.clone(), right)?,
        ])
    }
}

fn union([left, right]: [Rows; 2]) -> Result<Rows> {
    Ok(Rows::new(
        Arc::new(LogicalPlan::Union(Union::try_new_with_loose_types(vec![left.plan, right.plan])?)),
        left.columns,
    ))
}
