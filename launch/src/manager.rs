//! What a cluster manager has to do. Adding one takes a folder, and a line in [`of`].

use async_trait::async_trait;
use embr_proto::net::{Address, ClusterManager, Key};

use crate::slurm::Slurm;
use crate::staging::Staging;
use crate::supervisor::Supervision;
use crate::yarn::Yarn;
use crate::{Plan, Result};

pub(crate) fn of(plan: &Plan) -> &'static dyn Manager {
    match plan.manager {
        ClusterManager::Yarn => &Yarn,
        ClusterManager::Slurm => &Slurm,
    }
}

#[async_trait]
pub(crate) trait Manager: Sync {
    /// In the launcher: stages the files, and asks for a place to run the master.
    async fn submit(&self, plan: Plan, staging: &Staging, key: &Key) -> Result<Box<dyn Job>>;

    /// In a master or worker: the name under which others reach this machine.
    async fn node_name(&self) -> Result<String>;

    /// In the master: keeps the workers running until the cluster ends. An error means that it has
    /// ended as a failure.
    async fn supervise(&self, supervision: Supervision<'_>) -> Result<()>;
}

/// What has been submitted.
#[async_trait]
pub(crate) trait Job: Send {
    /// What to call it in a sentence, such as "the Slurm job 7".
    fn name(&self) -> String;

    async fn state(&mut self) -> Result<State>;

    /// Asks the manager to end it by force.
    async fn kill(&mut self) -> Result<()>;
}

#[derive(Debug, PartialEq)]
pub(crate) enum State {
    /// It is not running yet, for this reason.
    Queued(String),
    /// It can never run, for this reason, and yet stays in the queue.
    Stuck(String),
    /// It is on its way to one of the other states.
    Changing,
    /// Its master listens here.
    Running(Address),
    /// It is over, as these words say.
    Ended(String),
}
