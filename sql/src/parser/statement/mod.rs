//! Statements other than queries.

mod alter;
mod show;

use super::{Parser, Token};
use crate::ast::{Report, Statement, ViewQuery};
use crate::catalog::{CATALOG, GLOBAL_TEMP};
use crate::error::{bail, unsupported};
use crate::settings::TIME_ZONE;
use crate::{DatabaseCommand, Remarks, Result};

const DATABASE: [&str; 3] = ["database", "schema", "namespace"];

/// `SET` and `RESET`, whose keys and values are free text and not tokens.
pub(super) fn setting(text: &str) -> Option<Statement> {
    let text = after_comments(text).trim_end().trim_end_matches(';').trim_end();
    let (verb, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let clean = |part: &str| part.trim().trim_matches('`').to_owned();
    let key = Some(clean(rest.split('=').next().unwrap_or(rest))).filter(|key| !key.is_empty());
    let value = rest.split_once('=').map(|(_, value)| clean(value));
    match (verb.to_lowercase().as_str(), key, value) {
        ("set", Some(key), _) if key.contains(char::is_whitespace) || key == "-v" => None,
        ("set", Some(key), Some(value)) => Some(Statement::Set(key, value)),
        ("set", key, _) => Some(Statement::Report(Report::Settings(key))),
        ("reset", key, _) => Some(Statement::Reset(key)),
        _ => None,
    }
}

fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.get(..2) {
            Some("--") => "\n",
            Some("/*") => "*/",
            _ => return text,
        };
        text = text.split_once(end).map_or("", |(_, rest)| rest);
    }
}

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Result<Statement> {
        let verbs = [
            "explain",
            "create",
            "alter",
            "comment on",
            "drop",
            "use",
            "show",
            "describe",
            "desc",
            "set time zone",
            "set catalog",
            "refresh",
            "cache",
            "uncache table",
            "clear cache",
            "insert",
            "truncate table",
            "msck repair table",
            "repair table",
            "analyze",
        ];
        let lacking = ["merge", "update", "delete", "load", "add", "list", "replace", "set"];
        match self.eat_any(&verbs) {
            Some("explain") => {
                let extended =
                    self.eat_any(&["extended", "cost", "formatted", "codegen"]).is_some();
                Ok(Statement::Explain { query: self.query()?, extended })
            }
            Some("create") => self.create(),
            Some("alter") => self.alter(),
            Some("comment on") => self.comment_on(),
            Some("drop") => self.drop_statement(),
            Some("use") => self.use_statement(),
            Some("show") => self.show(),
            Some("describe" | "desc") => self.describe(),
            Some("set time zone") => self.time_zone(),
            Some("set catalog") => Ok(Statement::UseCatalog(self.name_or_string()?)),
            Some("insert") => self.insert(),
            Some("truncate table") => self.truncate(),
            Some("msck repair table" | "repair table") => self.repair(),
            Some("analyze") => self.analyze(),
            Some("refresh") if self.sees_string() => Ok(Statement::RefreshPath(self.string()?)),
            Some("refresh") => {
                self.eat("table");
                Ok(Statement::Refresh(self.dotted_name()?))
            }
            Some("cache") => self.cache(),
            Some("uncache table") => {
                let if_exists = self.eat("if exists");
                Ok(Statement::Uncache { name: self.dotted_name()?, if_exists })
            }
            Some(_) => Ok(Statement::ClearCache),
            None if lacking.iter().any(|verb| self.sees(verb)) => self.refuse(),
            None => self.query_or_insert(),
        }
    }

    fn refuse<T>(&self) -> Result<T> {
        unsupported(format!(
            "the statement {} ...",
            self.text.split_whitespace().take(2).collect::<Vec<_>>().join(" ").to_uppercase()
        ))
    }

    pub(super) fn sees_string(&self) -> bool {
        matches!(self.peek(0), Token::Text(_))
    }

    pub(super) fn sees_name(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), Token::Word(_) | Token::Quoted(_))
    }

    fn name_or_string(&mut self) -> Result<String> {
        if self.sees_string() { self.string() } else { self.name() }
    }

    /// What `parse` gives, and the text that it has read.
    pub(super) fn written<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, String)> {
        let offset = |parser: &Self| {
            parser.tokens.get(parser.position).map_or(parser.text.len(), |token| token.1)
        };
        let start = offset(self);
        let parsed = parse(self)?;
        Ok((parsed, self.text[start..offset(self)].trim_end().into()))
    }

    /// A database's name in lower case, without the catalog that may stand before it.
    pub(super) fn database_name(&mut self) -> Result<String> {
        match &self.dotted_name()?[..] {
            [name] => Ok(name.to_lowercase()),
            [catalog, name] if catalog.eq_ignore_ascii_case(CATALOG) => Ok(name.to_lowercase()),
            parts => bail!("`{}` is not the name of a database", parts.join(".")),
        }
    }

    fn create(&mut self) -> Result<Statement> {
        if self.eat_any(&DATABASE).is_some() {
            return self.create_database();
        } else if self.eat_any(&["table", "external table"]).is_some() {
            return self.create_table();
        }
        let replace = self.eat("or replace");
        let is_global = self.eat("global");
        let is_temporary = self.eat_any(&["temporary", "temp"]).is_some();
        if !(self.eat("view") || (is_temporary && self.eat("table"))) {
            return self.refuse();
        }
        let temporary = is_temporary && !is_global;
        let if_absent = self.eat("if not exists");
        let mut name = self.dotted_name()?;
        if is_global {
            name.insert(0, GLOBAL_TEMP.into());
        }
        if replace && if_absent {
            return self.fail("OR REPLACE and IF NOT EXISTS exclude each other");
        }
        let start = self.position;
        if is_temporary
            && let Ok(definition) = self.table_definition()
            && definition.layout.format.is_some()
        {
            return Ok(Statement::ReadIntoView { name, definition, temporary, replace });
        }
        self.position = start;
        let column =
            |parser: &mut Self| Ok((parser.name()?, parser.after("comment", Self::string)?));
        let columns = self.sees("(").then(|| self.tuple(column)).transpose()?;
        let mut remarks = Remarks::default();
        while let Some(clause) = self.eat_any(&["comment", "tblproperties"]) {
            remarks.update(self.remark(clause)?);
        }
        if is_temporary && !remarks.properties.is_empty() {
            return self.fail("a temporary view has no properties");
        }
        self.expect("as")?;
        let query = ViewQuery { columns, ..self.view_query()? };
        Ok(Statement::CreateView { name, query, remarks, temporary, replace, if_absent })
    }

    fn view_query(&mut self) -> Result<ViewQuery> {
        let (relation, text) = self.written(Self::query)?;
        Ok(ViewQuery { relation, text, columns: None })
    }

    fn create_database(&mut self) -> Result<Statement> {
        let if_absent = self.eat("if not exists");
        let name = self.database_name()?;
        let mut remarks = Remarks::default();
        let mut location = None;
        let clauses = ["comment", "with dbproperties", "with properties", "location"];
        while let Some(clause) = self.eat_any(&clauses) {
            match clause {
                "location" => location = Some(self.string()?),
                _ => remarks.update(self.remark(clause)?),
            }
        }
        Ok(Statement::Database(DatabaseCommand::Create { name, remarks, location, if_absent }))
    }

    fn drop_statement(&mut self) -> Result<Statement> {
        let Some(kind) = self.eat_any(&["table", "view"]).or_else(|| self.eat_any(&DATABASE))
        else {
            return self.refuse();
        };
        let if_exists = self.eat("if exists");
        if DATABASE.contains(&kind) {
            let name = self.database_name()?;
            let cascade = self.eat_any(&["cascade", "restrict"]) == Some("cascade");
            return Ok(Statement::Database(DatabaseCommand::Drop { name, if_exists, cascade }));
        }
        let name = self.dotted_name()?;
        // There is no trash, so every drop purges.
        self.eat("purge");
        Ok(Statement::Drop { name, is_view: kind == "view", if_exists })
    }

    fn use_statement(&mut self) -> Result<Statement> {
        let has_kind = self.sees_name(1) && self.eat_any(&DATABASE).is_some();
        if !has_kind && !self.is(1, ".") && self.eat(CATALOG) {
            return Ok(Statement::UseCatalog(CATALOG.into()));
        }
        Ok(Statement::Database(DatabaseCommand::Use(self.database_name()?)))
    }

    fn time_zone(&mut self) -> Result<Statement> {
        Ok(if self.eat("local") {
            Statement::SetTimeZone(None)
        } else if self.sees("interval") {
            Statement::SetTimeZone(Some(self.expr()?))
        } else {
            Statement::Set(TIME_ZONE.key.into(), self.string()?)
        })
    }

    fn cache(&mut self) -> Result<Statement> {
        let lazy = self.eat("lazy");
        self.expect("table")?;
        let name = self.dotted_name()?;
        let mut level = None;
        for (key, value) in self.after("options", Self::properties)?.unwrap_or_default() {
            if !key.eq_ignore_ascii_case("storageLevel") {
                return unsupported(format!("the option {key} of CACHE TABLE"));
            }
            level = Some(value.to_uppercase());
        }
        let has_query = self.eat("as") || self.sees_query(0);
        let query = has_query.then(|| self.view_query()).transpose()?;
        Ok(Statement::Cache { name, query, level, lazy })
    }
}
