//! Reads a table page by page: in ranges of tokens, or the partitions that filters name.

use std::ops::ControlFlow;
use std::sync::Arc;

use datafusion::arrow::datatypes::Schema;
use datafusion::common::{exec_datafusion_err, plan_datafusion_err};
use datafusion::error::Result;
use datafusion::logical_expr::Expr;
use embr_sql::StructField;
use embr_sql::settings::{CASSANDRA_PAGE_ROWS, CASSANDRA_READ_LEVEL};
use scylla::cluster::metadata::ColumnType;
use scylla::response::PagingState;
use scylla::serialize::SerializationError;
use scylla::serialize::value::SerializeValue;
use scylla::serialize::writers::{CellWriter, WrittenCellProof};
use scylla::value::Row;
use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;

use super::columns::{column, sql_type};
use super::connection::failed;
use super::filters::{Binding, Condition, Filters, Key};
use super::request::{Level, number};
use super::table::{Column, Role, quote};
use super::{Login, Table, ring};
use crate::rows::{BATCH_BYTES, BATCH_ROWS, Emit, Selection, batch};

/// What a source reads from Cassandra. It holds no secret.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Query {
    /// The table's keyspace and name, for people.
    pub name: String,
    quoted: String,
    /// The quoted name of each of the source's columns.
    columns: Vec<String>,
    /// The column to ask for when only the number of rows matters.
    first_key: String,
    /// What follows the table in the statement, with markers for the values of a [`Part`].
    condition: String,
    level: Level,
    page_rows: i32,
    /// Only the driver plans, so this does not travel.
    #[serde(skip)]
    planning: Arc<Planning>,
}

#[derive(Debug, Default)]
struct Planning {
    table_id: u128,
    partition_key: Vec<Key>,
    clustering: Vec<Key>,
    ranges: Vec<[i64; 2]>,
}

/// What one partition of a frame reads: the rows of the query for each of some sets of values.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Part(Vec<Binding>);

impl Table {
    /// The query for all rows, and its columns. Those that are `given` choose among the table's by
    /// name, and may have other types.
    pub fn query(
        &self,
        given: Option<Vec<StructField>>,
        slots: usize,
    ) -> Result<(Query, Vec<StructField>)> {
        let own_field = |column: &Column| {
            let data_type = sql_type(&column.cql_type).ok_or_else(|| {
                plan_datafusion_err!(
                    "the type {} of the column {} is not supported",
                    column.type_name,
                    column.name
                )
            })?;
            Ok(StructField::new(&column.name, data_type))
        };
        let mut fields = match given {
            Some(fields) => fields,
            None => self.columns.iter().map(own_field).collect::<Result<_>>()?,
        };
        fields.iter_mut().for_each(|field| field.nullable = true);
        let columns = fields.iter().map(|field| Ok(quote(&self.column(&field.name)?.name)));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let key = |column: &Column| {
            let quoted = quote(&column.name);
            // Read as another type, its values would compare in another way.
            let index = columns.iter().position(|own| *own == quoted).filter(|&index| {
                self.request.pushes_filters
                    && sql_type(&column.cql_type).as_ref() == Some(&fields[index].data_type)
            });
            let filtered = match &column.cql_type {
                ColumnType::Native(native) => index.map(|index| (index, native.clone())),
                _ => None,
            };
            Key { quoted, filtered }
        };
        let keys =
            |role| self.columns.iter().filter(|column| column.role == role).map(key).collect();
        let planning = Planning {
            table_id: self.id,
            partition_key: keys(Role::PartitionKey),
            clustering: keys(Role::Clustering),
            ranges: self.runtime.block_on(ring::ranges(self, slots))?,
        };
        let query = Query {
            name: self.name(),
            quoted: self.quoted(),
            columns,
            first_key: quote(&self.columns[0].name),
            condition: String::new(),
            level: Level::of(&CASSANDRA_READ_LEVEL, &self.request.settings),
            page_rows: number(&CASSANDRA_PAGE_ROWS, 1, &self.request.settings)?,
            planning: Arc::new(planning),
        };
        Ok((query, fields))
    }
}

impl Query {
    /// Whether a write to the table changes what this reads.
    pub fn reads(&self, table: &Table) -> bool {
        self.planning.table_id == table.id
    }

    /// Whether a filter on the source's columns may narrow the query.
    pub fn can_use(&self, filter: &Expr, schema: &Schema) -> bool {
        let filters = Filters::new(std::slice::from_ref(filter), schema);
        let Planning { partition_key, clustering, .. } = &*self.planning;
        partition_key.iter().chain(clustering).any(|key| filters.concern(key))
    }

