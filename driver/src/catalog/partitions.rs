//! Finds, adds, drops, moves and empties the partitions of a table.
//!
//! Only files in a managed table's own folders are ever deleted or moved. For all others a change
//! is one to the catalog's entry.

use std::sync::Arc;

use embr_connectors::files::{canonical_folder, folder_name};
use embr_connectors::storage::{Location, Storage};
use embr_sql::{PartitionChange, PartitionSpec, StructField, TableKey};

use super::Catalog;
use super::alter::move_folder;
use super::table::{Partition, Values, make_folder};
use super::{Table, shown};
use crate::Result;
use crate::error::invalid;

/// A `PARTITION (...)` clause that has been checked against a table.
#[derive(Clone)]
pub(super) struct Selector {
    /// For each partition column, the value that it is given.
    wanted: Vec<Option<Wanted>>,
    /// How to speak of it.
    shown: String,
}

#[derive(Clone)]
struct Wanted {
    /// As embr would name the folder.
    value: Option<String>,
    /// As the statement has it. Another program may have named the folder so, as in `month=01`.
    written: Option<String>,
    /// With its type, it also tells which other spellings have the same value.
    column: StructField,
}

impl Wanted {
    fn is(&self, value: &Option<String>) -> bool {
        let canonical = |value: &Option<String>| {
            let name = folder_name(&self.column.name, value.as_deref());
            canonical_folder(std::slice::from_ref(&self.column), &name)
        };
        self.written == *value || canonical(&self.value) == canonical(value)
    }
}

impl Selector {
    pub fn matches(&self, values: &Values) -> bool {
        let mut pairs = self.wanted.iter().zip(values);
        pairs.all(|(wanted, value)| wanted.as_ref().is_none_or(|wanted| wanted.is(value)))
    }

    /// The values of the first columns, up to one that is given none.
    pub fn leading(&self) -> Values {
        self.wanted.iter().map_while(|wanted| Some(wanted.as_ref()?.value.clone())).collect()
    }

    /// The values of the one partition that this names.
    fn whole(&self) -> Result<Values> {
        match self.leading() {
            values if values.len() == self.wanted.len() => Ok(values),
            _ => invalid!("{} must give a value to every partition column", self.shown),
        }
    }

    fn among(&self, table: &Table, storage: &Storage) -> Result<Vec<Partition>> {
        let mut partitions = table.partitions(storage)?;
        partitions.retain(|partition| self.matches(&partition.values));
        Ok(partitions)
    }

    /// The partitions that this matches, of which there must be some.
    pub fn required(&self, table: &Table, storage: &Storage) -> Result<Vec<Partition>> {
        match self.among(table, storage)? {
            found if found.is_empty() => invalid!("the table has no {}", self.shown),
            found => Ok(found),
        }
    }

    /// The one partition that this names.
    pub fn one(&self, table: &Table, storage: &Storage) -> Result<Partition> {
        self.whole()?;
        Ok(self.required(table, storage)?.remove(0))
    }

    fn check_is_free(&self, table: &Table, storage: &Storage) -> Result<()> {
        match self.among(table, storage)?.len() {
            0 => Ok(()),
            _ => invalid!("the table already has {}", self.shown),
        }
    }
}

pub(super) fn check_partitioned(key: &TableKey, table: &Table) -> Result<()> {
    if table.partition_by.is_empty() {
        invalid!("{} is not a partitioned table", shown(key));
    }
    Ok(())
}

