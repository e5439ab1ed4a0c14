//! The ApplicationMaster: it asks YARN for a container for each worker, and starts the worker in it.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use embr_hadoop::{Identity, Server, Token, without_stack};
use embr_proto::WorkerInfo;
use futures::future::{BoxFuture, join_all};
use tokio::sync::watch;
use tokio::time::sleep;

use super::messages::*;
use super::resource_manager::{self, FOR_MASTERS};
use super::{launch_context, worker_resource};
use crate::error::refuse;
use crate::failures::{self, Failures};
use crate::staging::HDFS_TOKEN;
use crate::supervisor::Supervision;
use crate::{Error, Result};

/// The pause between heartbeats while workers are missing, and while all are there.
const EAGER_PAUSE: Duration = Duration::from_millis(200);
const IDLE_PAUSE: Duration = Duration::from_secs(1);
/// By default YARN gives up on a silent master after as long.
const MANAGER_PATIENCE: Duration = Duration::from_secs(600);
const FINISH_PATIENCE: Duration = Duration::from_secs(30);
/// YARN's own exit statuses are negative. All but these two say that it has taken the container away.
const UNKNOWN_STATUS: i32 = -1000;
const OVER_VIRTUAL_MEMORY: i32 = -103;
const NODE_PROTOCOL: &str = "org.apache.hadoop.yarn.api.ContainerManagementProtocolPB";

pub(super) async fn supervise(supervision: Supervision<'_>) -> Result<()> {
    let Supervision { plan, staging, tokens, address, page, workers, wanted, ending, .. } =
        supervision;
    let token_of = |kind: &str| tokens.iter().find(|token| token.kind == kind).cloned();
    let Some(own_token) = token_of("YARN_AM_RM_TOKEN") else {
        refuse!("YARN has given the master no token for the ResourceManager")
    };
    let arguments = plan.size.of_worker().arguments(".", &address.url());
    wanted.send_replace(plan.size.workers as u32);
    let mut containers = Containers {
        manager: resource_manager::find(&FOR_MASTERS, &plan.hadoop, Identity::Token(own_token))?,
        registration: RegisterRequest {
            host: address.host,
            port: address.port.into(),
            tracking_url: page,
        },
        launch: launch_context(staging, &arguments, token_of(HDFS_TOKEN)).await?,
        resource: worker_resource(plan),
        wanted: plan.size.workers,
        joined: workers,
        failures: Failures::among(plan.size.workers),
        running: HashMap::new(),
        node_tokens: HashMap::new(),
        releases: Vec::new(),
        next_ask: Some(Instant::now()),
        response_id: 0,
    };
    containers.register().await?;
    let outcome = containers.keep(ending).await;
    containers.finish(&outcome).await?;
    outcome
}

struct Containers {
    manager: Server,
    registration: RegisterRequest,
    launch: LaunchContext,
    resource: Resource,
    wanted: usize,
    joined: watch::Receiver<Vec<WorkerInfo>>,
    failures: Failures,
    running: HashMap<ContainerId, NodeId>,
    /// YARN sends each only once.
    node_tokens: HashMap<NodeId, Token>,
    releases: Vec<ContainerId>,
    /// When to say how many containers are missing. YARN counts that number down as it gives them,
    /// so saying it while nothing has changed would ask for the same ones twice.
    next_ask: Option<Instant>,
    response_id: i32,
}

impl Containers {
    async fn register(&mut self) -> Result<()> {
        self.manager.call::<()>("registerApplicationMaster", &self.registration).await?;
        self.response_id = 0;
        self.next_ask = Some(Instant::now());
        Ok(())
    }

    async fn keep(&mut self, mut ending: BoxFuture<'_, Result<()>>) -> Result<()> {
        let mut answered = Instant::now();
        loop {
            match self.heartbeat().await {
                Ok(()) => answered = Instant::now(),
                // A ResourceManager that has restarted keeps the containers, and forgets the rest.
                Err(Error::Hadoop(error))
                    if error.is("ApplicationMasterNotRegisteredException") =>
                {
                    self.register().await?;
                }
                Err(Error::Hadoop(error))
                    if error.is_absence() && answered.elapsed() < MANAGER_PATIENCE =>
                {
                    tracing::warn!("{error}");
                }
                Err(error) => return Err(error),
            }
            let pause = if self.missing() > 0 { EAGER_PAUSE } else { IDLE_PAUSE };
            tokio::select! {
                outcome = &mut ending => return outcome,
                () = sleep(pause) => {}
            }
        }
    }

    fn missing(&self) -> usize {
        self.wanted.saturating_sub(self.running.len())
    }

