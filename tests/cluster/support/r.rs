//! R scripts and suites.

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::*;

/// An R script in a folder of its own, which it knows as `here`. SparkR is attached.
pub struct Script(TempDir);

impl Script {
    pub fn new(code: &str) -> Self {
        let script = Self(tempfile::tempdir().unwrap());
        let header = format!("library(SparkR)\nhere <- {:?}\n", script.folder());
        std::fs::write(script.path("script.R"), header + code).unwrap();
        script
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub fn submit(&self, flags: &[&str]) -> Command {
        let mut command = embr(&["submit"]);
        command.args(flags).arg(self.path("script.R"));
        command
    }

    /// The lines that R code has added to a file.
    pub fn lines(&self, name: &str) -> Vec<String> {
        std::fs::read_to_string(self.path(name))
            .unwrap_or_default()
            .lines()
            .map(String::from)
            .collect()
    }

    /// The pids that R code has announced with `file.create(file.path(here, Sys.getpid()))`.
    pub fn pids(&self) -> Vec<i32> {
        let names = self.folder().read_dir().unwrap().map(|entry| entry.unwrap().file_name());
        names.filter_map(|name| name.to_str()?.parse().ok()).collect()
    }

    pub fn wait_for_pids(&self, process: &mut Process, count: usize) -> Vec<i32> {
        process
            .until("R to start its work", |_| Some(self.pids()).filter(|pids| pids.len() >= count))
    }
}

/// An R library with the example's package.
pub fn fraud_library() -> &'static Path {
    static LIBRARY: std::sync::LazyLock<PathBuf> = std::sync::LazyLock::new(|| {
        let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fraud-library");
        std::fs::create_dir_all(&library).unwrap();
        run(isolated("R")
            .args(["CMD", "INSTALL", "--no-lock", "-l"])
            .arg(&library)
            .arg(checkout().join("examples/fraud")))
        .success();
        library
    });
    &LIBRARY
}

/// What plain R prints.
pub fn plain_r(code: &str) -> String {
    let script = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&script, code).unwrap();
    run(isolated("Rscript")
        .arg(script.path())
        .env("R_LIBS", fraud_library())
        .env("LC_ALL", "C.UTF-8"))
    .success()
}

/// Runs the testthat files of a folder whose names match, and wants all to pass.
pub fn testthat(folder: &str, filter: &str, master: &str, variables: &[(&str, &str)]) {
    let folder = checkout().join(folder);
    let script = Script::new(&format!(
        "sparkR.session(sparkConfig = list(spark.sql.warehouse.dir = file.path(here, 'warehouse')))
        testthat::test_dir({folder:?}, filter = {filter:?}, env = globalenv(), reporter = 'check')"
    ));
    let report =
        run(script.submit(&["--master", master]).envs(variables.iter().copied())).success();
    assert!(
        report.contains("[ FAIL 0 | WARN 0 | SKIP 0 | PASS ") && !report.contains("PASS 0 "),
        "{report}"
    );
}
