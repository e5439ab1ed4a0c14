//! Finds what a write replaces.

use std::collections::HashSet;

use datafusion::error::Result;

use super::journal::{Decision, Journal, OldFile};
use super::{Part, SUCCESS, View};
use crate::storage::{Location, Storage};

/// What new files take the place of.
#[derive(Debug, Clone, PartialEq)]
pub enum Replace {
    /// Nothing, and there must be no table by then either.
    Absent,
    /// Nothing.
    Nothing,
    /// All that is in these relative folders. An empty path is the whole table.
    Folders(Vec<String>),
    /// The partitions that get new files.
    Touched,
}

impl Replace {
    /// The whole table.
    pub fn all() -> Self {
        Self::Folders(vec![String::new()])
    }

    pub(super) fn folders<'a>(&'a self, parts: &'a [Part]) -> Vec<&'a str> {
        match self {
            Self::Absent | Self::Nothing => Vec::new(),
            Self::Folders(folders) => folders.iter().map(String::as_str).collect(),
            Self::Touched => parts.iter().map(|part| part.folder.as_str()).collect(),
        }
    }
}

/// Gives one name to all spellings of a partition's folder, such as `month=01` and `month=1`.
pub(super) type Spelling<'a> = &'a (dyn Fn(&str) -> String + Send + Sync);

/// A relative folder and each above it, short of the table itself.
pub(super) fn with_parents(folder: &str) -> impl Iterator<Item = &str> {
    let parents = folder.match_indices('/').map(|(end, _)| &folder[..end]);
    parents.chain([folder]).filter(|path| !path.is_empty())
}

fn is_link(at: &Location) -> bool {
    at.is_local() && std::path::Path::new(at.path()).is_symlink()
}

/// The files and folders in `folders` of a table. The files of commits that have only begun, the
/// caller's own among them, are none of those.
pub(super) fn find(
    storage: &Storage,
    table: &Location,
    folders: &[&str],
    parts: &[Part],
    spelling: Spelling<'_>,
) -> Result<Decision> {
    let respelt = |path: &str| path.split('/').map(spelling).collect::<Vec<_>>().join("/");
    let replaced: HashSet<_> = folders.iter().map(|folder| respelt(folder)).collect();
    let on_the_way: HashSet<_> = replaced.iter().flat_map(|folder| with_parents(folder)).collect();
    let filled: HashSet<_> = parts.iter().flat_map(|part| with_parents(&part.folder)).collect();
    let is_whole = folders.contains(&"");
    let mut found = Decision::default();
    if is_whole && !table.has_folders() {
        found.old_files.extend(storage.file(table)?.map(|object| OldFile::new("", &object)));
    }
    let mut view = View::default();
    let mut pending = Vec::from_iter((!folders.is_empty()).then(|| (table.clone(), is_whole)));
    while let Some((folder, is_replaced)) = pending.pop() {
        for entry in view.list(storage, &folder)? {
            let path = entry.location.below(table).unwrap_or_default();
            if path == SUCCESS || Journal::of(&entry).is_some() {
                continue;
            }
            let is_folder = entry.size.is_none();
            let name = if is_folder && !is_replaced { respelt(path) } else { String::new() };
            let is_replaced = is_replaced || (is_folder && replaced.contains(&name));
            let is_old = is_replaced && !filled.contains(path);
            // What a link leads to is not the table's to delete, unless new files go there.
            if is_old && (!is_folder || is_link(&entry.location)) {
                found.old_files.push(OldFile::new(path, &entry));
            } else if is_folder && (is_replaced || on_the_way.contains(name.as_str())) {
                found.old_folders.extend(is_old.then(|| path.to_owned()));
                pending.push((entry.location, is_replaced));
            }
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_comes_after_its_parents() {
        assert_eq!(with_parents("a=1/b=2").collect::<Vec<_>>(), ["a=1", "a=1/b=2"]);
        assert_eq!(with_parents("").count(), 0);
    }
}
