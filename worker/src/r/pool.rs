//! The warm R processes of a worker: one for each slot, started before they are needed.
//!
//! A process serves one application only, and ends with it.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use embr_proto::WorkerState;
use parking_lot::Mutex;
use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

use super::process::RProcess;
use crate::WorkerError;
use crate::application::Application;

/// An idle process gives way to another application after this long. Sooner, and two busy
/// applications would restart R for every message.
const KEPT_WARM: Duration = Duration::from_secs(5);

/// What each process runs.
const SCRIPT: &str = concat!(
    include_str!("script/start.R"),
    include_str!("script/transport.R"),
    include_str!("script/state.R"),
    include_str!("script/packages.R"),
    include_str!("script/travel.R"),
    include_str!("script/marks.R"),
    include_str!("script/variables.R"),
    include_str!("script/load.R"),
    include_str!("script/streams.R"),
    include_str!("script/results.R"),
    include_str!("script/call.R"),
    include_str!("script/conditions.R"),
    include_str!("script/serve.R"),
);

pub(crate) struct Pool {
    rscript: PathBuf,
    folder: PathBuf,
    r_version: String,
    pub slots: usize,
    /// Ballista's task threads have a low priority, which R would inherit, so R is handled here.
    pub runtime: Handle,
    permits: Arc<Semaphore>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    idle: Vec<Warm>,
    leased: usize,
    /// The ids of the processes that are leased.
    busy: Vec<u32>,
    restarts: u64,
    is_warm: bool,
    is_closed: bool,
}

pub(super) struct Warm {
    pub process: RProcess,
    /// The job and function that the process has loaded.
    pub loaded: String,
    /// The application that it serves, with the token that shows that to have ended.
    owner: Option<(String, CancellationToken)>,
    idle_since: Instant,
}

/// The right to run R on one slot. A process that is not [returned](Self::give_back) is replaced.
pub(super) struct Lease {
    pool: Arc<Pool>,
    process_id: Option<u32>,
    returned: Option<Warm>,
    _permit: OwnedSemaphorePermit,
}

impl Pool {
    pub async fn start(
        rscript: &Path,
        folder: &Path,
        slots: usize,
    ) -> Result<Arc<Self>, WorkerError> {
        let pool = Arc::new(Self {
            rscript: rscript.into(),
            folder: folder.into(),
            r_version: r_version(rscript).await?,
            slots,
            runtime: Handle::current(),
            permits: Arc::new(Semaphore::new(slots)),
            state: Mutex::default(),
        });
        let unwritable =
            |error| WorkerError::Other(format!("cannot write in {}: {error}", folder.display()));
        std::fs::write(pool.script(), SCRIPT).map_err(unwritable)?;
        Ok(pool)
    }

    /// From now on, keeps a process ready for each slot.
    pub fn warm_up(&self) {
        let mut state = self.state.lock();
        state.is_warm = true;
        self.refill(&mut state);
    }

    pub fn r_version(&self) -> &str {
        &self.r_version
    }

    fn script(&self) -> PathBuf {
        self.folder.join("worker.R")
    }

    fn spawn(&self) -> io::Result<Warm> {
        let _context = self.runtime.enter();
        let process = RProcess::spawn(&self.rscript, &self.script(), &self.folder)?;
        Ok(Warm { process, loaded: String::new(), owner: None, idle_since: Instant::now() })
    }

    fn refill(&self, state: &mut State) {
        state
            .idle
            .retain(|warm| !warm.owner.as_ref().is_some_and(|(_, ended)| ended.is_cancelled()));
        while state.is_warm && !state.is_closed && state.idle.len() + state.leased < self.slots {
            match self.spawn() {
                Ok(warm) => state.idle.push(warm),
                Err(error) => return tracing::warn!("cannot start R: {error}"),
            }
        }
    }

