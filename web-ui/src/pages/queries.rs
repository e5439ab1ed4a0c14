//! Jobs as queries with their plans, and as the batches of streams.

use super::{jobs, operators};
use crate::summary::Job;
use crate::table::Table;
use crate::view::{Block, Cell, Content};
use crate::{Application, format};

pub(super) fn link(job: Job<'_>) -> String {
    format!("SQL/execution/?id={}", job.0.number)
}

pub(crate) fn list(application: &Application) -> Content {
    let row = |job: Job<'_>| {
        let query = format::on_one_line(&job.label().query);
        let name = if query.is_empty() { job.name() } else { query };
        let note = Some(job.name()).filter(|note| *note != name).unwrap_or_default();
        let name = Cell::from(format::shortened(&name, 140))
            .linked(link(job))
            .noted(format::shortened(&note, 120));
        [
            Cell::id(job.0.number).linked(job.link()),
            name,
            Cell::state(job.0.state()),
            Cell::time(job.0.started_ms),
            Cell::duration(job.elapsed()),
        ]
    };
    Content::new(
        "SQL",
        [Table::list(
            "queries",
            "Queries",
            ["Job", "Query", "State", "Submitted", "Duration"],
            application.jobs().map(row),
        )],
    )
}

pub(crate) fn one(job: Job<'_>) -> Content {
    let facts = Block::facts([
        ("Job", Cell::id(job.0.number).linked(job.link())),
        ("Called as", job.call_site().into()),
        ("Submitted", Cell::time(job.0.started_ms)),
        ("Duration", Cell::duration(job.elapsed())),
    ]);
    let blocks = [
        jobs::failure(job),
        Some(facts),
        Block::text("Query", &job.label().query),
        Some(operators::table(job.stages().rev())),
    ];
    Content {
        state: Some(job.0.state().into()),
        action: jobs::cancel(job),
        ..Content::new(format!("Query {}", job.0.number), blocks.into_iter().flatten())
    }
}

pub(crate) fn batches(application: &Application) -> Content {
    let row = |job: Job<'_>| {
        let batch = job.label().batch.as_ref()?;
        Some([
            batch.stream.as_str().into(),
            Cell::id(batch.number).linked(job.link()),
            batch.size.as_str().into(),
            Cell::state(job.0.state()),
            Cell::time(job.0.started_ms),
            Cell::duration(batch.delay_ms),
            Cell::duration(job.elapsed()),
            Cell::duration(batch.delay_ms + job.elapsed()),
        ])
    };
    let names =
        ["Stream", "Batch", "Size", "State", "Started", "Waited", "Processing", "Total delay"];
    Content::new(
        "Streaming",
        [Table::list("batches", "Batches", names, application.jobs().filter_map(row))],
    )
}
