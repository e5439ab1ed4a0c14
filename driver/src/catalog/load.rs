//! Turns stored tables into frames when a statement names them, and forgets them when they change.

use std::collections::BTreeMap;
use std::sync::Arc;

use embr_connectors::Options;
use embr_connectors::formats::source_name;
use embr_sql::ast::{Relation, SetKind};
use embr_sql::{Frame, Layout, MissingTable, SqlError, SqlSession, TableKey, is_temporary};

use super::Catalog;
use super::Table;
use super::cassandra::is_cassandra;
use super::table::FileStorage;
use crate::read::{Found, Read};
use crate::{Error, Result, read, settings};

impl Catalog<'_> {
    /// Resolves something, after loading the stored tables that it turns out to need.
    pub async fn with_tables<T>(
        &self,
        resolve: impl Fn(&mut SqlSession) -> embr_sql::Result<T>,
    ) -> Result<T> {
        loop {
            let resolved = resolve(&mut self.driver.sql.lock());
            match resolved {
                Err(SqlError::MissingTable(missing)) => Box::pin(self.load(*missing)).await?,
                resolved => {
                    self.driver.sql.lock().put_files(None);
                    return Ok(resolved?);
                }
            }
        }
    }

    async fn load(&self, mut missing: MissingTable) -> Result<()> {
        let key = missing.key.clone();
        let reads_files = self.driver.is_on(&settings::SQL_ON_FILES);
        match self.with_store(move |store| store.table(&key, true)).await? {
            Some(Table { view: Some(view), .. }) => {
                self.driver.sql.lock().put_stored_view(missing.key, view)?
            }
            Some(table) => {
                let frame = self.frame_of_table(&table).await?;
                self.driver.sql.lock().put_table(missing.key, Some(frame));
            }
            None if let [format, path] = &missing.written[..]
                && reads_files
                && source_name(format).is_ok() =>
            {
                let format = Some(format.clone());
                let frame = read::read(
                    self.driver,
                    Read { format, paths: vec![path.clone()], ..Read::default() },
                )
                .await?;
                self.driver.sql.lock().put_files(Some((missing.written, frame)));
            }
            None => {
                let database = missing.key.0.clone();
                missing.known.extend(
                    self.with_store(move |store| store.tables(&database)).await.unwrap_or_default(),
                );
                return Err(Error::Sql(missing.to_string()));
            }
        }
        Ok(())
    }

    pub(super) async fn files_of_table(&self, table: &Table) -> Result<Found> {
        let mut options = Options::new(&table.format, &table.options);
        let (lookup, format) = read::reading_options(self.driver, &table.format, &mut options)?;
        // A table that is in the catalog stays readable, but no option is ignored in silence.
        options.pass_over("escapeFormulas");
        self.driver.warn(options.finish_for_files().unwrap_or_else(|error| {
            vec![format!("{}, so the table is read without it", Error::from(error))]
        }));
        let listing = self.with_files(table, |table, storage| table.list(storage, lookup)).await?;
        self.driver.warn(listing.warning());
        Ok(Found {
            may_rename: format.abilities().may_number_columns,
            storage: self.driver.storage()?,
            format,
            listing: Arc::new(listing),
            parts: None,
            merges_schemas: false,
        })
    }

    pub(super) async fn frame_of_table(&self, table: &Table) -> Result<Frame> {
        if is_cassandra(&table.format) {
            return self.frame_of_cassandra(table).await;
        }
        let mut frames = Vec::new();
        for part in by_storage(table) {
            frames.extend(self.scans(&part, self.files_of_table(&part).await?).await?);
        }
        let union = Relation::SetOperation {
            left: Box::new(Relation::Input(0)),
            right: Box::new(Relation::Input(1)),
            kind: SetKind::Union,
            all: true,
        };
        let mut frame = frames.remove(0);
        for next in frames {
            frame = self.driver.sql.lock().resolve(&union, &[frame, next])?;
        }
        let layout = Layout {
            columns: None,
            format: Some(table.format.clone()),
            options: [("path".into(), table.root()?.url())].into(),
            partition_by: table.partition_by.clone(),
        };
        Ok(self.driver.sql.lock().declared(frame, &table.columns)?.with_layout(layout))
    }

    pub(super) async fn scan(&self, table: &Table, found: Found) -> Result<Frame> {
        let fields = table.columns.iter().map(|column| column.field.clone());
        read::frame_of_files(self.driver, found, Some(fields.collect())).await
    }

    /// Makes the next use of a table look at the catalog and its files again.
    pub async fn forget_table(&self, key: TableKey) -> Result<()> {
        self.replace_table(key, None).await
    }

    async fn replace_table(&self, key: TableKey, frame: Option<Frame>) -> Result<()> {
        let outdated = self.driver.sql.lock().put_table(key, frame);
        for frame in &outdated {
            self.driver.caches.free(Some(frame)).await;
        }
        Ok(())
    }

    /// Lists the files of a table, or of a temporary view of files, again.
    pub(super) async fn refresh(&self, key: TableKey) -> Result<()> {
        if !is_temporary(&key) {
            return self.forget_table(key).await;
        }
        let old = self.with_tables(|sql| sql.frame_of(&key)).await?;
        let Some(layout) = old.layout().cloned() else { return Ok(()) };
        let columns = old.declared_columns();
        let fields = Some(columns.iter().map(|column| column.field.clone()).collect());
        let read =
            Read { format: layout.format, options: layout.options, fields, ..Read::default() };
        let new = read::read(self.driver, read).await?;
        let new = self.driver.sql.lock().declared(new, &columns)?;
        self.replace_table(key, Some(new)).await
    }

    /// Refreshes all that reads files at or below a path.
    pub(super) async fn refresh_path(&self, path: &str) -> Result<()> {
        let storage = self.driver.storage()?;
        let changed = self.driver.environment.locate(&storage, path)?;
        let path_of = |(key, frame): (&TableKey, &Frame)| {
            Some((key.clone(), frame.layout()?.options.get("path")?.clone()))
        };
        let loaded: Vec<_> = self.driver.sql.lock().loaded().filter_map(path_of).collect();
        for (key, path) in loaded {
            if self.driver.environment.locate(&storage, &path)?.below(&changed).is_some() {
                // A view whose files have gone stays as it is, and fails when it is read.
                self.refresh(key).await.ok();
            }
        }
        Ok(())
    }
}

/// The table, and apart from it each group of its partitions that is stored in another way.
fn by_storage(table: &Table) -> Vec<Table> {
    let mut groups = BTreeMap::from([(None, Vec::new())]);
    for partition in &table.placed {
        groups.entry(table.storages.get(&partition.location)).or_default().push(partition.clone());
    }
    let part = |(storage, placed): (Option<&FileStorage>, _)| {
        let (format, options) =
            storage.cloned().unwrap_or((table.format.clone(), table.options.clone()));
        Table { format, options, placed, ..table.clone() }
    };
    groups.into_iter().map(part).collect()
}
