//! Local mode: the same master and worker as on a cluster, inside the driver's process.

use std::path::PathBuf;

use embr_master::{Master, MasterOptions};
use embr_proto::net::Key;
use embr_worker::{KeySource, Worker, WorkerOptions};

use crate::connection::Route;
use crate::{Error, Result};

/// Where servers listen unless told otherwise.
pub const LOOPBACK: &str = "127.0.0.1";

pub(crate) struct LocalCluster {
    master: Master,
    key: Key,
    pub worker: Worker,
}

impl LocalCluster {
    pub async fn start(cores: usize, memory: Option<usize>) -> Result<Self> {
        // A key that is in no file shuts the other users of this machine out.
        let host = LOOPBACK.to_owned();
        let work_dir = std::env::temp_dir();
        let key = Key::throwaway()?;
        let options = MasterOptions {
            host: host.clone(),
            advertise: None,
            port: 0,
            webui: None,
            key: key.clone(),
            work_dir: work_dir.clone(),
            history: None,
        };
        let master =
            Master::start(options).await.map_err(|error| Error::Cluster(error.to_string()))?;
        let memory = memory.unwrap_or_else(default_memory);
        let options = WorkerOptions {
            master: master.address().clone(),
            host,
            port: 0,
            advertise: None,
            cores,
            memory,
            work_dir,
            rscript: rscript(),
            key: KeySource::Given(key.clone()),
            r_memory: default_r_memory(memory),
        };
        Ok(Self {
            master,
            key,
            worker: Worker::start(options)
                .await
                .map_err(|error| Error::Cluster(error.to_string()))?,
        })
    }

    pub fn route(&self) -> Route {
        Route::to_local(self.master.address().clone(), self.key.clone())
    }
}

/// The `Rscript` to run.
pub fn rscript() -> PathBuf {
    std::env::var_os("EMBR_RSCRIPT").map_or("Rscript".into(), PathBuf::from)
}

/// Half of what the machine or container has, since R needs the rest.
pub fn default_memory() -> usize {
    total_memory() / 2
}

/// What a worker with this `memory` leaves for R, and at least half.
pub fn default_r_memory(memory: usize) -> usize {
    let total = total_memory();
    total - memory.min(total / 2)
}

fn total_memory() -> usize {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let limit = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    system.total_memory().min(limit) as usize
}
