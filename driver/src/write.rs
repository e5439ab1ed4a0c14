//! Writes frames as files.

use std::collections::{BTreeMap, HashSet};

use embr_connectors::commit::{CatalogEntry, Part, Replace, Staging};
use embr_connectors::files::canonical_folder;
use embr_connectors::formats::{CASSANDRA, JDBC, Output, source_name};
use embr_connectors::storage::Location;
use embr_connectors::{Context, Options};
use embr_engine::WriteFiles;
use embr_engine::plan::Step;
use embr_sql::ast::{Expr, Relation};
use embr_sql::{Attribute, Frame, SqlType, TableKey};
use serde::Deserialize;

use crate::blocking::blocking;
use crate::driver::Driver;
use crate::error::invalid;
use crate::{Result, SaveMode, cassandra, databases, environment, read, settings};

/// How to write, as the user says it.
#[derive(Debug, Clone, Default, Deserialize)]
pub(crate) struct Write {
    pub format: Option<String>,
    pub mode: SaveMode,
    pub partition_by: Vec<String>,
    pub options: BTreeMap<String, String>,
}

/// Gives the catalog's entry for a table with these new files, which names the write by this id.
pub(crate) type Describe = Box<dyn FnOnce(&[Part], &str) -> Result<CatalogEntry> + Send>;

/// Where files go, and what else changes with them.
pub(crate) struct Destination {
    pub folder: Location,
    pub replace: Replace,
    pub entry: Option<Describe>,
    /// The stored table whose files these are.
    pub table: Option<TableKey>,
}

/// The frame's other columns, and then those that `keys` name.
pub(crate) fn split_keys(
    frame: &Frame,
    keys: &[String],
) -> Result<(Vec<Attribute>, Vec<Attribute>)> {
    let mut data = frame.columns().to_vec();
    let mut seen = HashSet::new();
    if let Some(column) = data.iter().find(|column| !seen.insert(column.name.to_lowercase())) {
        invalid!("two columns are named {}; rename one before writing", column.name);
    }
    let mut take = |key: &String| match data
        .iter()
        .position(|column| column.name.to_lowercase() == key.to_lowercase())
    {
        Some(index)
            if matches!(
                data[index].data_type,
                SqlType::Array { .. }
                    | SqlType::Map { .. }
                    | SqlType::Struct(_)
                    | SqlType::Binary
                    | SqlType::Null
                    | SqlType::Interval(..)
                    | SqlType::CalendarInterval
            ) =>
        {
            invalid!("cannot partition by {key}, which is of type {}", data[index].data_type)
        }
        Some(index) => Ok(data.remove(index)),
        None => invalid!("cannot partition by {key}: there is no such column"),
    };
    let keys = keys.iter().map(&mut take).collect::<Result<_>>()?;
    if data.is_empty() {
        invalid!("there are no columns to write, apart from those to partition by");
    }
    Ok((data, keys))
}

/// Writes to the option `path`, or to a database.
pub(crate) async fn write(driver: &Driver, frame: &Frame, write: Write) -> Result<()> {
    let source = read::format_or_default(driver, write.format);
    let mut options = Options::new(source_name(&source)?, &write.options);
    if [JDBC, CASSANDRA].contains(&source_name(&source)?) {
        if !write.partition_by.is_empty() {
            invalid!("a database's table cannot be written with partitionBy");
        }
        // Refuses columns that no table can have.
        split_keys(frame, &[])?;
        return match source_name(&source)? {
            JDBC => databases::write_database(driver, frame, write.mode, options).await,
            _ => cassandra::write(driver, frame, write.mode, &write.options).await,
        };
    }
    let Some(path) = options.text("path") else { invalid!("writing {source} needs a path") };
    let target = driver.environment.locate(&*driver.storage()?, &path)?;
    let exists =
        matches!(write.mode, SaveMode::Error | SaveMode::Ignore) && is_taken(driver, &path).await?;
    let replace = match (write.mode, exists) {
        (SaveMode::Ignore, true) => return Ok(()),
        (SaveMode::Error, true) => {
            invalid!("path {target} already exists; choose the mode overwrite or append")
        }
        (SaveMode::Append, _) => Replace::Nothing,
        (SaveMode::Overwrite, _) => {
            overwritten(driver, &mut options, &write.partition_by, String::new())?
        }
        _ => Replace::Absent,
    };
    let destination = Destination { folder: target, replace, entry: None, table: None };
    write_files(driver, frame, &source, options, &write.partition_by, destination).await
}

