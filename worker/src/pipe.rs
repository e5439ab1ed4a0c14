//! Streams a partition's lines through a program.
//!
//! Writing, reading, the error stream and the wait all run at once, so no pipe can fill up and
//! block the others.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use datafusion::arrow::array::{AsArray, RecordBatch, StringArray};
use datafusion::common::{exec_datafusion_err, exec_err};
use datafusion::error::Result;
use datafusion::execution::SendableRecordBatchStream;
use datafusion::physical_plan::stream::RecordBatchReceiverStreamBuilder;
use embr_connectors::rows::schema_of;
use embr_engine::Pipe;
use futures::{StreamExt, TryStreamExt, stream};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::unix::pipe::Receiver;
use tokio::process::{Child, ChildStdin, ChildStdout, Command};
use tokio::sync::mpsc::Sender;

use crate::group::{Group, explain, no_pipes};
use crate::job::Job;
use crate::printed::Printed;

const BATCH_BYTES: usize = 256 << 10;
const LONGEST_LINE: usize = 128 << 20;

pub(crate) fn pipe(
    job: Arc<Job>,
    pipe: Pipe,
    mut input: SendableRecordBatchStream,
) -> SendableRecordBatchStream {
    let mut builder = RecordBatchReceiverStreamBuilder::new(schema_of(&Pipe::fields()), 2);
    let output = builder.tx();
    let (feed, mut fed) = tokio::sync::mpsc::channel(1);
    let runtime = job.runtime();
    builder.spawn(async move {
        while let Some(rows) = input.try_next().await? {
            if rows.num_rows() > 0 && feed.send(Some(rows)).await.is_err() {
                break;
            }
        }
        feed.send(None).await.ok();
        Ok(())
    });
    // Not on the task's own threads, whose low priority the child would inherit.
    let child = async move {
        let Some(Some(first)) = fed.recv().await else { return Ok(()) };
        // After a failure upstream the child must not see a clean end of its input.
        let rest = stream::unfold(fed, async |mut fed| match fed.recv().await {
            Some(rows) => Some((rows?, fed)),
            None => std::future::pending().await,
        });
        let run = run(&job, &pipe, stream::iter([first]).chain(rest), output);
        job.cancelled
            .run_until_cancelled(run)
            .await
            .unwrap_or_else(|| exec_err!("the job was cancelled"))
    };
    builder.spawn_on(child, &runtime);
    builder.build()
}

async fn run(
    job: &Job,
    pipe: &Pipe,
    input: impl futures::Stream<Item = RecordBatch>,
    output: Sender<Result<RecordBatch>>,
) -> Result<()> {
    let folder = job.application.working_folder(&pipe.files).await?;
    let mut command = command(pipe, folder.path());
    if let Some(blob) = &pipe.variables {
        let json = tokio::fs::read(job.application.blob(blob).await?).await?;
        command.envs(
            serde_json::from_slice::<BTreeMap<String, String>>(&json).map_err(io::Error::other)?,
        );
    }
    let (_group, mut child) = start(&mut command, &pipe.command[0], folder.path()).await?;
    let (stdin, stdout) = child.stdin.take().zip(child.stdout.take()).ok_or_else(no_pipes)?;
    let shown = pipe.command.join(" ");
    tokio::try_join!(write(input, stdin), read(stdout, output, &shown), wait(child, job, &shown))
        .map(drop)
}

fn command(pipe: &Pipe, folder: &Path) -> Command {
    let program = &pipe.command[0];
    let mut command = if program.contains('/') {
        Command::new(folder.join(program))
    } else {
        Command::new(program)
    };
    command.args(&pipe.command[1..]).current_dir(folder).env_remove("R_TESTS");
    let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable).unwrap_or_default();
    if !locale.to_lowercase().replace('-', "").ends_with("utf8") {
        command.env("LC_ALL", if cfg!(target_os = "macos") { "en_US.UTF-8" } else { "C.UTF-8" });
    }
    command.env("PYTHONIOENCODING", "utf-8");
    command
}

