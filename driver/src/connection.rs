//! An application's connection to its master, which is made again when it breaks.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use bytes::Bytes;
use embr_launch::Launcher;
use embr_proto::net::{self, Address, Key, NetError, Proxy};
use embr_proto::*;
use parking_lot::Mutex;
use tokio::sync::watch;
use tonic::transport::Channel;

use crate::blobs::Blobs;
use crate::link::Link;
use crate::settings::{self, Settings};
use crate::{Error, Result};

const RETRY_INTERVAL: Duration = Duration::from_millis(250);

/// The way to a master.
pub struct Route {
    address: Address,
    key: Result<Key, NetError>,
    proxy: Option<Proxy>,
    /// For a cluster that was started for the application: why it has gone, once it has.
    ending: Option<Arc<OnceLock<String>>>,
}

impl Route {
    /// With the key and the proxy that the settings or the environment name.
    pub fn to_cluster(address: Address, settings: &Settings) -> Result<Self> {
        let key = Key::read(
            &settings::KEY_FILE.text(settings).map_or_else(Key::default_path, Into::into),
        );
        let proxy = settings::PROXY
            .text(settings)
            .map(String::from)
            .or(std::env::var("EMBR_PROXY").ok())
            .filter(|url| !url.is_empty());
        Ok(Self { address, key, proxy: proxy.map(|url| url.parse()).transpose()?, ending: None })
    }

    pub(crate) fn to_local(address: Address, key: Key) -> Self {
        Self { address, key: Ok(key), proxy: None, ending: None }
    }

    pub(crate) fn to_launched(launcher: &Launcher) -> Self {
        let ending = Some(launcher.ending.clone());
        Self { ending, ..Self::to_local(launcher.address.clone(), launcher.key.clone()) }
    }

    async fn connect(&self) -> Result<Channel, NetError> {
        net::connect_master(&self.address, &self.key, self.proxy.as_ref()).await
    }

    /// The master's workers and applications.
    pub async fn status(&self) -> Result<ClusterStatus> {
        Ok(net::master_client(self.connect().await?).get_status(Empty {}).await?.into_inner())
    }

    /// The R of each worker.
    pub async fn inventories(&self) -> Result<Vec<Inventory>> {
        Ok(net::master_client(self.connect().await?)
            .get_inventories(Empty {})
            .await?
            .into_inner()
            .workers)
    }
}

pub(crate) struct Connection {
    /// The id of the first registration, which tells sessions apart.
    pub application_id: String,
    route: Route,
    info: ApplicationInfo,
    link: watch::Sender<Arc<Link>>,
    /// Held by the one job that connects again.
    reconnecting: tokio::sync::Mutex<()>,
    pub blobs: Mutex<Blobs>,
    /// The settings as the pages show them.
    shown_settings: watch::Sender<HashMap<String, String>>,
}

impl Connection {
    pub async fn open(route: Route, name: String, ui_url: String) -> Result<Self> {
        let info = ApplicationInfo {
            name,
            embr_version: VERSION.into(),
            ui_url,
            user: embr_connectors::storage::user_name(),
        };
        let shown_settings = watch::Sender::default();
        let link =
            Link::open(route.connect().await?, info.clone(), shown_settings.subscribe()).await?;
        let application_id = link.application_id.clone();
        Ok(Self {
            application_id,
            route,
            info,
            link: watch::Sender::new(Arc::new(link)),
            reconnecting: tokio::sync::Mutex::default(),
            blobs: Mutex::default(),
            shown_settings,
        })
    }

    pub fn close(&self) {
        self.link().close();
        *self.blobs.lock() = Blobs::default();
    }

    /// The latest link, which may have ended.
    pub fn link(&self) -> Arc<Link> {
        self.link.borrow().clone()
    }

    pub fn links(&self) -> watch::Receiver<Arc<Link>> {
        self.link.subscribe()
    }

    /// The present link, or a new one as soon as the master is back.
    pub async fn live_link(&self, patience: Duration) -> Result<Arc<Link>> {
        let started = Instant::now();
        let _turn = self.reconnecting.lock().await;
        loop {
            let link = self.link();
            if let Some(reason) = link.dismissal.get() {
                return Err(Error::Cluster(reason.clone()));
            } else if link.is_alive() {
                return Ok(link);
            } else if let Some(reason) = self.route.ending.as_ref().and_then(|ending| ending.get())
            {
                return Err(Error::Cluster(reason.clone()));
            }
            let problem = match self.route.connect().await {
                Ok(channel) => {
                    match Link::open(channel, self.info.clone(), self.shown_settings.subscribe())
                        .await
                    {
                        Ok(link) => {
                            self.link.send_replace(Arc::new(link));
                            continue;
                        }
                        Err(Error::Job(lost)) => lost.to_string(),
                        Err(refusal) => return Err(refusal),
                    }
                }
                Err(refusal @ NetError::Key(_)) => return Err(refusal.into()),
                Err(error) => error.to_string(),
            };
            if started.elapsed() >= patience {
                let setting = settings::MASTER_WAIT.key;
                return Err(Error::Cluster(format!(
                    "the connection to the master was lost, and it was not back within {patience:?}, which {setting} sets: {problem}"
                )));
            }
            tokio::time::sleep(RETRY_INTERVAL).await;
        }
    }

    /// Secrets are taken out here, so that they never leave the driver.
    pub fn show_settings(&self, settings: &Settings) {
        let shown: HashMap<_, _> = settings
            .iter()
            .map(|(key, value)| (key.clone(), embr_sql::redacted(key, value).into()))
            .collect();
        self.shown_settings.send_if_modified(|old| std::mem::replace(old, shown.clone()) != shown);
    }

    pub async fn show_cache(&self, cache: CacheInfo) {
        let link = self.link();
        let update = ApplicationUpdate {
            application_id: link.application_id.clone(),
            settings: HashMap::new(),
            cache: Some(cache),
        };
        link.master().describe_application(update).await.ok();
    }

    /// The hash of a blob, which is uploaded before the next job.
    pub fn blob(&self, bytes: impl Into<Bytes>) -> String {
        self.blobs.lock().keep(bytes.into())
    }

    /// Whether what a worker has kept for the application under this id is still there.
    pub fn still_has(&self, application_id: &str, worker_id: &str) -> bool {
        let link = self.link();
        link.application_id == application_id
            && link.workers.borrow().iter().any(|worker| worker.id == worker_id)
    }

    /// The workers, once there is one.
    pub async fn workers(&self, settings: &Settings) -> Result<Vec<WorkerInfo>> {
        let patience = settings::WORKER_WAIT.duration(settings);
        let url = self.route.address.url();
        loop {
            let mut workers =
                self.live_link(settings::MASTER_WAIT.duration(settings)).await?.workers.clone();
            let Ok(found) =
                tokio::time::timeout(patience, workers.wait_for(|workers| !workers.is_empty()))
                    .await
            else {
                let remedy = match self.route.ending {
                    Some(_) => "the lost ones have not been replaced yet; try again".into(),
                    None => format!("start one with `embr worker {url}`"),
                };
                return Err(Error::Cluster(format!(
                    "the master at {url} has no workers; {remedy}, or wait longer than {patience:?} for one by setting {}",
                    settings::WORKER_WAIT.key,
                )));
            };
            if let Ok(workers) = found {
                return Ok(workers.clone());
            }
        }
    }

    /// A master that is gone has freed it anyway.
    pub async fn drop_cache(&self, cache_id: u64) {
        let link = self.link();
        link.master()
            .drop_cache(CacheKey { application_id: link.application_id.clone(), cache_id })
            .await
            .ok();
    }
}
