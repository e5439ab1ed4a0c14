//! The content of each page.

pub(crate) mod jobs;
pub(crate) mod master;
mod operators;
pub(crate) mod queries;
pub(crate) mod resources;
pub(crate) mod stages;

use embr_proto::{ApplicationRecord, State, WorkerInfo, WorkerState};
use futures::future::join_all;

use crate::view::{Badge, Cell, Frame, Tab};
use crate::{Application, Cluster, format};

/// The frame of an application's page.
pub(crate) fn frame(application: &Application, page: &str, master_page: Option<String>) -> Frame {
    let has_stream = application.jobs().any(|job| job.label().batch.is_some());
    let pages = [
        ("Jobs", "jobs"),
        ("Stages", "stages"),
        ("Storage", "storage"),
        ("Environment", "environment"),
        ("Executors", "executors"),
        ("SQL", "SQL"),
    ];
    let tab = |(name, folder): (&'static str, &str)| Tab {
        name,
        link: format!("{folder}/"),
        is_current: page.split('/').next() == Some(folder),
    };
    let tabs = pages.into_iter().chain(has_stream.then_some(("Streaming", "streaming"))).map(tab);
    let master = master_page.map(|link| Tab { name: "Master", link, is_current: false });
    Frame {
        owner: application.record.name.clone(),
        tabs: tabs.chain(master).collect(),
        is_live: application.record.ended_ms == 0,
    }
}

fn application_state(record: &ApplicationRecord) -> Badge {
    match record.state() {
        State::Succeeded => Badge::named(State::Succeeded, "Finished"),
        State::Cancelled => Badge::named(State::Cancelled, "Killed"),
        state => state.into(),
    }
}

/// Each worker, with what it says about itself if it is there and answers.
pub(crate) async fn with_states<'a>(
    cluster: &dyn Cluster,
    workers: &'a [WorkerInfo],
) -> Vec<(&'a WorkerInfo, Option<WorkerState>)> {
    let ask = |worker: &'a WorkerInfo| async move {
        (worker, if worker.left_ms == 0 { cluster.worker_state(worker).await } else { None })
    };
    join_all(workers.iter().map(ask).collect::<Vec<_>>()).await
}

fn worker_state(worker: &WorkerInfo, state: Option<&WorkerState>) -> Cell {
    Cell::state(match state {
        Some(_) => Badge::named(State::Succeeded, "Alive"),
        None if worker.left_ms == 0 => Badge::named(State::Lost, "No answer"),
        None => Badge::named(State::Cancelled, "Left"),
    })
}

fn r_pool(worker: &WorkerInfo, state: Option<&WorkerState>) -> Cell {
    let Some(state) = state else { return format!("R {}", worker.r_version).into() };
    let note = format!(
        "R {} · {} · {}",
        worker.r_version,
        format::bytes(state.r_memory),
        format::counted(state.restarts, "restart")
    );
    Cell::from(format!("{} busy, {} idle", state.busy_processes, state.idle_processes)).noted(note)
}
