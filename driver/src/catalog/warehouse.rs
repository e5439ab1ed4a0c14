//! The embedded catalog: a JSON file for each database and table, in the warehouse's `_catalog`.
//! `docs/catalog.md` describes the format.

use std::collections::BTreeMap;
use std::sync::Arc;

use embr_connectors::commit::CatalogEntry;
use embr_connectors::storage::{Location, Storage};
use embr_sql::{Buckets, Column, Remarks, SqlSession, TableKey, View, ViewColumn};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::cassandra::is_cassandra;
use super::describe::uri;
use super::statistics::Statistics;
use super::table::{Partition, Values};
use super::{DEFAULT_DATABASE, Database, Store, Table};
use crate::error::invalid;
use crate::{Error, Result};

/// Version 1 is version 2 without the fields that are left out while they are empty.
const VERSION: u64 = 2;

pub(super) struct Warehouse {
    pub storage: Arc<Storage>,
    pub root: Location,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct DatabaseFile {
    version: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<Location>,
    #[serde(flatten)]
    remarks: Remarks,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct TableFile {
    version: u64,
    format: String,
    /// Only for a table that is not in its usual folder, or is external.
    location: Option<Location>,
    /// Whether the files at `location` are the catalog's to delete.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    managed: bool,
    options: BTreeMap<String, String>,
    /// Names and SQL types.
    columns: Vec<(String, String)>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    comments: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    defaults: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    absent_values: BTreeMap<String, String>,
    partition_by: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    placed_partitions: Vec<Partition>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    dropped_partitions: Vec<Values>,
    #[serde(skip_serializing_if = "Option::is_none")]
    buckets: Option<Buckets>,
    /// A view's query, and the database that it was written in.
    view: Option<(String, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    view_columns: Vec<ViewColumn>,
    #[serde(skip_serializing_if = "Option::is_none")]
    view_settings: Option<BTreeMap<String, String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    statistics: Option<Statistics>,
    #[serde(skip_serializing_if = "Option::is_none")]
    write: Option<String>,
    #[serde(flatten)]
    remarks: Remarks,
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

    fn database_folder(&self, name: &str) -> Location {
        match name {
            DEFAULT_DATABASE => self.root.clone(),
            _ => self.root.join(&format!("{name}.db")),
        }
    }

    /// Where the files of a table are, unless it says otherwise.
    pub fn folder(&self, (database, name): &TableKey) -> Result<Location> {
        check_name(name)?;
        Ok(self.database_folder(database).join(name))
    }

    /// Where the files of a new table go.
    pub fn new_folder(&self, (database, name): &TableKey) -> Result<Location> {
        check_name(name)?;
        let own = self.database_file(database)?.location;
        Ok(own.unwrap_or(self.database_folder(database)).join(name))
    }

    fn read<T: DeserializeOwned>(&self, file: &Location) -> Result<Option<T>> {
        if self.storage.entry(file)?.is_none() {
            return Ok(None);
        }
        let damaged = |error: serde_json::Error| {
            Error::Invalid(format!("the catalog's file {file} is damaged: {error}"))
        };
        let json: serde_json::Value =
            serde_json::from_slice(&self.storage.read(file)?).map_err(damaged)?;
        if !json["version"].as_u64().is_some_and(|version| (1..=VERSION).contains(&version)) {
            invalid!(
                "{file} has format version {}, and this embr reads up to version {VERSION}; use a later embr",
                json["version"]
            );
        }
        serde_json::from_value(json).map_err(damaged)
    }

    fn database_file(&self, name: &str) -> Result<DatabaseFile> {
        Ok(self.read(&self.file(&[name]))?.unwrap_or_default())
    }

    fn write(&self, file: &Location, content: &impl Serialize) -> Result<()> {
        Ok(self.storage.write(file, &serde_json::to_vec_pretty(content)?)?)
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

    /// Makes a database, or changes what is given about it.
    pub fn update_database(
        &self,
        name: &str,
        remarks: Remarks,
        location: Option<Location>,
    ) -> Result<()> {
        check_name(name)?;
        let mut content = self.database_file(name)?;
        content.version = VERSION;
        content.location = location.or(content.location);
        content.remarks.update(remarks);
        self.write(&self.file(&[name]), &content)
    }

    pub fn drop_database(&self, name: &str) -> Result<()> {
        self.storage.remove(&self.root.join(&format!("_catalog/{name}")))?;
        Ok(self.storage.remove(&self.file(&[name]))?)
    }

    pub fn put(&self, key: &TableKey, table: &Table) -> Result<()> {
        let entry = self.entry(key, table)?;
        Ok(self.storage.write(&entry.location, &entry.content)?)
    }

    pub fn entry(&self, key: &TableKey, table: &Table) -> Result<CatalogEntry> {
        let is_usual = Some(self.folder(key)?) == table.location && table.is_managed;
        let table = table.clone();
        let by_name = |note: fn(&Column) -> &Option<String>| {
            let pair = |column: &Column| Some((column.field.name.clone(), note(column).clone()?));
            table.columns.iter().filter_map(pair).collect()
        };
        let typed = |column: &Column| (column.field.name.clone(), column.type_ddl());
        let content = TableFile {
            version: VERSION,
            columns: table.columns.iter().map(typed).collect(),
            comments: by_name(|column| &column.notes.comment),
            defaults: by_name(|column| &column.notes.default),
            format: table.format,
            location: table.location.filter(|_| !is_usual),
            managed: table.is_managed && !is_usual,
            options: table.options,
            absent_values: table.absent_values,
            partition_by: table.partition_by,
            placed_partitions: table.placed,
            dropped_partitions: table.dropped,
            buckets: table.buckets,
            view: table.view.as_ref().map(|view| (view.text.clone(), view.database.clone())),
            view_columns: table.view.iter().flat_map(|view| view.columns.clone()).collect(),
            view_settings: table.view.and_then(|view| view.settings),
            statistics: table.statistics,
            write: table.write,
            remarks: table.remarks,
        };
        let location = self.file(&[&key.0, &key.1]);
        Ok(CatalogEntry { location, content: serde_json::to_vec_pretty(&content)? })
    }

    /// Removes a table's entry, and leaves its files.
    pub fn remove(&self, key: &TableKey) -> Result<()> {
        Ok(self.storage.remove(&self.file(&[&key.0, &key.1]))?)
    }

    pub fn drop_table(&self, key: &TableKey, table: &Table) -> Result<()> {
        self.remove(key)?;
        Ok(table
            .location
            .iter()
            .filter(|_| table.is_managed)
            .try_for_each(|folder| self.storage.remove(folder))?)
    }
}

impl Store for Warehouse {
    fn databases(&mut self) -> Result<Vec<String>> {
        let mut names = self.names_in(&self.root.join("_catalog"))?;
        names.retain(|name| name != DEFAULT_DATABASE);
        names.insert(0, DEFAULT_DATABASE.into());
        Ok(names)
    }

    fn database(&mut self, name: &str) -> Result<Database> {
        let DatabaseFile { location, mut remarks, .. } = self.database_file(name)?;
        if name == DEFAULT_DATABASE {
            remarks.comment.get_or_insert("default database".into());
        }
        Ok(Database { remarks, location: uri(&location.unwrap_or(self.database_folder(name))) })
    }

    fn tables(&mut self, database: &str) -> Result<Vec<String>> {
        if is_plain(database) {
            self.names_in(&self.root.join("_catalog").join(database))
        } else {
            Ok(Vec::new())
        }
    }

    fn table(&mut self, key: &TableKey, _: bool) -> Result<Option<Table>> {
        if !is_plain(&key.0) || !is_plain(&key.1) {
            return Ok(None);
        }
        let file = self.file(&[&key.0, &key.1]);
        let Some(mut content) = self.read::<TableFile>(&file)? else { return Ok(None) };
        let mut columns = Vec::new();
        for (name, ddl) in &content.columns {
            let mut column = SqlSession::parse_column(name, ddl)?;
            column.notes.comment = content.comments.remove(name);
            column.notes.default = content.defaults.remove(name);
            columns.push(column);
        }
        let key_count = content.partition_by.len();
        let placed = content.placed_partitions.iter().map(|partition| &partition.values);
        if key_count > columns.len()
            || placed.chain(&content.dropped_partitions).any(|values| values.len() != key_count)
        {
            invalid!("the catalog's file {file} is damaged: its partitions do not fit its columns");
        }
        let is_usual =
            content.location.is_none() && content.view.is_none() && !is_cassandra(&content.format);
        let view = content.view.map(|(text, database)| View {
            text,
            database,
            columns: content.view_columns,
            settings: content.view_settings,
        });
        Ok(Some(Table {
            format: content.format,
            location: if is_usual { Some(self.folder(key)?) } else { content.location },
            is_managed: is_usual || content.managed,
            options: content.options,
            columns,
            absent_values: content.absent_values,
            partition_by: content.partition_by,
            buckets: content.buckets,
            remarks: content.remarks,
            view,
            placed: content.placed_partitions,
            dropped: content.dropped_partitions,
            places_all: false,
            storages: BTreeMap::new(),
            statistics: content.statistics,
            write: content.write,
        }))
    }
}
