//! Starts a cluster for the application on YARN or Slurm, as the settings describe it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::time::Duration;

use embr_connectors::storage::{Location, Storage, hadoop_user};
use embr_launch::{Launcher, Plan, Size, SlurmPlan};
use embr_proto::net::ClusterManager;
use tokio::process::Command;

use crate::environment::Environment;
use crate::error::{invalid, unsupported};
use crate::jobs::Listener;
use crate::settings::{self, Setting, Settings};
use crate::{Error, Notice, Result};

const VARIABLE_PREFIX: &str = "spark.executorEnv.";
const SPARKS_STAGING: &str = "spark.yarn.stagingDir";
/// Hadoop's settings that lead to YARN and to HDFS. Others may hold the keys of other systems.
const HADOOP_PREFIXES: [&str; 5] = ["yarn.", "dfs.", "ipc.", "hadoop.", "fs.default"];
/// Spark's settings without which a script would lack files.
const REFUSED: [&str; 3] = ["spark.archives", "spark.yarn.dist.archives", "spark.yarn.dist.files"];
/// The engine gets half of a worker's memory, and cannot work with much less than that half.
const LEAST_MEGABYTES: usize = 128;
/// Spark's rule.
const LEAST_OVERHEAD_MEGABYTES: usize = 384;
/// The replacement of a lost worker may have to wait in the queue.
const WORKER_WAIT_SECONDS: &str = "600";
/// A shorter one would end a cluster over a moment's delay.
const SHORTEST_LEASE: Duration = Duration::from_secs(15);

pub(crate) async fn start(
    manager: ClusterManager,
    settings: &mut Settings,
    environment: &Environment,
    listener: &Listener,
) -> Result<Launcher> {
    let plan = plan(manager, settings, environment)?;
    settings.entry(settings::WORKER_WAIT.key.into()).or_insert(WORKER_WAIT_SECONDS.into());
    let mut program = Command::new(embr_program());
    // It may hold passwords, and Slurm records a job's variables.
    program.env_remove(settings::SUBMITTED);
    let tell = |text| listener(Notice::Output(format!("{text}\n")));
    let launcher = Launcher::start(program, &plan, tell).await;
    launcher.map_err(|error| Error::Cluster(error.to_string()))
}

/// This program if it is `embr`, and not a user's own that has the Rust API in it.
fn embr_program() -> OsString {
    let own = std::env::current_exe().ok().filter(|path| path.ends_with("embr"));
    own.map(Into::into).or(std::env::var_os("EMBR_BINARY")).unwrap_or("embr".into())
}

fn plan(manager: ClusterManager, settings: &Settings, environment: &Environment) -> Result<Plan> {
    if let Some(key) = REFUSED.iter().find(|key| settings.contains_key(**key)) {
        return unsupported(format!("the setting {key}"));
    } else if settings.contains_key(settings::PROXY.key) {
        return unsupported(format!("{} with YARN or Slurm", settings::PROXY.key));
    }
    let storage = environment.storage(settings)?;
    let mut hadoop = storage.access.hadoop.clone();
    hadoop.retain(|key, _| HADOOP_PREFIXES.iter().any(|prefix| key.starts_with(prefix)));
    let patience = settings::LAUNCH_WAIT.duration(settings);
    Ok(Plan {
        manager,
        name: settings::APP_NAME.text(settings).unwrap_or_default().into(),
        user: hadoop_user(),
        login: environment.login(settings)?,
        size: size(settings)?,
        variables: variables(settings),
        ports: ports(settings)?,
        staging: staging(manager, settings, environment, &storage)?,
        start_patience: (!patience.is_zero()).then_some(patience),
        lease: settings::MASTER_WAIT.duration(settings).max(SHORTEST_LEASE),
        hadoop,
        queue: settings::YARN_QUEUE.text(settings).unwrap_or_default().into(),
        slurm: SlurmPlan { flags: sbatch_flags(settings), allocation: None },
    })
}

fn size(settings: &Settings) -> Result<Size> {
    let count = |setting: &Setting| match setting.number::<u16>(settings) {
        Some(count @ 1..) => Ok(usize::from(count)),
        _ => wrong(setting, "a whole number from 1 up", settings),
    };
    let megabytes = read_megabytes(&settings::WORKER_MEMORY, LEAST_MEGABYTES, settings)?;
    let overhead_megabytes = match settings::WORKER_OVERHEAD.given(settings) {
        Some(_) => read_megabytes(&settings::WORKER_OVERHEAD, 0, settings)?,
        None => LEAST_OVERHEAD_MEGABYTES.max(megabytes / 10),
    };
    let is_given = |setting: &Setting| settings.contains_key(setting.key);
    Ok(Size {
        workers: count(&settings::WORKERS)?,
        cores: count(&settings::WORKER_CORES)?,
        megabytes,
        overhead_megabytes,
        is_default: !is_given(&settings::WORKERS) && !is_given(&settings::WORKER_CORES),
    })
}

