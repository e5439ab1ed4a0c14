//! A worker: a Ballista executor with a pool of warm R processes.
//!
//! [`Worker::start`] serves shuffle files and cached blocks, and keeps joining the master
//! for as long as the worker lives. Each time it joins it is a new member with nothing from before.

mod activity;
mod application;
mod blocks;
mod cancellable;
mod checks;
mod group;
mod inventory;
mod job;
mod journal;
mod member;
mod memory;
mod packages;
mod peers;
mod pipe;
mod printed;
mod r;
mod service;
mod tasks;
mod usage;

use std::path::PathBuf;
use std::sync::Arc;

use dashmap::DashMap;
use embr_engine::WorkFolder;
use embr_proto::net::{self, Address, Key, NetError};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use blocks::Blocks;
use journal::Journal;
use r::Pool;

pub use inventory::inventory;

/// The part of a worker's memory, in percent, that cached partitions may take.
const CACHE_PERCENT: usize = 40;

/// Where a worker has the cluster key from.
pub enum KeySource {
    /// A file, which need not be there until the master is.
    File(PathBuf),
    /// The master in the same process.
    Given(Key),
}

impl KeySource {
    fn get(&self) -> Result<Key, NetError> {
        match self {
            Self::File(path) => Key::read(path),
            Self::Given(key) => Ok(key.clone()),
        }
    }
}

/// What a worker offers, and to whom.
pub struct WorkerOptions {
    /// What the master and other workers must have too.
    pub key: KeySource,
    /// The master to join.
    pub master: Address,
    /// The address to bind, at which the master and other workers fetch data.
    pub host: String,
    /// The port to bind; 0 picks a free one.
    pub port: u16,
    /// The `HOST` or `HOST:PORT` under which the others reach it, if that is not what it binds.
    pub advertise: Option<String>,
    /// How many tasks and R calls run at once.
    pub cores: usize,
    /// The bytes for sorts, joins and caches. R's own memory comes on top.
    pub memory: usize,
    /// The most for one R process, unless an application sets another limit.
    pub r_memory: usize,
    /// Files go into a private folder below this one.
    pub work_dir: PathBuf,
    /// The `Rscript` to run.
    pub rscript: PathBuf,
}

/// Why a worker could not start or go on.
#[derive(Debug, thiserror::Error)]
pub enum WorkerError {
    /// Its port could not be bound.
    #[error(transparent)]
    Net(#[from] NetError),
    /// Anything else.
    #[error("{0}")]
    Other(String),
}

/// Whether a worker is registered with its master.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Registration {
    Starting,
    Waiting,
    Joined,
    Refused(String),
}

/// A running worker.
pub struct Worker {
    shared: Arc<Shared>,
    registration: watch::Receiver<Registration>,
    tasks: JoinSet<()>,
    _folder: WorkFolder,
}

/// What outlives a membership.
struct Shared {
    options: WorkerOptions,
    address: Address,
    folder: PathBuf,
    pool: Arc<Pool>,
    blocks: Arc<Blocks>,
    /// By job.
    journals: DashMap<String, Arc<Journal>>,
    draining: CancellationToken,
}

impl Shared {
    fn shuffle_folder(&self) -> PathBuf {
        self.folder.join("shuffle")
    }

    fn task_memory(&self) -> usize {
        self.options.memory / 100 * (100 - CACHE_PERCENT)
    }
}

impl Worker {
    /// Starts the worker. The master need not be up yet.
    pub async fn start(options: WorkerOptions) -> Result<Self, WorkerError> {
        let unusable = |error| {
            WorkerError::Other(format!(
                "cannot use the folder {}: {error}",
                options.work_dir.display()
            ))
        };
        let folder = WorkFolder::new(&options.work_dir, "embr-worker-").map_err(unusable)?;
        let listener = net::bind(&options.host, options.port, "the worker", "--port").await?;
        let bound = Address::advertised(&options.host, &listener);
        let bound = bound.map_err(|error| WorkerError::Other(error.to_string()))?;
        let address = match &options.advertise {
            Some(text) => bound.known_as(text)?,
            None => bound,
        };
        let shared = Arc::new(Shared {
            address,
            folder: folder.path().into(),
            pool: Pool::start(&options.rscript, folder.path(), options.cores).await?,
            blocks: Arc::new(Blocks::new(
                folder.path().into(),
                options.memory / 100 * CACHE_PERCENT,
            )),
            options,
            journals: DashMap::new(),
            draining: CancellationToken::new(),
        });

        let (registration_sender, registration) = watch::channel(Registration::Starting);
        let mut tasks = JoinSet::new();
        tasks.spawn(member::keep_joining(shared.clone(), listener, registration_sender));
        Ok(Self { shared, registration, tasks, _folder: folder })
    }

    /// Starts the R processes now, and not when the first function needs them.
    pub fn warm_up(&self) {
        self.shared.pool.warm_up();
    }

    /// Where the worker serves its data.
    pub fn address(&self) -> &Address {
        &self.shared.address
    }

    /// Waits until the master has turned the worker away for good, and gives the reason.
    pub async fn refused(&mut self) -> WorkerError {
        let refusal = self
            .registration
            .wait_for(|registration| matches!(registration, Registration::Refused(_)))
            .await;
        WorkerError::Other(match refusal.as_deref() {
            Ok(Registration::Refused(reason)) => reason.clone(),
            _ => "the worker stopped unexpectedly".into(),
        })
    }

    /// Waits until the worker has joined the master, or has found that it must wait for it.
    pub async fn settled(&mut self) -> Result<(), WorkerError> {
        match self
            .registration
            .wait_for(|registration| *registration != Registration::Starting)
            .await
            .as_deref()
        {
            Ok(Registration::Refused(reason)) => Err(WorkerError::Other(reason.clone())),
            _ => Ok(()),
        }
    }

    /// Whether the worker belongs to its master now.
    pub fn has_joined(&self) -> bool {
        *self.registration.borrow() == Registration::Joined
    }

    /// Waits until the worker does not belong to its master.
    pub async fn left(&mut self) {
        self.registration.wait_for(|registration| *registration != Registration::Joined).await.ok();
    }

    /// Takes no more tasks that others can, and waits until the jobs that have data here are over.
    pub async fn drain(&mut self) {
        self.shared.draining.cancel();
        self.left().await;
    }

    /// Ends every task and R process, and deletes the worker's files.
    pub async fn stop(mut self) {
        self.shared.pool.close();
        self.tasks.shutdown().await;
        self.shared.pool.drained().await;
    }
}
