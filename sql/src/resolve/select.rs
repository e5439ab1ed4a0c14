//! A query block: the select list with its grouping, windows, generators, `DISTINCT` and order.
//!
//! SQL and the DataFrame API share it. `select` is a block with only a list, and `agg` adds keys.

use std::collections::HashSet;

use datafusion::logical_expr::{self as df, SortExpr};

use super::Resolver;
use super::aggregate::substitute;
use super::expr::{own_name, parsed, sort_parts};
use super::generator::{Generator, unnest};
use super::grouping::{GroupingSets, same_key};
use super::pending::Pending;
use super::rows::{Rows, append, as_column, column_for, columns_in, project};
use super::scope::{LAMBDA_PARAMETER, Scope, same_name};
use super::sessions::is_window_name;
use crate::ast::{Expr, Grouping, Literal, Select};
use crate::error::bail;
use crate::functions::Typed;
use crate::settings::{GROUP_BY_ALIASES, GROUP_BY_ORDINAL, ORDER_BY_ORDINAL};
use crate::{Attribute, PartitionColumn, Result};

/// A resolved select list.
#[derive(Default)]
pub(super) struct List {
    /// Each column with what computes it. For a generator's column that is the column itself.
    pub items: Vec<(Attribute, df::Expr)>,
    pub generators: Vec<Generator>,
}

impl List {
    /// The items as later items and clauses see them.
    fn values(&self) -> Vec<Typed> {
        self.items
            .iter()
            .map(|(column, expr)| Typed { expr: expr.clone(), ..column.into() })
            .collect()
    }
}

/// A block whose clauses have been resolved against its input.
#[derive(Default)]
pub(super) struct Block {
    pub list: List,
    pub keys: Option<Vec<Typed>>,
    pub sets: Option<GroupingSets>,
    pub having: Option<df::Expr>,
    pub distinct: bool,
    pub order: Vec<SortExpr>,
}

/// The dplyr verbs name a column like this when they read nothing of it but its order.
fn is_order_column(item: &Expr) -> bool {
    matches!(item, Expr::Alias { names, .. } if names.iter().any(|name| name.starts_with("#order")))
}

