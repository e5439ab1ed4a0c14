//! The `FROM` clause.

use super::query::renamed;
use super::{Parser, Token};
use crate::Result;
use crate::ast::{Expr, JoinCriteria, JoinKind, Relation};

impl Parser<'_> {
    #[allow(clippy::wrong_self_convention, reason = "named after the keyword")]
    pub(super) fn from_clause(&mut self) -> Result<Relation> {
        let mut relation = self.table_factor()?;
        loop {
            self.deepen()?;
            let input = Box::new(relation);
            relation = if self.eat(",") {
                // A comma binds as tightly as JOIN, unlike in the standard.
                let right = Box::new(self.table_factor()?);
                Relation::Join { left: input, right, kind: JoinKind::Inner, on: None }
            } else if self.eat("lateral view") {
                self.lateral_view(input)?
            } else if self.eat("pivot") {
                let pivot = self.bracketed(|parser| parser.pivot(input))?;
                self.aliased(pivot)?
            } else if self.eat("unpivot") {
                let unpivot = self.unpivot(input)?;
                self.aliased(unpivot)?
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
            if is_natural && kind == JoinKind::Cross {
                return self.fail("a cross join cannot be NATURAL");
            }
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
                let row = parser.expr()?;
                Ok(row.members().map(<[Expr]>::to_vec).unwrap_or_else(|| vec![row]))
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
        let last = self.enclosed(0).last();
        let counts_rows =
            matches!(last, Some(Token::Word(unit)) if unit.eq_ignore_ascii_case("rows"));
        self.expect("(")?;
        let fraction = if self.eat("bucket") {
            self.number::<f64>()? / self.expect("out of").and_then(|()| self.number::<f64>())?
        } else if counts_rows {
            let limit = Some(Box::new(self.expr()?));
            return self.expect("rows )").map(|()| Relation::Slice { input, limit, offset: None });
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

    pub(super) fn lateral_view(&mut self, input: Box<Relation>) -> Result<Relation> {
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
}
