//! What a part of a plan gives, and the steps that logical and physical plans have in common.

use std::fmt::Display;
use std::sync::Arc;

use datafusion::arrow::datatypes::{Field, Schema};
use datafusion::physical_expr::{PhysicalExpr, PhysicalSortExpr};
use embr_proto::plan_line::Kind;
use embr_sql::explain::{Names, Naming, Term, listed};

use super::tree::Node;

pub(super) type Expr = Arc<dyn PhysicalExpr>;

/// A list of columns is cut after so many, as in Spark.
const MOST_LISTED: usize = 25;

/// The lines so far, and the term for each column.
#[derive(Debug, Default)]
pub(super) struct Rows {
    pub top: Node,
    pub columns: Vec<Term>,
}

/// The numbers that keep rows in the order in which they came.
pub(super) fn input_order() -> Term {
    Term::words("input order")
}

/// A count with its noun.
pub(super) fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first of many items, and how many more there are.
pub(super) fn abridged(items: &[impl Display]) -> String {
    match items.split_at_checked(MOST_LISTED) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{}, … {} more", listed(first), rest.len())
        }
        _ => listed(items),
    }
}

/// What a column is called where no expression stands for it.
fn own_name(names: &Names, field: &str) -> Option<Term> {
    match names.naming(field)? {
        Naming::Given(name) | Naming::Helper(name) => Some(Term::name(name)),
        _ => None,
    }
}

impl Rows {
    pub fn leaf(top: Node, columns: Vec<Term>) -> Self {
        Self { top, columns }
    }

    /// Rows that the query itself holds.
    pub fn constants(name: &str, schema: &Schema, names: &Names) -> Self {
        let column = |(index, field): (usize, &Arc<Field>)| {
            own_name(names, field.name()).unwrap_or(Term::name(&format!("col{}", index + 1)))
        };
        let columns: Vec<_> = schema.fields().iter().enumerate().map(column).collect();
        let detail =
            if columns.is_empty() { String::new() } else { format!("[{}]", abridged(&columns)) };
        Self::leaf(Node::new(Kind::Other, name, detail), columns)
    }

    /// The same columns, after one more line.
    pub fn then(self, kind: Kind, name: impl Into<String>, detail: impl Into<String>) -> Self {
        let top = Node { inputs: vec![self.top], ..Node::new(kind, name, detail) };
        Self { top, columns: self.columns }
    }

    pub fn with_columns(self, columns: Vec<Term>) -> Self {
        Self { columns, ..self }
    }

    pub fn column(&self, index: usize) -> Term {
        self.columns.get(index).cloned().unwrap_or_else(|| Term::words("a column"))
    }

    /// Only the columns at these positions, if there are any.
    pub fn keeping(self, positions: Option<&[usize]>) -> Self {
        let Some(positions) = positions else { return self };
        let columns = positions.iter().map(|&index| self.column(index)).collect();
        self.with_columns(columns)
    }

    pub fn term(&self, expr: &Expr) -> Term {
        Term::of(expr, &self.columns)
    }

    pub fn sort_keys<'a>(
        &self,
        keys: impl IntoIterator<Item = &'a PhysicalSortExpr>,
    ) -> Vec<String> {
        keys.into_iter().map(|key| self.term(&key.expr).sorted(key.options)).collect()
    }

    pub fn filter(self, test: &Term) -> Self {
        self.then(Kind::Other, "Filter", test.to_string())
    }

    pub fn sort(self, name: &str, keys: &[String], fetch: Option<usize>) -> Self {
        let mut detail = format!("by {}", abridged(keys));
        detail.extend(fetch.map(|rows| format!(", keeping the first {}", counted(rows, "row"))));
        self.then(Kind::Other, name, detail)
    }

    pub fn limit(self, skip: usize, fetch: Option<usize>) -> Self {
        let kept = fetch.map_or("all rows".into(), |rows| counted(rows, "row"));
        let detail = if skip > 0 { format!("{kept} after the first {skip}") } else { kept };
        self.then(Kind::Other, "Limit", detail)
    }

    /// The output has the keys, and then the calls.
    pub fn aggregate(self, name: &str, keys: Vec<Term>, calls: Vec<Term>) -> Self {
        let keys: Vec<_> = keys.iter().map(|key| key.guard(false)).collect();
        let mut shown: Vec<_> = calls.iter().filter(|call| !call.is_guard()).collect();
        shown.dedup();
        let detail = match (keys.is_empty(), shown.is_empty()) {
            (true, _) => abridged(&shown),
            (false, true) => format!("distinct {}", abridged(&keys)),
            (false, false) => format!("{} by {}", abridged(&shown), abridged(&keys)),
        };
        self.then(Kind::Other, name, detail).with_columns([keys, calls].concat())
    }

    pub fn window(mut self, calls: Vec<Term>) -> Self {
        let shown: Vec<_> = calls.iter().filter(|call| !call.is_guard()).collect();
        let detail = abridged(&shown);
        self.columns.extend(calls);
        self.then(Kind::Other, "Window", detail)
    }

    /// A row for each element of the array in one column.
    pub fn explode(mut self, index: usize, naming: Option<&Naming>, is_outer: bool) -> Self {
        let array = self.column(index);
        let element = match naming {
            Some(Naming::GroupingSets(_)) => Term::name("grouping_set").guard(true),
            Some(Naming::Range { column: name, .. } | Naming::Helper(name)) => Term::name(name),
            _ => Term::name("element"),
        };
        if let Some(column) = self.columns.get_mut(index) {
            *column = element.clone();
        }
        match naming {
            // How a range counts is of no interest, but a stage that it reads must stay in view.
            Some(Naming::Range { call, .. }) => {
                let line = Node::new(Kind::Scan, "Range", format!("{call} [{element}]"));
                Self::leaf(Node { inputs: self.top.into_readers(), ..line }, self.columns)
            }
            Some(Naming::GroupingSets(sets)) => {
                self.then(Kind::Other, "Expand", format!("a row for each grouping set of {sets}"))
            }
            _ if let Some(times) = array.as_repetitions() => {
                self.then(Kind::Other, "Repeat", format!("each row {times} times"))
            }
            _ => {
                let name = if is_outer { "Explode outer" } else { "Explode" };
                self.then(Kind::Other, name, format!("{array} AS {element}"))
            }
        }
    }

    /// A column has its own name if the branches compute it differently.
    pub fn union(branches: Vec<Self>, schema: &Schema, names: &Names) -> Self {
        let Some(first) = branches.first() else { return Self::default() };
        let column = |(index, term): (usize, &Term)| {
            let is_alike = branches.iter().all(|branch| branch.column(index) == *term);
            let field = schema.fields().get(index).filter(|_| !is_alike);
            field.and_then(|field| own_name(names, field.name())).unwrap_or(term.clone())
        };
        let columns = first.columns.iter().enumerate().map(column).collect();
        let inputs = branches.into_iter().map(|branch| branch.top).collect();
        Self::leaf(Node { inputs, ..Node::new(Kind::Other, "Union", "") }, columns)
    }
}
