//! Tables, sorted and paged by the request's parameters.

use askama::Template;

use crate::query::Query;
use crate::view::{Block, Cell};

const PAGE_ROWS: usize = 100;

#[derive(Template)]
#[template(path = "table.html")]
pub(crate) struct Table {
    /// Its anchor, and the prefix of its parameters.
    id: &'static str,
    title: &'static str,
    columns: Vec<Column>,
    rows: Vec<Vec<Cell>>,
    total: usize,
    /// Whether the rows are a list, whose order and length are worth choosing and telling.
    is_list: bool,
    pager: Option<Pager>,
}

#[derive(Default)]
struct Column {
    name: &'static str,
    is_figure: bool,
    link: String,
    /// A value of `aria-sort`.
    order: &'static str,
}

struct Pager {
    number: usize,
    last: usize,
    links: Vec<(&'static str, String)>,
}

impl Table {
    pub fn list<const N: usize>(
        id: &'static str,
        title: &'static str,
        names: [&'static str; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Block {
        Block::Table(Self::new(id, title, names, rows))
    }

    /// Rows that stay in their order.
    pub fn fixed<const N: usize>(
        id: &'static str,
        title: &'static str,
        names: [&'static str; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Block {
        Block::Table(Self { is_list: false, ..Self::new(id, title, names, rows) })
    }

    fn new<const N: usize>(
        id: &'static str,
        title: &'static str,
        names: [&'static str; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Self {
        let rows: Vec<Vec<_>> = rows.into_iter().map(Vec::from).collect();
        let column = |(index, name): (usize, _)| Column {
            name,
            is_figure: rows.iter().any(|row| row[index].figure.is_some()),
            ..Column::default()
        };
        Self {
            id,
            title,
            columns: names.into_iter().enumerate().map(column).collect(),
            total: rows.len(),
            rows,
            is_list: true,
            pager: None,
        }
    }

    /// Keeps only the page that is asked for.
    pub fn arrange(&mut self, query: &Query) {
        let [sort, descending, page] =
            ["sort", "desc", "page"].map(|name| format!("{}.{name}", self.id));
        let link = |changes: &[(&String, String)]| {
            let changes: Vec<_> =
                changes.iter().map(|(name, value)| ((*name).clone(), value.clone())).collect();
            format!("{}#{}", query.with(&changes), self.id)
        };
        let chosen = query.get::<String>(&sort);
        let is_descending = query.get(&descending) == Some(true);
        for (index, column) in self
            .columns
            .iter_mut()
            .enumerate()
            .filter(|(_, column)| self.is_list && !column.name.is_empty())
        {
            let is_chosen = chosen.as_deref() == Some(column.name);
            let next = if is_chosen { !is_descending } else { column.is_figure };
            column.link = link(&[
                (&sort, column.name.into()),
                (&descending, next.to_string()),
                (&page, "1".into()),
            ]);
            if is_chosen {
                column.order = if is_descending { "descending" } else { "ascending" };
                self.rows.sort_by(|a, b| {
                    let [a, b] =
                        if is_descending { [&b[index], &a[index]] } else { [&a[index], &b[index]] };
                    order_of(a).cmp(&order_of(b))
                });
            }
        }
        let last = self.total.div_ceil(PAGE_ROWS).max(1);
        let number = query.get(&page).unwrap_or(1).clamp(1, last);
        self.rows.truncate(number * PAGE_ROWS);
        self.rows.drain(..(number - 1) * PAGE_ROWS);
        let steps = [("First", 1), ("Previous", number - 1), ("Next", number + 1), ("Last", last)]
            .into_iter();
        let links = steps
            .filter(|(_, to)| *to != number && (1..=last).contains(to))
            .map(|(name, to)| (name, link(&[(&page, to.to_string())])));
        self.pager = (last > 1).then(|| Pager { number, last, links: links.collect() });
    }
}

fn order_of(cell: &Cell) -> (Option<u64>, &str) {
    let figure = cell.figure.or(cell.time).or(cell.progress.map(|(_, total, _)| total));
    (figure, cell.badge.map_or(&cell.text, |badge| badge.word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorts_all_rows_before_it_takes_a_page() {
        let arranged = |query| {
            let mut table = Table::new("t", "Tasks", ["Id"], (0..10_050).map(|id| [Cell::id(id)]));
            table.arrange(&Query::new("stages/", query));
            (table.rows.len(), table.rows[0][0].figure.unwrap())
        };
        assert_eq!(arranged("t.page=0"), (100, 0));
        assert_eq!(arranged("t.page=999999"), (50, 10_000));
        assert_eq!(arranged("t.sort=Id&t.desc=true&t.page=2"), (100, 9949));
    }
}
