//! An application's jobs.

use embr_proto::State;

use super::{application_state, stages};
use crate::dag::Dag;
use crate::summary::{Job, elapsed};
use crate::table::Table;
use crate::timeline::{Span, Timeline};
use crate::view::{Action, Block, Cell, Content};
use crate::{Application, format};

pub(crate) fn list(application: &Application) -> Content {
    let record = &application.record;
    let count =
        |state| Cell::count(application.jobs().filter(|job| job.0.state() == state).count() as u64);
    let facts = Block::facts([
        ("Application", Cell::state(application_state(record))),
        ("User", record.user.as_str().into()),
        ("Started", Cell::time(record.started_ms)),
        ("Duration", Cell::duration(elapsed(record.started_ms, record.ended_ms))),
        ("Running", count(State::Running)),
        ("Succeeded", count(State::Succeeded)),
        ("Failed", count(State::Failed)),
    ]);
    let kept = application.jobs.len() as u64;
    let forgotten = (kept < record.jobs).then(|| {
        Block::Note(format!(
            "Only the latest {} of {} jobs are kept.",
            format::count(kept),
            format::count(record.jobs)
        ))
    });
    let span = |job: Job<'_>| Span {
        lane: 0,
        name: format!("Job {}", job.0.number),
        link: job.link(),
        state: job.0.state(),
        started_ms: job.0.started_ms,
        ended_ms: job.0.ended_ms,
    };
    let timeline = Timeline::packed(application.jobs().rev().map(span).collect());
    let table = Table::list(
        "jobs",
        "Jobs",
        ["Job", "Description", "State", "Submitted", "Duration", "Stages", "Tasks", ""],
        application.jobs().map(row),
    );
    Content::new("Jobs", [Some(facts), forgotten, timeline, Some(table)].into_iter().flatten())
}

fn row(job: Job<'_>) -> [Cell; 8] {
    let record = job.0;
    let failure = record
        .failure
        .as_ref()
        .filter(|_| record.state() == State::Failed)
        .map(|failure| &failure.message);
    let call_site = Some(job.call_site()).filter(|text| *text != job.name());
    let note: Vec<_> = call_site
        .iter()
        .chain(failure)
        .filter(|text| !text.is_empty())
        .map(|text| format::shortened(text, 120))
        .collect();
    [
        Cell::id(record.number),
        Cell::from(format::shortened(&job.name(), 120)).linked(job.link()).noted(note.join("\n")),
        Cell::state(record.state()),
        Cell::time(record.started_ms),
        Cell::duration(job.elapsed()),
        format!("{} / {}", job.stages_in(State::Succeeded), record.stages.len()).into(),
        Cell::progress(job.totals().succeeded, job.planned_tasks(), record.state()),
        Cell::action(cancel(job)),
    ]
}

pub(super) fn cancel(job: Job<'_>) -> Option<Action> {
    let number = job.0.number;
    (job.0.ended_ms == 0).then(|| Action {
        name: "Cancel job",
        link: format!("jobs/job/kill/?id={number}"),
        question: format!("Cancel job {number}?"),
    })
}

pub(super) fn failure(job: Job<'_>) -> Option<Block> {
    let failure = job.0.failure.clone()?;
    Some(if job.0.state() == State::Cancelled {
        Block::Note(format!("Cancelled: {}.", failure.message))
    } else {
        Block::Failure(Box::new(failure))
    })
}

/// What the job's R code or command has said.
pub(super) fn messages(job: Job<'_>) -> impl Iterator<Item = Block> + use<> {
    [Block::text("Warnings", &job.0.warnings.join("\n")), Block::text("Output", &job.0.output)]
        .into_iter()
        .flatten()
}

pub(crate) fn one(job: Job<'_>) -> Content {
    let label = job.label();
    let record = job.0;
    let facts = Block::facts([
        ("Description", label.description.as_str().into()),
        ("Called as", job.call_site().into()),
        ("Submitted", Cell::time(record.started_ms)),
        ("Duration", Cell::duration(job.elapsed())),
        ("Tasks", Cell::progress(job.totals().succeeded, job.planned_tasks(), record.state())),
        (
            "Attempt",
            if label.attempt > 0 {
                Cell::id(u64::from(label.attempt) + 1)
            } else {
                Cell::default()
            },
        ),
        ("Query", Cell::from("Plan and metrics").linked(super::queries::link(job))),
    ]);
    let dag = (!record.stages.is_empty()).then(|| Block::Dag(Dag::of(job)));
    let blocks = [failure(job), Some(facts), dag, Some(stages::table(job.stages()))]
        .into_iter()
        .flatten()
        .chain(messages(job));
    Content {
        state: Some(record.state().into()),
        action: cancel(job),
        ..Content::new(format!("Job {}", record.number), blocks)
    }
}
