//! What the driver asks for.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use embr_hadoop::Login;
use embr_proto::net::ClusterManager;
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::error::Context;
use crate::slurm::Allocation;
use crate::staging::PLAN_FILE;

/// A cluster to start. It can hold secrets, so it travels only in a private file and has no `Debug`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Plan {
    /// Who provides the machines.
    #[serde(with = "ManagerName")]
    pub manager: ClusterManager,
    /// The application's name.
    pub name: String,
    /// The user, as Hadoop knows them.
    pub user: String,
    /// Where the launcher gets Kerberos tickets, if Hadoop asks for them.
    pub login: Login,
    /// How many workers there are, and how large.
    pub size: Size,
    /// The environment variables that the workers get.
    pub variables: BTreeMap<String, String>,
    /// The ports among which the master and the workers choose. Port 0 stands for any.
    pub ports: RangeInclusive<u16>,
    /// The URL of the folder that has the program, the key and this plan. It is made for this cluster.
    pub staging: String,
    /// The longest wait for a first worker, if there is a limit.
    pub start_patience: Option<Duration>,
    /// How long the master stays when it hears nothing from the launcher.
    pub lease: Duration,
    /// Hadoop's settings.
    pub hadoop: BTreeMap<String, String>,
    /// YARN's queue.
    pub queue: String,
    /// What only Slurm needs.
    pub slurm: SlurmPlan,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "ClusterManager")]
enum ManagerName {
    Yarn,
    Slurm,
}

/// The workers that are wanted.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Size {
    /// Their number.
    pub workers: usize,
    /// The cores of each.
    pub cores: usize,
    /// The memory of each, for the engine and R together.
    pub megabytes: usize,
    /// What each has on top of that, all of which R may use.
    pub overhead_megabytes: usize,
    /// Whether the user has left the number of workers and their cores open.
    pub is_default: bool,
}

/// How one worker shares out what it has been given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WorkerSize {
    /// Its slots.
    pub cores: usize,
    /// The memory of its query engine.
    pub engine_megabytes: usize,
    /// The most memory for one of its R processes.
    pub r_megabytes: usize,
}

/// The choices that only Slurm has.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct SlurmPlan {
    /// Flags for `sbatch`.
    pub flags: Vec<String>,
    /// The allocation that the driver runs in. The launcher fills it in.
    pub allocation: Option<Allocation>,
}

impl Plan {
    /// The plan in a folder of staged files.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(PLAN_FILE);
        let what = format!("cannot read {}", path.display());
        serde_json::from_slice(&std::fs::read(&path).context(&what)?).context(&what)
    }
}

impl Size {
    /// What to reserve for one worker.
    pub(crate) fn total_megabytes(&self) -> usize {
        self.megabytes + self.overhead_megabytes
    }

    /// As on a machine of its own, the engine gets half of the memory.
    pub(crate) fn of_worker(&self) -> WorkerSize {
        let engine_megabytes = self.megabytes / 2;
        let r_megabytes = self.total_megabytes() - engine_megabytes;
        WorkerSize { cores: self.cores, engine_megabytes, r_megabytes }
    }
}

impl WorkerSize {
    /// What follows `embr` in the command of such a worker.
    pub(crate) fn arguments(&self, folder: &str, master_url: &str) -> Vec<String> {
        let words = ["launch", "worker", folder, master_url].map(String::from);
        let numbers = [self.cores, self.engine_megabytes, self.r_megabytes];
        words.into_iter().chain(numbers.map(|number| number.to_string())).collect()
    }
}
