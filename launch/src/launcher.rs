//! The process that stands between a driver and the cluster manager.
//!
//! Whatever ends its work, it goes on to end the job and to delete the staged files.

use std::convert::Infallible;
use std::io::Write;
use std::time::{Duration, Instant};

use embr_proto::lease::Verdict;
use embr_proto::master_client::MasterClient;
use embr_proto::net::{self, Key};
use embr_proto::{Lease, Renewal};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::time::{sleep, timeout};
use tonic::transport::Channel;

use crate::error::{Context, refuse};
use crate::manager::{self, Job, State};
use crate::messages::Event;
use crate::staging::Staging;
use crate::{Plan, Result};

/// The pause between two questions grows from the first to the second, to spare a busy manager.
const SHORTEST_PAUSE: Duration = Duration::from_millis(200);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
const RENEWAL_INTERVAL: Duration = Duration::from_millis(500);
/// A wait that is shorter than this is no news.
const QUIET_WAIT: Duration = Duration::from_secs(3);
/// As in Spark, an application starts without the workers that take longer than this after the first.
const STRAGGLER_WAIT: Duration = Duration::from_secs(30);
/// Long enough for a standby of the manager to take over.
const MANAGER_PATIENCE: Duration = Duration::from_secs(120);
/// How long a job gets to end by itself, and again after it has been killed.
const END_PATIENCE: Duration = Duration::from_secs(40);

/// Reads a plan from the standard input, and keeps its cluster until the driver ends it or `stop` ends.
pub async fn launch(stop: impl Future<Output = ()>) {
    if let Err(error) = run(stop).await {
        Event::Ended(error.to_string()).send();
    }
}

async fn run(stop: impl Future<Output = ()>) -> Result<()> {
    let unreadable = "cannot read the plan";
    let mut input = BufReader::new(tokio::io::stdin()).lines();
    let line = input.next_line().await.context(unreadable)?.unwrap_or_default();
    let plan: Plan = serde_json::from_str(&line).context(unreadable)?;
    let verdict = async {
        tokio::select! {
            line = input.next_line() => matches!(line, Ok(Some(line)) if line == "true"),
            () = stop => false,
        }
    };
    let staging = Staging::with_ticket(&plan).await?;
    let outcome = run_job(&plan, &staging, verdict).await;
    report_leftover(staging.undo().await);
    outcome
}

/// The driver may be gone by now, but its user may still see the error stream.
fn report_leftover(clean_up: Result<()>) {
    if let Err(error) = clean_up {
        writeln!(std::io::stderr(), "embr: {error}").ok();
    }
}

async fn run_job(
    plan: &Plan,
    staging: &Staging,
    verdict: impl Future<Output = bool>,
) -> Result<()> {
    let key = Key::throwaway().context("cannot start a cluster")?;
    let job = manager::of(plan).submit(plan.clone(), staging, &key).await?;
    let mut watch = Watch::new(plan, job, key.clone());
    let keep = async {
        let url = watch.await_cluster().await?;
        Event::Ready { url, key: key.to_text() }.send();
        watch.keep().await
    };
    let outcome = tokio::select! {
        Err(error) = keep => Err(error),
        has_succeeded = verdict => Ok(has_succeeded),
    };
    report_leftover(watch.end(matches!(outcome, Ok(true))).await);
    outcome.map(drop)
}

/// A job, and the master in it.
struct Watch<'a> {
    plan: &'a Plan,
    job: Box<dyn Job>,
    key: Key,
    master: Option<MasterClient<Channel>>,
    submitted: Instant,
    last_notice: String,
}

impl<'a> Watch<'a> {
    fn new(plan: &'a Plan, job: Box<dyn Job>, key: Key) -> Self {
        Self { plan, job, key, master: None, submitted: Instant::now(), last_notice: String::new() }
    }

