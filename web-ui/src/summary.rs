//! What the records of jobs, stages and tasks add up to.

use std::cmp::Reverse;

use embr_proto::*;

use crate::{Application, format};

/// The time from a start to an end, or to now.
pub(crate) fn elapsed(started_ms: u64, ended_ms: u64) -> u64 {
    if ended_ms == 0 { now_ms() } else { ended_ms }.saturating_sub(started_ms)
}

impl Application {
    pub(crate) fn job(&self, number: u64) -> Option<Job<'_>> {
        self.jobs().find(|job| job.0.number == number)
    }

    /// The latest first.
    pub(crate) fn jobs(&self) -> impl DoubleEndedIterator<Item = Job<'_>> {
        self.jobs.iter().rev().map(|job| Job(job))
    }

    pub(crate) fn stages(&self) -> impl Iterator<Item = Stage<'_>> {
        self.jobs().flat_map(|job| job.stages().rev())
    }

    pub(crate) fn worker_name(&self, id: &str) -> String {
        self.record
            .workers
            .iter()
            .find(|worker| worker.id == id)
            .map_or(id.into(), WorkerInfo::address)
    }

    pub(crate) fn work_of(&self, worker: &WorkerInfo) -> Totals {
        self.stages()
            .flat_map(Stage::tasks)
            .filter(|task| task.record.worker_id == worker.id)
            .collect()
    }

    /// The cached partitions on a worker, as their number and size.
    pub(crate) fn cached_on(&self, worker: &WorkerInfo) -> (u64, u64) {
        let blocks = self
            .record
            .caches
            .iter()
            .flat_map(|cache| &cache.blocks)
            .filter(|block| block.worker_id == worker.id);
        blocks.fold((0, 0), |(count, bytes), block| (count + 1, bytes + block.bytes))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Job<'a>(pub &'a JobRecord);

impl<'a> Job<'a> {
    pub fn label(self) -> &'a JobLabel {
        static NONE: std::sync::LazyLock<JobLabel> = std::sync::LazyLock::new(JobLabel::default);
        self.0.label.as_ref().unwrap_or(&NONE)
    }

    /// The call that started it. R quotes the text in a call, with escapes for its line ends.
    pub fn call_site(self) -> String {
        format::without_escapes(&self.label().call_site)
    }

    /// The best that there is to call it by, on one line.
    pub fn name(self) -> String {
        let label = self.label();
        let call_site = self.call_site();
        let texts = [&label.description, &call_site, &label.query];
        let text = texts.into_iter().find(|text| !text.trim().is_empty());
        text.map_or("(no description)".into(), |text| format::on_one_line(text))
    }

    pub fn link(self) -> String {
        format!("jobs/job/?id={}", self.0.number)
    }

    pub fn elapsed(self) -> u64 {
        elapsed(self.0.started_ms, self.0.ended_ms)
    }

    pub fn stages(self) -> impl DoubleEndedIterator<Item = Stage<'a>> {
        self.0.stages.iter().enumerate().map(move |(index, record)| Stage {
            job: self,
            number: index as u32 + 1,
            record,
        })
    }

    pub fn stages_in(self, state: State) -> u64 {
        self.stages().filter(|stage| stage.state() == state).count() as u64
    }

    pub fn totals(self) -> Totals {
        self.stages().flat_map(Stage::tasks).collect()
    }

    pub fn planned_tasks(self) -> u64 {
        self.stages().map(Stage::planned_tasks).sum()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Stage<'a> {
    pub job: Job<'a>,
    /// Within the job, from 1.
    pub number: u32,
    pub record: &'a StageRecord,
}

impl<'a> Stage<'a> {
    pub fn link(self) -> String {
        format!("stages/stage/?id={}", self.record.id)
    }

    pub fn tasks(self) -> impl Iterator<Item = TaskSummary<'a>> {
        let job = self.job.0;
        // A worker that was lost never says how its tasks ended.
        let settled = move |record: &'a TaskRecord| match (record.state(), job.state()) {
            (State::Running, State::Running) => (State::Running, 0),
            (State::Running, State::Failed) => (State::Cancelled, job.ended_ms),
            (State::Running, ending) => (ending, job.ended_ms),
            (state, _) => (state, record.ended_ms),
        };
        self.record.tasks.iter().map(move |record| TaskSummary {
            record,
            state: settled(record).0,
            ended_ms: settled(record).1,
        })
    }

    pub fn totals(self) -> Totals {
        self.tasks().collect()
    }

    pub fn planned_tasks(self) -> u64 {
        u64::from(self.record.partitions).max(self.record.tasks.len() as u64)
    }

    pub fn state(self) -> State {
        let totals = self.totals();
        match self.job.0.state() {
            State::Succeeded => State::Succeeded,
            _ if totals.failed > 0 => State::Failed,
            _ if self.record.partitions > 0 && totals.succeeded == self.planned_tasks() => {
                State::Succeeded
            }
            State::Running if self.record.tasks.is_empty() => State::Pending,
            State::Failed => State::Cancelled,
            state => state,
        }
    }

    /// When its first task started, and when its last one ended or else 0.
    pub fn span(self) -> Option<(u64, u64)> {
        let last =
            self.tasks().map(|task| task.ended_ms).max().filter(|_| self.state() != State::Running);
        Some((self.tasks().map(|task| task.record.started_ms).min()?, last.unwrap_or(0)))
    }

    /// What R has done on all workers, if anything.
    pub fn r_work(self) -> Option<RWork> {
        let mut sum = self.record.r.values().cloned().reduce(|mut sum, part| {
            sum.calls += part.calls;
            sum.function_ns += part.function_ns;
            sum.transfer_ns += part.transfer_ns;
            sum.loading_ns += part.loading_ns;
            sum.waiting_ns += part.waiting_ns;
            sum.slowest.extend(part.slowest);
            sum.running.extend(part.running);
            sum
        })?;
        sum.running.retain(|_| self.job.0.ended_ms == 0);
        [&mut sum.slowest, &mut sum.running]
            .into_iter()
            .for_each(|calls| calls.sort_by_key(|call| Reverse(call.elapsed_ns)));
        Some(sum)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct TaskSummary<'a> {
    pub record: &'a TaskRecord,
    pub state: State,
    pub ended_ms: u64,
}

impl TaskSummary<'_> {
    pub fn elapsed(self) -> u64 {
        elapsed(self.record.started_ms, self.ended_ms)
    }
}

/// The sum of some tasks.
#[derive(Default)]
pub(crate) struct Totals {
    pub running: u64,
    pub succeeded: u64,
    pub failed: u64,
    pub stopped: u64,
    pub elapsed_ms: u64,
    pub input: Amount,
    pub shuffle_read: Amount,
    pub written: Amount,
    pub spilled_bytes: u64,
}

impl<'a> FromIterator<TaskSummary<'a>> for Totals {
    fn from_iter<I: IntoIterator<Item = TaskSummary<'a>>>(tasks: I) -> Self {
        let mut sum = Self::default();
        for task in tasks {
            *match task.state {
                State::Running | State::Pending => &mut sum.running,
                State::Succeeded => &mut sum.succeeded,
                State::Failed => &mut sum.failed,
                State::Cancelled | State::Lost => &mut sum.stopped,
            } += 1;
            sum.elapsed_ms += task.elapsed();
            sum.input += task.record.input.unwrap_or_default();
            sum.shuffle_read += task.record.shuffle_read.unwrap_or_default();
            sum.written += task.record.written.unwrap_or_default();
            sum.spilled_bytes += task.record.spilled_bytes;
        }
        sum
    }
}
