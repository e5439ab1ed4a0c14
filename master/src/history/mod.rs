//! What has happened in each application, within bounds, for the pages.

mod log;
mod usage;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use embr_proto::*;
use embr_web_ui::Application;
use parking_lot::Mutex;
use tokio::sync::Notify;

use log::Logs;

const MOST_JOBS: usize = 1000;
const MOST_TASKS: usize = 200_000;
const MOST_OUTPUT_BYTES: usize = 64 << 10;
const MOST_WARNINGS: usize = 100;
const WRITE_INTERVAL: Duration = Duration::from_millis(500);
/// The workers' last reports come in just after an application has ended.
const LINGER_MS: u64 = 3000;
/// The log gets all of an application's usage each time, so it does not get it with every job.
const USAGE_WRITE_INTERVAL_MS: u64 = 60_000;

pub(crate) struct History {
    logs: Option<Logs>,
    live: Mutex<BTreeMap<String, Live>>,
    /// Those that only have a log, without their settings.
    past: Mutex<BTreeMap<String, ApplicationRecord>>,
    changed: Notify,
    /// Held while logs are written, so that entries stay in order.
    writing: Mutex<()>,
}

struct Live {
    application: Application,
    /// `None` if the log is up to date, or else the numbers of the jobs that it lacks.
    unwritten: Option<BTreeSet<u64>>,
    usage_written_ms: u64,
}

impl Live {
    /// What the log lacks, if anything: the numbers of jobs, and the application to take them from.
    fn take_unwritten(&mut self) -> Option<(BTreeSet<u64>, Application)> {
        let numbers = self.unwritten.take()?;
        let mut application = self.application.clone();
        let record = &mut application.record;
        if record.ended_ms == 0 && now_ms() < self.usage_written_ms + USAGE_WRITE_INTERVAL_MS {
            record.usage.clear();
        } else {
            self.usage_written_ms = now_ms();
        }
        Some((numbers, application))
    }
}

fn summary(record: &ApplicationRecord) -> ApplicationRecord {
    ApplicationRecord {
        settings: Default::default(),
        caches: Vec::new(),
        workers: Vec::new(),
        usage: Default::default(),
        ..record.clone()
    }
}

impl History {
    pub fn open(folder: Option<&Path>) -> io::Result<Self> {
        let logs = folder.map(Logs::open).transpose()?;
        let mut past = BTreeMap::new();
        for (logs, id) in logs
            .iter()
            .flat_map(|logs| logs.prune(|_| false).into_iter().flatten().map(move |id| (logs, id)))
        {
            match logs.read(&id) {
                Ok(application) => drop(past.insert(id, summary(&application.record))),
                Err(error) => tracing::warn!("the event log of {id} cannot be read: {error}"),
            }
        }
        Ok(Self {
            logs,
            live: Mutex::default(),
            past: Mutex::new(past),
            changed: Notify::new(),
            writing: Mutex::default(),
        })
    }

    pub fn start_application(&self, record: ApplicationRecord) {
        let application = Application { record, jobs: Vec::new() };
        self.live.lock().insert(
            application.record.id.clone(),
            Live { application, unwritten: Some(BTreeSet::new()), usage_written_ms: now_ms() },
        );
        self.changed.notify_one();
    }

    pub fn change_application(&self, id: &str, change: impl FnOnce(&mut ApplicationRecord)) {
        if let Some(live) = self.live.lock().get_mut(id) {
            change(&mut live.application.record);
            live.unwritten.get_or_insert_default();
            self.changed.notify_one();
        }
    }

    /// Notes in every running application that a worker has joined or left.
    pub fn note_worker(&self, worker: &WorkerInfo) {
        for record in self
            .live
            .lock()
            .values_mut()
            .map(|live| &mut live.application.record)
            .filter(|record| record.ended_ms == 0)
        {
            record.workers.retain(|known| known.id != worker.id);
            record.workers.push(worker.clone());
        }
    }

    pub fn start_job(&self, job_id: &str, mut label: JobLabel) {
        let Some((id, number)) = split_job_id(job_id) else { return };
        for (text, most) in [
            (&mut label.description, 1000),
            (&mut label.call_site, 1000),
            (&mut label.query, 20_000),
        ] {
            text.truncate(text.floor_char_boundary(most));
        }
        if let Some(Live { application: Application { record, jobs }, unwritten, .. }) =
            self.live.lock().get_mut(id)
        {
            let job = JobRecord {
                number,
                label: Some(label),
                state: State::Running.into(),
                started_ms: now_ms(),
                ..JobRecord::default()
            };
            jobs.insert(jobs.partition_point(|earlier| earlier.number < number), Arc::new(job));
            record.jobs += 1;
            unwritten.get_or_insert_default().insert(number);
            let size = |job: &Arc<JobRecord>| {
                job.stages
                    .iter()
                    .map(|stage| stage.tasks.len() + stage.operators.len() + stage.plan.len())
                    .sum::<usize>()
            };
            let mut count = jobs.len();
            let mut tasks = jobs.iter().map(size).sum::<usize>();
            jobs.retain(|job| {
                let is_dropped = job.ended_ms > 0 && (count > MOST_JOBS || tasks > MOST_TASKS);
                (count, tasks) =
                    if is_dropped { (count - 1, tasks - size(job)) } else { (count, tasks) };
                !is_dropped
            });
            self.changed.notify_one();
        }
    }

