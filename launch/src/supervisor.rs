//! What runs on the cluster's nodes, beside a master or a worker.

use std::net::IpAddr;
use std::path::Path;
use std::time::Duration;

use embr_proto::WorkerInfo;
use embr_proto::lease::Verdict;
use embr_proto::net::Address;
use futures::FutureExt;
use futures::future::BoxFuture;
use tokio::sync::watch;
use tokio::time::timeout;

use crate::error::refuse;
use crate::staging::Staging;
use crate::{Plan, Result, manager};

/// The launcher may notice only after some seconds that a job has left the queue.
const FIRST_LEASE: Duration = Duration::from_secs(30);

/// The addresses of the machine that a master or worker has been placed on.
#[derive(Debug, PartialEq)]
pub struct Node {
    /// The name under which others reach it.
    pub name: String,
    /// The address to listen on.
    pub host: String,
}

impl Node {
    /// Asks the cluster manager.
    pub async fn find(plan: &Plan) -> Result<Self> {
        manager::of(plan).node_name().await.map(Self::named)
    }

    /// A machine often resolves its own name to loopback, so the name cannot tell where to listen.
    fn named(name: String) -> Self {
        let is_loopback = name.parse().map_or(name == "localhost", |ip: IpAddr| ip.is_loopback());
        let host = if is_loopback { name.clone() } else { "0.0.0.0".into() };
        Self { name, host }
    }
}

/// A master that has started.
pub struct RunningMaster {
    /// Where it is reached.
    pub address: Address,
    /// The address of its pages, without their token.
    pub page: String,
    /// The workers that have joined it.
    pub workers: watch::Receiver<Vec<WorkerInfo>>,
    /// Takes the number of workers that the launcher should wait for.
    pub wanted: watch::Sender<u32>,
    /// Changes whenever the launcher renews its lease.
    pub verdicts: watch::Receiver<Verdict>,
    /// Stops the master, whose workers then end.
    pub stop: Box<dyn FnOnce() + Send>,
}

/// What a manager needs to look after the workers.
pub(crate) struct Supervision<'a> {
    pub plan: &'a Plan,
    /// Where this node has the staged files.
    pub folder: &'a Path,
    pub address: Address,
    pub page: String,
    pub workers: watch::Receiver<Vec<WorkerInfo>>,
    pub wanted: watch::Sender<u32>,
    /// Ends when the master has stopped, with an error unless the application has succeeded.
    pub ending: BoxFuture<'a, Result<()>>,
}

/// Gives a master its workers until the application is over, or `signal` ends.
pub async fn supervise(
    plan: &Plan,
    folder: &Path,
    master: RunningMaster,
    signal: impl Future<Output = ()> + Send,
) -> Result<()> {
    let RunningMaster { address, page, workers, wanted, verdicts, stop } = master;
    let ending = async {
        let outcome = tokio::select! {
            outcome = await_verdict(plan, verdicts) => outcome,
            () = signal => Err(crate::Error::Refused("its master was told to stop".into())),
        };
        stop();
        outcome
    };
    let ending = ending.boxed();
    let supervision = Supervision { plan, folder, address, page, workers, wanted, ending };
    manager::of(plan).supervise(supervision).await
}

async fn await_verdict(plan: &Plan, mut verdicts: watch::Receiver<Verdict>) -> Result<()> {
    let mut lease = plan.lease + FIRST_LEASE;
    while let Ok(Ok(())) = timeout(lease, verdicts.changed()).await {
        match *verdicts.borrow_and_update() {
            Verdict::Open => lease = plan.lease,
            Verdict::Succeeded => return Ok(()),
            Verdict::Failed => refuse!("the driver has failed or was killed"),
        }
    }
    // Nobody else is left to do it.
    Staging::at(plan)?.remove().await?;
    refuse!("nothing was heard from the driver's machine for {lease:?}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_listens_beyond_loopback_only_if_its_name_is_for_others() {
        let names = ["127.0.0.1", "localhost", "::1", "node1", "192.0.2.7"];
        let hosts = names.map(|name| Node::named(name.into()).host);
        assert_eq!(hosts, ["127.0.0.1", "localhost", "::1", "0.0.0.0", "0.0.0.0"]);
    }
}