impl Resolver<'_> {
    pub(super) fn project(&mut self, input: Rows, exprs: &[Expr]) -> Result<Rows> {
        let scope = Scope::of(&input);
        let exprs = self.expand_items(exprs, &scope)?;
        let list = self.list(&exprs, &scope)?;
        self.build(&input, Block { list, ..Block::default() })
    }

    pub(super) fn group(
        &mut self,
        input: Rows,
        grouping: &Grouping,
        keys: &[Expr],
        aggregates: &[Expr],
    ) -> Result<Rows> {
        let scope = Scope::of(&input);
        let exprs = self.expand(keys, &scope)?;
        let mut list = self.list(&exprs, &scope)?;
        if !list.generators.is_empty() {
            bail!("a generator cannot be a grouping key; select it first");
        }
        let keys = list.values();
        let sets = self.grouping_sets(grouping, &keys)?;
        let exprs = self.expand(aggregates, &scope)?;
        self.extend(&mut list, &exprs, &Scope { sets: sets.as_ref(), ..scope })?;
        self.build(&input, Block { list, keys: Some(keys), sets, ..Block::default() })
    }

    pub(super) fn select(&mut self, select: &Select) -> Result<Rows> {
        let mut input =
            select.from.as_ref().map_or_else(|| Ok(Rows::one()), |from| self.relation(from))?;
        input.dropped.clear();
        if let Some(condition) = &select.filter {
            input = self.filter(input, condition, false)?;
        }
        let enclosing = std::mem::replace(&mut self.named_windows, select.windows.clone());
        let is_for_order = self.context.has_r_numbers && select.items.iter().any(is_order_column);
        let row_id = if is_for_order { PartitionColumn::RowOrder } else { PartitionColumn::RowId };
        let enclosing_row_id = std::mem::replace(&mut self.row_id, row_id);
        let block = self.block(select, &Scope::of(&input));
        self.row_id = enclosing_row_id;
        self.named_windows = enclosing;
        self.build(&input, block?)
    }

    fn block(&mut self, select: &Select, scope: &Scope<'_>) -> Result<Block> {
        let exprs = self.expand_items(&select.items, scope)?;
        let mut block = Block { distinct: select.distinct, ..Block::default() };
        let all = [Expr::Identifier(vec!["all".into()])];
        let group_by = match &select.group_by {
            Some((Grouping::All, _)) if scope.has_column("all") => {
                Some((&Grouping::Plain, &all[..]))
            }
            Some((grouping, keys)) => Some((grouping, &keys[..])),
            None => None,
        };
        let mut resolved = Vec::new();
        if let Some((grouping, written)) = group_by {
            let mut keys = Vec::new();
            for key in written {
                let key = self.item_for_key(key, &exprs, scope)?;
                let value =
                    self.group_key(key, &exprs, &Scope { resolved: &resolved, ..*scope })?;
                let is_pending = |column| self.source_of(column).is_some();
                if columns_in(&value.expr).iter().any(is_pending)
                    || value.name.contains(LAMBDA_PARAMETER)
                {
                    resolved.push((key.clone(), value.clone()));
                }
                keys.push(value);
            }
            block.sets = self.grouping_sets(grouping, &keys)?;
            block.keys = Some(keys);
        }
        let is_window = |key: &&Typed| is_window_name(&key.name);
        let windows: Vec<_> = block.keys.iter().flatten().filter(is_window).cloned().collect();
        let scope =
            Scope { sets: block.sets.as_ref(), aliases: &windows, resolved: &resolved, ..*scope };
        block.list = self.list(&exprs, &scope)?;
        let items = block.list.values();
        if matches!(group_by, Some((Grouping::All, _))) {
            let plain = items.iter().filter(|item| !self.aggregates(&item.expr));
            block.keys = Some(plain.cloned().collect());
        }
        let aliases = [&items[..], &windows].concat();
        let scope = Scope { aliases: &aliases, aliases_first: true, ..scope };
        if let Some(test) = &select.having {
            let hides_column =
                |item: &Typed| scope.has_column(&item.name) && !scope.is_column(item);
            let keys = block.keys.as_deref().filter(|_| items.iter().any(hides_column));
            let scope = Scope { keys: keys.unwrap_or_default(), ..scope };
            let test = self.condition(test, &scope)?;
            if !df::utils::find_window_exprs([&test.expr]).is_empty() {
                bail!("HAVING cannot hold a window function; compute it in a subquery first");
            }
            block.having = Some(test.expr);
        }
        for (key, ascending, nulls_first) in select.order_by.iter().map(sort_parts) {
            let values = match key {
                Expr::Literal(Literal::Integer(position)) if self.sorts_by_position() => {
                    vec![at_position(&items, *position)?.clone()]
                }
                Expr::Identifier(parts)
                    if same_name(&parts.join("."), "all")
                        && self.identifier(parts, &scope).is_err() =>
                {
                    items.clone()
                }
                other => vec![self.expr(other, &scope)?],
            };
            for value in values {
                block.order.push(SortExpr::new(
                    self.key(value, "sort")?.expr,
                    ascending,
                    nulls_first,
                ));
            }
        }
        Ok(block)
    }

    pub(super) fn sorts_by_position(&self) -> bool {
        self.context.is_on(&ORDER_BY_ORDINAL)
    }

    /// In SQL a key may also be an item's position, or its alias where no column has that name.
    fn item_for_key<'e>(
        &self,
        key: &'e Expr,
        items: &'e [Expr],
        scope: &Scope<'_>,
    ) -> Result<&'e Expr> {
        let item = match key {
            Expr::Literal(Literal::Integer(position)) if self.context.is_on(&GROUP_BY_ORDINAL) => {
                at_position(items, *position)?
            }
            Expr::Identifier(parts)
                if parts.len() == 1
                    && !scope.has_column(&parts[0])
                    && self.context.is_on(&GROUP_BY_ALIASES) =>
            {
                let is_named = |item: &&Expr| matches!(item, Expr::Alias { names, .. } if names.iter().any(|name| same_name(name, &parts[0])));
                items.iter().find(is_named).unwrap_or(key)
            }
            _ => key,
        };
        Ok(if let Expr::Alias { expr, .. } = item { expr } else { item })
    }

    /// A key, which may use the aliases of items.
    fn group_key(&mut self, key: &Expr, items: &[Expr], scope: &Scope<'_>) -> Result<Typed> {
        self.expr(key, scope).or_else(|error| {
            if !self.context.is_on(&GROUP_BY_ALIASES) {
                return Err(error);
            }
            let named = items.iter().filter(|item| matches!(item, Expr::Alias { .. }));
            let aliases: Vec<_> = named.filter_map(|item| self.expr(item, scope).ok()).collect();
            self.expr(key, &Scope { aliases: &aliases, ..*scope }).map_err(|_| error)
        })
    }

    pub(super) fn list(&mut self, exprs: &[Expr], scope: &Scope<'_>) -> Result<List> {
        let mut list = List::default();
        self.extend(&mut list, exprs, scope).map(|()| list)
    }

    fn extend(&mut self, list: &mut List, exprs: &[Expr], scope: &Scope<'_>) -> Result<()> {
        let mut used: HashSet<_> = list.items.iter().map(|(column, _)| column.id).collect();
        let mut aliases = scope.aliases.to_vec();
        for expr in exprs {
            let scope = Scope { aliases: &aliases, ..*scope };
            if let Some(generator) = self.generator(expr, &scope)? {
                list.items.extend(
                    generator.outputs.iter().map(|(column, _)| (column.clone(), column.to_expr())),
                );
                if matches!(expr, Expr::Alias { .. }) {
                    aliases.extend(generator.outputs.iter().map(|(column, _)| Typed::from(column)));
                }
                list.generators.push(generator);
                continue;
            }
            let value = self.expr(expr, &scope)?;
            let name = self.item_name(expr, &value, &scope)?;
            let is_reference =
                matches!(expr, Expr::Identifier(_) | Expr::Attribute { .. } | Expr::Column(_));
            let mut column = match scope.column_of(&value.expr).filter(|_| is_reference) {
                Some(same) if used.insert(same.id) => same.clone(),
                Some(same) => {
                    let mut copy = same.renewed();
                    copy.origin.copy_of = Some(same.id);
                    copy
                }
                None => column_for(&value),
            };
            column.name = name;
            if let Some(named) = self.named_column(expr, &value, &scope) {
                column.notes = named.notes.clone();
            }
            if matches!(expr, Expr::Alias { .. }) {
                aliases.push(value.clone());
            }
            list.items.push((column, value.expr));
        }
        Ok(())
    }

    /// A cast of a column keeps the column's name.
    fn item_name(&mut self, expr: &Expr, value: &Typed, scope: &Scope<'_>) -> Result<String> {
        let mut inner = parsed(expr)?.into_owned();
        while let Expr::Cast { expr, .. } = inner {
            inner = parsed(&expr)?.into_owned();
        }
        let name = match &inner {
            _ if inner == *expr => own_name(expr, value),
            Expr::Identifier(_) | Expr::Attribute { .. } | Expr::Column(_) => {
                let operand = self.expr(&inner, scope)?;
                let is_field = |name: &String| operand.name.ends_with(&format!(".{name}"));
                own_name(&inner, &operand).filter(|name| !is_field(name))
            }
            _ => None,
        };
        Ok(name.unwrap_or_else(|| value.name.clone()))
    }

    pub(super) fn build(&mut self, input: &Rows, block: Block) -> Result<Rows> {
        let Block { list: List { items, generators }, keys, sets, having, distinct, order } = block;
        let (mut columns, mut exprs): (Vec<_>, Vec<_>) = items.into_iter().unzip();
        exprs.extend(generators.iter().map(|generator| generator.array.expr.clone()));
        exprs.extend(order.iter().map(|key| key.expr.clone()));
        let is_grouped =
            keys.is_some() || having.is_some() || exprs.iter().any(|expr| self.aggregates(expr));
        let mut plan = input.plan.clone();
        if is_grouped {
            let has_having = having.is_some();
            exprs.extend(having);
            let keys = keys.unwrap_or_default();
            self.group_sessions(&keys)?;
            let keys = self.keys(keys, sets.as_ref())?;
            for (column, expr) in columns.iter_mut().zip(&exprs) {
                column.nullable |=
                    sets.is_some() && keys.iter().any(|key| same_key(&key.written, expr));
            }
            plan = self.aggregate(plan, &keys, &mut exprs, &Scope::of(input))?;
            if let Some(test) = exprs.pop_if(|_| has_having) {
                plan = self.keep_where(plan, test)?.into();
            }
        }

        let has_generators = !generators.is_empty();
        let mut arrays =
            exprs.drain(columns.len()..columns.len() + generators.len()).collect::<Vec<_>>();
        plan = self.prepare(plan, &mut arrays)?;
        if is_grouped {
            // Only after an aggregate do windows see the rows before a generator multiplies them.
            let windows = df::utils::find_window_exprs(&exprs);
            plan = super::window::compute(self.supply(plan, &windows)?, &mut exprs)?;
        } else if has_generators {
            let is_file = |column: &df::Expr| self.source_of(column) == Some(&Pending::InputFile);
            let files: Vec<_> = exprs.iter().flat_map(columns_in).filter(is_file).collect();
            plan = self.supply(plan, &files)?;
        }
        for (generator, array) in generators.into_iter().zip(arrays) {
            plan = unnest(
                append(plan, [as_column(array, &generator.element)])?,
                &generator.element,
                generator.is_outer,
            )?;
            plan = append(
                plan,
                generator.outputs.into_iter().map(|(column, expr)| as_column(expr, &column)),
            )?;
        }
        plan = self.prepare(plan, &mut exprs)?;

        let mut sort_values = exprs.split_off(columns.len());
        let outputs: Vec<_> =
            exprs.iter().cloned().zip(columns.iter().map(Attribute::to_expr)).collect();
        sort_values.iter_mut().try_for_each(|value| substitute(value, &outputs))?;
        let own: Vec<_> = outputs.iter().map(|(_, column)| column).collect();
        let carried = sort_values
            .iter()
            .flat_map(df::Expr::column_refs)
            .map(|column| df::Expr::Column(column.clone()));
        let carried: Vec<_> =
            itertools::Itertools::unique(carried.filter(|column| !own.contains(&column))).collect();
        if distinct && !carried.is_empty() {
            bail!("with DISTINCT, ORDER BY can use only what is selected");
        }
        let projected =
            exprs.into_iter().zip(&columns).map(|(expr, column)| as_column(expr, column));
        let mut rows = Rows::new(project(plan, projected.chain(carried).collect())?, columns);
        if distinct {
            rows = self.distinct(rows, None)?;
        } else if !is_grouped && !has_generators {
            let kept: HashSet<_> = rows.columns.iter().map(|column| column.id).collect();
            rows.dropped = input
                .all_columns()
                .chain(&input.dropped)
                .filter(|column| !kept.contains(&column.id))
                .cloned()
                .collect();
        }
        let order =
            order.iter().zip(sort_values).map(|(key, value)| key.with_expr(value)).collect();
        rows.with_plan(self.sort(rows.plan.clone(), order, false)?)
    }
}

pub(super) fn at_position<T>(items: &[T], position: i32) -> Result<&T> {
    match items.get((position as usize).wrapping_sub(1)) {
        Some(item) => Ok(item),
        None => bail!("the select list has no position {position}; it has {} item(s)", items.len()),
    }
}
