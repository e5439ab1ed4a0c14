//! JDBC URLs, read for the native drivers.

use std::collections::BTreeMap;

use datafusion::common::{internal_datafusion_err, plan_datafusion_err, plan_err};
use datafusion::error::Result;
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;

use super::cells::{Conventions, ZeroDate};
use super::{Database, Dialect, mysql, postgres, sqlite};
use crate::Options;

/// Parameters that only tune a JDBC driver, limit its waiting, or loosen a check of the server's
/// certificate that embr makes all the same.
const TUNING: &str = "allowLoadLocalInfile allowMultiQueries allowPublicKeyRetrieval ApplicationName \
    assumeMinServerVersion autoReconnect autoReconnectForPools binaryTransfer busy_timeout \
    cacheCallableStmts cachePrepStmts cacheResultSetMetadata cacheServerConfiguration cache_size \
    cancelSignalTimeout characterEncoding characterSetResults charSet connectionAttributes \
    connectTimeout defaultFetchSize defaultRowFetchSize elideSetAutoCommits enabledTLSProtocols \
    failOverReadOnly loggerLevel loginTimeout maintainTimeStats maxAllowedPacket maxReconnects \
    netTimeoutForStreamingResults nullCatalogMeansCurrent nullDatabaseMeansCurrent permitMysqlScheme \
    preferQueryMode preparedStatementCacheQueries prepareThreshold prepStmtCacheSize \
    prepStmtCacheSqlLimit queryTimeout reWriteBatchedInserts rewriteBatchedStatements socketTimeout \
    stringtype tcpKeepAlive tcpNoDelay trustServerCertificate useBulkStmts useCompression \
    useCursorFetch useJDBCCompliantTimezoneShift useLegacyDatetimeCode useLocalSessionState \
    useOldAliasMetadataBehavior useServerPrepStmts useTimezone useUnicode verifyServerCertificate";

/// How to connect. It holds a password, so it travels as a blob and has no `Debug`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Login {
    /// The kind of database.
    pub dialect: Dialect,
    pub(super) host: String,
    pub(super) port: Option<u16>,
    /// A database's name, or SQLite's file.
    pub(super) database: String,
    pub(super) user: Option<String>,
    pub(super) password: Option<String>,
    pub(super) uses_tls: bool,
    pub(super) root_certificate: Option<String>,
    /// What PostgreSQL takes as if it were on its command line.
    pub(super) server_options: Option<String>,
    pub(super) conventions: Conventions,
    /// Statements to run first.
    prelude: Vec<String>,
}

