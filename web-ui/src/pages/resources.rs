//! What an application has: its caches, its settings and its workers.

use std::collections::BTreeMap;

use embr_proto::{CacheInfo, State, WorkerInfo, WorkerState};

use super::{r_pool, with_states, worker_state};
use crate::charts::Charts;
use crate::query::link;
use crate::table::Table;
use crate::view::{Badge, Block, Cell, Content};
use crate::{Application, Cluster, format};

pub(crate) fn storage(application: &Application) -> Content {
    let row = |cache: &CacheInfo| {
        let mut by_worker = BTreeMap::<_, u64>::new();
        cache.blocks.iter().for_each(|block| {
            *by_worker.entry(application.worker_name(&block.worker_id)).or_default() += block.bytes
        });
        let places: Vec<_> = by_worker
            .iter()
            .map(|(worker, bytes)| format!("{worker}: {}", format::bytes(*bytes)))
            .collect();
        [
            Cell::id(cache.id),
            format::shortened(&cache.name, 120).into(),
            cache.level.as_str().into(),
            Cell::count(cache.blocks.len() as u64),
            Cell::bytes(by_worker.values().sum()),
            Cell::default().noted(places.join("\n")),
        ]
    };
    Content::new(
        "Storage",
        [Table::list(
            "caches",
            "Cached frames",
            ["Id", "Frame", "Level", "Partitions", "Size", "Workers"],
            application.record.caches.iter().map(row),
        )],
    )
}

pub(crate) fn environment(application: &Application) -> Content {
    let record = &application.record;
    let facts = Block::facts([
        ("Application", record.id.as_str().into()),
        ("User", record.user.as_str().into()),
    ]);
    let settings = BTreeMap::from_iter(&record.settings)
        .into_iter()
        .map(|(key, value)| [key.into(), value.into()]);
    Content::new(
        "Environment",
        [facts, Table::list("settings", "Settings", ["Name", "Value"], settings)],
    )
}

pub(crate) async fn executors(
    cluster: &dyn Cluster,
    application: &Application,
    master_page: Option<&str>,
) -> Content {
    let workers = &application.record.workers;
    let is_over = application.record.ended_ms > 0;
    let states = if is_over {
        workers.iter().map(|worker| (worker, None)).collect()
    } else {
        with_states(cluster, workers).await
    };
    let row = |(worker, state): (&WorkerInfo, Option<WorkerState>)| {
        let work = application.work_of(worker);
        let state = state.as_ref();
        let log = master_page.filter(|_| state.is_some()).map(|master| {
            Cell::from("Log").linked(link(&format!("{master}logs/"), "worker", &worker.id))
        });
        [
            Cell::from(worker.address()).noted(format!(
                "{} · {}",
                format::counted(worker.cores.into(), "core"),
                format::bytes(worker.memory)
            )),
            if is_over && worker.left_ms == 0 {
                Cell::state(Badge::named(State::Pending, "Released"))
            } else {
                worker_state(worker, state)
            },
            r_pool(worker, state),
            Cell::count(work.running),
            Cell::count(work.succeeded),
            Cell::count(work.failed),
            Cell::duration(work.elapsed_ms),
            Cell::amount(work.input),
            Cell::amount(work.shuffle_read),
            Cell::amount(work.written),
            Cell::bytes(application.cached_on(worker).1),
            log.unwrap_or_default(),
        ]
    };
    let names = [
        "Worker",
        "State",
        "R processes",
        "Running",
        "Done",
        "Failed",
        "Task time",
        "Input",
        "Shuffle read",
        "Shuffle write",
        "Cached",
        "",
    ];
    let table =
        Table::list("executors", "Workers and their tasks", names, states.into_iter().map(row));
    Content::new("Executors", [Some(table), Charts::of(application)].into_iter().flatten())
}
