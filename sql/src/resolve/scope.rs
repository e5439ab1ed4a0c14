//! Finds the column that a name or reference means.

use datafusion::logical_expr::Expr;
use itertools::Itertools;

use super::Resolver;
use super::grouping::GroupingSets;
use super::outer::from_outside;
use super::rows::Rows;
use super::sessions::is_window_name;
use crate::error::{bail, suggest};
use crate::functions::Typed;
use crate::{Attribute, ColumnId, FrameId, Result, SqlType};

/// What Spark calls every parameter of a lambda in a generated name.
pub(super) const LAMBDA_PARAMETER: &str = "namedlambdavariable()";

pub(super) fn same_name(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || (!a.is_ascii() && a.to_lowercase() == b.to_lowercase())
}

/// What an expression can see.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'s> {
    pub columns: &'s [Attribute],
    pub shadowed: &'s [Attribute],
    pub dropped: &'s [Attribute],
    /// The parameters of enclosing lambdas, innermost first.
    pub parameters: &'s [Attribute],
    /// Items of the select list.
    pub aliases: &'s [Typed],
    /// In `ORDER BY` and `HAVING`, an item hides an input column.
    pub aliases_first: bool,
    pub sets: Option<&'s GroupingSets>,
    /// What a pivot adds to the `FILTER` of each aggregate.
    pub only_where: Option<&'s Expr>,
    /// In `HAVING`, these grouping keys hide an item in turn.
    pub keys: &'s [Typed],
    /// Grouping keys that would differ if they were resolved again: those with subqueries or lambdas.
    pub resolved: &'s [(crate::ast::Expr, Typed)],
}

impl<'s> Scope<'s> {
    pub fn of(rows: &'s Rows) -> Self {
        Self { columns: &rows.columns, shadowed: &rows.shadowed, ..Self::default() }
    }

    pub fn with_dropped(rows: &'s Rows) -> Self {
        Self { dropped: &rows.dropped, ..Self::of(rows) }
    }

    pub fn all_columns(&self) -> impl Iterator<Item = &'s Attribute> + use<'s> {
        self.columns.iter().chain(self.shadowed).chain(self.dropped)
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.columns.iter().any(|column| same_name(&column.name, name))
    }

    /// Whether a name in a select list means an earlier item of it.
    fn is_lateral_alias(&self, name: &str) -> bool {
        !self.aliases_first
            && !self.has_column(name)
            && !is_window_name(name)
            && self.aliases.iter().any(|item| same_name(&item.name, name))
    }

    /// Whether a value is an input column under its own name.
    pub fn is_column(&self, value: &Typed) -> bool {
        self.column_of(&value.expr).is_some_and(|column| same_name(&column.name, &value.name))
    }

    pub fn column_of(&self, expr: &Expr) -> Option<&'s Attribute> {
        let Expr::Column(column) = expr else { return None };
        let id = ColumnId::from_internal_name(column.name())?;
        self.all_columns().find(|known| known.id == id)
    }

    /// The columns that a reference may mean. After a self-join there can be one from each side.
    pub fn candidates(&self, frame: FrameId, id: ColumnId) -> Vec<&'s Attribute> {
        let matching = |columns: &'s [Attribute]| {
            let found =
                columns.iter().filter(|column| column.origin.copy_of.is_none() || column.id == id);
            let found =
                found.filter(|column| column.id == id || column.origin.former_ids.contains(&id));
            found.min_set_by_key(|column| match &column.origin.side {
                Some(side) => side.distance(frame).unwrap_or(usize::MAX),
                None => usize::from(column.id != id),
            })
        };
        [self.columns, self.shadowed, self.dropped]
            .into_iter()
            .map(matching)
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    pub fn reference(&self, frame: FrameId, id: ColumnId, name: &str) -> Result<Typed> {
        match self.candidates(frame, id)[..] {
            [column] => Ok(Typed::from(column).named(name)),
            [] => bail!(
                "the column `{name}` belongs to another SparkDataFrame, or to this one before it was replaced; this one has {}",
                self.columns.iter().take(20).map(|column| format!("`{}`", column.name)).join(", ")
            ),
            _ => bail!(
                "the column `{name}` is ambiguous, as both sides of a self-join have it; give each side an alias() and qualify the name"
            ),
        }
    }

    fn alias(&self, parts: &[String]) -> Result<Option<(Typed, usize)>> {
        let found: Vec<_> =
            self.aliases.iter().filter(|item| same_name(&item.name, &parts[0])).collect();
        if found.iter().any(|item| item.expr != found[0].expr) {
            bail!("the name `{}` is ambiguous, as the select list has it twice", parts[0]);
        }
        Ok(found.first().map(|item| ((*item).clone(), 1)))
    }
}

