//! The requests that change storage.
//!
//! An error does not show that a request had no effect, since its reply may be all that was lost.
//! So each request here is either safe to repeat, or looks at what is really there after an error.

use std::fs::{self, File};
use std::io::{self, Write};

use datafusion::common::exec_err;
use datafusion::error::Result;
use object_store::ObjectStoreExt;
use object_store::path::Path;

use super::file::WriteHandle;
use super::{Location, NewFile, Remote, Storage};

/// The first try, and two more for a connection that broke.
const TRIES: usize = 3;
const WRITE_BUFFER_BYTES: usize = 256 << 10;

/// Runs a request that is safe to repeat until it succeeds.
fn persistently(request: impl Fn() -> Result<()>) -> Result<()> {
    (1..TRIES).fold(request(), |outcome, _| outcome.or_else(|_| request()))
}

fn unless_missing(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| if super::is_missing(&error) { Ok(()) } else { Err(error) })
}

impl Storage {
    /// Starts a file. A local one needs its folder to be there.
    pub fn create(&self, at: &Location) -> Result<NewFile> {
        let local = |path: &str| {
            let file = File::create(path)?;
            Ok(WriteHandle::Local(io::BufWriter::with_capacity(WRITE_BUFFER_BYTES, file)))
        };
        let handle = self.either("create", at, local, async |remote, path| {
            let upload = object_store::buffered::BufWriter::new(remote.writable()?, path);
            let upload = Box::new(upload.with_max_concurrency(2));
            Ok(WriteHandle::Remote(Some(upload), self.runtime.clone()))
        });
        Ok(NewFile { handle: handle?, size: 0 })
    }

    /// Makes or replaces a small file in one step, and its folder.
    pub fn write(&self, at: &Location, bytes: &[u8]) -> Result<()> {
        let local = |path: &str| {
            let folder = at.join("..");
            fs::create_dir_all(folder.path())?;
            let staged = folder.join(&format!(".{}", uuid::Uuid::new_v4()));
            let mut file = File::create(staged.path())?;
            let written = file.write_all(bytes).and_then(|()| file.sync_data());
            written
                .and_then(|()| fs::rename(staged.path(), path))
                .inspect_err(|_| drop(fs::remove_file(staged.path())))
        };
        persistently(|| {
            self.either("write", at, local, async |remote, path| {
                remote.writable()?.put(&path, bytes.to_vec().into()).await?;
                Ok(())
            })
        })
    }

    /// Makes or empties a file that only says something by being there. Unlike [`Self::write`], it
    /// can leave no second file behind.
    pub fn touch(&self, at: &Location) -> Result<()> {
        let local = |path: &str| {
            // Whatever is there may be a link, or another user's.
            unless_missing(fs::remove_file(path))?;
            File::create(path).map(drop)
        };
        persistently(|| {
            self.either("write", at, local, async |remote, path| {
                if let Remote::Hdfs(hdfs) = remote {
                    let options = hdfs_native::WriteOptions::default().overwrite(true);
                    return Ok(hdfs.client.create(at.path(), options).await?.close().await?);
                }
                remote.writable()?.put(&path, Vec::new().into()).await?;
                Ok(())
            })
        })
    }

    /// Makes a folder and those above it.
    pub fn make_folder(&self, at: &Location) -> Result<()> {
        let local = |path: &str| fs::create_dir_all(path);
        persistently(|| {
            self.either("make", at, local, async |remote, _| match remote {
                Remote::Hdfs(hdfs) => Ok(hdfs.client.mkdirs(at.path(), 0o755, true).await?),
                Remote::S3(_) => Ok(()),
            })
        })
    }

    /// Moves a file or folder in one step, where there [are folders](Location::has_folders).
    pub fn rename(&self, from: &Location, to: &Location) -> Result<()> {
        if !from.has_folders() {
            return exec_err!("S3 cannot move {from} in one step");
        }
        self.make_folder(&to.join(".."))?;
        let local = |path: &str| fs::rename(path, to.path());
        let outcome = self.either("move", from, local, async |remote, _| match remote {
            Remote::Hdfs(hdfs) => Ok(hdfs.client.rename(from.path(), to.path(), false).await?),
            Remote::S3(_) => Err("it is in an object store".into()),
        });
        let has_moved =
            || matches!(self.entry(from), Ok(None)) && matches!(self.entry(to), Ok(Some(_)));
        outcome.or_else(|error| if has_moved() { Ok(()) } else { Err(error) })
    }

