//! Which job gets a worker's next task.
//!
//! A worker has room for more tasks than cores, and an application fills only as many as there are
//! cores. So another application's job starts at once, and shares the cores and the R processes.
//! Ballista then picks the stage and the partition, as it would by itself.

use std::collections::HashMap;
use std::sync::Arc;

use ballista_core::JobId;
use ballista_core::serde::protobuf::{AvailableVcores, TaskStatus};
use ballista_core::serde::scheduler::{ExecutorData, ExecutorMetadata};
use ballista_scheduler::cluster::memory::InMemoryClusterState;
use ballista_scheduler::cluster::{BoundTask, ClusterState, DistributionPolicy};
use ballista_scheduler::config::TaskDistributionPolicy;
use ballista_scheduler::state::task_manager::JobInfoCache;
use datafusion::error::{DataFusionError, Result};
use embr_proto::{WorkerInfo, split_job_id};
use parking_lot::Mutex;

#[derive(Debug, Default)]
pub(crate) struct Shares(Mutex<State>);

#[derive(Debug, Default)]
struct State {
    workers: HashMap<String, Load>,
    /// The turn at which each job that is running last got a task.
    jobs: HashMap<String, u64>,
    turns: u64,
}

#[derive(Debug, Default)]
struct Load {
    cores: usize,
    is_draining: bool,
    /// The running tasks of each job that has had one here.
    tasks: HashMap<String, usize>,
}

impl Load {
    /// Whether the application of this job has fewer tasks here than there are cores.
    fn has_free_core(&self, job: &JobId) -> bool {
        let application = application_of(job.as_str());
        let own = self.tasks.iter().filter(|(other, _)| application_of(other) == application);
        !self.is_draining && own.map(|(_, running)| running).sum::<usize>() < self.cores
    }
}

fn application_of(job_id: &str) -> &str {
    split_job_id(job_id).map_or(job_id, |(application_id, _)| application_id)
}

impl Shares {
    pub fn add_worker(&self, worker: &WorkerInfo) {
        self.0
            .lock()
            .workers
            .insert(worker.id.clone(), Load { cores: worker.cores as usize, ..Load::default() });
    }

    pub fn drain_worker(&self, id: &str) {
        self.0.lock().workers.entry(id.into()).and_modify(|load| load.is_draining = true);
    }

    /// Gives the jobs that cannot go on without it.
    pub fn remove_worker(&self, id: &str) -> Vec<String> {
        let mut state = self.0.lock();
        let load = state.workers.remove(id).unwrap_or_default();
        if state.workers.is_empty() {
            state.jobs.keys().cloned().collect()
        } else {
            load.tasks.into_keys().collect()
        }
    }

    /// Gives whether there is any worker.
    pub fn add_job(&self, id: &str) -> bool {
        let mut state = self.0.lock();
        state.jobs.insert(id.into(), 0);
        !state.workers.is_empty()
    }

    pub fn remove_job(&self, id: &str) {
        let mut state = self.0.lock();
        state.jobs.remove(id);
        state.workers.values_mut().for_each(|load| _ = load.tasks.remove(id));
    }

    /// Ballista hears of these only after it has handed out the next tasks.
    pub fn note_ended(&self, worker_id: &str, tasks: &[TaskStatus]) {
        let mut state = self.0.lock();
        tasks.iter().for_each(|task| state.release(worker_id, &task.job_id));
    }
}

impl State {
    fn release(&mut self, worker_id: &str, job_id: &str) {
        if let Some(running) =
            self.workers.get_mut(worker_id).and_then(|load| load.tasks.get_mut(job_id))
        {
            *running = running.saturating_sub(1);
        }
    }

