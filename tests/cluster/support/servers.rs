//! Real storage servers, each on loopback in a folder of its own.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use nix::sys::signal::Signal;
use nix::unistd::{User, geteuid};
use tempfile::TempDir;

use super::{Process, checkout, http, run};

/// One of the scripts in `tests/services`.
pub struct Service {
    pub url: String,
    name: &'static str,
    pub folder: Arc<TempDir>,
}

fn service(name: &str, verb: &str, folder: &Path) -> Command {
    let mut command = Command::new(checkout().join("tests/services").join(name));
    command.arg(verb).arg(folder);
    command
}

impl Service {
    pub fn start(name: &'static str) -> Self {
        Self::start_with(name, &[])
    }

    /// With the variables that the script reads at its start.
    pub fn start_with(name: &'static str, variables: &[(&str, &str)]) -> Self {
        Self::start_in(Arc::new(tempfile::tempdir().unwrap()), name, variables)
    }

    /// Another in the same folder, where it finds this one.
    pub fn beside(&self, name: &'static str, variables: &[(&str, &str)]) -> Self {
        Self::start_in(self.folder.clone(), name, variables)
    }

    fn start_in(folder: Arc<TempDir>, name: &'static str, variables: &[(&str, &str)]) -> Self {
        let mut start = service(name, "start", folder.path());
        let url = run(start.envs(variables.iter().copied())).success().trim().into();
        Self { url, name, folder }
    }
}

/// An S3 emulator that has the bucket `bucket`.
pub fn s3() -> Service {
    let s3 = Service::start("s3");
    assert_eq!(http::send(http::client().put(format!("{}/bucket", s3.url))).status, 200);
    s3
}

/// The variables that lead a client to an emulator, and nowhere else.
pub fn s3_variables(endpoint: &str) -> Vec<(&str, &str)> {
    vec![
        ("AWS_ENDPOINT_URL", endpoint),
        ("AWS_ACCESS_KEY_ID", "dummy"),
        ("AWS_SECRET_ACCESS_KEY", "dummy-secret"),
        ("AWS_REGION", "us-east-1"),
        ("AWS_EC2_METADATA_DISABLED", "true"),
    ]
}

impl Drop for Service {
    fn drop(&mut self) {
        service(self.name, "stop", self.folder.path()).status().ok();
    }
}

/// The Spark that the metastore's script has installed.
pub fn spark_home() -> PathBuf {
    let cache = std::env::var_os("XDG_CACHE_HOME")
        .map_or(std::env::home_dir().unwrap().join(".cache"), PathBuf::from);
    cache.join("embr-services/pyspark-3.5.10/pyspark")
}

/// Python with that Spark.
pub fn pyspark() -> Command {
    let mut command = Command::new("python3");
    command
        .env("SPARK_HOME", spark_home())
        .env("PYTHONPATH", spark_home().parent().unwrap())
        .env("SPARK_LOCAL_IP", "127.0.0.1");
    command
}

/// A loopback port that was free a moment ago.
pub fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A database server with the user `tester`, whose password is `s3cret`.
pub struct Database {
    pub url: String,
    server: Option<Process>,
    _folder: TempDir,
}

/// These servers refuse to run as root.
fn unprivileged(program: impl AsRef<Path>, folder: &Path) -> Command {
    let mut command = Command::new(program.as_ref());
    command.current_dir(folder).env("LC_ALL", "C.UTF-8");
    if geteuid().is_root() {
        let user = User::from_name("nobody").unwrap().unwrap();
        std::os::unix::fs::chown(folder, Some(user.uid.as_raw()), None).unwrap();
        command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
    }
    command
}

fn readable_file(folder: &Path, name: &str, text: &str) {
    std::fs::write(folder.join(name), text).unwrap();
    std::fs::set_permissions(folder.join(name), PermissionsExt::from_mode(0o644)).unwrap();
}

impl Database {
    pub fn postgres() -> Self {
        Self::postgres_with("scram-sha-256")
    }

    /// With this method of authentication.
    pub fn postgres_with(method: &str) -> Self {
        let versions =
            Path::new("/usr/lib/postgresql").read_dir().expect("PostgreSQL is not installed");
        let programs = versions.map(|entry| entry.unwrap().path().join("bin")).max().unwrap();
        let folder = tempfile::tempdir().unwrap();
        let port = free_port().to_string();
        let command = |name| unprivileged(programs.join(name), folder.path());
        readable_file(folder.path(), "password", "s3cret");
        run(command("initdb").args([
            "-D",
            "data",
            "-U",
            "tester",
            "--pwfile",
            "password",
            "-A",
            method,
            "--no-sync",
        ]))
        .success();
        let mut server = Process::start(command("postgres").args([
            "-D",
            "data",
            "-h",
            "127.0.0.1",
            "-p",
            &port,
            "-k",
            "",
            "-F",
        ]));
        server.until("PostgreSQL", |_| {
            command("pg_isready")
                .args(["-q", "-h", "127.0.0.1", "-p", &port, "-U", "tester"])
                .status()
                .unwrap()
                .success()
                .then_some(())
        });
        Self {
            url: format!("jdbc:postgresql://127.0.0.1:{port}/postgres"),
            server: Some(server),
            _folder: folder,
        }
    }

    pub fn mariadb() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let port = free_port();
        let within =
            |flag: &str, name: &str| format!("--{flag}={}", folder.path().join(name).display());
        let command = |program: &str| {
            let mut command = unprivileged(program, folder.path());
            command.args([
                "--no-defaults".into(),
                within("datadir", "data"),
                "--innodb-log-file-size=8M".into(),
            ]);
            command
        };
        run(command("mariadb-install-db").arg("--skip-test-db")).success();
        let setup = "CREATE DATABASE embr CHARACTER SET utf8mb4;\nCREATE USER tester IDENTIFIED BY 's3cret';\nGRANT ALL ON embr.* TO tester;\nGRANT SUPER ON *.* TO tester;\n";
        readable_file(folder.path(), "setup.sql", setup);
        let flags = [
            "--bind-address=127.0.0.1".into(),
            "--debug-no-sync".into(),
            "--innodb-flush-log-at-trx-commit=0".into(),
            format!("--port={port}"),
            within("socket", "socket"),
            within("pid-file", "pid"),
            within("init-file", "setup.sql"),
            within("log-error", "log.err"),
        ];
        let mut server = Process::start(command("/usr/sbin/mariadbd").args(flags));
        server.until("MariaDB", |_| {
            std::fs::read_to_string(folder.path().join("log.err"))
                .ok()?
                .contains("ready for connections")
                .then_some(())
        });
        Self {
            url: format!("jdbc:mariadb://127.0.0.1:{port}/embr"),
            server: Some(server),
            _folder: folder,
        }
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        // Unlike a kill, this lets the server end its own children.
        if let Some(server) = self.server.take() {
            server.signal(Signal::SIGQUIT);
            server.finish();
        }
    }
}
