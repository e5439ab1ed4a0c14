//! Generated queries give the rows that Spark gave, in its order wherever the query fixes one.
//!
//! `tests/differential/record.py` makes the queries and asks Spark. Here they run over every kind of
//! source and plan, since those must not change an answer. `DIFFERENTIAL_FILE` names another
//! recording than the quick one, which has six rounds of the first seed. Among them are queries
//! that lose their order, or repeat their totals, if Ballista may change a plan.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, Float64Array, Int32Array, RecordBatch, StringArray};
use datafusion::arrow::util::display::{ArrayFormatter, FormatOptions};
use embr_driver::{DataFrame, Session};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use serde::Deserialize;

use crate::support::{Cluster, checkout};

const SCHEMA: &str = "id INT, k INT, v INT, s STRING, x DOUBLE";

type Row = (i32, Option<i32>, Option<i32>, Option<String>, Option<f64>);

#[derive(Deserialize)]
#[serde(untagged)]
enum Line {
    Tables { seed: u64, tables: std::collections::BTreeMap<String, Vec<Row>> },
    Query(Query),
}

#[derive(Deserialize)]
struct Query {
    sql: String,
    /// The columns whose order is fixed.
    ordered: Vec<usize>,
    rows: Vec<String>,
}

#[derive(Debug, Clone, Copy)]
enum Source {
    Upload,
    Cache,
    Csv,
    Parquet,
    /// A folder for each value of `k`.
    PartitionedParquet,
    /// Rows in the text of a query, which DataFusion keeps in an operator of its own.
    Values,
}

impl Source {
    const STORED: [Self; 6] = [
        Self::Upload,
        Self::Cache,
        Self::Csv,
        Self::Parquet,
        Self::Parquet,
        Self::PartitionedParquet,
    ];

    fn store(self, session: &Session, upload: DataFrame, path: &Path) -> DataFrame {
        let (format, keys) = match self {
            Self::Upload => return upload,
            Self::Cache => return upload.cache().unwrap(),
            Self::Values => return written_out(session, upload),
            Self::Csv => ("csv", &[][..]),
            Self::Parquet => ("parquet", &[][..]),
            Self::PartitionedParquet => ("parquet", &["k"][..]),
        };
        upload.write(format).partition_by(keys).path(path).save().wait().unwrap();
        let stored = session.read(format).schema(SCHEMA).path(path).load().wait().unwrap();
        stored.select(&["id", "k", "v", "s", "x"]).unwrap()
    }
}

fn written_out(session: &Session, upload: DataFrame) -> DataFrame {
    let rows: Vec<Row> = upload.collect().wait().unwrap();
    if rows.is_empty() {
        return upload;
    }
    let literal = |text: Option<String>, kind: &str| match text {
        Some(text) => format!("CAST({} AS {kind})", embr_sql::quote_text(&text)),
        None => format!("CAST(NULL AS {kind})"),
    };
    let row = |(id, k, v, s, x): Row| {
        let integers = [Some(id), k, v].map(|value| literal(value.map(|n| n.to_string()), "INT"));
        let double = literal(x.map(|x| x.to_string()), "DOUBLE");
        format!("({}, {}, {double})", integers.join(", "), literal(s, "STRING"))
    };
    let rows: Vec<_> = rows.into_iter().map(row).collect();
    session
        .sql(format!("SELECT * FROM VALUES {} t(id, k, v, s, x)", rows.join(", ")))
        .wait()
        .unwrap()
}

fn batch_of(rows: &[Row]) -> RecordBatch {
    let integers = |get: fn(&Row) -> Option<i32>| -> ArrayRef {
        Arc::new(rows.iter().map(get).collect::<Int32Array>())
    };
    let texts: StringArray = rows.iter().map(|row| row.3.as_deref()).collect();
    let doubles: Float64Array = rows.iter().map(|row| row.4).collect();
    let columns = [
        ("id", integers(|row| Some(row.0))),
        ("k", integers(|row| row.1)),
        ("v", integers(|row| row.2)),
        ("s", Arc::new(texts) as ArrayRef),
        ("x", Arc::new(doubles) as ArrayRef),
    ];
    RecordBatch::try_from_iter(columns).unwrap()
}

/// One set of tables in a session of its own.
struct Round {
    session: Session,
    random: StdRng,
    /// How the tables are kept, for a report.
    layout: String,
    _folder: tempfile::TempDir,
}

