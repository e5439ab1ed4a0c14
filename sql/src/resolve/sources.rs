//! Relations without an input: tables, constant rows and `range`.

use std::sync::Arc;

use datafusion::common::DFSchema;
use datafusion::logical_expr::{self as df, LogicalPlan};

use super::Resolver;
use super::generator::Generator;
use super::rows::{Rows, column_for};
use super::scope::{Scope, same_name};
use crate::ast::{Call, Expr};
use crate::catalog::{CATALOG, is_temporary};
use crate::error::bail;
use crate::explain::{Naming, names};
use crate::functions::{Typed, Value, common_type};
use crate::{Attribute, Frame, Result, SqlType, StructField, parser};

/// `range` multiplies its rows by this much in each step, so that no batch gets large.
const FAN_OUT: i64 = 64;
const DEEPEST_VIEW: usize = 100;
const RANGE_ROWS_PER_PARTITION: i64 = 1 << 20;

pub(crate) fn constant_frame(fields: Vec<StructField>, rows: Vec<Vec<Value>>) -> Result<Frame> {
    constant_rows(fields, rows).map(|rows| Frame::derived(rows.plan, rows.columns, Vec::new(), &[]))
}

fn constant_rows(fields: Vec<StructField>, rows: Vec<Vec<Value>>) -> Result<Rows> {
    let columns: Vec<_> = fields.into_iter().map(Attribute::fresh).collect();
    columns.iter().for_each(names::note);
    let schema = Arc::new(DFSchema::from_unqualified_fields(
        columns.iter().map(Attribute::internal_field).collect(),
        Default::default(),
    )?);
    let literal = |(value, column): (Value, &Attribute)| {
        Ok(Typed::constant(value, column.data_type.clone())?.expr)
    };
    let values: Vec<_> = rows
        .into_iter()
        .map(|row| row.into_iter().zip(&columns).map(literal).collect())
        .collect::<Result<_>>()?;
    let plan = match values.len() {
        0 => LogicalPlan::EmptyRelation(df::EmptyRelation { produce_one_row: false, schema }),
        _ => LogicalPlan::Values(df::Values { schema, values }),
    };
    Ok(Rows::new(Arc::new(plan), columns))
}

