//! Carries out the SQL statements that the resolver leaves to the driver.

use embr_connectors::formats::{CASSANDRA, JDBC, source_name};
use embr_sql::{Change, Command, Definition, Frame, Numbers, Statement, TableKey, text_table};
use serde_json::json;

use super::Catalog;
use super::cassandra::is_cassandra;
use super::{Table, same};
use crate::error::invalid;
use crate::read::Read;
use crate::{Result, SaveMode, explain, read, upload};

impl Catalog<'_> {
    /// Resolves a query, or carries out a statement and gives its result.
    pub async fn run_sql(&self, text: &str, numbers: Numbers) -> Result<Frame> {
        let statement = self.with_tables(|sql| sql.sql_with(text, numbers)).await?;
        self.driver.warn(self.driver.apply_settings());
        match statement {
            Statement::Query(frame) => Ok(frame.with_query(Some(text.into()))),
            Statement::Command(command) => match Box::pin(self.obey(*command)).await? {
                Some(frame) => Ok(frame),
                None => upload::empty_frame(Vec::new()),
            },
        }
    }

    async fn obey(&self, command: Command) -> Result<Option<Frame>> {
        match command {
            Command::Explain { frame, extended } => {
                let plan = explain::explain(self.driver, &frame, extended).await?;
                return Ok(Some(text_table(&["plan"], vec![json!([plan])])?));
            }
            Command::ShowTables { database, pattern, only_views } => {
                let tables = self.stored_tables(database.clone()).await?;
                let stored: Vec<_> =
                    tables.into_iter().map(|(name, table)| (name, table.view.is_some())).collect();
                return Ok(Some(
                    self.driver.sql.lock().show_tables(&database, &stored, &pattern, only_views)?,
                ));
            }
            Command::ShowDetails { database, pattern, partition } => {
                return self.show_details(database, pattern, partition).await.map(Some);
            }
            Command::Ask { key, question } => return self.answer(key, question).await.map(Some),
            Command::Database(command) => return self.obey_on_database(command).await,
            Command::Cache { frame, level, lazy } => {
                self.driver
                    .cache(&frame, level.as_deref().unwrap_or("MEMORY_AND_DISK"), !lazy)
                    .await?
            }
            Command::Uncache(frame) => self.driver.caches.free(Some(&frame)).await,
            Command::ClearCache => self.driver.caches.free(None).await,
            Command::CreateTable { key, definition, rows: None, if_absent } => {
                self.create_table(key, definition, if_absent).await?
            }
            Command::CreateTable { definition, .. } if definition.layout.columns.is_some() => {
                invalid!("a table takes its columns from AS, and so cannot also list them")
            }
            Command::CreateTable { key, definition, rows: Some(rows), if_absent } => {
                let mode = if if_absent { SaveMode::Ignore } else { SaveMode::Error };
                self.save_as(&rows, key, definition, mode).await?;
            }
            Command::CreateLike { key, model, definition, if_absent } => {
                self.create_like(key, model, definition, if_absent).await?
            }
            Command::CreateView { key, view, columns, remarks, replace, if_absent } => {
                let view = Table { view: Some(view), columns, remarks, ..Table::default() };
                self.create_view(key, view, replace, if_absent).await?
            }
            Command::ReadIntoView { key, definition } => {
                self.read_into_view(key, definition).await?
            }
            Command::Insert { key, rows, insertion } => self.insert(&rows, key, insertion).await?,
            Command::Alter { key, is_view, change } => self.alter(key, is_view, change).await?,
            Command::AnalyzeTables { database, analysis } => {
                let tables = self.stored_tables(database.clone()).await?;
                let has_files =
                    |table: &Table| table.view.is_none() && !is_cassandra(&table.format);
                for (name, _) in tables.into_iter().filter(|(_, table)| has_files(table)) {
                    let change = Change::Analyze { partition: None, analysis: analysis.clone() };
                    self.alter((database.clone(), name), false, change).await?;
                }
            }
            Command::Drop { key, is_view, if_exists } => {
                self.drop_table(key, Some(is_view), if_exists).await?
            }
            Command::Refresh(key) => self.refresh(key).await?,
            Command::RefreshPath(path) => self.refresh_path(&path).await?,
        }
        Ok(None)
    }

    async fn read_into_view(&self, key: TableKey, definition: Definition) -> Result<()> {
        let declared = definition.columns().unwrap_or_default();
        let layout = definition.layout;
        let source = source_name(&read::format_or_default(self.driver, layout.format.clone()))?;
        let is_file_format = ![JDBC, CASSANDRA].contains(&source);
        let has_path = layout.options.keys().any(|name| same(name, "path"));
        let no_files = layout.columns.clone().filter(|_| is_file_format && !has_path);
        let read = Read {
            format: layout.format,
            fields: layout.columns,
            options: layout.options,
            ..Read::default()
        };
        let frame = match no_files {
            Some(fields) => upload::empty_frame(fields)?,
            None => read::read(self.driver, read).await?,
        };
        // The files' partition columns come last, whether or not and wherever they are declared.
        let mut columns = frame.declared_columns();
        for column in &mut columns {
            if let Some(found) = declared.iter().find(|found| found.is_named(&column.field.name)) {
                column.notes = found.notes.clone();
            }
        }
        let mut sql = self.driver.sql.lock();
        let frame = sql.declared(frame, &columns)?;
        sql.put_table(key, Some(frame));
        Ok(())
    }
}