async fn start(command: &mut Command, program: &str, folder: &Path) -> Result<(Group, Child)> {
    if let Some(problem) =
        Some(folder.join(program)).filter(|_| program.contains('/')).and_then(|path| defect(&path))
    {
        return exec_err!("cannot run {program}: {}", problem.replace("SCRIPT", program));
    }
    let mut patience = 100;
    loop {
        match Group::spawn(command) {
            // Another thread's fork can hold the new script open for a moment.
            Err(error) if error.kind() == ErrorKind::ExecutableFileBusy && patience > 0 => {
                patience -= 1
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {
                return exec_err!(
                    "cannot run {program}: it, or the interpreter on its first line, is not installed on the worker; a script of yours needs a path, as in ./script.R"
                );
            }
            started => {
                return started
                    .map_err(|error| exec_datafusion_err!("cannot run {program}: {error}"));
            }
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}

/// Why a file that is there will not run.
fn defect(path: &Path) -> Option<&'static str> {
    let file = std::fs::File::open(path).ok()?;
    let mut start = Vec::new();
    io::Read::read_to_end(&mut io::Read::take(&file, 256), &mut start).ok()?;
    let first_line = start.split(|byte| *byte == b'\n').next()?;
    match (
        file.metadata().ok()?.permissions().mode() & 0o111 != 0,
        start.starts_with(b"#!") || start.contains(&0),
    ) {
        (false, true) => Some(
            "it is not executable; run `chmod +x SCRIPT`, or name its interpreter first, as in `Rscript SCRIPT`",
        ),
        (false, false) => Some(
            "it is not executable and has no shebang line; run `chmod +x SCRIPT`, and start it with a line such as `#!/usr/bin/env Rscript`",
        ),
        (true, false) => Some(
            "it has no shebang line; start it with one such as `#!/usr/bin/env Rscript`, or name its interpreter first, as in `Rscript SCRIPT`",
        ),
        _ if start.starts_with(b"#!") && first_line.ends_with(b"\r") => {
            Some("its shebang line ends in a Windows line break; convert it with `dos2unix SCRIPT`")
        }
        _ => None,
    }
}

/// A child may stop reading. The input is still read to its end, so that a fault in it shows.
async fn write(input: impl futures::Stream<Item = RecordBatch>, stdin: ChildStdin) -> Result<()> {
    embr_engine::widen_pipe(&stdin);
    let mut input = std::pin::pin!(input);
    let mut stdin = Some(stdin);
    while let Some(rows) = input.next().await {
        let Some(open) = &mut stdin else { continue };
        let text: String = rows
            .column(0)
            .as_string::<i32>()
            .iter()
            .flat_map(|line| [line.unwrap_or_default(), "\n"])
            .collect();
        match open.write_all(text.as_bytes()).await {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => stdin = None,
            written => written?,
        }
    }
    Ok(())
}

async fn read(
    mut stdout: ChildStdout,
    output: Sender<Result<RecordBatch>>,
    shown: &str,
) -> Result<()> {
    embr_engine::widen_pipe(&stdout);
    let mut pending = Vec::with_capacity(2 * BATCH_BYTES);
    loop {
        let before = pending.len();
        let is_last = stdout.read_buf(&mut pending).await? == 0;
        let line_end =
            pending[before..].iter().rposition(|byte| *byte == b'\n').map(|end| before + end + 1);
        let end =
            if is_last { Some(pending.len()) } else { line_end.filter(|end| *end >= BATCH_BYTES) };
        if let Some(end) = end {
            let text = std::str::from_utf8(&pending[..end]).map_err(|_| {
                exec_datafusion_err!("the command `{shown}` printed text that is not UTF-8")
            })?;
            let lines = StringArray::from_iter_values(text.lines().collect::<Vec<_>>());
            let rows = RecordBatch::try_new(schema_of(&Pipe::fields()), vec![Arc::new(lines)])?;
            output.send(Ok(rows)).await.or_else(|_| exec_err!("the task was given up"))?;
            pending.drain(..end);
        } else if pending.len() > LONGEST_LINE {
            return exec_err!("the command `{shown}` printed a line of over 128 MiB");
        }
        if is_last {
            return Ok(());
        }
    }
}

async fn wait(mut child: Child, job: &Job, shown: &str) -> Result<()> {
    let mut errors =
        Receiver::from_owned_fd(child.stderr.take().ok_or_else(no_pipes)?.into_owned_fd()?)?;
    let mut printed = Printed::default();
    let mut is_open = true;
    let status = loop {
        tokio::select! {
            status = child.wait() => break status?,
            read = errors.read_buf(&mut printed.pending), if is_open => {
                is_open = read.is_ok_and(|count| count > 0);
                printed.pass_on(job, false).await;
            }
        }
    };
    printed.finish(&errors, job).await;
    if status.success() {
        Ok(())
    } else {
        exec_err!("the command `{shown}` {}", explain(Some(status), &printed.tail))
    }
}
