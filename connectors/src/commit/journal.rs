//! What a staging folder records about its commit. `docs/files.md` describes the format.

use datafusion::common::{exec_datafusion_err, exec_err};
use datafusion::error::Result;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::lease::{self, Lease};
use crate::storage::{Entry, Location, Storage};

const VERSION: u64 = 1;
const PREFIX: &str = "_temporary-";
/// Ends the name of a staging folder without which its table's folder would not be there.
const FIRST: &str = "-first";
const INTENT: &str = "intent.json";
const DECISION: &str = "decision.json";

/// Written before the table changes. All paths are relative to the table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Intent {
    pub new_files: Vec<String>,
    pub new_folders: Vec<String>,
    pub had_marker: bool,
}

/// Written when all new files are in place.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Decision {
    pub old_files: Vec<OldFile>,
    pub old_folders: Vec<String>,
    /// A file of the catalog. If there is one, the decision counts only once that names the write.
    pub catalog_entry: Option<Location>,
}

/// With its size and time, since another program may put a new file under its name.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct OldFile {
    pub path: String,
    /// `None` for a link to a folder.
    size: Option<u64>,
    modified: i64,
}

impl OldFile {
    pub fn new(path: &str, entry: &Entry) -> Self {
        // S3 gives fractions of a second in a listing, and not for one object.
        let modified = entry.size.map_or(0, |_| entry.modified.div_euclid(1_000_000));
        Self { path: path.into(), size: entry.size, modified }
    }

    pub fn is(&self, entry: &Entry) -> bool {
        *self == Self::new(&self.path, entry)
    }
}

/// How far a commit has come.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum State {
    /// It has not begun, or only its staging folder is left.
    Idle,
    Begun(Intent),
    Decided(Decision),
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u64,
    #[serde(flatten)]
    record: T,
}

/// A staging folder, which lies in the folder that its records are about.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Journal {
    pub folder: Location,
}

impl Journal {
    pub fn new(table: &Location, lease: &Lease, is_first: bool) -> Self {
        let suffix = if is_first { FIRST } else { "" };
        Self { folder: table.join(&format!("{PREFIX}{}{suffix}", lease.id)) }
    }

    pub fn of(entry: &Entry) -> Option<Self> {
        let is_staging = entry.size.is_none() && entry.location.name().starts_with(PREFIX);
        is_staging.then(|| Self { folder: entry.location.clone() })
    }

    pub fn all_in(storage: &Storage, table: &Location) -> Result<Vec<Self>> {
        Ok(storage
            .folders_named(table, PREFIX)?
            .into_iter()
            .map(|folder| Self { folder })
            .collect())
    }

    pub fn table(&self) -> Location {
        self.folder.join("..")
    }

    pub fn is_first(&self) -> bool {
        self.folder.name().ends_with(FIRST)
    }

    pub fn id(&self) -> &str {
        self.folder.name().trim_start_matches(PREFIX).trim_end_matches(FIRST)
    }

    pub fn is_abandoned(&self) -> bool {
        lease::is_abandoned(self.id())
    }

    pub fn begin(&self, storage: &Storage, intent: &Intent) -> Result<()> {
        self.write(storage, INTENT, intent)
    }

    pub fn decide(&self, storage: &Storage, decision: &Decision) -> Result<()> {
        self.write(storage, DECISION, decision)
    }

    /// Deletes the folder. The intent goes first: alone, it would call for the commit to be undone.
    pub fn close(&self, storage: &Storage) -> Result<()> {
        storage.remove_files(&[self.folder.join(INTENT)])?;
        storage.remove(&self.folder)
    }

    pub fn state(&self, storage: &Storage) -> Result<State> {
        // In this order, a commit that ends meanwhile is not taken for one that has only begun.
        let decision = self.read::<Decision>(storage, DECISION)?;
        let Some(intent) = self.read::<Intent>(storage, INTENT)? else { return Ok(State::Idle) };
        let old_files = decision.iter().flat_map(|own| &own.old_files).map(|file| &file.path);
        let old_folders = decision.iter().flat_map(|own| &own.old_folders);
        let mut paths =
            intent.new_files.iter().chain(&intent.new_folders).chain(old_files).chain(old_folders);
        if let Some(path) = paths.find(|path| path.split('/').any(|name| name == "..")) {
            return exec_err!(
                "the journal in {} is damaged: {path} is outside its table",
                self.folder
            );
        }
        Ok(match decision {
            Some(decision) if self.counts(storage, &decision)? => State::Decided(decision),
            _ => State::Begun(intent),
        })
    }

    fn counts(&self, storage: &Storage, decision: &Decision) -> Result<bool> {
        let Some(entry) = &decision.catalog_entry else { return Ok(true) };
        let content = read_if_there(storage, entry)?.unwrap_or_default();
        Ok(memchr::memmem::find(&content, self.id().as_bytes()).is_some())
    }

    fn write(&self, storage: &Storage, name: &str, record: &impl Serialize) -> Result<()> {
        let json = serde_json::to_vec(&Versioned { version: VERSION, record });
        storage.write(&self.folder.join(name), &json.map_err(std::io::Error::other)?)
    }

    fn read<T: DeserializeOwned>(&self, storage: &Storage, name: &str) -> Result<Option<T>> {
        let file = self.folder.join(name);
        let Some(bytes) = read_if_there(storage, &file)? else { return Ok(None) };
        let damaged = |error| exec_datafusion_err!("the journal {file} is damaged: {error}");
        let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        if json["version"] != VERSION {
            return exec_err!(
                "{file} has format version {}, and this embr reads version {VERSION}; use a later embr",
                json["version"]
            );
        }
        serde_json::from_value(json).map(Some).map_err(damaged)
    }
}

/// A writer that is still running may delete the file at any moment.
fn read_if_there(storage: &Storage, file: &Location) -> Result<Option<Vec<u8>>> {
    match storage.file(file)?.map(|_| storage.read(file)) {
        Some(Err(_)) if storage.file(file)?.is_none() => Ok(None),
        found => found.transpose(),
    }
}