    /// Changes a job, which first gets at least this many stages.
    pub fn change_job(&self, job_id: &str, stages: u32, change: impl FnOnce(&mut JobRecord)) {
        let Some((id, number)) = split_job_id(job_id) else { return };
        let mut live = self.live.lock();
        let Some(Live { application: Application { record, jobs }, unwritten, .. }) =
            live.get_mut(id)
        else {
            return;
        };
        let Ok(index) = jobs.binary_search_by_key(&number, |job| job.number) else { return };
        let job = Arc::make_mut(&mut jobs[index]);
        while job.stages.len() < stages as usize {
            job.stages.push(StageRecord { id: record.stages, ..StageRecord::default() });
            record.stages += 1;
        }
        change(job);
        if job.ended_ms > 0 {
            unwritten.get_or_insert_default().insert(number);
            self.changed.notify_one();
        }
    }

    /// Keeps what a job has said to its user.
    pub fn note_event(&self, job_id: &str, event: &job_event::Event) {
        match event {
            job_event::Event::Output(text) => self.change_job(job_id, 0, |job| {
                job.output += &text[..text
                    .floor_char_boundary(MOST_OUTPUT_BYTES.saturating_sub(job.output.len()))];
            }),
            job_event::Event::Warning(text) => self.change_job(job_id, 0, |job| {
                let is_wanted = job.warnings.len() < MOST_WARNINGS && !job.warnings.contains(text);
                job.warnings.extend(is_wanted.then(|| text.chars().take(2000).collect()));
            }),
            _ => {}
        }
    }

    /// A worker serves all running applications, so each of them gets its usage.
    fn note_usage(&self, worker_id: &str, sample: Usage) {
        let mut live = self.live.lock();
        let records = live.values_mut().map(|live| &mut live.application.record);
        for record in records.filter(|record| record.ended_ms == 0) {
            usage::add(record.usage.entry(worker_id.into()).or_default(), sample);
        }
    }

    pub fn note_activity(&self, ActivityReport { worker_id, stages, usage }: ActivityReport) {
        if let Some(sample) = usage {
            self.note_usage(&worker_id, sample);
        }
        for StageActivity { job_id, number, tasks, mut operators, r } in
            stages.into_iter().filter(|stage| (1..=100_000).contains(&stage.number))
        {
            // An operator's own details have internal names and may have keys. The stage's plan
            // says what it does.
            for OperatorRecord { text, .. } in &mut operators {
                text.truncate(text.find(':').unwrap_or(text.len()));
            }
            self.change_job(&job_id, number, |job| {
                let stage = &mut job.stages[number as usize - 1];
                OperatorRecord::add_up(&mut stage.operators, &operators);
                stage.r.extend(r.map(|work| (worker_id.clone(), work)));
                for task in tasks {
                    match stage.tasks.binary_search_by_key(&task.id, |known| known.id) {
                        Ok(index) => stage.tasks[index] = task,
                        Err(index) => stage.tasks.insert(index, task),
                    }
                }
            });
        }
    }

    pub fn applications(&self) -> Vec<ApplicationRecord> {
        let mut all = self.past.lock().clone();
        all.extend(
            self.live
                .lock()
                .iter()
                .map(|(id, live)| (id.clone(), summary(&live.application.record))),
        );
        let mut all: Vec<_> = all.into_values().collect();
        all.sort_by_key(|record| std::cmp::Reverse(record.started_ms));
        all
    }

    /// May read a log, and so block. Only an id that is known becomes a path.
    pub fn application(&self, id: &str) -> Option<Application> {
        let live = self.live.lock().get(id).map(|live| live.application.clone());
        live.or_else(|| {
            self.logs.as_ref().filter(|_| self.past.lock().contains_key(id))?.read(id).ok()
        })
    }

    pub async fn keep_writing(self: Arc<Self>) {
        loop {
            if !self.live.lock().values().any(|live| live.application.record.ended_ms > 0) {
                self.changed.notified().await;
            }
            tokio::time::sleep(WRITE_INTERVAL).await;
            let history = self.clone();
            tokio::task::spawn_blocking(move || history.write()).await.ok();
        }
    }

    /// Brings the logs up to date, and lets go of the applications that have ended.
    pub fn write(&self) {
        let _turn = self.writing.lock();
        let pending: Vec<_> =
            self.live.lock().values_mut().filter_map(Live::take_unwritten).collect();
        for (logs, (numbers, application)) in
            pending.iter().filter_map(|pending| self.logs.as_ref().zip(Some(pending)))
        {
            let changed: Vec<_> = application
                .jobs
                .iter()
                .filter(|job| numbers.contains(&job.number))
                .cloned()
                .collect();
            if let Err(error) = logs.append(application, &changed) {
                tracing::warn!(
                    "the event log of {} cannot be written: {error}",
                    application.record.id
                );
            }
            self.past.lock().insert(application.record.id.clone(), summary(&application.record));
        }
        let is_over = |_: &String, live: &mut Live| {
            live.unwritten.is_none()
                && (1..now_ms() - LINGER_MS).contains(&live.application.record.ended_ms)
        };
        let ended = self.live.lock().extract_if(.., is_over).count();
        if let Some(Ok(kept)) = self
            .logs
            .as_ref()
            .filter(|_| ended > 0)
            .map(|logs| logs.prune(|id| self.live.lock().contains_key(id)))
        {
            self.past.lock().retain(|id, _| kept.contains(id));
        }
    }
}