impl Login {
    /// Takes `url` and the options of the connection. A relative file starts at `folder`.
    pub fn parse(options: &mut Options, folder: &str) -> Result<Self> {
        let url = options
            .text("url")
            .ok_or_else(|| plan_datafusion_err!("a database needs the option url"))?;
        let (scheme, rest) =
            url.strip_prefix("jdbc:").and_then(|url| url.split_once(':')).unwrap_or_default();
        let dialect = match scheme {
            "postgresql" => Dialect::Postgres,
            "mysql" | "mariadb" => Dialect::MySql,
            "sqlite" => Dialect::Sqlite,
            _ => {
                return plan_err!(
                    "the database '{scheme}' is not supported; use a URL that starts with jdbc:postgresql:, jdbc:mysql:, jdbc:mariadb: or jdbc:sqlite:"
                );
            }
        };
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        let parameters: BTreeMap<_, _> =
            url::form_urlencoded::parse(query.as_bytes()).into_owned().collect();
        let mut parameters = Options::new("jdbc URL", &parameters);
        let mut take = |name| parameters.text(name).into_iter().chain(options.text(name)).last();
        let switches = ["ssl", "useSSL", "requireSSL", "sslmode"]
            .map(|name| take(name).unwrap_or_default().to_lowercase());
        let schema = take("currentSchema").map(|names| {
            format!(
                "SET search_path TO {}",
                names
                    .split(',')
                    .map(|name| dialect.quote_table(name.trim()))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        });
        let is_mysql = dialect == Dialect::MySql;
        let conventions = if is_mysql { conventions(&mut take)? } else { Conventions::default() };
        let variables = is_mysql.then(|| take("sessionVariables")).flatten();
        let variables = variables.map(|list| format!("SET {}", list.replace(';', ",")));
        let server_options = (dialect == Dialect::Postgres).then(|| take("options")).flatten();
        let mut login = Self {
            dialect,
            host: "localhost".into(),
            port: None,
            database: place.into(),
            user: take("user"),
            password: take("password"),
            uses_tls: switches.iter().any(|value| {
                value == "true"
                    || value == "trust"
                    || value.starts_with("require")
                    || value.starts_with("verify")
            }),
            root_certificate: take("sslrootcert"),
            server_options,
            conventions,
            prelude: schema
                .into_iter()
                .chain(variables)
                .chain(take("sessionInitStatement"))
                .collect(),
        };
        options.pass_over("driver fetchsize batchsize isolationLevel");
        [&mut parameters, options].into_iter().for_each(|given| given.pass_over(TUNING));
        parameters.finish()?;
        if dialect == Dialect::Sqlite {
            if place.is_empty() || place.contains(":memory:") {
                return plan_err!(
                    "an SQLite database in memory cannot be shared with workers; name a file"
                );
            }
            login.database = crate::storage::Location::parse(place, folder, None)?.to_string();
        } else if place.starts_with("//") {
            // The message leaves the URL out, since a password may be in it.
            let url = url::Url::parse(&format!("db:{place}"))
                .map_err(|e| plan_datafusion_err!("the jdbc URL is not valid: {e}"))?;
            let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
            login.host = url.host_str().unwrap_or("localhost").trim_matches(['[', ']']).into();
            (login.port, login.database) = (url.port(), decode(url.path().trim_start_matches('/')));
            login.user =
                login.user.or(Some(decode(url.username())).filter(|name| !name.is_empty()));
            login.password = login.password.or(url.password().map(decode));
        }
        Ok(login)
    }

    pub(crate) fn from_blob(bytes: &[u8]) -> Result<Self> {
        serde_json::from_slice(bytes).map_err(|error| internal_datafusion_err!("{error}"))
    }

    /// Connects, and blocks. Only a writer may create an SQLite file.
    pub fn connect(&self, runtime: &Handle, writes: bool) -> Result<Box<dyn Database>> {
        let connected = match self.dialect {
            Dialect::Postgres => postgres::connect(self, runtime),
            Dialect::MySql => mysql::connect(self, runtime),
            Dialect::Sqlite => sqlite::connect(self, writes),
        };
        let mut database = connected.map_err(|error| {
            let server = if self.dialect == Dialect::Sqlite {
                String::new()
            } else {
                format!(" on {}", self.host)
            };
            let cause = crate::describe_error(&error).message;
            datafusion::common::exec_datafusion_err!(
                "cannot connect to the database {}{server}: {cause}",
                self.database
            )
        })?;
        self.prelude.iter().try_for_each(|statement| database.execute(statement))?;
        if writes && self.dialect == Dialect::MySql && !self.prelude.is_empty() {
            database.execute("SET autocommit = 1")?;
        }
        Ok(database)
    }
}

/// Takes the parameters with which MySQL's and MariaDB's JDBC drivers change what values mean.
fn conventions(mut take: impl FnMut(&'static str) -> Option<String>) -> Result<Conventions> {
    let zero_date = take("zeroDateTimeBehavior").map(|name| name.to_lowercase().replace('_', ""));
    let zero_date = match zero_date.as_deref() {
        None | Some("converttonull") => ZeroDate::Null,
        Some("exception") => ZeroDate::Error,
        Some("round") => ZeroDate::Rounded,
        Some(other) => {
            return plan_err!(
                "zeroDateTimeBehavior must be convertToNull, exception or round, not '{other}'"
            );
        }
    };
    let zone = [take("serverTimezone"), take("connectionTimeZone")].into_iter().flatten().last();
    // The plus of GMT+8 is a space once the URL is decoded.
    let zone = zone.filter(|zone| zone != "LOCAL").map(|zone| zone.replace(' ', "+"));
    zone.as_deref().map(embr_sql::text::Zone::new).transpose().map_err(crate::from_sql)?;
    let has_tiny_numbers =
        take("tinyInt1isBit").is_some_and(|value| value.eq_ignore_ascii_case("false"));
    Ok(Conventions { zero_date, zone, has_tiny_numbers })
}
