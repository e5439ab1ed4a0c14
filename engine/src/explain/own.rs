//! Our own operators.

use datafusion::arrow::compute::SortOptions;
use embr_connectors::rows::Selection;
use embr_proto::plan_line::Kind;
use embr_sql::explain::{Term, listed};
use embr_sql::{PartitionColumn, StructField, redacted};

use super::rows::{Rows, abridged, counted, input_order};
use super::tree::Node;
use crate::operators::{AnyOperator, CacheMark, Route, SortKey, SourceLabel};
use crate::{Apply, ApplyInput, CallOpenCpu, Origin, Pipe};

/// The column that a shuffle hashes to send each row where a partitioner has chosen.
pub(super) fn chosen_partition() -> Term {
    Term::words("chosen partition")
}

pub(super) fn describe(operator: &AnyOperator, mut input: Rows) -> Rows {
    match operator {
        AnyOperator::Scan(it) => scan(&it.label, &it.origin, &it.wanted),
        AnyOperator::Apply(it) => apply(it, input),
        AnyOperator::Pipe(it) => pipe(it, input),
        AnyOperator::CallOpenCpu(it) => call_open_cpu(it, input),
        AnyOperator::CacheMark(it) => cache_mark(it, input),
        AnyOperator::Number(number) => {
            input.columns.extend(number.columns.iter().copied().map(partition_column));
            input
        }
        AnyOperator::Sort(sort) => match sort_keys(&sort.keys, &input, sort.has_ties) {
            keys if keys.is_empty() => input,
            keys => input.sort("Sort", &keys, sort.fetch),
        },
        AnyOperator::Gather(gather) if gather.merge.is_empty() => {
            input.then(Kind::Move, "Gather", "into one partition")
        }
        AnyOperator::Gather(gather) => {
            let keys = sort_keys(&gather.merge, &input, true);
            input.sort("Merge", &keys, None)
        }
        AnyOperator::Partitioner(it) => {
            let mut rows = repartition(input, &it.route, it.partitions);
            rows.columns.push(chosen_partition());
            rows
        }
        AnyOperator::Store(store) => {
            let detail = format!("[{}]", abridged(&input.columns));
            input.then(Kind::Cache, format!("Fill cache {}", store.cache_id), detail)
        }
        AnyOperator::WriteFiles(write) => {
            let mut detail = format!("*{} in {}", write.output.extension(), write.target);
            if !write.keys.is_empty() {
                detail += &format!(", partitioned by {}", listed(&write.keys));
            }
            input.then(Kind::Other, format!("Write {}", write.target.name()), detail)
        }
        AnyOperator::InsertRows(insert) => {
            input.then(Kind::Other, format!("Insert into {}", insert.table.target), "jdbc")
        }
        AnyOperator::WriteCassandra(write) => {
            input.then(Kind::Other, write.to_string(), "cassandra")
        }
    }
}

fn named(fields: &[StructField]) -> Vec<Term> {
    fields.iter().map(|field| Term::name(&field.name)).collect()
}

pub(super) fn scan(label: &SourceLabel, origin: &Origin, wanted: &Selection) -> Rows {
    let column = |&index: &usize| match wanted.fields.get(index) {
        Some(field) => Term::name(&field.name),
        None => Term::call("input_file_name", Vec::new()),
    };
    let columns: Vec<_> = wanted.projection.iter().map(column).collect();
    let stored: Vec<_> = columns.iter().filter(|column| column.as_name().is_some()).collect();
    let mut detail = format!("{} [{}]", label.place, abridged(&stored));
    let mut skipping: Vec<_> = wanted.ranges.iter().map(|range| column(&range.column)).collect();
    skipping.dedup();
    let mut verb = "Scan";
    match origin {
        Origin::Database { query, .. } => {
            detail = format!("jdbc {}", redacted("", &query.sql(wanted).unwrap_or_default()));
        }
        Origin::Cassandra { query, .. } => detail = format!("cassandra {}", query.cql(wanted)),
        Origin::Summaries(_) => {
            verb = "Infer columns of";
            detail.clone_from(&label.place);
        }
        Origin::Files(_) if !skipping.is_empty() => {
            detail += &format!(", skipping by {}", abridged(&skipping));
        }
        Origin::Files(_) | Origin::Stored => {}
    }
    let kind = if label.is_cache { Kind::Cache } else { Kind::Scan };
    Rows::leaf(Node::new(kind, format!("{verb} {}", label.name), detail.trim()), columns)
}

