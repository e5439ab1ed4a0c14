//! Carries out the statements that touch only temporary views and settings, and resolves the rest
//! to commands.

use crate::ast::{self, Relation};
use crate::catalog::{GLOBAL_TEMP, TEMPORARY, is_temporary, qualify};
use crate::error::bail;
use crate::functions::Value;
use crate::resolve::{constant_frame, function_names};
use crate::{
    Attribute, Command, Frame, Result, SqlError, SqlSession, SqlType, Statement, StructField,
    TableKey,
};

impl SqlSession {
    pub(crate) fn execute(&mut self, statement: ast::Statement) -> Result<Statement> {
        use ast::Statement::*;
        let command = |command| Ok(Statement::Command(command));
        match statement {
            Query(query) => return self.resolve(&query, &[]).map(Statement::Query),
            Explain { query, extended } => {
                return command(Command::Explain { frame: self.resolve(&query, &[])?, extended });
            }
            CreateView { name, query, text, temporary, replace, if_absent } => {
                let key = self.view_key(&name, temporary)?;
                let view = self.view_of(query, self.database.clone())?;
                if view.sources.contains(&key) {
                    bail!("the view `{}` would read itself", name.join("."));
                } else if !is_temporary(&key) && view.sources.iter().any(is_temporary) {
                    bail!(
                        "the view `{}` is kept, so it cannot read a temporary one",
                        name.join(".")
                    );
                } else if !is_temporary(&key) {
                    return command(Command::CreateView { key, query: text, replace, if_absent });
                } else if !(if_absent && self.catalog.entries.contains_key(&key)) {
                    self.check_is_free(&key, replace)?;
                    self.replace(key, Some(view));
                }
            }
            ReadIntoView { name, layout, replace } => {
                let key = self.view_key(&name, true)?;
                self.check_is_free(&key, replace)?;
                let name = format!("`{}`", key.1.replace('`', "``"));
                return command(Command::ReadIntoView { name, layout });
            }
            CreateTable { name, layout, query, if_absent } => {
                let rows = query.map(|query| self.resolve(&query, &[])).transpose()?;
                let key = qualify(&name, &self.database)?;
                return command(Command::CreateTable { key, layout, rows, if_absent });
            }
            Insert { name, query, columns, fixed, overwrite } => {
                let (key, rows) = (self.stored_key(&name)?, self.resolve(&query, &[])?);
                return command(Command::Insert { key, rows, columns, fixed, overwrite });
            }
            Truncate(name) => return command(Command::Truncate(self.stored_key(&name)?)),
            Drop { name, is_view, if_exists } => match self.catalog.key(&name, &self.database)? {
                key if key.0 == GLOBAL_TEMP && !if_exists => {
                    self.named(&name).map(|_| self.replace(key, None))?;
                }
                key if is_temporary(&key) => drop(self.replace(key, None)),
                key => return command(Command::Drop { key, is_view, if_exists }),
            },
            Database(inner) => return command(Command::Database(inner)),
            ShowTables { database, pattern, only_views } => {
                let database = database.map_or(self.database.clone(), |name| name.to_lowercase());
                return command(Command::ShowTables { database, pattern, only_views });
            }
            Set(Some(key), Some(value)) => {
                self.set_until_reset(&key, &value)?;
                return self.report(Set(Some(key), None)).map(Statement::Query);
            }
            Reset(None) => self.settings = self.configured.clone(),
            Reset(Some(key)) => {
                self.settings.remove(&key);
                self.settings.extend(self.configured.get(&key).cloned().map(|value| (key, value)));
            }
            Refresh(name) => match self.catalog.key(&name, &self.database)? {
                key if is_temporary(&key) => drop(self.named(&name)?),
                key => return command(Command::Refresh(key)),
            },
            Cache { name, query, lazy } => {
                if let Some(query) = query {
                    let (key, database) = (self.view_key(&name, true)?, self.database.clone());
                    self.check_is_free(&key, false)?;
                    self.replace(key, Some(self.view_of(query, database)?));
                }
                return command(Command::Cache { frame: self.named(&name)?, lazy });
            }
            Uncache { name, if_exists } => match self.named(&name) {
                Err(SqlError::MissingTable(_)) if if_exists => {}
                frame => return command(Command::Uncache(frame?)),
            },
            ClearCache => return command(Command::ClearCache),
            question => return self.report(question).map(Statement::Query),
        }
        table(&[], Vec::new()).map(Statement::Query)
    }

