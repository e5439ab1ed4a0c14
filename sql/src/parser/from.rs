//! The `FROM` clause.

use super::Parser;
use super::query::renamed;
use crate::Result;
use crate::ast::{Expr, JoinCriteria, JoinKind, Relation};
use crate::error::unsupported;

impl Parser<'_> {
    #[allow(clippy::wrong_self_convention, reason = "named after the keyword")]
    pub(super) fn from_clause(&mut self) -> Result<Relation> {
        let mut relation = self.table_factor()?;
        loop {
            self.deepen()?;
            let input = Box::new(relation);
            relation = if self.eat(",") {
                let right = match self.table_factor()? {
                    lateral @ Relation::Lateral(_) => lateral,
                    first => self.joins(first)?,
                };
                Relation::Join {
                    left: input,
                    right: Box::new(right),
                    kind: JoinKind::Cross,
                    on: None,
                }
            } else if self.eat("lateral view") {
                self.lateral_view(input)?
            } else if self.eat("pivot") {
                let pivot = self.bracketed(|parser| parser.pivot(input))?;
                self.aliased(pivot)?
            } else if self.eat("unpivot") {
                self.unpivot(input)?
            } else {
                let start = self.position;
                match self.joins(*input)? {
                    done if self.position == start => return Ok(done),
                    joined => joined,
                }
            };
        }
    }

    fn joins(&mut self, mut left: Relation) -> Result<Relation> {
        loop {
            let is_natural = self.eat("natural");
            let kind = match self.eat_any(&[
                "inner",
                "cross",
                "left semi",
                "semi",
                "left anti",
                "anti",
                "left",
                "right",
                "full",
            ]) {
                None if !is_natural && !self.sees("join") => return Ok(left),
                None | Some("inner") => JoinKind::Inner,
                Some("cross") => JoinKind::Cross,
                Some("left semi" | "semi") => JoinKind::Semi,
                Some("left anti" | "anti") => JoinKind::Anti,
                Some("left") => JoinKind::Left,
                Some("right") => JoinKind::Right,
                Some(_) => JoinKind::Full,
            };
            self.eat("outer");
            self.expect("join")?;
            self.deepen()?;
            let right = Box::new(self.table_factor()?);
            let on = match self.after("using", |parser| parser.tuple(Self::name))? {
                _ if is_natural => Some(JoinCriteria::Natural),
                Some(names) => Some(JoinCriteria::Using(names)),
                None => self.after("on", Self::expr)?.map(JoinCriteria::Condition),
            };
            left = Relation::Join { left: Box::new(left), right, kind, on };
        }
    }

    pub(super) fn table_factor(&mut self) -> Result<Relation> {
        let mut relation = if self.eat("lateral") {
            return Ok(Relation::Lateral(Box::new(self.nested(Self::table_factor)?)));
        } else if self.sees("(") && self.sees_query(1) {
            Relation::Alias { input: Box::new(self.bracketed(Self::query)?), name: String::new() }
        } else if self.sees("(") {
            self.bracketed(Self::from_clause)?
        } else if self.eat("values") {
            let row = |parser: &mut Self| {
                if parser.sees("(") {
                    parser.tuple(Self::expr)
                } else {
                    parser.expr().map(|value| vec![value])
                }
            };
            Relation::Values { rows: self.list(row)? }
        } else {
            let parts = self.dotted_name()?;
            match &parts[..] {
                [name] if self.sees("(") => match self.call(name.to_lowercase())? {
                    Expr::Call(call) => Relation::Function(call),
                    _ => return self.fail("this is not a table function"),
                },
                _ => Relation::Table(
                    parts
                        .iter()
                        .map(|part| format!("`{}`", part.replace('`', "``")))
                        .collect::<Vec<_>>()
                        .join("."),
                ),
            }
        };
        if self.eat("tablesample") {
            relation = self.sample(Box::new(relation))?;
        }
        self.aliased(relation)
    }

    fn aliased(&mut self, relation: Relation) -> Result<Relation> {
        let Some(name) = self.alias()? else { return Ok(relation) };
        let names = if self.sees("(") { Some(self.tuple(Self::name)?) } else { None };
        Ok(Relation::Alias { input: Box::new(renamed(relation, names)), name })
    }

    fn sample(&mut self, input: Box<Relation>) -> Result<Relation> {
        self.expect("(")?;
        let fraction = if self.eat("bucket") {
            self.number::<f64>()? / self.expect("out of").and_then(|()| self.number::<f64>())?
        } else if self.is(1, "rows") {
            let limit = Some(self.number()?);
            return self.expect("rows )").map(|()| Relation::Limit { input, limit, offset: None });
        } else {
            self.number::<f64>()
                .and_then(|percent| self.expect("percent").map(|()| percent / 100.0))?
        };
        self.expect(")")?;
        let seed = self
            .after("repeatable", |parser| parser.bracketed(Self::number))?
            .unwrap_or_else(rand::random);
        Ok(Relation::Sample { input, lower: 0.0, upper: fraction, with_replacement: false, seed })
    }

    fn lateral_view(&mut self, input: Box<Relation>) -> Result<Relation> {
        let is_outer = self.eat("outer");
        let name = self.name()?.to_lowercase();
        let mut generator =
            self.call(if is_outer && !name.ends_with("_outer") { name + "_outer" } else { name })?;
        let qualifier = if self.sees("as") { None } else { self.alias()? }.unwrap_or_default();
        if let Some(first) = self.alias()? {
            let names = [
                vec![first],
                self.after(",", |parser| parser.list(Self::name))?.unwrap_or_default(),
            ]
            .concat();
            generator = Expr::Alias { expr: Box::new(generator), names };
        }
        Ok(Relation::LateralView { input, generator, qualifier })
    }

    fn pivot(&mut self, input: Box<Relation>) -> Result<Relation> {
        let aggregates = self.list(Self::named_expr)?;
        self.expect("for")?;
        let column = self.primary()?;
        self.expect("in")?;
        Ok(Relation::Pivot {
            input,
            keys: None,
            column,
            values: self.tuple(Self::named_expr)?,
            aggregates,
        })
    }

    fn unpivot(&mut self, input: Box<Relation>) -> Result<Relation> {
        let keeps_nulls =
            self.eat_any(&["include nulls", "exclude nulls"]) == Some("include nulls");
        self.expect("(")?;
        if self.sees("(") {
            return unsupported("UNPIVOT into several value columns");
        }
        let value_name = self.name()?;
        let variable_name = self.expect("for").and_then(|()| self.name())?;
        let values = Some(self.expect("in").and_then(|()| self.tuple(Self::named_expr))?);
        self.expect(")")?;
        let condition = Expr::call("isnotnull", [Expr::Identifier(vec![value_name.clone()])]);
        let unpivoted = Relation::Unpivot { input, ids: None, values, variable_name, value_name };
        self.aliased(if keeps_nulls {
            unpivoted
        } else {
            Relation::Filter { input: Box::new(unpivoted), condition }
        })
    }
}
