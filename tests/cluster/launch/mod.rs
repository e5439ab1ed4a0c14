//! Clusters that YARN and Slurm start for one application.

mod everything;
mod slurm;
mod yarn;

use std::path::Path;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::*;

/// R code that kills the worker which runs it, the first time only.
const KILL_A_WORKER: &str = r#"
    if (dir.create(file.path(here, "killed"), showWarnings = FALSE)) {
      tools::pskill(as.integer(strsplit(readLines("/proc/self/stat"), " ")[[1]][[4]]), tools::SIGKILL)
      Sys.sleep(600)
    }"#;

/// A script that is in the middle of a job once it has announced a pid.
fn endless_script() -> Script {
    Script::new(
        "sparkR.session()
        spark.lapply(1, function(i) { file.create(file.path(here, Sys.getpid())); Sys.sleep(3600) })",
    )
}

/// The processes that work in `folder` or below it.
fn processes_in(folder: &Path) -> Vec<i32> {
    let works_there = |pid: &i32| {
        let own = std::fs::read_link(format!("/proc/{pid}/cwd"));
        own.is_ok_and(|own| own.starts_with(folder))
    };
    let entries = Path::new("/proc").read_dir().unwrap().flatten();
    let pids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    pids.filter(works_there).collect()
}

fn wait_until_no_process_in(folder: &Path) {
    let what = format!("the processes in {} to end", folder.display());
    wait_for(&what, || processes_in(folder).is_empty().then_some(()));
}

/// Kills a driver that was started in its script's folder, with its back end and its launcher.
fn kill_all_on_the_drivers_machine(script: &Script) {
    let pids = processes_in(script.folder());
    assert_eq!(pids.len(), 3, "{pids:?}");
    // None of them may get to notice the end of another.
    for signal in [Signal::SIGSTOP, Signal::SIGKILL] {
        pids.iter().for_each(|pid| kill(Pid::from_raw(*pid), signal).unwrap());
    }
}
