//! Comparisons of `CHAR` columns, in which trailing spaces do not count.
//!
//! Spark pads only where a bare `CHAR` column meets another, or constant strings. Any other
//! expression over the column is a plain string.

use datafusion::logical_expr as df;

use super::Resolver;
use super::expr::parsed;
use super::scope::Scope;
use crate::ast::Expr;
use crate::error::unsupported;
use crate::functions::Typed;
use crate::{Attribute, Length, Result, SqlType};

const COMPARISONS: [&str; 12] =
    ["=", "==", "!=", "<>", "<", "<=", ">", ">=", "<=>", "equal_null", "nullif", "in"];

impl Resolver<'_> {
    /// The column that an expression merely names, perhaps under an alias.
    pub(super) fn named_column<'c>(
        &'c self,
        expr: &Expr,
        value: &Typed,
        scope: &Scope<'c>,
    ) -> Option<&'c Attribute> {
        match &*parsed(expr).ok()? {
            Expr::Alias { expr, .. } => return self.named_column(expr, value, scope),
            Expr::Identifier(_) | Expr::Attribute { .. } | Expr::Column(_) => {}
            _ => return None,
        }
        match &value.expr {
            df::Expr::OuterReferenceColumn(_, outer) => {
                self.outer.iter().flatten().find(|column| column.id.internal_name() == outer.name)
            }
            other => scope.column_of(other),
        }
    }

    /// The arguments of a function, which are `exprs` resolved, padded if it compares them.
    pub(super) fn padded_operands(
        &self,
        function: &str,
        exprs: &[Expr],
        args: Vec<Typed>,
        scope: &Scope<'_>,
    ) -> Result<Vec<Typed>> {
        if !COMPARISONS.contains(&function) || exprs.len() != args.len() {
            return Ok(args);
        }
        let column = |(expr, value): (&Expr, &Typed)| self.named_column(expr, value, scope);
        let columns: Vec<_> = exprs.iter().zip(&args).map(column).collect();
        if function != "nullif" || args.len() != 2 {
            return self.padded(function, args, &columns);
        }
        // `nullif` gives its first argument back as it is, so only the second may change.
        let padded = self.padded(function, args.clone(), &columns)?;
        if padded == args {
            return Ok(args);
        }
        let is_equal = self.context.call("=", padded)?;
        let second = self.context.call("when", [is_equal, args[0].clone()])?;
        Ok(vec![args[0].clone(), second.named(&args[1].name)])
    }

    /// The operands of a comparison at one length. `columns` are those that they merely name.
    pub(super) fn padded(
        &self,
        function: &str,
        args: Vec<Typed>,
        columns: &[Option<&Attribute>],
    ) -> Result<Vec<Typed>> {
        let padding = |column: &Option<&Attribute>| {
            column.map_or(Length::Any, |column| column.notes.length.padding())
        };
        let lengths: Vec<_> = columns.iter().map(padding).collect();
        if let [left @ Length::Parts(_), right @ Length::Parts(_)] = &lengths[..]
            && left != right
        {
            return unsupported("comparing nested values whose CHAR parts differ in length");
        }
        let mut leading = lengths.iter().take(if function == "in" { 1 } else { 2 });
        if !leading.any(|length| matches!(length, Length::Char(_))) {
            return Ok(args);
        }
        let mut widths = Vec::new();
        for (index, (value, length)) in args.iter().zip(&lengths).enumerate() {
            widths.push(match length {
                Length::Char(width) if index == 0 || function != "in" => *width as usize,
                _ if value.data_type != SqlType::String => return Ok(args),
                _ => match value.evaluate()? {
                    Some(constant) => constant.text().chars().count(),
                    None => return Ok(args),
                },
            });
        }
        let widest = widths.iter().copied().max().unwrap_or_default();
        let pad = |(value, width): (Typed, usize)| {
            if width == widest {
                return Ok(value);
            }
            let name = value.name.clone();
            let width = Typed::constant(widest, SqlType::Long)?;
            Ok(self.context.call("rpad", [value, width, Typed::string(" ")])?.named(name))
        };
        args.into_iter().zip(widths).map(pad).collect()
    }
}
