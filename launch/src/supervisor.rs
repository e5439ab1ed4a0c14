//! What runs on the cluster's nodes, beside a master or a worker.

use std::net::IpAddr;
use std::path::Path;
use std::time::Duration;

use embr_hadoop::{Token, credentials};
use embr_proto::WorkerInfo;
use embr_proto::lease::Verdict;
use embr_proto::net::Address;
use futures::FutureExt;
use futures::future::BoxFuture;
use tokio::sync::watch;
use tokio::time::timeout;

use crate::error::{Context, refuse};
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
    pub staging: &'a Staging,
    /// Those that the manager has given the master.
    pub tokens: &'a [Token],
    pub address: Address,
    pub page: String,
    pub workers: watch::Receiver<Vec<WorkerInfo>>,
    pub wanted: watch::Sender<u32>,
    /// Ends when the master has stopped, with an error unless the application has succeeded.
    pub ending: BoxFuture<'a, Result<()>>,
}

/// Gives a master its workers until the application is over, or `signal` ends. `token_file` is
/// the one that the process was started with.
pub async fn supervise(
    plan: &Plan,
    folder: &Path,
    token_file: Option<&Path>,
    master: RunningMaster,
    signal: impl Future<Output = ()> + Send,
) -> Result<()> {
    let RunningMaster { address, page, workers, wanted, verdicts, stop } = master;
    let tokens = &token_file.map(read_tokens).transpose()?.unwrap_or_default();
    let staging = &Staging::with_tokens(plan, tokens)?;
    let ending = async {
        let outcome = tokio::select! {
            outcome = await_verdict(plan, staging, verdicts) => outcome,
            () = signal => Err(crate::Error::Refused("its master was told to stop".into())),
        };
        stop();
        outcome
    };
    let ending = ending.boxed();
    let supervision =
        Supervision { plan, folder, staging, tokens, address, page, workers, wanted, ending };
    manager::of(plan).supervise(supervision).await
}

fn read_tokens(path: &Path) -> Result<Vec<Token>> {
    let what = format!("cannot read the tokens in {}", path.display());
    credentials::decode(&std::fs::read(path).context(&what)?).ok_or("it is damaged").context(what)
}

async fn await_verdict(
    plan: &Plan,
    staging: &Staging,
    mut verdicts: watch::Receiver<Verdict>,
) -> Result<()> {
    let mut lease = plan.lease + FIRST_LEASE;
    while let Ok(Ok(())) = timeout(lease, verdicts.changed()).await {
        match *verdicts.borrow_and_update() {
            Verdict::Open => lease = plan.lease,
            Verdict::Succeeded => return Ok(()),
            Verdict::Failed => refuse!("the driver has failed or was killed"),
        }
    }
    // Nobody else is left to do it.
    staging.remove().await?;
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
