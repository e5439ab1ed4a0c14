//! Queries: `WITH`, set operations, `SELECT` and what follows it.

use std::cell::Cell;

use itertools::Itertools;

use super::{Parser, Token};
use crate::Result;
use crate::ast::{Expr, Grouping, Relation, Select, SetKind};

impl Parser<'_> {
    /// Whether a query starts so many tokens ahead.
    pub(super) fn sees_query(&self, ahead: usize) -> bool {
        if !self.is(ahead, "(") {
            let is_values = self.is(ahead, "values")
                && !matches!(self.peek(ahead + 1), Token::Symbol(symbol) if *symbol != "(");
            let has_table = matches!(self.peek(ahead + 1), Token::Word(_) | Token::Quoted(_));
            let is_from = self.is(ahead, "from") && (has_table || self.is(ahead + 1, "("));
            // Outside brackets, TABLE may belong to a statement such as DESCRIBE.
            let is_table = self.is(ahead, "table") && has_table && ahead > 0;
            let is_select = self.is(ahead, "select") || self.is(ahead, "with");
            return is_select || is_values || is_from || is_table;
        }
        // `((SELECT 1) + 1)` is an expression, and `((SELECT 1) UNION ...)` a query.
        let mut depth = 0;
        let closing = (ahead..self.tokens.len() - self.position).find(|&at| {
            depth += i32::from(self.is(at, "(")) - i32::from(self.is(at, ")"));
            depth == 0
        });
        let first = (ahead..).find(|&at| !self.is(at, "(")).unwrap_or(ahead);
        let goes_on = |at: usize| {
            [")", "union", "intersect", "except", "minus", "limit", "offset"]
                .iter()
                .any(|word| self.is(at + 1, word))
                || self.is(at + 2, "by")
        };
        self.sees_query(first) && closing.is_some_and(goes_on)
    }

    pub(super) fn query(&mut self) -> Result<Relation> {
        let definitions = self.after("with", |parser| parser.list(Self::definition))?;
        let body = self.set_operations(&["union", "except", "minus"])?;
        let body = self.arranged(body)?;
        Ok(match definitions {
            Some(definitions) => Relation::With { definitions, body: Box::new(body) },
            None => body,
        })
    }

    /// `body` with the clauses that order, distribute and limit its rows.
    fn arranged(&mut self, mut body: Relation) -> Result<Relation> {
        if let Some(order_by) = self.after("order by", |parser| parser.list(Self::sort_key))? {
            let mut select = match body {
                Relation::Select(select) if select.order_by.is_empty() => *select,
                other => Select {
                    from: Some(other),
                    items: vec![Expr::Star(Vec::new())],
                    ..Select::default()
                },
            };
            self.window_clause(&mut select)?;
            body = Relation::Select(Box::new(Select { order_by, ..select }));
        }
        let clustered = self.after("cluster by", |parser| parser.list(Self::expr))?;
        if let Some(keys) =
            self.after("distribute by", |parser| parser.list(Self::expr))?.or(clustered.clone())
        {
            body = Relation::Repartition { input: Box::new(body), partitions: None, keys };
        }
        if let Some(keys) =
            self.after("sort by", |parser| parser.list(Self::sort_key))?.or(clustered)
        {
            body = Relation::Sort { input: Box::new(body), keys, within_partitions: true };
        }
        self.eat("limit all");
        let limit = self.after("limit", Self::expr)?.map(Box::new);
        let offset = self.after("offset", Self::expr)?.map(Box::new);
        if limit.is_some() || offset.is_some() {
            body = Relation::Slice { input: Box::new(body), limit, offset };
        }
        Ok(body)
    }

    fn definition(&mut self) -> Result<(String, Relation)> {
        let name = self.name()?;
        let names = if self.sees("(") && !self.sees_query(1) {
            Some(self.tuple(Self::name)?)
        } else {
            None
        };
        self.eat("as");
        Ok((name, renamed(self.bracketed(Self::query)?, names)))
    }

    /// `INTERSECT` binds tighter than the others.
    fn set_operations(&mut self, words: &[&str]) -> Result<Relation> {
        let operand = |parser: &mut Self| {
            if words.len() > 1 {
                parser.set_operations(&["intersect"])
            } else {
                parser.query_primary()
            }
        };
        let mut left = operand(self)?;
        while let Some(word) = self.eat_any(words) {
            self.deepen()?;
            let kind = match word {
                "union" => SetKind::Union,
                "intersect" => SetKind::Intersect,
                _ => SetKind::Except,
            };
            let all = self.eat_any(&["all", "distinct"]) == Some("all");
            left = Relation::SetOperation {
                left: Box::new(left),
                right: Box::new(operand(self)?),
                kind,
                all,
            };
        }
        Ok(left)
    }

    fn query_primary(&mut self) -> Result<Relation> {
        if self.sees("(") {
            return self.bracketed(Self::query);
        } else if self.sees("values") || self.eat("table") {
            return self.table_factor();
        }
        match self.after("from", Self::from_clause)? {
            Some(from) => self.selects_from(&from),
            None => self.select(None),
        }
    }

    /// What follows a leading `FROM`. The rows of several `SELECT`s are put together.
    fn selects_from(&mut self, from: &Relation) -> Result<Relation> {
        let branch = |parser: &mut Self| {
            let select = parser.select(Some(from.clone()))?;
            parser.arranged(select)
        };
        let mut all = branch(self)?;
        while self.sees("select") {
            self.deepen()?;
            let left = Box::new(all);
            let right = Box::new(branch(self)?);
            all = Relation::SetOperation { left, right, kind: SetKind::Union, all: true };
        }
        Ok(all)
    }

    fn select(&mut self, from: Option<Relation>) -> Result<Relation> {
        self.expect("select")?;
        let is_column = self.is(1, ",") || self.is(1, "from");
        let mut select = Select {
            distinct: !is_column && self.eat_any(&["distinct", "all"]) == Some("distinct"),
            ..Select::default()
        };
        select.items = self.list(Self::named_expr)?;
        select.from = match from {
            None => self.after("from", Self::from_clause)?,
            leading => leading,
        };
        while self.eat("lateral view") {
            self.deepen()?;
            let input = Box::new(select.from.unwrap_or(Relation::OneRow));
            select.from = Some(self.lateral_view(input)?);
        }
        select.filter = self.after("where", Self::expr)?;
        select.group_by = self.after("group by", Self::group_by)?;
        select.having = self.after("having", Self::expr)?;
        self.window_clause(&mut select)?;
        Ok(Relation::Select(Box::new(select)))
    }

    fn window_clause(&mut self, select: &mut Select) -> Result<()> {
        let window = |parser: &mut Self| {
            Ok((parser.name()?, parser.expect("as").and_then(|()| parser.window_spec())?))
        };
        select
            .windows
            .extend(self.after("window", |parser| parser.list(window))?.unwrap_or_default());
        match select.windows.iter().map(|(name, _)| name).duplicates().next() {
            Some(name) => self.fail(&format!("the window `{name}` is defined twice")),
            None => Ok(()),
        }
    }

    fn group_by(&mut self) -> Result<(Grouping, Vec<Expr>)> {
        if !self.is(1, ",") && !self.is(1, ".") && self.eat("all") {
            return Ok((Grouping::All, Vec::new()));
        }
        // Even a single set differs from plain keys: it allows grouping(), and gives no total of no rows.
        let has_sets = Cell::new(false);
        let mut elements = self.list(|parser| {
            has_sets.set(has_sets.get() || parser.sees_grouping_sets());
            parser.grouping_sets()
        })?;
        if let Some(form) = self.eat_any(&["with rollup", "with cube"]) {
            if has_sets.get() {
                return self.fail("the keys already form grouping sets");
            }
            let grouping = if form == "with rollup" { Grouping::Rollup } else { Grouping::Cube };
            return Ok((grouping, elements.concat().concat()));
        }
        let mut keys: Vec<Expr> = Vec::new();
        let mut index_of = |key: &Expr| {
            keys.iter().position(|known| known == key).unwrap_or_else(|| {
                keys.push(key.clone());
                keys.len() - 1
            })
        };
        for key in elements.iter().flatten().flatten() {
            index_of(key);
        }
        if self.sees("grouping sets") {
            has_sets.set(true);
            elements = vec![self.grouping_sets()?];
        }
        if elements.iter().map(Vec::len).fold(1, usize::saturating_mul) > 4096 {
            return self.fail("there are over 4096 grouping sets");
        }
        let combined = elements.iter().multi_cartesian_product();
        let sets: Vec<Vec<_>> = combined
            .map(|parts| parts.into_iter().flatten().map(&mut index_of).collect())
            .collect();
        Ok((if has_sets.get() { Grouping::Sets(sets) } else { Grouping::Plain }, keys))
    }

    fn sees_grouping_sets(&self) -> bool {
        ["rollup (", "cube (", "grouping sets"].iter().any(|phrase| self.sees(phrase))
    }

    /// The sets of keys that one element of `GROUP BY` stands for.
    fn grouping_sets(&mut self) -> Result<Vec<Vec<Expr>>> {
        let set = |parser: &mut Self| match parser.eat("( )") {
            true => Ok(Vec::new()),
            false => parser.expr().map(|expr| match expr {
                Expr::Row(keys) => keys,
                key => vec![key],
            }),
        };
        let form = if self.sees_grouping_sets() {
            self.eat_any(&["rollup", "cube", "grouping sets"])
        } else {
            None
        };
        Ok(match form {
            Some("rollup") => self
                .tuple(set)
                .map(|sets| (0..=sets.len()).rev().map(|count| sets[..count].concat()).collect())?,
            Some("cube") => self
                .tuple(set)?
                .into_iter()
                .powerset()
                .take(4097)
                .map(|chosen| chosen.concat())
                .collect(),
            Some(_) => {
                let inner = |parser: &mut Self| {
                    if parser.sees("(") {
                        set(parser).map(|keys| vec![keys])
                    } else {
                        parser.grouping_sets()
                    }
                };
                self.tuple(inner)?.concat()
            }
            None if self.eat("( )") => vec![Vec::new()],
            None => vec![vec![self.expr()?]],
        })
    }
}

pub(super) fn renamed(input: Relation, names: Option<Vec<String>>) -> Relation {
    match names {
        Some(names) => Relation::ToNames { input: Box::new(input), names },
        None => input,
    }
}
