//! Tells the master what tasks and R are doing, for its pages.
//!
//! Reports are gathered and sent in the background, so no task waits for them.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

use embr_proto::master_client::MasterClient;
use embr_proto::{ActivityReport, OperatorRecord, StageActivity, TaskRecord};
use parking_lot::Mutex;
use tokio::sync::Notify;
use tokio::time::Instant;
use tonic::transport::Channel;

use crate::r::{Pool, Timings};
use crate::usage::Meter;

const INTERVAL: Duration = Duration::from_millis(200);
const USAGE_INTERVAL: Duration = Duration::from_secs(1);

/// A job's id, and a stage's number in it.
pub(crate) type StageKey = (String, u32);

#[derive(Default)]
pub(crate) struct Activity {
    state: Mutex<State>,
    changed: Notify,
}

#[derive(Default)]
struct State {
    pending: HashMap<StageKey, StageActivity>,
    /// The stages that have a task here, or had one at the last report.
    timed: HashMap<StageKey, Arc<Timings>>,
    busy_slots: BTreeSet<u32>,
}

impl Activity {
    /// Notes that a task has started, and gives it the lowest free slot.
    pub fn start(
        &self,
        key: &StageKey,
        task: &mut TaskRecord,
        timings: &Arc<Timings>,
        operators: &[OperatorRecord],
    ) {
        let mut state = self.state.lock();
        task.slot = (0..).find(|slot| state.busy_slots.insert(*slot)).unwrap_or_default();
        let is_first = state.timed.insert(key.clone(), timings.clone()).is_none();
        state.note(key, task, if is_first { operators } else { &[] });
        self.changed.notify_one();
    }

    pub fn end(&self, key: &StageKey, task: &TaskRecord, operators: &[OperatorRecord]) {
        let mut state = self.state.lock();
        state.busy_slots.remove(&task.slot);
        state.note(key, task, operators);
        self.changed.notify_one();
    }

    /// Reports tasks soon after they change, and the worker's usage at all times.
    pub async fn keep_reporting(
        &self,
        mut master: MasterClient<Channel>,
        worker_id: String,
        pool: &Pool,
    ) -> std::convert::Infallible {
        let mut meter = Meter::start(pool.process_ids());
        let mut next_reading = Instant::now() + USAGE_INTERVAL;
        loop {
            if self.state.lock().busy_slots.is_empty() {
                tokio::time::timeout_at(next_reading, self.changed.notified()).await.ok();
            }
            tokio::time::sleep(INTERVAL).await;
            let stages = self.state.lock().take();
            let usage = (Instant::now() >= next_reading).then(|| {
                next_reading = Instant::now() + USAGE_INTERVAL - INTERVAL;
                meter.read(pool.process_ids())
            });
            let report = ActivityReport { worker_id: worker_id.clone(), stages, usage };
            master.report_activity(report).await.ok();
        }
    }
}

impl State {
    fn stage(&mut self, (job_id, number): &StageKey) -> &mut StageActivity {
        let new = || StageActivity {
            job_id: job_id.clone(),
            number: *number,
            ..StageActivity::default()
        };
        self.pending.entry((job_id.clone(), *number)).or_insert_with(new)
    }

    fn note(&mut self, key: &StageKey, task: &TaskRecord, operators: &[OperatorRecord]) {
        let stage = self.stage(key);
        stage.tasks.retain(|earlier| earlier.id != task.id);
        stage.tasks.push(task.clone());
        OperatorRecord::add_up(&mut stage.operators, operators);
    }

    fn take(&mut self) -> Vec<StageActivity> {
        for (key, timings) in std::mem::take(&mut self.timed) {
            // Read before the report, so that the last one has everything.
            let has_tasks = timings.has_tasks();
            if let Some(work) = timings.report() {
                self.stage(&key).r = Some(work);
            }
            self.timed.extend(has_tasks.then_some((key, timings)));
        }
        self.pending.drain().map(|(_, stage)| stage).collect()
    }
}
