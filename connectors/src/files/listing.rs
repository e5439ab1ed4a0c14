//! Makes a table of the files that are found: which of them count, and their `key=value` folders.

use std::collections::HashSet;

use datafusion::common::plan_err;
use datafusion::error::Result;
use embr_sql::StructField;
use glob::Pattern;
use percent_encoding::percent_decode_str;

use super::walk::{Root, alternatives, find, pattern};
use super::{FileRange, NULL_PARTITION, Period, Skips};
use crate::Options;
use crate::rows::columns::Values;
use crate::rows::kinds::Kind;
use crate::storage::{Entry, Location, Storage};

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
    /// The files that are below the table's folder, and yet no part of it.
    pub strays: Vec<Location>,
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

    /// Lists `paths`, each a file, a folder or a glob, as one table.
    pub fn list(&self, storage: &Storage, paths: &[Location]) -> Result<Listing> {
        let mut listing = Listing::default();
        for (path, roots) in paths.iter().zip(find(storage, paths)?) {
            if roots.is_empty() {
                return plan_err!("path does not exist: {path}");
            }
            roots.into_iter().try_for_each(|root| self.add(root, &mut listing))?;
        }
        // Another of the paths may have named them.
        let listed: HashSet<_> = listing.files.iter().map(|file| file.path.clone()).collect();
        listing.strays.retain(|stray| !listed.contains(stray));
        Ok(listing)
    }

    /// Lists each of `paths` as a table of its own, if it exists.
    pub fn list_each(&self, storage: &Storage, paths: &[Location]) -> Result<Vec<Option<Listing>>> {
        let list = |roots: Vec<Root>| {
            let exists = !roots.is_empty();
            let mut listing = Listing::default();
            roots.into_iter().try_for_each(|root| self.add(root, &mut listing))?;
            Ok(exists.then_some(listing))
        };
        find(storage, paths)?.into_iter().map(list).collect()
    }

    /// Adds the files of one root. Spark passes over some: beside `key=value` folders the root's own
    /// files, and otherwise those in its folders.
    fn add(&self, Root { home, files }: Root, listing: &mut Listing) -> Result<()> {
        let places = files.iter().map(|file| self.place(&file.location, &home));
        let places = places.collect::<Result<Vec<_>>>()?;
        let first_partition = places.iter().find(|place| !place.keys.is_empty());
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
                listing.strays.push(location);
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
        Ok(())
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

impl Listing {
    /// What the user should hear about the strays.
    pub fn warning(&self) -> Option<String> {
        self.strays.first().map(|first| {
            format!(
                "{} file(s) outside the table's folders were passed over, such as {first}; to read \
                 all, set the option recursiveFileLookup",
                self.strays.len()
            )
        })
    }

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
