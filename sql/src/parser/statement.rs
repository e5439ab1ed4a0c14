//! Statements other than queries.

use super::query::renamed;
use super::{Parser, Token};
use crate::ast::{Relation, Statement};
use crate::error::unsupported;
use crate::{DatabaseCommand, Result};

/// `SET` and `RESET`, whose keys and values are free text and not tokens.
pub(super) fn setting(text: &str) -> Option<Statement> {
    let text = text.trim().trim_end_matches(';').trim_end();
    let (verb, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let clean = |part: &str| part.trim().trim_matches('`').to_owned();
    let key = Some(clean(rest.split('=').next().unwrap_or(rest))).filter(|key| !key.is_empty());
    match verb.to_lowercase().as_str() {
        "set" if key.as_ref().is_some_and(|key| key.contains(char::is_whitespace)) => None,
        "set" => Some(Statement::Set(key, rest.split_once('=').map(|(_, value)| clean(value)))),
        "reset" => Some(Statement::Reset(key)),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Result<Statement> {
        let verbs = [
            "explain",
            "create",
            "drop",
            "use",
            "show",
            "describe",
            "desc",
            "set time zone",
            "refresh",
            "cache",
            "uncache table",
            "clear cache",
            "insert",
            "truncate table",
            "msck repair table",
        ];
        Ok(match self.eat_any(&verbs) {
            Some("explain") => {
                let extended =
                    self.eat_any(&["extended", "cost", "formatted", "codegen"]).is_some();
                Statement::Explain { query: self.query()?, extended }
            }
            Some("create") => self.create()?,
            Some("drop") => match (
                self.eat_any(&["table", "view", "database", "schema", "namespace"]),
                self.eat("if exists"),
            ) {
                (Some(kind @ ("table" | "view")), if_exists) => Statement::Drop {
                    name: self.dotted_name()?,
                    is_view: kind == "view",
                    if_exists,
                },
                (Some(_), if_exists) => Statement::Database(DatabaseCommand::Drop {
                    name: self.name()?.to_lowercase(),
                    if_exists,
                    cascade: self.eat_any(&["cascade", "restrict"]) == Some("cascade"),
                }),
                (None, _) => return self.refuse(),
            },
            Some("use") => {
                if *self.peek(1) != Token::End {
                    self.eat_any(&["database", "schema", "namespace"]);
                }
                Statement::Database(DatabaseCommand::Use(self.name()?.to_lowercase()))
            }
            Some("show") => self.show()?,
            Some("describe" | "desc") if self.eat("query") || self.sees_query(0) => {
                Statement::Describe(self.query()?)
            }
            Some("describe" | "desc") => {
                self.eat("table");
                if self.is(1, ".") || !matches!(self.peek(1), Token::Word(_) | Token::Quoted(_)) {
                    Statement::Describe(self.table_factor()?)
                } else {
                    return self.refuse();
                }
            }
            Some("set time zone") if self.eat("local") => {
                Statement::Reset(Some(crate::session::TIME_ZONE.into()))
            }
            Some("set time zone") => {
                Statement::Set(Some(crate::session::TIME_ZONE.into()), Some(self.string()?))
            }
            Some("insert") => self.insert()?,
            Some("truncate table") => Statement::Truncate(self.dotted_name()?),
            Some("refresh" | "msck repair table") => {
                self.eat("table");
                Statement::Refresh(self.dotted_name()?)
            }
            Some("cache") => {
                let lazy = self.eat("lazy");
                let name = self.expect("table").and_then(|()| self.dotted_name())?;
                Statement::Cache {
                    name,
                    lazy,
                    query: if self.eat("as") || self.sees_query(0) {
                        Some(self.query()?)
                    } else {
                        None
                    },
                }
            }
            Some("uncache table") => {
                Statement::Uncache { if_exists: self.eat("if exists"), name: self.dotted_name()? }
            }
            Some(_) => Statement::ClearCache,
            None if "alter merge update delete analyze load add"
                .split(' ')
                .any(|verb| self.sees(verb)) =>
            {
                return self.refuse();
            }
            None => Statement::Query(self.query()?),
        })
    }

    fn refuse<T>(&self) -> Result<T> {
        unsupported(format!(
            "the statement {} ...",
            self.text.split_whitespace().take(2).collect::<Vec<_>>().join(" ").to_uppercase()
        ))
    }

    fn create(&mut self) -> Result<Statement> {
        if self.eat_any(&["database", "schema", "namespace"]).is_some() {
            let statement = Statement::Database(DatabaseCommand::Create {
                if_absent: self.eat("if not exists"),
                name: self.name()?.to_lowercase(),
            });
            return self.after("comment", Self::string).map(|_| statement);
        }
        if self.eat_any(&["table", "external table"]).is_some() {
            return self.create_table();
        }
        let (replace, is_global) = (self.eat("or replace"), self.eat("global"));
        let is_temporary = self.eat_any(&["temporary", "temp"]).is_some();
        if !(self.eat("view") || (is_temporary && self.eat("table"))) {
            return self.refuse();
        }
        let (if_absent, mut name) = (self.eat("if not exists"), self.dotted_name()?);
        if is_global {
            name.insert(0, crate::catalog::GLOBAL_TEMP.into());
        }
        let start = self.position;
        if let Some(layout) =
            self.layout().ok().filter(|layout| layout.format.is_some() && is_temporary)
        {
            return Ok(Statement::ReadIntoView { name, layout, replace });
        }
        self.position = start;
        let column = |parser: &mut Self| {
            parser.name().and_then(|name| parser.after("comment", Self::string).map(|_| name))
        };
        let names = if self.sees("(") { Some(self.tuple(column)?) } else { None };
        self.after("comment", Self::string)?;

        self.expect("as")?;
        let written = self.tokens.get(self.position).map_or("", |token| &self.text[token.1..]);
        let written = written.trim_end_matches(|c: char| c == ';' || c.is_whitespace());
        let quoted = |name: &String| format!("`{}`", name.replace('`', "``"));
        let text = match &names {
            Some(names) => format!(
                "SELECT * FROM ({written}\n) AS v({})",
                names.iter().map(quoted).collect::<Vec<_>>().join(", ")
            ),
            None => written.into(),
        };
        let query: Relation = renamed(self.query()?, names);
        Ok(Statement::CreateView {
            name,
            query,
            text,
            temporary: is_temporary && !is_global,
            replace,
            if_absent,
        })
    }

    fn show(&mut self) -> Result<Statement> {
        self.eat_any(&["all", "system"]);
        let kind = self.eat_any(&[
            "tables",
            "views",
            "databases",
            "schemas",
            "namespaces",
            "functions",
            "catalogs",
            "columns",
        ]);
        let mut source = Vec::new();
        while self.eat_any(&["from", "in"]).is_some() {
            source = [self.dotted_name()?, source].concat();
        }
        let pattern = if self.eat("like") || matches!(self.peek(0), Token::Text(_)) {
            Some(self.string()?)
        } else {
            None
        };
        Ok(match kind {
            Some(kind @ ("tables" | "views")) => Statement::ShowTables {
                database: source.pop(),
                pattern,
                only_views: kind == "views",
            },
            Some("functions") => Statement::ShowFunctions(pattern),
            Some("catalogs") => Statement::ShowCatalogs,
            Some("columns") if !source.is_empty() => Statement::ShowColumns(source),
            Some("columns") | None => return self.refuse(),
            Some(_) => Statement::Database(DatabaseCommand::Show(pattern)),
        })
    }
}
