//! Carries out the SQL statements that the resolver leaves to the driver.

use embr_sql::ast::{Expr, Relation};
use embr_sql::{Command, DatabaseCommand, Frame, SqlSession, Statement};

use super::changes::Insertion;
use super::{DEFAULT_DATABASE, Store};
use crate::driver::Driver;
use crate::error::invalid;
use crate::read::Read;
use crate::write::Write;
use crate::{Result, SaveMode};

impl Driver {
    /// Resolves a query, or carries out a statement and gives its result.
    pub async fn run_sql(&self, text: &str) -> Result<Frame> {
        let statement = self.with_tables(|sql| sql.sql(text)).await?;
        self.connection.show_settings(&self.settings());
        match statement {
            Statement::Query(frame) => Ok(frame.with_query(Some(text.into()))),
            Statement::Command(command) => match Box::pin(self.obey(command)).await? {
                Some(frame) => Ok(frame),
                None => self.empty_frame(Vec::new()),
            },
        }
    }

    async fn obey(&self, command: Command) -> Result<Option<Frame>> {
        match command {
            Command::Explain { frame, extended } => {
                let input = Box::new(Relation::Values {
                    rows: vec![vec![Expr::string(self.explain(&frame, extended).await?)]],
                });
                return Ok(Some(
                    self.sql
                        .lock()
                        .resolve(&Relation::ToNames { input, names: vec!["plan".into()] }, &[])?,
                ));
            }
            Command::ShowTables { database, pattern, only_views } => {
                let tables = if database == "global_temp" {
                    Vec::new()
                } else {
                    self.stored_tables(database.clone()).await?
                };
                let stored: Vec<_> =
                    tables.into_iter().map(|(name, table)| (name, table.view.is_some())).collect();
                return Ok(Some(
                    self.sql.lock().show_tables(&database, &stored, &pattern, only_views)?,
                ));
            }
            Command::Database(command) => return self.obey_on_database(command).await,
            Command::Cache { frame, lazy } => self.cache(&frame, "MEMORY_AND_DISK", !lazy).await?,
            Command::Uncache(frame) => self.uncache(Some(&frame)).await?,
            Command::ClearCache => self.uncache(None).await?,
            Command::CreateTable { key, layout, rows: None, if_absent } => {
                self.create_table(key, layout, if_absent).await?
            }
            Command::CreateTable { layout, .. } if layout.columns.is_some() => {
                invalid!("a table takes its columns from AS, and so cannot also list them")
            }
            Command::CreateTable { key, layout, rows: Some(rows), if_absent } => {
                let mode = if if_absent { SaveMode::Ignore } else { SaveMode::Error };
                self.save_table(
                    &rows,
                    key,
                    Write {
                        format: layout.format,
                        mode,
                        partition_by: layout.partition_by,
                        options: layout.options,
                    },
                )
                .await?;
            }
            Command::CreateView { key, query, replace, if_absent } => {
                self.create_view(key, query, replace, if_absent).await?
            }
            Command::ReadIntoView { name, layout } => {
                let frame = self
                    .read(Read {
                        format: layout.format,
                        fields: layout.columns,
                        options: layout.options,
                        ..Read::default()
                    })
                    .await?;
                self.sql.lock().put_view(&name, frame)?;
            }
            Command::Insert { key, rows, columns, fixed, overwrite } => {
                self.insert(&rows, key, Insertion { columns, fixed, overwrite }).await?
            }
            Command::Truncate(key) => self.truncate(key).await?,
            Command::Drop { key, is_view, if_exists } => {
                self.drop_table(key, Some(is_view), if_exists).await?
            }
            Command::Refresh(key) => self.forget_table(key).await?,
        }
        Ok(None)
    }

    async fn obey_on_database(&self, command: DatabaseCommand) -> Result<Option<Frame>> {
        let known = self.with_store(|store| store.databases()).await?;
        match command {
            DatabaseCommand::Show(pattern) => {
                return Ok(Some(SqlSession::show_names(
                    "namespace",
                    known.iter().map(String::as_str),
                    &pattern,
                )?));
            }
            DatabaseCommand::Use(name) => {
                self.sql.lock().database = self
                    .with_store(move |store| store.check_database(&name).map(|()| name))
                    .await?;
            }
            DatabaseCommand::Create { name, if_absent } if known.contains(&name) => {
                if !if_absent {
                    invalid!("the database `{name}` already exists");
                }
            }
            DatabaseCommand::Create { name, .. } => {
                self.with_warehouse(move |warehouse| warehouse.put_database(&name)).await?
            }
            DatabaseCommand::Drop { name, if_exists: true, .. } if !known.contains(&name) => {}
            DatabaseCommand::Drop { name, cascade, .. } => {
                let tables = self.stored_tables(name.clone()).await?;
                if name == DEFAULT_DATABASE {
                    invalid!("the database `{name}` cannot be dropped");
                } else if !tables.is_empty() && !cascade {
                    invalid!(
                        "the database `{name}` is not empty; add CASCADE to drop its tables too"
                    );
                }
                for (table, _) in tables {
                    self.drop_table((name.clone(), table), None, true).await?;
                }
                if self.sql.lock().database == name {
                    self.sql.lock().database = DEFAULT_DATABASE.into();
                }
                self.with_warehouse(move |warehouse| {
                    warehouse.check_database(&name).and_then(|()| warehouse.drop_database(&name))
                })
                .await?;
            }
        }
        Ok(None)
    }
}
