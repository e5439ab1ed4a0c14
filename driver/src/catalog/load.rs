//! Turns stored tables into frames when a statement names them, and forgets them when they change.

use std::collections::BTreeMap;
use std::sync::Arc;

use embr_engine::Options;
use embr_engine::sources::{FileFormat, FileRange, Listing, source_name};
use embr_sql::ast::{Expr, Relation, SetKind};
use embr_sql::{
    Attribute, Frame, Layout, MissingTable, SqlError, SqlSession, TableKey, is_temporary,
};

use super::{Table, same};
use crate::driver::{Driver, blocking};
use crate::read::{Found, Read};
use crate::{Error, Result};

impl Driver {
    /// Resolves something, after loading the stored tables that it turns out to need.
    pub async fn with_tables<T>(
        &self,
        resolve: impl Fn(&mut SqlSession) -> embr_sql::Result<T>,
    ) -> Result<T> {
        loop {
            let resolved = resolve(&mut self.sql.lock());
            match resolved {
                Err(SqlError::MissingTable(missing)) => Box::pin(self.load(*missing)).await?,
                resolved => {
                    self.sql.lock().put_files(None);
                    return Ok(resolved?);
                }
            }
        }
    }

    async fn load(&self, mut missing: MissingTable) -> Result<()> {
        let key = missing.key.clone();
        let reads_files = self.sql.lock().is_on("spark.sql.runSQLOnFiles");
        match self.with_store(move |store| store.table(&key, true)).await? {
            Some(Table { view: Some(view), .. }) => {
                self.sql.lock().put_stored_view(missing.key, view)?
            }
            Some(table) => {
                let frame = self.frame_of_table(&table).await?;
                self.sql.lock().put_table(missing.key, Some(frame));
            }
            None if let [format, path] = &missing.written[..]
                && reads_files
                && source_name(format).is_ok() =>
            {
                let format = Some(format.clone());
                let frame = self
                    .read(Read { format, paths: vec![path.clone()], ..Read::default() })
                    .await?;
                self.sql.lock().put_files(Some((missing.written, frame)));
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
        let (lookup, format) = self.reading_options(&table.format, &mut options)?;
        // A table that is in the catalog stays readable, but no option is ignored in silence.
        options.pass_over("escapeFormulas");
        self.warn(options.finish_for_files().unwrap_or_else(|error| {
            vec![format!("{}, so the table is read without it", Error::from(error))]
        }));
        let listing = self.with_files(table, |table, storage| table.list(storage, lookup)).await?;
        Ok(Found {
            // Hive's own ORC files call their columns _col0, _col1 and so on.
            may_rename: matches!(format, FileFormat::Orc(_)),
            storage: self.storage()?,
            format,
            listing: Arc::new(listing),
            parts: None,
            merges_schemas: false,
        })
    }

    pub(super) async fn frame_of_table(&self, table: &Table) -> Result<Frame> {
        let found = self.files_of_table(table).await?;
        let frame = match table.absent_values.is_empty() || found.listing.files.is_empty() {
            true => self.scan(table, found).await?,
            false => self.scan_with_defaults(table, found).await?,
        };
        let layout = Layout {
            columns: None,
            format: Some(table.format.clone()),
            options: [("path".into(), table.root()?.url())].into(),
            partition_by: table.partition_by.clone(),
        };
        Ok(self.sql.lock().declared(frame, &table.columns)?.with_layout(layout))
    }

    async fn scan(&self, table: &Table, found: Found) -> Result<Frame> {
        let fields = table.columns.iter().map(|column| column.field.clone());
        self.frame_of_files(found, Some(fields.collect())).await
    }

    /// Files that are older than a column with a default give that default, and not null. So files
    /// are scanned in groups, by which of those columns they lack.
    async fn scan_with_defaults(&self, table: &Table, found: Found) -> Result<Frame> {
        let names: Vec<_> = table.absent_values.keys().cloned().collect();
        let surveyed = found.clone();
        let mut whole: Option<Frame> = None;
        for (lacking, files) in blocking(move || by_lacking_columns(&surveyed, &names)).await? {
            let listing = Arc::new(Listing { files, keys: found.listing.keys.clone() });
            let part = self.scan(table, Found { listing, ..found.clone() }).await?;
            let value = |column: &Attribute| {
                if !lacking.contains(&column.name) {
                    return Expr::Column(column.id);
                }
                let expr = Box::new(Expr::Sql(table.absent_values[&column.name].clone()));
                let value = Expr::Cast { expr, to: column.data_type.clone(), is_try: true };
                value.alias(&column.name)
            };
            let part = self.project(&part, part.columns().iter().map(value).collect())?;
            let union = Relation::SetOperation {
                left: Box::new(Relation::Input(0)),
                right: Box::new(Relation::Input(1)),
                kind: SetKind::Union,
                all: true,
            };
            whole = Some(match whole {
                Some(earlier) => self.sql.lock().resolve(&union, &[earlier, part])?,
                None => part,
            });
        }
        match whole {
            Some(whole) => Ok(whole),
            None => self.scan(table, found).await,
        }
    }

    /// Makes the next use of a table look at the catalog and its files again.
    pub async fn forget_table(&self, key: TableKey) -> Result<()> {
        self.replace_table(key, None).await
    }

    async fn replace_table(&self, key: TableKey, frame: Option<Frame>) -> Result<()> {
        let outdated = self.sql.lock().put_table(key, frame);
        for frame in &outdated {
            self.uncache(Some(frame)).await?;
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
        let new = self.read(read).await?;
        let new = self.sql.lock().declared(new, &columns)?;
        self.replace_table(key, Some(new)).await
    }

    /// Refreshes all that reads files at or below a path.
    pub(super) async fn refresh_path(&self, path: &str) -> Result<()> {
        let storage = self.storage()?;
        let changed = self.locate(&storage, path)?;
        let path_of = |(key, frame): (&TableKey, &Frame)| {
            Some((key.clone(), frame.layout()?.options.get("path")?.clone()))
        };
        let loaded: Vec<_> = self.sql.lock().loaded().filter_map(path_of).collect();
        for (key, path) in loaded {
            if self.locate(&storage, &path)?.below(&changed).is_some() {
                // A view whose files have gone stays as it is, and fails when it is read.
                self.refresh(key).await.ok();
            }
        }
        Ok(())
    }
}

/// The files, by which of the named columns they lack.
fn by_lacking_columns(
    found: &Found,
    names: &[String],
) -> Result<BTreeMap<Vec<String>, Vec<FileRange>>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for file in found.listing.files.iter().filter(|file| file.file_size > 0) {
        let stored = found.format.stored_fields(&found.storage, file)?;
        let mut lacking = names.to_vec();
        lacking.retain(|name| !stored.iter().any(|field| same(&field.name, name)));
        groups.entry(lacking).or_default().push(file.clone());
    }
    Ok(groups)
}
