//! Items that stand for several columns: stars, and patterns where the session allows them.

use fancy_regex::Regex;

use super::Resolver;
use super::expr::parsed;
use super::scope::{Scope, has_qualifier};
use crate::ast::{Call, Expr};
use crate::error::bail;
use crate::settings::COLUMN_PATTERNS;
use crate::text::java_regex;
use crate::{Attribute, Result};

fn references<'c>(columns: impl Iterator<Item = &'c Attribute>, qualifier: &[String]) -> Vec<Expr> {
    let chosen = columns.filter(|column| has_qualifier(column, qualifier));
    chosen.map(|column| Expr::Column(column.id)).collect()
}

impl Resolver<'_> {
    /// The expressions, with each star replaced by what it stands for.
    pub(super) fn expand(&mut self, exprs: &[Expr], scope: &Scope<'_>) -> Result<Vec<Expr>> {
        let mut expanded = Vec::new();
        for expr in exprs {
            match parsed(expr)?.into_owned() {
                Expr::Star(qualifier) => expanded.extend(self.star(&qualifier, scope)?),
                other => expanded.push(other),
            }
        }
        Ok(expanded)
    }

    /// A table's columns, a struct's fields, or else the columns of a table in an enclosing query.
    fn star(&self, qualifier: &[String], scope: &Scope<'_>) -> Result<Vec<Expr>> {
        let hidden = scope.shadowed.iter().filter(|_| !qualifier.is_empty());
        let own = references(hidden.chain(scope.columns), qualifier);
        if qualifier.is_empty() || !own.is_empty() {
            return Ok(own);
        }
        match self.identifier(qualifier, scope) {
            Ok(value) => {
                let members = self.context.members(&value)?.into_iter();
                let path = |name| Expr::Identifier([qualifier, &[name]].concat());
                Ok(members.map(|member| path(member.name)).collect())
            }
            Err(error) => {
                let mut outer =
                    self.outer.iter().rev().map(|all| references(all.iter(), qualifier));
                outer.find(|columns| !columns.is_empty()).ok_or(error)
            }
        }
    }

    /// A select list, with its stars and patterns replaced by what they stand for.
    pub(super) fn expand_items(&mut self, items: &[Expr], scope: &Scope<'_>) -> Result<Vec<Expr>> {
        if self.context.is_on(&COLUMN_PATTERNS) {
            return self.expand(&expand_patterns(items, scope)?, scope);
        }
        self.expand(items, scope)
    }
}

#[recursive::recursive]
fn expand_patterns(exprs: &[Expr], scope: &Scope<'_>) -> Result<Vec<Expr>> {
    // Any other name matches only itself, so it does not matter whether it stood in backticks.
    let is_pattern = |name: &str| name.contains(|c: char| !c.is_alphanumeric() && c != '_');
    let mut expanded = Vec::new();
    for expr in exprs {
        let may_be_quoted = !matches!(expr, Expr::Name(name) if !name.ends_with('`'));
        match parsed(expr)?.into_owned() {
            Expr::Identifier(mut parts) if may_be_quoted => {
                match parts.pop_if(|name| is_pattern(name)) {
                    Some(pattern) => expanded.extend(matching(&pattern, &parts, scope)?),
                    None => expanded.push(Expr::Identifier(parts)),
                }
            }
            Expr::Call(call) => {
                let args = expand_patterns(&call.args, scope)?;
                expanded.push(Expr::Call(Call { args, ..call }));
            }
            Expr::Alias { expr, names } if matches!(*expr, Expr::Call(_)) => {
                for call in expand_patterns(std::slice::from_ref(&*expr), scope)? {
                    expanded.push(Expr::Alias { expr: Box::new(call), names: names.clone() });
                }
            }
            other => expanded.push(other),
        }
    }
    Ok(expanded)
}

fn matching(pattern: &str, qualifier: &[String], scope: &Scope<'_>) -> Result<Vec<Expr>> {
    let whole = format!(r"(?i)\A(?:{})\z", java_regex::translate(pattern, false));
    let Ok(regex) = Regex::new(&whole) else {
        bail!(
            "`{pattern}` is not a valid pattern for columns, and {} is true",
            COLUMN_PATTERNS.key
        );
    };
    let matches = |column: &&Attribute| regex.is_match(&column.name).unwrap_or(false);
    Ok(references(scope.columns.iter().filter(matches), qualifier))
}
