//! The file in which the HDFS client of this process looks for tokens.
//!
//! `hdfs-native` takes tokens only from the file that one variable names, and reads it anew for each
//! connection. So the `embr` program points that variable at one of its own descriptors. The file
//! behind it has no name, and goes with the process however that ends.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use parking_lot::Mutex;

use crate::{Token, credentials};

/// The variable that names the file.
pub const VARIABLE: &str = "HADOOP_TOKEN_FILE_LOCATION";

static DESCRIPTOR: OnceLock<Mutex<OwnedFd>> = OnceLock::new();

/// The file of tokens that the user or YARN has given this process. One that leads to a descriptor
/// is that of the `embr` which has started this one.
pub fn given() -> Option<PathBuf> {
    let path = std::env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from);
    path.filter(|path| !path.starts_with("/proc"))
}

/// Makes the file, and gives the path that the caller must put into [`VARIABLE`] before it starts a
/// thread. There is none on a system without `/proc`.
pub fn create() -> Option<PathBuf> {
    let file = with_tokens(&[]).ok()?;
    let path = format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd());
    if !Path::new(&path).exists() {
        return None;
    }
    DESCRIPTOR.set(Mutex::new(file.into())).ok()?;
    Some(path.into())
}

pub(crate) fn exists() -> bool {
    DESCRIPTOR.get().is_some()
}

/// In one step, so that a reader never finds half a file.
pub(crate) fn replace(tokens: &[Token]) -> io::Result<()> {
    let Some(descriptor) = DESCRIPTOR.get() else { return Ok(()) };
    let mut descriptor = descriptor.lock();
    nix::unistd::dup2(with_tokens(tokens)?, &mut descriptor)?;
    fcntl(&*descriptor, FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC))?;
    Ok(())
}

fn with_tokens(tokens: &[Token]) -> io::Result<File> {
    // Unlike `tempfile()`, this makes one that only its owner can open.
    let mut file = tempfile::NamedTempFile::new()?.into_file();
    file.write_all(&credentials::encode(tokens))?;
    Ok(file)
}
