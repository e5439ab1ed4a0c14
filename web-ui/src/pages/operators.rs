//! The table of a plan's steps, with what each has given.

use crate::format;
use crate::plan::Line;
use crate::summary::Stage;
use crate::table::Table;
use crate::view::{Block, Cell};

/// Deeper lines are indented no further, so that their names stay in view.
const DEEPEST_INDENT: u32 = 20;

/// Each stage from its last step, with inputs indented.
pub(super) fn table<'a>(stages: impl IntoIterator<Item = Stage<'a>>) -> Block {
    let rows = stages
        .into_iter()
        .flat_map(|stage| stage.lines().into_iter().map(move |line| row(stage, line)));
    let names = ["Stage", "Step", "Details", "Rows", "Size", "Computing", "Runs as"];
    Table::fixed("plan", "Plan", names, rows)
}

fn row(stage: Stage<'_>, line: Line<'_>) -> [Cell; 7] {
    let indent = "\u{2003}".repeat(line.depth.min(DEEPEST_INDENT) as usize);
    let output = line.operator.and_then(|operator| operator.output);
    let compute_ns = line.operator.map_or(0, |operator| operator.compute_ns);
    let runs_as = line.operator.and_then(|operator| operator.text.split(':').next());
    [
        match line.depth {
            0 => Cell::id(stage.record.id).linked(stage.link()),
            _ => Cell::default(),
        },
        format!("{indent}{}", line.name).into(),
        Cell::from(line.detail).linked(line.input.map(Stage::link).unwrap_or_default()),
        output.map(|output| Cell::count(output.rows)).unwrap_or_default(),
        Cell::bytes(output.unwrap_or_default().bytes),
        if compute_ns > 1 { Cell::figure(compute_ns, format::nanos) } else { Cell::default() },
        Cell::default().noted(runs_as.unwrap_or_default()),
    ]
}
