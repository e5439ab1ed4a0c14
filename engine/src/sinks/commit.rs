//! Makes the files of a finished job visible.
//!
//! Every attempt of a task writes files of its own into a hidden staging folder. Only those that
//! the successful job reports are moved, so a failed or repeated task leaves nothing in the table.

use std::collections::BTreeSet;
use std::sync::Arc;

use datafusion::common::exec_err;
use datafusion::error::Result;

use crate::storage::{Location, Storage};

const SUCCESS: &str = "_SUCCESS";
const STAGING: &str = "_temporary-";

/// A staged file, and the partition folder that it goes into.
pub struct Part {
    /// The file's name.
    pub name: String,
    /// A relative path, which is empty in a table without partitions.
    pub folder: String,
}

/// What new files take the place of.
#[derive(Debug, Clone, PartialEq)]
pub enum Replace {
    /// Nothing, and there must be no table by then either.
    Absent,
    /// Nothing.
    Nothing,
    /// All that is in this relative folder. An empty path is the whole table.
    Folder(String),
    /// The partitions that get new files.
    Touched,
}

/// The staging folder of one write. Dropping it deletes what is left there, and blocks.
pub struct Staging {
    storage: Arc<Storage>,
    target: Location,
    /// Where workers write.
    pub folder: Location,
    replace: Replace,
    /// Whether the new table is put together beside the old one, and then takes its place.
    is_swapped: bool,
}

impl Staging {
    /// Whether there is something at `target`, other than what failed writes have left. A task can
    /// outlive its job's clean-up, and in an object store its one file brings the folder back.
    pub fn is_taken(storage: &Storage, target: &Location) -> Result<bool> {
        Ok(match storage.entry(target)? {
            Some(entry) if entry.size.is_none() => {
                let entries = storage.list(target)?;
                entries.is_empty() || entries.iter().any(|entry| !is_staging(&entry.location))
            }
            other => other.is_some(),
        })
    }

    /// Makes the folder.
    pub fn new(storage: Arc<Storage>, mut target: Location, replace: Replace) -> Result<Self> {
        if target.is_local()
            && let Ok(real) = std::fs::canonicalize(target.path())
        {
            // A link's target is replaced, and not the link.
            target = Location::parse(&real.to_string_lossy(), "", None)?;
        }
        let is_whole = replace == Replace::Folder(String::new());
        let is_working_in =
            || std::env::current_dir().is_ok_and(|folder| folder.starts_with(target.path()));
        if is_whole && (target.path() == "/" || (target.is_local() && is_working_in())) {
            return exec_err!(
                "{target} will not be overwritten, since that would delete the working folder or a whole file system"
            );
        }
        let existing = storage.entry(&target)?;
        if !is_whole && existing.as_ref().is_some_and(|entry| entry.size.is_some()) {
            return exec_err!("{target} is a file, and not a folder that can take more files");
        }
        let name = format!("{STAGING}{}", uuid::Uuid::new_v4());
        let beside = target.join("..").join(&name);
        // The folder above may be read-only or on another disk.
        let is_swapped = target.has_folders()
            && (is_whole || existing.is_none())
            && !is_mount_point(&target)
            && storage.make_folder(&beside).is_ok();
        let folder = if is_swapped { beside } else { target.join(&name) };
        storage.make_folder(&folder)?;
        Ok(Self { storage, target, folder, replace, is_swapped })
    }

    /// Moves the reported files into the table.
    pub fn commit(self, parts: &[Part]) -> Result<()> {
        let (storage, target) = (&self.storage, &self.target);
        let exists = storage.entry(target)?.is_some();
        if self.replace == Replace::Absent && exists && !self.old_entries(target)?.is_empty() {
            return exec_err!(
                "path {target} already exists: something else has written it meanwhile"
            );
        } else if !self.is_swapped || (exists && self.replace != Replace::Folder(String::new())) {
            return self.commit_each(parts);
        }
        let (new, old) = (self.folder.join("new"), self.folder.join("old"));
        self.move_into(&new, parts)?;
        storage.write(&new.join(SUCCESS), b"")?;
        if !exists {
            return storage.rename(&new, target);
        } else if exchange(&new, target) {
            return Ok(());
        }
        storage.rename(target, &old)?;
        storage.rename(&new, target).inspect_err(|_| {
            // Better left in the staging folder than deleted with it.
            if storage.rename(&old, target).is_err() {
                storage.rename(&old, &target.join(&format!("../{}.old", target.name()))).ok();
            }
        })
    }

    /// Moves all files, or none.
    fn move_into(&self, table: &Location, parts: &[Part]) -> Result<()> {
        let place = |part: &Part| table.join(&part.folder).join(&part.name);
        for (index, part) in parts.iter().enumerate() {
            if let Err(error) = self.storage.rename(&self.folder.join(&part.name), &place(part)) {
                parts[..=index].iter().for_each(|part| drop(self.storage.remove(&place(part))));
                return Err(error);
            }
        }
        Ok(())
    }

    fn old_entries(&self, folder: &Location) -> Result<Vec<Location>> {
        match self.storage.entry(folder)? {
            Some(entry) if entry.size.is_none() => {
                let all = self.storage.list(folder)?.into_iter().map(|entry| entry.location);
                Ok(all.filter(|location| !is_staging(location)).collect())
            }
            _ => Ok(Vec::new()),
        }
    }

    /// New files first, and only then away with the old ones, so that a failure loses nothing.
    fn commit_each(&self, parts: &[Part]) -> Result<()> {
        let folders: BTreeSet<_> = match &self.replace {
            Replace::Folder(folder) => [folder].into(),
            Replace::Touched => parts.iter().map(|part| &part.folder).collect(),
            Replace::Absent | Replace::Nothing => BTreeSet::new(),
        };
        let (mut pending, mut outdated): (Vec<_>, _) =
            (folders.iter().map(|folder| self.target.join(folder)).collect(), Vec::new());
        while let Some(location) = pending.pop() {
            let below = self.old_entries(&location)?;
            let gets_parts =
                parts.iter().any(|part| self.target.join(&part.folder).below(&location).is_some());
            if gets_parts || location == self.target {
                pending.extend(below)
            } else {
                outdated.push(location)
            }
        }
        self.move_into(&self.target, parts)?;
        outdated.iter().try_for_each(|location| self.storage.remove(location))?;
        self.storage.write(&self.target.join(SUCCESS), b"")
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // A task that is still dying may add a file in between.
        (0..3).any(|_| self.storage.remove(&self.folder).is_ok());
    }
}

fn is_staging(location: &Location) -> bool {
    location.name().starts_with(STAGING)
}

fn is_mount_point(folder: &Location) -> bool {
    use std::os::unix::fs::MetadataExt;
    let device = |at: &Location| std::fs::metadata(at.path()).ok().map(|found| found.dev());
    folder.is_local() && device(folder).is_some_and(|own| Some(own) != device(&folder.join("..")))
}

/// Swaps two local folders in one step, where the system can.
fn exchange(_a: &Location, _b: &Location) -> bool {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if _a.is_local() {
        use nix::fcntl::{AT_FDCWD, RenameFlags, renameat2};
        return renameat2(AT_FDCWD, _a.path(), AT_FDCWD, _b.path(), RenameFlags::RENAME_EXCHANGE)
            .is_ok();
    }
    false
}
