//! Carries out the statements that touch only temporary views and settings, and resolves the rest
//! to commands.

use crate::assignment::has_default;
use crate::ast::{self, Expr, Relation};
use crate::catalog::{CATALOG, GLOBAL_TEMP, TEMPORARY, is_temporary, qualify};
use crate::error::bail;
use crate::settings::{DRIVER_TIME_ZONE, TIME_ZONE};
use crate::{
    Change, Column, Command, Frame, Insertion, Numbers, Result, SqlError, SqlSession, SqlType,
    Statement, TableKey, text_table,
};

impl SqlSession {
    pub(crate) fn execute(
        &mut self,
        statement: ast::Statement,
        numbers: Numbers,
    ) -> Result<Statement> {
        use ast::Statement::*;
        let command = |command| Ok(Statement::Command(Box::new(command)));
        match statement {
            Query(query) => return self.query(&query, numbers).map(Statement::Query),
            Explain { query, extended } => {
                return command(Command::Explain { frame: self.query(&query, numbers)?, extended });
            }
            CreateView { name, query, remarks, temporary, replace, if_absent } => {
                let key = self.view_key(&name, temporary)?;
                let new = self.new_view(&key, query)?;
                if !is_temporary(&key) {
                    let columns = new.frame.declared_columns();
                    let view = new.view;
                    return command(Command::CreateView {
                        key,
                        view,
                        columns,
                        remarks,
                        replace,
                        if_absent,
                    });
                } else if !(if_absent && self.catalog.entries.contains_key(&key)) {
                    self.check_is_free(&key, replace)?;
                    self.replace(key, Some(new.into()));
                }
            }
            Redefine { name, query } => {
                let key = self.key(&name)?;
                let new = self.new_view(&key, query)?;
                if !is_temporary(&key) {
                    let columns = new.frame.declared_columns();
                    let change = Change::Redefine { view: new.view, columns };
                    return command(Command::Alter { key, is_view: true, change });
                }
                self.catalog.find(&name, &self.database)?;
                self.replace(key, Some(new.into()));
            }
            ReadIntoView { name, definition, temporary, replace } => {
                let key = self.view_key(&name, temporary)?;
                self.check_is_free(&key, replace)?;
                return command(Command::ReadIntoView { key, definition });
            }
            CreateTable { name, definition, query, if_absent } => {
                let rows = query.map(|query| self.query(&query, numbers)).transpose()?;
                let key = qualify(&name, &self.database)?;
                return command(Command::CreateTable { key, definition, rows, if_absent });
            }
            CreateLike { name, model, mut definition, if_absent } => {
                definition.add_columns(self.named(&model)?.declared_columns());
                let key = qualify(&name, &self.database)?;
                let model = self.key(&model)?;
                return command(Command::CreateLike { key, model, definition, if_absent });
            }
            Insert { name, query, insertion } => {
                let rows = self.rows_to_insert(&name, query, &insertion, numbers)?;
                return command(Command::Insert { key: self.key(&name)?, rows, insertion });
            }
            Rename { name, to, is_view } => {
                let key = self.key(&name)?;
                if !is_temporary(&key) {
                    let change = Change::Rename(qualify(&to, &key.0)?);
                    return command(Command::Alter { key, is_view, change });
                }
                self.rename_view(&name, &to)?;
            }
            Alter { name, is_view, change } => match self.key(&name)? {
                key if is_temporary(&key) => {
                    bail!("`{}` is a temporary view, and not a table", name.join("."))
                }
                key => return command(Command::Alter { key, is_view, change }),
            },
            AnalyzeTables { database, analysis } => {
                let database = database.unwrap_or(self.database.clone());
                return command(Command::AnalyzeTables { database, analysis });
            }
            Drop { name, is_view, if_exists } => match self.key(&name)? {
                key if key.0 == GLOBAL_TEMP && !if_exists => {
                    self.catalog.find(&name, &self.database)?;
                    self.replace(key, None);
                }
                key if is_temporary(&key) => drop(self.replace(key, None)),
                key => return command(Command::Drop { key, is_view, if_exists }),
            },
            Database(inner) => return command(Command::Database(inner)),
            UseCatalog(name) if name.eq_ignore_ascii_case(CATALOG) => {}
            UseCatalog(name) => bail!("the only catalog is {CATALOG}, and not `{name}`"),
            Ask { name, question } => match self.key(&name)? {
                key if is_temporary(&key) => {
                    return self.answer(&key, &question).map(Statement::Query);
                }
                key => return command(Command::Ask { key, question }),
            },
            ShowTables { database, pattern, only_views } => {
                let database = database.unwrap_or(self.database.clone());
                return command(Command::ShowTables { database, pattern, only_views });
            }
            ShowDetails { database, pattern, partition } => {
                let database = database.unwrap_or(self.database.clone());
                return command(Command::ShowDetails { database, pattern, partition });
            }
            Report(report) => return self.report(report, numbers).map(Statement::Query),
            Set(key, value) => return self.set_and_show(key, &value),
            SetTimeZone(offset) => {
                let zone = self.zone_name(offset)?;
                return self.set_and_show(TIME_ZONE.key.into(), &zone);
            }
            Reset(None) => self.settings = self.configured.clone(),
            Reset(Some(key)) => {
                self.settings.remove(&key);
                self.settings.extend(self.configured.get(&key).cloned().map(|value| (key, value)));
            }
            Refresh(name) => {
                let key = self.key(&name)?;
                if !is_temporary(&key) || self.named(&name)?.layout().is_some() {
                    return command(Command::Refresh(key));
                }
            }
            RefreshPath(path) => return command(Command::RefreshPath(path)),
            Cache { name, query, level, lazy } => {
                if let Some(query) = query {
                    let key = self.view_key(&name, true)?;
                    self.check_is_free(&key, false)?;
                    let new = self.new_view(&key, query)?;
                    self.replace(key, Some(new.into()));
                }
                return command(Command::Cache { frame: self.named(&name)?, level, lazy });
            }
            Uncache { name, if_exists } => match self.named(&name) {
                Err(SqlError::MissingTable(_)) if if_exists => {}
                frame => return command(Command::Uncache(frame?)),
            },
            ClearCache => return command(Command::ClearCache),
        }
        text_table(&[], Vec::new()).map(Statement::Query)
    }

