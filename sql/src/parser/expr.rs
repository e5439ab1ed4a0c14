//! Operators, from the loosest to the tightest.

use super::{Parser, Token};
use crate::Result;
use crate::ast::{Expr, Literal};

const BINARY: [&[&str]; 6] = [
    &["=", "==", "<=>", "<>", "!=", "<=", ">=", "<", ">", "!>", "!<"],
    &["|"],
    &["^"],
    &["&"],
    &["+", "-", "||"],
    &["*", "/", "%", "div"],
];

impl Parser<'_> {
    pub(super) fn named_expr(&mut self) -> Result<Expr> {
        let expr = self.expr()?;
        let names = if self.sees("as (") {
            self.after("as", |parser| parser.tuple(Self::name))?
        } else {
            self.alias()?.map(|name| vec![name])
        };
        Ok(match names {
            Some(names) => Expr::Alias { expr: Box::new(expr), names },
            None => expr,
        })
    }

    pub(super) fn sort_key(&mut self) -> Result<Expr> {
        let expr = Box::new(self.expr()?);
        let ascending = self.eat_any(&["asc", "desc"]) != Some("desc");
        let nulls_first =
            self.eat_any(&["nulls first", "nulls last"]).map(|order| order == "nulls first");
        Ok(Expr::SortKey { expr, ascending, nulls_first })
    }

    pub(super) fn expr(&mut self) -> Result<Expr> {
        self.chain(&["or"], |parser| parser.chain(&["and"], Self::negation))
    }

    fn chain(
        &mut self,
        operators: &[&str],
        operand: impl Fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let depth = self.depth;
        let mut left = operand(self)?;
        while let Some(operator) = self.eat_any(operators) {
            self.deepen()?;
            let function = match operator {
                "||" => "concat",
                "!>" => "<=",
                "!<" => ">=",
                other => other,
            };
            left = Expr::call(function, [left, operand(self)?]);
        }
        self.depth = depth;
        Ok(left)
    }

    fn negation(&mut self) -> Result<Expr> {
        match self.eat_any(&["not", "!"]) {
            Some(_) => Ok(Expr::call("not", [self.nested(Self::negation)?])),
            None => self.predicate(),
        }
    }

    pub(super) fn value(&mut self) -> Result<Expr> {
        self.binary(0)
    }

    fn binary(&mut self, level: usize) -> Result<Expr> {
        match BINARY.get(level) {
            Some(operators) => self.chain(operators, |parser| parser.binary(level + 1)),
            None => self.unary(),
        }
    }

    fn unary(&mut self) -> Result<Expr> {
        if let (true, Token::Number(digits)) = (self.sees("-"), self.peek(1).clone()) {
            self.position += 2;
            return self.number_literal(&format!("-{digits}")).map(Expr::Literal);
        }
        let function = match self.eat_any(&["-", "+", "~"]) {
            Some("-") => "negative",
            Some("+") => "positive",
            Some(other) => other,
            None => return self.postfix(),
        };
        Ok(Expr::call(function, [self.nested(Self::unary)?]))
    }

    fn postfix(&mut self) -> Result<Expr> {
        let mut expr = self.primary()?;
        while let Some(opening) = self.eat_any(&["[", "."]) {
            self.deepen()?;
            let key = if opening == "." { Expr::string(self.name()?) } else { self.expr()? };
            if opening == "[" {
                self.expect("]")?;
            }
            expr = Expr::Extract { expr: Box::new(expr), key: Box::new(key) };
        }
        Ok(expr)
    }

    fn predicate(&mut self) -> Result<Expr> {
        let value = self.value()?;
        let negated = |is_negated, test| if is_negated { Expr::call("not", [test]) } else { test };
        if self.eat("is") {
            let is_negated = self.eat("not");
            return Ok(
                match self.eat_any(&["null", "unknown", "true", "false", "distinct from"]) {
                    Some("null" | "unknown") => {
                        Expr::call(if is_negated { "isnotnull" } else { "isnull" }, [value])
                    }
                    Some("distinct from") => {
                        negated(!is_negated, Expr::call("<=>", [value, self.value()?]))
                    }
                    Some(word) => negated(
                        is_negated,
                        Expr::call("<=>", [value, Expr::Literal(Literal::Boolean(word == "true"))]),
                    ),
                    None => return self.fail("expected NULL, TRUE, FALSE or DISTINCT FROM"),
                },
            );
        }
        let start = self.position;
        let is_negated = self.eat("not");
        let test = match self.eat_any(&["between", "in", "like", "ilike", "rlike", "regexp"]) {
            Some("between") => {
                let low = Expr::call(">=", [value.clone(), self.value()?]);
                self.expect("and")?;
                Expr::call("and", [low, Expr::call("<=", [value, self.value()?])])
            }
            Some("in") if self.sees_query(1) => Expr::InSubquery {
                value: Box::new(value),
                query: Box::new(self.bracketed(Self::query)?),
            },
            Some("in") => Expr::call("in", [vec![value], self.tuple(Self::expr)?].concat()),
            Some("rlike" | "regexp") => Expr::call("rlike", [value, self.value()?]),
            Some(like) if ["any (", "some (", "all ("].iter().any(|phrase| self.sees(phrase)) => {
                let joiner =
                    if self.eat_any(&["any", "some", "all"]) == Some("all") { "and" } else { "or" };
                let tests = self
                    .tuple(Self::expr)?
                    .into_iter()
                    .map(|pattern| negated(is_negated, Expr::call(like, [value.clone(), pattern])));
                return tests
                    .reduce(|a, b| Expr::call(joiner, [a, b]))
                    .map_or_else(|| self.fail("expected a pattern"), Ok);
            }
            Some(like) => {
                let args = vec![value, self.value()?];
                Expr::call(
                    like,
                    [
                        args,
                        self.after("escape", Self::string)?.map(Expr::string).into_iter().collect(),
                    ]
                    .concat(),
                )
            }
            None => {
                self.position = start;
                return Ok(value);
            }
        };
        Ok(negated(is_negated, test))
    }
}
