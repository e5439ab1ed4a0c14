//! Functions that give several rows. Each comes down to an array that is unnested.

use std::sync::Arc;

use datafusion::common::{Column, NullHandling, UnnestOptions};
use datafusion::logical_expr::{self as df, LogicalPlan, LogicalPlanBuilder};

use super::Resolver;
use super::expr::parsed;
use super::rows::{Rows, append, as_column, column_for};
use super::scope::Scope;
use crate::ast::Expr;
use crate::error::bail;
use crate::explain::names;
use crate::functions::{Typed, Value};
use crate::{Attribute, Result, SqlType};

pub(super) const NAMES: &str =
    "explode explode_outer inline inline_outer json_tuple posexplode posexplode_outer stack";

pub(super) struct Generator {
    pub array: Typed,
    /// Holds first the array, and after unnesting each element.
    pub element: Attribute,
    pub is_outer: bool,
    /// What is computed from the element.
    pub outputs: Vec<(Attribute, df::Expr)>,
}

/// With `is_outer`, a null or empty array gives a row of nulls instead of none.
pub(super) fn unnest(
    plan: Arc<LogicalPlan>,
    column: &Attribute,
    is_outer: bool,
) -> Result<Arc<LogicalPlan>> {
    let options = UnnestOptions::new().with_null_handling(if is_outer {
        NullHandling::PreserveAndExpandEmpty
    } else {
        NullHandling::Drop
    });
    names::note_element(column);
    let column = Column::new_unqualified(column.id.internal_name());
    Ok(Arc::new(
        LogicalPlanBuilder::from(plan).unnest_column_with_options(column, options)?.build()?,
    ))
}

impl Resolver<'_> {
    /// `None` if the expression is no generator.
    pub(super) fn generator(
        &mut self,
        expr: &Expr,
        scope: &Scope<'_>,
    ) -> Result<Option<Generator>> {
        let (expr, names) = match expr {
            Expr::Alias { expr, names } => (parsed(expr)?, Some(names)),
            other => (parsed(other)?, None),
        };
        let Expr::Call(call) = &*expr else { return Ok(None) };
        let full_name = call.name.to_lowercase();
        let context = self.context;
        let name = full_name.trim_end_matches("_outer");
        if !NAMES.split(' ').any(|known| known == name) {
            return Ok(None);
        }
        let args = self.arguments(&call.args, scope)?;
        let input = args.first().map_or(SqlType::Null, |arg| arg.data_type.clone());
        let is_map = matches!(input, SqlType::Map { .. });
        let array = match (name, &args[..]) {
            ("explode" | "posexplode", [map]) if is_map => {
                context.call("map_entries", [map.clone()])?
            }
            ("explode" | "posexplode" | "inline", [array])
                if matches!(input, SqlType::Array { .. }) =>
            {
                array.clone()
            }
            ("json_tuple", [json, keys @ ..]) if !keys.is_empty() => {
                let member = |(index, key): (usize, &Typed)| {
                    Ok((
                        format!("c{index}"),
                        context.call("_json_member", [json.clone(), key.clone()])?,
                    ))
                };
                context.call(
                    "array",
                    [context.make_struct(
                        keys.iter().enumerate().map(member).collect::<Result<_>>()?,
                    )?],
                )?
            }
            ("stack", [count, values @ ..]) if !values.is_empty() => self.stack(count, values)?,
            _ => bail!(
                "{name} cannot make rows from ({})",
                itertools::join(args.iter().map(|arg| &arg.data_type), ", ")
            ),
        };
        let is_outer = name != full_name;
        let nullable =
            is_outer || matches!(array.data_type, SqlType::Array { contains_null: true, .. });
        let array = if name == "posexplode" { context.call("_numbered", [array])? } else { array };
        let element = column_for(
            &Typed::new(df::Expr::default(), array.data_type.part(0), nullable).named("col"),
        );
        let mut outputs = if name == "explode" && !is_map {
            vec![Typed::from(&element)]
        } else {
            context.members(&(&element).into())?
        };
        if name == "posexplode" && is_map {
            let entry = outputs.remove(1);
            outputs.extend(context.members(&entry)?);
        }
        if let Some(names) = names {
            if names.len() != outputs.len() {
                bail!(
                    "{name} gives {} column(s) here, but has {} name(s)",
                    outputs.len(),
                    names.len()
                );
            }
            outputs.iter_mut().zip(names).for_each(|(output, name)| output.name.clone_from(name));
        }
        Ok(Some(Generator {
            array,
            element,
            is_outer,
            outputs: outputs.into_iter().map(|output| (column_for(&output), output.expr)).collect(),
        }))
    }

    fn stack(&self, count: &Typed, values: &[Typed]) -> Result<Typed> {
        let rows = match count.evaluate()? {
            Some(Value::Int(rows @ 1..=100_000)) => rows as usize,
            _ => bail!("stack needs a constant number of rows first, not {}", count.name),
        };
        let width = values.len().div_ceil(rows);
        let null = Typed::constant(Value::Null, SqlType::Null)?;
        let cell = |row: usize, column: usize| {
            (format!("col{column}"), values.get(row * width + column).unwrap_or(&null).clone())
        };
        let structs = (0..rows).map(|row| {
            self.context.make_struct((0..width).map(|column| cell(row, column)).collect())
        });
        self.context.call("array", structs.collect::<Result<Vec<_>>>()?)
    }

    /// The input's rows, each once for each element, with the generator's columns added.
    pub(super) fn generate(&mut self, input: Rows, generator: Generator) -> Result<Rows> {
        let Generator { array, element, is_outer, outputs } = generator;
        let mut exprs = [array.expr];
        let plan = self.prepare(input.plan.clone(), &mut exprs)?;
        let plan = unnest(
            append(plan, exprs.map(|array| as_column(array, &element)))?,
            &element,
            is_outer,
        )?;
        let plan =
            append(plan, outputs.iter().map(|(column, expr)| as_column(expr.clone(), column)))?;
        let columns = input
            .columns
            .iter()
            .cloned()
            .chain(outputs.into_iter().map(|(column, _)| column))
            .collect();
        Rows { columns, dropped: Vec::new(), ..input }.with_plan(plan)
    }

    pub(super) fn lateral_view(
        &mut self,
        input: Rows,
        generator: &Expr,
        qualifier: &str,
    ) -> Result<Rows> {
        let Some(mut resolved) = self.generator(generator, &Scope::of(&input))? else {
            bail!(
                "{} is not a generator such as explode, nor a table function",
                super::describe(generator)?
            );
        };
        resolved
            .outputs
            .iter_mut()
            .for_each(|(column, _)| column.qualifier = vec![qualifier.into()]);
        self.generate(input, resolved)
    }

    /// Each row so many times.
    pub(super) fn repeat_rows(&mut self, input: Rows, times: Typed) -> Result<Rows> {
        let array = self.context.call("array_repeat", [Typed::integer(0), times])?;
        self.generate(
            input,
            Generator {
                array,
                element: column_for(&Typed::integer(0)),
                is_outer: false,
                outputs: Vec::new(),
            },
        )
    }
}
