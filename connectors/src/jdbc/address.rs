//! JDBC URLs, read for the native drivers.

use std::collections::BTreeMap;

use datafusion::common::plan_datafusion_err;
use datafusion::error::Result;
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};

use super::Dialect;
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

/// Where a database is, and how to log in. It holds a password, so it has no `Debug`.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Address {
    /// `None` for a database that is a file.
    pub host: Option<String>,
    pub port: Option<u16>,
    /// A database's name, or its file.
    pub database: String,
    pub user: Option<String>,
    pub password: Option<String>,
    pub uses_tls: bool,
    pub root_certificate: Option<String>,
    /// The zone of the server's clock readings, unless it is the session's.
    pub zone: Option<String>,
    /// What the dialect has kept of its own parameters.
    pub own: BTreeMap<String, String>,
    /// Statements to run first.
    pub prelude: Vec<String>,
}

/// The parameters of a URL, and the options that win over them.
pub(crate) struct Parameters<'a> {
    of_url: Options,
    options: &'a mut Options,
}

impl Parameters<'_> {
    pub fn take(&mut self, name: &str) -> Option<String> {
        let of_url = self.of_url.text(name);
        self.options.text(name).or(of_url)
    }
}

impl Address {
    /// `rest` is what follows the URL's scheme. It takes the options of the connection.
    pub fn parse(
        dialect: &dyn Dialect,
        rest: &str,
        options: &mut Options,
        folder: &str,
    ) -> Result<Self> {
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        let of_url = url::form_urlencoded::parse(query.as_bytes()).into_owned().collect();
        let mut parameters = Parameters { of_url: Options::new("jdbc URL", &of_url), options };
        let switches = ["ssl", "useSSL", "requireSSL", "sslmode"].map(|name| parameters.take(name));
        let mut address = Self {
            database: place.into(),
            user: parameters.take("user"),
            password: parameters.take("password"),
            uses_tls: switches.iter().flatten().any(|value| asks_for_tls(value)),
            root_certificate: parameters.take("sslrootcert"),
            ..Self::default()
        };
        dialect.configure(&mut address, &mut parameters, folder)?;
        address.prelude.extend(parameters.take("sessionInitStatement"));
        parameters.options.pass_over("driver fetchsize batchsize isolationLevel");
        parameters.options.pass_over(TUNING);
        parameters.of_url.pass_over(TUNING);
        parameters.of_url.finish()?;
        Ok(address)
    }

    /// Reads what `database` still holds as `NAME` or `//USER:PASSWORD@HOST:PORT/NAME`.
    pub fn find_server(&mut self) -> Result<()> {
        self.host = Some("localhost".into());
        if !self.database.starts_with("//") {
            return Ok(());
        }
        // The message leaves the URL out, since a password may be in it.
        let url = url::Url::parse(&format!("db:{}", self.database))
            .map_err(|error| plan_datafusion_err!("the jdbc URL is not valid: {error}"))?;
        let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        self.host = Some(url.host_str().unwrap_or("localhost").trim_matches(['[', ']']).into());
        self.port = url.port();
        self.database = decode(url.path().trim_start_matches('/'));
        self.user =
            self.user.take().or(Some(decode(url.username())).filter(|name| !name.is_empty()));
        self.password = self.password.take().or(url.password().map(decode));
        Ok(())
    }
}

fn asks_for_tls(value: &str) -> bool {
    let value = value.to_lowercase();
    ["true", "trust"].contains(&&*value)
        || value.starts_with("require")
        || value.starts_with("verify")
}
