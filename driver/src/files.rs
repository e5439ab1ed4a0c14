//! Ships the driver's files to the workers.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use embr_engine::AddedFile;
use parking_lot::Mutex;

use crate::connection::Connection;
use crate::environment::Environment;
use crate::error::invalid;
use crate::{Error, Result};

/// The files that every R function and piped command gets.
pub(crate) struct AddedFiles {
    connection: Arc<Connection>,
    environment: Arc<Environment>,
    added: Mutex<Added>,
}

#[derive(Default)]
struct Added {
    shipped: BTreeMap<String, AddedFile>,
    origins: BTreeMap<String, PathBuf>,
}

impl AddedFiles {
    pub fn new(connection: Arc<Connection>, environment: Arc<Environment>) -> Self {
        Self { connection, environment, added: Mutex::default() }
    }

    /// The files, by their paths in the working folder.
    pub fn shipped(&self) -> BTreeMap<String, AddedFile> {
        self.added.lock().shipped.clone()
    }

    /// Where the driver has each file or folder that was added, by its name.
    pub fn origins(&self) -> BTreeMap<String, String> {
        let added = self.added.lock();
        let origins = added.origins.iter();
        origins.map(|(name, path)| (name.clone(), path.to_string_lossy().into())).collect()
    }

    /// Ships a file, or a folder if `recursive`, to the functions of later frames.
    pub fn add(&self, path: &str, recursive: bool) -> Result<()> {
        let root = self.environment.own_path(path)?;
        let Some(name) = root.file_name().map(|name| name.to_string_lossy().into_owned()) else {
            invalid!("cannot add {path}: it has no file name");
        };
        if root.is_dir() && !recursive {
            invalid!("{path} is a folder; add it with recursive = TRUE");
        }
        let shipped = self.ship(&root, &name)?;
        let mut added = self.added.lock();
        if let Some(earlier) = added.origins.get(&name).filter(|earlier| **earlier != root) {
            invalid!("cannot add {path}: {} has the same name", earlier.display());
        }
        added.shipped.extend(shipped.into_iter().map(|file| (file.name.clone(), file)));
        added.origins.insert(name, root);
        Ok(())
    }

    /// A file, or all files below a folder, as `name` in the working folder of one command.
    pub fn ship(&self, root: &Path, name: &str) -> Result<Vec<AddedFile>> {
        let unreadable =
            |error| Error::io(format!("cannot add the file {}", root.display()), error);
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
                let inner = format!("{name}/{}", entry.file_name().to_string_lossy());
                pending.push((entry.path(), inner));
            }
        }
        Ok(files)
    }
}
