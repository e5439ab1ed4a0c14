//! Names, aliases and `IDENTIFIER(...)`.

use super::{Parser, Token};
use crate::error::{bail, unsupported};
use crate::{Result, SqlSession};

/// Words that start the next clause, and so are no alias unless the item ends with them.
const CLAUSES: &str = "select having limit offset union intersect except minus join inner cross \
    left right full natural semi anti on using pivot unpivot tablesample for lateral";
/// The same for words that need `BY`.
const CLAUSES_WITH_BY: [&str; 5] = ["group", "order", "sort", "distribute", "cluster"];

impl Parser<'_> {
    pub(super) fn name(&mut self) -> Result<String> {
        match self.computed_name()? {
            Some(mut parts) if parts.len() == 1 => Ok(parts.remove(0)),
            Some(parts) => bail!("`{}` has several parts, where one is needed", parts.join(".")),
            None => self.written_name(),
        }
    }

    fn written_name(&mut self) -> Result<String> {
        match self.peek(0).clone() {
            Token::Word(name) | Token::Quoted(name) => {
                self.position += 1;
                Ok(name)
            }
            _ => self.fail("expected a name"),
        }
    }

    pub(super) fn dotted_name(&mut self) -> Result<Vec<String>> {
        if let Some(parts) = self.computed_name()? {
            return Ok(parts);
        }
        let mut parts = vec![self.written_name()?];
        while !self.sees(". *") && self.eat(".") {
            parts.push(self.written_name()?);
        }
        Ok(parts)
    }

    /// The tokens inside the bracket that opens so many tokens ahead.
    pub(super) fn enclosed(&self, ahead: usize) -> impl Iterator<Item = &Token> {
        let mut depth = 1;
        let rest = self.tokens.iter().skip(self.position + ahead + 1).map(|(token, _)| token);
        rest.take_while(move |token| {
            depth += i32::from(**token == Token::Symbol("("));
            depth -= i32::from(**token == Token::Symbol(")"));
            depth > 0
        })
    }

    /// The parts of the name in `IDENTIFIER(constant text)`, if that comes next. The text is read as
    /// a name and as nothing else.
    fn computed_name(&mut self) -> Result<Option<Vec<String>>> {
        // Without a string in them, the brackets hold the columns of a table called `identifier`.
        if !self.sees("identifier (")
            || !self.enclosed(1).any(|token| matches!(token, Token::Text(_)))
        {
            return Ok(None);
        }
        // Statements other than queries need their names before any session sees them.
        let reads_session = |token: &Token| matches!(token, Token::Word(word) if word.to_lowercase().starts_with("current_"));
        if self.enclosed(1).any(reads_session) {
            return unsupported("IDENTIFIER of a value that depends on the session");
        }
        self.position += 1;
        let expr = self.bracketed(Self::expr)?;
        let text = crate::resolve::name_text(&expr, &SqlSession::default().context()?)?;
        Parser::whole(&text, |parser| {
            let mut parts = vec![parser.written_name()?];
            while parser.eat(".") {
                parts.push(parser.written_name()?);
            }
            Ok(Some(parts))
        })
    }

    /// A name after `AS`, or a bare one that does not start the next clause.
    pub(super) fn alias(&mut self) -> Result<Option<String>> {
        let is_bare =
            matches!(self.peek(0), Token::Word(_) | Token::Quoted(_)) && !self.sees_clause();
        if self.eat("as") || is_bare { self.written_name().map(Some) } else { Ok(None) }
    }

    fn sees_clause(&self) -> bool {
        let ends_item = matches!(self.peek(1), Token::End | Token::Symbol("," | ")" | ";"))
            || self.is(1, "from");
        self.sees("from")
            || self.sees("where")
            || (self.sees("window") && self.is(2, "as"))
            || (self.is(1, "by") && CLAUSES_WITH_BY.iter().any(|word| self.sees(word)))
            || (!ends_item && CLAUSES.split_whitespace().any(|word| self.sees(word)))
    }
}
