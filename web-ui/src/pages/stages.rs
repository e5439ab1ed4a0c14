//! Stages, their tasks, and what R did in them.

use std::collections::BTreeSet;

use embr_proto::{RCall, RWork, State, TaskRecord};

use super::{jobs, operators};
use crate::summary::{Stage, TaskSummary, elapsed};
use crate::table::Table;
use crate::timeline::{Span, Timeline};
use crate::view::{Block, Cell, Content};
use crate::{Application, format};

const MOST_SLOWEST: usize = 10;

pub(crate) fn list(application: &Application) -> Content {
    Content::new("Stages", [table(application.stages())])
}

fn duration(stage: Stage<'_>) -> Cell {
    stage.span().map(|(start, end)| Cell::duration(elapsed(start, end))).unwrap_or_default()
}

fn job_link(stage: Stage<'_>) -> Cell {
    Cell::id(stage.job.0.number).linked(stage.job.link())
}

pub(super) fn table<'a>(stages: impl Iterator<Item = Stage<'a>>) -> Block {
    let row = |stage: Stage<'_>| {
        let totals = stage.totals();
        [
            Cell::id(stage.record.id),
            Cell::from(stage.headline())
                .linked(stage.link())
                .noted(format::shortened(&stage.job.name(), 60)),
            job_link(stage),
            Cell::state(stage.state()),
            duration(stage),
            Cell::progress(totals.succeeded, stage.planned_tasks(), stage.state()),
            Cell::amount(totals.input),
            Cell::amount(totals.shuffle_read),
            Cell::amount(totals.written),
            Cell::bytes(totals.spilled_bytes),
        ]
    };
    Table::list(
        "stages",
        "Stages",
        [
            "Stage",
            "Work",
            "Job",
            "State",
            "Duration",
            "Tasks",
            "Input",
            "Shuffle read",
            "Shuffle write",
            "Spill",
        ],
        stages.map(row),
    )
}

pub(crate) fn one(application: &Application, stage: Stage<'_>) -> Content {
    let totals = stage.totals();
    let r = stage.r_work();
    let mut blocks =
        Vec::from_iter(jobs::failure(stage.job).filter(|_| stage.state() != State::Succeeded));
    blocks.push(Block::facts([
        ("Job", job_link(stage)),
        ("Work", stage.headline().into()),
        ("Duration", duration(stage)),
        ("Tasks", Cell::progress(totals.succeeded, stage.planned_tasks(), stage.state())),
        ("R calls done", r.as_ref().map(|work| Cell::count(work.calls)).unwrap_or_default()),
        ("Input", Cell::amount(totals.input)),
        ("Shuffle read", Cell::amount(totals.shuffle_read)),
        ("Shuffle write", Cell::amount(totals.written)),
        ("Spill", Cell::bytes(totals.spilled_bytes)),
    ]));
    blocks.extend(r.iter().flat_map(r_work));
    blocks.extend(jobs::messages(stage.job).filter(|_| r.is_some()));
    blocks.extend(
        [by_slot(application, stage), quantiles(stage), Some(tasks(application, stage))]
            .into_iter()
            .flatten(),
    );
    blocks.push(operators::table([stage]));
    Content {
        state: Some(stage.state().into()),
        action: jobs::cancel(stage.job),
        ..Content::new(format!("Stage {}", stage.record.id), blocks)
    }
}

