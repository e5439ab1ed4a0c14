//! Against a real ResourceManager.

use std::path::PathBuf;
use std::process::Command;

use nix::sys::signal::Signal;
use serde_json::Value;

use super::*;
use crate::support::http;
use crate::support::servers::Service;

pub struct Yarn(pub Service);

impl Yarn {
    fn start() -> Self {
        Self(Service::start("yarn"))
    }

    fn settings(&self) -> PathBuf {
        self.0.folder.path().join("yarn-conf")
    }

    /// Where files are staged when the default file system is not HDFS.
    fn home(&self) -> PathBuf {
        self.0.folder.path().join("home")
    }

    pub fn submit(&self, script: &Script, flags: &[&str]) -> Command {
        let mut command = script.submit(flags);
        command.env("HADOOP_CONF_DIR", self.settings()).env("EMBR_HOME", self.home());
        command.current_dir(script.folder());
        command
    }

    fn get(&self, path: &str) -> Value {
        let url = format!("{}/ws/v1/cluster/{path}", self.0.url);
        http::get(url).json()
    }

    /// YARN numbers them from 1.
    pub fn application(&self, number: usize) -> Value {
        let cluster = &self.get("info")["clusterInfo"]["id"];
        self.get(&format!("apps/application_{cluster}_{number:04}"))["app"].clone()
    }

    pub fn assert_nothing_is_left(&self) {
        wait_for("YARN to be empty", || {
            let metrics = &self.get("metrics")["clusterMetrics"];
            let counts = ["appsPending", "appsRunning", "containersAllocated"];
            counts.iter().all(|count| metrics[count] == 0).then_some(())
        });
        let containers = self.0.folder.path().join("yarn-containers");
        wait_until_no_process_in(&containers);
        wait_for("the staged files to go", || files_below(&self.home()).is_empty().then_some(()));
        // The stand-in node keeps each container's copy of the program.
        std::fs::remove_dir_all(containers).ok();
    }
}

#[test]
fn yarn_is_told_how_each_application_has_ended() {
    let yarn = Yarn::start();
    let flags = ["--master", "yarn", "--num-executors=1"];
    let failing = Script::new("sparkR.session(); cat(count(createDataFrame(cars))); absent()");
    let outcome = run(&mut yarn.submit(&failing, &flags));
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(1), "50"), "{outcome:?}");
    outcome.fails_with(&["could not find function \"absent\"", "Execution halted"]);
    yarn.assert_nothing_is_left();
    assert_eq!(yarn.application(1)["finalStatus"], "FAILED");

    let script = endless_script();
    let mut driver = Process::start(&mut yarn.submit(&script, &flags));
    script.wait_for_pids(&mut driver, 1);
    // The master, and one worker of 1024 MB with its overhead.
    let running = yarn.application(2);
    assert_eq!(running["allocatedMB"], 896 + 1408, "{running}");
    assert_eq!(running["applicationType"], "embr");
    let page = word_in(&driver.errors(), "http://");
    assert!(http::get(&page).text.contains("Workers"), "{page}");

    // This one needs more than the queue has left.
    let large = Script::new("sparkR.session()");
    let mut waiting =
        Process::start(&mut yarn.submit(&large, &["--master", "yarn", "--executor-memory=6g"]));
    waiting.until_it_says("no worker with 6758 MB and 1 cores has been given a place");
    waiting.signal(Signal::SIGKILL);
    driver.signal(Signal::SIGKILL);
    yarn.assert_nothing_is_left();
    assert_eq!(yarn.application(2)["diagnostics"], "the driver has failed or was killed");

    let refuses = |flag: &str, parts: &[&str]| {
        run(&mut yarn.submit(&large, &["--master", "yarn", flag])).fails_with(parts);
        yarn.assert_nothing_is_left();
    };
    refuses("--executor-memory=9g", &["spark.executor.memory", "largest container has 8192 MB"]);
    refuses("--queue=absent", &["unknown queue: absent"]);
}

#[test]
fn yarn_without_its_settings_names_them() {
    let mut command = embr(&["sql", "--master", "yarn", "-e", "SELECT 1"]);
    for name in ["HADOOP_CONF_DIR", "HADOOP_HOME", "YARN_CONF_DIR", "SPARK_HOME"] {
        command.env_remove(name);
    }
    run(&mut command).fails_with(&["HADOOP_CONF_DIR", "yarn-site.xml"]);
}
