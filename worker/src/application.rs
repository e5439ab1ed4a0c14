//! What a worker keeps for one application: its blobs, added files and R packages.

use std::fs::Permissions;
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;
use datafusion::common::exec_err;
use datafusion::error::Result;
use embr_connectors::storage::{Access, Storage};
use embr_engine::AddedFile;
use embr_hadoop::Delegations;
use embr_proto::failure::Kind;
use embr_proto::master_client::MasterClient;
use embr_proto::{BlobKey, Failure};
use tempfile::{TempDir, TempPath};
use tokio::io::AsyncWriteExt;
use tokio::runtime::Handle;
use tokio::sync::{Mutex, OnceCell};
use tokio_util::sync::CancellationToken;
use tonic::transport::Channel;

use crate::packages::Packages;

pub(crate) struct Application {
    pub id: String,
    pub ended: CancellationToken,
    pub packages: Packages,
    master: MasterClient<Channel>,
    blobs: DashMap<String, Arc<OnceCell<TempPath>>>,
    /// The added files that are in place.
    placed: Mutex<Vec<AddedFile>>,
    storages: DashMap<String, Arc<Storage>>,
    delegations: Arc<Delegations>,
    /// The blobs of tokens that have been taken. A later job's are newer, and must stay.
    token_blobs: Mutex<Vec<String>>,
    folder: TempDir,
}

impl Application {
    pub fn new(id: &str, parent: &Path, master: MasterClient<Channel>) -> Result<Self> {
        let folder = embr_engine::private_folder(parent, "app-")?;
        std::fs::create_dir(folder.path().join("files"))?;
        Ok(Self {
            id: id.into(),
            ended: Default::default(),
            packages: Packages::new(folder.path()),
            master,
            blobs: Default::default(),
            placed: Default::default(),
            storages: Default::default(),
            delegations: Default::default(),
            token_blobs: Default::default(),
            folder,
        })
    }

    /// The file that holds a blob, fetched from the master the first time.
    pub async fn blob(&self, hash: &str) -> Result<PathBuf> {
        let cell = self.blobs.entry(hash.into()).or_default().clone();
        Ok(cell.get_or_try_init(|| self.download(hash)).await?.to_path_buf())
    }

    /// A blob in a file of the caller's own.
    pub async fn download(&self, hash: &str) -> Result<TempPath> {
        let failed = |status: tonic::Status| {
            embr_engine::failure(Failure::new(
                Kind::WorkerLost,
                format!("cannot fetch data from the master: {}", status.message()),
            ))
        };
        let key = BlobKey { application_id: self.id.clone(), hash: hash.into() };
        let mut chunks = self.master.clone().get_blob(key).await.map_err(failed)?.into_inner();
        let (file, path) = tempfile::NamedTempFile::new_in(&self.folder)?.into_parts();
        let mut file = tokio::fs::File::from_std(file);
        while let Some(chunk) = chunks.message().await.map_err(failed)? {
            file.write_all(&chunk.data).await?;
        }
        file.flush().await?;
        Ok(path)
    }

    /// The folder in which R finds the added `files`.
    pub async fn files_folder(&self, files: &[AddedFile]) -> Result<PathBuf> {
        let folder = self.folder.path().join("files");
        let mut placed = self.placed.lock().await;
        for file in files {
            if !placed.contains(file) {
                self.place(file, &folder).await?;
                placed.retain(|earlier| earlier.name != file.name);
                placed.push(file.clone());
            }
        }
        Ok(folder)
    }

    /// A folder with `files` that one task has to itself.
    pub async fn working_folder(&self, files: &[AddedFile]) -> Result<TempDir> {
        let folder = embr_engine::private_folder(self.folder.path(), "task-")?;
        for file in files {
            self.place(file, folder.path()).await?;
        }
        Ok(folder)
    }

    async fn place(&self, AddedFile { name, blob, mode }: &AddedFile, folder: &Path) -> Result<()> {
        if !Path::new(name).components().all(|part| matches!(part, Component::Normal(_))) {
            return exec_err!("'{name}' is not a valid name for an added file");
        }
        let target = folder.join(name);
        tokio::fs::create_dir_all(target.parent().unwrap_or(folder)).await?;
        // An earlier version may be read-only.
        tokio::fs::remove_file(&target).await.ok();
        tokio::fs::copy(self.blob(blob).await?, &target).await?;
        Ok(tokio::fs::set_permissions(target, Permissions::from_mode(mode & 0o777)).await?)
    }

    /// Makes the file systems use the tokens in a blob.
    pub async fn take_tokens(&self, blob: &str) -> Result<()> {
        let mut taken = self.token_blobs.lock().await;
        if !taken.iter().any(|earlier| earlier == blob) {
            self.delegations.keyring.import(&tokio::fs::read(self.download(blob).await?).await?)?;
            taken.push(blob.into());
        }
        Ok(())
    }

    /// The file systems, reached with the access that is in a blob.
    pub async fn storage(&self, access: Option<&str>, runtime: Handle) -> Result<Arc<Storage>> {
        let Some(blob) = access else {
            return Ok(Arc::new(Storage::new(Access::default(), runtime)));
        };
        let access = serde_json::from_slice(&tokio::fs::read(self.blob(blob).await?).await?)
            .map_err(std::io::Error::other)?;
        Ok(self
            .storages
            .entry(blob.into())
            .or_insert_with(|| {
                Arc::new(
                    Storage::new(access, runtime).with_delegations(self.delegations.clone(), None),
                )
            })
            .clone())
    }
}
