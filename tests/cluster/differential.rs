//! Distribution must not change answers: generated queries give the same rows on two workers, with
//! more partitions than slots, as in one DataFusion process with one partition.
//!
//! `DIFFERENTIAL_SEED` and `DIFFERENTIAL_QUERIES` try other and more queries.

use datafusion::arrow::array::RecordBatch;
use datafusion::arrow::util::display::{ArrayFormatter, FormatOptions};
use datafusion::execution::SessionStateBuilder;
use datafusion::physical_plan::collect;
use datafusion::prelude::SessionConfig;
use embr_driver::SessionBuilder;
use embr_sql::{SqlSession, Statement};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::support::Cluster;

/// Every table and generated relation has the columns `k`, `v` and `s`.
const TABLES: [(&str, usize); 4] = [("big", 40), ("other", 25), ("tiny", 2), ("vacant", 0)];

struct Generator(StdRng);

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.0).unwrap()
    }

    fn number(&mut self, below: i32) -> String {
        if self.0.random_ratio(1, 6) {
            "CAST(NULL AS INT)".into()
        } else {
            self.0.random_range(0..below).to_string()
        }
    }

    /// The filter is one that the optimiser cannot see through, so an empty table is really read.
    fn table(&mut self, rows: usize) -> String {
        let row = |id| {
            format!(
                "({id}, {}, {}, {})",
                self.number(8),
                self.number(30),
                self.pick(&["'a'", "'b'", "'c'", "string(NULL)"])
            )
        };
        let values: Vec<_> = (0..rows + 1).map(row).collect();
        format!(
            "SELECT k, v, s FROM VALUES {} AS t(id, k, v, s) WHERE id < {rows}",
            values.join(", ")
        )
    }

    fn condition(&mut self) -> &'static str {
        self.pick(&[
            "a.k = b.k",
            "a.k = b.k",
            "a.k <=> b.k",
            "a.k = b.k AND a.s = b.s",
            "a.k = b.k AND a.v < b.v",
            "a.v < b.v - 20",
            "a.k > b.k AND a.v = b.v + 1",
            "a.v + b.v = 7",
            "a.k = b.v OR a.v = b.k",
            "a.k > b.k + 5",
        ])
    }

    fn relation(&mut self, depth: u32) -> String {
        if depth == 0 {
            return format!(
                "SELECT * FROM {}",
                self.pick(&["big", "big", "big", "other", "other", "other", "tiny", "vacant"])
            );
        }
        let other_depth = self.0.random_range(0..depth);
        let (a, b) = (self.relation(depth - 1), self.relation(other_depth));
        match self.0.random_range(0..12) {
            0..=2 => {
                let (kind, on) = (self.pick(&["INNER", "LEFT", "RIGHT", "FULL"]), self.condition());
                format!(
                    "SELECT {} k, b.v, a.s FROM ({a}) a {kind} JOIN ({b}) b ON {on}",
                    self.pick(&["a.k", "b.k"])
                )
            }
            3 => format!(
                "SELECT * FROM ({a}) a LEFT {} JOIN ({b}) b ON {}",
                self.pick(&["SEMI", "ANTI"]),
                self.condition()
            ),
            4 => {
                let operation = self.pick(&[
                    "UNION",
                    "UNION ALL",
                    "UNION ALL",
                    "INTERSECT",
                    "INTERSECT ALL",
                    "EXCEPT",
                    "EXCEPT ALL",
                ]);
                format!("({a}) {operation} ({b})")
            }
            5 => {
                let aggregate =
                    self.pick(&["sum(v)", "count(*)", "count(DISTINCT v)", "max(v)", "avg(v)"]);
                format!(
                    "SELECT k, int({aggregate}) v, min(s) s FROM ({a}) GROUP BY {}",
                    self.pick(&["k", "k, s", "ROLLUP(k)"])
                )
            }
            6 => {
                let function = self.pick(&[
                    "sum(v)",
                    "rank()",
                    "dense_rank()",
                    "count(*)",
                    "row_number()",
                    "lag(v)",
                ]);
                let partition = self.pick(&["PARTITION BY k", "PARTITION BY s", ""]);
                format!(
                    "SELECT k, int({function} OVER ({partition} ORDER BY v, k, s)) v, s FROM ({a})"
                )
            }
            7 => {
                let (order, limit) = (
                    self.pick(&["k, v, s", "v DESC, k, s", "k + v, s, k, v"]),
                    self.0.random_range(0..20),
                );
                format!(
                    "SELECT * FROM ({a}) ORDER BY {order} LIMIT {limit} OFFSET {}",
                    self.pick(&["0", "0", "3"])
                )
            }
            8 => format!(
                "SELECT * FROM ({a}) WHERE k {} (SELECT k FROM ({b}) WHERE {})",
                self.pick(&["IN", "NOT IN"]),
                self.pick(&["k > 3", "v > 20"])
            ),
            9 => {
                let (test, on) =
                    (self.pick(&["EXISTS", "NOT EXISTS", "a.v > 25 OR EXISTS"]), self.condition());
                format!("SELECT * FROM ({a}) a WHERE {test} (SELECT 1 FROM ({b}) b WHERE {on})")
            }
            10 => format!("SELECT k, int(v + (SELECT count(*) FROM ({b}))) v, s FROM ({a})"),
            _ => format!(
                "SELECT a.k, b.v, a.s FROM ({a}) a CROSS JOIN (SELECT max(v) v FROM ({b})) b"
            ),
        }
    }
}

