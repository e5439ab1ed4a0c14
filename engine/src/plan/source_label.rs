//! What a plan calls a source: its table, its files or its cache.

use std::collections::BTreeSet;

use datafusion::logical_expr::LogicalPlan;
use embr_connectors::storage::Location;
use embr_sql::explain::{listed, note_table};

use super::source::scanned;
use crate::operators::{Origin, SourceLabel, Split};

/// A cache is named after so many of the sources that it was computed from.
const MOST_SOURCES: usize = 3;
const LOCAL_ROWS: &str = "local rows";

/// `read` is what is left of `all` the splits, once filters have ruled out partition folders.
pub(super) fn label(
    table: Option<String>,
    origin: &Origin,
    all: &[Split],
    read: &[Split],
) -> SourceLabel {
    let (name, place) = match (origin, all.first()) {
        (Origin::Files(files) | Origin::Summaries(files), _) => {
            let paths = files_in(all);
            let Some(root) = root_of(&paths, files.keys) else {
                let name = table.unwrap_or("no files".into());
                return SourceLabel { name, place: files.format.name().into(), is_cache: false };
            };
            let count = match (files_in(read).len(), paths.len()) {
                (1, 1) => String::new(),
                (read, all) if read == all => format!(" ({all} files)"),
                (read, all) => format!(" ({read} of {all} files)"),
            };
            let name = table.unwrap_or_else(|| root.name().into());
            (name, format!("{} {root}{count}", files.format.name()))
        }
        (Origin::Database { .. }, _) => (table.unwrap_or("database".into()), "jdbc".into()),
        (Origin::Cassandra { query, .. }, _) => {
            (table.unwrap_or(query.name.clone()), "cassandra".into())
        }
        (Origin::Stored, Some(Split::Block(block))) => {
            let of = table.map(|sources| format!(" of {sources}")).unwrap_or_default();
            let name = format!("cache {}{of}", block.cache_id);
            return SourceLabel { name, place: String::new(), is_cache: true };
        }
        (Origin::Stored, _) => match table {
            Some(table) => (table, LOCAL_ROWS.into()),
            None => (LOCAL_ROWS.into(), String::new()),
        },
    };
    SourceLabel { name, place, is_cache: false }
}

fn files_in(splits: &[Split]) -> BTreeSet<&Location> {
    let ranges = splits.iter().flat_map(|split| match split {
        Split::Files(ranges) => &ranges[..],
        _ => &[],
    });
    ranges.map(|range| &range.path).collect()
}

/// The one file, or the folder that holds them all, above any folders of `keys` partition columns.
fn root_of(paths: &BTreeSet<&Location>, keys: usize) -> Option<Location> {
    let first = *paths.first()?;
    // A written table is a folder, even if that has a single part.
    let is_in_table = keys > 0 || first.name().starts_with("part-");
    let mut root = if is_in_table { first.join(&"../".repeat(keys + 1)) } else { first.clone() };
    while paths.iter().any(|path| path.below(&root).is_none()) && root.path() != "/" {
        root = root.join("..");
    }
    Some(root)
}

/// Names the `scan` of a cache after the sources of the plan that was `cached`.
pub fn name_cache(scan: &LogicalPlan, cached: &LogicalPlan) {
    let mut sources = Vec::new();
    let mut pending = vec![cached];
    while let Some(node) = pending.pop().filter(|_| sources.len() < MOST_SOURCES) {
        if let LogicalPlan::TableScan(scan) = node
            && let Some((label, ..)) = scanned(scan)
            && !sources.contains(&label.name)
        {
            sources.push(label.name);
        }
        pending.extend(node.inputs().into_iter().rev());
    }
    if !sources.is_empty() {
        note_table(scan, &listed(sources));
    }
}