    /// Waits for a slot, and gives the process that has the least to load for `function`.
    pub(super) async fn lease(
        self: &Arc<Self>,
        application: &Application,
        function: &str,
    ) -> io::Result<(Lease, Warm)> {
        if !self.state.lock().is_warm {
            self.warm_up();
        }
        let permit = self.permits.clone().acquire_owned().await.map_err(io::Error::other)?;
        let found = {
            let mut state = self.state.lock();
            state.leased += 1;
            state.take_idle(&application.id, function)
        };
        let mut lease =
            Lease { pool: self.clone(), process_id: None, returned: None, _permit: permit };
        let mut warm = found.map_or_else(|| self.spawn(), Ok)?;
        lease.process_id = warm.process.id();
        self.state.lock().busy.extend(lease.process_id);
        warm.owner = Some((application.id.clone(), application.ended.clone()));
        Ok((lease, warm))
    }

    /// The ids of all processes, idle or busy.
    pub fn process_ids(&self) -> Vec<u32> {
        let state = self.state.lock();
        let idle = state.idle.iter().filter_map(|warm| warm.process.id());
        idle.chain(state.busy.iter().copied()).collect()
    }

    /// The processes as the pages show them.
    pub fn state(&self) -> WorkerState {
        let ids: Vec<_> = self.process_ids().into_iter().map(Pid::from_u32).collect();
        let state = self.state.lock();
        let busy_processes = state.leased as u32;
        let idle_processes = state.idle.len() as u32;
        let restarts = state.restarts;
        drop(state);
        let mut system = System::new();
        system.refresh_processes_specifics(
            ProcessesToUpdate::Some(&ids),
            false,
            ProcessRefreshKind::nothing().with_memory(),
        );
        let r_memory =
            ids.iter().filter_map(|id| system.process(*id)).map(sysinfo::Process::memory).sum();
        WorkerState { busy_processes, idle_processes, restarts, r_memory, log: String::new() }
    }

    /// Replaces the processes of applications that have ended.
    pub fn retire_ended(&self) {
        self.refill(&mut self.state.lock());
    }

    /// Ends the idle processes and starts no more.
    pub fn close(&self) {
        let mut state = self.state.lock();
        state.is_closed = true;
        state.idle.clear();
    }

    /// Waits until no process is in use.
    pub async fn drained(&self) {
        drop(self.permits.acquire_many(self.slots as u32).await);
    }
}

impl State {
    fn take_idle(&mut self, application_id: &str, function: &str) -> Option<Warm> {
        self.idle.retain_mut(|warm| warm.process.is_alive());
        let fitness = |warm: &Warm| match &warm.owner {
            Some((owner, _)) if owner != application_id => None,
            Some(_) => Some(if warm.loaded == function { 2 } else { 1 }),
            None => Some(0),
        };
        let candidates =
            self.idle.iter().enumerate().filter_map(|(i, warm)| Some((fitness(warm)?, i)));
        if let Some((_, best)) = candidates.max() {
            return Some(self.idle.remove(best));
        }
        if let Some(stale) = self.idle.iter().position(|warm| warm.idle_since.elapsed() > KEPT_WARM)
        {
            self.idle.remove(stale);
        }
        None
    }
}

impl Lease {
    /// Ends the process, and starts a new one in its place.
    pub fn renew(&mut self, warm: &mut Warm) -> io::Result<()> {
        warm.process = self.pool.spawn()?.process;
        let mut state = self.pool.state.lock();
        state.busy.retain(|id| Some(*id) != self.process_id);
        self.process_id = warm.process.id();
        state.busy.extend(self.process_id);
        Ok(())
    }

    pub fn give_back(mut self, mut warm: Warm) {
        warm.idle_since = Instant::now();
        self.returned = Some(warm);
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut state = self.pool.state.lock();
        state.leased -= 1;
        state.busy.retain(|id| Some(*id) != self.process_id);
        state.restarts += u64::from(self.returned.is_none());
        if !state.is_closed {
            state.idle.extend(self.returned.take());
        }
        self.pool.refill(&mut state);
    }
}

async fn r_version(rscript: &Path) -> Result<String, WorkerError> {
    let missing = |cause: String| WorkerError::Other(embr_engine::missing_r(rscript, &cause));
    let output = tokio::process::Command::new(rscript).arg("--version").output().await;
    let output = output.map_err(|error| missing(error.to_string()))?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let version = text.split_whitespace().skip_while(|word| *word != "version").nth(1);
    version
        .filter(|_| output.status.success())
        .map(String::from)
        .ok_or_else(|| missing(text.trim().into()))
}
