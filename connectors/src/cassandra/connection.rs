//! Connects to a cluster, and sends a request again after a fault that may pass.

use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Weak};
use std::time::Duration;

use datafusion::common::{exec_datafusion_err, exec_err, internal_datafusion_err, plan_err};
use datafusion::error::{DataFusionError, Result};
use embr_sql::settings::{self, Settings};
use parking_lot::Mutex;
use scylla::client::execution_profile::ExecutionProfile;
use scylla::client::session::Session;
use scylla::client::session_builder::SessionBuilder;
use scylla::deserialize::row::DeserializeRow;
use scylla::errors::{
    ConnectionError, ConnectionPoolError, ConnectionSetupRequestErrorKind, DbError, ExecutionError,
    MetadataError, NewSessionError, PrepareError, RequestAttemptError,
};
use scylla::policies::load_balancing::DefaultPolicy;
use scylla::policies::retry::FallthroughRetryPolicy;
use scylla::policies::timestamp_generator::MonotonicTimestampGenerator;
use scylla::serialize::row::SerializeRow;
use scylla::statement::Consistency;
use scylla::statement::prepared::PreparedStatement;
use serde::{Deserialize, Serialize};
use tokio::runtime::{self, Handle};

use super::request::number;
use super::tls::Tls;
use super::tunnel::Routes;

/// How long a connection stays open for the next task.
const LINGER: Duration = Duration::from_secs(10);
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// The connections that tasks share, since a new one logs in to every node. Each is known by the
/// hash of its login, and works only as long as its runtime does.
static OPEN: Mutex<Vec<(blake3::Hash, runtime::Id, Weak<Connection>)>> = Mutex::new(Vec::new());

/// How to connect. It holds a password, so it travels as a blob and has no `Debug`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Login {
    /// Names and ports.
    hosts: Vec<(String, u16)>,
    pub(super) keyspace: String,
    user: Option<String>,
    password: String,
    data_center: Option<String>,
    tls: Option<Tls>,
    connect_timeout: Duration,
    request_timeout: Duration,
    retries: i32,
}

impl Login {
    pub(super) fn parse(keyspace: String, settings: &Settings, folder: &str) -> Result<Self> {
        let port = settings::CASSANDRA_PORT.number(settings).unwrap_or_default();
        let hosts = settings::CASSANDRA_HOST.text(settings).unwrap_or_default().split(',');
        let milliseconds =
            |setting| number(setting, 1, settings).map(|count| Duration::from_millis(count as u64));
        Ok(Self {
            hosts: hosts.map(|host| name_and_port(host.trim(), port)).collect::<Result<_>>()?,
            keyspace,
            user: settings::CASSANDRA_USER.given(settings),
            password: settings::CASSANDRA_PASSWORD.given(settings).unwrap_or_default(),
            data_center: settings::CASSANDRA_LOCAL_DC.given(settings),
            tls: Tls::parse(settings, folder)?,
            connect_timeout: milliseconds(&settings::CASSANDRA_CONNECT_TIMEOUT)?,
            request_timeout: milliseconds(&settings::CASSANDRA_REQUEST_TIMEOUT)?,
            retries: number(&settings::CASSANDRA_RETRIES, 0, settings)?,
        })
    }

    /// Reads a login's JSON.
    pub fn from_blob(bytes: &[u8]) -> Result<Self> {
        serde_json::from_slice(bytes).map_err(|error| internal_datafusion_err!("{error}"))
    }

    pub(super) async fn connect(&self) -> Result<Arc<Connection>> {
        let hash = blake3::hash(&serde_json::to_vec(self).map_err(failed)?);
        let runtime = Handle::current().id();
        let mut open = OPEN.lock().clone().into_iter();
        let shared =
            open.find_map(|own| own.2.upgrade().filter(|_| own.0 == hash && own.1 == runtime));
        let connection = match shared {
            Some(connection) => connection,
            None => {
                let connection = Arc::new(self.connect_to_any().await?);
                let mut open = OPEN.lock();
                open.retain(|(.., connection)| connection.strong_count() > 0);
                open.push((hash, runtime, Arc::downgrade(&connection)));
                connection
            }
        };
        let kept = connection.clone();
        tokio::spawn(async move {
            tokio::time::sleep(LINGER).await;
            drop(kept);
        });
        Ok(connection)
    }