    /// The query for at least the rows that pass the filters, and its parts.
    pub fn narrowed(&self, filters: &[Expr], schema: &Schema) -> (Self, Vec<Part>) {
        let Planning { partition_key, clustering, ranges, .. } = &*self.planning;
        let filters = Filters::new(filters, schema);
        let named = filters.partitions(partition_key);
        let is_scan = named.is_none();
        let mut condition = named.unwrap_or_else(|| self.whole_ring());
        let unnarrowed = condition.tests.len();
        filters.narrow(&mut condition, clustering, !is_scan);
        let mut text = match condition.tests.is_empty() {
            true => String::new(),
            false => format!(" WHERE {}", condition.tests.join(" AND ")),
        };
        if is_scan && condition.tests.len() > unnarrowed {
            text += " ALLOW FILTERING";
        }
        let share = condition.bindings.len().div_ceil(ranges.len().max(1)).max(1);
        let mut parts: Vec<_> =
            condition.bindings.chunks(share).map(|own| Part(own.to_vec())).collect();
        if parts.is_empty() {
            parts.push(Part(Vec::new()));
        }
        (Self { condition: text, ..self.clone() }, parts)
    }

    fn whole_ring(&self) -> Condition {
        let Planning { partition_key, ranges, .. } = &*self.planning;
        if ranges.is_empty() {
            return Condition { tests: Vec::new(), bindings: vec![Vec::new()] };
        }
        let names: Vec<_> = partition_key.iter().map(|key| key.quoted.as_str()).collect();
        let token = format!("token({})", names.join(", "));
        let binding = |range: &[i64; 2]| range.map(|token| token.to_be_bytes().to_vec()).to_vec();
        Condition {
            tests: vec![format!("{token} >= ?"), format!("{token} <= ?")],
            bindings: ranges.iter().map(binding).collect(),
        }
    }

    /// The statement that workers prepare.
    pub fn cql(&self, wanted: &Selection) -> String {
        let names: Vec<_> =
            wanted.projection.iter().map(|&index| self.columns[index].as_str()).collect();
        let names = if names.is_empty() { self.first_key.clone() } else { names.join(", ") };
        // A limit comes only without filters, and so never after ALLOW FILTERING.
        let limit = wanted.limit.filter(|rows| (1..=i32::MAX as usize).contains(rows));
        let limit = limit.map(|rows| format!(" LIMIT {rows}")).unwrap_or_default();
        format!("SELECT {names} FROM {}{}{limit}", self.quoted, self.condition)
    }

    /// Emits the rows of one part.
    pub fn read(
        &self,
        login: &Login,
        runtime: &Handle,
        wanted: &Selection,
        part: &Part,
        emit: Emit<'_>,
    ) -> Result<()> {
        let connection = runtime.block_on(login.connect())?;
        let mut statement = runtime.block_on(connection.prepare(&self.cql(wanted)))?;
        statement.set_consistency(self.level.consistency()?);
        statement.set_page_size(self.page_rows);
        let mut rows = Vec::new();
        let mut bytes = 0;
        for binding in &part.0 {
            let values: Vec<_> = binding.iter().map(|value| Encoded(value)).collect();
            let mut next = ControlFlow::Continue(PagingState::start());
            while let ControlFlow::Continue(place) = next {
                let send =
                    || connection.session.execute_single_page(&statement, &values, place.clone());
                let (page, after) = runtime.block_on(connection.retried(send))?;
                next = after.into_paging_control_flow();
                let page = page.into_rows_result().map_err(failed)?;
                bytes += page.rows_bytes_size();
                for row in page.rows::<Row>().map_err(failed)? {
                    rows.push(row.map_err(failed)?);
                }
                if rows.len() >= BATCH_ROWS || bytes >= BATCH_BYTES {
                    self.flush(&std::mem::take(&mut rows), wanted, emit)?;
                    bytes = 0;
                }
            }
        }
        self.flush(&rows, wanted, emit)
    }

    fn flush(&self, rows: &[Row], wanted: &Selection, emit: Emit<'_>) -> Result<()> {
        let schema = wanted.output_schema();
        let mut columns = Vec::new();
        for (index, field) in schema.fields().iter().enumerate() {
            let values: Vec<_> = rows.iter().map(|row| row.columns[index].as_ref()).collect();
            columns.push(column(&values, field.data_type()).map_err(|error| {
                exec_datafusion_err!(
                    "cannot read the column {} of {}: {}; give a schema with another type for it, such as string",
                    field.name(),
                    self.name,
                    crate::errors::message(&error)
                )
            })?);
        }
        emit(batch(&schema, columns, rows.len())?)
    }
}

/// A value that is in CQL's encoding already.
struct Encoded<'a>(&'a [u8]);

impl SerializeValue for Encoded<'_> {
    fn serialize<'b>(
        &self,
        _: &ColumnType,
        writer: CellWriter<'b>,
    ) -> Result<WrittenCellProof<'b>, SerializationError> {
        writer.set_value(self.0).map_err(SerializationError::new)
    }
}