impl Catalog<'_> {
    pub(super) fn selector(&self, table: &Table, spec: &PartitionSpec) -> Result<Selector> {
        let columns = table.key_columns();
        let place = |name: &String| match columns.iter().position(|column| column.is_named(name)) {
            Some(index) => Ok(index),
            None => invalid!(
                "{name} is not among the partition columns [{}]",
                table.partition_by.join(", ")
            ),
        };
        spec.open.iter().try_for_each(|name| place(name).map(drop))?;
        let mut wanted = vec![None; columns.len()];
        let mut pairs = Vec::new();
        for (name, written) in &spec.values {
            let index = place(name)?;
            let value = match written {
                Some(text) => self.driver.sql.lock().partition_value(&columns[index], text)?,
                None => None,
            };
            let column = columns[index].field.clone();
            if wanted[index].replace(Wanted { value, written: written.clone(), column }).is_some() {
                invalid!("PARTITION gives {name} twice");
            }
            pairs.push(format!("{name} = {}", written.as_deref().unwrap_or("NULL")));
        }
        Ok(Selector { wanted, shown: format!("PARTITION ({})", pairs.join(", ")) })
    }

    pub(super) async fn selected(
        &self,
        table: &Table,
        selector: &Selector,
    ) -> Result<Vec<Partition>> {
        let selector = selector.clone();
        self.with_files(table, move |table, storage| selector.among(table, storage)).await
    }

    /// Changes the folders, and gives the table as the catalog is to have it.
    pub(super) async fn change_partitions(
        &self,
        table: &Table,
        change: PartitionChange,
    ) -> Result<Table> {
        let selector = |spec: &PartitionSpec| self.selector(table, spec);
        let locate = |path: &String| self.locate_from(table.root()?, path);
        match change {
            PartitionChange::Add { partitions, if_absent } => {
                let mut added = Vec::new();
                for (spec, path) in &partitions {
                    added.push((selector(spec)?, path.as_ref().map(locate).transpose()?));
                }
                self.edit(table, move |table, storage| add(table, storage, added, if_absent)).await
            }
            PartitionChange::Drop { partitions, if_exists } => {
                let selectors = partitions.iter().map(selector).collect::<Result<Vec<_>>>()?;
                self.edit(table, move |table, storage| {
                    remove(table, storage, &selectors, if_exists)
                })
                .await
            }
            PartitionChange::Rename { from, to } => {
                let from = selector(&from)?;
                let to = selector(&to)?;
                self.edit(table, move |table, storage| rename(table, storage, &from, &to)).await
            }
            PartitionChange::SetLocation { partition, location } => {
                let selector = selector(&partition)?;
                let location = locate(&location)?;
                self.edit(table, move |table, storage| {
                    let values = selector.one(table, storage)?.values;
                    place(table, storage, Partition { values, location })
                })
                .await
            }
            PartitionChange::Repair { adds, drops } => {
                self.edit(table, move |table, storage| repair(table, storage, adds, drops)).await
            }
        }
    }

    async fn edit(
        &self,
        table: &Table,
        change: impl FnOnce(&mut Table, &Arc<Storage>) -> Result<()> + Send + 'static,
    ) -> Result<Table> {
        self.with_files(table, |table, storage| {
            let mut table = table.clone();
            change(&mut table, storage).map(|()| table)
        })
        .await
    }

    /// Deletes the rows of a table or of some partitions. The partitions themselves stay.
    pub(super) async fn truncate(
        &self,
        key: &TableKey,
        table: &Table,
        spec: Option<PartitionSpec>,
    ) -> Result<()> {
        if !table.is_managed {
            invalid!("{} is an external table, which cannot be truncated", shown(key));
        }
        let selector = spec.map(|spec| self.selector(table, &spec)).transpose()?;
        self.with_files(table, move |table, storage| {
            let partitions = match selector {
                Some(selector) if selector.whole().is_ok() => selector.required(table, storage)?,
                Some(selector) => selector.among(table, storage)?,
                None => table.partitions(storage)?,
            };
            if let Some(other) = partitions.iter().find(|partition| !owns(table, partition)) {
                invalid!(
                    "{} is not the table's own folder, and will not be emptied",
                    other.location
                );
            }
            table.empty(storage, &partitions)?;
            partitions.iter().try_for_each(|partition| make_folder(storage, &partition.location))
        })
        .await
    }
}

fn owns(table: &Table, partition: &Partition) -> bool {
    table.is_managed && !table.placed.contains(partition)
}

/// Takes a partition out of the table, and leaves its files.
fn unlist(table: &mut Table, values: &Values) {
    table.placed.retain(|placed| placed.values != *values);
    if !table.dropped.contains(values) {
        table.dropped.push(values.clone());
    }
}

/// Makes a location the only one of a partition.
fn place(table: &mut Table, storage: &Storage, partition: Partition) -> Result<()> {
    if storage.entry(&partition.location)?.is_none() {
        make_folder(storage, &partition.location)?;
    }
    unlist(table, &partition.values);
    if partition.location == table.root()?.join(&table.folder_name(&partition.values)) {
        table.dropped.retain(|values| *values != partition.values);
    } else {
        table.placed.push(partition);
    }
    Ok(())
}

fn add(
    table: &mut Table,
    storage: &Storage,
    added: Vec<(Selector, Option<Location>)>,
    if_absent: bool,
) -> Result<()> {
    let mut new = Vec::new();
    for (selector, location) in added {
        let values = selector.whole()?;
        if if_absent && !selector.among(table, storage)?.is_empty() {
            continue;
        }
        selector.check_is_free(table, storage)?;
        let location = location.unwrap_or(table.root()?.join(&table.folder_name(&values)));
        new.push(Partition { values, location });
    }
    new.into_iter().try_for_each(|partition| place(table, storage, partition))
}

fn remove(
    table: &mut Table,
    storage: &Arc<Storage>,
    selectors: &[Selector],
    if_exists: bool,
) -> Result<()> {
    let mut found = Vec::new();
    for selector in selectors {
        if selector.wanted.iter().all(Option::is_none) {
            invalid!("DROP PARTITION needs the value of a partition column");
        }
        found.extend(match if_exists {
            true => selector.among(table, storage)?,
            false => selector.required(table, storage)?,
        });
    }
    let (owned, others): (Vec<_>, Vec<_>) =
        found.into_iter().partition(|partition| owns(table, partition));
    others.iter().for_each(|partition| unlist(table, &partition.values));
    if owned.is_empty() { Ok(()) } else { table.empty(storage, &owned) }
}

fn rename(table: &mut Table, storage: &Storage, from: &Selector, to: &Selector) -> Result<()> {
    let old = from.one(table, storage)?;
    let values = to.whole()?;
    to.check_is_free(table, storage)?;
    if !owns(table, &old) {
        unlist(table, &old.values);
        return place(table, storage, Partition { values, location: old.location });
    }
    let location = table.root()?.join(&table.folder_name(&values));
    table.recover(storage)?;
    move_folder(storage, &old.location, &location)?;
    place(table, storage, Partition { values, location })
}

fn repair(table: &mut Table, storage: &Storage, adds: bool, drops: bool) -> Result<()> {
    if drops {
        for partition in std::mem::take(&mut table.placed) {
            table.placed.extend(storage.entry(&partition.location)?.map(|_| partition));
        }
    }
    if adds {
        table.dropped.retain(|values| table.placed.iter().any(|placed| placed.values == *values));
    }
    Ok(())
}
