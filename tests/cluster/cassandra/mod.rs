//! Cassandra, from two workers. The server is slow to start, so one test goes through all parts.

mod connections;
mod filters;
mod statements;
mod types;
mod writes;

use embr_driver::{DataFrame, Result, SaveMode, Session};

use crate::support::cassandra::Cassandra;
use crate::support::*;

const SOURCE: &str = "org.apache.spark.sql.cassandra";
const PASSWORD: &str = "kept-out-of-sight";

/// A server that asks for a login and offers TLS, and a session that has the settings for it.
struct Setup {
    session: Session,
    cluster: Cluster,
    server: Cassandra,
}

impl Setup {
    fn start() -> Self {
        let server = Cassandra::start(&[("AUTHENTICATOR", "PasswordAuthenticator"), ("TLS", "1")]);
        server.run(&format!("CREATE ROLE tester WITH LOGIN = true AND PASSWORD = '{PASSWORD}'"));
        let cluster = Cluster::start(2);
        Self { session: connect(&cluster, &server), cluster, server }
    }

    fn read(&self, table: &str, options: &[(&str, &str)]) -> Result<DataFrame> {
        let mut reader = self.session.read(SOURCE).option("keyspace", "dev").option("table", table);
        for (name, value) in options {
            reader = reader.option(*name, value);
        }
        reader.load().wait()
    }

    /// Writes the rows of a query.
    fn write(
        &self,
        query: &str,
        table: &str,
        mode: SaveMode,
        options: &[(&str, &str)],
    ) -> Result<()> {
        let rows = self.session.sql(query).wait()?;
        let mut writer = rows.write(SOURCE).option("keyspace", "dev").option("table", table);
        for (name, value) in options {
            writer = writer.option(*name, value);
        }
        writer.mode(mode).save().wait()
    }

    fn append(&self, query: &str, table: &str) -> Result<()> {
        self.write(query, table, SaveMode::Append, &[])
    }

    fn sql(&self, statement: &str) -> Result<DataFrame> {
        self.session.sql(statement).wait()
    }
}

fn connect(cluster: &Cluster, server: &Cassandra) -> Session {
    let builder = cluster
        .session()
        .setting("spark.sql.session.timeZone", "UTC")
        .setting("spark.cassandra.connection.host", "127.0.0.1")
        .setting("spark.cassandra.connection.port", server.port)
        .setting("spark.cassandra.connection.timeoutMS", 60_000)
        .setting("spark.cassandra.auth.username", "tester")
        .setting("spark.cassandra.auth.password", PASSWORD);
    builder.connect().wait().unwrap()
}

/// Each row as text, in sorted order.
fn texts(frame: &DataFrame) -> Result<Vec<String>> {
    let mut rows: Vec<String> = frame.select(&["string(struct(*))"])?.collect().wait()?;
    rows.sort();
    Ok(rows)
}

#[track_caller]
fn refused<T>(outcome: Result<T>, words: &str) {
    let Err(error) = outcome else { panic!("there is no error with {words:?}") };
    let message = error.to_string();
    assert!(message.contains(words), "no {words:?} in: {message}");
    assert!(!message.contains(PASSWORD), "{message}");
}

fn from_r(setup: &Setup) -> Result<()> {
    setup.server.run(
        "CREATE TABLE dev.emp (dept int, id bigint, name text, pay double, hired date, seen timestamp,
            skills list<text>, PRIMARY KEY (dept, id));
        CREATE TABLE dev.totals (dept int PRIMARY KEY, pay double)",
    );
    let port = setup.server.port.to_string();
    let variables = [("CASSANDRA_PORT", port.as_str()), ("CASSANDRA_PASSWORD", PASSWORD)];
    testthat("tests/storage", "^cassandra$", &setup.cluster.url, &variables);
    Ok(())
}

#[test]
fn tables_are_read_and_written() {
    type Part = fn(&Setup) -> Result<()>;
    let parts: [(&str, Part); _] = [
        ("filters::scans", filters::scans),
        ("filters::compound_keys", filters::compound_keys),
        ("filters::keys_of_each_type", filters::keys_of_each_type),
        ("writes::modes", writes::modes),
        ("writes::options", writes::options),
        ("writes::refusals", writes::refusals),
        ("statements::views", statements::views),
        ("statements::stored_tables", statements::stored_tables),
        ("connections::mistakes", connections::mistakes),
        ("connections::tls", connections::tls),
        ("connections::lost_replies", connections::lost_replies),
        ("connections::secrets", connections::secrets),
        ("from_r", from_r),
        // Last, since after their quoted type new connections do without the schema.
        ("types::every_type", types::every_type),
        ("types::misfits_in_reads", types::misfits_in_reads),
        ("types::conversions_in_writes", types::conversions_in_writes),
    ];
    let setup = Setup::start();
    let fails = |(name, part): &(&'static str, Part)| {
        let run = std::panic::AssertUnwindSafe(|| part(&setup).unwrap());
        std::panic::catch_unwind(run).is_err().then_some(*name)
    };
    let failed: Vec<_> = parts.iter().filter_map(fails).collect();
    assert!(failed.is_empty(), "these parts failed: {failed:?}");
}
