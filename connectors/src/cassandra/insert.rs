//! Writes rows with a prepared statement, a bounded number at a time.
//!
//! An `INSERT` replaces the cells that it names, so it does no harm when it arrives twice. A list is
//! replaced only by a later timestamp, and each attempt gets one.

use datafusion::arrow::array::RecordBatch;
use datafusion::common::{exec_datafusion_err, exec_err, plan_err};
use datafusion::error::Result;
use embr_sql::settings::*;
use embr_sql::text::Zone;
use futures::{TryStreamExt, stream};
use scylla::statement::prepared::PreparedStatement;
use scylla::value::{CqlValue, MaybeUnset};
use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;

use super::cells::cell;
use super::request::{Level, number};
use super::table::{Column, Role, quote};
use super::{Login, Table};

/// The values for the markers of one statement.
type Values = Vec<MaybeUnset<Option<CqlValue>>>;

/// How workers write rows to a table. It holds no secret.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Insert {
    /// The table's keyspace and name, for people.
    pub name: String,
    /// Whether to write nothing, and only check that all values fit.
    pub is_rehearsal: bool,
    cql: String,
    targets: Vec<Target>,
    level: Level,
    most_in_flight: usize,
    skips_nulls: bool,
    write_time: Option<i64>,
    zone: String,
}

/// The column of the table that a column of the rows goes to.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Target {
    name: String,
    type_name: String,
    is_key: bool,
}

impl Table {
    /// The statement for rows whose columns have these names.
    pub fn insert(&self, names: &[String]) -> Result<Insert> {
        let settings = &self.request.settings;
        let columns = names.iter().map(|name| self.column(name)).collect::<Result<Vec<_>>>()?;
        let write_time = CASSANDRA_WRITE_TIME.number(settings).filter(|micros| *micros != 0);
        self.check_writable(&columns, write_time.is_some())?;
        let quoted: Vec<_> = columns.iter().map(|column| quote(&column.name)).collect();
        let markers = vec!["?"; columns.len()].join(", ");
        let mut cql =
            format!("INSERT INTO {} ({}) VALUES ({markers})", self.quoted(), quoted.join(", "));
        if CASSANDRA_IF_NOT_EXISTS.is_on(settings) {
            if write_time.is_some() {
                return plan_err!(
                    "{} cannot go together with {}",
                    CASSANDRA_WRITE_TIME.key,
                    CASSANDRA_IF_NOT_EXISTS.key
                );
            }
            cql += " IF NOT EXISTS";
        }
        match number(&CASSANDRA_TTL, 0, settings)? {
            0 => {}
            seconds => cql += &format!(" USING TTL {seconds}"),
        }
        // The server's own objections, as to a view, come before any row is computed.
        self.runtime.block_on(self.connection.prepare(&cql))?;
        let target = |column: &&Column| Target {
            name: column.name.clone(),
            type_name: column.type_name.clone(),
            is_key: column.role != Role::Other,
        };
        Ok(Insert {
            name: self.name(),
            is_rehearsal: false,
            cql,
            targets: columns.iter().map(target).collect(),
            level: Level::of(&CASSANDRA_WRITE_LEVEL, settings),
            most_in_flight: number(&CASSANDRA_WRITES_IN_FLIGHT, 1, settings)? as usize,
            skips_nulls: CASSANDRA_IGNORE_NULLS.is_on(settings),
            write_time,
            zone: TIME_ZONE.text(settings).unwrap_or("UTC").into(),
        })
    }

    fn check_writable(&self, written: &[&Column], has_write_time: bool) -> Result<()> {
        let table = self.name();
        if let Some(counter) = self.columns.iter().find(|column| column.type_name == "counter") {
            return plan_err!(
                "writing to {table} is not supported, since its column {} is a counter, and a repeated request would count twice",
                counter.name
            );
        }
        let only_static =
            written.iter().all(|column| column.is_static || column.role == Role::PartitionKey)
                && written.iter().any(|column| column.is_static);
        let is_needed = |column: &&Column| match column.role {
            Role::PartitionKey => true,
            Role::Clustering => !only_static,
            Role::Other => false,
        };
        let is_missing = |key: &&Column| !written.iter().any(|column| column.name == key.name);
        if let Some(key) = self.columns.iter().filter(is_needed).find(is_missing) {
            return plan_err!(
                "rows for {table} need the column {}, which is part of its primary key",
                key.name
            );
        }
        match written.iter().find(|column| has_write_time && column.type_name.starts_with("list<"))
        {
            Some(list) => plan_err!(
                "the list {} cannot be written with {}, since a repeated request would double its elements",
                list.name,
                CASSANDRA_WRITE_TIME.key
            ),
            None => Ok(()),
        }
    }
}

impl Insert {
    /// The same write, of which only the checks are made.
    pub fn rehearsal(&self) -> Self {
        Self { is_rehearsal: true, ..self.clone() }
    }

    /// Writes the rows of one partition, and counts them.
    pub fn write(
        &self,
        login: &Login,
        runtime: &Handle,
        batches: &mut dyn Iterator<Item = Result<RecordBatch>>,
    ) -> Result<usize> {
        let connection = runtime.block_on(login.connect())?;
        let mut statement = runtime.block_on(connection.prepare(&self.cql))?;
        statement.set_consistency(self.level.consistency()?);
        statement.set_timestamp(self.write_time);
        let zone = Zone::new(&self.zone).map_err(crate::from_sql)?;
        let send = async |values: Values| {
            connection
                .retried(|| connection.session.execute_unpaged(&statement, &values))
                .await
                .map(drop)
        };
        let mut count = 0;
        for batch in batches {
            let batch = batch?;
            let rows = (0..batch.num_rows()).map(|row| self.values(&batch, row, &statement, zone));
            let rows = rows.collect::<Result<Vec<_>>>()?;
            count += rows.len();
            if !self.is_rehearsal {
                let rows = stream::iter(rows.into_iter().map(Ok));
                runtime.block_on(rows.try_for_each_concurrent(self.most_in_flight, &send))?;
            }
        }
        Ok(count)
    }

    fn values(
        &self,
        batch: &RecordBatch,
        row: usize,
        statement: &PreparedStatement,
        zone: Zone,
    ) -> Result<Values> {
        let markers = statement.get_variable_col_specs();
        let mut values = Vec::with_capacity(self.targets.len());
        for ((array, marker), target) in
            batch.columns().iter().zip(markers.iter()).zip(&self.targets)
        {
            let value = cell(array, row, marker.typ(), zone).and_then(|value| match value {
                None if target.is_key => exec_err!("a column of the primary key cannot be null"),
                None if self.skips_nulls => Ok(MaybeUnset::Unset),
                value => Ok(MaybeUnset::Set(value)),
            });
            values.push(value.map_err(|error| {
                exec_datafusion_err!(
                    "cannot write the {} column {} of {}: {}",
                    target.type_name,
                    target.name,
                    self.name,
                    crate::errors::message(&error)
                )
            })?);
        }
        // Found here, it fails a rehearsal too.
        if let [only] = statement.get_variable_pk_indexes()
            && let Some(MaybeUnset::Set(Some(key))) = values.get(usize::from(only.index))
            && (key.as_text().or(key.as_ascii()).is_some_and(String::is_empty)
                || key.as_blob().is_some_and(Vec::is_empty))
        {
            let name = &self.targets[usize::from(only.index)].name;
            return exec_err!(
                "cannot write the column {name} of {}: a partition key cannot be empty",
                self.name
            );
        }
        Ok(values)
    }
}
