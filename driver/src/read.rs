//! Frames over files.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use datafusion::arrow::array::AsArray;
use embr_connectors::files::{FileRange, Listing, Lookup, Period, SplitSize, split_files};
use embr_connectors::formats::{CASSANDRA, Files, Input, JDBC, source_name};
use embr_connectors::reading::{Inference, Inspection};
use embr_connectors::rows::Size;
use embr_connectors::storage::{Location, Storage};
use embr_connectors::{Context, Options};
use embr_engine::plan::Source;
use embr_engine::{Origin, Split};
use embr_sql::{Frame, Layout, SqlType, StructField};
use serde::Deserialize;

use crate::blocking::blocking;
use crate::driver::Driver;
use crate::error::invalid;
use crate::{Result, cassandra, databases, environment, settings};

/// What to read, as the user says it.
#[derive(Debug, Clone, Default, Deserialize)]
pub(crate) struct Read {
    pub format: Option<String>,
    pub paths: Vec<String>,
    pub fields: Option<Vec<StructField>>,
    pub options: BTreeMap<String, String>,
    /// For a database: the condition of each partition.
    #[serde(default)]
    pub predicates: Vec<String>,
    /// Set for rows that are costly to process: cuts even a small file into this many partitions.
    pub parts: Option<usize>,
}

/// Files that have been found, and how to read them.
#[derive(Clone)]
pub(crate) struct Found {
    pub storage: Arc<Storage>,
    pub format: Input,
    pub listing: Arc<Listing>,
    pub parts: Option<usize>,
    pub merges_schemas: bool,
    pub may_rename: bool,
}

fn same_name(field: &StructField, name: &str) -> bool {
    field.name.to_lowercase() == name.to_lowercase()
}

pub(crate) fn format_or_default(driver: &Driver, format: Option<String>) -> String {
    format.unwrap_or_else(|| driver.setting(&settings::DEFAULT_FORMAT))
}

pub(crate) async fn read(driver: &Driver, read: Read) -> Result<Frame> {
    let source = format_or_default(driver, read.format.clone());
    let mut options = Options::new(source_name(&source)?, &read.options);
    if source_name(&source)? == JDBC {
        return databases::read_database(driver, options, read.predicates, read.fields).await;
    } else if source_name(&source)? == CASSANDRA {
        if !read.predicates.is_empty() {
            invalid!("the source cassandra takes no predicates; filter the frame instead");
        }
        return cassandra::read(driver, read.options, read.fields).await;
    }
    let storage = driver.storage()?;
    let paths = read.paths.iter().cloned().chain(options.text("path"));
    let paths =
        paths.map(|path| driver.environment.locate(&storage, &path)).collect::<Result<Vec<_>>>()?;
    if paths.is_empty() {
        invalid!("reading {source} needs a path");
    }
    let zone = options.peek("timeZone").unwrap_or(driver.zone());
    let (mut lookup, format) = reading_options(driver, &source, &mut options)?;
    lookup.base = options
        .text("basePath")
        .map(|path| driver.environment.locate(&storage, &path))
        .transpose()?;
    let merges_schemas = options.flag("mergeSchema")?.unwrap_or(false);
    driver.warn(options.finish_for_files()?);
    let only_path = (paths.len() == 1).then(|| paths[0].url());
    let lister = storage.clone();
    let listing = blocking(move || Ok(lookup.list(&lister, &paths)?)).await?;
    driver.warn(listing.warning());
    let found = Found {
        storage,
        format,
        listing: Arc::new(listing),
        parts: read.parts,
        merges_schemas,
        may_rename: read.fields.is_some(),
    };
    let partition_by = found.listing.keys.clone();
    let frame = frame_in_zone(driver, found, read.fields, zone).await?;
    let Some(path) = only_path else { return Ok(frame) };
    // With its layout, a view of this frame can be refreshed and can take rows.
    let mut options = read.options;
    options.retain(|name, _| !name.eq_ignore_ascii_case("path"));
    options.insert("path".into(), path);
    Ok(frame.with_layout(Layout { columns: None, format: Some(source), options, partition_by }))
}

/// Takes the options that say which files to read, and how. Settings give their defaults.
pub(crate) fn reading_options(
    driver: &Driver,
    source: &str,
    options: &mut Options,
) -> Result<(Lookup, Input)> {
    let zone = options.peek("timeZone").unwrap_or(driver.zone());
    let period = Period::parse(options, &zone)?;
    let mut lookup = Lookup::parse(options)?;
    lookup.period = period;
    let context = Context { source, zone: &driver.zone(), settings: &driver.settings() };
    Ok((lookup, Input::parse(options, &context)?))
}

/// The files, for the driver's own look at them.
fn files_to_inspect(driver: &Driver, found: &Found) -> Vec<FileRange> {
    let defaults = driver.default_skips();
    found.listing.files.iter().map(|file| file.with_default_skips(defaults)).collect()
}

