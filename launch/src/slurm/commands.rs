//! Runs Slurm's commands. No shell reads their arguments.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use tokio::process::Command;
use tokio::time::timeout;

use super::allocation::{Allocation, Node};
use crate::Result;
use crate::error::{Context, refuse};
use crate::staging::PROGRAM_FILE;

/// Slurm's commands give up by themselves long before this.
const PATIENCE: Duration = Duration::from_secs(300);
/// The variables that lead to the cluster and the allocation. Slurm's others describe the step that
/// we run in, and `srun` would take them as its options.
const KEPT_VARIABLES: [&str; 4] = ["SLURM_CONF", "SLURM_CLUSTER", "SLURM_JWT", "SLURM_JOB_"];

/// What a command prints. If it fails, what it says is the error.
pub(super) async fn output(program: &str, arguments: &[impl AsRef<OsStr>]) -> Result<String> {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).kill_on_drop(true);
    // A user's filters for their own listings would hide our job.
    remove_variables(&mut command, |name| {
        name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_")
    });
    let output = timeout(PATIENCE, command.output()).await;
    let output = output.context(format!("{program} does not answer"))?;
    let output = output.context(format!("the master 'slurm' cannot run {program}"))?;
    if !output.status.success() {
        refuse!("{}", String::from_utf8_lossy(&output.stderr).trim());
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}

/// Runs the staged `embr` as a step on one node. It shares all that the allocation has there, so
/// it need not wait for the step that the driver may run in.
pub(super) fn step(allocation: &Allocation, node: &Node, folder: &Path) -> Command {
    let mut command = Command::new("srun");
    remove_variables(&mut command, |name| {
        let is_slurms = name.starts_with("SLURM_") || name.starts_with("SRUN_");
        is_slurms && !KEPT_VARIABLES.iter().any(|kept| name.starts_with(kept))
    });
    command
        .args(["--overlap", "--nodes=1", "--ntasks=1", "--mem=0", "--cpu-bind=none"])
        .args(["--export=ALL", "--job-name=embr"])
        .arg(format!("--jobid={}", allocation.id))
        .arg(format!("--nodelist={}", node.name))
        .arg(format!("--cpus-per-task={}", node.cpus))
        .arg("--chdir")
        .arg(folder)
        .arg(folder.join(PROGRAM_FILE))
        .stdin(Stdio::null());
    command
}

fn remove_variables(command: &mut Command, is_unwanted: impl Fn(&str) -> bool) {
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(&is_unwanted) {
            command.env_remove(name);
        }
    }
}

/// Ends a step whose `srun` this is.
pub(super) fn terminate(srun: &tokio::process::Child) {
    use nix::sys::signal::{Signal, kill};
    if let Some(id) = srun.id() {
        kill(nix::unistd::Pid::from_raw(id as i32), Signal::SIGTERM).ok();
    }
}

/// The lines of a log that tell why its process has ended: embr's own error, or else the last few.
pub(super) fn last_words(log: &str) -> String {
    const FEW: usize = 3;
    let lines: Vec<_> = log.lines().collect();
    match lines.iter().rev().find_map(|line| line.strip_prefix("embr: ")) {
        Some(own) => own.into(),
        None => lines[lines.len().saturating_sub(FEW)..].join(" "),
    }
}