fn lines(batches: &[RecordBatch], is_ordered: bool) -> Vec<String> {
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
    if !is_ordered {
        lines.sort();
    }
    lines
}

async fn in_one_process(reference: &mut SqlSession, query: &str) -> Vec<RecordBatch> {
    let Statement::Query(frame) = reference.sql(query).unwrap() else { panic!("not a query") };
    let builder = SessionStateBuilder::new().with_default_features();
    let state = builder.with_config(SessionConfig::new().with_target_partitions(1)).build();
    let plan = state
        .create_physical_plan(frame.plan())
        .await
        .unwrap_or_else(|error| panic!("{query}: {error}"));
    collect(plan, state.task_ctx()).await.unwrap()
}

async fn compare(cluster: SessionBuilder) {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let mut generator = Generator(StdRng::seed_from_u64(setting("DIFFERENTIAL_SEED", 1)));
    let cluster = cluster.setting("spark.sql.shuffle.partitions", 5).connect().await.unwrap();
    let mut reference = SqlSession::default();
    for (name, rows) in TABLES {
        let table = generator.table(rows);
        reference.sql(&format!("CREATE TEMP VIEW {name} AS {table}")).unwrap();
        let spread = if name == "tiny" { "" } else { "DISTRIBUTE BY v" };
        cluster
            .sql(format!("CREATE TEMP VIEW {name} AS SELECT * FROM ({table}) {spread}"))
            .await
            .unwrap();
    }

    let (queries, mut with_rows, mut differences) =
        (setting("DIFFERENTIAL_QUERIES", 120), 0, Vec::new());
    for number in 0..queries {
        let threshold = generator.pick(&["-1", "10m"]);
        cluster.sql(format!("SET spark.sql.autoBroadcastJoinThreshold={threshold}")).await.unwrap();
        cluster.set("embr.sql.sortMergeJoin", number % 5 == 4).unwrap();
        let is_ordered = number % 4 == 0;
        let order = if is_ordered { "ORDER BY s DESC, k, v" } else { "" };
        let query =
            format!("SELECT * FROM ({}) {order}", generator.relation(1 + number as u32 % 3));
        let expected = lines(&in_one_process(&mut reference, &query).await, is_ordered);
        with_rows += u64::from(!expected.is_empty());
        let frame = cluster.sql(&query).await.unwrap();
        match frame.collect_batches().await.map(|batches| lines(&batches, is_ordered)) {
            Ok(found) if found == expected => {}
            Ok(found) => differences.push(format!(
                "[{threshold}] {query}\n  {} rows for {}",
                found.len(),
                expected.len()
            )),
            Err(error) => differences.push(format!("[{threshold}] {query}\n  {error}")),
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    assert!(with_rows > queries / 2, "only {with_rows} queries gave rows");
}

#[test]
fn generated_queries_give_the_same_rows_on_two_workers() {
    let cluster = Cluster::start(2);
    let session = cluster.session();
    let run = move || tokio::runtime::Runtime::new().unwrap().block_on(compare(session));
    std::thread::Builder::new().stack_size(256 << 20).spawn(run).unwrap().join().unwrap();
}
