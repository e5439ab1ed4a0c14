//! `SHOW` and `DESCRIBE`.

use super::DATABASE;
use crate::ast::{Relation, Report, Statement};
use crate::column::backticked;
use crate::error::{bail, unsupported};
use crate::parser::{Parser, Token};
use crate::{DatabaseCommand, Question, Result};

impl Parser<'_> {
    pub(super) fn show(&mut self) -> Result<Statement> {
        let only_user = self.eat_any(&["all", "system", "user"]) == Some("user");
        let kinds = [
            "tables",
            "views",
            "table extended",
            "databases",
            "schemas",
            "namespaces",
            "functions",
            "catalogs",
            "current namespace",
            "current database",
            "current schema",
            "columns",
            "partitions",
            "tblproperties",
            "create table",
        ];
        let Some(kind) = self.eat_any(&kinds) else { return self.refuse() };
        Ok(match kind {
            "tables" | "views" => Statement::ShowTables {
                database: self.within()?,
                pattern: self.name_pattern()?,
                only_views: kind == "views",
            },
            "table extended" => Statement::ShowDetails {
                database: self.within()?,
                pattern: self.expect("like").and_then(|()| self.string())?,
                partition: self.after("partition", Self::partition_spec)?,
            },
            "databases" | "schemas" | "namespaces" => {
                if self.eat_any(&["from", "in"]).is_some() {
                    self.expect(crate::catalog::CATALOG)?;
                }
                Statement::Database(DatabaseCommand::Show(self.name_pattern()?))
            }
            "functions" => {
                // Built-in functions belong to every database.
                self.within()?;
                self.eat("like");
                let pattern = match self.sees_name(0) {
                    true => self.dotted_name()?.pop(),
                    false => self.name_pattern()?,
                };
                Statement::Report(Report::Functions { pattern, only_user })
            }
            "catalogs" => Statement::Report(Report::Catalogs(self.name_pattern()?)),
            "columns" => self.show_columns()?,
            "partitions" | "tblproperties" | "create table" => {
                let name = self.dotted_name()?;
                let question = match kind {
                    "partitions" => Question::Partitions(
                        self.after("partition", Self::partition_spec)?.unwrap_or_default(),
                    ),
                    "tblproperties" => Question::Properties(
                        self.sees("(").then(|| self.bracketed(Self::property_key)).transpose()?,
                    ),
                    _ => Question::Definition,
                };
                Statement::Ask { name, question }
            }
            _ => Statement::Report(Report::CurrentDatabase),
        })
    }

    /// The database after `FROM` or `IN`.
    pub(super) fn within(&mut self) -> Result<Option<String>> {
        self.eat_any(&["from", "in"]).map(|_| self.database_name()).transpose()
    }

    fn name_pattern(&mut self) -> Result<Option<String>> {
        (self.eat("like") || self.sees_string()).then(|| self.string()).transpose()
    }

    fn show_columns(&mut self) -> Result<Statement> {
        if !self.eat("from") {
            self.expect("in")?;
        }
        let mut name = self.dotted_name()?;
        match (self.within()?, &name[..]) {
            (Some(database), [_]) => name.insert(0, database),
            (Some(database), [.., own, _]) if own.to_lowercase() != database => {
                bail!("the table is said to be both in `{own}` and in `{database}`")
            }
            _ => {}
        }
        Ok(Statement::Report(Report::Columns(name)))
    }

    pub(super) fn describe(&mut self) -> Result<Statement> {
        // Any of these words may also be the name of a table.
        let has_more = !matches!(self.peek(1), Token::End | Token::Symbol("." | ";"));
        if has_more && self.eat_any(&DATABASE).is_some() {
            let extended = self.eat("extended");
            let name = self.database_name()?;
            return Ok(Statement::Database(DatabaseCommand::Describe { name, extended }));
        } else if has_more && self.eat("function") {
            return self.describe_function();
        } else if !self.eat("table") && has_more && (self.eat("query") || self.sees_query(0)) {
            return Ok(Statement::Report(Report::Query(self.query()?)));
        }
        let extended = self.sees_name(1) && self.eat_any(&["extended", "formatted"]).is_some();
        let name = self.dotted_name()?;
        // No stored table has such a name, so this is ``format.`path` ``.
        if let [_, path] = &name[..]
            && path.contains(['/', '.'])
        {
            let parts: Vec<_> = name.iter().map(|part| backticked(part)).collect();
            return Ok(Statement::Report(Report::Query(Relation::Table(parts.join(".")))));
        }
        let partition = self.after("partition", Self::partition_spec)?;
        let question = if partition.is_none() && self.sees_name(0) {
            let parts = self.dotted_name()?;
            match &parts[..] {
                [column] => Question::DescribeColumn { name: column.clone(), extended },
                [.., table, column]
                    if name.last().is_some_and(|own| own.eq_ignore_ascii_case(table)) =>
                {
                    Question::DescribeColumn { name: column.clone(), extended }
                }
                _ => {
                    return unsupported(format!(
                        "describing the nested column {}",
                        parts.join(".")
                    ));
                }
            }
        } else {
            Question::Describe { extended, partition }
        };
        Ok(Statement::Ask { name, question })
    }

    fn describe_function(&mut self) -> Result<Statement> {
        self.eat("extended");
        let name = match *self.peek(0) {
            Token::Symbol(operator) => {
                self.position += 1;
                operator.into()
            }
            _ => self.name_or_string()?,
        };
        Ok(Statement::Report(Report::Function(name)))
    }
}
