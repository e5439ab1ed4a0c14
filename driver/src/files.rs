//! Ships the driver's files to the workers.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use embr_connectors::storage::Location;
use embr_engine::AddedFile;

use crate::driver::Driver;
use crate::error::{invalid, unsupported};
use crate::{Error, Result};

/// The files that every R function and piped command gets.
#[derive(Default)]
pub(crate) struct AddedFiles {
    /// By their paths in the working folder.
    pub shipped: BTreeMap<String, AddedFile>,
    /// Where the driver has each file or folder that was added, by its name.
    pub origins: BTreeMap<String, PathBuf>,
}

impl Driver {
    /// A path on the driver's own machine.
    pub fn own_path(&self, path: &str) -> Result<PathBuf> {
        match Location::parse(path, &self.environment.lock().folder(), None)? {
            location if location.is_local() => Ok(location.path().into()),
            remote => unsupported(format!("shipping {remote}, which is not a local file,")),
        }
    }

    /// A file, or all files below a folder, as `name` in the working folder.
    pub fn ship(&self, root: &Path, name: &str) -> Result<Vec<AddedFile>> {
        let unreadable =
            |error| Error::Invalid(format!("cannot add the file {}: {error}", root.display()));
        let mut pending = vec![(root.to_owned(), name.to_owned())];
        let mut files = Vec::new();
        while let Some((path, name)) = pending.pop() {
            let metadata = path.metadata().map_err(unreadable)?;
            if !metadata.is_dir() {
                let blob = self.connection.blob(std::fs::read(&path).map_err(unreadable)?);
                files.push(AddedFile { name, blob, mode: metadata.permissions().mode() });
                continue;
            }
            for entry in path.read_dir().map_err(unreadable)? {
                let entry = entry.map_err(unreadable)?;
                pending.push((
                    entry.path(),
                    format!("{name}/{}", entry.file_name().to_string_lossy()),
                ));
            }
        }
        Ok(files)
    }

    /// Ships a file, or a folder if `recursive`, to the functions of later frames.
    pub fn add_file(&self, path: &str, recursive: bool) -> Result<()> {
        let root = self.own_path(path)?;
        let Some(name) = root.file_name().map(|name| name.to_string_lossy().into_owned()) else {
            invalid!("cannot add {path}: it has no file name");
        };
        if root.is_dir() && !recursive {
            invalid!("{path} is a folder; add it with recursive = TRUE");
        }
        let shipped = self.ship(&root, &name)?;
        let mut files = self.files.lock();
        if let Some(earlier) = files.origins.get(&name).filter(|earlier| **earlier != root) {
            invalid!("cannot add {path}: {} has the same name", earlier.display());
        }
        files.shipped.extend(shipped.into_iter().map(|file| (file.name.clone(), file)));
        files.origins.insert(name, root);
        Ok(())
    }
}
