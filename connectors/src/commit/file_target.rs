//! Replaces a file by a folder, where no one step can.
//!
//! The whole new table first gets a name beside the file that no clean-up touches. Deleting the file
//! is then the moment of the commit: while nothing has the file's name, readers take that folder.

use datafusion::error::Result;

use crate::storage::{Entry, Location, Storage};

fn successor(target: &Location) -> Location {
    // Names may be as long as the file system allows.
    let name = blake3::hash(target.name().as_bytes()).to_hex();
    target.join(&format!("../_replacement-{}", &name[..16]))
}

pub(super) fn replace(storage: &Storage, table: &Location, target: &Location) -> Result<()> {
    storage.rename(table, &successor(target))?;
    let removed = storage.remove_files(std::slice::from_ref(target));
    recover(storage, target)?;
    removed.or_else(|error| if storage.file(target)?.is_none() { Ok(()) } else { Err(error) })
}

/// The table that is about to get the name of a file that has gone.
pub(super) fn pending(storage: &Storage, target: &Location) -> Result<Option<Entry>> {
    if target.has_folders() { storage.entry(&successor(target)) } else { Ok(None) }
}

pub(super) fn recover(storage: &Storage, target: &Location) -> Result<()> {
    let Some(table) = pending(storage, target)? else { return Ok(()) };
    match storage.entry(target)? {
        None => storage.rename(&table.location, target),
        Some(_) => storage.remove(&table.location),
    }
}