pub(super) fn has_qualifier(column: &Attribute, qualifier: &[String]) -> bool {
    let qualifier = match qualifier {
        [catalog, _, _] if same_name(catalog, "spark_catalog") => &qualifier[1..],
        other => other,
    };
    qualifier.len() <= column.qualifier.len()
        && qualifier.iter().rev().zip(column.qualifier.iter().rev()).all(|(a, b)| same_name(a, b))
}

/// The column that the first parts of a name mean, and how many parts that takes.
fn find<'c>(columns: &'c [Attribute], parts: &[String]) -> Result<Option<(&'c Attribute, usize)>> {
    for used in (1..=parts.len().min(4)).rev() {
        let found = columns.iter().filter(|column| {
            same_name(&column.name, &parts[used - 1]) && has_qualifier(column, &parts[..used - 1])
        });
        match found
            .unique_by(|column| column.origin.copy_of.unwrap_or(column.id))
            .collect::<Vec<_>>()[..]
        {
            [] => {}
            [column] => return Ok(Some((column, used))),
            ref several => {
                let full = |column: &&Attribute| {
                    format!(
                        "`{}`",
                        column
                            .qualifier
                            .iter()
                            .filter(|part| !part.is_empty())
                            .chain([&column.name])
                            .join(".")
                    )
                };
                let name = parts[..used].join(".");
                if several.iter().map(full).all_equal() {
                    bail!(
                        "the name `{name}` is ambiguous: {} columns have it, as after a join; rename one, or take it from its own frame",
                        several.len()
                    );
                }
                let choices = several.iter().map(full).join(" or ");
                bail!("the name `{name}` is ambiguous: it could be {choices}");
            }
        }
    }
    Ok(None)
}

impl Resolver<'_> {
    fn lookup(&self, parts: &[String], scope: &Scope<'_>) -> Result<Option<(Typed, usize)>> {
        let among =
            |columns| Ok(find(columns, parts)?.map(|(column, used)| (Typed::from(column), used)));
        let latest = |columns: &[Attribute]| {
            columns
                .iter()
                .find(|column| same_name(&column.name, &parts[0]))
                .map(|column| (column.into(), 1))
        };
        let is_struct = |item: &Typed| {
            matches!(item.data_type, SqlType::Struct(_)) && same_name(&item.name, &parts[0])
        };
        let may_be_alias = parts.len() == 1 || scope.aliases.iter().any(is_struct);
        type Found = Result<Option<(Typed, usize)>>;
        let places: [&dyn Fn() -> Found; 6] = [
            &|| Ok(latest(scope.parameters)),
            &|| if scope.aliases_first && may_be_alias { scope.alias(parts) } else { Ok(None) },
            &|| among(scope.columns),
            &|| among(scope.shadowed),
            &|| scope.alias(parts),
            &|| among(scope.dropped).or_else(|_: crate::SqlError| Ok(latest(scope.dropped))),
        ];
        if let Some(found) = places.iter().find_map(|place| place().transpose()) {
            return found.map(Some);
        }
        let outer = self
            .outer
            .iter()
            .rev()
            .find_map(|columns| find(columns, parts).transpose())
            .transpose()?;
        Ok(outer.map(|(column, used)| (from_outside(column.into()), used)))
    }

    /// A column, or a field inside one.
    pub(super) fn identifier(&self, parts: &[String], scope: &Scope<'_>) -> Result<Typed> {
        let name = parts.join(".");
        let Some((column, used)) = self.lookup(parts, scope)? else {
            if ["current_date", "current_timestamp", "current_user", "user"]
                .iter()
                .any(|function| same_name(function, &name))
            {
                let function = if same_name(&name, "user") { "current_user" } else { &name };
                return self.context.call(&function.to_lowercase(), []);
            } else if let Some(sets) = scope.sets.filter(|_| same_name(&name, "grouping__id")) {
                return Ok(sets.bits(self.context, &[], false)?.named(&name));
            } else if scope.has_column(&name) {
                bail!(
                    "the column `{name}` cannot be found; a name with a dot in it must stand in backticks"
                );
            }
            let known = scope
                .columns
                .iter()
                .map(|column| column.name.as_str())
                .chain(scope.aliases.iter().map(|item| item.name.as_str()));
            bail!(
                "the column `{name}` cannot be found.{}",
                suggest(parts.last().map_or("", String::as_str), known, 5)
            );
        };
        let is_parameter = scope.parameters.iter().any(|known| known.to_expr() == column.expr);
        let shown = if is_parameter {
            LAMBDA_PARAMETER.into()
        } else if used == 1 && scope.is_lateral_alias(&parts[0]) {
            format!("lateralAliasReference({})", parts[0])
        } else {
            parts[used - 1].clone()
        };
        parts[used..].iter().try_fold(column.named(shown), |value, field| {
            self.context.extract(value, Typed::string(field))
        })
    }
}
