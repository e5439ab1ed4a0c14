//! A folder stream's log. A batch is noted before it runs and marked once its output is whole, so
//! after a crash exactly the unmarked one runs again. `docs/streams.md` describes the format.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::invalid;
use crate::{Error, Result};

const VERSION: u64 = 1;

pub(super) struct Checkpoint {
    folder: PathBuf,
    /// Locked, so that two streams cannot share the log.
    lock: File,
}

#[derive(Serialize, Deserialize)]
struct Noted {
    version: u64,
    source: String,
    files: Vec<String>,
}

#[derive(Default)]
pub(super) struct Recovered {
    pub next_number: u64,
    /// The files of batch `next_number`, if it was begun.
    pub unfinished: Option<Vec<String>>,
    pub taken: HashSet<String>,
}

fn unusable(folder: &Path, error: io::Error) -> Error {
    Error::io(format!("cannot use the checkpoint {}", folder.display()), error)
}

impl Checkpoint {
    pub fn open(folder: PathBuf) -> Result<Self> {
        let lock = fs::create_dir_all(&folder)
            .and_then(|()| File::create(folder.join("lock")))
            .map_err(|error| unusable(&folder, error))?;
        let checkpoint = Self { folder, lock };
        checkpoint.lock.try_lock().map_err(|_| checkpoint.failed("another stream is using it"))?;
        Ok(checkpoint)
    }

    fn failed(&self, cause: impl std::fmt::Display) -> Error {
        Error::Invalid(format!("cannot use the checkpoint {}: {cause}", self.folder.display()))
    }

    fn path(&self, number: u64, state: &str) -> PathBuf {
        self.folder.join(format!("batch-{number:06}.{state}.json"))
    }

    pub fn recover(&self, source: &str) -> Result<Recovered> {
        let mut found = Recovered::default();
        while let Some(files) = self.read(found.next_number, "done", source)? {
            found.taken.extend(files);
            found.next_number += 1;
        }
        found.unfinished = self.read(found.next_number, "begun", source)?;
        found.taken.extend(found.unfinished.iter().flatten().cloned());
        let is_batch = |entry: &io::Result<fs::DirEntry>| {
            entry
                .as_ref()
                .is_ok_and(|entry| entry.file_name().to_string_lossy().starts_with("batch-"))
        };
        let noted = self
            .folder
            .read_dir()
            .map_err(|error| unusable(&self.folder, error))?
            .filter(is_batch)
            .count() as u64;
        if noted != found.next_number + u64::from(found.unfinished.is_some()) {
            return Err(self.failed(format!("the file of batch {} is missing", found.next_number)));
        }
        Ok(found)
    }

    fn read(&self, number: u64, state: &str, source: &str) -> Result<Option<Vec<String>>> {
        let bytes = match fs::read(self.path(number, state)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|error| unusable(&self.folder, error))?,
        };
        let damaged =
            |error| self.failed(format!("the file of batch {number} is damaged: {error}"));
        let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        if json["version"] != VERSION {
            return Err(self.failed(format!(
                "it has format version {}, and this embr reads version {VERSION}",
                json["version"]
            )));
        }
        let noted: Noted = serde_json::from_value(json).map_err(damaged)?;
        if noted.source != source {
            invalid!(
                "the checkpoint {} belongs to a stream of {}, and not of {source}",
                self.folder.display(),
                noted.source
            );
        }
        Ok(Some(noted.files))
    }

    pub fn begin(&self, number: u64, source: &str, files: &[String]) -> Result<()> {
        let json = serde_json::to_vec(&Noted {
            version: VERSION,
            source: source.into(),
            files: files.to_vec(),
        })?;
        let staged = self.folder.join("next");
        let written = File::create(&staged)
            .and_then(|mut file| file.write_all(&json).and_then(|()| file.sync_all()));
        written
            .and_then(|()| self.rename(staged, self.path(number, "begun")))
            .map_err(|error| unusable(&self.folder, error))
    }

    pub fn withdraw(&self, number: u64) {
        fs::remove_file(self.path(number, "begun")).ok();
    }

    pub fn finish(&self, number: u64) -> Result<()> {
        self.rename(self.path(number, "begun"), self.path(number, "done"))
            .map_err(|error| unusable(&self.folder, error))
    }

    fn rename(&self, from: PathBuf, to: PathBuf) -> io::Result<()> {
        fs::rename(from, to).and_then(|()| File::open(&self.folder)?.sync_all())
    }
}