impl Resolver<'_> {
    /// Each use gets new column ids, so that a query can read a table twice.
    pub(super) fn table(&mut self, name: &str) -> Result<Rows> {
        let parts = parser::table_name(name)?;
        if let Some((_, rows)) = self
            .definitions
            .iter()
            .rev()
            .find(|(defined, _)| parts.len() == 1 && same_name(defined, &parts[0]))
        {
            return rows.clone().qualified(&parts)?.renewed(|_| true);
        }
        if let Some(frame) = self.catalog.files.get(&parts) {
            return Rows::from(frame).renewed(|_| true);
        }
        let (key, entry) = self.catalog.find(&parts, &self.context.database)?;
        self.sources.extend(entry.sources.iter().chain([key]).cloned());
        let rows = match (&entry.frame, &entry.query) {
            (Some(frame), _) => {
                names::note_table(frame.plan(), &parts.join("."));
                frame.into()
            }
            (None, Some((query, view))) if self.depth < DEEPEST_VIEW => {
                let context = view.context(self.context)?;
                let mut inner = Resolver {
                    depth: self.depth + 1,
                    ..Resolver::new(self.catalog, &context, &[])
                };
                let frame = view.shaped(inner.frame(query)?, self.catalog, &context)?;
                self.sources.extend(inner.sources);
                Rows::from(&frame)
            }
            _ => bail!("the view `{name}` reads itself, or views over {DEEPEST_VIEW} deep"),
        };
        let qualifier = [CATALOG.into(), key.0.clone(), key.1.clone()];
        rows.qualified(&qualifier[usize::from(is_temporary(key))..])?.renewed(|_| true)
    }

    pub(crate) fn constant(&mut self, expr: &Expr, data_type: &SqlType) -> Result<Value> {
        let value = self.expr(expr, &Scope::default())?;
        self.evaluate(value, data_type)
    }

    fn evaluate(&self, value: Typed, data_type: &SqlType) -> Result<Value> {
        match self.context.convert(value.clone(), data_type)?.evaluate()? {
            Some(constant) => Ok(constant),
            None => bail!("{} is not a constant", value.name),
        }
    }

    pub(super) fn values(&mut self, rows: &[Vec<Expr>]) -> Result<Rows> {
        let rows = rows
            .iter()
            .map(|row| self.arguments(row, &Scope::default()))
            .collect::<Result<Vec<_>>>()?;
        let width = rows.first().map_or(0, Vec::len);
        if width == 0 || rows.iter().any(|row| row.len() != width) {
            bail!("every row of VALUES needs the same number of values, and at least one");
        }
        let field = |index: usize| match common_type(rows.iter().map(|row| &row[index].data_type)) {
            Some(data_type) => Ok(StructField {
                name: format!("col{}", index + 1),
                data_type,
                nullable: rows.iter().any(|row| row[index].nullable),
            }),
            None => bail!("the values in column {} of VALUES have no common type", index + 1),
        };
        let fields = (0..width).map(field).collect::<Result<Vec<_>>>()?;
        let evaluate = |row: Vec<Typed>| {
            row.into_iter()
                .zip(&fields)
                .map(|(value, field)| self.evaluate(value, &field.data_type))
                .collect()
        };
        let rows = rows.into_iter().map(evaluate).collect::<Result<_>>()?;
        let rows = constant_rows(fields, rows)?;
        rows.columns.iter().for_each(names::note_placeholder);
        Ok(rows)
    }

    pub(super) fn table_function(&mut self, call: &Call) -> Result<Rows> {
        if call.name != "range" {
            return self.lateral_view(Rows::one(), &Expr::Call(call.clone()), "");
        }
        let numbers = call
            .args
            .iter()
            .map(|arg| Ok(self.constant(arg, &SqlType::Long)?.int()))
            .collect::<Result<Vec<_>>>()?;
        let (start, end, step, partitions) = match numbers[..] {
            [end] => (0, end, 1, None),
            [start, end] => (start, end, 1, None),
            [start, end, step] if step != 0 => (start, end, step, None),
            [start, end, step, partitions @ 1..=100_000] if step != 0 => {
                (start, end, step, Some(partitions))
            }
            _ => bail!(
                "range takes an end, or a start, an end, a step other than 0 and a number of partitions"
            ),
        };
        let span = (i128::from(end) - i128::from(start)) * i128::from(step.signum());
        let count = (span.max(0) as u128).div_ceil(step.unsigned_abs().into()).min(1 << 60) as i64;
        let naming = Naming::Range {
            call: format!("range({})", itertools::join(&numbers, ", ")),
            column: if start == 0 && step == 1 { "id" } else { "position" }.into(),
        };
        let rows = self.count_up(
            count,
            partitions.unwrap_or((count / RANGE_ROWS_PER_PARTITION).clamp(1, 256)),
            naming,
        )?;
        let context = self.context;
        let long = |number| Typed::constant(number, SqlType::Long);
        let id = context.call(
            "+",
            [long(start)?, context.call("*", [(&rows.columns[0]).into(), long(step)?])?],
        )?;
        let id = Typed { nullable: false, ..id }.named("id");
        Rows::computed(rows.plan, vec![(column_for(&id), id.expr)])
    }

    /// The numbers below `count`, in the first column. The second holds the last one of the partition.
    fn count_up(&mut self, count: i64, partitions: i64, naming: Naming) -> Result<Rows> {
        let context = self.context;
        let long = |number| Typed::constant(number, SqlType::Long);
        let bound = |partition: i64| {
            (i128::from(count) * i128::from(partition) / i128::from(partitions)) as i64
        };
        let bounds = (0..partitions)
            .map(|partition| vec![bound(partition).into(), (bound(partition + 1) - 1).into()]);
        let mut rows = constant_rows(
            ["first", "last"].map(|name| StructField::new(name, SqlType::Long)).into(),
            bounds.collect(),
        )?;
        if partitions > 1 {
            rows = self.repartition(rows, Some(partitions as usize), &[])?;
        }
        rows = rows.with_plan(self.keep_where(
            rows.plan.clone(),
            rows.columns[0].to_expr().lt_eq(rows.columns[1].to_expr()),
        )?)?;
        let mut stride = std::iter::successors(Some(1), |stride| Some(stride * FAN_OUT))
            .find(|stride| stride * FAN_OUT > count / partitions)
            .unwrap_or(1);
        while stride > 0 {
            let first = Typed::from(&rows.columns[0]);
            let last = rows.columns[1].clone();
            let stop = context.call(
                "least",
                [(&last).into(), context.call("+", [first.clone(), long(stride * FAN_OUT - 1)?])?],
            )?;
            let array = context.call("sequence", [first.clone(), stop, long(stride)?])?;
            let element = column_for(&first);
            let number = column_for(&first);
            let outputs = vec![(number.clone(), element.to_expr())];
            if stride == 1 {
                names::note_as(&element, naming.clone());
                names::note_as(&number, Naming::Helper("position".into()));
            }
            rows = self.generate(rows, Generator { array, element, is_outer: false, outputs })?;
            rows.columns = vec![rows.columns[2].clone(), last];
            rows = rows.with_plan(rows.plan.clone())?;
            stride /= FAN_OUT;
        }
        Ok(rows)
    }
}
