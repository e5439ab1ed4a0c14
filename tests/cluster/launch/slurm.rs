//! Against a real Slurm.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use nix::sys::signal::Signal;
use tempfile::TempDir;

use super::*;
use crate::examples::forecast_comparison;
use crate::support::servers::Service;

struct Slurm {
    service: Service,
    staging: TempDir,
    /// The workers' temporary folder.
    scratch: TempDir,
}

impl Slurm {
    fn start() -> Self {
        let [staging, scratch] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        Self { service: Service::start("slurm"), staging, scratch }
    }

    fn aim(&self, mut command: Command) -> Command {
        command.env("SLURM_CONF", self.service.folder.path().join("slurm.conf"));
        command.env_remove("SLURM_JOB_ID");
        command
    }

    fn ask(&self, program: &str, arguments: &[&str]) -> String {
        run(self.aim(isolated(program)).args(arguments)).success().trim().into()
    }

    fn submit(&self, script: &Script, flags: &[&str]) -> Command {
        let staging = format!("embr.launch.stagingDir={}", self.staging.path().display());
        let scratch = format!("spark.executorEnv.TMPDIR={}", self.scratch.path().display());
        let ours = ["--master", "slurm", "-c", &staging, "-c", &scratch];
        let mut command = self.aim(script.submit(&[&ours, flags].concat()));
        command.current_dir(script.folder());
        command
    }

    fn last_job(&self, format: &str) -> String {
        let all = self.ask("squeue", &["--noheader", "--states=all", "--sort=i", "-o", format]);
        all.lines().last().unwrap().into()
    }

    fn assert_nothing_is_left(&self) {
        wait_for("an empty queue", || self.ask("squeue", &["--noheader"]).is_empty().then_some(()));
        wait_for("the staged files to go", || {
            self.staging.path().read_dir().unwrap().next().is_none().then_some(())
        });
        wait_until_no_process_in(self.staging.path());
        wait_until_no_process_in(self.scratch.path());
    }
}

#[test]
fn forecasts_are_identical_to_plain_r_though_a_worker_is_killed() {
    let slurm = Slurm::start();
    let script = forecast_comparison(KILL_A_WORKER);
    let flags = ["--executor-cores=2", "-c", "embr.slurm.time=30", "-c", "embr.slurm.account=a b"];
    assert_eq!(run(&mut slurm.submit(&script, &flags)).success(), "TRUE worker");
    assert!(script.path("killed").exists());
    assert_eq!(slurm.last_job("%T|%j|%C|%l|%a"), "COMPLETED|forecast|4|30:00|a b");
    slurm.assert_nothing_is_left();
}

#[test]
fn an_allocation_that_the_driver_runs_in_is_used() {
    let slurm = Slurm::start();
    let script = Script::new(
        r#"sparkR.session()
        stopifnot(sum(unlist(spark.lapply(1:8, identity))) == 36)
        cat(embr::driver_request("slots"), system2("squeue", "-h -t all -o %i", stdout = TRUE))"#,
    );
    let driver = slurm.submit(&script, &[]);
    let mut command = slurm.aim(isolated("salloc"));
    command.args(["--nodes=2", "--ntasks=4", "srun", "--nodes=1", "--ntasks=1"]);
    command.arg(driver.get_program()).args(driver.get_args());
    assert_eq!(run(&mut command).success(), "4 1");
    slurm.assert_nothing_is_left();
    assert_eq!(files_below(slurm.scratch.path()), [""; 0]);
}

#[test]
fn what_cannot_start_says_why() {
    let slurm = Slurm::start();
    let script = Script::new("sparkR.session()");
    let fails = |setting: &str, parts: &[&str]| {
        run(&mut slurm.submit(&script, &["-c", setting])).fails_with(parts);
        slurm.assert_nothing_is_left();
    };
    fails("embr.slurm.partition=absent", &["Slurm has not taken the job", "absent"]);
    fails("spark.r.command=/absent/Rscript", &["workers have failed", "/absent/Rscript"]);
    fails("embr.launch.ports=7-7", &["embr.launch.ports has too few ports"]);

    slurm.ask("sbatch", &["--ntasks=4", "--output=/dev/null", "--wrap=sleep 3600"]);
    let blocker = slurm.last_job("%i");
    let mut waiting = Process::start(&mut slurm.submit(&script, &[]));
    waiting.until_it_says("it is in the queue, for the reason Resources");
    waiting.signal(Signal::SIGKILL);
    wait_for("the cancellation", || (slurm.last_job("%T") == "CANCELLED").then_some(()));
    run(&mut slurm.submit(&script, &["-c", "embr.launch.waitSeconds=1"]))
        .fails_with(&["was not ready in 1s", "in the queue"]);
    slurm.ask("scancel", &[&blocker]);
    slurm.assert_nothing_is_left();
}

#[test]
fn nothing_is_left_however_it_ends() {
    let slurm = Slurm::start();
    let start = |flags: &[&str]| {
        let script = endless_script();
        let flags = [&["--num-executors=1"], flags].concat();
        let mut driver = Process::start(&mut slurm.submit(&script, &flags));
        script.wait_for_pids(&mut driver, 1);
        (script, driver)
    };
    let (_script, driver) = start(&["-c", "embr.launch.ports=17100-17199"]);
    assert!(driver.errors().contains("with its pages at http://127.0.0.1:171"));
    let staged = slurm.staging.path().read_dir().unwrap().next().unwrap().unwrap();
    assert_eq!(staged.metadata().unwrap().permissions().mode() & 0o777, 0o700);
    driver.signal(Signal::SIGKILL);
    slurm.assert_nothing_is_left();
    assert_eq!(slurm.last_job("%T"), "FAILED");

    let (script, _driver) = start(&["-c", "embr.masterWaitSeconds=15"]);
    kill_all_on_the_drivers_machine(&script);
    slurm.assert_nothing_is_left();

    let (_script, driver) = start(&[]);
    slurm.ask("scancel", &[&slurm.last_job("%i")]);
    driver.finish().fails_with(&["the Slurm job 3 has ended as CANCELLED"]);
    slurm.assert_nothing_is_left();
}
