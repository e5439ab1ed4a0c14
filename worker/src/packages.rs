//! The R packages that an application's driver has sent. `r/script/travel.R` says which are needed.
//!
//! Each is in a library of its own, which is on no search path. So what an earlier job has fetched
//! cannot change what R finds, and two copies of one package can stand side by side.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;
use datafusion::common::exec_datafusion_err;
use datafusion::error::Result;
use tempfile::TempDir;
use tokio::sync::OnceCell;

use crate::application::Application;
use crate::job::Job;

/// R knows a library that was sent by this name of the folder around it.
const FOLDER: &str = "embr-packages";

pub(crate) struct Packages {
    folder: PathBuf,
    /// The hash of each package's archive, by the id that the driver lists it under.
    archives: DashMap<String, Arc<OnceCell<String>>>,
    /// By that hash.
    libraries: DashMap<String, Arc<OnceCell<TempDir>>>,
}

impl Packages {
    pub fn new(parent: &Path) -> Self {
        Self { folder: parent.join(FOLDER), archives: DashMap::new(), libraries: DashMap::new() }
    }
}

/// The library with one of the driver's packages, which is fetched the first time.
pub(crate) async fn library(job: &Job, id: &str) -> Result<PathBuf> {
    let packages = &job.application.packages;
    let archive = packages.archives.entry(id.into()).or_default().clone();
    let archive = archive.get_or_try_init(|| job.ask(id, true)).await?;
    let library = packages.libraries.entry(archive.clone()).or_default().clone();
    let library = library.get_or_try_init(|| fetch(job, id, archive)).await?;
    Ok(library.path().into())
}

async fn fetch(job: &Job, id: &str, archive: &str) -> Result<TempDir> {
    let name = id.split(' ').next().unwrap_or(id);
    let archive = job.application.download(archive).await?;
    // This keeps the application's folder until the unpacking ends, which would make it anew.
    let application = job.application.clone();
    let unpacked = tokio::task::spawn_blocking(move || unpack(&application, &archive)).await;
    let library = unpacked.map_err(io::Error::other)?.map_err(|error| {
        exec_datafusion_err!(
            "the worker {} cannot unpack the package '{name}' in its work folder: {error}",
            job.member.info.address()
        )
    })?;
    tracing::info!("got the package {name} for the application {}", job.application.id);
    Ok(library)
}

fn unpack(application: &Application, archive: &Path) -> io::Result<TempDir> {
    let library = embr_engine::private_folder(&application.packages.folder, "library-")?;
    let mut archive = tar::Archive::new(io::BufReader::new(std::fs::File::open(archive)?));
    // The archive's times are made up, and a cleaner of old files would go by them.
    archive.set_preserve_mtime(false);
    archive.unpack(library.path())?;
    Ok(library)
}
