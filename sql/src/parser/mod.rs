//! Parses Spark SQL by recursive descent.
//!
//! It does not use sqlparser, because with ANSI mode off Spark reserves almost no word, and has
//! literals, joins and aliases that would each need a patch there.

mod arguments;
mod expr;
mod from;
mod lexer;
mod names;
mod primary;
mod query;
mod statement;
mod tables;
mod types;
mod unpivot;

use crate::ast::{Expr, Statement};
use crate::{Result, SqlError, SqlType, StructField};
use lexer::Token;

/// Brackets and operators may nest this deep, since later steps recurse.
const DEEPEST: usize = 2000;

pub(crate) fn statement(text: &str) -> Result<Statement> {
    statement::setting(text).map_or_else(|| Parser::whole(text, Parser::statement), Ok)
}

pub(crate) fn expression(text: &str) -> Result<Expr> {
    Parser::whole(text, Parser::named_expr)
}

pub(crate) fn sort_keys(text: &str) -> Result<Vec<Expr>> {
    Parser::whole(text, |parser| parser.list(Parser::sort_key))
}

pub(crate) fn table_name(text: &str) -> Result<Vec<String>> {
    Parser::whole(text, Parser::dotted_name)
}

pub(crate) fn data_type(text: &str) -> Result<SqlType> {
    Parser::whole(text, Parser::data_type)
}

pub(crate) fn schema(text: &str) -> Result<Vec<StructField>> {
    match data_type(text) {
        Ok(SqlType::Struct(fields)) => Ok(fields),
        _ => Parser::whole(text, |parser| parser.list(Parser::field)),
    }
}

/// The parts of a name in the DataFrame API, where anything but a dot or backtick is just a letter.
pub(crate) fn name_parts(name: &str) -> Result<Vec<String>> {
    let mut parts = Vec::new();
    let mut rest = name;
    loop {
        let plain = rest.split('.').next().unwrap_or(rest);
        let part = if rest.starts_with('`') {
            lexer::backticks(rest)
        } else {
            Some((plain.into(), plain.len()))
        };
        let Some((part, length)) = part else { break };
        parts.push(part);
        match rest[length..].strip_prefix('.') {
            Some(more) => rest = more,
            None if length == rest.len() => return Ok(parts),
            None => break,
        }
    }
    Err(SqlError::Parse(format!("the backticks in the name {name} do not enclose a part of it")))
}

fn syntax_error(text: &str, offset: usize, problem: &str) -> SqlError {
    let line_start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[..offset].matches('\n').count() + 1;
    let column = text[line_start..offset].chars().count() + 1;
    let near: String = text[offset..].lines().next().unwrap_or_default().chars().take(30).collect();
    let place = if near.is_empty() { "at the end".into() } else { format!("at '{near}'") };
    SqlError::Parse(format!("syntax error {place} (line {line}, column {column}): {problem}"))
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, usize)>,
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn whole<T>(text: &'a str, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut parser = Self { text, tokens: lexer::tokenize(text)?, position: 0, depth: 0 };
        let parsed = parse(&mut parser)?;
        while parser.eat(";") {}
        if *parser.peek(0) == Token::End {
            Ok(parsed)
        } else {
            parser.fail("this was not expected here")
        }
    }

    fn peek(&self, ahead: usize) -> &Token {
        self.tokens.get(self.position + ahead).map_or(&Token::End, |(token, _)| token)
    }

    fn fail<T>(&self, problem: &str) -> Result<T> {
        Err(syntax_error(
            self.text,
            self.tokens.get(self.position).map_or(self.text.len(), |token| token.1),
            problem,
        ))
    }

    fn is(&self, ahead: usize, wanted: &str) -> bool {
        match self.peek(ahead) {
            Token::Word(word) => word.eq_ignore_ascii_case(wanted),
            Token::Symbol(symbol) => *symbol == wanted,
            _ => false,
        }
    }

    /// Whether the next tokens are these keywords and symbols, separated by spaces.
    fn sees(&self, phrase: &str) -> bool {
        phrase.split(' ').enumerate().all(|(ahead, wanted)| self.is(ahead, wanted))
    }

    fn eat(&mut self, phrase: &str) -> bool {
        let is_there = self.sees(phrase);
        self.position += if is_there { phrase.split(' ').count() } else { 0 };
        is_there
    }

    fn eat_any<'p>(&mut self, phrases: &[&'p str]) -> Option<&'p str> {
        phrases.iter().copied().find(|phrase| self.eat(phrase))
    }

    fn expect(&mut self, phrase: &str) -> Result<()> {
        if self.eat(phrase) {
            Ok(())
        } else {
            self.fail(&format!("expected {}", phrase.to_uppercase()))
        }
    }

    /// What follows `phrase`, if that comes next.
    fn after<T>(
        &mut self,
        phrase: &str,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.eat(phrase) { parse(self).map(Some) } else { Ok(None) }
    }

    fn list<T>(&mut self, parse: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![parse(self)?];
        while self.eat(",") {
            items.push(parse(self)?);
        }
        Ok(items)
    }

    fn bracketed<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("(")?;
        let inner = self.nested(parse)?;
        self.expect(")").map(|()| inner)
    }

    /// A list in brackets, perhaps an empty one.
    fn tuple<T>(&mut self, parse: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.bracketed(|parser| if parser.sees(")") { Ok(Vec::new()) } else { parser.list(parse) })
    }

    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > DEEPEST {
            self.fail(&format!("the statement is nested over {DEEPEST} levels deep"))
        } else {
            Ok(())
        }
    }

    #[recursive::recursive]
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        let parsed = self.deepen().and_then(|()| parse(self));
        self.depth = depth;
        parsed
    }

    fn string(&mut self) -> Result<String> {
        let mut parts = Vec::new();
        while let Token::Text(part) = self.peek(0) {
            parts.push(part.clone());
            self.position += 1;
        }
        if parts.is_empty() { self.fail("expected a string") } else { Ok(parts.concat()) }
    }

    fn number<T: std::str::FromStr>(&mut self) -> Result<T> {
        let number = if let Token::Number(digits) = self.peek(0) {
            digits.trim_end_matches('L').parse().ok()
        } else {
            None
        };
        self.position += usize::from(number.is_some());
        number.map_or_else(|| self.fail("expected a number"), Ok)
    }
}
