//! An installed package as a tar archive, which depends only on what the package holds.

use std::io::{self, ErrorKind};
use std::path::Path;

use tar::{Builder, HeaderMode};
use walkdir::WalkDir;

use super::installation::Package;
use crate::error::invalid;
use crate::{Error, Result};

pub(super) fn pack(package: &Package) -> Result<Vec<u8>> {
    let Package { name, folder, .. } = package;
    let packed = pack_folder(folder, name);
    if Package::read(folder).is_none_or(|now| now.id != package.id) {
        invalid!(
            "the package '{name}' was installed again or removed meanwhile; run the job again"
        );
    }
    packed.map_err(|error| {
        Error::system(format!("cannot read the package '{name}' in {}", folder.display()), error)
    })
}

/// Links are followed, since Debian's packages link to files that a worker may lack.
fn pack_folder(folder: &Path, name: &str) -> io::Result<Vec<u8>> {
    let mut archive = Builder::new(Vec::new());
    archive.mode(HeaderMode::Deterministic);
    archive.sparse(false);
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) if leads_nowhere(&error) => continue,
            Err(error) => return Err(error.into()),
        };
        if entry.file_type().is_file() || entry.file_type().is_dir() {
            let within = entry.path().strip_prefix(folder).map_err(io::Error::other)?;
            archive.append_path_with_name(entry.path(), Path::new(name).join(within))?;
        }
    }
    archive.into_inner()
}

/// Whether the error is that of a link to nothing, or to a folder around it.
fn leads_nowhere(error: &walkdir::Error) -> bool {
    error.loop_ancestor().is_some()
        || error.io_error().is_some_and(|error| error.kind() == ErrorKind::NotFound)
}
