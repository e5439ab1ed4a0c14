//! One write, from its staging folder to its commit.

use std::collections::BTreeSet;
use std::sync::Arc;

use datafusion::common::{exec_datafusion_err, exec_err};
use datafusion::error::{DataFusionError, Result};

use super::journal::{Decision, Intent, Journal, State};
use super::outdated::{self, with_parents};
use super::{Replace, SUCCESS, View, file_target, recovery};
use crate::lease::Lease;
use crate::storage::{Location, Storage};

/// A staged file, as the worker that wrote it reports it.
#[derive(Debug, Clone)]
pub struct Part {
    /// The file's name.
    pub name: String,
    /// The relative path of its partition, which is empty in a table without partitions.
    pub folder: String,
    /// The bytes that the worker wrote.
    pub size: u64,
}

impl Part {
    fn path(&self) -> String {
        format!("{}/{}", self.folder, self.name).trim_start_matches('/').into()
    }
}

/// A file of the catalog that has to change together with the table's files.
pub struct CatalogEntry {
    /// Where it is.
    pub location: Location,
    /// Its new content, which must hold the write's [id](Staging::id).
    pub content: Vec<u8>,
}

/// The staging folder of one write. Dropping it takes back what was not committed, and blocks.
pub struct Staging {
    storage: Arc<Storage>,
    target: Location,
    replace: Replace,
    spelling: Box<dyn Fn(&str) -> String + Send + Sync>,
    /// Where workers write: in the table, or beside one that is to be swapped in.
    files: Journal,
    /// Whether there is nothing left for `drop` to do.
    is_closed: bool,
    lease: Lease,
}

impl Staging {
    /// Whether there is something at `target`, other than what unfinished writes have put there.
    pub fn is_taken(storage: &Storage, target: &Location) -> Result<bool> {
        recovery::recover(storage, target)?;
        let Some(entry) = storage.entry(target)? else { return Ok(false) };
        if entry.size.is_some() || holds_files(storage, target)? {
            return Ok(true);
        }
        let mut view = View::default();
        let entries = view.list(storage, target)?;
        // A task can outlive its job's clean-up, and its one file then brings the folder back.
        let is_leftover =
            !entries.is_empty() && entries.iter().all(|own| Journal::of(own).is_some());
        Ok(!is_leftover && !view.is_uncommitted(target))
    }

    /// Recovers from earlier writes, and makes the folder. With `has_entry`, the commit will get a
    /// [`CatalogEntry`].
    pub fn new(
        storage: Arc<Storage>,
        mut target: Location,
        replace: Replace,
        has_entry: bool,
    ) -> Result<Self> {
        if target.is_local()
            && let Ok(real) = std::fs::canonicalize(target.path())
        {
            // A link's target is replaced, and not the link.
            target = Location::parse(&real.to_string_lossy(), "", None)?;
        }
        let is_whole = replace == Replace::all();
        let is_working_in =
            || std::env::current_dir().is_ok_and(|folder| folder.starts_with(target.path()));
        if is_whole && (target.path() == "/" || (target.is_local() && is_working_in())) {
            return exec_err!(
                "{target} will not be overwritten, since that would delete the working folder or a whole file system"
            );
        }
        recovery::recover(&storage, &target)?;
        if target.has_folders() {
            recovery::sweep_beside(&storage, &target);
        }
        let existing = storage.entry(&target)?;
        let is_file = existing.as_ref().is_some_and(|entry| entry.size.is_some());
        if is_file && !is_whole {
            return exec_err!("{target} is a file, and not a folder that can take more files");
        } else if replace == Replace::Absent
            && existing.is_some()
            && holds_files(&storage, &target)?
        {
            return exec_err!(
                "{target} already exists, and has files that would be lost or mixed in"
            );
        }
        let lease = Lease::new();
        let beside = Journal::new(&target.join(".."), &lease, false);
        let may_swap = target.is_local()
            && !has_entry
            && (is_whole || existing.is_none())
            && !is_mount_point(&target);
        // The folder above may be read-only.
        let is_beside = (is_file && target.has_folders())
            || (may_swap && storage.make_folder(&beside.folder).is_ok());
        let is_first = is_file || existing.is_none();
        let files = if is_beside { beside } else { Journal::new(&target, &lease, is_first) };
        let spelling = Box::new(str::to_owned);
        let staging = Self { storage, target, replace, spelling, files, is_closed: false, lease };
        staging.storage.make_folder(staging.folder())?;
        Ok(staging)
    }