    /// Gives the master's URL, once that has workers.
    async fn await_cluster(&mut self) -> Result<String> {
        let address = loop {
            match self.state().await? {
                State::Running(address) => break address,
                State::Queued(reason) => self.note_wait(&reason)?,
                State::Changing => self.note_wait("its master is starting")?,
                State::Stuck(reason) => refuse!("{} cannot run: {reason}", self.job.name()),
                State::Ended(how) => refuse!("{} {how}", self.job.name()),
            }
            sleep((self.submitted.elapsed() / 10).clamp(SHORTEST_PAUSE, LONGEST_PAUSE)).await;
        };
        let channel = net::peer(&address.to_string(), &self.key);
        self.master = Some(net::master_client(channel.context("cannot reach the master")?));
        let renewal = self.await_workers().await?;
        let name = self.job.name();
        Event::Notice(format!("The cluster runs as {name}, with its pages at {}", renewal.page))
            .send();
        Ok(address.url())
    }

    async fn await_workers(&mut self) -> Result<Renewal> {
        let size = self.plan.size;
        let mut first_joined = None;
        loop {
            let renewal = self.renew().await?;
            if renewal.workers == 0 {
                self.note_wait(&format!(
                    "no worker with {} MB and {} cores has been given a place and started yet",
                    size.total_megabytes(),
                    size.cores
                ))?;
            } else if renewal.workers >= renewal.wanted
                || first_joined.get_or_insert_with(Instant::now).elapsed() > STRAGGLER_WAIT
            {
                return Ok(renewal);
            }
            sleep(SHORTEST_PAUSE).await;
        }
    }

    async fn keep(&mut self) -> Result<Infallible> {
        loop {
            self.renew().await?;
            sleep(RENEWAL_INTERVAL).await;
        }
    }

    /// Says why the user waits, unless they have waited for as long as they want to.
    fn note_wait(&mut self, reason: &str) -> Result<()> {
        let name = self.job.name();
        let waited = self.submitted.elapsed();
        if let Some(patience) = self.plan.start_patience.filter(|patience| waited > *patience) {
            refuse!(
                "{name} was not ready in {patience:?}, which embr.launch.waitSeconds sets: {reason}"
            );
        }
        if waited > QUIET_WAIT && reason != self.last_notice {
            self.last_notice = reason.into();
            Event::Notice(format!("Waiting for {name}: {reason}")).send();
        }
        Ok(())
    }

    /// Renews the lease. Only if the master does not answer is the manager asked why.
    async fn renew(&mut self) -> Result<Renewal> {
        let started = Instant::now();
        loop {
            let problem = match self.send(Verdict::Open).await {
                Ok(renewal) => return Ok(renewal),
                Err(status) => net::root_cause(&status),
            };
            let name = self.job.name();
            if let State::Ended(how) = self.state().await? {
                refuse!("{name} {how}");
            } else if started.elapsed() > self.plan.lease {
                refuse!("the master in {name} cannot be reached from this machine: {problem}");
            }
            sleep(RENEWAL_INTERVAL).await;
        }
    }

    async fn send(&mut self, verdict: Verdict) -> Result<Renewal, tonic::Status> {
        let master =
            self.master.as_mut().ok_or(tonic::Status::unavailable("it has not started"))?;
        Ok(master.renew_lease(Lease { verdict: verdict.into() }).await?.into_inner())
    }

    async fn state(&mut self) -> Result<State> {
        let started = Instant::now();
        loop {
            match self.job.state().await {
                Err(_) if started.elapsed() < MANAGER_PATIENCE => sleep(LONGEST_PAUSE).await,
                outcome => return outcome,
            }
        }
    }

    /// Lets the master end the job with the right status, and kills a job that does not end so.
    async fn end(&mut self, has_succeeded: bool) -> Result<()> {
        let verdict = if has_succeeded { Verdict::Succeeded } else { Verdict::Failed };
        if self.send(verdict).await.is_ok() && self.has_ended_soon().await {
            return Ok(());
        }
        let name = self.job.name();
        if !matches!(self.job.state().await, Ok(State::Ended(_))) {
            self.job.kill().await.context(format!("cannot end {name}"))?;
            self.has_ended_soon().await;
        }
        Ok(())
    }

    async fn has_ended_soon(&mut self) -> bool {
        let ended = async {
            while !matches!(self.job.state().await, Ok(State::Ended(_))) {
                sleep(SHORTEST_PAUSE).await;
            }
        };
        timeout(END_PATIENCE, ended).await.is_ok()
    }
}
