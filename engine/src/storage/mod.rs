//! Local files, HDFS and S3 behind one interface. Every method blocks.

mod file;
mod location;
mod remote;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::sync::Arc;

use datafusion::common::exec_datafusion_err;
use datafusion::error::Result;
use futures::{StreamExt, TryStreamExt};
use hdfs_native::HdfsError;
use object_store::path::Path;
use object_store::{ObjectMeta, ObjectStore, ObjectStoreExt};
use parking_lot::Mutex;
use tokio::runtime::Handle;

pub use file::{NewFile, OpenFile};
use file::{ReadHandle, WriteHandle};
pub use location::Location;
pub use remote::Access;
use remote::Remote;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A file or folder.
#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    /// Where it is.
    pub location: Location,
    /// The size of a file, or `None` for a folder.
    pub size: Option<u64>,
    /// When a file was last changed, in microseconds since 1970.
    pub modified: i64,
}

impl Entry {
    fn local(location: Location, found: &fs::Metadata) -> Self {
        // Spark sees whole milliseconds.
        let millis = found.mtime().saturating_mul(1000) + found.mtime_nsec() / 1_000_000;
        let size = (!found.is_dir()).then_some(found.len());
        Self { location, size, modified: millis.saturating_mul(1000) }
    }

    fn object(location: Location, found: &ObjectMeta) -> Self {
        Self { location, size: Some(found.size), modified: found.last_modified.timestamp_micros() }
    }

    fn folder(location: Location) -> Self {
        Self { location, size: None, modified: 0 }
    }
}

/// The file systems, as one application may use them.
pub struct Storage {
    /// The settings that the clients are made from.
    pub access: Access,
    runtime: Handle,
    remotes: Mutex<HashMap<String, Remote>>,
}

impl Storage {
    /// Remote requests run on `runtime`.
    pub fn new(access: Access, runtime: Handle) -> Self {
        Self { access, runtime, remotes: Mutex::default() }
    }

    /// Does one thing either way, and explains its failure.
    fn either<T>(
        &self,
        verb: &str,
        at: &Location,
        local: impl FnOnce(&str) -> io::Result<T>,
        remote: impl AsyncFnOnce(Remote, Path) -> Result<T, Cause>,
    ) -> Result<T> {
        let outcome = if at.is_local() {
            local(at.path()).map_err(Cause::from)
        } else {
            self.runtime.block_on(async { remote(self.remote(at)?, Path::parse(at.path())?).await })
        };
        outcome.map_err(|cause| exec_datafusion_err!("cannot {verb} {at}: {}", brief(&*cause)))
    }

    fn remote(&self, at: &Location) -> Result<Remote, Cause> {
        let mut remotes = self.remotes.lock();
        if !remotes.contains_key(at.system()) {
            remotes.insert(at.system().into(), self.access.connect(at.system(), &self.runtime)?);
        }
        Ok(remotes[at.system()].clone())
    }

