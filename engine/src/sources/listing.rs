//! Finds the files of a table: globs, hidden files and `key=value` folders.

use std::collections::HashSet;

use datafusion::common::{plan_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::StructField;
use glob::Pattern;
use percent_encoding::percent_decode_str;

use super::columns::Values;
use super::kinds::Kind;
use super::{FileRange, Period, Skips};
use crate::Options;
use crate::storage::{Entry, Location, Storage};

/// What a partition folder is called when its value is null.
pub const NULL_PARTITION: &str = "__HIVE_DEFAULT_PARTITION__";
const DEEPEST_FOLDER: usize = 40;

/// Which files count.
#[derive(Default)]
pub struct Lookup {
    is_recursive: bool,
    /// A file's name must match one of these.
    filter: Option<Vec<Pattern>>,
    skips: Skips,
    /// When the files must have been changed.
    pub period: Period,
    /// The folder above the partition folders, when a path names one of those.
    pub base: Option<Location>,
}

/// The files of a table, each whole, and the names of its partition columns.
#[derive(Default)]
pub struct Listing {
    /// The files, in order.
    pub files: Vec<FileRange>,
    /// The names of the values in [`FileRange::partition`].
    pub keys: Vec<String>,
}

impl Lookup {
    /// Takes the options that choose files. Those of the [`Period`] must have been taken.
    pub fn parse(options: &mut Options) -> Result<Self> {
        options.only("modifiedAfter", &[])?;
        options.only("modifiedBefore", &[])?;
        let patterns = |glob: String| {
            alternatives(&glob).iter().map(|text| pattern(text)).collect::<Result<Vec<_>>>()
        };
        Ok(Self {
            is_recursive: options.flag("recursiveFileLookup")?.unwrap_or(false),
            filter: options.text("pathGlobFilter").map(patterns).transpose()?,
            skips: Skips::parse(options)?,
            ..Self::default()
        })
    }

    /// Lists `paths`, each a file, a folder or a glob.
    pub fn list(&self, storage: &Storage, paths: &[Location]) -> Result<Listing> {
        self.list_with_warning(storage, paths).map(|(listing, _)| listing)
    }

    /// [`Self::list`], and a warning if files below the paths are no part of the table.
    pub fn list_with_warning(
        &self,
        storage: &Storage,
        paths: &[Location],
    ) -> Result<(Listing, Option<String>)> {
        let mut listing = Listing::default();
        let mut strays = Vec::new();
        for path in paths {
            let roots = match storage.entry(path)? {
                Some(entry) => vec![entry],
                None => expand(storage, path)?,
            };
            if roots.is_empty() {
                return plan_err!("path does not exist: {path}");
            }
            for root in roots {
                strays.extend(self.add(storage, root, &mut listing)?);
            }
        }
        // Another of the paths may have named them.
        let listed: HashSet<_> = listing.files.iter().map(|file| file.path.url()).collect();
        strays.retain(|stray| !listed.contains(&stray.url()));
        let warning = strays.first().map(|first| {
            format!(
                "{} file(s) outside the table's folders were passed over, such as {first}; to read \
                 all, set the option recursiveFileLookup",
                strays.len()
            )
        });
        Ok((listing, warning))
    }

    /// Adds the files of one root, and gives those that Spark would pass over: beside `key=value`
    /// folders the root's own files, and otherwise those in its folders.
    fn add(&self, storage: &Storage, root: Entry, listing: &mut Listing) -> Result<Vec<Location>> {
        let is_folder = root.size.is_none();
        let home = if is_folder { root.location.clone() } else { root.location.join("..") };
        let mut files = Vec::new();
        walk(storage, root, &mut files, 0)?;
        let places = files.iter().map(|file| self.place(&file.location, &home));
        let places = places.collect::<Result<Vec<_>>>()?;
        let first_partition = places.iter().find(|place| !place.keys.is_empty());
        let mut strays = Vec::new();
        for (file, place) in files.into_iter().zip(&places) {
            let Entry { location, size, modified } = file;
            let fits = |pattern: &Pattern| pattern.matches(location.name());
            let is_chosen = self.period.contains(modified)
                && self.filter.as_ref().is_none_or(|patterns| patterns.iter().any(fits));
            if !is_chosen {
                continue;
            }
            let is_stray = match first_partition {
                Some(_) => place.keys.is_empty() && !place.is_nested,
                None => place.is_nested && !self.is_recursive,
            };
            if is_stray {
                strays.push(location);
                continue;
            }
            if first_partition.is_some_and(|first| first.table != place.table) {
                return plan_err!(
                    "{home} holds more than one table, as {location} shows; read each on its own"
                );
            }
            if let Some(other) = listing.files.first().filter(|_| place.keys != listing.keys) {
                return plan_err!(
                    "{location} and {} are not partitioned by the same columns",
                    other.path
                );
            }
            listing.keys.clone_from(&place.keys);
            listing.files.push(FileRange {
                path: location,
                start: 0,
                end: None,
                file_size: size.unwrap_or_default(),
                partition: place.values.clone(),
                skips: self.skips,
            });
        }
        Ok(strays)
    }

    fn place(&self, file: &Location, home: &Location) -> Result<Place> {
        let top = self.base.as_ref().unwrap_or(home);
        let folder = file.join("..");
        let Some(folders) = folder.below(top) else {
            return plan_err!("{file} is not below {top}");
        };
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let mut place = Place { is_nested: folder != *home, ..Place::default() };
        for name in folders.split('/').filter(|_| !self.is_recursive) {
            match name.split_once('=') {
                Some((key, value)) => {
                    place.keys.push(decode(key));
                    place.values.push((value != NULL_PARTITION).then(|| decode(value)));
                }
                None if place.keys.is_empty() => place.table.push(name.into()),
                None => {}
            }
        }
        Ok(place)
    }
}

/// What the folders above a file say about it.
#[derive(Default)]
struct Place {
    /// Whether it is in a folder below the one that was named.
    is_nested: bool,
    /// The folders above the first that is named `key=value`.
    table: Vec<String>,
    keys: Vec<String>,
    values: Vec<Option<String>>,
}

/// Adds every visible file at or below `entry`.
fn walk(storage: &Storage, entry: Entry, files: &mut Vec<Entry>, depth: usize) -> Result<()> {
    if entry.size.is_some() {
        files.push(entry);
        return Ok(());
    }
    if depth > DEEPEST_FOLDER {
        return plan_err!("{} is over {DEEPEST_FOLDER} folders deep", entry.location);
    }
    let mut entries = storage.list(&entry.location)?.into_iter().filter(is_visible);
    entries.try_for_each(|entry| walk(storage, entry, files, depth + 1))
}

impl Listing {
    /// The partition columns, with the types that their values show.
    pub fn infer_keys(&self, zone: &str) -> Result<Vec<StructField>> {
        let values = Values::plain(zone)?;
        let field = |(index, key): (usize, &String)| {
            let texts = self.files.iter().filter_map(|file| file.partition[index].as_deref());
            let kind = texts.map(|text| Kind::of(text, &values)).fold(Kind::Nothing, Kind::merge);
            StructField::new(key, if kind == Kind::Boolean { Kind::String } else { kind }.to_type())
        };
        Ok(self.keys.iter().enumerate().map(field).collect())
    }
}

fn is_visible(entry: &Entry) -> bool {
    let name = entry.location.name();
    let is_partition = entry.size.is_none() && name.contains('=');
    !(name.starts_with('.')
        || name.ends_with("._COPYING_")
        || (name.starts_with('_') && !is_partition))
}

fn pattern(text: &str) -> Result<Pattern> {
    // Hadoop negates a class with either sign.
    Pattern::new(&text.replace("[^", "[!"))
        .map_err(|error| plan_datafusion_err!("'{text}' is not a valid glob: {}", error.msg))
}

/// Each choice of `{a,b}` spelled out.
fn alternatives(glob: &str) -> Vec<String> {
    let braces =
        glob.split_once('}').and_then(|(start, after)| Some((start.rsplit_once('{')?, after)));
    match braces {
        Some(((before, choices), after)) => choices
            .split(',')
            .flat_map(|choice| alternatives(&format!("{before}{choice}{after}")))
            .collect(),
        None => vec![glob.into()],
    }
}

fn expand(storage: &Storage, glob: &Location) -> Result<Vec<Entry>> {
    let mut all = Vec::new();
    for glob in alternatives(glob.path())
        .iter()
        .map(|path| glob.join(&"../".repeat(glob.path().len())).join(path))
    {
        all.extend(matches(storage, &glob)?);
    }
    all.sort_by(|a, b| a.location.cmp(&b.location));
    all.dedup();
    Ok(all)
}

fn matches(storage: &Storage, glob: &Location) -> Result<Vec<Entry>> {
    if !glob.path().contains(['*', '?', '[']) {
        return Ok(storage.entry(glob)?.into_iter().collect());
    }
    let (name, mut found) = (pattern(glob.name())?, Vec::new());
    let is_wanted = |entry: &Entry| {
        name.matches(entry.location.name())
            && (is_visible(entry) || entry.location.name() == glob.name())
    };
    for folder in matches(storage, &glob.join(".."))?.iter().filter(|entry| entry.size.is_none()) {
        found.extend(storage.list(&folder.location)?.into_iter().filter(is_wanted));
    }
    Ok(found)
}
