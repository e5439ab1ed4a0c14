//! Changes the tables and views of the warehouse. No change loses rows, even if it is cut short.

use embr_connectors::formats::abilities;
use embr_connectors::storage::{Location, Storage};
use embr_sql::{Change, Column, ColumnChange, TableKey};

use super::Catalog;
use super::cassandra::is_cassandra;
use super::create::check_distinct;
use super::partitions::check_partitioned;
use super::table::{holds_files, make_folder};
use super::{Store, Table, Warehouse, missing, same, shown};
use crate::Result;
use crate::error::{invalid, unsupported};

impl Catalog<'_> {
    pub(super) async fn alter(&self, key: TableKey, is_view: bool, change: Change) -> Result<()> {
        let mut table = self.existing(&key).await?.ok_or_else(|| missing(&key))?;
        match (table.view.is_some(), is_view) {
            (true, false) => invalid!("{} is a view, and not a table", shown(&key)),
            (false, true) => invalid!("{} is a table, and not a view", shown(&key)),
            _ => {}
        }
        let is_about_entry = matches!(
            change,
            Change::Rename(_)
                | Change::SetRemarks(_)
                | Change::UnsetProperties { .. }
                | Change::Column { .. }
        );
        if is_cassandra(&table.format) && !is_about_entry {
            return unsupported(format!(
                "this statement on {}, which is a table of Cassandra,",
                shown(&key)
            ));
        }
        match change {
            Change::Rename(to) => return self.rename_table(key, to, table).await,
            Change::Analyze { partition, analysis } => {
                return self.analyze_table(key, table, partition, analysis).await;
            }
            Change::Redefine { view, columns } => {
                check_distinct(&columns)?;
                table.view = Some(view);
                table.columns = columns;
            }
            Change::SetRemarks(remarks) => table.remarks.update(remarks),
            Change::UnsetProperties { keys, if_exists } => {
                for name in keys {
                    if name == "comment" {
                        table.remarks.comment = None;
                    } else if table.remarks.properties.remove(&name).is_none() && !if_exists {
                        invalid!("{} has no property {name}", shown(&key));
                    }
                }
            }
            Change::SetOptions(options) => {
                if options.keys().any(|name| same(name, "path")) {
                    invalid!("the path of a table is changed with SET LOCATION");
                }
                table.options.retain(|old, _| !options.keys().any(|new| same(old, new)));
                table.options.extend(options);
            }
            Change::SetLocation(path) => self.set_location(&mut table, &path).await?,
            Change::AddColumns(columns) => self.add_columns(&mut table, columns).await?,
            Change::Column { name, change } => {
                self.change_column(&key, &mut table, &name, change)?
            }
            Change::Partitions(change) => {
                check_partitioned(&key, &table)?;
                table = self.change_partitions(&table, change).await?;
                table.statistics = None;
            }
            Change::Truncate(partition) => {
                self.truncate(&key, &table, partition).await?;
                table.statistics = None;
            }
        }
        self.register(key, table).await
    }

    async fn rename_table(&self, from: TableKey, to: TableKey, table: Table) -> Result<()> {
        if from.0 != to.0 {
            invalid!("{} cannot move to the database `{}`", shown(&from), to.0);
        }
        let keys = [from.clone(), to.clone()];
        self.with_warehouse(move |warehouse| rename(warehouse, &from, &to, table)).await?;
        for key in keys {
            self.forget_table(key).await?;
        }
        Ok(())
    }

    /// No file moves, so partitions stay where they are. The table becomes external, since the
    /// files at its new location are not the catalog's to delete.
    async fn set_location(&self, table: &mut Table, path: &str) -> Result<()> {
        let location = self.driver.environment.locate(&*self.driver.storage()?, path)?;
        if *table.root()? == location {
            return Ok(());
        } else if !table.partition_by.is_empty() {
            table.placed =
                self.with_files(table, |table, storage| table.partitions(storage)).await?;
            table.dropped = table.placed.iter().map(|placed| placed.values.clone()).collect();
        }
        table.location = Some(location);
        table.is_managed = false;
        table.statistics = None;
        self.with_files(table, |table, storage| match storage.entry(table.root()?)? {
            Some(_) => Ok(()),
            None => make_folder(storage, table.root()?),
        })
        .await
    }

    async fn add_columns(&self, table: &mut Table, mut columns: Vec<Column>) -> Result<()> {
        if !abilities(&table.format)?.takes_added_columns {
            invalid!("a table of {} files cannot have more columns", table.format);
        }
        self.driver.sql.lock().admit_columns(&mut columns)?;
        if !self.files_of_table(table).await?.listing.files.is_empty() {
            self.note_absent_values(table, &columns)?;
        }
        let end = table.columns.len() - table.partition_by.len();
        table.columns.splice(end..end, columns);
        check_distinct(&table.columns)
    }

    fn change_column(
        &self,
        key: &TableKey,
        table: &mut Table,
        name: &str,
        change: ColumnChange,
    ) -> Result<()> {
        let Some(column) = table.columns.iter_mut().find(|column| column.is_named(name)) else {
            invalid!("{} has no column {name}", shown(key));
        };
        match change {
            ColumnChange::Comment(comment) => column.notes.comment = Some(comment),
            ColumnChange::Default(default) => column.notes.default = default,
            ColumnChange::Restate(new) => {
                if !new.is_named(name) || !same(&new.type_name(), &column.type_name()) {
                    return unsupported(format!("changing the name or type of the column {name}"));
                }
                column.notes.comment = new.notes.comment.or(column.notes.comment.take());
                column.notes.default = new.notes.default.or(column.notes.default.take());
            }
        }
        self.driver.sql.lock().frozen_default(column)?;
        Ok(())
    }
}

/// The new entry is written first and the old one removed last. So whichever folder holds the files
/// at any moment, a table in the catalog leads to it.
fn rename(warehouse: &mut Warehouse, from: &TableKey, to: &TableKey, old: Table) -> Result<()> {
    if warehouse.table(to, false)?.is_some() {
        invalid!("{} already exists", shown(to));
    } else if old.is_managed || old.write.is_some() {
        // A commit that has stopped may name the old entry.
        old.recover(&warehouse.storage)?;
    }
    if !old.is_managed {
        warehouse.put(to, &old)?;
        return warehouse.remove(from);
    }
    let source = old.root()?.clone();
    let target = source.join("..").join(&to.1);
    let mut new = Table { location: Some(target.clone()), ..old };
    for partition in &mut new.placed {
        if let Some(within) = partition.location.below(&source) {
            partition.location = target.join(within);
        }
    }
    check_can_move(&warehouse.storage, &target)?;
    warehouse.put(to, &new)?;
    if let Err(error) = move_folder(&warehouse.storage, &source, &target) {
        // If it is not known where the files are, both entries stay.
        if warehouse.storage.entry(&source)?.is_some() {
            warehouse.remove(to)?;
        }
        return Err(error);
    }
    warehouse.remove(from)
}

fn check_can_move(storage: &Storage, target: &Location) -> Result<()> {
    if !target.has_folders() {
        return unsupported("moving a table's folder in S3, which cannot do that in one step,");
    } else if holds_files(storage, target)? {
        invalid!("there are already files in {target}");
    }
    Ok(())
}

/// Moves a folder in one step, to where no files are.
pub(super) fn move_folder(storage: &Storage, source: &Location, target: &Location) -> Result<()> {
    check_can_move(storage, target)?;
    if storage.entry(source)?.is_some() {
        storage.remove(target)?;
        storage.rename(source, target)?;
    }
    Ok(())
}
