//! The master's own pages.

use embr_proto::{ApplicationRecord, WorkerInfo, WorkerState};

use super::{application_state, r_pool, with_states, worker_state};
use crate::Cluster;
use crate::query::{Query, link};
use crate::summary::elapsed;
use crate::table::Table;
use crate::view::{Action, Block, Cell, Content, Frame, Tab};

pub(crate) fn frame(cluster: &dyn Cluster) -> Frame {
    Frame {
        owner: cluster.master().url,
        tabs: vec![Tab { name: "Master", link: "./".into(), is_current: true }],
        is_live: true,
    }
}

pub(crate) async fn overview(cluster: &dyn Cluster) -> Content {
    let master = cluster.master();
    let applications = cluster.applications();
    let alive = || master.workers.iter().filter(|worker| worker.left_ms == 0);
    let facts = Block::facts([
        ("Cluster URL", master.url.as_str().into()),
        ("Workers", Cell::count(alive().count() as u64)),
        ("Cores", Cell::count(alive().map(|worker| u64::from(worker.cores)).sum())),
        ("Memory", Cell::bytes(alive().map(|worker| worker.memory).sum())),
        ("Up for", Cell::duration(elapsed(master.started_ms, 0))),
        ("Version", embr_proto::VERSION.into()),
    ]);
    let worker_row = |(worker, state): (&WorkerInfo, Option<WorkerState>)| {
        let log =
            state.as_ref().map(|_| Cell::from("Log").linked(link("logs/", "worker", &worker.id)));
        [
            worker.address().into(),
            worker_state(worker, state.as_ref()),
            Cell::count(worker.cores.into()),
            Cell::bytes(worker.memory),
            r_pool(worker, state.as_ref()),
            Cell::time(worker.joined_ms),
            log.unwrap_or_default(),
        ]
    };
    let workers = with_states(cluster, &master.workers).await.into_iter().map(worker_row);
    let workers = Table::list(
        "workers",
        "Workers",
        ["Worker", "State", "Cores", "Memory", "R processes", "Joined", ""],
        workers,
    );
    let table = |id, title, is_running| {
        let rows = applications
            .iter()
            .filter(|record| (record.ended_ms == 0) == is_running)
            .map(application_row);
        Table::list(
            id,
            title,
            ["Application", "State", "User", "Started", "Duration", "Jobs", "", ""],
            rows,
        )
    };
    Content::new(
        "Master",
        [
            facts,
            workers,
            table("running", "Running applications", true),
            table("finished", "Finished applications", false),
        ],
    )
}

fn application_row(record: &ApplicationRecord) -> [Cell; 8] {
    let is_running = record.ended_ms == 0;
    let kill = Action {
        name: "Kill",
        link: link("kill/", "id", &record.id),
        question: format!("Kill the application {}?", record.name),
    };
    let is_web = record.ui_url.starts_with("http://") || record.ui_url.starts_with("https://");
    [
        Cell::from(if record.name.trim().is_empty() { &record.id } else { &record.name })
            .linked(format!("app/{}/jobs/", record.id))
            .noted(&record.id),
        Cell::state(application_state(record)),
        record.user.as_str().into(),
        Cell::time(record.started_ms),
        Cell::duration(elapsed(record.started_ms, record.ended_ms)),
        Cell::count(record.jobs),
        if is_running && is_web {
            Cell::from("Driver's own port").linked(&record.ui_url)
        } else {
            Cell::default()
        },
        Cell::action(is_running.then_some(kill)),
    ]
}

pub(crate) async fn log(cluster: &dyn Cluster, query: &Query) -> Option<Content> {
    let worker = cluster
        .master()
        .workers
        .into_iter()
        .find(|worker| Some(&worker.id) == query.get("worker").as_ref())?;
    let state = if worker.left_ms == 0 { cluster.worker_state(&worker).await } else { None };
    let block = state.map_or(Block::Note("The worker does not answer.".into()), |state| {
        Block::Text("The latest lines", state.log)
    });
    Some(Content::new(format!("Log of {}", worker.address()), [block]))
}