    async fn heartbeat(&mut self) -> Result<()> {
        let asks = self.next_ask.is_some_and(|time| time <= Instant::now());
        let ask = ResourceRequest {
            priority: Priority { value: 1 },
            place: "*".into(),
            resource: self.resource,
            containers: self.missing() as i32,
        };
        let request = AllocateRequest {
            asks: asks.then_some(ask).into_iter().collect(),
            releases: self.releases.clone(),
            response_id: self.response_id,
            // A session has no known end.
            progress: 0.1,
        };
        let reply: AllocateResponse = self.manager.call("allocate", &request).await?;
        self.response_id = reply.response_id;
        self.releases.clear();
        if asks {
            self.next_ask = None;
        }
        if let Some(token) = reply.own_token {
            self.manager.identity = Identity::Token(token);
        }
        self.node_tokens.extend(reply.node_tokens.into_iter().map(|one| (one.node, one.token)));
        self.start_all(reply.allocated).await?;
        for status in reply.completed {
            if let Some(node) = self.running.remove(&status.id) {
                self.replace(fault(&status, &node))?;
            }
        }
        Ok(())
    }

    async fn start_all(&mut self, mut given: Vec<Container>) -> Result<()> {
        given.retain(|container| !self.running.contains_key(&container.id));
        if !given.is_empty() {
            self.next_ask.get_or_insert_with(Instant::now);
        }
        let surplus = given.split_off(self.missing().min(given.len()));
        self.releases.extend(surplus.iter().map(|container| container.id));
        let outcomes = join_all(given.iter().map(|container| self.start(container))).await;
        for (Container { id, node, .. }, outcome) in given.into_iter().zip(outcomes) {
            match outcome {
                Ok(()) => drop(self.running.insert(id, node)),
                Err(error) => {
                    self.releases.push(id);
                    self.replace(Some(format!("{} did not start a worker: {error}", node.host)))?;
                }
            }
        }
        Ok(())
    }

    async fn start(&self, container: &Container) -> Result<()> {
        let NodeId { host, port } = &container.node;
        let Some(token) = self.node_tokens.get(&container.node) else {
            refuse!("YARN has given no token for that node")
        };
        let identity = Identity::Token(token.clone());
        let addresses = vec![format!("{host}:{port}")];
        let mut node = Server::new("its NodeManager", addresses, NODE_PROTOCOL, identity);
        let start = Start { launch: self.launch.clone(), token: container.token.clone() };
        let reply: StartResponse =
            node.call("startContainers", &StartRequest { starts: vec![start] }).await?;
        match reply.failures.first() {
            Some(failure) => refuse!("{}", without_stack(&failure.exception.message)),
            None => Ok(()),
        }
    }

    fn replace(&mut self, fault: Option<String>) -> Result<()> {
        let has_workers = !self.joined.borrow().is_empty();
        let pause = self.failures.pause(fault, has_workers)?;
        self.next_ask = self.next_ask.max(Some(Instant::now() + pause));
        Ok(())
    }

    /// YARN then frees the containers. A master that exits before it has said yes counts as failed.
    async fn finish(&mut self, outcome: &Result<()>) -> Result<()> {
        let status = if outcome.is_ok() { FinalStatus::Succeeded } else { FinalStatus::Failed };
        let diagnostics = outcome.as_ref().err().map(Error::to_string).unwrap_or_default();
        let request = FinishRequest { diagnostics, status: status.into() };
        let started = Instant::now();
        while started.elapsed() < FINISH_PATIENCE {
            match self.manager.call("finishApplicationMaster", &request).await {
                Ok(FinishResponse { is_unregistered: true }) => return Ok(()),
                Err(error) if !error.is_absence() => return Err(error.into()),
                _ => sleep(EAGER_PAUSE).await,
            }
        }
        refuse!("YARN has not noted the end of the application")
    }
}

/// What went wrong in a container, unless it was ended from outside.
fn fault(status: &ContainerStatus, node: &NodeId) -> Option<String> {
    let code = status.exit_status;
    let cause = match code {
        OVER_VIRTUAL_MEMORY => "embr reserves far more addresses than it uses, so the nodes need \
             yarn.nodemanager.vmem-check-enabled=false"
            .into(),
        ..0 if code != UNKNOWN_STATUS => return None,
        _ if !failures::is_own_fault(code) => return None,
        _ if status.diagnostics.is_empty() => "the container's file stderr tells why".into(),
        _ => without_stack(&status.diagnostics),
    };
    Some(format!("the worker on {} ended with status {code}: {cause}", node.host))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_container_that_is_taken_away_is_no_fault_of_its_worker() {
        let fault = |exit_status| {
            let status = ContainerStatus { exit_status, ..ContainerStatus::default() };
            fault(&status, &NodeId::default())
        };
        // Drained, killed, on a lost node, preempted, and over its real memory.
        assert_eq!([0, 137, -100, -102, -104].map(fault), [const { None }; 5]);
        assert!([1, 127, UNKNOWN_STATUS].map(fault).iter().all(Option::is_some));
        assert!(fault(OVER_VIRTUAL_MEMORY).unwrap().contains("vmem-check-enabled"));
    }
}