/// As in Spark, a bare number here is megabytes.
fn read_megabytes(setting: &Setting, least: usize, settings: &Settings) -> Result<usize> {
    let with_unit = || setting.bytes(settings).map(|bytes| bytes >> 20);
    match setting.number(settings).or_else(with_unit) {
        Some(megabytes) if megabytes >= least => Ok(megabytes),
        _ => wrong(setting, &format!("a size of at least {least}m, such as 4g"), settings),
    }
}

fn ports(settings: &Settings) -> Result<RangeInclusive<u16>> {
    let Some(text) = settings::LAUNCH_PORTS.text(settings) else { return Ok(0..=0) };
    let read =
        |(first, last): (&str, &str)| Some(first.trim().parse().ok()?..=last.trim().parse().ok()?);
    match text.split_once('-').and_then(read) {
        Some(ports) if !ports.is_empty() => Ok(ports),
        _ => wrong(&settings::LAUNCH_PORTS, "a range such as 7100-7199", settings),
    }
}

fn wrong<T>(setting: &Setting, wanted: &str, settings: &Settings) -> Result<T> {
    let value = setting.text(settings).unwrap_or_default();
    invalid!("{} must be {wanted}, not '{value}'", setting.key)
}

/// Workers get these from their start, so that they also decide which R runs and with which libraries.
fn variables(settings: &Settings) -> BTreeMap<String, String> {
    let variable = |(key, value): (&String, &String)| {
        Some((key.strip_prefix(VARIABLE_PREFIX)?.to_owned(), value.clone()))
    };
    let rscript =
        settings::WORKER_RSCRIPT.given(settings).map(|path| ("EMBR_RSCRIPT".into(), path));
    settings.iter().filter_map(variable).chain(rscript).collect()
}

fn sbatch_flags(settings: &Settings) -> Vec<String> {
    let named = [
        ("partition", settings::SLURM_PARTITION),
        ("time", settings::SLURM_TIME),
        ("account", settings::SLURM_ACCOUNT),
    ];
    let flag =
        |(name, setting): &(&str, Setting)| Some(format!("--{name}={}", setting.text(settings)?));
    let more = settings::SLURM_FLAGS.text(settings).unwrap_or_default().split_whitespace();
    named.iter().filter_map(flag).chain(more.map(String::from)).collect()
}

/// A new folder's location.
fn staging(
    manager: ClusterManager,
    settings: &Settings,
    environment: &Environment,
    storage: &Storage,
) -> Result<String> {
    let chosen = settings::STAGING.given(settings);
    let local = |path: &str| Location::parse(path, &environment.folder(), None);
    let own_home = local(&embr_proto::home().to_string_lossy())?;
    let parent = match manager {
        ClusterManager::Slurm => chosen.map_or(Ok(own_home), |path| local(&path))?,
        ClusterManager::Yarn => match chosen.or(settings.get(SPARKS_STAGING).cloned()) {
            Some(path) => environment.locate(storage, &path)?,
            None => Some(environment.locate(storage, ".")?)
                .filter(|home| !home.is_local())
                .unwrap_or(own_home),
        },
    };
    // Directly in the parent, so that no folder of ours is left behind.
    Ok(parent.join(&format!(".embr-staging-{}", uuid::Uuid::new_v4().simple())).to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(pairs: &[(&str, &str)]) -> Settings {
        pairs
            .iter()
            .map(|(key, value)| (format!("spark.executor.{key}"), (*value).into()))
            .collect()
    }

    #[test]
    fn memory_is_read_and_padded_as_in_spark() {
        let memory = |pairs: &[(&str, &str)]| {
            size(&settings(pairs)).map(|size| (size.megabytes, size.overhead_megabytes)).unwrap()
        };
        assert_eq!(memory(&[]), (1024, 384));
        assert_eq!(memory(&[("memory", "10G")]), (10240, 1024));
        assert_eq!(memory(&[("memory", "2000"), ("memoryOverhead", "512")]), (2000, 512));
    }

    #[test]
    fn a_size_that_no_worker_can_have_is_named() {
        for (key, value) in [("instances", "0"), ("cores", "1.5"), ("memory", "4"), ("memory", "x")]
        {
            let message = size(&settings(&[(key, value)])).unwrap_err().to_string();
            assert!(message.starts_with(&format!("spark.executor.{key} must be")), "{message}");
        }
    }
}