    fn view_key(&self, name: &[String], temporary: bool) -> Result<TableKey> {
        if temporary && name.len() > 1 {
            bail!(
                "a temporary view belongs to no database, so `{}` cannot name one",
                name.join(".")
            );
        }
        qualify(name, if temporary { TEMPORARY } else { &self.database })
    }

    fn check_is_free(&self, key: &TableKey, may_replace: bool) -> Result<()> {
        if !may_replace && self.catalog.entries.contains_key(key) {
            bail!("`{}` already exists", key.1);
        }
        Ok(())
    }

    fn stored_key(&self, name: &[String]) -> Result<TableKey> {
        match self.catalog.key(name, &self.database)? {
            key if is_temporary(&key) => bail!("`{}` is a view, and not a table", name.join(".")),
            key => Ok(key),
        }
    }

    fn report(&mut self, question: ast::Statement) -> Result<Frame> {
        use ast::Statement::*;
        match question {
            ShowFunctions(pattern) => Self::show_names("function", function_names(), &pattern),
            ShowCatalogs => Self::show_names("catalog", ["spark_catalog"], &None),
            ShowColumns(name) => {
                let row = |column: &Attribute| vec![column.name.as_str().into()];
                table(&["col_name"], self.named(&name)?.columns().iter().map(row).collect())
            }
            Describe(relation) => self.describe(&relation),
            Set(key, _) => {
                let row = |key: &String| {
                    let value = self.settings.get(key).map_or("<undefined>", String::as_str);
                    vec![key.as_str().into(), crate::redacted(key, value).into()]
                };
                let all = || self.settings.keys().map(row).collect();
                table(&["key", "value"], key.map_or_else(all, |key| vec![row(&key)]))
            }
            other => bail!("{other:?} asks nothing"),
        }
    }

    fn describe(&self, relation: &Relation) -> Result<Frame> {
        let row = |column: &Attribute| {
            vec![column.name.as_str().into(), column.data_type.to_string().into(), Value::Null]
        };
        let rows = self.resolve(relation, &[])?.columns().iter().map(row).collect();
        table(&["col_name", "data_type", "comment"], rows)
    }

    /// The result of `SHOW TABLES`, given the database's stored tables and whether each is a view.
    pub fn show_tables(
        &self,
        database: &str,
        stored: &[(String, bool)],
        pattern: &Option<String>,
        only_views: bool,
    ) -> Result<Frame> {
        let stored = stored.iter().filter(|(_, is_view)| *is_view || !only_views);
        let is_listed =
            |key: &&TableKey| key.0 == TEMPORARY || (is_temporary(key) && key.0 == database);
        let views = self.catalog.entries.keys().filter(is_listed).cloned();
        let keys = stored.map(|(name, _)| (database.to_owned(), name.clone())).chain(views);
        let row = |key: TableKey| {
            vec![key.0.as_str().into(), key.1.as_str().into(), is_temporary(&key).into()]
        };
        let header =
            ["namespace", if only_views { "viewName" } else { "tableName" }, "isTemporary"];
        table(&header, keys.filter(|key| matches(&key.1, pattern)).map(row).collect())
    }

    /// The names that match a pattern, as a sorted column.
    pub fn show_names<'a>(
        header: &str,
        names: impl IntoIterator<Item = &'a str>,
        pattern: &Option<String>,
    ) -> Result<Frame> {
        let mut names: Vec<_> = names.into_iter().filter(|name| matches(name, pattern)).collect();
        names.sort_unstable();
        table(&[header], names.into_iter().map(|name| vec![name.into()]).collect())
    }
}

/// `*` stands for any text, and `|` separates alternatives.
fn matches(name: &str, pattern: &Option<String>) -> bool {
    let Some(pattern) = pattern else { return true };
    let regex = regex::escape(pattern.trim()).replace("\\*", ".*").replace("\\|", "|");
    regex::Regex::new(&format!("(?i)^(?:{regex})$")).is_ok_and(|regex| regex.is_match(name))
}

fn table(header: &[&str], rows: Vec<Vec<Value>>) -> Result<Frame> {
    let field = |name: &&str| {
        StructField::new(
            *name,
            if name.starts_with("is") { SqlType::Boolean } else { SqlType::String },
        )
    };
    constant_frame(header.iter().map(field).collect(), rows)
}
