//! The databases. A new one is a folder with a [`Dialect`] in it, and a line in the list below.

mod mysql;
mod postgres;
mod sqlite;

use datafusion::common::{exec_datafusion_err, internal_datafusion_err, plan_datafusion_err};
use datafusion::error::Result;
use embr_sql::StructField;
use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;

use crate::Options;
use crate::jdbc::{Address, Connect, Database, Dialect, Load, Select};
use crate::rows::{Emit, Selection};

const DIALECTS: &[&dyn Dialect] = &[&postgres::Postgres, &mysql::MySql, &sqlite::Sqlite];

/// A dialect, by the scheme of a URL.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Scheme(String);

impl Scheme {
    fn dialect(&self) -> Result<&'static dyn Dialect> {
        let found = DIALECTS.iter().find(|dialect| dialect.schemes().contains(&&*self.0));
        found.copied().ok_or_else(|| {
            let schemes = DIALECTS.iter().flat_map(|dialect| dialect.schemes());
            let mut starts: Vec<_> = schemes.map(|scheme| format!("jdbc:{scheme}:")).collect();
            let last = starts.pop().unwrap_or_default();
            plan_datafusion_err!(
                "the database '{}' is not supported; use a URL that starts with {} or {last}",
                self.0,
                starts.join(", ")
            )
        })
    }
}

/// How to connect. It holds a password, so it travels as a blob and has no `Debug`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Login {
    scheme: Scheme,
    address: Address,
}

impl Login {
    /// Takes `url` and the options of the connection. A relative file starts at `folder`.
    pub fn parse(options: &mut Options, folder: &str) -> Result<Self> {
        let url = options
            .text("url")
            .ok_or_else(|| plan_datafusion_err!("a database needs the option url"))?;
        let (scheme, rest) =
            url.strip_prefix("jdbc:").and_then(|url| url.split_once(':')).unwrap_or_default();
        let scheme = Scheme(scheme.into());
        Ok(Self { address: Address::parse(scheme.dialect()?, rest, options, folder)?, scheme })
    }

    /// Reads a login's JSON.
    pub fn from_blob(bytes: &[u8]) -> Result<Self> {
        serde_json::from_slice(bytes).map_err(|error| internal_datafusion_err!("{error}"))
    }

    /// Only a writer may create a database that is a file.
    pub fn connect(&self, runtime: &Handle, writes: bool) -> Result<Box<dyn Database>> {
        let dialect = self.scheme.dialect()?;
        let connected = dialect.connect(&self.address, runtime, writes);
        let mut database = connected.map_err(|error| {
            let server = self.address.host.as_ref().map(|host| format!(" on {host}"));
            exec_datafusion_err!(
                "cannot connect to the database {}{}: {}",
                self.address.database,
                server.unwrap_or_default(),
                crate::errors::message(&error)
            )
        })?;
        let prelude = &self.address.prelude;
        let last = dialect.after_prelude().filter(|_| writes && !prelude.is_empty());
        prelude.iter().map(String::as_str).chain(last).try_for_each(|sql| database.execute(sql))?;
        Ok(database)
    }

    /// Takes the options of a read, and asks the database for the columns. `zone` is the session's, and
    /// `predicates` make a partition each.
    pub fn plan(
        &self,
        runtime: &Handle,
        options: &mut Options,
        zone: &str,
        predicates: Vec<String>,
    ) -> Result<PlannedQuery> {
        let zone = self.address.zone.as_deref().unwrap_or(zone);
        let mut database = self.connect(runtime, false)?;
        let (select, fields, conditions) =
            Select::plan(&mut *database, self.scheme.dialect()?, options, zone, predicates)?;
        Ok(PlannedQuery {
            query: Query { scheme: self.scheme.clone(), select },
            fields,
            conditions,
        })
    }

    /// Takes the options of a write of these columns, and looks for the table.
    pub fn load(
        &self,
        connect: Connect,
        options: &mut Options,
        fields: Vec<StructField>,
        overwrites: bool,
    ) -> Result<Load> {
        Load::new(
            connect,
            self.scheme.dialect()?,
            self.address.zone.clone(),
            options,
            fields,
            overwrites,
        )
    }
}

/// What [`Login::plan`] has found.
pub struct PlannedQuery {
    /// What workers run.
    pub query: Query,
    /// Its columns.
    pub fields: Vec<StructField>,
    /// For each partition, the condition that its rows meet, if there is one.
    pub conditions: Vec<Option<String>>,
}

/// What a source reads from a database. It holds no secret.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Query {
    scheme: Scheme,
    select: Select,
}

impl Query {
    /// The statement, without any partition's condition.
    pub fn sql(&self, wanted: &Selection) -> Result<String> {
        Ok(self.select.sql(self.scheme.dialect()?, wanted, None))
    }

    /// Emits the rows of one partition.
    pub fn read(
        &self,
        login: &Login,
        runtime: &Handle,
        wanted: &Selection,
        condition: Option<&str>,
        emit: Emit<'_>,
    ) -> Result<()> {
        let mut database = login.connect(runtime, false)?;
        self.select.read(
            &mut *database,
            self.scheme.dialect()?,
            &login.address,
            wanted,
            condition,
            emit,
        )
    }
}
