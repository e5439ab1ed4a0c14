//! The applications that are connected now, and their blobs.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use dashmap::DashMap;
use datafusion::execution::{SessionState, SessionStateBuilder};
use embr_engine::{WorkFolder, session};
use embr_proto::net::CHUNK_BYTES;
use embr_proto::{ApplicationStatus, BlobChunk};
use futures::{Stream, TryStreamExt};
use tempfile::TempDir;
use tokio::io::AsyncWriteExt;
use tokio_util::io::ReaderStream;
use tokio_util::sync::CancellationToken;
use tonic::Status;

pub(crate) const KILLED: &str = "the application was killed in the master's web UI";

pub(crate) struct Applications {
    folder: WorkFolder,
    base_state: SessionState,
    /// Tells this master's applications from those of an earlier run, which workers may remember.
    run: String,
    opened: AtomicU64,
    open: DashMap<String, Arc<Application>>,
}

pub(crate) struct Application {
    pub id: String,
    name: String,
    /// Its session id is the application's id, which is how a task knows whose it is.
    pub state: SessionState,
    pub killed: CancellationToken,
    jobs: AtomicU64,
    blobs: TempDir,
}

impl Applications {
    pub fn new(folder: WorkFolder) -> Self {
        let run = uuid::Uuid::new_v4().simple().to_string()[..8].to_owned();
        let base_state = session::state(session::config(session::Tuning::default()));
        Self { folder, base_state, run, opened: AtomicU64::new(0), open: DashMap::new() }
    }

    pub fn open(&self, name: String) -> Result<String, Status> {
        let id = format!("app-{}-{:04}", self.run, self.opened.fetch_add(1, Ordering::Relaxed));
        let blobs =
            embr_engine::private_folder(self.folder.path(), "blobs-").map_err(disk_error)?;
        let state = SessionStateBuilder::new_from_existing(self.base_state.clone());
        let state = state.with_session_id(id.clone()).build();
        let application = Application {
            id: id.clone(),
            name,
            state,
            killed: CancellationToken::new(),
            jobs: AtomicU64::new(0),
            blobs,
        };
        self.open.insert(id.clone(), Arc::new(application));
        Ok(id)
    }

    pub fn close(&self, id: &str) {
        self.open.remove(id);
    }

    pub fn clear(&self) {
        self.open.clear();
    }

    pub fn get(&self, id: &str) -> Result<Arc<Application>, Status> {
        let found = self.open.get(id).map(|entry| entry.clone());
        found.ok_or_else(|| Status::unavailable(format!("the application {id} has ended")))
    }

    pub fn status(&self, running_jobs: impl Fn(&str) -> usize) -> Vec<ApplicationStatus> {
        let describe = |application: &Application| ApplicationStatus {
            id: application.id.clone(),
            name: application.name.clone(),
            running_jobs: running_jobs(&application.id) as u32,
        };
        let mut all: Vec<_> = self.open.iter().map(|entry| describe(&entry)).collect();
        all.sort_by(|a, b| a.id.cmp(&b.id));
        all
    }
}

impl Application {
    pub fn next_job_id(&self) -> String {
        embr_proto::job_id(&self.id, self.jobs.fetch_add(1, Ordering::Relaxed))
    }

    /// Stores a blob on disk, so that uploads do not grow the master, and gives its hash.
    pub async fn put_blob(
        &self,
        chunks: impl Stream<Item = Result<BlobChunk, Status>>,
    ) -> Result<String, Status> {
        let (file, path) =
            tempfile::NamedTempFile::new_in(&self.blobs).map_err(disk_error)?.into_parts();
        let mut file = tokio::fs::File::from_std(file);
        let mut hasher = blake3::Hasher::new();
        let mut chunks = std::pin::pin!(chunks);
        while let Some(chunk) = chunks.try_next().await? {
            hasher.update(&chunk.data);
            file.write_all(&chunk.data).await.map_err(disk_error)?;
        }
        file.flush().await.map_err(disk_error)?;
        let hash = hasher.finalize().to_hex().to_string();
        path.persist(self.blobs.path().join(&hash)).map_err(|failed| disk_error(failed.error))?;
        Ok(hash)
    }

    pub async fn get_blob(
        &self,
        hash: &str,
    ) -> Result<impl Stream<Item = Result<BlobChunk, Status>> + use<>, Status> {
        let hash = blake3::Hash::from_hex(hash)
            .map_err(|_| Status::invalid_argument("not a blob's hash"))?;
        let file = tokio::fs::File::open(self.blobs.path().join(hash.to_hex().as_str()))
            .await
            .map_err(disk_error)?;
        let chunks = ReaderStream::with_capacity(file, CHUNK_BYTES);
        Ok(chunks.map_ok(|data| BlobChunk { data, ..BlobChunk::default() }).map_err(disk_error))
    }
}

fn disk_error(error: std::io::Error) -> Status {
    Status::resource_exhausted(format!("the master cannot use its work folder: {error}"))
}
