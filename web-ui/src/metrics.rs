//! Prometheus's text format.

use embr_proto::{Page, State, WorkerInfo, WorkerState};

use crate::Cluster;
use crate::pages::with_states;
use crate::summary::Totals;

#[derive(Default)]
struct Metrics(String);

impl Metrics {
    fn add(&mut self, name: &str, help: &str, samples: impl IntoIterator<Item = (String, u64)>) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        self.0 += &format!("# HELP embr_{name} {help}\n# TYPE embr_{name} {kind}\n");
        samples
            .into_iter()
            .for_each(|(labels, value)| self.0 += &format!("embr_{name}{labels} {value}\n"));
    }
}

fn label(name: &str, value: &str) -> String {
    format!(
        "{{{name}=\"{}\"}}",
        value.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
    )
}

/// The cluster's figures, and those of its running applications or of only one.
pub(crate) async fn respond(cluster: &dyn Cluster, only: Option<&str>) -> Page {
    let mut metrics = Metrics::default();
    let mut workers = cluster.master().workers;
    workers.retain(|worker| worker.left_ms == 0);
    metrics.add("workers", "Workers that are connected.", [(String::new(), workers.len() as u64)]);
    type OfWorker = (&'static str, &'static str, fn(&WorkerInfo, &WorkerState) -> u64);
    let of_workers: [OfWorker; 6] = [
        ("worker_cores", "Slots for tasks.", |worker, _| worker.cores.into()),
        ("worker_memory_bytes", "Memory for sorts, joins and caches.", |worker, _| worker.memory),
        ("r_processes_busy", "R processes that are at work.", |_, state| {
            state.busy_processes.into()
        }),
        ("r_processes_idle", "R processes that are waiting.", |_, state| {
            state.idle_processes.into()
        }),
        ("r_memory_bytes", "Resident memory of the R processes.", |_, state| state.r_memory),
        ("r_restarts_total", "R processes that crashed or were stopped.", |_, state| {
            state.restarts
        }),
    ];
    let states = with_states(cluster, &workers).await;
    for (name, help, measure) in of_workers {
        metrics.add(
            name,
            help,
            states.iter().filter_map(|(worker, state)| {
                Some((label("worker", &worker.address()), measure(worker, state.as_ref()?)))
            }),
        );
    }
    let mut applications = Vec::new();
    for record in cluster
        .applications()
        .iter()
        .filter(|record| only.map_or(record.ended_ms == 0, |id| id == record.id))
    {
        applications.extend(cluster.application(&record.id).await);
    }
    let each = |measure: &dyn Fn(&crate::Application) -> u64| {
        applications
            .iter()
            .map(|one| (label("application", &one.record.id), measure(one)))
            .collect::<Vec<_>>()
    };
    let jobs_in =
        |state| each(&|one| one.jobs().filter(|job| job.0.state() == state).count() as u64);
    metrics.add(
        "applications_running",
        "Applications that are connected.",
        [(
            String::new(),
            applications.iter().filter(|one| one.record.ended_ms == 0).count() as u64,
        )],
    );
    metrics.add("jobs_total", "Jobs that have been submitted.", each(&|one| one.record.jobs));
    metrics.add("jobs_running", "Jobs that have not ended.", jobs_in(State::Running));
    metrics.add("jobs_failed", "Failed jobs among those that are kept.", jobs_in(State::Failed));
    metrics.add(
        "tasks_running",
        "Tasks that have not ended.",
        each(&|one| one.stages().flat_map(|stage| stage.tasks()).collect::<Totals>().running),
    );
    crate::page(200, "text/plain; version=0.0.4", metrics.0)
}
