//! Projections, most of which only serve other operators and get no line.

use datafusion::physical_expr::expressions::Column;
use embr_proto::plan_line::Kind;
use embr_sql::PartitionColumn;
use embr_sql::explain::{Names, Naming, Term};

use super::own::partition_column;
use super::rows::{Expr, Rows, abridged, counted, input_order};

/// A projection shows so many of the columns that it only passes on.
const MOST_PASSED_ON: usize = 8;

/// What a projection does for one of its columns.
enum Item {
    /// It computes or renames a column of the user's, as the text says.
    New(Term, String),
    PassedOn(Term),
    Helper,
}

impl Rows {
    /// Gets a line only if it computes or renames a column that the user has asked for.
    pub fn project(self, exprs: &[(Expr, String)], names: &Names) -> Self {
        let items: Vec<_> =
            exprs.iter().map(|(expr, field)| self.item(expr, field, names)).collect();
        // A helper beside a named column reads as that name, and not as what it was before.
        let mut named = Vec::new();
        let mut renamed = self.columns.clone();
        for ((expr, _), item) in exprs.iter().zip(&items) {
            let Item::New(column, _) = item else { continue };
            named.push((self.term(expr), column));
            let source = expr.downcast_ref::<Column>().and_then(|it| renamed.get_mut(it.index()));
            if let Some(source) = source {
                *source = column.clone();
            }
        }
        let column = |((expr, field), item): (&(Expr, String), &Item)| {
            if let Item::New(column, _) | Item::PassedOn(column) = item {
                return column.clone();
            }
            let term = self.term(expr);
            // dplyr keeps the order of rows in such a helper.
            let is_order = matches!(names.naming(field), Some(Naming::Helper(_)))
                && term == partition_column(PartitionColumn::RowId);
            match named.iter().find(|(computed, _)| *computed == term) {
                Some((_, column)) => Term::clone(column),
                None if is_order => input_order(),
                None => Term::of(expr, &renamed),
            }
        };
        let columns = exprs.iter().zip(&items).map(column).collect();
        match named.is_empty() {
            true => self.with_columns(columns),
            false => self.then(Kind::Project, "Project", detail(&items)).with_columns(columns),
        }
    }

    fn item(&self, expr: &Expr, field: &str, names: &Names) -> Item {
        let Some(naming @ (Naming::Given(_) | Naming::Generated)) = names.naming(field) else {
            return Item::Helper;
        };
        let written = Term::of_column(expr, &self.columns);
        if let Naming::Given(name) = naming
            && !written.is_called(name)
        {
            let column = Term::name(name);
            let text = format!("{written} AS {column}");
            return Item::New(column, text);
        }
        // The line below has said what an aggregate or a window computes.
        let text = written.to_string();
        let is_told = |source: &Column| source.name() == field || self.top.detail.contains(&text);
        if written.as_name().is_some() || expr.downcast_ref::<Column>().is_some_and(is_told) {
            return Item::PassedOn(written);
        }
        Item::New(written, text)
    }
}

fn detail(items: &[Item]) -> String {
    let mut shown = Vec::new();
    let mut passed_on = 0;
    for item in items {
        match item {
            Item::New(_, text) => shown.push(text.clone()),
            Item::PassedOn(column) => {
                passed_on += 1;
                shown.extend((passed_on <= MOST_PASSED_ON).then(|| column.to_string()));
            }
            Item::Helper => {}
        }
    }
    match passed_on.saturating_sub(MOST_PASSED_ON) {
        0 => abridged(&shown),
        others => format!("{}, and {}", abridged(&shown), counted(others, "other column")),
    }
}