fn r_work(work: &RWork) -> Vec<Block> {
    let parts = [
        ("Your function", "its calls alone", work.function_ns),
        ("Transfer", "turning rows into R objects and back", work.transfer_ns),
        ("Loading", "starting R, and loading the function with its packages", work.loading_ns),
        ("Waiting", "for input, or for a free R process", work.waiting_ns),
    ];
    let whole = parts.iter().map(|part| part.2).sum::<u64>().max(1);
    let part = |(name, meaning, ns): (&str, &str, u64)| {
        let share = Cell {
            progress: Some((ns, whole, "share")),
            ..format!("{:.0} %", ns as f64 * 100.0 / whole as f64).into()
        };
        [Cell::from(name).noted(meaning), Cell::figure(ns, format::nanos), share]
    };
    let calls = |id, title, calls: &[RCall], most| {
        let row = |call: &RCall| {
            [
                call.key.as_str().into(),
                Cell::count(call.rows),
                Cell::figure(call.elapsed_ns, format::nanos),
            ]
        };
        (!calls.is_empty()).then(|| {
            Table::fixed(id, title, ["Key", "Rows", "Time"], calls.iter().take(most).map(row))
        })
    };
    let time =
        Table::fixed("r-time", "Where R's time went", ["Part", "Time", "Share"], parts.map(part));
    [
        Some(time),
        calls("r-running", "Running in R now", &work.running, usize::MAX),
        calls("r-slowest", "Slowest in R", &work.slowest, MOST_SLOWEST),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn by_slot(application: &Application, stage: Stage<'_>) -> Option<Block> {
    let slots = Vec::from_iter(
        stage.record.tasks.iter().map(|task| (&task.worker_id, task.slot)).collect::<BTreeSet<_>>(),
    );
    let span = |TaskSummary { record, state, ended_ms }: TaskSummary<'_>| Span {
        lane: slots.binary_search(&(&record.worker_id, record.slot)).unwrap_or_default(),
        name: format!("Task {}", record.id),
        link: String::new(),
        state,
        started_ms: record.started_ms,
        ended_ms,
    };
    let lanes = slots
        .iter()
        .map(|(worker, slot)| format!("{} slot {slot}", application.worker_name(worker)));
    Timeline::of(lanes.collect(), stage.tasks().map(span).collect())
}

fn quantiles(stage: Stage<'_>) -> Option<Block> {
    type Measure = (&'static str, fn(&TaskRecord) -> u64, fn(u64) -> String);
    let measures: [Measure; 5] = [
        ("Duration", |task| elapsed(task.started_ms, task.ended_ms), format::duration),
        ("Input", |task| task.input.unwrap_or_default().bytes, format::bytes),
        ("Shuffle read", |task| task.shuffle_read.unwrap_or_default().bytes, format::bytes),
        ("Shuffle write", |task| task.written.unwrap_or_default().bytes, format::bytes),
        ("Spill", |task| task.spilled_bytes, format::bytes),
    ];
    let row = |(name, measure, format): Measure| {
        let mut values: Vec<_> = stage
            .record
            .tasks
            .iter()
            .filter(|task| task.state() == State::Succeeded)
            .map(measure)
            .collect();
        values.sort_unstable();
        let at = |quarters: usize| {
            Cell::figure(values[(values.len() * quarters / 4).min(values.len() - 1)], format)
        };
        (*values.last()? > 0 || name == "Duration")
            .then(|| [name.into(), at(0), at(1), at(2), at(3), at(4)])
    };
    let rows: Vec<_> = measures.into_iter().filter_map(row).collect();
    (!rows.is_empty()).then(|| {
        Table::fixed(
            "quantiles",
            "Finished tasks",
            ["Measure", "Least", "25 %", "Median", "75 %", "Most"],
            rows,
        )
    })
}

fn tasks(application: &Application, stage: Stage<'_>) -> Block {
    let row = |task: TaskSummary<'_>| {
        let record = task.record;
        [
            Cell::id(record.id),
            Cell::id(u64::from(stage.job.label().attempt) + 1),
            Cell::state(task.state),
            application.worker_name(&record.worker_id).into(),
            Cell::time(record.started_ms),
            Cell::duration(task.elapsed()),
            Cell::amount(record.input.unwrap_or_default()),
            Cell::amount(record.shuffle_read.unwrap_or_default()),
            Cell::amount(record.written.unwrap_or_default()),
            Cell::bytes(record.spilled_bytes),
        ]
    };
    Table::list(
        "tasks",
        "Tasks",
        [
            "Task",
            "Attempt",
            "State",
            "Worker",
            "Started",
            "Duration",
            "Input",
            "Shuffle read",
            "Shuffle write",
            "Spill",
        ],
        stage.tasks().map(row),
    )
}
