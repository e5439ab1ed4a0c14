//! In the master: one `srun` for each worker, which is started again when it ends.

use std::collections::VecDeque;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Duration;

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::Command;
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use super::{ADDRESS_FILE, Allocation, commands};
use crate::Result;
use crate::error::{Context, refuse};
use crate::failures::{self, Failures};
use crate::supervisor::Supervision;

/// How long workers get to delete their files, once the master has stopped.
const LEAVING_PATIENCE: Duration = Duration::from_secs(15);
/// Enough of a worker's log to tell why it has ended.
const KEPT_LINES: usize = 20;

pub(super) async fn supervise(supervision: Supervision<'_>) -> Result<()> {
    let Supervision { plan, folder, address, workers, wanted, mut ending, .. } = supervision;
    let Some(allocation) = allocation_of(plan).await? else {
        refuse!("the master does not run in a Slurm job")
    };
    let places = allocation.places_for(plan)?;
    wanted.send_replace(places.len() as u32);
    let announcement = std::fs::write(folder.join(ADDRESS_FILE), address.url() + "\n");
    announcement.context("cannot tell the master's address")?;

    let (over, is_over) = watch::channel(false);
    let run = |index: usize, pause: Duration| {
        let (node, size) = places[index];
        let mut command = commands::step(&allocation, node, folder);
        command.args(size.arguments(&folder.to_string_lossy(), &address.url()));
        let mut is_over = is_over.clone();
        async move {
            tokio::select! {
                () = sleep(pause) => {}
                _ = is_over.changed() => return (index, None),
            }
            (index, run_worker(command, &node.name).await)
        }
    };
    let mut steps: FuturesUnordered<_> =
        (0..places.len()).map(|index| run(index, Duration::ZERO)).collect();
    let mut failures = Failures::among(places.len());
    let outcome = loop {
        tokio::select! {
            outcome = &mut ending => break outcome,
            Some((index, fault)) = steps.next() => {
                let has_workers = !workers.borrow().is_empty();
                match failures.pause(fault, has_workers) {
                    Ok(pause) => steps.push(run(index, pause)),
                    Err(error) => break Err(error),
                }
            }
        }
    };
    drop(ending);
    over.send_replace(true);
    timeout(LEAVING_PATIENCE, steps.count()).await.ok();
    outcome
}

async fn allocation_of(plan: &crate::Plan) -> Result<Option<Allocation>> {
    match &plan.slurm.allocation {
        Some(drivers) => Ok(Some(drivers.clone())),
        None => Allocation::of_this_process().await,
    }
}

/// Gives what went wrong, unless the worker was ended from outside.
async fn run_worker(mut command: Command, node: &str) -> Option<String> {
    let mut srun = match command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn() {
        Ok(srun) => srun,
        Err(error) => return Some(format!("srun did not start: {error}")),
    };
    let mut lines = BufReader::new(srun.stderr.take()?).split(b'\n');
    let mut log = VecDeque::new();
    while let Ok(Some(line)) = lines.next_segment().await {
        if log.len() == KEPT_LINES {
            log.pop_front();
        }
        let line = String::from_utf8_lossy(&line).into_owned();
        tracing::info!("{node}: {line}");
        log.push_back(line);
    }
    let status = srun.wait().await.ok()?;
    let code = status.code().or(status.signal().map(|signal| 128 + signal))?;
    let words = commands::last_words(&log.make_contiguous().join("\n"));
    failures::is_own_fault(code)
        .then(|| format!("the worker on {node} ended with status {code}: {words}"))
}
