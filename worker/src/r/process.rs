//! One R process.
//!
//! Requests and replies have descriptors 3 and 4 to themselves, so nothing that the user's code
//! prints can corrupt them. Each is a length, as a double, and then a serialized R object.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::time::Duration;

use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::unix::pipe::Receiver;
use tokio::process::{Child, ChildStdin, ChildStdout, Command};

use super::limits::Limits;
use crate::group::{Group, explain, no_pipes};
use crate::job::Job;
use crate::printed::Printed;

const REDIRECT: &str = r#"exec "$0" "$1" 3<&0 4>&1 1>&2 </dev/null"#;

pub(super) struct RProcess {
    group: Group,
    r: Child,
    requests: ChildStdin,
    replies: ChildStdout,
    output: Receiver,
    temporary: TempDir,
}

/// How a process ended while it had a request.
pub(super) enum Crash {
    Died(String),
    PassedLimit(String),
}

impl RProcess {
    pub fn spawn(rscript: &Path, script: &Path, folder: &Path) -> io::Result<Self> {
        let temporary = embr_engine::private_folder(folder, "r-")?;
        let mut command = Command::new("/bin/sh");
        command.args(["-c", REDIRECT]).args([rscript, script]).env("TMPDIR", temporary.path());
        // With R's small default heap, collecting garbage takes up to a tenth of a function's time.
        command.env("R_NSIZE", std::env::var_os("R_NSIZE").unwrap_or("2500k".into()));
        // `R CMD check` names a start-up file here, by a path that only its own R can find.
        let (group, mut r) = Group::spawn(command.env_remove("R_TESTS"))?;
        let requests = r.stdin.take().ok_or_else(no_pipes)?;
        let replies = r.stdout.take().ok_or_else(no_pipes)?;
        let output =
            Receiver::from_owned_fd(r.stderr.take().ok_or_else(no_pipes)?.into_owned_fd()?)?;
        embr_engine::widen_pipe(&requests);
        embr_engine::widen_pipe(&replies);
        Ok(Self { group, r, requests, replies, output, temporary })
    }

    pub fn id(&self) -> Option<u32> {
        self.r.id()
    }

    /// The file whose time of change R sets to the position of the call that it is at.
    pub fn mark(&self) -> std::path::PathBuf {
        self.temporary.path().join("position")
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.r.try_wait(), Ok(None)) && self.group.is_alive()
    }

    /// Sends a request and waits for the reply. What R prints meanwhile goes to the job's user.
    pub async fn call(
        &mut self,
        request: &[u8],
        job: &Job,
        limits: Limits,
    ) -> Result<Vec<u8>, Crash> {
        let id = self.id();
        let mut passed = std::pin::pin!(limits.passed(id));
        let mut exchange = std::pin::pin!(exchange(&mut self.requests, &mut self.replies, request));
        let mut printed = Printed::default();
        let mut is_open = true;
        let reply = loop {
            tokio::select! {
                reply = &mut exchange => break reply.ok(),
                reason = &mut passed => {
                    printed.finish(&self.output, job).await;
                    return Err(Crash::PassedLimit(reason));
                }
                // A child of R may hold the pipes open, so their end is not enough to go by.
                _ = self.r.wait() => break None,
                read = self.output.read_buf(&mut printed.pending), if is_open => {
                    is_open = read.is_ok_and(|count| count > 0);
                    printed.pass_on(job, false).await;
                }
            }
        };
        let status = match reply {
            Some(_) => None,
            None => tokio::time::timeout(Duration::from_secs(2), self.r.wait())
                .await
                .ok()
                .and_then(Result::ok),
        };
        printed.finish(&self.output, job).await;
        let verb = match status.map(|status| (status.code(), status.signal())) {
            Some((Some(_), _)) => "it called quit() or exit(), and",
            Some((_, Some(nix::libc::SIGSEGV))) => "it had a segfault, and",
            _ => "it",
        };
        let reply = reply
            .ok_or_else(|| Crash::Died(format!("{verb} {}", explain(status, &printed.tail))))?;
        limits.passed_meanwhile(id).map_or(Ok(reply), |reason| Err(Crash::PassedLimit(reason)))
    }
}

async fn exchange(
    requests: &mut ChildStdin,
    replies: &mut ChildStdout,
    request: &[u8],
) -> io::Result<Vec<u8>> {
    requests.write_all(&(request.len() as f64).to_ne_bytes()).await?;
    requests.write_all(request).await?;
    embr_engine::read_message(replies).await
}
