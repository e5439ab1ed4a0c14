//! Finds the files of a table: globs, hidden files and `key=value` folders.

use datafusion::common::{plan_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::StructField;
use glob::Pattern;
use percent_encoding::percent_decode_str;

use super::FileRange;
use super::columns::Values;
use super::kinds::Kind;
use crate::Options;
use crate::storage::{Entry, Location, Storage};

/// What a partition folder is called when its value is null.
pub const NULL_PARTITION: &str = "__HIVE_DEFAULT_PARTITION__";
const DEEPEST_FOLDER: usize = 40;

/// Which files count.
#[derive(Default)]
pub struct Lookup {
    is_recursive: bool,
    filter: Option<Pattern>,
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
    /// Takes the options that choose files.
    pub fn parse(options: &mut Options) -> Result<Self> {
        options.only("ignoreCorruptFiles", &["false"])?;
        options.only("ignoreMissingFiles", &["false"])?;
        let filter = options.text("pathGlobFilter").as_deref().map(pattern).transpose()?;
        Ok(Self {
            is_recursive: options.flag("recursiveFileLookup")?.unwrap_or(false),
            filter,
            base: None,
        })
    }

    /// Lists `paths`, each a file, a folder or a glob.
    pub fn list(&self, storage: &Storage, paths: &[Location]) -> Result<Listing> {
        let mut listing = Listing::default();
        for path in paths {
            let roots = match storage.entry(path)? {
                Some(entry) => vec![entry],
                None => expand(storage, path)?,
            };
            if roots.is_empty() {
                return plan_err!("path does not exist: {path}");
            }
            for root in roots {
                let top = if root.size.is_some() {
                    root.location.join("..")
                } else {
                    root.location.clone()
                };
                self.add(storage, root, self.base.as_ref().unwrap_or(&top), &mut listing, 0)?;
            }
        }
        Ok(listing)
    }

    fn add(
        &self,
        storage: &Storage,
        entry: Entry,
        top: &Location,
        listing: &mut Listing,
        depth: usize,
    ) -> Result<()> {
        let Entry { location, size } = entry;
        let Some(file_size) = size else {
            if depth > DEEPEST_FOLDER
                || (depth > 0 && !self.is_recursive && !location.name().contains('='))
            {
                return plan_err!(
                    "{location} is a folder that is not named key=value; to read the files below it, \
                     set the option recursiveFileLookup or use a glob"
                );
            }
            let mut entries = storage.list(&location)?.into_iter().filter(is_visible);
            return entries.try_for_each(|entry| self.add(storage, entry, top, listing, depth + 1));
        };
        if self.filter.as_ref().is_some_and(|filter| !filter.matches(location.name())) {
            return Ok(());
        }
        let folder = location.join("..");
        let Some(folders) = folder.below(top) else {
            return plan_err!("{location} is not below {top}");
        };
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let pairs = folders
            .split('/')
            .filter_map(|name| name.split_once('='))
            .filter(|_| !self.is_recursive);
        let (keys, partition): (Vec<_>, _) = pairs
            .map(|(key, value)| (decode(key), (value != NULL_PARTITION).then(|| decode(value))))
            .unzip();
        if let Some(other) = listing.files.first().filter(|_| keys != listing.keys) {
            return plan_err!(
                "{location} and {} are not partitioned by the same columns",
                other.path
            );
        }
        listing.keys = keys;
        listing.files.push(FileRange { path: location, start: 0, end: None, file_size, partition });
        Ok(())
    }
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
    Pattern::new(text)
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
