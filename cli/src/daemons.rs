//! `embr master` and `embr worker`.
//!
//! The start scripts wait for the line on the standard output that says "is ready".

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use config::{Config, Environment, File};
use embr_driver::internal::{LOOPBACK, default_memory, default_r_memory, parse_bytes, rscript};
use embr_master::{Master, MasterOptions};
use embr_proto::net::{self, Address, Key, MasterUrl};
use embr_web_ui::Protection;
use embr_worker::{KeySource, Worker, WorkerOptions};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::signal::unix::{SignalKind, signal};

use crate::arguments::{MasterArguments, WorkerArguments};

const DEFAULT_WEBUI_PORT: u16 = 8080;
const DEFAULT_DRAIN_SECONDS: u64 = 20;
const LEAST_MEMORY: usize = 64 << 20;

pub async fn master(flags: MasterArguments) -> Result<()> {
    let stop = stop_signal()?;
    let arguments = with_configuration("master", &flags)?;
    let protection = Protection {
        requires_token: arguments.require_token.unwrap_or(false),
        certificate: arguments.tls_cert,
        private_key: arguments.tls_key,
    };
    let master = Master::start(MasterOptions {
        key: Key::read_or_create(&Key::default_path())?,
        host: arguments.host.unwrap_or(LOOPBACK.into()),
        advertise: None,
        port: arguments.port.unwrap_or(net::DEFAULT_PORT),
        webui: Some((arguments.webui_port.unwrap_or(DEFAULT_WEBUI_PORT), protection)),
        work_dir: arguments.work_dir.unwrap_or_else(std::env::temp_dir),
        history: Some(arguments.history_dir.unwrap_or_else(|| embr_proto::home().join("history"))),
    })
    .await?;
    let page = master.webui().map(|link| format!(", with its page at {link}"));
    println!("embr master is ready at {}{}", master.address().url(), page.unwrap_or_default());
    stop.await;
    Ok(())
}

pub async fn worker(flags: WorkerArguments) -> Result<()> {
    let stop = stop_signal()?;
    let arguments = with_configuration("worker", &flags)?;
    let cores = arguments.cores.unwrap_or_else(net::all_cores);
    ensure!(cores > 0, "--cores must be at least 1");
    let memory = match arguments.memory {
        Some(text) => {
            parse_bytes(&text).filter(|&bytes| bytes >= LEAST_MEMORY).ok_or_else(|| {
                anyhow!("--memory must be a size of at least 64m, such as 8g, not '{text}'")
            })?
        }
        None => default_memory(),
    };
    let master = cluster_address(&arguments.master)?;
    let mut worker = Worker::start(WorkerOptions {
        master: master.clone(),
        host: arguments.host.unwrap_or(LOOPBACK.into()),
        port: arguments.port.unwrap_or(0),
        advertise: arguments.advertise,
        cores,
        memory,
        work_dir: arguments.work_dir.unwrap_or_else(std::env::temp_dir),
        rscript: rscript(),
        r_memory: default_r_memory(memory),
        key: KeySource::File(Key::default_path()),
    })
    .await?;
    worker.warm_up();
    let serve = async {
        worker.settled().await?;
        println!(
            "embr worker is ready at {}, with {cores} cores for {}",
            worker.address(),
            master.url()
        );
        Err(worker.refused().await)
    };
    let outcome = tokio::select! {
        refusal = serve => refusal,
        () = stop => Ok(()),
    };
    if outcome.is_ok() {
        let patience =
            Duration::from_secs(arguments.drain_seconds.unwrap_or(DEFAULT_DRAIN_SECONDS));
        let again = stop_signal()?;
        tokio::select! {
            _ = tokio::time::timeout(patience, worker.drain()) => {}
            () = again => {}
        }
    }
    worker.stop().await;
    Ok(outcome?)
}

pub fn cluster_address(url: &str) -> Result<Address> {
    match url.parse()? {
        MasterUrl::Cluster(address) => Ok(address),
        MasterUrl::Managed(_) => {
            bail!(
                "'{url}' starts a cluster for one driver; give a master's URL, as spark://HOST:PORT"
            )
        }
        MasterUrl::Local(_) => {
            bail!("'{url}' runs inside one driver; give a cluster's URL, as spark://HOST:PORT")
        }
    }
}

/// Fills what the flags leave open from `EMBR_<ROLE>_*`, and then from the role's table in `embr.toml`.
fn with_configuration<T: Serialize + DeserializeOwned>(role: &str, flags: &T) -> Result<T> {
    let folder = std::env::var_os("EMBR_CONF_DIR").map(PathBuf::from);
    let path = folder.unwrap_or_else(embr_proto::home).join("embr.toml");
    let invalid = |error| anyhow!("the {role}'s settings are not valid: {error}");
    let file = Config::builder()
        .add_source(File::from(path.clone()).required(false))
        .build()
        .map_err(invalid)?;
    let known = Config::try_from(flags)?.try_deserialize::<config::Map<String, config::Value>>()?;
    let mut layers =
        Config::builder().add_source(Environment::with_prefix(&format!("EMBR_{role}")));
    for (key, value) in file.get_table(role).unwrap_or_default() {
        ensure!(known.contains_key(&key), "{}: [{role}] has no setting '{key}'", path.display());
        layers = layers.set_default(key, value)?;
    }
    for (key, value) in known.into_iter().filter(|(_, value)| value.kind != config::ValueKind::Nil)
    {
        layers = layers.set_override(key, value)?;
    }
    layers.build().and_then(Config::try_deserialize).map_err(invalid)
}

/// Starts listening for SIGTERM and SIGINT at once, and gives what waits for either.
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}
