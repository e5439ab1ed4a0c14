//! What the driver finds out about a table before it is read or written.

use std::sync::Arc;

use datafusion::common::{plan_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::settings::CASSANDRA_WRITE_LEVEL;
use scylla::cluster::metadata::ColumnType;
use scylla::statement::Consistency;
use tokio::runtime::Handle;
use uuid::Uuid;

use super::Request;
use super::columns::position;
use super::connection::{Connection, explained, failed};
use super::request::Level;

/// A message lists so many of the keyspaces or tables that exist.
const MOST_LISTED: usize = 20;

/// What a column is to its table, in the order in which a frame has them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    PartitionKey,
    Clustering,
    Other,
}

pub(super) struct Column {
    pub name: String,
    pub role: Role,
    pub is_static: bool,
    pub cql_type: ColumnType<'static>,
    /// The type as CQL writes it.
    pub type_name: String,
}

/// A table or materialized view that exists.
pub struct Table {
    pub(super) request: Request,
    pub(super) connection: Arc<Connection>,
    pub(super) runtime: Handle,
    pub(super) columns: Vec<Column>,
    /// What tells it from a table of the same name in another cluster. A view has its table's.
    pub(super) id: u128,
}

impl Table {
    /// Connects, and asks for the columns.
    pub fn find(request: Request, runtime: &Handle) -> Result<Self> {
        runtime.block_on(async {
            let connection = request.login.connect().await?;
            let id =
                identify(&connection, &request.login.keyspace, &request.table).await?.as_u128();
            let mut table =
                Self { request, connection, runtime: runtime.clone(), columns: Vec::new(), id };
            table.columns = table.describe().await?;
            Ok(table)
        })
    }

    async fn describe(&self) -> Result<Vec<Column>> {
        let cql = "SELECT column_name, kind, position, type FROM system_schema.columns \
                   WHERE keyspace_name = ? AND table_name = ?";
        let names = (&self.request.login.keyspace, &self.request.table);
        let listed: Vec<(String, String, i32, String)> = self.connection.rows(cql, names).await?;
        let statement =
            self.connection.prepare(&format!("SELECT * FROM {}", self.quoted())).await?;
        let selected = statement.get_current_result_set_col_specs();
        let mut columns = Vec::new();
        for (name, kind, position, type_name) in listed {
            // A table with compact storage lists columns that no query can name.
            let Some((_, spec)) = selected.get().get_by_name(&name) else { continue };
            let role = match kind.as_str() {
                "partition_key" => Role::PartitionKey,
                "clustering" => Role::Clustering,
                _ => Role::Other,
            };
            let cql_type = spec.typ().clone().into_owned();
            columns.push((
                position,
                Column { name, role, is_static: kind == "static", cql_type, type_name },
            ));
        }
        columns.sort_by_key(|(position, column)| (column.role, *position, column.name.clone()));
        Ok(columns.into_iter().map(|(_, column)| column).collect())
    }

    /// Its keyspace and name, for people.
    pub fn name(&self) -> String {
        format!("{}.{}", self.request.login.keyspace, self.request.table)
    }

    pub(super) fn quoted(&self) -> String {
        format!("{}.{}", quote(&self.request.login.keyspace), quote(&self.request.table))
    }

    pub(super) fn column(&self, name: &str) -> Result<&Column> {
        let names = self.columns.iter().map(|column| column.name.as_str());
        position(names.clone(), name).map(|index| &self.columns[index]).ok_or_else(|| {
            plan_datafusion_err!(
                "Cassandra's table {} has no column {name}; it has {}",
                self.name(),
                listed(names)
            )
        })
    }

    /// Whether as many replicas as a write would reach know of no row.
    pub fn is_empty(&self) -> Result<bool> {
        self.runtime.block_on(async {
            let cql =
                format!("SELECT {} FROM {} LIMIT 1", quote(&self.columns[0].name), self.quoted());
            let mut statement = self.connection.prepare(&cql).await?;
            statement.set_consistency(
                match Level::of(&CASSANDRA_WRITE_LEVEL, &self.request.settings).consistency()? {
                    // These two are only for writes.
                    Consistency::Any => Consistency::One,
                    Consistency::EachQuorum => Consistency::LocalQuorum,
                    other => other,
                },
            );
            let send = || self.connection.session.execute_unpaged(&statement, ());
            Ok(self.connection.retried(send).await?.into_rows_result().map_err(failed)?.rows_num()
                == 0)
        })
    }

    /// Deletes all rows. It is sent only once: a request that seemed lost could still arrive, and
    /// would then delete new rows.
    pub fn truncate(&self) -> Result<()> {
        let cql = format!("TRUNCATE {}", self.quoted());
        let reply = self.runtime.block_on(self.connection.session.query_unpaged(cql, ()));
        reply.map(drop).map_err(explained)
    }
}

/// The id of a table, or an error that says which there are.
async fn identify(connection: &Connection, keyspace: &str, table: &str) -> Result<Uuid> {
    let mut tables: Vec<(String, Uuid)> = Vec::new();
    for source in [
        "table_name, id FROM system_schema.tables",
        "view_name, base_table_id FROM system_schema.views",
    ] {
        let cql = format!("SELECT {source} WHERE keyspace_name = ?");
        tables.extend(connection.rows::<(String, Uuid)>(&cql, (keyspace,)).await?);
    }
    if let Some((_, id)) = tables.iter().find(|(name, _)| name == table) {
        return Ok(*id);
    }
    let keyspaces: Vec<(String,)> =
        connection.rows("SELECT keyspace_name FROM system_schema.keyspaces", ()).await?;
    let keyspaces = keyspaces.iter().map(|(name,)| name.as_str());
    if !keyspaces.clone().any(|name| name == keyspace) {
        return plan_err!("Cassandra has no keyspace {keyspace}; it has {}", listed(keyspaces));
    }
    let tables = listed(tables.iter().map(|(name, _)| name.as_str()));
    plan_err!("Cassandra's keyspace {keyspace} has no table {table}; it has {tables}")
}

fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut names: Vec<_> = names.collect();
    names.sort_unstable();
    match names.len() {
        0 => "none".into(),
        1..=MOST_LISTED => names.join(", "),
        count => format!("{} and {} more", names[..MOST_LISTED].join(", "), count - MOST_LISTED),
    }
}

pub(super) fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
