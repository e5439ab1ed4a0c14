//! Reads and writes the tables of any SQL database that has a [`Dialect`].
//!
//! Values cross as text, which all of them speak exactly, so the drivers need no types of their own.

mod address;
mod cells;
mod definition;
mod dialect;
mod load;
mod query;
mod staging;
mod target;

use std::time::Duration;

use datafusion::arrow::array::{Array, AsArray, RecordBatch};
use datafusion::common::exec_datafusion_err;
use datafusion::error::{DataFusionError, Result};
use embr_sql::{SqlType, StructField};

pub(crate) use address::{Address, Parameters};
pub(crate) use cells::{Cells, LAST_DAY};
pub(crate) use dialect::Dialect;
pub use load::{Connect, Load};
pub(crate) use query::Select;
pub use staging::{Attempt, StagingTable};
pub(crate) use target::{Goal, Method, Reference, Target};

pub(crate) const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

/// One row: each value as text, or as the bytes of a binary column.
pub type Row<'a> = &'a [Option<&'a [u8]>];

/// A column of a query.
pub struct Described {
    pub(crate) field: StructField,
    /// Whether the database compares its values as we do, or more loosely.
    pub(crate) is_comparable: bool,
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

/// A decimal of the database's, or the widest of ours where it has no bounds.
pub(crate) fn decimal(precision: i64, scale: i64) -> SqlType {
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
pub(crate) fn cells(rows: &RecordBatch, row: usize) -> impl Iterator<Item = Option<&[u8]>> {
    rows.columns().iter().map(move |column| {
        let text = || column.as_string_opt::<i32>().map(|texts| texts.value(row).as_bytes());
        column.is_valid(row).then(|| text().unwrap_or_else(|| column.as_binary::<i32>().value(row)))
    })
}

/// A driver's error, of which the server's own words are the last cause.
pub(crate) fn failed(error: impl std::error::Error) -> DataFusionError {
    let causes =
        std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
    exec_datafusion_err!("{}", causes.last().unwrap_or(&error))
}
