//! Local files, HDFS and S3 behind one interface. Every method blocks.

mod changes;
mod file;
mod location;
mod parallel;
mod remote;
mod s3;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::sync::Arc;

use datafusion::error::{DataFusionError, Result};
use embr_hadoop::{Delegations, Login, NO_TICKET_ADVICE};
use hdfs_native::HdfsError;
use object_store::list::{PaginatedListOptions, PaginatedListStore};
use object_store::path::Path;
use object_store::{ObjectMeta, ObjectStoreExt};
use parking_lot::Mutex;
use tokio::runtime::Handle;

use file::ReadHandle;
pub use file::{NewFile, OpenFile, Reader};
pub use location::{Location, hadoop_user};
pub use remote::Access;
use remote::Remote;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A request to a file system that has failed.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct StorageError {
    message: String,
    /// The error of the system or of its client.
    #[source]
    pub cause: Cause,
}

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

    fn hdfs(location: Location, found: &hdfs_native::client::FileStatus) -> Self {
        let size = (!found.isdir).then_some(found.length as u64);
        Self { location, size, modified: (found.modification_time as i64).saturating_mul(1000) }
    }

    fn folder(location: Location) -> Self {
        Self { location, size: None, modified: 0 }
    }
}

/// What a test makes of a request to the local disk, where no relay can stand in between.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// It has no effect, and gives an error.
    Refused,
    /// It has its effect, and gives an error all the same.
    ReplyLost,
}

type Faults = Box<dyn Fn() -> Option<Fault> + Send + Sync>;

/// The file systems, as one application may use them.
pub struct Storage {
    /// The settings that the clients are made from.
    pub access: Access,
    /// Where Kerberos tickets come from. Only a driver has them.
    pub login: Option<Login>,
    delegations: Arc<Delegations>,
    runtime: Handle,
    remotes: Mutex<HashMap<String, Remote>>,
    faults: Option<Faults>,
}

impl Storage {
    /// Remote requests run on `runtime`.
    pub fn new(access: Access, runtime: Handle) -> Self {
        let delegations = Arc::default();
        Self { access, login: None, delegations, runtime, remotes: Mutex::default(), faults: None }
    }

    /// The same, with an application's tokens for HDFS. With a `login`, it gets those that are missing.
    pub fn with_delegations(self, delegations: Arc<Delegations>, login: Option<Login>) -> Self {
        Self { delegations, login, ..self }
    }

    /// The same, but asking `faults` before each local request.
    pub fn with_faults(self, faults: impl Fn() -> Option<Fault> + Send + Sync + 'static) -> Self {
        Self { faults: Some(Box::new(faults)), ..self }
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
            match self.faults.as_ref().and_then(|next| next()) {
                None => local(at.path()).map_err(Cause::from),
                Some(Fault::Refused) => Err("refused".into()),
                Some(Fault::ReplyLost) => {
                    local(at.path()).map_err(Cause::from).and(Err("no reply".into()))
                }
            }
        } else {
            self.runtime.block_on(async {
                self.sign_in(at).await?;
                let client = self.remote(at)?;
                let patience = client.patience();
                let reply = tokio::time::timeout(patience, remote(client, Path::parse(at.path())?));
                reply.await.unwrap_or_else(|_| {
                    // The next request gets a new connection.
                    self.remotes.lock().remove(at.system());
                    Err(format!("no reply came within {patience:?}").into())
                })
            })
        };
        outcome.map_err(|cause| {
            let message = format!("cannot {verb} {at}: {}", brief(&*cause));
            DataFusionError::External(Box::new(StorageError { message, cause }))
        })
    }

    async fn sign_in(&self, at: &Location) -> Result<(), Cause> {
        if let Some((namenode, login)) =
            self.access.secured_namenode(at.system()).zip(self.login.as_ref())
        {
            self.delegations.ensure(namenode, &self.access.hadoop, login).await?;
        }
        Ok(())
    }

    fn remote(&self, at: &Location) -> Result<Remote, Cause> {
        let mut remotes = self.remotes.lock();
        if !remotes.contains_key(at.system()) {
            let remote =
                self.access.connect(at.system(), &self.delegations.keyring, &self.runtime)?;
            remotes.insert(at.system().into(), remote);
        }
        Ok(remotes[at.system()].clone())
    }

    /// What is at a location, if anything is. In S3 a folder hides an object of the same name.
    pub fn entry(&self, at: &Location) -> Result<Option<Entry>> {
        let local = |path: &str| match fs::metadata(path) {
            Err(error) if is_missing(&error) => Ok(None),
            found => found.map(|found| Some(Entry::local(at.clone(), &found))),
        };
        self.either("read", at, local, async |remote, path| match &remote {
            Remote::Hdfs(hdfs) => match hdfs.client.get_file_info(at.path()).await {
                Err(HdfsError::FileNotFound(_)) => Ok(None),
                found => Ok(Some(Entry::hdfs(at.clone(), &found?))),
            },
            Remote::S3(bucket) => {
                let first = PaginatedListOptions { max_keys: Some(1), ..Default::default() };
                match bucket.store.list_paginated(Some(&key_prefix(at)), first).await {
                    Ok(page)
                        if at.path() == "/"
                            || page.page_token.is_some()
                            || !page.result.objects.is_empty() =>
                    {
                        Ok(Some(Entry::folder(at.clone())))
                    }
                    Ok(_) => object(&remote, at, &path).await,
                    // The right to read an object does not need the right to list.
                    Err(error) if is_denied(&error) => match object(&remote, at, &path).await {
                        Ok(Some(found)) => Ok(Some(found)),
                        _ => Err(error.into()),
                    },
                    Err(error) => Err(error.into()),
                }
            }
        })
    }

    /// The file at a location, if there is one.
    pub fn file(&self, at: &Location) -> Result<Option<Entry>> {
        if at.has_folders() {
            return Ok(self.entry(at)?.filter(|entry| entry.size.is_some()));
        } else if at.path() == "/" {
            return Ok(None);
        }
        self.either("read", at, |_| Ok(None), async |remote, path| object(&remote, at, &path).await)
    }

    /// The folders in `folder` whose names start with `prefix`. There are none to see in one that
    /// is missing, or that may not be listed.
    pub fn folders_named(&self, folder: &Location, prefix: &str) -> Result<Vec<Location>> {
        let local = |path: &str| {
            let entries = match fs::read_dir(path) {
                Err(error) if is_missing(&error) => return Ok(Vec::new()),
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                    return Ok(Vec::new());
                }
                entries => entries?,
            };
            let folders =
                entries.flatten().filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
            Ok(folders.filter_map(|entry| entry.file_name().into_string().ok()).collect())
        };
        let names = self.either("list", folder, local, async |remote, _| match remote {
            Remote::Hdfs(hdfs) => match hdfs.client.list_status(folder.path(), false).await {
                Err(HdfsError::FileNotFound(_)) => Ok(Vec::new()),
                Err(error) if is_denied(&error) => Ok(Vec::new()),
                found => {
                    let folders = found?.into_iter().filter(|entry| entry.isdir);
                    Ok(folders
                        .filter_map(|entry| entry.path.rsplit('/').next().map(String::from))
                        .collect())
                }
            },
            Remote::S3(bucket) => {
                let start = key_prefix(folder) + prefix;
                let mut options =
                    PaginatedListOptions { delimiter: Some("/".into()), ..Default::default() };
                let mut names = Vec::new();
                loop {
                    let page =
                        match bucket.store.list_paginated(Some(&start), options.clone()).await {
                            Err(error) if names.is_empty() && is_denied(&error) => {
                                return Ok(names);
                            }
                            page => page?,
                        };
                    let folders = page.result.common_prefixes.iter();
                    names.extend(folders.filter_map(Path::filename).map(String::from));
                    options.page_token = page.page_token;
                    if options.page_token.is_none() {
                        return Ok(names);
                    }
                }
            }
        })?;
        let wanted = names.iter().filter(|name| name.starts_with(prefix));
        Ok(wanted.map(|name| folder.join(name)).collect())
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
            let found = remote.store().list_with_delimiter(Some(&path)).await?;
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
            let size = remote.store().head(&path).await?.size;
            Ok(OpenFile {
                size,
                handle: ReadHandle::Remote(remote.store(), path, self.runtime.clone()),
            })
        })
    }

    /// All bytes of a file.
    pub fn read(&self, at: &Location) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open(at)?.reader(0).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

