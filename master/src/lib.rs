//! The master: Ballista's scheduler, and the registry of workers, applications and blobs.
//!
//! [`Master::start`] serves all of it on one port. Workers pull tasks from the scheduler, and are
//! woken through the stream that also shows them to be alive.

mod applications;
#[cfg(test)]
mod ballista_faults;
mod history;
mod jobs;
mod pages;
mod pinned;
mod polling;
mod questions;
mod results;
mod scheduler;
mod service;
mod shares;
mod workers;

use std::path::PathBuf;
use std::sync::Arc;

use embr_engine::WorkFolder;
use embr_proto::lease::Verdict;
use embr_proto::master_server::MasterServer;
use embr_proto::net::{self, Address, Key, LARGEST_PLAN, NetError};
use embr_proto::{ClusterStatus, WorkerInfo};
use embr_web_ui::{Protection, Site};
use futures::FutureExt;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinSet;

use applications::Applications;
use history::History;
use jobs::Jobs;
use results::Results;
use scheduler::Scheduler;
use service::Service;
use shares::Shares;
use workers::Workers;

/// Where a master listens and keeps its files.
pub struct MasterOptions {
    /// What workers and drivers must have.
    pub key: Key,
    /// The address to bind.
    pub host: String,
    /// The host under which others reach it, if that is not the one that it binds.
    pub advertise: Option<String>,
    /// The port for workers and drivers; 0 picks a free one.
    pub port: u16,
    /// The port of the web UI and its protection, if there is to be one.
    pub webui: Option<(u16, Protection)>,
    /// Blobs go into private folders below this one.
    pub work_dir: PathBuf,
    /// Where event logs are kept, if finished applications are to stay viewable.
    pub history: Option<PathBuf>,
}

/// Why a master could not start.
#[derive(Debug, thiserror::Error)]
pub enum MasterError {
    /// A port could not be bound.
    #[error(transparent)]
    Net(#[from] NetError),
    /// Anything else.
    #[error("the master cannot start: {0}")]
    Other(String),
}

/// A running master. Dropping it stops it.
pub struct Master {
    address: Address,
    cluster: Arc<Cluster>,
    _servers: JoinSet<()>,
}

/// Everything that the master knows.
struct Cluster {
    url: String,
    /// The address of the web UI, if there is one.
    page: Option<String>,
    /// The same, with its token if it needs one.
    page_link: Option<String>,
    /// What the launcher of a cluster for one application has said last. No other is listened to.
    verdict: watch::Sender<Verdict>,
    /// How many workers such a cluster should have.
    wanted_workers: watch::Sender<u32>,
    started_ms: u64,
    history: Arc<History>,
    scheduler: Scheduler,
    workers: Arc<Workers>,
    applications: Applications,
    jobs: Jobs,
    results: Results,
    shares: Arc<Shares>,
    key: Key,
}

impl Cluster {
    fn status(&self) -> ClusterStatus {
        let applications = self.applications.status(|id| self.jobs.count(id));
        ClusterStatus { url: self.url.clone(), workers: self.workers.list(), applications }
    }
}

impl Master {
    /// Binds the ports and starts serving.
    pub async fn start(options: MasterOptions) -> Result<Self, MasterError> {
        let other = |error: &dyn std::fmt::Display| MasterError::Other(error.to_string());
        let listener = net::bind(&options.host, options.port, "the master", "--port").await?;
        let address_of = |listener: &TcpListener| {
            let bound = Address::advertised(&options.host, listener).map_err(|e| other(&e))?;
            match &options.advertise {
                Some(host) => Ok::<_, MasterError>(bound.known_as(host)?),
                None => Ok(bound),
            }
        };
        let address = address_of(&listener)?;
        let workers = Arc::new(Workers::default());
        let shares = Arc::new(Shares::default());
        let mut site = None;
        if let Some((port, protection)) = &options.webui {
            let listener = net::bind(&options.host, *port, "the web UI", "--webui-port").await?;
            let address = address_of(&listener)?;
            site = Some(
                Site::new(
                    listener,
                    &address.to_string(),
                    protection,
                    options.key.derive("embr web UI token"),
                )
                .map_err(|e| other(&e))?,
            );
        }
        let folder = WorkFolder::new(&options.work_dir, "embr-master-");
        let folder = folder.map_err(|error| {
            other(&format!("cannot use the folder {}: {error}", options.work_dir.display()))
        })?;
        let unusable = |error| {
            other(&format!("cannot keep event logs ({error}); choose a folder with --history-dir"))
        };
        let history = Arc::new(History::open(options.history.as_deref()).map_err(unusable)?);
        let cluster = Arc::new(Cluster {
            url: address.url(),
            page: site.as_ref().map(|site| site.url().into()),
            page_link: site.as_ref().map(|site| site.link("")),
            verdict: watch::Sender::default(),
            wanted_workers: watch::Sender::default(),
            started_ms: embr_proto::now_ms(),
            history: history.clone(),
            scheduler: Scheduler::start(&address, workers.clone(), shares.clone())
                .await
                .map_err(|e| other(&e))?,
            workers,
            applications: Applications::new(folder),
            jobs: Jobs::default(),
            results: Results::default(),
            shares,
            key: options.key,
        });

        let mut servers = JoinSet::new();
        servers.spawn(history.keep_writing());
        if let Some(site) = site {
            let cluster = cluster.clone();
            let respond =
                move |request| embr_web_ui::respond(pages::Pages(cluster.clone()), request).boxed();
            servers.spawn(logged(site.serve(embr_web_ui::routes(Arc::new(respond)))));
        }

        let server = net::server(&cluster.key)?
            .add_service(
                MasterServer::new(Service(cluster.clone())).max_decoding_message_size(LARGEST_PLAN),
            )
            .add_service(polling::Polling(cluster.clone()));
        servers.spawn(logged(server.serve_with_incoming(net::incoming(listener))));
        Ok(Self { address, cluster, _servers: servers })
    }

    /// Where workers and drivers connect.
    pub fn address(&self) -> &Address {
        &self.address
    }

    /// The link to the web UI, with its token if it needs one.
    pub fn webui(&self) -> Option<&str> {
        self.cluster.page_link.as_deref()
    }

    /// The address of the web UI, which holds no secret.
    pub fn page(&self) -> Option<&str> {
        self.cluster.page.as_deref()
    }

    /// The workers that have joined.
    pub fn workers(&self) -> watch::Receiver<Vec<WorkerInfo>> {
        self.cluster.workers.watch()
    }

    /// Makes this the master of one application, whose launcher's renewals the receiver gets.
    pub fn accept_leases(&self) -> watch::Receiver<Verdict> {
        self.cluster.verdict.subscribe()
    }

    /// Takes the number of workers that the launcher is told to expect.
    pub fn wanted_workers(&self) -> watch::Sender<u32> {
        self.cluster.wanted_workers.clone()
    }
}

impl Drop for Master {
    fn drop(&mut self) {
        self.cluster.applications.clear();
        self.cluster.workers.dismiss_all();
        self.cluster.history.write();
    }
}

async fn logged(server: impl Future<Output = Result<(), impl std::fmt::Display>>) {
    if let Err(error) = server.await {
        tracing::error!("a server stopped: {error}");
    }
}
