//! Queries: `WITH`, set operations, `SELECT` and what follows it.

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
            return self.is(ahead, "select") || self.is(ahead, "with") || is_values;
        }
        // `((SELECT 1) + 1)` is an expression, and `((SELECT 1) UNION ...)` a query.
        let mut depth = 0;
        let closing = (ahead..self.tokens.len() - self.position).find(|&at| {
            depth += i32::from(self.is(at, "(")) - i32::from(self.is(at, ")"));
            depth == 0
        });
        let first = (ahead..).find(|&at| !self.is(at, "(")).unwrap_or(ahead);
        let goes_on = |at: usize| {
            [")", "union", "intersect", "except", "minus", "order", "limit"]
                .iter()
                .any(|word| self.is(at + 1, word))
        };
        self.sees_query(first) && closing.is_some_and(goes_on)
    }

    pub(super) fn query(&mut self) -> Result<Relation> {
        let definitions = self.after("with", |parser| parser.list(Self::definition))?;
        let is_bare = self.sees("select");
        let mut body = self.set_operations(&["union", "except", "minus"])?;
        if let Some(order_by) = self.after("order by", |parser| parser.list(Self::sort_key))? {
            let select = match body {
                Relation::Select(select) if is_bare => *select,
                other => Select {
                    from: Some(other),
                    items: vec![Expr::Star(Vec::new())],
                    ..Select::default()
                },
            };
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
        let (limit, offset) =
            (self.after("limit", Self::number)?, self.after("offset", Self::number)?);
        if limit.or(offset).is_some() {
            body = Relation::Limit { input: Box::new(body), limit, offset };
        }
        Ok(match definitions {
            Some(definitions) => Relation::With { definitions, body: Box::new(body) },
            None => body,
        })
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
        self.expect("select")?;
        let mut select = Select {
            distinct: self.eat_any(&["distinct", "all"]) == Some("distinct"),
            ..Select::default()
        };
        select.items = self.list(Self::named_expr)?;
        select.from = self.after("from", Self::from_clause)?;
        select.filter = self.after("where", Self::expr)?;
        select.group_by = self.after("group by", Self::group_by)?;
        select.having = self.after("having", Self::expr)?;
        let window = |parser: &mut Self| {
            Ok((parser.name()?, parser.expect("as").and_then(|()| parser.window_spec())?))
        };
        select.windows = self.after("window", |parser| parser.list(window))?.unwrap_or_default();
        Ok(Relation::Select(Box::new(select)))
    }

    fn group_by(&mut self) -> Result<(Grouping, Vec<Expr>)> {
        if !self.is(1, ",") && self.eat("all") {
            return Ok((Grouping::All, Vec::new()));
        }
        let mut elements = self.list(Self::grouping_sets)?;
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
            elements = vec![self.grouping_sets()?];
        }
        if elements.iter().map(Vec::len).fold(1, usize::saturating_mul) > 4096 {
            return self.fail("there are over 4096 grouping sets");
        }
        let combined = elements.iter().multi_cartesian_product();
        let sets: Vec<Vec<_>> = combined
            .map(|parts| parts.into_iter().flatten().map(&mut index_of).collect())
            .collect();
        let grouping = match self.eat_any(&["with rollup", "with cube"]) {
            Some("with rollup") => Grouping::Rollup,
            Some(_) => Grouping::Cube,
            None if sets.len() == 1 && sets[0].len() >= keys.len() => Grouping::Plain,
            None => Grouping::Sets(sets),
        };
        Ok((grouping, keys))
    }

    /// The sets of keys that one element of `GROUP BY` stands for.
    fn grouping_sets(&mut self) -> Result<Vec<Vec<Expr>>> {
        let set = |parser: &mut Self| match parser.eat("( )") {
            true => Ok(Vec::new()),
            false => parser.expr().map(|expr| match expr {
                Expr::Call(call)
                    if call.name == "struct"
                        && parser.tokens[parser.position - 1].0 == Token::Symbol(")") =>
                {
                    call.args
                }
                key => vec![key],
            }),
        };
        let form = if self.is(1, "(") || self.sees("grouping sets") {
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