fn is_missing(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

/// Neither client gives a refused listing a kind of its own.
fn is_denied(error: &dyn std::fmt::Debug) -> bool {
    let text = format!("{error:?}");
    ["<Code>AccessDenied<", "AccessControlException"].iter().any(|code| text.contains(code))
}

/// How the keys start of all that is in a folder of S3.
fn key_prefix(folder: &Location) -> String {
    format!("{}/", folder.path()).trim_start_matches('/').into()
}

async fn object(remote: &Remote, at: &Location, path: &Path) -> Result<Option<Entry>, Cause> {
    match remote.store().head(path).await {
        Err(object_store::Error::NotFound { .. }) => Ok(None),
        found => Ok(Some(Entry::object(at.clone(), &found?))),
    }
}

/// The first line of an error, and its root cause. S3's reply could quote a key, and Hadoop's has a
/// Java stack.
fn brief(error: &(dyn std::error::Error + 'static)) -> String {
    let first_line =
        |text: String| text.split(['\n', '<']).next().unwrap_or_default().trim().to_owned();
    let full = error.to_string();
    if let Some(message) = sign_in_problem(&format!("{error:?}")) {
        return message;
    }
    let code = full.split_once("<Code>").map(|(_, code)| first_line(code.into()));
    let root = std::iter::successors(error.source(), |error| error.source()).last();
    let text = first_line(full);
    let root = code.or(root.map(|root| first_line(root.to_string())));
    match root.filter(|root| !text.contains(root)) {
        Some(root) => format!("{text} ({root})"),
        None => text,
    }
}

/// What to say when the HDFS client could not sign in. It gives that no kind that outlives its wrappers.
fn sign_in_problem(details: &str) -> Option<String> {
    let problem = match details {
        _ if details.contains("GSSAPIError") => "there is no valid Kerberos ticket",
        _ if details.contains("SecretManager$InvalidToken") => "the token for HDFS has lapsed",
        _ if details.contains("SIMPLE authentication is not enabled") => {
            return Some("it needs Kerberos; set HADOOP_CONF_DIR to the cluster's settings".into());
        }
        _ => return None,
    };
    Some(format!("{problem}; on the driver, {NO_TICKET_ADVICE}"))
}

/// The name of the user that this process runs as.
pub fn user_name() -> String {
    nix::unistd::User::from_uid(nix::unistd::getuid())
        .ok()
        .flatten()
        .map(|user| user.name)
        .unwrap_or_default()
}
