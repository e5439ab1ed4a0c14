//! A connection to MySQL or MariaDB.

use datafusion::arrow::array::RecordBatch;
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};
use mysql_async::consts::{ColumnFlags, ColumnType};
use mysql_async::prelude::Queryable;
use mysql_async::{Column, Conn, OptsBuilder, SslOpts, Value};
use tokio::runtime::Handle;

use crate::jdbc::{Address, CONNECT_TIMEOUT, Database, Described, Row, cells, decimal, failed};

/// Well within the smallest `max_allowed_packet` that servers ship with.
const STATEMENT_BYTES: usize = 1 << 20;
const MOST_PARAMETERS: usize = 60_000;
const BINARY_CHARSET: u16 = 63;

/// What embr relies on, whatever the server's defaults are:
/// - without strictness, a value that does not fit is cut short in silence;
/// - without `autocommit`, a worker's rows go with its connection;
/// - a limit on rows would cut a query short, and `sql_safe_updates` bar a `DELETE` of all rows;
/// - a task may wait long for its next rows, or for room to pass them on. The timeouts are the
///   largest that every server takes.
const SESSION: &str = "SET NAMES utf8mb4, \
    sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES'), \
    autocommit = 1, completion_type = 0, sql_select_limit = 18446744073709551615, \
    sql_safe_updates = 0, wait_timeout = 2147483, net_write_timeout = 2147483";
/// For the servers and proxies that speak MySQL's protocol without all of its variables.
const LEAST_SESSION: &str = "SET NAMES utf8mb4, \
    sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES'), autocommit = 1";

struct Connection {
    connection: Option<Conn>,
    runtime: Handle,
    has_tiny_numbers: bool,
}

pub(super) fn open(
    address: &Address,
    runtime: &Handle,
    has_tiny_numbers: bool,
) -> Result<Box<dyn Database>> {
    let roots = address.root_certificate.iter().map(|path| std::path::PathBuf::from(path).into());
    let options = OptsBuilder::default()
        .ip_or_hostname(address.host.as_deref().unwrap_or_default())
        .tcp_port(address.port.unwrap_or(3306))
        .prefer_socket(false)
        .db_name(Some(&address.database).filter(|name| !name.is_empty()))
        .user(address.user.as_ref())
        .pass(address.password.as_ref())
        .ssl_opts(address.uses_tls.then(|| SslOpts::default().with_root_certs(roots.collect())));
    let connecting = async { tokio::time::timeout(CONNECT_TIMEOUT, Conn::new(options)).await };
    let mut database = Connection {
        connection: Some(runtime.block_on(connecting).map_err(failed)?.map_err(failed)?),
        runtime: runtime.clone(),
        has_tiny_numbers,
    };
    database.execute(SESSION).or_else(|_| database.execute(LEAST_SESSION))?;
    Ok(Box::new(database))
}

impl Connection {
    fn parts(&mut self) -> Result<(&mut Conn, &Handle)> {
        Ok((
            self.connection
                .as_mut()
                .ok_or_else(|| failed(std::io::Error::other("not connected")))?,
            &self.runtime,
        ))
    }
}

/// The connection says goodbye on the runtime.
impl Drop for Connection {
    fn drop(&mut self) {
        let _context = self.runtime.enter();
        self.connection.take();
    }
}

