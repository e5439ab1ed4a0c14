//! Finds the files that paths and globs lead to, without those that are hidden or not committed.

use datafusion::common::{plan_datafusion_err, plan_err};
use datafusion::error::Result;
use glob::Pattern;

use crate::commit::View;
use crate::storage::{Entry, Location, Storage};

const DEEPEST_FOLDER: usize = 40;
/// How often files are listed, if each time a commit moves on meanwhile.
const MOST_LISTINGS: usize = 10;

/// A file or folder that a path names.
pub(super) struct Root {
    /// The folder, or the one that the file is in.
    pub home: Location,
    pub files: Vec<Entry>,
}

/// The roots of each path. One that does not exist has none.
pub(super) fn find(storage: &Storage, paths: &[Location]) -> Result<Vec<Vec<Root>>> {
    for _ in 0..MOST_LISTINGS {
        let mut walker = Walker { storage, view: View::default() };
        let found = paths.iter().map(|path| walker.roots(path)).collect();
        if walker.view.is_current(storage)? {
            return found;
        }
    }
    plan_err!("{} keeps changing while it is listed; try again", paths[0])
}

struct Walker<'a> {
    storage: &'a Storage,
    view: View,
}

impl Walker<'_> {
    fn roots(&mut self, path: &Location) -> Result<Vec<Root>> {
        let entries = match self.view.entry(self.storage, path)? {
            Some(entry) => vec![entry],
            None => self.expand(path)?,
        };
        let mut roots = Vec::new();
        for entry in entries {
            roots.extend(self.root(entry)?);
        }
        // In S3 a folder can replace an object of its name, which is listed before the folder says so.
        roots.iter_mut().for_each(|root| root.files.retain(|file| !self.view.hides(file)));
        Ok(roots)
    }

    fn root(&mut self, entry: Entry) -> Result<Option<Root>> {
        if entry.size.is_some() {
            return Ok(Some(Root { home: entry.location.join(".."), files: vec![entry] }));
        }
        let mut files = Vec::new();
        self.walk(&entry.location, &mut files, 0)?;
        if files.is_empty() && self.view.is_uncommitted(&entry.location) {
            return self
                .storage
                .file(&entry.location)?
                .map_or(Ok(None), |object| self.root(object));
        }
        Ok(Some(Root { home: entry.location, files }))
    }

    /// Adds every visible file below a folder.
    fn walk(&mut self, folder: &Location, files: &mut Vec<Entry>, depth: usize) -> Result<()> {
        if depth > DEEPEST_FOLDER {
            return plan_err!("{folder} is over {DEEPEST_FOLDER} folders deep");
        }
        for entry in self.view.list(self.storage, folder)?.into_iter().filter(is_visible) {
            match entry.size {
                Some(_) => files.push(entry),
                None => self.walk(&entry.location, files, depth + 1)?,
            }
        }
        Ok(())
    }

    fn expand(&mut self, glob: &Location) -> Result<Vec<Entry>> {
        let top = glob.join(&"../".repeat(glob.path().len()));
        let mut all = Vec::new();
        for path in alternatives(glob.path()) {
            all.extend(self.matches(&top.join(&path))?);
        }
        all.sort_by(|a, b| a.location.cmp(&b.location));
        all.dedup();
        Ok(all)
    }

    fn matches(&mut self, glob: &Location) -> Result<Vec<Entry>> {
        if !glob.path().contains(['*', '?', '[']) {
            return Ok(self.view.entry(self.storage, glob)?.into_iter().collect());
        }
        let name = pattern(glob.name())?;
        let is_wanted = |entry: &Entry| {
            name.matches(entry.location.name())
                && (is_visible(entry) || entry.location.name() == glob.name())
        };
        let mut found = Vec::new();
        for folder in self.matches(&glob.join(".."))?.iter().filter(|entry| entry.size.is_none()) {
            found.extend(
                self.view.list(self.storage, &folder.location)?.into_iter().filter(is_wanted),
            );
        }
        Ok(found)
    }
}

/// Whether a file or folder may hold rows, to go by its name.
pub fn is_visible(entry: &Entry) -> bool {
    let name = entry.location.name();
    let is_partition = entry.size.is_none() && name.contains('=');
    // Hadoop's copy that is under way, and EMR's marker of a folder.
    let is_auxiliary = name.ends_with("._COPYING_") || name.ends_with("_$folder$");
    !(name.starts_with('.') || is_auxiliary || (name.starts_with('_') && !is_partition))
}

pub(super) fn pattern(text: &str) -> Result<Pattern> {
    // Hadoop negates a class with either sign.
    Pattern::new(&text.replace("[^", "[!"))
        .map_err(|error| plan_datafusion_err!("'{text}' is not a valid glob: {}", error.msg))
}

/// Each choice of `{a,b}` spelled out.
pub(super) fn alternatives(glob: &str) -> Vec<String> {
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
