//! Takes a commit to its end: forward if it was decided, and otherwise back. Every step may be
//! repeated, so a recovery that is cut short is taken up by the next.

use std::collections::BTreeMap;

use datafusion::error::Result;

use super::journal::{Decision, Intent, Journal, State};
use super::{SUCCESS, file_target};
use crate::storage::{Location, Storage};

/// Ends the commits that have stopped in a table, and deletes what dead writes have left there.
pub fn recover(storage: &Storage, table: &Location) -> Result<()> {
    for folder in super::view::tables_around(table) {
        for journal in Journal::all_in(storage, &folder)? {
            // Asked first, since a writer that is running could still decide.
            let is_abandoned = journal.is_abandoned();
            match journal.state(storage)? {
                State::Decided(decision) => resume(storage, &journal, decision)?,
                // What is left does no harm, and may be another user's.
                State::Begun(intent) if is_abandoned => drop(undo(storage, &journal, &intent)),
                State::Idle if is_abandoned => drop(discard(storage, &journal)),
                State::Begun(_) | State::Idle => {}
            }
        }
    }
    file_target::recover(storage, table)
}

/// Deletes the staging folders that dead writes have left beside a table. The folder above may be
/// anyone's, so no journal in it is obeyed.
pub(super) fn sweep_beside(storage: &Storage, table: &Location) {
    for journal in Journal::all_in(storage, &table.join("..")).unwrap_or_default() {
        if journal.is_abandoned() && matches!(journal.state(storage), Ok(State::Idle)) {
            discard(storage, &journal).ok();
        }
    }
}

/// Finishes a commit that was decided some time ago.
fn resume(storage: &Storage, journal: &Journal, mut decision: Decision) -> Result<()> {
    let table = journal.table();
    let unchanged = table.in_parallel(&decision.old_files, |file| {
        let location = table.join(&file.path);
        let found =
            if table.has_folders() { storage.entry(&location) } else { storage.file(&location) };
        Ok(found?.is_some_and(|entry| file.is(&entry)).then(|| file.clone()))
    })?;
    decision.old_files = unchanged.into_iter().flatten().collect();
    remove_old(storage, journal, &decision)?;
    conclude(storage, journal)
}

pub(super) fn remove_old(storage: &Storage, journal: &Journal, decision: &Decision) -> Result<()> {
    if decision.catalog_entry.is_some() {
        // Once old files are gone, no later change to the catalog may call the decision into doubt.
        journal.decide(storage, &Decision { catalog_entry: None, ..decision.clone() })?;
    }
    let table = journal.table();
    let files: Vec<_> = decision.old_files.iter().map(|file| table.join(&file.path)).collect();
    storage.remove_files(&files)?;
    remove_empty(storage, &table, &decision.old_folders)
}

pub(super) fn conclude(storage: &Storage, journal: &Journal) -> Result<()> {
    storage.touch(&journal.table().join(SUCCESS))?;
    journal.close(storage)
}

pub(super) fn undo(storage: &Storage, journal: &Journal, intent: &Intent) -> Result<()> {
    let table = journal.table();
    let placed: Vec<_> = intent.new_files.iter().map(|path| table.join(path)).collect();
    let staged: Vec<_> = placed.iter().map(|file| journal.folder.join(file.name())).collect();
    // Without its source, a move that is still on its way to the server has no effect.
    storage.remove_files(&staged)?;
    storage.remove_files(&placed)?;
    remove_empty(storage, &table, &intent.new_folders)?;
    if intent.had_marker {
        storage.touch(&table.join(SUCCESS))?;
    }
    discard(storage, journal)
}

/// Deletes a staging folder that hides nothing, and the table's folder if it was made for it.
pub(super) fn discard(storage: &Storage, journal: &Journal) -> Result<()> {
    journal.close(storage)?;
    if journal.is_first() {
        storage.remove_empty_folder(&journal.table())?;
    }
    Ok(())
}

/// The deepest go first, which may empty those above them.
fn remove_empty(storage: &Storage, table: &Location, folders: &[String]) -> Result<()> {
    let mut by_depth: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for path in folders {
        by_depth.entry(path.matches('/').count()).or_default().push(table.join(path));
    }
    for level in by_depth.values().rev() {
        table.in_parallel(level, |folder| storage.remove_empty_folder(folder))?;
    }
    Ok(())
}