    fn key(&self, name: &[String]) -> Result<TableKey> {
        self.catalog.key(name, &self.database)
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

    fn rename_view(&mut self, name: &[String], to: &[String]) -> Result<()> {
        let key = self.catalog.find(name, &self.database)?.0.clone();
        let to = qualify(to, &key.0)?;
        if to.0 != key.0 {
            bail!("the temporary view `{}` cannot move to the database `{}`", key.1, to.0);
        }
        self.check_is_free(&to, false)?;
        let entry = self.replace(key, None);
        self.replace(to, entry);
        Ok(())
    }

    fn rows_to_insert(
        &mut self,
        table: &[String],
        mut query: Relation,
        insertion: &Insertion,
        numbers: Numbers,
    ) -> Result<Frame> {
        // A column that is called `default` goes before the keyword.
        match self.query(&query, numbers) {
            Err(SqlError::Analysis(_)) if has_default(&mut query) => {}
            rows => return rows,
        }
        let mut targets = self.named(table)?.declared_columns();
        let is_fixed = |column: &Column| {
            insertion.partition.values.iter().any(|(name, _)| column.is_named(name))
        };
        targets.retain(|column| !is_fixed(column));
        if let Some(names) = &insertion.columns {
            let find = |name: &String| match targets.iter().find(|column| column.is_named(name)) {
                Some(column) => Ok(column.clone()),
                None => bail!("`{}` has no column {name} to fill", table.join(".")),
            };
            targets = names.iter().map(find).collect::<Result<_>>()?;
        }
        self.fill_defaults(&mut query, &targets)?;
        self.query(&query, numbers)
    }

    fn set_and_show(&mut self, key: String, value: &str) -> Result<Statement> {
        self.set(&key, value)?;
        self.report(ast::Report::Settings(Some(key)), Numbers::Spark).map(Statement::Query)
    }

    /// The zone with this offset from UTC, or else the driver's own.
    fn zone_name(&self, offset: Option<Expr>) -> Result<String> {
        const SECOND: i64 = 1_000_000;
        let Some(offset) = offset else {
            return Ok(DRIVER_TIME_ZONE.text(&self.settings).unwrap_or("UTC").into());
        };
        let micros = self.constant(&offset, &SqlType::DURATION)?.int();
        let seconds = (micros / SECOND).abs();
        if micros % SECOND != 0 || seconds > 18 * 3600 {
            bail!("a time zone is at most 18 hours from UTC, in whole seconds");
        }
        let sign = if micros < 0 { '-' } else { '+' };
        let minutes = format!("{sign}{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
        Ok(match seconds % 60 {
            0 if micros == 0 => "Z".into(),
            0 => minutes,
            rest => format!("{minutes}:{rest:02}"),
        })
    }
}
