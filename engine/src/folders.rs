//! Folders for users' data.

use std::fs::{File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::TempDir;

/// A new folder below `parent` that only this user can enter, and that goes when it is dropped.
pub fn private_folder(parent: &Path, prefix: &str) -> std::io::Result<TempDir> {
    std::fs::create_dir_all(parent)?;
    let owner_only = Permissions::from_mode(0o700);
    tempfile::Builder::new()
        .prefix(prefix)
        .permissions(owner_only)
        .tempdir_in(std::path::absolute(parent)?)
}

/// A private folder for a process that may be killed. The next one with the same prefix then deletes it.
pub struct WorkFolder {
    folder: TempDir,
    /// The system lets go of this however the process ends.
    _lock: File,
}

impl WorkFolder {
    /// Makes one below `parent`, and deletes those that were left there.
    pub fn new(parent: &Path, prefix: &str) -> std::io::Result<Self> {
        // A lock on a shared file system may not show on other hosts.
        let prefix = format!("{prefix}{}-scratch-", nix::unistd::gethostname()?.to_string_lossy());
        let is_left = |path: &Path| {
            // One that is still empty may be about to be locked.
            let has_files = path.read_dir().is_ok_and(|mut entries| entries.next().is_some());
            has_files && File::open(path).is_ok_and(|folder| folder.try_lock().is_ok())
        };
        let entries = parent.read_dir().into_iter().flatten().flatten();
        let left: Vec<_> = entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(&prefix))
            .map(|entry| entry.path())
            .filter(|path| is_left(path))
            .collect();
        if !left.is_empty() {
            std::thread::spawn(move || {
                left.iter().for_each(|path| drop(std::fs::remove_dir_all(path)))
            });
        }
        let folder = private_folder(parent, &prefix)?;
        let lock = File::open(folder.path())?;
        // Where folders cannot be locked, none is found to be left either.
        lock.try_lock().ok();
        Ok(Self { folder, _lock: lock })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}
