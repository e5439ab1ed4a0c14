//! A process group that cannot outlive its owner.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{ExitStatus, Stdio};

use tokio::process::{Child, Command};

/// Leads the group, and kills it once its input closes. That happens when we drop it, and also when
/// the worker is killed, so neither a child nor its children can outlive the worker.
const WATCHDOG: &str = "read -r _; kill -s KILL 0";
/// How much of a child's latest output explains its end.
pub(crate) const TAIL_BYTES: usize = 2000;

pub(crate) struct Group(Child);

impl Group {
    /// Starts `command` in a new group, with all three standard streams piped.
    pub fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
        let mut watchdog = Command::new("/bin/sh");
        watchdog.args(["-c", WATCHDOG]).process_group(0);
        let watchdog =
            watchdog.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        let leader = watchdog.id().ok_or_else(no_pipes)? as i32;
        command
            .process_group(leader)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        Ok((Self(watchdog), command.kill_on_drop(true).spawn()?))
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.0.try_wait(), Ok(None))
    }
}

pub(crate) fn no_pipes() -> io::Error {
    io::Error::other("a child process lacks its pipes")
}

/// Such as `exited with status 3, after printing: ...`.
pub(crate) fn explain(status: Option<ExitStatus>, tail: &[u8]) -> String {
    let how = match status.map(|status| (status.code(), status.signal())) {
        Some((Some(code), _)) => format!("exited with status {code}"),
        Some((_, Some(signal))) => match nix::sys::signal::Signal::try_from(signal) {
            Ok(name) => format!("was killed by {name}"),
            Err(_) => format!("was killed by signal {signal}"),
        },
        _ => "stopped answering".into(),
    };
    match String::from_utf8_lossy(tail).trim() {
        "" => how,
        tail => format!("{how}, after printing:\n{tail}"),
    }
}