    /// The first host that answers names the other nodes.
    async fn connect_to_any(&self) -> Result<Connection> {
        let mut failures = Vec::new();
        for (name, port) in &self.hosts {
            let mut cause = "no host of that name is known".to_owned();
            for contact in
                tokio::net::lookup_host((name.as_str(), *port)).await.into_iter().flatten()
            {
                match self.open(name, contact).await {
                    Ok(session) => return self.settle(session, contact),
                    Err(Refusal::Unreachable(reason)) => cause = reason,
                    Err(Refusal::Login(reason)) => {
                        return exec_err!("Cassandra at {name}:{port} {reason}");
                    }
                }
            }
            failures.push(format!("{name}:{port} ({cause})"));
        }
        exec_err!(
            "cannot connect to Cassandra at {}; check spark.cassandra.connection.host, .port and .ssl.enabled",
            failures.join(" or ")
        )
    }

    async fn open(&self, name: &str, contact: SocketAddr) -> Result<Session, Refusal> {
        let unreachable = |error| Refusal::Unreachable(crate::errors::message(&error));
        let routes = Arc::new(Routes::new(name, contact, self.tls.as_ref()).map_err(unreachable)?);
        let entrance = routes.to(contact).map_err(|error| unreachable(error.into()))?;
        // The crate's own retries keep a write's timestamp, and would double the elements of a list.
        let profile = ExecutionProfile::builder()
            .request_timeout(Some(self.request_timeout))
            .consistency(Consistency::LocalOne)
            .retry_policy(Arc::new(FallthroughRetryPolicy::new()));
        let mut builder = SessionBuilder::new()
            .known_node_addr(entrance)
            .address_translator(routes.clone())
            .disallow_shard_aware_port(true)
            .connection_timeout(self.connect_timeout)
            .keyspaces_to_fetch([self.keyspace.clone()])
            .timestamp_generator(Arc::new(MonotonicTimestampGenerator::new()))
            .default_execution_profile_handle(profile.build().into_handle());
        if let Some(user) = &self.user {
            builder = builder.user(user, &self.password);
        }
        // The crate limits only the wait for a socket, and not that for a server that stays silent.
        let patience = self.connect_timeout * 6;
        let build = async {
            let session = builder.build().await?;
            if session.get_cluster_state().get_keyspace(&self.keyspace).is_some() {
                return Ok(session);
            }
            // The schema only leads requests to their replicas. But when the crate cannot parse it, as
            // with a type whose name needs quotes, it forgets the other nodes too.
            builder.fetch_schema_metadata(false).build().await
        };
        match tokio::time::timeout(patience, Box::pin(build)).await {
            Ok(Ok(session)) => Ok(session),
            Ok(Err(error)) => Err(Self::refusal(&error, routes.failure())),
            Err(_) => Err(Refusal::Unreachable(format!("no answer came in {patience:?}"))),
        }
    }

    fn refusal(error: &NewSessionError, in_tunnel: Option<String>) -> Refusal {
        let NewSessionError::MetadataError(MetadataError::ConnectionPoolError(
            ConnectionPoolError::Broken { last_connection_error: cause },
        )) = error
        else {
            return Refusal::Unreachable(error.to_string());
        };
        const KEYS: &str = "spark.cassandra.auth.username and .password";
        if let ConnectionError::ConnectionSetupRequestError(setup) = cause {
            match &setup.error {
                ConnectionSetupRequestErrorKind::MissingAuthentication => {
                    return Refusal::Login(format!("asks for a login; set {KEYS}"));
                }
                ConnectionSetupRequestErrorKind::DbError(DbError::AuthenticationError, words) => {
                    return Refusal::Login(format!("refused the login ({words}); check {KEYS}"));
                }
                _ => {}
            }
        }
        Refusal::Unreachable(in_tunnel.unwrap_or_else(|| match cause {
            ConnectionError::ConnectionSetupRequestError(_)
            | ConnectionError::BrokenConnection(_) => {
                "what listens there does not answer in Cassandra's protocol".into()
            }
            other => other.to_string(),
        }))
    }

    /// Keeps requests in one data center, which is what the levels such as `LOCAL_QUORUM` count on.
    fn settle(&self, session: Session, contact: SocketAddr) -> Result<Connection> {
        let cluster = session.get_cluster_state();
        let nodes = cluster.get_nodes_info();
        let mut centers: Vec<_> = nodes.iter().filter_map(|node| node.datacenter.clone()).collect();
        centers.sort();
        centers.dedup();
        let is_contact = |address: IpAddr| address == contact.ip() || address.is_unspecified();
        let contacted = nodes.iter().find(|node| is_contact(node.address.ip()));
        match self.data_center.clone().or_else(|| contacted?.datacenter.clone()) {
            Some(center) if centers.contains(&center) => {
                let mut handle = session.get_default_execution_profile_handle().clone();
                let policy = DefaultPolicy::builder().prefer_datacenter(center).build();
                let profile = handle.pointee_to_builder().load_balancing_policy(policy).build();
                handle.map_to_another_profile(profile);
            }
            None if centers.len() <= 1 => {}
            _ => {
                let key = settings::CASSANDRA_LOCAL_DC.key;
                return exec_err!(
                    "{key} must name one of Cassandra's data centers: {}",
                    centers.join(", ")
                );
            }
        }
        Ok(Connection { session, retries: self.retries })
    }
}

