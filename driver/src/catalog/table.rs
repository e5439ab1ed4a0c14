//! What a catalog knows about a table, and the files and partitions that this comes to.
//!
//! A table's partitions are the `key=value` folders below its location. The catalog holds only the
//! exceptions: partitions that are somewhere else, and folders that no longer count.

use std::collections::BTreeMap;
use std::sync::Arc;

use embr_connectors::commit::{Replace, Staging};
use embr_connectors::files::{Listing, Lookup, NULL_PARTITION, folder_name, is_visible};
use embr_connectors::storage::{Location, Storage};
use embr_sql::{Buckets, Column, Remarks, View};
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};

use super::statistics::Statistics;
use crate::Result;
use crate::error::invalid;

/// The values of the partition columns, in their order.
pub(super) type Values = Vec<Option<String>>;

/// A format and its options.
pub(super) type FileStorage = (String, BTreeMap<String, String>);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Partition {
    pub values: Values,
    pub location: Location,
}

/// A stored table or view.
#[derive(Clone, Default)]
pub(crate) struct Table {
    pub(super) format: String,
    pub(super) location: Option<Location>,
    /// Whether dropping the table deletes its files.
    pub(super) is_managed: bool,
    pub(super) options: BTreeMap<String, String>,
    /// With the partition columns last.
    pub(super) columns: Vec<Column>,
    /// By a column's name, the SQL of its value in files that lack it.
    pub(super) absent_values: BTreeMap<String, String>,
    pub(super) partition_by: Vec<String>,
    pub(super) buckets: Option<Buckets>,
    pub(super) remarks: Remarks,
    pub(super) view: Option<View>,
    /// The partitions that have a location of their own.
    pub(super) placed: Vec<Partition>,
    /// The partitions whose folders are still there, but are not read.
    pub(super) dropped: Vec<Values>,
    /// Whether there are no partitions but the placed ones, as in Hive.
    pub(super) places_all: bool,
    /// By their locations, the Hive partitions that differ from the table in format or options.
    pub(super) storages: BTreeMap<Location, FileStorage>,
    pub(super) statistics: Option<Statistics>,
    /// The last write whose commit was this table's entry in the catalog.
    pub(super) write: Option<String>,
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

    pub(super) fn root(&self) -> Result<&Location> {
        match &self.location {
            Some(location) => Ok(location),
            None => invalid!("a view has no files of its own"),
        }
    }

    pub(super) fn key_columns(&self) -> &[Column] {
        &self.columns[self.columns.len().saturating_sub(self.partition_by.len())..]
    }

    /// The path below the table's location for values of the first partition columns.
    pub(super) fn folder_name(&self, values: &[Option<String>]) -> String {
        let pairs = self.partition_by.iter().zip(values);
        let names = pairs.map(|(key, value)| folder_name(key, value.as_deref()));
        names.collect::<Vec<_>>().join("/")
    }

    /// Every partition, also those without rows, in the order of their names.
    pub(super) fn partitions(&self, storage: &Storage) -> Result<Vec<Partition>> {
        let mut found = if self.places_all { Vec::new() } else { self.folders(storage)? };
        found.retain(|folder| {
            !self.dropped.contains(&folder.values)
                && !self.placed.iter().any(|placed| placed.location == folder.location)
        });
        found.extend(self.placed.iter().cloned());
        found.sort_by_cached_key(|partition| self.folder_name(&partition.values));
        Ok(found)
    }

    fn folders(&self, storage: &Storage) -> Result<Vec<Partition>> {
        let root = storage.entry(self.root()?)?;
        let root = root.map(|root| Partition { values: Vec::new(), location: root.location });
        let mut level = Vec::from_iter(root);
        let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        for key in &self.partition_by {
            for parent in std::mem::take(&mut level) {
                for entry in storage.list(&parent.location)? {
                    let Some((name, value)) = entry.location.name().split_once('=') else {
                        continue;
                    };
                    if entry.size.is_none() && decode(name).to_lowercase() == key.to_lowercase() {
                        let mut values = parent.values.clone();
                        values.push((value != NULL_PARTITION).then(|| decode(value)));
                        level.push(Partition { values, location: entry.location });
                    }
                }
            }
        }
        Ok(level)
    }

    /// Ends any commit that has stopped, before files are moved without it.
    pub(super) fn recover(&self, storage: &Storage) -> Result<()> {
        Ok(embr_connectors::commit::recover(storage, self.root()?)?)
    }

    /// Deletes the files of some of the table's own partitions, all at once.
    pub(super) fn empty(&self, storage: &Arc<Storage>, partitions: &[Partition]) -> Result<()> {
        let root = self.root()?;
        let folders = partitions.iter().filter_map(|partition| partition.location.below(root));
        let replace = Replace::Folders(folders.map(String::from).collect());
        Staging::new(storage.clone(), root.clone(), replace, false)?.commit(&[], None)?;
        Ok(())
    }

    /// The files that hold the table's rows.
    pub(super) fn list(&self, storage: &Storage, lookup: Lookup) -> Result<Listing> {
        let has_exceptions = self.places_all || !self.placed.is_empty() || !self.dropped.is_empty();
        let roots = match has_exceptions {
            true => self.partitions(storage)?,
            false => vec![Partition { values: Vec::new(), location: self.root()?.clone() }],
        };
        let mut listing = Listing { keys: self.partition_by.clone(), ..Listing::default() };
        let locations: Vec<_> = roots.iter().map(|root| root.location.clone()).collect();
        for (Partition { values, location }, found) in
            roots.into_iter().zip(lookup.list_each(storage, &locations)?)
        {
            let found = match found {
                Some(found) => found,
                None if self.is_managed || has_exceptions => continue,
                None => invalid!("path does not exist: {location}"),
            };
            listing.strays.extend(found.strays);
            let given = found.keys.join(", ");
            let expected = self.partition_by[values.len()..].join(", ");
            if !found.files.is_empty() && given.to_lowercase() != expected.to_lowercase() {
                invalid!("{location} is partitioned by [{given}], and its table by [{expected}]");
            }
            for mut file in found.files {
                file.partition.splice(..0, values.iter().cloned());
                listing.files.push(file);
            }
        }
        Ok(listing)
    }
}

/// Whether there is a file at or below a location, other than markers such as `_SUCCESS`.
pub(super) fn holds_files(storage: &Storage, location: &Location) -> Result<bool> {
    let mut pending = Vec::from_iter(storage.entry(location)?);
    while let Some(entry) = pending.pop() {
        if entry.size.is_some() {
            return Ok(true);
        }
        pending.extend(storage.list(&entry.location)?.into_iter().filter(is_visible));
    }
    Ok(false)
}

/// Makes a folder that stays while it is empty, which in an object store takes a file.
pub(super) fn make_folder(storage: &Storage, location: &Location) -> Result<()> {
    if location.has_folders() {
        storage.make_folder(location)?;
    } else if storage.entry(location)?.is_none() {
        storage.touch(&location.join("_SUCCESS"))?;
    }
    Ok(())
}