pub(super) fn apply(apply: &Apply, input: Rows) -> Rows {
    let unit = match &apply.input {
        ApplyInput::Partition(_) => "partition".into(),
        ApplyInput::Group { columns, keys } => {
            let key = |index| input.column(columns.len() + index);
            format!("group of [{}]", listed((0..keys.len()).map(key)))
        }
        ApplyInput::Element => "element".into(),
        ApplyInput::Task => "task".into(),
    };
    let columns = named(&apply.fields());
    let detail = match apply.schema {
        Some(_) => format!("giving [{}]", abridged(&columns)),
        None => "giving R objects".into(),
    };
    input.then(Kind::R, format!("R on each {unit}"), detail).with_columns(columns)
}

pub(super) fn pipe(pipe: &Pipe, input: Rows) -> Rows {
    let mut shown = Vec::new();
    let mut flag = "";
    for word in &pipe.command {
        shown.push(redacted(flag, word));
        flag = if word.starts_with('-') && !word.contains('=') { word } else { "" };
    }
    let name = format!("Pipe {}", shown.join(" "));
    input.then(Kind::R, name, "").with_columns(named(&Pipe::fields()))
}

pub(super) fn call_open_cpu(call: &CallOpenCpu, input: Rows) -> Rows {
    let detail = format!("{} at once", counted(call.concurrency, "request"));
    input
        .then(Kind::R, "Call OpenCPU", detail)
        .with_columns(named(&crate::tasks::Outcome::fields()))
}

pub(super) fn cache_mark(mark: &CacheMark, input: Rows) -> Rows {
    let detail = format!("{}, which the next action fills", mark.level);
    input.then(Kind::Cache, format!("Cache {}", mark.cache_id), detail)
}

pub(super) fn partition_column(kind: PartitionColumn) -> Term {
    let seeded = |function, seed: i64| Term::call(function, vec![Term::constant(&seed.into())]);
    match kind {
        PartitionColumn::PartitionId => Term::call("spark_partition_id", Vec::new()),
        PartitionColumn::RowId => Term::call("monotonically_increasing_id", Vec::new()),
        PartitionColumn::RowOrder => input_order(),
        PartitionColumn::Uniform(seed) => seeded("rand", seed),
        PartitionColumn::Normal(seed) => seeded("randn", seed),
    }
}

/// Without ties, the last key is the row's number, by which a shuffle restores the order.
fn sort_keys(keys: &[SortKey], input: &Rows, has_ties: bool) -> Vec<String> {
    let own = if has_ties { keys } else { keys.split_last().map_or(keys, |(_, rest)| rest) };
    let key = |&SortKey { column, descending, nulls_first }: &SortKey| {
        input.column(column).sorted(SortOptions { descending, nulls_first })
    };
    own.iter().map(key).collect()
}

fn repartition(input: Rows, route: &Route, partitions: usize) -> Rows {
    let how = match route {
        Route::Evenly => "evenly".into(),
        Route::Merging(_) => "by joining neighbours".into(),
        Route::Hashed(keys) | Route::RoundRobinByKey(keys) => {
            format!("by {}", listed(keys.iter().map(|&key| input.column(key))))
        }
        &Route::Given(key) => format!("by {}", input.column(key)),
    };
    let detail = format!("{how} into {}", counted(partitions, "partition"));
    input.then(Kind::Other, "Repartition", detail)
}
