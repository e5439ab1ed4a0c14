//! Steps that change a frame's columns: adding, renaming, dropping, pivoting.

use datafusion::logical_expr as df;

use super::Resolver;
use super::generator::Generator;
use super::rows::{Rows, column_for};
use super::scope::{Scope, same_name};
use super::select::{Block, List};
use crate::ast::{Expr, Relation};
use crate::error::bail;
use crate::functions::{Typed, common_type};
use crate::{Attribute, Result, SqlType};

fn keep(column: &Attribute) -> Expr {
    Expr::Column(column.id)
}

impl Resolver<'_> {
    pub(super) fn reshape(&mut self, step: &Relation, input: Rows) -> Result<Rows> {
        let columns = &input.columns;
        let scope = Scope::of(&input);
        let check_width = |count: usize| match columns.len() {
            width if width == count => Ok(()),
            width => bail!("there are {width} column(s), but {count} name(s) for them"),
        };
        let exprs: Vec<_> =
            match step {
                Relation::WithColumns { columns: added, .. } => {
                    let replacement = |column: &Attribute| {
                        added.iter().rfind(|(name, _)| same_name(name, &column.name))
                    };
                    let named = |(name, expr): &(String, Expr)| expr.clone().alias(name);
                    let new = added.iter().filter(|(name, _)| {
                        !columns.iter().any(|column| same_name(name, &column.name))
                    });
                    columns
                        .iter()
                        .map(|column| replacement(column).map_or(keep(column), named))
                        .chain(new.map(named))
                        .collect()
                }
                Relation::ToNames { names, .. } => {
                    check_width(names.len())?;
                    columns.iter().zip(names).map(|(column, name)| renamed(column, name)).collect()
                }
                Relation::Rename { from, to, .. } => columns
                    .iter()
                    .map(|column| {
                        if same_name(&column.name, from) {
                            renamed(column, to)
                        } else {
                            keep(column)
                        }
                    })
                    .collect(),
                Relation::Drop { names, columns: references, .. } => {
                    let mut referred = Vec::new();
                    for reference in references {
                        match self.expr(reference, &scope) {
                            Ok(value) => referred.push(value.expr),
                            Err(error) if is_ambiguous(reference, &scope) => return Err(error),
                            Err(_) => {}
                        }
                    }
                    let stays = |column: &&Attribute| {
                        !names.iter().any(|name| same_name(name, &column.name))
                            && !referred.contains(&column.to_expr())
                    };
                    columns.iter().filter(stays).map(keep).collect()
                }
                Relation::Conform { fields, .. } => {
                    check_width(fields.len())?;
                    let cast = |(column, field): (&Attribute, &crate::StructField)| {
                        Expr::Cast {
                            expr: Box::new(keep(column)),
                            to: field.data_type.clone(),
                            is_try: false,
                        }
                        .alias(&field.name)
                    };
                    columns.iter().zip(fields).map(cast).collect()
                }
                _ => {
                    let shown = |column: &Attribute| {
                        self.context
                            .call("_display", [column.into()])
                            .map(|text| (column_for(&text.clone().named(&column.name)), text.expr))
                    };
                    return Rows::computed(
                        input.plan.clone(),
                        columns.iter().map(shown).collect::<Result<_>>()?,
                    );
                }
            };
        self.project(input, &exprs)
    }

    pub(super) fn pivot(
        &mut self,
        input: Rows,
        keys: Option<&[Expr]>,
        column: &Expr,
        values: &[Expr],
        aggregates: &[Expr],
    ) -> Result<Rows> {
        let scope = Scope::of(&input);
        let context = self.context;
        let pivot = self.expr(column, &scope)?;
        let plain = self.list(aggregates, &scope)?;
        let keys = match keys {
            Some(keys) => self.expand(keys, &scope)?,
            None => unused(&input, plain.items.iter().map(|(_, expr)| expr).chain([&pivot.expr])),
        };
        let mut list = self.list(&keys, &scope)?;
        let keys = list
            .items
            .iter()
            .map(|(column, expr)| Typed { expr: expr.clone(), ..column.into() })
            .collect();
        // For numbers Spark aggregates first, so a combination without rows is null even for count.
        let is_sparse = plain.items.iter().all(|(column, _)| {
            column.data_type.is_numeric() || column.data_type == SqlType::Boolean
        });
        for written in values {
            let value = self.expr(written, &Scope::default())?;
            let is_named = matches!(written, Expr::Alias { .. });
            let label = match context.convert(value.clone(), &SqlType::String)?.evaluate()? {
                Some(text) if !is_named => {
                    if text.is_null() { "null" } else { text.text() }.to_owned()
                }
                _ => value.name.clone(),
            };
            let test =
                context.call("<=>", [pivot.clone(), context.convert(value, &pivot.data_type)?])?;
            let has_rows = context
                .call(">", [self.aggregated("count_if", test.clone())?, Typed::integer(0)])?;
            for (aggregate, (shown, _)) in aggregates.iter().zip(&plain.items) {
                let mut cell =
                    self.expr(aggregate, &Scope { only_where: Some(&test.expr), ..scope })?;
                if is_sparse && !cell.nullable {
                    cell = context.call("when", [has_rows.clone(), cell])?;
                }
                cell.name = if aggregates.len() > 1 {
                    format!("{label}_{}", shown.name)
                } else {
                    label.clone()
                };
                list.items.push((column_for(&cell), cell.expr));
            }
        }
        self.build(&input, Block { list, keys: Some(keys), ..Block::default() })
    }

    pub(super) fn unpivot(
        &mut self,
        input: Rows,
        ids: Option<&[Expr]>,
        values: Option<&[Expr]>,
        names: [&String; 2],
    ) -> Result<Rows> {
        let scope = Scope::of(&input);
        let context = self.context;
        let given = self.expand(ids.or(values).unwrap_or_default(), &scope)?;
        let used = self.arguments(&given, &scope)?;
        let rest = unused(&input, used.iter().map(|value| &value.expr));
        let (ids, values) = match (ids, values) {
            (Some(_), Some(values)) => (given, self.expand(values, &scope)?),
            (Some(_), None) => (given, rest),
            (None, _) => (rest, given),
        };
        let values = self.arguments(&values, &scope)?;
        let is_text = |value: &Typed| value.data_type == SqlType::String;
        if values.is_empty()
            || common_type(values.iter().map(|value| &value.data_type)).is_none()
            || (values.iter().any(is_text) && !values.iter().all(is_text))
        {
            bail!(
                "unpivot needs value columns of one type, not ({})",
                itertools::join(values.iter().map(|value| &value.data_type), ", ")
            );
        }
        let entry = |value: Typed| {
            context.make_struct(vec![
                (names[0].clone(), Typed::string(&value.name)),
                (names[1].clone(), value),
            ])
        };
        let array =
            context.call("array", values.into_iter().map(entry).collect::<Result<Vec<_>>>()?)?;
        let element = column_for(&Typed::new(df::Expr::default(), array.data_type.part(0), false));
        let outputs: Vec<_> = context
            .members(&(&element).into())?
            .into_iter()
            .map(|member| (column_for(&member), member.expr))
            .collect();
        let mut items = self.list(&ids, &scope)?.items;
        items.extend(outputs.iter().map(|(column, _)| (column.clone(), column.to_expr())));
        let list = List {
            items,
            generators: vec![Generator { array, element, is_outer: false, outputs }],
        };
        self.build(&input, Block { list, ..Block::default() })
    }
}

/// Whether a reference that cannot be resolved means several columns, and not none.
fn is_ambiguous(reference: &Expr, scope: &Scope<'_>) -> bool {
    match reference {
        Expr::Name(name) => {
            let name = name.trim_matches('`');
            scope.columns.iter().filter(|column| same_name(&column.name, name)).count() > 1
        }
        Expr::Attribute { frame, id, .. } => scope.candidates(*frame, *id).len() > 1,
        _ => false,
    }
}

fn renamed(column: &Attribute, name: &str) -> Expr {
    if column.name == name { keep(column) } else { keep(column).alias(name) }
}

/// The columns that none of `exprs` reads.
fn unused<'e>(input: &Rows, exprs: impl Iterator<Item = &'e df::Expr>) -> Vec<Expr> {
    let used: Vec<_> = exprs.flat_map(df::Expr::column_refs).map(|column| column.name()).collect();
    input
        .columns
        .iter()
        .filter(|column| !used.contains(&column.id.internal_name().as_str()))
        .map(keep)
        .collect()
}
