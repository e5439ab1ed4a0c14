//! Writes to databases. The requests are all statements of the driver and of the workers.

use std::collections::BTreeMap;
use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, RecordBatch, StringArray};
use datafusion::common::exec_err;
use datafusion::error::Result;
use embr_connectors::Options;
use embr_connectors::databases::Login;
use embr_connectors::jdbc::{Connect, Database, Described, Load, Row};
use embr_connectors::storage::Fault;
use embr_sql::{SqlType, StructField};
use tokio::runtime::Runtime;

use super::{MISHAPS, Mishap, Saboteur, Verdict, assert_truthful, at_each_request};
use crate::support::servers;

/// A connection that ends when a reply is lost.
struct Fragile {
    connection: Option<Box<dyn Database>>,
    saboteur: Saboteur,
}

impl Fragile {
    fn request<T>(&mut self, send: impl FnOnce(&mut dyn Database) -> Result<T>) -> Result<T> {
        let Some(mut connection) = self.connection.take() else {
            return exec_err!("not connected");
        };
        let reply = match self.saboteur.next() {
            None => send(&mut *connection),
            Some(Fault::Refused) => exec_err!("refused"),
            Some(Fault::ReplyLost) => return send(&mut *connection).and(exec_err!("no reply")),
        };
        self.connection = Some(connection);
        reply
    }
}

impl Database for Fragile {
    fn execute(&mut self, sql: &str) -> Result<()> {
        self.request(|database| database.execute(sql))
    }

    fn update(&mut self, sql: &str) -> Result<u64> {
        self.request(|database| database.update(sql))
    }

    fn describe(&mut self, sql: &str) -> Result<Vec<Described>> {
        self.request(|database| database.describe(sql))
    }

