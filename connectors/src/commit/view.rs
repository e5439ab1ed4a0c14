//! Storage as a reader has to see it: without the files that unfinished commits hide.

use std::collections::{BTreeMap, HashMap, HashSet};

use datafusion::error::Result;

use super::file_target;
use super::journal::{Journal, OldFile, State};
use crate::storage::{Entry, Location, Storage};

/// What one listing has learnt about the commits that it has come across.
#[derive(Default)]
pub struct View {
    journals: BTreeMap<Journal, State>,
    /// The folders whose journals are known.
    searched: HashSet<Location>,
    uncommitted: HashSet<Location>,
    replaced: HashMap<Location, OldFile>,
}

/// A folder, and those above it of which it may be a partition.
pub(super) fn tables_around(folder: &Location) -> impl Iterator<Item = Location> {
    let above = |folder: &Location| folder.name().contains('=').then(|| folder.join(".."));
    std::iter::successors(Some(folder.clone()), above)
}

impl View {
    /// What is at a location, if anything is.
    pub fn entry(&self, storage: &Storage, at: &Location) -> Result<Option<Entry>> {
        match storage.entry(at)? {
            None => file_target::pending(storage, at),
            found => Ok(found),
        }
    }

    /// What a folder holds, sorted by name.
    pub fn list(&mut self, storage: &Storage, folder: &Location) -> Result<Vec<Entry>> {
        for table in tables_around(folder).skip(1) {
            if self.searched.insert(table.clone()) {
                self.learn(storage, Journal::all_in(storage, &table)?)?;
            }
        }
        let mut entries = storage.list(folder)?;
        self.searched.insert(folder.clone());
        self.learn(storage, entries.iter().filter_map(Journal::of).collect())?;
        entries.retain(|entry| !self.hides(entry));
        Ok(entries)
    }

    fn learn(&mut self, storage: &Storage, journals: Vec<Journal>) -> Result<()> {
        for journal in journals {
            if self.journals.contains_key(&journal) {
                continue;
            }
            let table = journal.table();
            let state = journal.state(storage)?;
            match &state {
                State::Idle => {}
                State::Begun(intent) => {
                    self.uncommitted.extend(intent.new_files.iter().map(|path| table.join(path)))
                }
                State::Decided(decision) => {
                    let files = decision.old_files.iter();
                    self.replaced.extend(files.map(|file| (table.join(&file.path), file.clone())))
                }
            }
            self.journals.insert(journal, state);
        }
        Ok(())
    }

    /// Whether a commit has not added this yet, or has taken it away.
    pub fn hides(&self, entry: &Entry) -> bool {
        self.uncommitted.contains(&entry.location)
            || self.replaced.get(&entry.location).is_some_and(|file| file.is(entry))
    }

    /// Whether a folder that has been listed, and has shown no files, is there only for a write that
    /// is not committed.
    pub fn is_uncommitted(&self, folder: &Location) -> bool {
        self.journals.iter().any(|(journal, state)| {
            journal.is_first() && journal.table() == *folder && !matches!(state, State::Decided(_))
        })
    }

    /// Whether no commit has moved on since it was seen, which could have torn the listing.
    pub fn is_current(&self, storage: &Storage) -> Result<bool> {
        for (journal, state) in &self.journals {
            if journal.state(storage)? != *state {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
