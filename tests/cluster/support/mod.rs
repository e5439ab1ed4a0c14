//! Starts processes, and makes sure that they end.

pub mod cassandra;
mod cluster;
pub mod hadoop;
pub mod http;
pub mod meddler;
pub mod network;
mod r;
pub mod relay;
pub mod servers;
pub mod webdriver;

use std::fs::File;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

pub use cluster::*;
pub use r::*;

/// Only a hang takes this long. `EMBR_TEST_PATIENCE` has other seconds.
fn patience() -> Duration {
    Duration::from_secs(
        std::env::var("EMBR_TEST_PATIENCE").map_or(900, |text| text.parse().unwrap()),
    )
}

pub const BINARY: &str = env!("CARGO_BIN_EXE_embr");

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A command that sees none of the user's own embr settings or AWS credentials.
pub fn isolated(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    for (name, _) in
        std::env::vars().filter(|(name, _)| name.starts_with("EMBR_") || name.starts_with("AWS_"))
    {
        command.env_remove(name);
    }
    let scratch = env!("CARGO_TARGET_TMPDIR");
    command
        .env("XDG_CACHE_HOME", scratch)
        .env("EMBR_HOME", scratch)
        .env("EMBR_CONF_DIR", scratch)
        .env("AWS_CONFIG_FILE", "/dev/null")
        .env("AWS_SHARED_CREDENTIALS_FILE", "/dev/null")
        .env("LANGUAGE", "en");
    command.current_dir(scratch).stdin(Stdio::null());
    command
}

pub fn embr(arguments: &[&str]) -> Command {
    let mut command = isolated(BINARY);
    command.args(arguments);
    command
}

#[track_caller]
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + patience();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Waits until a process has gone, or is a zombie that nothing reaps.
pub fn wait_for_exit(pid: i32) {
    wait_for(&format!("process {pid} to end"), || {
        let state =
            Command::new("ps").args(["-o", "stat=", "-p", &pid.to_string()]).output().unwrap();
        matches!(state.stdout.trim_ascii().first(), None | Some(b'Z')).then_some(())
    });
}

/// Waits until workers whose job has just been cancelled compute no more. Each may use a second of
/// processor time on the way, which does not grow when the machine is busy.
#[track_caller]
pub fn assert_comes_to_rest(workers: &[Process]) {
    let used = || workers.iter().map(Process::cpu_seconds).collect::<Vec<_>>();
    let most_since = |earlier: &[f64]| {
        used().iter().zip(earlier).map(|(now, then)| now - then).fold(0.0, f64::max)
    };
    let at_cancel = used();
    loop {
        let earlier = used();
        std::thread::sleep(Duration::from_secs(1));
        let spent = most_since(&at_cancel);
        assert!(spent <= 1.0, "a worker has computed for {spent:.2} s since the cancellation");
        // An idle worker still polls and reports.
        if most_since(&earlier) < 0.05 {
            return;
        }
    }
}

/// A child with its output in files. Dropping it ends it.
pub struct Process {
    child: Child,
    folder: TempDir,
}

/// How a process ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let file = |name| File::create(folder.path().join(name)).unwrap();
        Self { child: command.stdout(file("out")).stderr(file("err")).spawn().unwrap(), folder }
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&std::fs::read(self.folder.path().join(name)).unwrap()).into()
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    pub fn cpu_seconds(&self) -> f64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.id())).unwrap();
        // After the name, the 12th and 13th fields are user and system time, in hundredths.
        let fields = stat.rsplit(')').next().unwrap().split_whitespace();
        fields.skip(11).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
    }

    /// Waits while the process runs. If it ends first, that fails the test with its output.
    #[track_caller]
    pub fn until<T>(&mut self, what: &str, mut probe: impl FnMut(&str) -> Option<T>) -> T {
        wait_for(what, || {
            let ended = self.child.try_wait().unwrap().is_some();
            let found = probe(&self.read("out"));
            assert!(
                found.is_some() || !ended,
                "ended before {what}: {}{}",
                self.read("out"),
                self.read("err")
            );
            found
        })
    }

    /// What it has written to the error stream so far.
    pub fn errors(&self) -> String {
        self.read("err")
    }

    /// Waits until the error stream has this text.
    #[track_caller]
    pub fn until_it_says(&mut self, text: &str) {
        let path = self.folder.path().join("err");
        self.until(text, |_| std::fs::read_to_string(&path).ok()?.contains(text).then_some(()));
    }

    pub fn ready_line(&mut self) -> String {
        self.until("the ready line", |out| out.ends_with('\n').then(|| out.to_owned()))
    }

    pub fn finish(mut self) -> Outcome {
        let status = wait_for("a process to end", || self.child.try_wait().unwrap());
        Outcome { status: status.code(), stdout: self.read("out"), stderr: self.read("err") }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            self.child.kill().ok();
            self.child.wait().ok();
        }
    }
}

impl Outcome {
    /// The standard output of a process that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn fails_with(self, parts: &[&str]) {
        assert!(self.status.is_some_and(|status| status != 0), "{self:?}");
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in: {}", self.stderr);
        }
    }
}

pub fn run(command: &mut Command) -> Outcome {
    Process::start(command).finish()
}

/// The word that starts with `prefix` in a ready line.
pub fn word_in(line: &str, prefix: &str) -> String {
    line.split([' ', ',', '\n']).find(|word| word.starts_with(prefix)).unwrap().into()
}