/// The partition columns come last, with the types of `given` if it has them.
pub(crate) async fn frame_of_files(
    driver: &Driver,
    found: Found,
    given: Option<Vec<StructField>>,
) -> Result<Frame> {
    frame_in_zone(driver, found, given, driver.zone()).await
}

/// `zone` is that of the times in the names of partition folders.
async fn frame_in_zone(
    driver: &Driver,
    mut found: Found,
    given: Option<Vec<StructField>>,
    zone: String,
) -> Result<Frame> {
    let keeps_strings = !driver.is_on(&settings::INFER_PARTITION_TYPES);
    let mut keys = found.listing.infer_keys(&zone)?;
    for key in &mut keys {
        if keeps_strings {
            key.data_type = SqlType::String;
        }
        if let Some(field) = given.iter().flatten().find(|field| same_name(field, &key.name)) {
            *key = field.clone();
        }
    }
    let is_data = |field: &StructField| !keys.iter().any(|key| same_name(field, &key.name));
    let given = given.map(|fields| fields.into_iter().filter(is_data).collect());
    let (mut fields, splits) = columns_and_splits(driver, &mut found, given).await?;
    if !found.format.abilities().is_positional {
        fields.retain(is_data);
    }
    let origin = Origin::Files(Files { zone, ..files_of(driver, &found, keys.len())? });
    fields.extend(keys);
    fields.iter_mut().for_each(|field| field.nullable = true);
    let columns = fields.clone();
    let size = move || Ok(found.format.size(&found.storage, &found.listing.files, &columns));
    let size = blocking(size).await?;
    Ok(Source { fields, splits, origin, size }.into_frame()?)
}

fn files_of(driver: &Driver, found: &Found, keys: usize) -> Result<Files> {
    let access = environment::access_for(
        &driver.connection,
        &found.storage,
        found.listing.files.iter().map(|file| &file.path),
    )?;
    Ok(Files {
        format: found.format.clone(),
        access,
        keys,
        zone: driver.zone(),
        may_rename: found.may_rename,
    })
}

async fn split(
    driver: &Driver,
    found: &Found,
    uncuttable: BTreeSet<Location>,
) -> Result<Vec<Split>> {
    let largest = settings::LARGEST_SPLIT.bytes(&driver.settings()).map(|bytes| bytes as u64);
    let for_slots = SplitSize::ForSlots(driver.tuning().await?.slots, largest);
    let Found { storage, format, listing, parts, .. } = found.clone();
    let can_cut = move |file: &FileRange| {
        Ok(!uncuttable.contains(&file.path) && format.can_cut(&storage, file)?)
    };
    let size = parts.map_or(for_slots, SplitSize::Parts);
    let ranges = blocking(move || Ok(split_files(&listing.files, size, can_cut)?)).await?;
    Ok(ranges.into_iter().map(Split::Files).collect())
}

/// Has workers look at every range, and gives what each has found.
async fn summarize(driver: &Driver, found: &Found, splits: &[Split]) -> Result<Vec<String>> {
    let source = Source {
        fields: vec![StructField::new("summary", SqlType::String)],
        splits: splits.to_vec(),
        origin: Origin::Summaries(files_of(driver, found, 0)?),
        size: Size::default(),
    };
    let batches = driver.collect(&source.into_frame()?).await?;
    let summaries = batches.iter().flat_map(|rows| rows.column(0).as_string::<i32>());
    Ok(summaries.flatten().map(String::from).collect())
}

/// Lets the format find the columns, with as many passes over the files as it asks for.
async fn columns_and_splits(
    driver: &Driver,
    found: &mut Found,
    given: Option<Vec<StructField>>,
) -> Result<(Vec<StructField>, Vec<Split>)> {
    let mut splits = split(driver, found, BTreeSet::new()).await?;
    let mut table = Inspection {
        storage: found.storage.clone(),
        files: files_to_inspect(driver, found),
        given,
        merges_schemas: found.merges_schemas,
        has_cut_files: splits.iter().any(is_cut),
        summaries: None,
        uncuttable: BTreeSet::new(),
        warnings: Vec::new(),
    };
    loop {
        let uncuttable = table.uncuttable.len();
        let mut format = found.format.clone();
        let infer = move || Ok((format.infer(&mut table)?, format, table));
        let inference;
        (inference, found.format, table) = blocking(infer).await?;
        driver.warn(std::mem::take(&mut table.warnings));
        if table.uncuttable.len() > uncuttable {
            splits = split(driver, found, table.uncuttable.clone()).await?;
            table.has_cut_files = splits.iter().any(is_cut);
        }
        match inference {
            Inference::Columns(fields) => return Ok((fields, splits)),
            Inference::NeedsSummaries => {
                table.summaries = Some(summarize(driver, found, &splits).await?)
            }
        }
    }
}

fn is_cut(split: &Split) -> bool {
    matches!(split, Split::Files(ranges) if ranges.iter().any(FileRange::is_cut))
}
