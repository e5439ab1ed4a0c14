//! Literals, names, calls and the other expressions that hold together by themselves.

use super::{Parser, Token};
use crate::ast::{Call, Expr, FrameBound, Literal, WindowFrame, WindowSpec};
use crate::text::intervals;
use crate::{Result, SqlType};

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Result<Expr> {
        if let Some(params) = self.lambda_parameters() {
            return Ok(Expr::Lambda { params, body: Box::new(self.nested(Self::expr)?) });
        }
        let word = match self.peek(0).clone() {
            Token::Text(_) => return self.string().map(Expr::string),
            Token::Number(digits) => {
                self.position += 1;
                return self.number_literal(&digits).map(Expr::Literal);
            }
            Token::Symbol("*") => return self.expect("*").map(|()| Expr::Star(Vec::new())),
            Token::Symbol("(") if self.sees_query(1) => {
                return Ok(Expr::Subquery(Box::new(self.bracketed(Self::query)?)));
            }
            Token::Symbol("(") => {
                let mut members = self.bracketed(|parser| parser.list(Self::named_expr))?;
                return Ok(if members.len() == 1 { members.remove(0) } else { Expr::Row(members) });
            }
            Token::Word(word) if !self.sees("from") => word.to_lowercase(),
            Token::Quoted(_) => String::new(),
            _ => return self.fail("expected an expression"),
        };
        let start = self.position;
        self.position += 1;
        let has_text = matches!(self.peek(0), Token::Text(_));
        Ok(match word.as_str() {
            "null" => Expr::Literal(Literal::Null),
            "true" | "false" => Expr::Literal(Literal::Boolean(word == "true")),
            "case" => self.nested(Self::case)?,
            "exists" if self.sees("(") && self.sees_query(1) => {
                Expr::Exists(Box::new(self.bracketed(Self::query)?))
            }
            "interval"
                if has_text
                    || matches!(self.peek(0), Token::Number(_) | Token::Symbol("-" | "+")) =>
            {
                self.interval()?
            }
            "x" if has_text => match crate::functions::unhex(&self.string()?) {
                Some(bytes) => Expr::Literal(Literal::Binary(bytes)),
                None => return self.fail("X'...' takes hex digits"),
            },
            "date" | "timestamp" | "timestamp_ltz" | "timestamp_ntz" if has_text => {
                Expr::TypedLiteral(super::data_type(&word)?, self.string()?)
            }
            _ => {
                self.position = start;
                let mut parts = self.dotted_name()?;
                match parts.len() {
                    _ if self.eat(". *") => Expr::Star(parts),
                    1 if self.sees("(") => self.call(parts.remove(0).to_lowercase())?,
                    _ => Expr::Identifier(parts),
                }
            }
        })
    }

    fn lambda_parameters(&mut self) -> Option<Vec<String>> {
        let is_name = |ahead| matches!(self.peek(ahead), Token::Word(_) | Token::Quoted(_));
        let length = if self.sees("(") {
            2 + (1..).take_while(|&ahead| is_name(ahead) || self.is(ahead, ",")).count()
        } else {
            1
        };
        if !self.is(length, "->") {
            return None;
        }
        let params =
            if length == 1 { vec![self.name().ok()?] } else { self.tuple(Self::name).ok()? };
        self.eat("->").then_some(params)
    }

    pub(super) fn number_literal(&self, written: &str) -> Result<Literal> {
        let digits = written.trim_end_matches(['Y', 'S', 'L', 'F', 'D', 'B']);
        let literal = match &written[digits.len()..] {
            "Y" => digits.parse().ok().map(Literal::Byte),
            "S" => digits.parse().ok().map(Literal::Short),
            "L" => digits.parse().ok().map(Literal::Long),
            "F" => digits.parse().ok().filter(|x: &f32| x.is_finite()).map(Literal::Float),
            "BD" => Some(Literal::Decimal(digits.into())),
            suffix if suffix == "D" || digits.contains('E') => {
                digits.parse().ok().filter(|x: &f64| x.is_finite()).map(Literal::Double)
            }
            _ => digits
                .parse()
                .map(Literal::Integer)
                .or(digits.parse().map(Literal::Long))
                .ok()
                .or(Some(Literal::Decimal(digits.into()))),
        };
        literal.map_or_else(|| self.fail(&format!("{written} does not fit its type")), Ok)
    }

    fn interval(&mut self) -> Result<Expr> {
        let mut words = Vec::new();
        loop {
            let signs = usize::from(self.sees("-") || self.sees("+"));
            let (Token::Number(amount) | Token::Text(amount)) = self.peek(signs).clone() else {
                break;
            };
            let amount =
                if self.sees("-") { format!("-{amount}").replace("--", "") } else { amount };
            let unit = if let Token::Word(unit) = self.peek(signs + 1) {
                unit.clone()
            } else {
                String::new()
            };
            if self.is(signs + 2, "to") {
                self.position += signs + 1;
                let (first, last) = self.interval_fields()?;
                let value = intervals::parse_fields(&amount, first, last)
                    .map(|value| Literal::Interval(value, SqlType::Interval(first, last)));
                return value.map_or_else(
                    || self.fail(&format!("'{amount}' is not such an interval")),
                    |value| Ok(Expr::Literal(value)),
                );
            }
            let has_unit = intervals::parse_units(&format!("1 {unit}")).is_some();
            if has_unit || words.is_empty() {
                self.position += signs + 1 + usize::from(has_unit);
                words.push(amount);
            }
            if !has_unit {
                break;
            }
            words.push(unit);
        }
        match intervals::parse_units(&words.join(" ")) {
            Some((value, data_type)) => Ok(Expr::Literal(Literal::Interval(value, data_type))),
            None => {
                self.fail("expected an interval of years and months, or of days down to seconds")
            }
        }
    }

    fn case(&mut self) -> Result<Expr> {
        let subject = if self.sees("when") { None } else { Some(self.expr()?) };
        let mut branches = Vec::new();
        while self.eat("when") {
            let test = self.expr()?;
            self.expect("then")?;
            branches.push((
                subject.clone().map_or(test.clone(), |subject| Expr::call("=", [subject, test])),
                self.expr()?,
            ));
        }
        let otherwise = self.after("else", Self::expr)?.map(Box::new);
        self.expect(if branches.is_empty() { "when" } else { "end" })?;
        Ok(Expr::Case { branches, otherwise })
    }

    pub(super) fn call(&mut self, name: String) -> Result<Expr> {
        if name == "cast" || name == "try_cast" {
            return self.bracketed(|parser| {
                let expr = Box::new(parser.expr()?);
                parser.expect("as")?;
                Ok(Expr::Cast { expr, to: parser.data_type()?, is_try: name != "cast" })
            });
        }
        let mut call = self.bracketed(|parser| parser.arguments(name))?;
        if self.eat("within group") {
            self.within_group(&mut call)?;
        }
        if self.sees("filter ( where") {
            call.filter = self
                .after("filter", |parser| {
                    parser.bracketed(|p| p.expect("where").and_then(|()| p.expr()))
                })?
                .map(Box::new);
        }
        call.ignore_nulls |=
            self.eat_any(&["ignore nulls", "respect nulls"]) == Some("ignore nulls");
        Ok(match self.after("over", Self::window_spec)? {
            Some(spec) => Expr::Window { function: Box::new(Expr::Call(call)), spec },
            None => Expr::Call(call),
        })
    }

    /// The sort key becomes the first argument, and a descending one picks another function.
    fn within_group(&mut self, call: &mut Call) -> Result<()> {
        if !["percentile_cont", "percentile_disc"].contains(&call.name.as_str()) {
            return self.fail("only percentile_cont and percentile_disc take WITHIN GROUP");
        }
        self.expect("( order by")?;
        if let Expr::SortKey { expr, ascending, .. } = self.nested(Self::sort_key)? {
            call.args.insert(0, *expr);
            if !ascending {
                call.name = format!("_{}_desc", call.name);
            }
        }
        self.expect(")")
    }

    fn arguments(&mut self, name: String) -> Result<Call> {
        let mut call = Call {
            distinct: !self.sees("all )") && self.eat_any(&["distinct", "all"]) == Some("distinct"),
            name,
            ..Call::default()
        };
        let is_word = matches!(self.peek(0), Token::Word(_));
        match call.name.as_str() {
            _ if self.sees(")") => return Ok(call),
            _ if self.is(1, "=>") => return self.named_arguments(call),
            "struct" => call.args = self.list(Self::named_expr)?,
            "extract" if self.is(1, "from") => {
                call.args.push(Expr::string(if is_word { self.name()? } else { self.string()? }))
            }
            "timestampadd" | "timestampdiff" | "dateadd" | "date_add" | "datediff"
            | "date_diff"
                if is_word && self.has_three_arguments() =>
            {
                call.name =
                    if call.name.ends_with("add") { "timestampadd" } else { "timestampdiff" }
                        .into();
                call.args.push(Expr::string(self.name()?.to_uppercase()));
            }
            "trim"
                if ["both", "leading", "trailing", "from"].iter().any(|word| self.sees(word)) =>
            {
                call.name = match self.eat_any(&["both", "leading", "trailing"]) {
                    Some("leading") => "ltrim",
                    Some("trailing") => "rtrim",
                    _ => "trim",
                }
                .into();
                self.eat("from");
                call.args.push(self.expr()?);
            }
            "position" => {
                call.args.push(self.value()?);
                if self.eat("in") {
                    call.name = "locate".into();
                    call.args.push(self.value()?);
                }
            }
            _ => call.args.push(self.argument()?),
        }
        let keywords: &[&str] = match call.name.as_str() {
            "extract" | "trim" | "ltrim" | "rtrim" | "substring" | "substr" | "overlay" => {
                &["from", "for", "placing"]
            }
            _ => &[],
        };
        if call.name == "substr" && self.sees("from") {
            call.name = "substring".into();
        }
        while self.eat(",") || self.eat_any(keywords).is_some() {
            if self.is(1, "=>") {
                return self.named_arguments(call);
            }
            call.args.push(self.argument()?);
        }
        call.ignore_nulls = self.eat("ignore nulls");
        Ok(call)
    }

    /// The rest of a call, from its first argument with a name.
    fn named_arguments(&mut self, call: Call) -> Result<Call> {
        let named = self.list(|parser| {
            if !parser.is(1, "=>") {
                return parser.fail("after an argument with a name, each needs one");
            }
            let name = parser.name()?;
            parser.expect("=>")?;
            Ok((name, parser.expr()?))
        })?;
        Ok(Call { args: super::arguments::in_order(&call.name, call.args, named)?, ..call })
    }

    fn argument(&mut self) -> Result<Expr> {
        let expr = self.expr()?;
        Ok(if self.eat("as") { expr.alias(self.name()?) } else { expr })
    }

    fn has_three_arguments(&self) -> bool {
        let mut depth = 0;
        let mut commas = 0;
        for (token, _) in &self.tokens[self.position..] {
            match token {
                Token::Symbol(")") if depth == 0 => break,
                Token::Symbol(")") => depth -= 1,
                Token::Symbol("(") => depth += 1,
                Token::Symbol(",") if depth == 0 => commas += 1,
                _ => {}
            }
        }
        commas == 2
    }

    pub(super) fn window_spec(&mut self) -> Result<WindowSpec> {
        if !self.sees("(") {
            return Ok(WindowSpec { name: Some(self.name()?), ..WindowSpec::default() });
        }
        self.bracketed(|parser| {
            let mut spec = WindowSpec {
                name: if parser.is(1, ")") && !parser.sees(")") {
                    Some(parser.name()?)
                } else {
                    None
                },
                ..WindowSpec::default()
            };
            if parser.eat_any(&["partition by", "distribute by", "cluster by"]).is_some() {
                spec.partition_by = parser.list(Self::expr)?;
            }
            if parser.eat_any(&["order by", "sort by"]).is_some() {
                spec.order_by = parser.list(Self::sort_key)?;
            }
            if let Some(unit) = parser.eat_any(&["rows", "range"]) {
                let has_end = parser.eat("between");
                let start = parser.frame_bound()?;
                let end = if has_end {
                    parser.expect("and").and_then(|()| parser.frame_bound())?
                } else {
                    FrameBound::CurrentRow
                };
                spec.frame = Some(WindowFrame { rows: unit == "rows", start, end });
            }
            Ok(spec)
        })
    }

    fn frame_bound(&mut self) -> Result<FrameBound> {
        Ok(match self.eat_any(&["unbounded preceding", "unbounded following", "current row"]) {
            Some("unbounded preceding") => FrameBound::UnboundedPreceding,
            Some("unbounded following") => FrameBound::UnboundedFollowing,
            Some(_) => FrameBound::CurrentRow,
            None => {
                let offset = Box::new(self.value()?);
                if self.eat("preceding") {
                    FrameBound::Preceding(offset)
                } else {
                    self.expect("following").map(|()| FrameBound::Following(offset))?
                }
            }
        })
    }
}