    /// What is at a location, if anything is.
    pub fn entry(&self, at: &Location) -> Result<Option<Entry>> {
        let local = |path: &str| match fs::metadata(path) {
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                Ok(None)
            }
            found => found.map(|found| Some(Entry::local(at.clone(), &found))),
        };
        self.either("read", at, local, async |remote, path| {
            if let Some(hdfs) = remote.hdfs {
                let found = match hdfs.get_file_info(at.path()).await {
                    Err(HdfsError::FileNotFound(_)) => return Ok(None),
                    found => found?,
                };
                return Ok(Some(Entry {
                    location: at.clone(),
                    size: (!found.isdir).then_some(found.length as u64),
                    modified: (found.modification_time as i64).saturating_mul(1000),
                }));
            }
            if remote.store.list(Some(&path)).try_next().await?.is_some() || at.path() == "/" {
                return Ok(Some(Entry::folder(at.clone())));
            }
            match remote.store.head(&path).await {
                Err(object_store::Error::NotFound { .. }) => Ok(None),
                found => Ok(Some(Entry::object(at.clone(), &found?))),
            }
        })
    }

    /// What a folder holds, sorted by name.
    pub fn list(&self, folder: &Location) -> Result<Vec<Entry>> {
        let local = |path: &str| {
            let mut entries = Vec::new();
            for entry in fs::read_dir(path)? {
                let entry = entry?;
                let name = entry.file_name().into_string();
                let name = name
                    .map_err(|name| io::Error::other(format!("the name {name:?} is not UTF-8")))?;
                match fs::metadata(entry.path()) {
                    // Another writer's staging folder can go at any time.
                    Err(_) if name.starts_with(['.', '_']) => {}
                    found => entries.push(Entry::local(folder.join(&name), &found?)),
                }
            }
            Ok(entries)
        };
        let mut entries = self.either("list", folder, local, async |remote, path| {
            let found = remote.store.list_with_delimiter(Some(&path)).await?;
            let locate = |path: &Path| folder.join(path.filename().unwrap_or_default());
            // S3's console marks a folder with an empty object of its name.
            let files = found.objects.iter().filter(|file| file.location != path);
            let files = files.map(|file| Entry::object(locate(&file.location), file));
            let folders = found.common_prefixes.iter().map(|path| Entry::folder(locate(path)));
            Ok(files.chain(folders).collect())
        })?;
        entries.sort_by(|a, b| a.location.cmp(&b.location));
        Ok(entries)
    }

    /// Opens a file to read.
    pub fn open(&self, at: &Location) -> Result<OpenFile> {
        let local = |path: &str| {
            let file = File::open(path)?;
            Ok(OpenFile { size: file.metadata()?.len(), handle: ReadHandle::Local(Arc::new(file)) })
        };
        self.either("open", at, local, async |remote, path| {
            let size = remote.store.head(&path).await?.size;
            Ok(OpenFile {
                size,
                handle: ReadHandle::Remote(remote.store, path, self.runtime.clone()),
            })
        })
    }

    /// All bytes of a file.
    pub fn read(&self, at: &Location) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open(at)?.reader(0).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Starts a file. A local one needs its folder to be there.
    pub fn create(&self, at: &Location) -> Result<NewFile> {
        let local = |path: &str| {
            Ok(WriteHandle::Local(io::BufWriter::with_capacity(256 << 10, File::create(path)?)))
        };
        let handle = self.either("create", at, local, async |remote, path| {
            let upload =
                object_store::buffered::BufWriter::new(remote.store, path).with_max_concurrency(2);
            Ok(WriteHandle::Remote(Some(Box::new(upload)), self.runtime.clone()))
        });
        handle.map(NewFile)
    }

    /// Makes or replaces a small file in one step, and its folder.
    pub fn write(&self, at: &Location, bytes: &[u8]) -> Result<()> {
        self.make_folder(&at.join(".."))?;
        let local = |path: &str| {
            let staged = at.join(&format!("../.{}", uuid::Uuid::new_v4()));
            let mut file = File::create(staged.path())?;
            file.write_all(bytes).and_then(|()| file.sync_data())?;
            fs::rename(staged.path(), path)
        };
        self.either("write", at, local, async |remote, path| {
            Ok(remote.store.put(&path, bytes.to_vec().into()).await.map(drop)?)
        })
    }

    /// Makes a folder and those above it.
    pub fn make_folder(&self, at: &Location) -> Result<()> {
        self.either(
            "make",
            at,
            |path| fs::create_dir_all(path),
            async |remote, _| match remote.hdfs {
                Some(hdfs) => Ok(hdfs.mkdirs(at.path(), 0o755, true).await?),
                None => Ok(()),
            },
        )
    }

    /// Moves a file, or a folder where there [are folders](Location::has_folders).
    pub fn rename(&self, from: &Location, to: &Location) -> Result<()> {
        self.make_folder(&to.join(".."))?;
        self.either(
            "move",
            from,
            |path| fs::rename(path, to.path()),
            async |remote, path| match remote.hdfs {
                Some(hdfs) => Ok(hdfs.rename(from.path(), to.path(), false).await?),
                None => Ok(remote.store.rename(&path, &Path::parse(to.path())?).await?),
            },
        )
    }

    /// Deletes a file, or a folder with all in it, if it is there.
    pub fn remove(&self, at: &Location) -> Result<()> {
        let local = |path: &str| match fs::symlink_metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            Ok(found) if found.is_dir() => fs::remove_dir_all(path),
            _ => fs::remove_file(path),
        };
        self.either("delete", at, local, async |Remote { store, hdfs }, path| {
            if let Some(hdfs) = hdfs {
                return Ok(hdfs.delete(at.path(), true).await.map(drop)?);
            }
            let below = store.list(Some(&path)).map_ok(|file: ObjectMeta| file.location);
            let all = below.chain(futures::stream::iter([Ok(path.clone())]));
            Ok(store.delete_stream(all.boxed()).try_for_each(async |_| Ok(())).await?)
        })
    }
}

/// The first line of an error, and its root cause. S3's reply could quote a key, and Hadoop's has a
/// Java stack.
fn brief(error: &(dyn std::error::Error + 'static)) -> String {
    let first_line =
        |text: String| text.split(['\n', '<']).next().unwrap_or_default().trim().to_owned();
    let full = error.to_string();
    let code = full.split_once("<Code>").map(|(_, code)| first_line(code.into()));
    let root = std::iter::successors(error.source(), |error| error.source()).last();
    let (text, root) = (first_line(full), code.or(root.map(|root| first_line(root.to_string()))));
    match root.filter(|root| !text.contains(root)) {
        Some(root) => format!("{text} ({root})"),
        None => text,
    }
}
