//! PostgreSQL, MySQL, MariaDB and SQLite, through native drivers. Every call blocks.
//!
//! Values cross as text, which all of them speak exactly, so the drivers need no types of their own.

mod cells;
mod definition;
mod load;
mod login;
mod mysql;
mod postgres;
mod query;
mod sqlite;
mod target;

use std::time::Duration;

use datafusion::arrow::array::{Array, AsArray, RecordBatch};
use datafusion::common::{exec_datafusion_err, plan_err};
use datafusion::error::{DataFusionError, Result};
use embr_sql::{SqlType, StructField};
use serde::{Deserialize, Serialize};

pub use load::{Connect, Load};
pub use login::Login;
pub use query::Query;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

/// One row: each value as text, or as the bytes of a binary column.
pub type Row<'a> = &'a [Option<&'a [u8]>];

/// A column of a query.
pub struct Described {
    field: StructField,
    /// Whether the database compares its values as we do, or more loosely.
    is_comparable: bool,
}

/// A connection.
pub trait Database: Send {
    /// Runs statements that give no rows.
    fn execute(&mut self, sql: &str) -> Result<()>;
    /// Runs one statement, and gives the number of rows that it has changed.
    fn update(&mut self, sql: &str) -> Result<u64>;
    /// The columns of a query.
    fn describe(&mut self, sql: &str) -> Result<Vec<Described>>;
    /// Runs a query, and streams its rows.
    fn query(&mut self, sql: &str, each: &mut dyn FnMut(Row<'_>) -> Result<()>) -> Result<()>;
    /// Appends rows of strings and bytes, each after the attempt's id.
    fn insert(
        &mut self,
        table: &str,
        attempt: &str,
        types: &[SqlType],
        rows: &RecordBatch,
    ) -> Result<()>;
}

impl dyn Database + '_ {
    /// The few rows of a query, with an empty string for a null.
    pub fn rows(&mut self, sql: &str) -> Result<Vec<Vec<String>>> {
        let text =
            |cell: &Option<&[u8]>| String::from_utf8_lossy(cell.unwrap_or_default()).into_owned();
        let mut rows = Vec::new();
        self.query(sql, &mut |row| {
            rows.push(row.iter().map(text).collect());
            Ok(())
        })?;
        Ok(rows)
    }

    /// The values of a query that has one column.
    pub fn texts(&mut self, sql: &str) -> Result<Vec<String>> {
        Ok(self.rows(sql)?.concat())
    }
}

/// The kind of a database.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the variants are the databases by name")]
pub enum Dialect {
    Postgres,
    MySql,
    Sqlite,
}

impl Dialect {
    fn quote(self, name: &str) -> String {
        let mark = if self == Self::Postgres { "\"" } else { "`" };
        format!("{mark}{}{mark}", name.replace(mark, &mark.repeat(2)))
    }

    /// A string constant that means the same whatever the server makes of backslashes.
    fn literal(self, text: &str) -> String {
        match self {
            Self::Postgres => format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''")),
            Self::MySql => {
                let digits: String = text.bytes().map(|byte| format!("{byte:02x}")).collect();
                format!("_utf8mb4 x'{digits}'")
            }
            Self::Sqlite => format!("'{}'", text.replace('\'', "''")),
        }
    }

    /// The parts of a table's name, as the database would read it written in SQL.
    fn table_parts(self, name: &str) -> Vec<String> {
        let (mut parts, mut open, mut characters) =
            (vec![String::new()], None, name.trim().chars().peekable());
        while let Some(character) = characters.next() {
            let part = parts.len() - 1;
            match (open, character) {
                (None, '"' | '`') if parts[part].is_empty() => open = Some(character),
                (None, '.') => parts.push(String::new()),
                (None, _) if self == Self::Postgres => {
                    parts[part].push(character.to_ascii_lowercase())
                }
                (Some(mark), _) if mark == character && characters.next_if_eq(&mark).is_none() => {
                    open = None
                }
                _ => parts[part].push(character),
            }
        }
        parts
    }

    fn quote_parts(self, parts: &[String]) -> String {
        parts.iter().map(|part| self.quote(part)).collect::<Vec<_>>().join(".")
    }

    fn quote_table(self, name: &str) -> String {
        self.quote_parts(&self.table_parts(name))
    }

    /// The type of a new column.
    fn type_name(self, field: &StructField) -> Result<String> {
        let [postgres, mysql, sqlite] = match field.data_type {
            SqlType::Boolean => ["BOOLEAN"; 3],
            SqlType::Byte | SqlType::Short => ["SMALLINT"; 3],
            SqlType::Integer => ["INTEGER"; 3],
            SqlType::Long => ["BIGINT"; 3],
            SqlType::Float => ["FLOAT4", "FLOAT", "REAL"],
            SqlType::Double => ["FLOAT8", "DOUBLE", "DOUBLE"],
            // With TEXT in the name, SQLite keeps all digits.
            SqlType::Decimal { precision, scale } if self == Self::Sqlite && precision > 15 => {
                return Ok(format!("DECIMAL_TEXT({precision},{scale})"));
            }
            SqlType::Decimal { precision, scale } => {
                return Ok(format!("DECIMAL({precision},{scale})"));
            }
            SqlType::String => ["TEXT", "LONGTEXT CHARACTER SET utf8mb4", "TEXT"],
            SqlType::Binary => ["BYTEA", "LONGBLOB", "BLOB"],
            SqlType::Date => ["DATE"; 3],
            SqlType::Timestamp => ["TIMESTAMPTZ", "DATETIME(6)", "TIMESTAMP"],
            SqlType::TimestampNtz => ["TIMESTAMP", "DATETIME(6)", "TIMESTAMP"],
            _ => {
                return plan_err!(
                    "a database cannot take the column {} of type {}; use to_json() on it",
                    field.name,
                    field.data_type
                );
            }
        };
        Ok([postgres, mysql, sqlite][self as usize].into())
    }
}

/// A decimal of the database's, or the widest of ours where it has no bounds.
fn decimal(precision: i64, scale: i64) -> SqlType {
    match (precision, scale) {
        (1..=38, 0..) if scale <= precision => {
            SqlType::Decimal { precision: precision as u8, scale: scale as i8 }
        }
        _ => SqlType::Decimal {
            precision: 38,
            scale: if precision > 38 { scale.clamp(0, 18) as i8 } else { 18 },
        },
    }
}

/// The values in a row of strings and bytes.
fn cells(rows: &RecordBatch, row: usize) -> impl Iterator<Item = Option<&[u8]>> {
    rows.columns().iter().map(move |column| {
        let text = || column.as_string_opt::<i32>().map(|texts| texts.value(row).as_bytes());
        column.is_valid(row).then(|| text().unwrap_or_else(|| column.as_binary::<i32>().value(row)))
    })
}

fn failed(error: impl std::error::Error) -> DataFusionError {
    exec_datafusion_err!("{}", crate::net::root_cause(&error))
}