impl Round {
    fn start<'a>(
        cluster: &Cluster,
        seed: u64,
        sources: &[Source],
        tables: impl IntoIterator<Item = (&'a String, &'a Vec<Row>)>,
    ) -> Self {
        let session = cluster.connect();
        let folder = tempfile::tempdir().unwrap();
        let mut random = StdRng::seed_from_u64(seed);
        let mut layout = format!("{} workers", cluster.workers.len());
        for (name, rows) in tables {
            let source = *sources.choose(&mut random).unwrap();
            let partitions = random.random_range(1..=3);
            let upload = session.from_batch(&batch_of(rows), partitions).unwrap();
            let frame = source.store(&session, upload, &folder.path().join(name));
            frame.create_temp_view(name).unwrap();
            layout += &format!(", {name}: {source:?} in {partitions}");
        }
        Self { session, random, layout, _folder: folder }
    }

    /// How embr's answer differs from Spark's, if it does.
    fn difference(&mut self, query: &Query) -> Option<String> {
        // A limit of 200 bytes lets just the smaller tables be broadcast.
        let choices: [(&str, &[&str]); 3] = [
            ("spark.sql.autoBroadcastJoinThreshold", &["-1", "200", "10m", "10m"]),
            ("spark.sql.shuffle.partitions", &["1", "2", "2", "3", "5"]),
            ("embr.sql.sortMergeJoin", &["true", "false", "false", "false", "false", "false"]),
        ];
        let settings = choices.map(|(key, values)| {
            let value = values.choose(&mut self.random).unwrap();
            self.session.set(key, value).unwrap();
            format!("{key}={value}")
        });
        let frame = self.session.sql(&query.sql).wait();
        let found = match frame.and_then(|frame| frame.collect_batches().wait()) {
            Ok(batches) => lines(&batches),
            Err(error) => vec![format!("error: {error}")],
        };
        let report = || {
            let settings = settings.join(", ");
            let Query { sql, rows, .. } = query;
            format!("{sql}\n  {}\n  {settings}\n  embr:  {found:?}\n  Spark: {rows:?}", self.layout)
        };
        (!agree(&found, query)).then(report)
    }
}

fn lines(batches: &[RecordBatch]) -> Vec<String> {
    let options = FormatOptions::new().with_null("NULL");
    let mut lines = Vec::new();
    for batch in batches {
        let columns: Vec<_> =
            batch.columns().iter().map(|c| ArrayFormatter::try_new(c, &options).unwrap()).collect();
        let line = |row| {
            columns.iter().map(|column| column.value(row).to_string()).collect::<Vec<_>>().join(" ")
        };
        lines.extend((0..batch.num_rows()).map(line));
    }
    lines
}

/// The same rows, and the same sequence of sort keys. Rows that tie may come in any order.
fn agree(found: &[String], query: &Query) -> bool {
    let sorted = |lines: &[String]| {
        let mut lines = lines.to_vec();
        lines.sort();
        lines
    };
    let have_same_keys = |(a, b): (&String, &String)| {
        query.ordered.iter().all(|&key| a.split(' ').nth(key) == b.split(' ').nth(key))
    };
    sorted(found) == sorted(&query.rows) && found.iter().zip(&query.rows).all(have_same_keys)
}

#[test]
fn generated_queries_give_what_spark_gave() {
    compare(&Source::STORED, |_| true);
}

/// Ballista cuts the operator of such rows for each task, and forgets its limit as it does.
#[test]
fn generated_queries_on_rows_in_their_text_give_what_spark_gave() {
    compare(&[Source::Values], |query| query.sql.contains("LIMIT"));
}

fn compare(sources: &[Source], is_wanted: impl Fn(&Query) -> bool) {
    let quick = || checkout().join("tests/differential/quick.jsonl");
    let path = std::env::var_os("DIFFERENTIAL_FILE").map_or_else(quick, PathBuf::from);
    let clusters = [Cluster::start(1), Cluster::start(2)];
    let mut round: Option<Round> = None;
    let mut queries = 0;
    let mut differences = 0;
    for (index, line) in std::fs::read_to_string(path).unwrap().lines().enumerate() {
        match serde_json::from_str(line).unwrap() {
            Line::Tables { seed, tables } => {
                if let Some(ended) = round.take() {
                    ended.session.stop().wait().unwrap();
                }
                round = Some(Round::start(&clusters[seed as usize % 2], seed, sources, &tables));
            }
            Line::Query(query) if !is_wanted(&query) => {}
            Line::Query(query) => {
                queries += 1;
                if let Some(difference) = round.as_mut().unwrap().difference(&query) {
                    differences += 1;
                    println!("line {}: {difference}", index + 1);
                }
            }
        }
    }
    println!("{queries} queries, {differences} differences");
    assert!(queries > 0 && differences == 0);
}

#[test]
fn a_limit_applies_to_rows_in_the_text_of_a_query() {
    let session = Session::builder().master("local[2]").connect().wait().unwrap();
    let values = "SELECT a FROM VALUES (1), (2), (3) t(a)";
    let cases = [
        (format!("{values} LIMIT 2"), vec![1, 2]),
        (format!("{values} LIMIT 1 OFFSET 1"), vec![2]),
        (format!("({values} LIMIT 1) UNION ALL ({values} LIMIT 2)"), vec![1, 1, 2]),
        (format!("SELECT int(sum(a)) FROM ({values} LIMIT 2)"), vec![3]),
    ];
    for (query, rows) in cases {
        let frame = session.sql(&query).wait().unwrap();
        assert_eq!(frame.collect::<i32>().wait().unwrap(), rows, "{query}");
    }
}