    /// Takes folders whose names give the same text here for one partition.
    pub fn set_spelling(&mut self, spelling: impl Fn(&str) -> String + Send + Sync + 'static) {
        self.spelling = Box::new(spelling);
    }

    /// Where workers write.
    pub fn folder(&self) -> &Location {
        &self.files.folder
    }

    /// What tells this write from all others.
    pub fn id(&self) -> &str {
        &self.lease.id
    }

    /// Makes the reported files part of the table, and gives a warning if some tidying is left. After
    /// an error the table is as it was, unless the message says otherwise.
    pub fn commit(mut self, parts: &[Part], entry: Option<CatalogEntry>) -> Result<Option<String>> {
        if self.files.table() == self.target {
            self.is_closed = true;
            return self.commit_in_place(&self.files, self.folder(), parts, entry, false);
        }
        let new = self.folder().join("new");
        self.storage.make_folder(&new)?;
        self.place(parts, |part| self.folder().join(&part.name), &new)?;
        self.storage.touch(&new.join(SUCCESS))?;
        if !self.swap_in(&new)? {
            let journal = Journal::new(&self.target, &self.lease, false);
            return self.commit_in_place(&journal, &new, parts, entry, true);
        }
        entry.iter().try_for_each(|entry| self.storage.write(&entry.location, &entry.content))?;
        Ok(None)
    }

    /// Gives a whole table the target's name, unless the system cannot or other files have to stay.
    fn swap_in(&self, new: &Location) -> Result<bool> {
        let storage = &self.storage;
        let target = &self.target;
        let Some(old) = storage.entry(target)? else {
            let Err(error) = storage.rename(new, target) else { return Ok(true) };
            return match storage.entry(new).map_err(|_| self.in_doubt(&error))? {
                None => Err(self.in_doubt(&error)),
                // Another write has come first.
                Some(_) if storage.entry(target)?.is_some() => Ok(false),
                Some(_) => Err(error),
            };
        };
        if self.replace != Replace::all() {
            Ok(false)
        } else if target.is_local() && storage.exchange(new, target) {
            Ok(true)
        } else if old.size.is_some() {
            file_target::replace(storage, new, target).map_err(|error| self.in_doubt(&error))?;
            Ok(true)
        } else {
            Ok(false)
        }
    }

    /// Moves files into a table, and checks that they are what the workers wrote.
    fn place(
        &self,
        parts: &[Part],
        source: impl Fn(&Part) -> Location + Sync,
        table: &Location,
    ) -> Result<()> {
        let place = |part: &Part| {
            let file = table.join(&part.path());
            self.storage.publish(&source(part), &file, part.size)?;
            match self.storage.file(&file)?.and_then(|found| found.size) {
                Some(size) if size == part.size => Ok(()),
                found => exec_err!(
                    "a worker wrote {} bytes to {}, but {} have arrived",
                    part.size,
                    part.name,
                    found.unwrap_or(0)
                ),
            }
        };
        table.in_parallel(parts, place).map(drop)
    }

