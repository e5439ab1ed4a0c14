//! A stage's operators, in the words of someone who wrote a query.

use embr_proto::{OperatorRecord, StageRecord};

use crate::format;
use crate::summary::Stage;
use crate::table::Table;
use crate::view::{Block, Cell};

/// An operator's name, and what to call it. Those without a word only move rows along.
const WORDS: [(&str, &str); 27] = [
    ("AggregateExec", "Aggregate"),
    ("BoundedWindowAggExec", "Window"),
    ("CoalesceBatchesExec", ""),
    ("CoalescePartitionsExec", ""),
    ("CooperativeExec", ""),
    ("CrossJoinExec", "Cross join"),
    ("DataSourceExec", ""),
    ("Gather", ""),
    ("GlobalLimitExec", "Limit"),
    ("HashJoinExec", "Hash join"),
    ("LocalLimitExec", "Limit"),
    ("NestedLoopJoinExec", "Nested loop join"),
    ("Number", ""),
    ("PlaceholderRowExec", "One row"),
    ("ProjectionExec", "Project"),
    ("RepartitionExec", ""),
    ("ShuffleReaderExec", "Read shuffle"),
    ("ShuffleWriterExec", ""),
    ("SortMergeJoinExec", "Sort-merge join"),
    ("SortPreservingMergeExec", "Merge"),
    ("SortShuffleWriterExec", ""),
    ("Partitioner", "Repartition"),
    // Its name in the event logs of version 0.1.
    ("Steer", "Repartition"),
    ("Store", "Cache"),
    ("UnnestExec", "Explode"),
    ("UnresolvedShuffleExec", "Read shuffle"),
    ("WindowAggExec", "Window"),
];

pub(crate) struct Step {
    pub name: String,
    pub detail: String,
    pub is_r: bool,
}

fn name_and_detail(operator: &OperatorRecord) -> (&str, &str) {
    let (name, detail) = operator.text.split_once(':').unwrap_or((&operator.text, ""));
    (name, detail.trim())
}

/// What the stage does, in the order in which rows pass.
pub(crate) fn steps(stage: &StageRecord) -> Vec<Step> {
    let step = |operator: &OperatorRecord| {
        let (name, detail) = name_and_detail(operator);
        let word = match name {
            "ApplyR" => format!("R on {detail}"),
            "Scan" => format!("Scan {}", detail.split([',', '[']).next().unwrap_or_default()),
            "Gather" if detail == "merged" => "Merge".into(),
            "Pipe" => format!("Pipe {detail}"),
            _ => WORDS
                .iter()
                .find(|(known, _)| *known == name)
                .map_or(name.trim_end_matches("Exec"), |(_, word)| word)
                .into(),
        };
        (!word.is_empty()).then(|| Step {
            name: format::shortened(&word, 30),
            detail: operator.text.clone(),
            is_r: ["ApplyR", "Pipe"].contains(&name),
        })
    };
    let mut steps: Vec<_> = stage.operators.iter().rev().filter_map(step).collect();
    steps.dedup_by(|a, b| a.name == b.name);
    if steps.len() > 3 {
        steps.retain(|step| step.name != "Project");
    }
    steps
}

pub(crate) fn headline(stage: &StageRecord) -> String {
    let names: Vec<_> = steps(stage).into_iter().map(|step| step.name).collect();
    let telling: Vec<_> = names
        .iter()
        .map(String::as_str)
        .filter(|name| !["Project", "Read shuffle"].contains(name))
        .collect();
    if telling.is_empty() {
        "Move rows".into()
    } else {
        format::shortened(&telling.join(" → "), 80)
    }
}

/// The plan with its metrics: each stage from its root, with inputs indented.
pub(super) fn table<'a>(stages: impl IntoIterator<Item = Stage<'a>>) -> Block {
    let row = |stage: Stage<'_>, operator: &OperatorRecord| {
        let (name, detail) = name_and_detail(operator);
        let indent = "\u{2003}".repeat(operator.depth.min(20) as usize);
        [
            if operator.depth == 0 {
                Cell::id(stage.record.id).linked(stage.link())
            } else {
                Cell::default()
            },
            format!("{indent}{name}").into(),
            Cell::default().noted(detail),
            operator.output.map(|output| Cell::count(output.rows)).unwrap_or_default(),
            Cell::bytes(operator.output.unwrap_or_default().bytes),
            if operator.compute_ns > 1 {
                Cell::figure(operator.compute_ns, format::nanos)
            } else {
                Cell::default()
            },
        ]
    };
    let rows = stages
        .into_iter()
        .flat_map(|stage| stage.record.operators.iter().map(move |operator| row(stage, operator)));
    Table::fixed(
        "plan",
        "Plan",
        ["Stage", "Operator", "Details", "Rows", "Size", "Computing"],
        rows,
    )
}