fn describe(column: &Column, has_tiny_numbers: bool) -> Described {
    use ColumnType::*;
    let is_unsigned = column.flags().contains(ColumnFlags::UNSIGNED_FLAG);
    let length = i64::from(column.column_length());
    let scale = i64::from(column.decimals());
    let data_type = match column.column_type() {
        MYSQL_TYPE_TINY if has_tiny_numbers => SqlType::Integer,
        MYSQL_TYPE_TINY | MYSQL_TYPE_BIT if length == 1 => SqlType::Boolean,
        MYSQL_TYPE_LONG if is_unsigned => SqlType::Long,
        MYSQL_TYPE_TINY | MYSQL_TYPE_SHORT | MYSQL_TYPE_INT24 | MYSQL_TYPE_LONG
        | MYSQL_TYPE_YEAR => SqlType::Integer,
        MYSQL_TYPE_LONGLONG if is_unsigned => decimal(20, 0),
        MYSQL_TYPE_LONGLONG => SqlType::Long,
        MYSQL_TYPE_FLOAT | MYSQL_TYPE_DOUBLE => SqlType::Double,
        // The length counts the point and the sign.
        MYSQL_TYPE_DECIMAL | MYSQL_TYPE_NEWDECIMAL => {
            decimal(length - scale.min(1) - i64::from(!is_unsigned), scale)
        }
        MYSQL_TYPE_DATE | MYSQL_TYPE_NEWDATE => SqlType::Date,
        MYSQL_TYPE_DATETIME | MYSQL_TYPE_TIMESTAMP => SqlType::Timestamp,
        MYSQL_TYPE_TIME | MYSQL_TYPE_JSON | MYSQL_TYPE_NULL => SqlType::String,
        _ if column.character_set() == BINARY_CHARSET => SqlType::Binary,
        _ => SqlType::String,
    };
    let is_comparable =
        !matches!(column.column_type(), MYSQL_TYPE_TIME | MYSQL_TYPE_JSON | MYSQL_TYPE_YEAR);
    Described { field: StructField::new(column.name_str(), data_type), is_comparable }
}

impl Database for Connection {
    fn execute(&mut self, sql: &str) -> Result<()> {
        let (connection, runtime) = self.parts()?;
        runtime.block_on(connection.query_drop(sql)).map_err(failed)
    }

    fn update(&mut self, sql: &str) -> Result<u64> {
        self.execute(sql)?;
        Ok(self.parts()?.0.affected_rows())
    }

    fn describe(&mut self, sql: &str) -> Result<Vec<Described>> {
        let (connection, runtime) = self.parts()?;
        let statement = runtime.block_on(connection.prep(sql)).map_err(failed)?;
        Ok(statement
            .columns()
            .iter()
            .map(|column| describe(column, self.has_tiny_numbers))
            .collect())
    }

    fn query(&mut self, sql: &str, each: &mut dyn FnMut(Row<'_>) -> Result<()>) -> Result<()> {
        let (connection, runtime) = self.parts()?;
        let mut rows = runtime.block_on(connection.query_iter(sql)).map_err(failed)?;
        while let Some(row) = runtime.block_on(rows.next()).map_err(failed)? {
            let cell = |index| {
                if let Some(Value::Bytes(bytes)) = row.as_ref(index) {
                    Some(&bytes[..])
                } else {
                    None
                }
            };
            each(&(0..row.len()).map(cell).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    fn insert(
        &mut self,
        table: &str,
        attempt: &str,
        types: &[SqlType],
        rows: &RecordBatch,
    ) -> Result<()> {
        let (connection, runtime) = self.parts()?;
        let mut values = Vec::new();
        let mut bytes = 0;
        // The staging table numbers its rows.
        let tuple = format!("(NULL, '{attempt}'{})", ", ?".repeat(types.len()));
        for row in 0..rows.num_rows() {
            for (cell, data_type) in cells(rows, row).zip(types) {
                bytes += cell.map_or(0, <[u8]>::len);
                values.push(match cell {
                    Some(text) if *data_type == SqlType::Boolean => {
                        Value::Int((text == b"true").into())
                    }
                    other => other.into(),
                });
            }
            if bytes >= STATEMENT_BYTES
                || values.len() + types.len() > MOST_PARAMETERS
                || row + 1 == rows.num_rows()
            {
                let sql = format!(
                    "INSERT INTO {table} VALUES {}",
                    vec![&*tuple; values.len() / types.len()].join(", ")
                );
                runtime
                    .block_on(connection.exec_drop(sql, std::mem::take(&mut values)))
                    .map_err(failed)?;
                bytes = 0;
            }
        }
        Ok(())
    }
}
