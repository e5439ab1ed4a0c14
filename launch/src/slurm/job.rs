//! The two ways in which the master runs, as the launcher sees them.

use std::path::{Path, PathBuf};

use async_trait::async_trait;
use embr_proto::net::MasterUrl;
use tokio::process::Child;

use super::{ADDRESS_FILE, Allocation, LOG_FILE, commands};
use crate::error::{Context, refuse};
use crate::manager::{Job, State};
use crate::{Error, Plan, Result};

/// It has the staged folder as its argument. Slurm would run it elsewhere if it could not go there.
const SCRIPT: &str = "#!/bin/sh\nexec \"$1/embr\" launch master \"$1\"\n";
const FINAL_STATES: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];
/// The reasons for which a job would wait until someone changes it or the cluster.
const LASTING_REASONS: [&str; 5] =
    ["BadConstraints", "InvalidAccount", "InvalidQOS", "PartitionConfig", "PartitionTimeLimit"];

/// A job of our own.
pub(super) struct Batch {
    id: String,
    folder: PathBuf,
}

impl Batch {
    pub async fn submit(plan: &Plan, folder: PathBuf) -> Result<Self> {
        let script = folder.join("job.sh");
        std::fs::write(&script, SCRIPT).context("cannot stage the job's script")?;
        let size = plan.size;
        let mut arguments = vec![
            format!("--job-name={}", plan.name),
            format!("--ntasks={}", size.workers),
            format!("--cpus-per-task={}", size.cores),
            // The job goes on without a node that has failed, and never starts over without a driver.
            "--no-kill".into(),
            "--no-requeue".into(),
        ];
        if !plan.slurm.flags.iter().any(|flag| flag.starts_with("--mem")) {
            arguments
                .push(format!("--mem-per-cpu={}M", size.total_megabytes().div_ceil(size.cores)));
        }
        arguments.extend(plan.slurm.flags.iter().cloned());
        arguments.extend([
            "--parsable".into(),
            format!("--chdir={}", folder.display()),
            format!("--output={LOG_FILE}"),
            script.display().to_string(),
            folder.display().to_string(),
        ]);
        let reply = commands::output("sbatch", &arguments).await;
        let reply = reply.context("Slurm has not taken the job")?;
        // A site's filter may print lines of its own, and the name of the cluster may follow the id.
        let id = reply.lines().last().and_then(|line| line.split(';').next());
        match id.filter(|id| id.parse::<u64>().is_ok()) {
            Some(id) => Ok(Self { id: id.into(), folder }),
            None => refuse!("sbatch has given no job id, but '{reply}'"),
        }
    }
}

#[async_trait]
impl Job for Batch {
    fn name(&self) -> String {
        format!("the Slurm job {}", self.id)
    }

    async fn state(&mut self) -> Result<State> {
        let arguments = ["--noheader", "--states=all", "--format=%T %r", "--jobs", &self.id];
        let line = match commands::output("squeue", &arguments).await {
            // Slurm forgets a job some minutes after its end.
            Err(Error::Refused(message)) if message.contains("Invalid job id") => String::new(),
            line => line?,
        };
        Ok(match line.split_once(' ') {
            None => ended("has ended", &self.folder),
            Some(("PENDING", reason)) if LASTING_REASONS.contains(&reason) => {
                State::Stuck(format!("Slurm holds it for the reason {reason}"))
            }
            Some(("PENDING", reason)) => {
                State::Queued(format!("it is in the queue, for the reason {reason}"))
            }
            Some(("RUNNING", _)) => announced(&self.folder),
            Some((state, _)) if FINAL_STATES.contains(&state) => {
                ended(&format!("has ended as {state}"), &self.folder)
            }
            Some(_) => State::Changing,
        })
    }

    async fn kill(&mut self) -> Result<()> {
        commands::output("scancel", &[&self.id]).await.map(drop)
    }
}

/// A step in the allocation that the driver runs in.
pub(super) struct Step {
    job_id: String,
    srun: Child,
    folder: PathBuf,
}

impl Step {
    pub fn start(allocation: &Allocation, folder: PathBuf) -> Result<Self> {
        let unwritable = "cannot open the master's log";
        let log = std::fs::File::create(folder.join(LOG_FILE)).context(unwritable)?;
        let mut command = commands::step(allocation, &allocation.nodes[0], &folder);
        command.args(["launch", "master"]).arg(&folder);
        command.stdout(log.try_clone().context(unwritable)?).stderr(log);
        let srun = command.spawn().context("the master 'slurm' cannot run srun")?;
        Ok(Self { job_id: allocation.id.clone(), srun, folder })
    }
}

#[async_trait]
impl Job for Step {
    fn name(&self) -> String {
        format!("a part of the Slurm job {}", self.job_id)
    }

    async fn state(&mut self) -> Result<State> {
        Ok(match self.srun.try_wait().context("cannot follow srun")? {
            Some(_) => ended("has ended", &self.folder),
            None => announced(&self.folder),
        })
    }

    async fn kill(&mut self) -> Result<()> {
        commands::terminate(&self.srun);
        Ok(())
    }
}

/// The address is whole once its line has ended.
fn announced(folder: &Path) -> State {
    let text = std::fs::read_to_string(folder.join(ADDRESS_FILE)).unwrap_or_default();
    match text.strip_suffix('\n').map(str::parse) {
        Some(Ok(MasterUrl::Cluster(address))) => State::Running(address),
        _ => State::Changing,
    }
}

fn ended(how: &str, folder: &Path) -> State {
    let log = std::fs::read(folder.join(LOG_FILE)).unwrap_or_default();
    State::Ended(match commands::last_words(&String::from_utf8_lossy(&log)) {
        words if !words.is_empty() => format!("{how}: {words}"),
        _ if how.ends_with("FAILED") => format!(
            "{how} and left no log; embr.launch.stagingDir must be a folder that all nodes share"
        ),
        _ => how.into(),
    })
}
