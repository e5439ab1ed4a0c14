//! Stored tables and views, in the warehouse or in a Hive metastore.
//!
//! The resolver knows only the tables that have been loaded. When it misses one, the table is
//! looked up here and the statement is resolved again. It stays loaded until this session changes
//! or refreshes it.

mod alter;
mod cassandra;
mod create;
mod databases;
mod defaults;
mod describe;
mod hive;
mod hive_storage;
mod insert;
mod listings;
mod load;
mod partitions;
mod statements;
mod statistics;
mod table;
mod thrift;
mod transport;
mod warehouse;

use std::sync::Arc;

use embr_connectors::commit::Part;
use embr_connectors::storage::{Location, Storage};
use embr_sql::{Remarks, TableKey};

use crate::blocking::blocking;
use crate::driver::Driver;
use crate::error::unsupported;
use crate::write::Describe;
use crate::{Error, Result, settings};
use table::Table;
use warehouse::Warehouse;

pub(crate) use embr_sql::Insertion;
pub(crate) use listings::Listed;

const CATALOG: &str = "spark_catalog";
const DEFAULT_DATABASE: &str = "default";

/// What a catalog knows about a database.
struct Database {
    remarks: Remarks,
    /// Where its new tables go, as a URI.
    location: String,
}

/// A catalog to read. Every method blocks.
trait Store {
    fn databases(&mut self) -> Result<Vec<String>>;
    /// A database that exists.
    fn database(&mut self, name: &str) -> Result<Database>;
    fn tables(&mut self, database: &str) -> Result<Vec<String>>;
    /// Unless it is `to_read`, only the kind of table and its remarks need be filled in.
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

    /// A table or view that has to be there.
    fn required(&mut self, key: &TableKey) -> Result<Table> {
        self.check_database(&key.0)?;
        self.table(key, true)?.ok_or_else(|| missing(key))
    }
}

fn shown((database, name): &TableKey) -> String {
    if database.is_empty() { format!("`{name}`") } else { format!("`{database}`.`{name}`") }
}

fn missing(key: &TableKey) -> Error {
    Error::Sql(format!("the table or view {} cannot be found", shown(key)))
}

fn same(a: &str, b: &str) -> bool {
    a.to_lowercase() == b.to_lowercase()
}

/// The tables of an application. Its methods stand in a file for each kind of statement.
#[derive(Clone, Copy)]
pub(crate) struct Catalog<'a> {
    driver: &'a Driver,
}

impl<'a> Catalog<'a> {
    pub fn of(driver: &'a Driver) -> Self {
        Self { driver }
    }

    fn metastore(&self, storage: &Storage) -> Option<String> {
        let kind = settings::CATALOG_KIND.given(&self.driver.settings());
        let is_wanted = kind.is_none_or(|kind| !same(&kind, "in-memory"));
        storage
            .access
            .hadoop
            .get("hive.metastore.uris")
            .filter(|uris| is_wanted && !uris.is_empty())
            .cloned()
    }

    /// Where a path leads that, if it is relative, starts at `base`.
    fn locate_from(&self, base: &Location, path: &str) -> Result<Location> {
        match path.is_empty() || path.starts_with('/') || path.contains(':') {
            true => self.driver.environment.locate(&*self.driver.storage()?, path),
            false => Ok(base.join(path)),
        }
    }

    /// The catalog to change.
    fn warehouse(&self) -> Result<Warehouse> {
        let storage = self.driver.storage()?;
        if self.metastore(&storage).is_some() {
            return unsupported(
                "changing a Hive metastore (write files with write.df, and register them there)",
            );
        }
        let root = self.driver.setting(&settings::WAREHOUSE);
        Ok(Warehouse { root: self.driver.environment.locate(&storage, &root)?, storage })
    }

    async fn with_store<T: Send + 'static>(
        &self,
        ask: impl FnOnce(&mut dyn Store) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let storage = self.driver.storage()?;
        match self.metastore(&storage) {
            Some(uris) => {
                let secured = transport::Secured::of(&storage)?;
                let connect = move || thrift::Client::connect(&uris, secured.as_ref());
                blocking(move || ask(&mut hive::Hive(connect()?))).await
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

    /// Works on a table's files, where that may block.
    async fn with_files<T: Send + 'static>(
        &self,
        table: &Table,
        work: impl FnOnce(&Table, &Arc<Storage>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let table = table.clone();
        let storage = self.driver.storage()?;
        blocking(move || work(&table, &storage)).await
    }

    /// A table or view to read.
    async fn stored_table(&self, key: &TableKey) -> Result<Table> {
        let key = key.clone();
        self.with_store(move |store| store.required(&key)).await
    }

    /// A table or view to change, if there is one.
    async fn existing(&self, key: &TableKey) -> Result<Option<Table>> {
        let key = key.clone();
        self.with_warehouse(move |warehouse| {
            warehouse.check_database(&key.0).and_then(|()| warehouse.table(&key, true))
        })
        .await
    }

    /// The entry that is to be committed together with a table's new files.
    fn entry_for(
        &self,
        key: &TableKey,
        table: impl FnOnce(&[Part]) -> Table + Send + 'static,
    ) -> Result<Describe> {
        let warehouse = self.warehouse()?;
        let key = key.clone();
        Ok(Box::new(move |parts, id| {
            warehouse.entry(&key, &Table { write: Some(id.into()), ..table(parts) })
        }))
    }

    /// Makes or replaces the catalog's entry.
    async fn register(&self, key: TableKey, table: Table) -> Result<()> {
        let named = key.clone();
        self.with_warehouse(move |warehouse| warehouse.put(&named, &table)).await?;
        self.forget_table(key).await
    }

    /// The tables and views of a database.
    pub async fn stored_tables(&self, database: String) -> Result<Vec<(String, Table)>> {
        if embr_sql::is_temporary(&(database.clone(), String::new())) {
            return Ok(Vec::new());
        }
        self.with_store(move |store| {
            store.check_database(&database)?;
            let mut tables = Vec::new();
            for name in store.tables(&database)? {
                let table = store.table(&(database.clone(), name.clone()), false)?;
                tables.extend(table.map(|table| (name, table)));
            }
            Ok(tables)
        })
        .await
    }
}
