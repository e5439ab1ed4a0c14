//! The embedded catalog: a JSON file for each database and table, in the warehouse's `_catalog`.
//! `docs/catalog.md` describes the format.

use std::collections::BTreeMap;
use std::sync::Arc;

use embr_engine::storage::{Location, Storage};
use embr_sql::{SqlSession, StructField, TableKey};
use serde::{Deserialize, Serialize};

use super::{DEFAULT_DATABASE, Store, Table};
use crate::error::invalid;
use crate::{Error, Result};

const VERSION: u64 = 1;

pub(super) struct Warehouse {
    pub storage: Arc<Storage>,
    pub root: Location,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Written {
    version: u64,
    format: String,
    /// Only for a table whose files are not the catalog's to delete.
    location: Option<Location>,
    options: BTreeMap<String, String>,
    /// Names and SQL types.
    columns: Vec<(String, String)>,
    partition_by: Vec<String>,
    /// A view's query, and the database that it was written in.
    view: Option<(String, String)>,
}

fn is_plain(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}

fn check_name(name: &str) -> Result<()> {
    if !is_plain(name) || name.starts_with('_') || name == "global_temp" {
        invalid!(
            "`{name}` cannot name a stored table or database: use letters, digits and _, and start with no _"
        );
    }
    Ok(())
}

impl Warehouse {
    fn file(&self, parts: &[&str]) -> Location {
        self.root.join(&format!("_catalog/{}.json", parts.join("/")))
    }

    /// Where the files of a table are, unless it says otherwise.
    pub fn folder(&self, (database, name): &TableKey) -> Result<Location> {
        check_name(name)?;
        Ok(if database == DEFAULT_DATABASE {
            self.root.join(name)
        } else {
            self.root.join(&format!("{database}.db/{name}"))
        })
    }

    fn names_in(&self, folder: &Location) -> Result<Vec<String>> {
        let entries = self
            .storage
            .entry(folder)?
            .map(|_| self.storage.list(folder))
            .transpose()?
            .unwrap_or_default();
        Ok(entries
            .iter()
            .filter_map(|entry| entry.location.name().strip_suffix(".json"))
            .map(String::from)
            .collect())
    }

    pub fn put_database(&self, name: &str) -> Result<()> {
        check_name(name)?;
        Ok(self
            .storage
            .write(&self.file(&[name]), format!("{{\"version\": {VERSION}}}\n").as_bytes())?)
    }

    pub fn drop_database(&self, name: &str) -> Result<()> {
        self.storage.remove(&self.root.join(&format!("_catalog/{name}")))?;
        Ok(self.storage.remove(&self.file(&[name]))?)
    }

    pub fn put(&self, key: &TableKey, table: &Table) -> Result<()> {
        check_name(&key.1)?;
        let Table { format, options, partition_by, view, .. } = table.clone();
        let columns = table
            .fields
            .iter()
            .map(|field| (field.name.clone(), field.data_type.to_ddl()))
            .collect();
        let location = table.location.clone().filter(|_| !table.is_managed);
        let written =
            Written { version: VERSION, format, location, options, columns, partition_by, view };
        Ok(self
            .storage
            .write(&self.file(&[&key.0, &key.1]), &serde_json::to_vec_pretty(&written)?)?)
    }

    pub fn drop_table(&self, key: &TableKey, table: &Table) -> Result<()> {
        self.storage.remove(&self.file(&[&key.0, &key.1]))?;
        Ok(table
            .location
            .iter()
            .filter(|_| table.is_managed)
            .try_for_each(|folder| self.storage.remove(folder))?)
    }
}

impl Store for Warehouse {
    fn databases(&mut self) -> Result<Vec<String>> {
        Ok([vec![DEFAULT_DATABASE.into()], self.names_in(&self.root.join("_catalog"))?].concat())
    }

    fn tables(&mut self, database: &str) -> Result<Vec<String>> {
        if is_plain(database) {
            self.names_in(&self.root.join("_catalog").join(database))
        } else {
            Ok(Vec::new())
        }
    }

    fn table(&mut self, key: &TableKey, _: bool) -> Result<Option<Table>> {
        let file = self.file(&[&key.0, &key.1]);
        if !is_plain(&key.0) || !is_plain(&key.1) || self.storage.entry(&file)?.is_none() {
            return Ok(None);
        }
        let damaged = |error: serde_json::Error| {
            Error::Invalid(format!("the catalog's file {file} is damaged: {error}"))
        };
        let json: serde_json::Value =
            serde_json::from_slice(&self.storage.read(&file)?).map_err(damaged)?;
        if json["version"] != VERSION {
            invalid!(
                "{file} has format version {}, and this embr reads version {VERSION}; use a later embr",
                json["version"]
            );
        }
        let Written { format, location, options, columns, partition_by, view, .. } =
            serde_json::from_value(json).map_err(damaged)?;
        let fields = columns
            .iter()
            .map(|(name, ddl)| Ok(StructField::new(name, SqlSession::parse_type(ddl)?)))
            .collect::<Result<_>>()?;
        let is_managed = location.is_none() && view.is_none();
        let location = if is_managed { Some(self.folder(key)?) } else { location };
        Ok(Some(Table {
            format,
            location,
            is_managed,
            options,
            fields,
            partition_by,
            view,
            partitions: None,
        }))
    }
}