    /// The files are in `source`: in their partitions' folders if it `is_table`, or else side by side.
    fn commit_in_place(
        &self,
        journal: &Journal,
        source: &Location,
        parts: &[Part],
        entry: Option<CatalogEntry>,
        is_table: bool,
    ) -> Result<Option<String>> {
        let storage = &self.storage;
        let source =
            |part: &Part| source.join(&if is_table { part.path() } else { part.name.clone() });
        let decision = match self.begin_and_decide(journal, source, parts, entry) {
            Ok(decision) => decision,
            // The request that decides may have had its effect all the same.
            Err(error) => match journal.state(storage).map_err(|_| self.in_doubt(&error))? {
                State::Decided(decision) => decision,
                State::Begun(intent) => {
                    recovery::undo(storage, journal, &intent).ok();
                    return Err(error);
                }
                State::Idle => {
                    recovery::discard(storage, journal).ok();
                    return Err(error);
                }
            },
        };
        let untidy = |error: &DataFusionError| {
            format!(
                "the write to {} is committed, and the next one there will finish tidying up: {}",
                self.target,
                crate::errors::message(error)
            )
        };
        match recovery::remove_old(storage, journal, &decision) {
            Err(error) if !decision.old_files.is_empty() => {
                exec_err!("{}; until then, other programs also see old files", untidy(&error))
            }
            outcome => {
                let outcome = outcome.and_then(|()| recovery::conclude(storage, journal));
                Ok(outcome.err().as_ref().map(untidy))
            }
        }
    }

    fn begin_and_decide(
        &self,
        journal: &Journal,
        source: impl Fn(&Part) -> Location + Sync,
        parts: &[Part],
        entry: Option<CatalogEntry>,
    ) -> Result<Decision> {
        let storage = &self.storage;
        let target = &self.target;
        if self.replace == Replace::Absent && holds_files(storage, target)? {
            return exec_err!(
                "path {target} already exists: something else has written it meanwhile"
            );
        }
        let marker = target.join(SUCCESS);
        let intent = Intent {
            new_files: parts.iter().map(Part::path).collect(),
            new_folders: self.missing_folders(parts)?,
            had_marker: storage.file(&marker)?.is_some(),
        };
        journal.begin(storage, &intent)?;
        if intent.had_marker {
            storage.remove_files(&[marker])?;
        }
        self.place(parts, source, target)?;
        let replaced = self.replace.folders(parts);
        let mut decision = outdated::find(storage, target, &replaced, parts, &self.spelling)?;
        // They were hidden from that search, unless something has taken the journal away.
        let own: BTreeSet<_> = intent.new_files.iter().collect();
        if decision.old_files.iter().any(|file| own.contains(&file.path)) {
            return exec_err!("{} was deleted during the commit", journal.folder);
        }
        decision.catalog_entry = entry.as_ref().map(|entry| entry.location.clone());
        journal.decide(storage, &decision)?;
        entry.iter().try_for_each(|entry| storage.write(&entry.location, &entry.content))?;
        Ok(decision)
    }

    fn missing_folders(&self, parts: &[Part]) -> Result<Vec<String>> {
        if !self.target.has_folders() {
            return Ok(Vec::new());
        }
        let folders: BTreeSet<_> =
            parts.iter().flat_map(|part| with_parents(&part.folder)).collect();
        let missing = self.target.in_parallel(&Vec::from_iter(folders), |folder| {
            Ok(self
                .storage
                .entry(&self.target.join(folder))?
                .is_none()
                .then(|| (*folder).to_owned()))
        })?;
        Ok(missing.into_iter().flatten().collect())
    }

    fn in_doubt(&self, cause: &DataFusionError) -> DataFusionError {
        exec_datafusion_err!(
            "{}; it is not known whether the write is committed, and {} reads as wholly old or wholly new",
            crate::errors::message(cause),
            self.target
        )
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        if !self.is_closed {
            recovery::discard(&self.storage, &self.files).ok();
        }
    }
}

/// Whether a reader would find a file, hidden or not, other than the marker of an empty table.
fn holds_files(storage: &Storage, target: &Location) -> Result<bool> {
    let mut view = View::default();
    let mut pending = vec![target.clone()];
    while let Some(folder) = pending.pop() {
        for entry in view.list(storage, &folder)? {
            if entry.size.is_some() && entry.location.name() != SUCCESS {
                return Ok(true);
            } else if entry.size.is_none() && Journal::of(&entry).is_none() {
                pending.push(entry.location);
            }
        }
    }
    Ok(storage.file(target)?.is_some())
}

fn is_mount_point(folder: &Location) -> bool {
    use std::os::unix::fs::MetadataExt;
    let device = |at: &Location| std::fs::metadata(at.path()).ok().map(|found| found.dev());
    device(folder).is_some_and(|own| Some(own) != device(&folder.join("..")))
}
