//! The processes of a cluster that was started for one application. `embr_launch` says how they relate.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use embr_driver::internal::rscript;
use embr_launch::{KEY_FILE, Node, Plan, RunningMaster, WorkerSize};
use embr_master::{Master, MasterError, MasterOptions};
use embr_proto::net::Key;
use embr_web_ui::Protection;
use embr_worker::{KeySource, Worker, WorkerError, WorkerOptions};

use crate::arguments::LaunchRole;
use crate::block_on;
use crate::daemons::{cluster_address, stop_signal};

pub fn run(role: LaunchRole) -> Result<()> {
    // From here on, the file that YARN or the user has given is not the HDFS client's.
    let given_tokens = embr_hadoop::token_file::given();
    crate::use_own_token_file();
    match role {
        LaunchRole::Cluster => block_on(cluster),
        LaunchRole::Master { folder } => {
            let plan = Plan::read(&folder)?;
            set_variables(&plan, false);
            block_on(async move || master(&plan, &folder, given_tokens.as_deref()).await)
        }
        LaunchRole::Worker { folder, master, cores, engine_megabytes, r_megabytes } => {
            let plan = Plan::read(&folder)?;
            let size = WorkerSize { cores, engine_megabytes, r_megabytes };
            set_variables(&plan, true);
            block_on(async move || worker(&plan, &folder, &master, size).await)
        }
    }
}

/// They travel in the private plan, since YARN would pass them through a shell and write them down.
fn set_variables(plan: &Plan, is_worker: bool) {
    // A container runs under YARN's own account, and has to act as the user in HDFS.
    let mut variables = vec![("HADOOP_USER_NAME", plan.user.as_str())];
    // YARN deletes these folders with the application, however that ends.
    let scratch = std::env::var("LOCAL_DIRS").unwrap_or_default();
    variables.extend(scratch.split(',').find(|path| !path.is_empty()).map(|path| ("TMPDIR", path)));
    if is_worker {
        variables
            .extend(plan.variables.iter().map(|(name, value)| (name.as_str(), value.as_str())));
    }
    let is_valid = |(name, value): &(&str, &str)| {
        !name.is_empty() && !name.contains(['=', '\0']) && !value.contains('\0')
    };
    for (name, value) in variables.into_iter().filter(is_valid) {
        #[allow(unsafe_code)]
        // SAFETY: no other thread has been started yet.
        unsafe {
            std::env::set_var(name, value);
        }
    }
}

async fn cluster() -> Result<()> {
    // Ctrl-C and a closed terminal are for the driver, after which this process still has work.
    nix::unistd::setsid().ok();
    embr_launch::launch(stop_signal()?).await;
    Ok(())
}

async fn master(plan: &Plan, folder: &Path, token_file: Option<&Path>) -> Result<()> {
    let signal = stop_signal()?;
    let node = Node::find(plan).await?;
    let key = Key::read(&folder.join(KEY_FILE))?;
    let start = async |port: u16| {
        // With a range of ports, the pages take the next one.
        let page_port = if port == 0 { 0 } else { port.saturating_add(1) };
        let options = MasterOptions {
            key: key.clone(),
            host: node.host.clone(),
            advertise: Some(node.name.clone()),
            port,
            webui: Some((page_port, Protection::default())),
            work_dir: std::env::temp_dir(),
            history: None,
        };
        Master::start(options).await
    };
    let ports = *plan.ports.start()..=plan.ports.end().saturating_sub(1);
    let master = on_free_port(ports, start, |error| matches!(error, MasterError::Net(_))).await?;
    let running = RunningMaster {
        address: master.address().clone(),
        page: master.page().unwrap_or_default().into(),
        workers: master.workers(),
        wanted: master.wanted_workers(),
        verdicts: master.accept_leases(),
        stop: Box::new(move || drop(master)),
    };
    Ok(embr_launch::supervise(plan, folder, token_file, running, signal).await?)
}

/// Unlike `embr worker`, it does not wait for a master that is away. One that still runs replaces it.
async fn worker(plan: &Plan, folder: &Path, master_url: &str, size: WorkerSize) -> Result<()> {
    let signal = stop_signal()?;
    let node = Node::find(plan).await?;
    let master = cluster_address(master_url)?;
    let key = Key::read(&folder.join(KEY_FILE))?;
    let start = async |port| {
        let options = WorkerOptions {
            key: KeySource::Given(key.clone()),
            master: master.clone(),
            host: node.host.clone(),
            port,
            advertise: Some(node.name.clone()),
            cores: size.cores,
            memory: size.engine_megabytes << 20,
            r_memory: size.r_megabytes << 20,
            work_dir: std::env::temp_dir(),
            rscript: rscript(),
        };
        Worker::start(options).await
    };
    let is_taken = |error: &WorkerError| matches!(error, WorkerError::Net(_));
    let mut worker = on_free_port(plan.ports.clone(), start, is_taken).await?;
    worker.warm_up();
    let serve = async {
        worker.settled().await?;
        ensure!(
            worker.has_joined(),
            "it cannot reach the master at {master}; is a firewall in the way?"
        );
        worker.left().await;
        Ok(())
    };
    let outcome = tokio::select! {
        outcome = serve => outcome,
        () = signal => Ok(()),
    };
    worker.stop().await;
    outcome
}

async fn on_free_port<T, E: std::error::Error + Send + Sync + 'static>(
    ports: RangeInclusive<u16>,
    start: impl AsyncFn(u16) -> Result<T, E>,
    is_taken: impl Fn(&E) -> bool,
) -> Result<T> {
    for port in ports {
        match start(port).await {
            Err(error) if port != 0 && is_taken(&error) => {}
            outcome => return Ok(outcome?),
        }
    }
    Err(anyhow!("embr.launch.ports has too few ports that are free on this node"))
}
