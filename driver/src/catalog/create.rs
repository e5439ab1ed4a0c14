//! Makes and drops the tables and views of the warehouse.

use std::collections::BTreeSet;
use std::sync::Arc;

use embr_connectors::Options;
use embr_connectors::commit::{Replace, Staging};
use embr_connectors::files::Lookup;
use embr_connectors::formats::{JDBC, abilities, source_name};
use embr_connectors::storage::Storage;
use embr_sql::{Column, Definition, Frame, Insertion, Layout, TableKey, is_temporary};

use super::Catalog;
use super::cassandra::is_cassandra;
use super::table::{holds_files, make_folder};
use super::{Store, Table, missing, same, shown};
use crate::error::{invalid, unsupported};
use crate::read::Read;
use crate::write::{Destination, Write, split_keys};
use crate::{Result, SaveMode, read, upload, write};

impl Catalog<'_> {
    /// A new table without its columns. The option `path` makes it external.
    async fn new_table(&self, key: &TableKey, definition: Definition) -> Result<Table> {
        let Layout { format, mut options, partition_by, .. } = definition.layout;
        let format = read::format_or_default(self.driver, format);
        if source_name(&format)? == JDBC {
            return unsupported(
                "a stored table over a database, which would keep its password (use a temporary view),",
            );
        } else if is_cassandra(&format) {
            return unsupported(
                "making a table in Cassandra (make it with CQL, name it with CREATE TABLE ... USING, and INSERT the rows)",
            );
        }
        let paths: Vec<_> = options.extract_if(.., |name, _| same(name, "path")).collect();
        let named = key.clone();
        let location = match paths.first() {
            Some((_, path)) => self.driver.environment.locate(&*self.driver.storage()?, path)?,
            None => self.with_warehouse(move |warehouse| warehouse.new_folder(&named)).await?,
        };
        Ok(Table {
            format,
            location: Some(location),
            is_managed: paths.is_empty(),
            options,
            partition_by,
            buckets: definition.buckets,
            remarks: definition.remarks,
            ..Table::default()
        })
    }

    /// Gives a table its columns, with those of its partitions last.
    fn arrange(&self, table: &mut Table, columns: Vec<Column>) -> Result<()> {
        let frame =
            upload::empty_frame(columns.iter().map(|column| column.field.clone()).collect())?;
        let (data, keys) = split_keys(&frame, &table.partition_by)?;
        let mut bucketed =
            table.buckets.iter().flat_map(|by| by.columns.iter().chain(&by.sorted_by));
        if let Some(name) = bucketed.find(|name| !data.iter().any(|own| same(&own.name, name))) {
            invalid!("cannot cluster by {name}: there is no such column outside the partitions");
        }
        let ordered = data.iter().chain(&keys);
        let ordered = ordered.filter_map(|own| columns.iter().find(|all| all.is_named(&own.name)));
        table.columns = ordered.cloned().collect();
        table.partition_by = keys.into_iter().map(|key| key.name).collect();
        Ok(())
    }

    /// `saveAsTable`.
    pub async fn save_table(&self, frame: &Frame, key: TableKey, write: Write) -> Result<()> {
        let Write { format, mode, partition_by, options } = write;
        let layout = Layout { columns: None, format, options, partition_by };
        self.save_as(frame, key, layout.into(), mode).await
    }

    pub(super) async fn save_as(
        &self,
        frame: &Frame,
        key: TableKey,
        definition: Definition,
        mode: SaveMode,
    ) -> Result<()> {
        let existing = self.existing(&key).await?;
        match (&existing, mode) {
            (Some(_), SaveMode::Ignore) => return Ok(()),
            (Some(_), SaveMode::Error) => invalid!("the table {} already exists", shown(&key)),
            (Some(table), _) if table.view.is_some() => {
                invalid!("{} is a view, and not a table", shown(&key))
            }
            (Some(table), SaveMode::Append) => {
                return self.append_by_name(frame, key, table, &definition.layout).await;
            }
            _ => {}
        }
        let mut table = self.new_table(&key, definition).await?;
        let own_folder = existing.and_then(|old| old.location.filter(|_| old.is_managed));
        if table.is_managed && own_folder.is_some() {
            table.location.clone_from(&own_folder);
        }
        let location = table.root()?.clone();
        let replace = match mode {
            SaveMode::Overwrite if own_folder.is_some() || !table.is_managed => Replace::all(),
            SaveMode::Append if !table.is_managed => Replace::Nothing,
            _ => Replace::Absent,
        };
        let is_taken = |table: &Table, storage: &Arc<Storage>| {
            Ok(Staging::is_taken(storage, table.root()?)? && holds_files(storage, table.root()?)?)
        };
        if replace == Replace::Absent
            && table.is_managed
            && self.with_files(&table, is_taken).await?
        {
            invalid!(
                "the table {} cannot be made, since its folder {location} already exists, with files that the catalog does not know; move or delete them",
                shown(&key)
            );
        }
        let (columns, rows) = self.driver.sql.lock().first_rows(frame)?;
        self.arrange(&mut table, columns)?;
        let options = Options::new(&table.format, &table.options);
        let new = table.clone();
        let entry = Some(self.entry_for(&key, |_| new)?);
        let destination = Destination { folder: location, replace, entry, table: Some(key) };
        write::write_files(
            self.driver,
            &rows,
            &table.format,
            options,
            &table.partition_by,
            destination,
        )
        .await
    }

    async fn append_by_name(
        &self,
        frame: &Frame,
        key: TableKey,
        table: &Table,
        layout: &Layout,
    ) -> Result<()> {
        let has_keys = layout.partition_by.is_empty()
            || same(&layout.partition_by.join("/"), &table.partition_by.join("/"));
        let has_format = source_name(layout.format.as_ref().unwrap_or(&table.format))?
            == source_name(&table.format)?;
        let has_options = layout
            .options
            .iter()
            .all(|(name, value)| same(name, "path") || table.options.get(name) == Some(value));
        if !(has_keys && has_format && has_options) || frame.columns().len() != table.columns.len()
        {
            invalid!(
                "rows for {} must have its {} columns, its format ({}), its partitions and its options",
                shown(&key),
                table.columns.len(),
                table.format
            );
        }
        self.insert(frame, key, Insertion { by_name: true, ..Insertion::default() }).await
    }

    /// A table over files that exist, or an empty one.
    pub async fn create_table(
        &self,
        key: TableKey,
        definition: impl Into<Definition>,
        if_absent: bool,
    ) -> Result<()> {
        let definition = definition.into();
        match self.existing(&key).await? {
            Some(_) if if_absent => return Ok(()),
            Some(_) => invalid!("the table {} already exists", shown(&key)),
            None => {}
        }
        if is_cassandra(&read::format_or_default(self.driver, definition.layout.format.clone())) {
            return self.create_over_cassandra(key, definition).await;
        }
        let declared = definition.columns();
        let mut table = self.new_table(&key, definition).await?;
        let location = table.root()?.clone();
        let has_files = self.with_files(&table, |table, storage| {
            if table.is_managed {
                table.recover(storage)?;
            }
            holds_files(storage, table.root()?)
        });
        let has_files = has_files.await?;
        if table.is_managed && (has_files || declared.is_none()) {
            invalid!(
                "a table without a location needs its columns, and its folder {location} must be empty"
            );
        } else if has_files && table.partition_by.is_empty() {
            let list = |table: &Table, storage: &Arc<Storage>| {
                Ok(Lookup::default().list(storage, std::slice::from_ref(table.root()?))?.keys)
            };
            table.partition_by = self.with_files(&table, list).await?;
        }
        let mut columns = match declared {
            Some(columns) => columns,
            None => {
                let format = Some(table.format.clone());
                let options = table.options.clone();
                let read = Read { format, options, paths: vec![location.url()], ..Read::default() };
                read::read(self.driver, read).await?.declared_columns()
            }
        };
        self.driver.sql.lock().admit_columns(&mut columns)?;
        self.arrange(&mut table, columns)?;
        if has_files {
            let data = table.columns[..table.columns.len() - table.partition_by.len()].to_vec();
            self.note_absent_values(&mut table, &data)?;
        } else {
            self.with_files(&table, |table, storage| make_folder(storage, table.root()?)).await?;
        }
        self.register(key, table).await
    }

    /// Makes the defaults of these columns their values in the files that lack them.
    pub(super) fn note_absent_values(&self, table: &mut Table, columns: &[Column]) -> Result<()> {
        for column in columns {
            let Some(value) = self.driver.sql.lock().frozen_default(column)? else { continue };
            // Only these formats tell a column that is absent from one that is null.
            if !abilities(&table.format)?.stores_columns {
                return unsupported(format!(
                    "a default for the rows that are already in {} files",
                    table.format
                ));
            }
            table.absent_values.insert(column.field.name.clone(), value);
        }
        Ok(())
    }

    /// An empty table that stores its rows as `model` does, unless the definition says otherwise.
    pub(super) async fn create_like(
        &self,
        key: TableKey,
        model: TableKey,
        mut definition: Definition,
        if_absent: bool,
    ) -> Result<()> {
        let model = match is_temporary(&model) {
            true => Table::default(),
            false => self.stored_table(&model).await?,
        };
        let layout = &mut definition.layout;
        if layout.format.is_none() && model.location.is_some() {
            layout.format = Some(model.format);
            layout.options = model.options.into_iter().chain(layout.options.clone()).collect();
        }
        layout.partition_by = model.partition_by;
        definition.buckets = definition.buckets.take().or(model.buckets);
        self.create_table(key, definition, if_absent).await
    }

    pub(super) async fn create_view(
        &self,
        key: TableKey,
        view: Table,
        replace: bool,
        if_absent: bool,
    ) -> Result<()> {
        check_distinct(&view.columns)?;
        match self.existing(&key).await? {
            Some(_) if if_absent => Ok(()),
            Some(table) if !replace || table.view.is_none() => {
                invalid!("{} already exists", shown(&key))
            }
            _ => self.register(key, view).await,
        }
    }

    pub(super) async fn drop_table(
        &self,
        key: TableKey,
        is_view: Option<bool>,
        if_exists: bool,
    ) -> Result<()> {
        let named = key.clone();
        let remove = move |warehouse: &mut super::Warehouse| match warehouse.table(&named, false)? {
            Some(table) if is_view.is_some_and(|is_view| is_view != table.view.is_some()) => {
                invalid!(
                    "{} is a {1}; use DROP {1}",
                    shown(&named),
                    if table.view.is_some() { "VIEW" } else { "TABLE" }
                )
            }
            Some(table) => warehouse.drop_table(&named, &table),
            None if if_exists => Ok(()),
            None => Err(missing(&named)),
        };
        let probed = key.clone();
        if if_exists && self.with_store(move |store| store.table(&probed, false)).await?.is_none() {
            return Ok(());
        }
        self.with_warehouse(remove).await?;
        self.forget_table(key).await
    }
}

pub(super) fn check_distinct(columns: &[Column]) -> Result<()> {
    let mut seen = BTreeSet::new();
    match columns.iter().find(|column| !seen.insert(column.field.name.to_lowercase())) {
        Some(column) => invalid!("two columns would be named {}", column.field.name),
        None => Ok(()),
    }
}