/// Whether something is at a path already.
pub(crate) async fn is_taken(driver: &Driver, path: &str) -> Result<bool> {
    let storage = driver.storage()?;
    let target = driver.environment.locate(&storage, path)?;
    blocking(move || Ok(Staging::is_taken(&storage, &target)?)).await
}

/// What overwriting `folder` of a table replaces.
pub(crate) fn overwritten(
    driver: &Driver,
    options: &mut Options,
    keys: &[String],
    folder: String,
) -> Result<Replace> {
    let mode = options
        .text("partitionOverwriteMode")
        .or(settings::PARTITION_OVERWRITE.given(&driver.settings()));
    match mode.map(|mode| mode.to_lowercase()).as_deref() {
        Some("dynamic") if !keys.is_empty() => Ok(Replace::Touched),
        None | Some("static" | "dynamic") => Ok(Replace::Folders(vec![folder])),
        Some(other) => {
            invalid!("partitionOverwriteMode must be static or dynamic, not '{other}'")
        }
    }
}

pub(crate) async fn write_files(
    driver: &Driver,
    frame: &Frame,
    source: &str,
    mut options: Options,
    keys: &[String],
    destination: Destination,
) -> Result<()> {
    let context = Context { source, zone: &driver.zone(), settings: &driver.settings() };
    let output = Output::parse(&mut options, &context)?;
    options.set_default("maxRecordsPerFile", settings::ROWS_PER_FILE.given(&driver.settings()));
    let most_rows = options
        .parsed::<i64>("maxRecordsPerFile", "a number")?
        .and_then(|rows| usize::try_from(rows).ok())
        .filter(|rows| *rows > 0)
        .unwrap_or(usize::MAX);
    driver.warn(options.finish_for_files()?);
    let (data, keys) = split_keys(frame, keys)?;
    let mut exprs = output.prepare(&data)?;
    let names: Vec<_> = data.iter().take(exprs.len()).map(|column| column.name.clone()).collect();
    exprs.extend(keys.iter().map(|key| Expr::call("string", [Expr::Column(key.id)])));
    // The optimiser would take a sort that nothing above asks for as needless.
    let mut rows = driver.project(&Step::KeepOrder.over(frame, Vec::new())?, exprs)?;
    if !keys.is_empty() {
        let keys = rows.columns()[names.len()..].iter().map(|key| Expr::Column(key.id)).collect();
        rows = driver.derive(&rows, |input| Relation::Sort {
            input,
            keys,
            within_partitions: true,
        })?;
    }
    let storage = driver.storage()?;
    let Destination { folder, replace, entry, table } = destination;
    let access = environment::access_for(&driver.connection, &storage, std::iter::once(&folder))?;
    let key_fields: Vec<_> = keys.iter().map(Attribute::to_field).collect();
    let has_entry = entry.is_some();
    let pending = driver.writes.begin();
    let target = folder.clone();
    let start = move || {
        let mut staging = Staging::new(storage, folder, replace, has_entry)?;
        staging.set_spelling(move |name| canonical_folder(&key_fields, name));
        Ok((staging.folder().clone(), pending.holding(staging)))
    };
    let (folder, staging) = blocking(start).await?;
    let keys = keys.into_iter().map(|key| key.name).collect();
    let write = WriteFiles { staging: folder, target, access, output, names, keys, most_rows };
    let reported = driver.collect(&Step::WriteFiles(write).over(&rows, Vec::new())?).await;
    let owner = driver.clone();
    let commit = move |staging: Staging| {
        let parts = WriteFiles::parts(&reported?);
        let entry = entry.map(|describe| describe(&parts, staging.id())).transpose()?;
        let outcome = staging.commit(&parts, entry);
        // Here, since the commit goes on even if the write is cancelled.
        let outdated = table.map(|key| owner.sql.lock().put_table(key, None));
        Ok((outcome, outdated.unwrap_or_default()))
    };
    let (outcome, outdated) = staging.finish(commit).await?;
    for frame in &outdated {
        driver.caches.free(Some(frame)).await;
    }
    driver.warn(outcome?);
    Ok(())
}