    /// Makes a file of this size appear whole under a new name. In S3 it keeps its old name too.
    pub fn publish(&self, from: &Location, to: &Location, size: u64) -> Result<()> {
        if from.has_folders() {
            return self.rename(from, to);
        }
        let local = |_: &str| Err(io::ErrorKind::Unsupported.into());
        self.either("copy", from, local, async |remote, path| match remote {
            Remote::S3(bucket) => bucket.copy(&path, &Path::parse(to.path())?, size).await,
            Remote::Hdfs(_) => Err("it is not in an object store".into()),
        })
    }

    /// Swaps two local files or folders in one step, and gives whether the system could.
    pub fn exchange(&self, a: &Location, b: &Location) -> bool {
        use std::os::unix::fs::MetadataExt;
        let inode = |at: &Location| fs::symlink_metadata(at.path()).ok().map(|found| found.ino());
        let moved = inode(a);
        let remote = async |_, _| Err("it is not local".into());
        let outcome = self.either("move", a, |path| swap(path, b.path()), remote);
        outcome.is_ok() || (moved.is_some() && inode(b) == moved)
    }

    /// Deletes a file, or a folder with all in it, if it is there.
    pub fn remove(&self, at: &Location) -> Result<()> {
        let local = |path: &str| {
            unless_missing(match fs::symlink_metadata(path) {
                Ok(found) if found.is_dir() => fs::remove_dir_all(path),
                _ => fs::remove_file(path),
            })
        };
        persistently(|| {
            self.either("delete", at, local, async |remote, path| match remote {
                Remote::Hdfs(hdfs) => Ok(hdfs.client.delete(at.path(), true).await.map(drop)?),
                Remote::S3(bucket) => bucket.remove_all(&path).await,
            })
        })
    }

    /// Deletes those of these files that are there, many at a time. They are on one file system.
    pub fn remove_files(&self, files: &[Location]) -> Result<()> {
        let remove = |batch: &&[Location]| {
            let local = |path: &str| unless_missing(fs::remove_file(path));
            persistently(|| {
                self.either("delete", &batch[0], local, async |remote, _| match remote {
                    Remote::Hdfs(hdfs) => {
                        Ok(hdfs.client.delete(batch[0].path(), false).await.map(drop)?)
                    }
                    Remote::S3(bucket) => {
                        let paths = batch.iter().map(|file| Path::parse(file.path()));
                        bucket.remove(paths.collect::<Result<_, _>>()?).await
                    }
                })
            })
        };
        let Some(first) = files.first() else { return Ok(()) };
        // S3's client makes batches of its own.
        let batch_size = if first.has_folders() { 1 } else { files.len() };
        let batches: Vec<_> = files.chunks(batch_size).collect();
        first.in_parallel(&batches, remove).map(drop)
    }

    /// Deletes a folder that is empty, or in S3 the object that marks it. One with files stays.
    pub fn remove_empty_folder(&self, at: &Location) -> Result<()> {
        let local = |path: &str| match fs::remove_dir(path) {
            Err(error) if error.kind() == io::ErrorKind::DirectoryNotEmpty => Ok(()),
            outcome => unless_missing(outcome),
        };
        persistently(|| {
            self.either("delete", at, local, async |remote, path| match remote {
                Remote::Hdfs(hdfs) => match hdfs.client.delete(at.path(), false).await {
                    Err(error) if format!("{error:?}").contains("PathIsNotEmpty") => Ok(()),
                    outcome => Ok(outcome.map(drop)?),
                },
                Remote::S3(bucket) => bucket.remove_marker(&path).await,
            })
        })
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn swap(a: &str, b: &str) -> io::Result<()> {
    use nix::fcntl::{AT_FDCWD, RenameFlags, renameat2};
    Ok(renameat2(AT_FDCWD, a, AT_FDCWD, b, RenameFlags::RENAME_EXCHANGE)?)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn swap(_: &str, _: &str) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
