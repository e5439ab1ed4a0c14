//! Clusters of real processes.

use std::path::{Path, PathBuf};
use std::process::Command;

use embr_driver::{Session, SessionBuilder};
use tempfile::TempDir;

use super::*;

/// The key that the masters of all tests share.
pub fn key_file() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("cluster.key")
}

/// A master and workers of one core each, on loopback. Each worker's R sees its number in `WORKER`.
pub struct Cluster {
    pub url: String,
    pub page: String,
    pub workers: Vec<Process>,
    pub master: Process,
    pub work_dir: TempDir,
    pub history: TempDir,
}

fn start_master(port: &str, work_dir: &Path, history: &Path) -> (Process, String, String) {
    let mut command = embr(&["master", "--port", port, "--webui-port", "0", "--work-dir"]);
    let mut master = Process::start(command.arg(work_dir).arg("--history-dir").arg(history));
    let line = master.ready_line();
    (master, word_in(&line, "spark://"), word_in(&line, "http://"))
}

impl Cluster {
    pub fn start(workers: usize) -> Self {
        let [work_dir, history] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let (master, url, page) = start_master("0", work_dir.path(), history.path());
        let mut cluster = Self { url, page, workers: Vec::new(), master, work_dir, history };
        (0..workers).for_each(|_| cluster.add_worker());
        cluster
    }

    /// On the same port, once the old one has been told to end.
    pub fn restart_master(&mut self) {
        wait_for("the master to end", || (!self.master.is_running()).then_some(()));
        (self.master, _, self.page) = start_master(
            self.url.rsplit(':').next().unwrap(),
            self.work_dir.path(),
            self.history.path(),
        );
    }

    pub fn add_worker(&mut self) {
        self.add_worker_with(&[]);
    }

    pub fn add_worker_with(&mut self, flags: &[&str]) {
        let mut command = embr(&["worker", &self.url, "--cores", "1", "--work-dir"]);
        command.arg(self.work_dir.path()).args(flags).env("R_LIBS", fraud_library());
        let mut worker =
            Process::start(command.env("WORKER", (self.workers.len() + 1).to_string()));
        worker.ready_line();
        self.workers.push(worker);
    }

    pub fn submit(&self, script: &Script) -> Command {
        script.submit(&["--master", &self.url])
    }

    /// A session of the Rust API, with a warehouse of its own.
    pub fn session(&self) -> SessionBuilder {
        let builder = Session::builder()
            .master(&self.url)
            .setting("embr.keyFile", key_file().display())
            .setting("spark.ui.port", 0);
        builder.setting("spark.sql.warehouse.dir", self.work_dir.path().join("warehouse").display())
    }

    pub fn connect(&self) -> Session {
        self.session().connect().wait().unwrap()
    }

    pub fn status(&self) -> String {
        run(&mut embr(&["status", "--master", &self.url])).success()
    }
}

/// The files of applications in a work folder.
pub fn files_below(folder: &Path) -> Vec<String> {
    let found = Command::new("find")
        .arg(folder)
        .args(["-type", "f", "!", "-name", "worker.R", "!", "-name", "position"])
        .output();
    String::from_utf8(found.unwrap().stdout).unwrap().lines().map(String::from).collect()
}