/// Why a host gave no connection.
enum Refusal {
    Unreachable(String),
    /// The other hosts would say the same.
    Login(String),
}

fn name_and_port(host: &str, usual_port: u16) -> Result<(String, u16)> {
    let bare = |name: &str| name.trim_matches(['[', ']']).to_owned();
    match host.rsplit_once(':').filter(|_| bare(host).parse::<IpAddr>().is_err()) {
        None if !host.is_empty() => Ok((bare(host), usual_port)),
        Some((name, port)) if !name.contains(['/', '@']) && port.parse::<u16>().is_ok() => {
            Ok((bare(name), port.parse().map_err(failed)?))
        }
        _ => plan_err!(
            "{} must list hosts as NAME or NAME:PORT, separated by commas",
            settings::CASSANDRA_HOST.key
        ),
    }
}

/// Sessions with all nodes of a cluster.
pub(super) struct Connection {
    pub session: Session,
    retries: i32,
}

impl Connection {
    /// Only for requests that do no harm when they arrive twice.
    pub async fn retried<T, F>(&self, send: impl Fn() -> F) -> Result<T>
    where
        F: Future<Output = Result<T, ExecutionError>>,
    {
        let mut pause = FIRST_PAUSE;
        for _ in 0..self.retries {
            match send().await {
                Err(error) if may_pass(&error) => tokio::time::sleep(pause).await,
                outcome => return outcome.map_err(explained),
            }
            pause = LONGEST_PAUSE.min(pause * 2);
        }
        send().await.map_err(explained)
    }

    pub async fn prepare(&self, cql: &str) -> Result<PreparedStatement> {
        self.retried(|| async { Ok(self.session.prepare(cql).await?) }).await
    }

    /// The few rows of a query.
    pub async fn rows<R>(&self, cql: &str, values: impl SerializeRow) -> Result<Vec<R>>
    where
        R: for<'frame> DeserializeRow<'frame, 'frame>,
    {
        let statement = self.prepare(cql).await?;
        let reply = self.retried(|| self.session.execute_unpaged(&statement, &values)).await?;
        let reply = reply.into_rows_result().map_err(failed)?;
        reply.rows().map_err(failed)?.map(|row| row.map_err(failed)).collect()
    }
}

fn last_attempt(error: &ExecutionError) -> Option<&RequestAttemptError> {
    match error {
        ExecutionError::LastAttemptError(attempt)
        | ExecutionError::PrepareError(PrepareError::AllAttemptsFailed {
            first_attempt: attempt,
        }) => Some(attempt),
        _ => None,
    }
}

fn may_pass(error: &ExecutionError) -> bool {
    match last_attempt(error) {
        Some(RequestAttemptError::DbError(cause, _)) => matches!(
            cause,
            DbError::Unavailable { .. }
                | DbError::Overloaded
                | DbError::IsBootstrapping
                | DbError::ReadTimeout { .. }
                | DbError::WriteTimeout { .. }
                | DbError::RateLimitReached { .. }
        ),
        Some(
            RequestAttemptError::BrokenConnectionError(_)
            | RequestAttemptError::UnableToAllocStreamId,
        ) => true,
        Some(_) => false,
        None => matches!(
            error,
            ExecutionError::ConnectionPoolError(_)
                | ExecutionError::PrepareError(PrepareError::ConnectionPoolError(_))
                | ExecutionError::RequestTimeout(_)
        ),
    }
}

/// In the server's own words, if it has answered.
pub(super) fn explained(error: ExecutionError) -> DataFusionError {
    match last_attempt(&error) {
        Some(RequestAttemptError::DbError(_, words)) => {
            exec_datafusion_err!("Cassandra says: {words}")
        }
        _ => failed(error),
    }
}

pub(super) fn failed(error: impl std::fmt::Display) -> DataFusionError {
    exec_datafusion_err!("a request to Cassandra failed: {error}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_may_have_a_port_of_its_own() {
        let parsed = |host| name_and_port(host, 1).ok();
        assert_eq!(parsed("db"), Some(("db".into(), 1)));
        assert_eq!(parsed("db:2"), Some(("db".into(), 2)));
        assert_eq!(parsed("::1"), Some(("::1".into(), 1)));
        assert_eq!(parsed("[::1]:2"), Some(("::1".into(), 2)));
        for host in ["", "db:port", "cassandra://db:2"] {
            assert_eq!(parsed(host), None, "{host}");
        }
    }
}
