//! Stored tables and views, in the warehouse or in a Hive metastore.
//!
//! The resolver knows only the tables that have been loaded. When it misses one, the table is
//! looked up here and the statement is resolved again. It stays loaded until this session changes
//! or refreshes it.

mod changes;
mod hive;
mod statements;
mod thrift;
mod warehouse;

use std::collections::BTreeMap;
use std::sync::Arc;

use embr_engine::Options;
use embr_engine::sources::{FileFormat, Listing, Lookup, source_name};
use embr_engine::storage::{Location, Storage};
use embr_sql::{Frame, MissingTable, SqlError, SqlSession, StructField, TableKey};

use crate::driver::{Driver, blocking};
use crate::error::unsupported;
use crate::read::{Found, Read};
use crate::{Error, Result, settings};
use warehouse::Warehouse;

pub(crate) use changes::Insertion;

const DEFAULT_DATABASE: &str = "default";

/// A stored table or view.
#[derive(Clone, Default)]
pub(crate) struct Table {
    format: String,
    location: Option<Location>,
    /// Whether dropping the table deletes its files.
    is_managed: bool,
    options: BTreeMap<String, String>,
    /// With the partition columns last.
    fields: Vec<StructField>,
    partition_by: Vec<String>,
    /// A view's query, and the database that it was written in.
    view: Option<(String, String)>,
    /// The values and folder of each partition, where the catalog lists those.
    partitions: Option<Vec<(Vec<Option<String>>, Location)>>,
}

/// A catalog to read. Every method blocks.
trait Store {
    fn databases(&mut self) -> Result<Vec<String>>;
    fn tables(&mut self, database: &str) -> Result<Vec<String>>;
    /// Unless it is `to_read`, only the kind of table need be filled in.
    fn table(&mut self, key: &TableKey, to_read: bool) -> Result<Option<Table>>;

    fn check_database(&mut self, name: &str) -> Result<()> {
        match self.databases()? {
            known if known.iter().any(|known| known == name) => Ok(()),
            known => Err(Error::Sql(format!(
                "the database `{name}` cannot be found; there are {}",
                known.join(", ")
            ))),
        }
    }
}

impl Table {
    /// Spark's word for the kind of table.
    pub fn kind(&self) -> &'static str {
        if self.view.is_some() {
            "VIEW"
        } else if self.is_managed {
            "MANAGED"
        } else {
            "EXTERNAL"
        }
    }

    fn list(&self, storage: &Storage, mut lookup: Lookup) -> Result<Listing> {
        let mut listing = Listing { files: Vec::new(), keys: self.partition_by.clone() };
        let whole = self.location.iter().map(|location| (Vec::new(), location.clone())).collect();
        for (values, location) in self.partitions.clone().unwrap_or(whole) {
            if storage.entry(&location)?.is_none() && (self.is_managed || self.partitions.is_some())
            {
                continue;
            }
            lookup.base = None;
            let found = lookup.list(storage, std::slice::from_ref(&location))?;
            let expected = &self.partition_by[values.len()..];
            if !found.files.is_empty()
                && !found
                    .keys
                    .iter()
                    .map(|key| key.to_lowercase())
                    .eq(expected.iter().map(|key| key.to_lowercase()))
            {
                return Err(Error::Invalid(format!(
                    "{location} is partitioned by [{}], and its table by [{}]",
                    found.keys.join(", "),
                    expected.join(", ")
                )));
            }
            for mut file in found.files {
                file.partition.splice(..0, values.iter().cloned());
                listing.files.push(file);
            }
        }
        Ok(listing)
    }
}

impl Driver {
    fn metastore(&self, storage: &Storage) -> Option<String> {
        let is_wanted =
            self.setting("spark.sql.catalogImplementation").is_none_or(|kind| kind != "in-memory");
        storage
            .access
            .hadoop
            .get("hive.metastore.uris")
            .filter(|uris| is_wanted && !uris.is_empty())
            .cloned()
    }

    fn warehouse(&self) -> Result<Warehouse> {
        let storage = self.storage()?;
        if self.metastore(&storage).is_some() {
            return unsupported(
                "changing a Hive metastore (write files with write.df, and register them there)",
            );
        }
        let root = self.setting(settings::WAREHOUSE).unwrap_or("spark-warehouse".into());
        Ok(Warehouse { root: self.locate(&storage, &root)?, storage })
    }

    async fn with_store<T: Send + 'static>(
        &self,
        ask: impl FnOnce(&mut dyn Store) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        match self.metastore(&*self.storage()?) {
            Some(uris) => {
                blocking(move || ask(&mut hive::Hive(thrift::Client::connect(&uris)?))).await
            }
            None => self.with_warehouse(move |warehouse| ask(warehouse)).await,
        }
    }

    async fn with_warehouse<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Warehouse) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let mut warehouse = self.warehouse()?;
        blocking(move || work(&mut warehouse)).await
    }

    /// The tables and views of a database.
    pub async fn stored_tables(&self, database: String) -> Result<Vec<(String, Table)>> {
        self.with_store(move |store| {
            store.check_database(&database)?;
            let mut tables = Vec::new();
            for name in store.tables(&database)? {
                tables.extend(
                    store
                        .table(&(database.clone(), name.clone()), false)?
                        .map(|table| (name, table)),
                );
            }
            Ok(tables)
        })
        .await
    }

    /// The names of a stored table's partition columns.
    pub async fn partition_columns(&self, key: TableKey) -> Result<Vec<String>> {
        Ok(self
            .with_store(move |store| store.table(&key, true))
            .await?
            .map(|table| table.partition_by)
            .unwrap_or_default())
    }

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
        match self.with_store(move |store| store.table(&key, true)).await? {
            Some(Table { view: Some((query, database)), .. }) => {
                self.sql.lock().put_stored_view(missing.key, &query, &database)?
            }
            Some(table) => {
                let frame = self.frame_of_table(table).await?;
                self.sql.lock().put_table(missing.key, Some(frame));
            }
            None if let [format, path] = &missing.written[..]
                && source_name(format).is_ok() =>
            {
                let frame = self
                    .read(Read {
                        format: Some(format.clone()),
                        paths: vec![path.clone()],
                        ..Read::default()
                    })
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

    async fn frame_of_table(&self, table: Table) -> Result<Frame> {
        let (storage, mut options) = (self.storage()?, Options::new(&table.format, &table.options));
        let (lookup, format) = (
            Lookup::parse(&mut options)?,
            FileFormat::parse(&table.format, &mut options, &self.zone())?,
        );
        let (fields, lister) = (table.fields.clone(), storage.clone());
        let listing = Arc::new(blocking(move || table.list(&lister, lookup)).await?);
        // Hive's own ORC files call their columns _col0, _col1 and so on.
        let found = Found {
            may_rename: matches!(format, FileFormat::Orc(_)),
            storage,
            format,
            listing,
            parts: None,
            merges_schemas: false,
        };
        self.frame_of_files(found, Some(fields)).await
    }

    /// Makes the next use of a table look at the catalog and its files again.
    pub async fn forget_table(&self, key: TableKey) -> Result<()> {
        let outdated = self.sql.lock().put_table(key, None);
        for frame in &outdated {
            self.uncache(Some(frame)).await?;
        }
        Ok(())
    }
}