    fn query(&mut self, sql: &str, each: &mut dyn FnMut(Row<'_>) -> Result<()>) -> Result<()> {
        self.request(|database| database.query(sql, each))
    }

    fn insert(
        &mut self,
        table: &str,
        attempt: &str,
        types: &[SqlType],
        rows: &RecordBatch,
    ) -> Result<()> {
        self.request(|database| database.insert(table, attempt, types, rows))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    /// Also what `error` and `ignore` do where they write at all.
    Create,
    Append,
    Overwrite,
    Truncate,
}

struct Bench {
    runtime: Runtime,
    login: Login,
    saboteur: Saboteur,
    /// The query that lists all tables.
    tables: &'static str,
}

impl Bench {
    fn new(url: &str, tables: &'static str) -> Self {
        let given = [("url", url), ("user", "tester"), ("password", "s3cret")];
        let login = Login::parse(&mut options(&given), "/").unwrap();
        Self { runtime: Runtime::new().unwrap(), login, saboteur: Saboteur::default(), tables }
    }

    fn connector(&self) -> Connect {
        let login = self.login.clone();
        let runtime = self.runtime.handle().clone();
        let saboteur = self.saboteur.clone();
        Box::new(move || {
            let connection = Some(login.connect(&runtime, true)?);
            Ok(Box::new(Fragile { connection, saboteur: saboteur.clone() }))
        })
    }

    fn load(&self, mode: Mode) -> Result<Load> {
        let truncates = (mode == Mode::Truncate).to_string();
        let mut options = options(&[("dbtable", "t"), ("truncate", &truncates)]);
        let fields = vec![StructField::new("id", SqlType::Integer)];
        let overwrites = matches!(mode, Mode::Overwrite | Mode::Truncate);
        self.login.load(self.connector(), &mut options, fields, overwrites)
    }

    /// A task for each id.
    fn write(&self, mode: Mode, ids: &[&str]) -> Result<Option<String>> {
        let mut load = self.load(mode)?;
        let insert = load.stage()?;
        let attempts =
            ids.iter().map(|id| insert.fill(self.connector(), [Ok(row(id))].into_iter()));
        load.commit(&attempts.collect::<Result<Vec<_>>>()?)
    }

    fn trial(
        &self,
        database: &mut dyn Database,
        definition: &str,
        mode: Mode,
        mishap: Mishap,
        spared: usize,
    ) -> Verdict {
        let case = format!("{definition}, {mode:?}, {mishap:?} after {spared} statements");
        database.execute("DROP TABLE IF EXISTS t").unwrap();
        if mode != Mode::Create {
            database.execute(&format!("CREATE TABLE t {definition}")).unwrap();
            database.execute("INSERT INTO t VALUES (1), (2)").unwrap();
        }
        let (result, was_struck) =
            self.saboteur.strike(mishap, spared, || self.write(mode, &["3", "4"]));

        let mut read =
            || database.texts("SELECT id FROM t ORDER BY id").ok().map(|ids| ids.concat());
        let found = read();
        let is_new = found.as_deref() == Some(if mode == Mode::Append { "1234" } else { "34" });
        assert!(
            is_new || found.as_deref() == (mode != Mode::Create).then_some("12"),
            "{case}: {found:?}"
        );
        assert_truthful(&result, is_new, &case);
        assert!(was_struck || matches!(result, Ok(None)), "{case}: {result:?}");

        assert_eq!(self.write(Mode::Append, &["5"]).expect(&case), None);
        assert_eq!(read(), Some(found.unwrap_or_default() + "5"), "{case}");
        assert_eq!(database.texts(self.tables).unwrap(), ["t"], "{case}");
        Verdict { was_struck, is_new }
    }

    fn run(&self, definition: &str, modes: &[Mode]) {
        let mut database = self.connector()().unwrap();
        for &mode in modes {
            for mishap in MISHAPS {
                at_each_request(&format!("{mode:?}"), mishap, |spared| {
                    self.trial(&mut *database, definition, mode, mishap, spared)
                });
            }
        }
    }

    fn run_all(&self) {
        self.run(
            "(id INT PRIMARY KEY)",
            &[Mode::Create, Mode::Append, Mode::Overwrite, Mode::Truncate],
        );
        let mut database = self.connector()().unwrap();
        let before = database.texts("SELECT id FROM t ORDER BY id").unwrap();
        for mode in [Mode::Append, Mode::Overwrite, Mode::Truncate] {
            let mut load = self.load(mode).unwrap();
            let insert = load.stage().unwrap();
            let mut attempt = insert.fill(self.connector(), [Ok(row("9"))].into_iter()).unwrap();
            // As if the database had lost one.
            attempt.rows += 1;
            let message = load.commit(&[attempt]).unwrap_err().to_string();
            assert!(message.contains("wrote 2 rows, but the database has 1"), "{message}");
            assert_eq!(database.texts("SELECT id FROM t ORDER BY id").unwrap(), before);
        }
    }
}

fn options(given: &[(&str, &str)]) -> Options {
    let given: BTreeMap<_, _> =
        given.iter().map(|(name, value)| ((*name).into(), (*value).into())).collect();
    Options::new("jdbc", &given)
}

fn row(id: &str) -> RecordBatch {
    RecordBatch::try_from_iter([("id", Arc::new(StringArray::from(vec![id])) as ArrayRef)]).unwrap()
}

#[test]
fn in_postgresql() {
    // Hashing a password for each connection would take most of the time.
    let server = servers::Database::postgres_with("trust");
    Bench::new(&server.url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        .run_all();
}

#[test]
fn in_mariadb() {
    let server = servers::Database::mariadb();
    let bench = Bench::new(&server.url, "SHOW TABLES");
    bench.run_all();
    bench.run("(id INT PRIMARY KEY) ENGINE = MyISAM", &[Mode::Append, Mode::Truncate]);
}

#[test]
fn in_sqlite() {
    let folder = tempfile::tempdir().unwrap();
    let url = format!("jdbc:sqlite:{}/test.db", folder.path().display());
    Bench::new(&url, "SELECT name FROM sqlite_master WHERE type = 'table'").run_all();
}