    /// Counts a task for the job whose application, and then itself, has the least on the worker.
    fn reserve<'a>(&mut self, worker_id: &str, ready: &[&'a JobId]) -> Option<&'a JobId> {
        let has_others = self.workers.values().any(|load| !load.is_draining);
        let load = self.workers.get(worker_id)?;
        let mut by_application = HashMap::<_, usize>::new();
        load.tasks.iter().for_each(|(job, running)| {
            *by_application.entry(application_of(job)).or_default() += running
        });
        let need = |job: &JobId| {
            let own = load.tasks.get(job.as_str()).copied();
            let last_turn = *self.jobs.get(job.as_str())?;
            let all = by_application.get(application_of(job.as_str())).copied().unwrap_or(0);
            // A task that is let in here waits for an R process, so an idle core elsewhere is better.
            let may_queue = || !self.workers.values().any(|other| other.has_free_core(job));
            let has_room =
                all < load.cores || (own.unwrap_or(0) == 0 && all < 2 * load.cores && may_queue());
            // The last worker finishes what it has begun.
            (has_room && (!load.is_draining || (own.is_some() && !has_others)))
                .then_some((all, own, last_turn))
        };
        let (_, job) = ready
            .iter()
            .filter_map(|job| Some((need(job)?, *job)))
            .min_by_key(|(need, _)| *need)?;
        *self.workers.get_mut(worker_id)?.tasks.entry(job.to_string()).or_default() += 1;
        self.turns += 1;
        self.jobs.insert(job.to_string(), self.turns);
        Some(job)
    }
}

#[async_trait::async_trait]
impl DistributionPolicy for Shares {
    async fn bind_tasks(
        &self,
        budgets: Vec<&mut AvailableVcores>,
        jobs: Arc<HashMap<JobId, JobInfoCache>>,
    ) -> Result<Vec<BoundTask>> {
        let mut bound = Vec::new();
        let mut ready = Vec::new();
        for (id, job) in jobs.iter() {
            let mut graph = job.execution_graph.write().await;
            ready.extend(graph.fetch_running_stage(&[]).map(|_| id));
        }
        for budget in budgets {
            while budget.vcores > 0 {
                let Some(id) = self.0.lock().reserve(&budget.executor_id, &ready) else { break };
                let task = bind_one(&budget.executor_id, id, &jobs[id])
                    .await
                    .map_err(|error| DataFusionError::External(error.into()))?;
                if task.is_empty() {
                    self.0.lock().release(&budget.executor_id, id.as_str());
                    ready.retain(|other| *other != id);
                }
                budget.vcores -= task.len() as u32;
                bound.extend(task);
            }
        }
        Ok(bound)
    }

    fn name(&self) -> &str {
        "fair shares"
    }
}

/// Ballista offers its own choice of a task only through a cluster, so this is one of one core.
async fn bind_one(
    worker_id: &str,
    id: &JobId,
    job: &JobInfoCache,
) -> ballista_core::error::Result<Vec<BoundTask>> {
    let cluster = InMemoryClusterState::default();
    let (host, port, grpc_port, specification, os_info) = Default::default();
    let metadata =
        ExecutorMetadata { id: worker_id.into(), host, port, grpc_port, specification, os_info };
    cluster
        .register_executor(
            metadata,
            ExecutorData { executor_id: worker_id.into(), total_vcores: 1, available_vcores: 1 },
        )
        .await?;
    cluster
        .bind_schedulable_tasks(
            TaskDistributionPolicy::Bias,
            Arc::new([(id.clone(), job.clone())].into()),
            None,
        )
        .await
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares(workers: &[&str], jobs: &[&JobId]) -> Shares {
        let shares = Shares::default();
        workers.iter().for_each(|id| {
            shares.add_worker(&WorkerInfo { id: (*id).into(), cores: 2, ..Default::default() })
        });
        jobs.iter().for_each(|job| _ = shares.add_job(job.as_str()));
        shares
    }

    #[test]
    fn an_application_fills_the_cores_and_another_still_starts() {
        let [long, short] = ["a-job-0", "b-job-0"].map(JobId::new);
        let shares = shares(&["w"], &[&long, &short]);
        let next = |ready: &[&JobId]| shares.0.lock().reserve("w", ready).cloned();
        assert_eq!(
            [(); 3].map(|()| next(&[&long])),
            [Some(long.clone()), Some(long.clone()), None]
        );
        assert_eq!(next(&[&long, &short]), Some(short));
    }

    #[test]
    fn a_lost_worker_takes_only_its_own_jobs_along_and_gets_no_more() {
        let [here, there] = ["a-job-0", "a-job-1"].map(JobId::new);
        let shares = shares(&["v", "w"], &[&here, &there]);
        shares.0.lock().reserve("w", &[&here]).unwrap();
        assert_eq!(shares.remove_worker("w"), ["a-job-0"]);
        assert_eq!(shares.0.lock().reserve("w", &[&there]), None);
        assert_eq!(shares.remove_worker("v").len(), 2);
    }
}
