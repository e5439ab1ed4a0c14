//! One message to an R process of the pool, and its reply.

use std::sync::Arc;
use std::time::{Duration, Instant};

use datafusion::common::exec_datafusion_err;
use datafusion::error::{DataFusionError, Result};
use embr_engine::Apply;
use parking_lot::Mutex;

use super::limits::Limits;
use super::message::{Reply, load_request};
use super::pool::{Lease, Warm};
use super::process::{Crash, RProcess};
use super::timings::Timings;
use super::units::{Pace, Unit};
use crate::job::Job;
use crate::packages;

/// Instead of a reply, R can send one of these marks and a text: the hash of a blob that it wants,
/// a question for the driver, or the id of a package. No serialized object starts that way.
const WANTS_BLOB: u8 = b'#';
const ASKS_DRIVER: u8 = b'?';
const WANTS_PACKAGE: u8 = b'@';

/// A task's line to the pool.
pub(super) struct Line {
    pub job: Arc<Job>,
    pub apply: Arc<Apply>,
    pub pace: Arc<Pace>,
    pub timings: Arc<Timings>,
    /// How many of the task's messages have a process, and since when none has.
    idle: Mutex<(usize, Instant)>,
    /// What a process remembers of having loaded this function. Each job loads it again.
    name: String,
}

impl Line {
    pub fn new(job: Arc<Job>, timings: Arc<Timings>, apply: Apply) -> Self {
        let name = format!("{} {} {:?}", job.id, apply.function, apply.globals);
        let pace = job.paces.entry(apply.function.clone()).or_default().clone();
        Self {
            job,
            apply: Arc::new(apply),
            pace,
            timings,
            idle: Mutex::new((0, Instant::now())),
            name,
        }
    }

    /// Dropping this while R works kills the process, which is how a cancelled job stops.
    pub async fn exchange(
        self: Arc<Self>,
        request: Vec<u8>,
        units: Arc<[Unit]>,
    ) -> Result<Result<(Vec<u8>, Duration), Crash>> {
        let exchange = async {
            let shared = &self.job.member.shared;
            let limits = Limits::new(&self.job.rules, shared.options.r_memory as u64);
            let lease = shared.pool.lease(&self.job.application, &self.name).await;
            let (mut lease, mut warm) = lease.map_err(cannot_start)?;
            let _busy = Busy::start(&self);
            if warm.loaded != self.name {
                let started = Instant::now();
                warm.loaded.clear();
                let reply = match self.load(&mut lease, &mut warm, limits.without_time()).await? {
                    Ok(reply) => reply,
                    Err(crash) => return Ok(Err(crash)),
                };
                if let Err(failure) = Reply::parse(&reply)?.check(&self.apply, &[]) {
                    lease.give_back(warm);
                    return Err(embr_engine::failure(*failure));
                }
                warm.loaded.clone_from(&self.name);
                self.timings.add(started.elapsed(), |work| &mut work.loading_ns);
            }
            let started = Instant::now();
            let running = self.timings.start(warm.process.mark(), &self.apply, &units);
            let reply = self.converse(&mut warm.process, &request, limits).await?;
            let reply = reply.map(|bytes| (bytes, started.elapsed()));
            drop(running);
            if reply.is_ok() {
                // Where failures are skipped, a message keeps to one call, so that none ends another.
                if !self.job.rules.skips_failures {
                    self.pace.observe(units.len(), started.elapsed());
                }
                lease.give_back(warm);
            }
            Ok(reply)
        };
        let outcome = self.job.cancelled.run_until_cancelled(exchange).await;
        outcome.unwrap_or_else(|| Err(exec_datafusion_err!("the job was cancelled")))
    }

    /// Sends a request, and gives R what it asks for until it replies.
    async fn converse(
        &self,
        process: &mut RProcess,
        request: &[u8],
        limits: Limits,
    ) -> Result<Result<Vec<u8>, Crash>> {
        let mut message = process.call(request, &self.job, limits).await;
        loop {
            let bytes = match message.as_deref() {
                Ok([WANTS_BLOB, hash @ ..]) => self.blob(&String::from_utf8_lossy(hash)).await?,
                Ok([ASKS_DRIVER, text @ ..]) => {
                    let answer = self.job.ask(&String::from_utf8_lossy(text), false).await?;
                    self.blob(&answer).await?
                }
                Ok([WANTS_PACKAGE, id @ ..]) => {
                    let library =
                        packages::library(&self.job, &String::from_utf8_lossy(id)).await?;
                    library.into_os_string().into_encoded_bytes()
                }
                _ => return Ok(message),
            };
            message = process.call(&bytes, &self.job, limits).await;
        }
    }

    async fn blob(&self, hash: &str) -> Result<Vec<u8>> {
        Ok(tokio::fs::read(self.job.application.blob(hash).await?).await?)
    }

    /// Loads the function, in a new process if this one is stale.
    async fn load(
        &self,
        lease: &mut Lease,
        warm: &mut Warm,
        limits: Limits,
    ) -> Result<Result<Vec<u8>, Crash>> {
        let request = self.load_request().await?;
        let reply = self.converse(&mut warm.process, &request, limits).await?;
        if !reply
            .as_ref()
            .is_ok_and(|reply| Reply::parse(reply).is_ok_and(|reply| reply.is_stale()))
        {
            return Ok(reply);
        }
        lease.renew(warm).map_err(cannot_start)?;
        self.converse(&mut warm.process, &request, limits).await
    }

    async fn load_request(&self) -> Result<Vec<u8>> {
        let application = &self.job.application;
        let function = self.blob(&self.apply.function).await?;
        let files = application.files_folder(&self.apply.files).await?;
        let mut globals = Vec::new();
        for (name, blob) in &self.apply.globals {
            globals.push((name.as_str(), self.blob(blob).await?));
        }
        let package_list = match self.job.rules.package_list.as_str() {
            "" => None,
            blob => Some(application.blob(blob).await?),
        };
        let has_files = !self.apply.files.is_empty();
        Ok(load_request(&function, &globals, &files, has_files, package_list.as_deref(), &self.job))
    }
}

fn cannot_start(error: std::io::Error) -> DataFusionError {
    exec_datafusion_err!("cannot start R: {error}")
}

/// A message that has a process. The time in which a task has none is time that it waits.
struct Busy<'a>(&'a Line);

impl<'a> Busy<'a> {
    fn start(line: &'a Line) -> Self {
        let (messages, since) = &mut *line.idle.lock();
        if *messages == 0 {
            line.timings.add(since.elapsed(), |work| &mut work.waiting_ns);
        }
        *messages += 1;
        Self(line)
    }
}

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        let mut idle = self.0.idle.lock();
        *idle = (idle.0 - 1, Instant::now());
    }
}
