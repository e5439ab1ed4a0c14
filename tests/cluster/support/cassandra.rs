//! A real Cassandra on loopback, and a client for its CQL.

use scylla::client::session::Session;
use scylla::client::session_builder::SessionBuilder;
use serde_json::Value;

use super::http::RUNTIME;
use super::servers::Service;
use super::wait_for;

/// A server with the empty keyspace `dev`.
pub struct Cassandra {
    pub port: u16,
    client: Session,
    pub service: Service,
}

impl Cassandra {
    /// With the variables of `tests/services/cassandra`. Without any, it asks for no login.
    pub fn start(variables: &[(&str, &str)]) -> Self {
        let service = Service::start_with("cassandra", variables);
        let address = service.url.trim_start_matches("cassandra://");
        let builder = SessionBuilder::new()
            .fetch_schema_metadata(false)
            .known_node(address)
            .user("cassandra", "cassandra");
        // The server makes its first user only after it has begun to listen.
        let client = wait_for("Cassandra's first user", || RUNTIME.block_on(builder.build()).ok());
        let port = address.rsplit(':').next().unwrap().parse().unwrap();
        let server = Self { port, client, service };
        server.run("CREATE KEYSPACE dev WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}");
        server
    }

    /// Runs statements, each of which ends with a semicolon at the end of a line.
    #[track_caller]
    pub fn run(&self, statements: &str) {
        for statement in statements.split(";\n").filter(|text| !text.trim().is_empty()) {
            let reply = RUNTIME.block_on(self.client.query_unpaged(statement, ()));
            assert!(reply.is_ok(), "{statement}: {reply:?}");
        }
    }

    /// The rows of a `SELECT JSON`.
    pub fn json(&self, query: &str) -> Vec<Value> {
        let reply = RUNTIME.block_on(self.client.query_unpaged(query, ())).unwrap();
        let reply = reply.into_rows_result().unwrap();
        let rows = reply.rows::<(String,)>().unwrap();
        rows.map(|row| serde_json::from_str(&row.unwrap().0).unwrap()).collect()
    }
}
