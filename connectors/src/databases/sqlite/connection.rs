//! A connection to SQLite's file.

use std::borrow::Cow;
use std::time::Duration;

use datafusion::arrow::array::RecordBatch;
use datafusion::common::exec_datafusion_err;
use datafusion::error::{DataFusionError, Result};
use embr_sql::{SqlType, StructField};
use rusqlite::types::{Type, Value, ValueRef};
use rusqlite::{Connection, OpenFlags, TransactionBehavior};

use crate::jdbc::{Database, Described, Row, cells, decimal};

/// Writers take turns, a batch at a time.
const LOCK_WAIT: Duration = Duration::from_secs(120);

struct OpenFile(Connection);

fn failed(error: rusqlite::Error) -> DataFusionError {
    exec_datafusion_err!("{error}")
}

pub(super) fn open(file: &str, writes: bool) -> Result<Box<dyn Database>> {
    let flags = if writes {
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE
    } else {
        OpenFlags::SQLITE_OPEN_READ_ONLY
    };
    let connection = Connection::open_with_flags(file, flags).map_err(failed)?;
    connection.busy_timeout(LOCK_WAIT).map_err(failed)?;
    Ok(Box::new(OpenFile(connection)))
}

/// The type that a column's declaration asks for, if it says.
fn declared(declaration: &str) -> Option<SqlType> {
    let declaration = declaration.to_uppercase();
    let (name, sizes) = declaration.split_once('(').unwrap_or((&declaration, ""));
    let sizes: Vec<i64> = sizes
        .trim_end_matches(')')
        .split(',')
        .filter_map(|size| size.trim().parse().ok())
        .collect();
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    Some(match name.trim() {
        "BOOLEAN" | "BOOL" | "BIT" => SqlType::Boolean,
        "DATE" => SqlType::Date,
        "DATETIME" | "TIMESTAMP" => SqlType::Timestamp,
        _ if has(&["DECIMAL", "NUMERIC"]) && !sizes.is_empty() => {
            decimal(sizes[0], sizes.get(1).copied().unwrap_or(0))
        }
        _ if has(&["BIG", "INT8"]) => SqlType::Long,
        _ if has(&["INT"]) => SqlType::Integer,
        _ if has(&["CHAR", "CLOB", "TEXT"]) => SqlType::String,
        _ if has(&["BLOB"]) => SqlType::Binary,
        _ if has(&["REAL", "FLOA", "DOUB", "DECIMAL", "NUMERIC"]) => SqlType::Double,
        _ => return None,
    })
}

impl Database for OpenFile {
    fn execute(&mut self, sql: &str) -> Result<()> {
        self.0.execute_batch(sql).map_err(failed)
    }

    fn update(&mut self, sql: &str) -> Result<u64> {
        Ok(self.0.execute(sql, []).map_err(failed)? as u64)
    }

    /// A column without a declared type, or an integer one, can hold anything, so its values decide.
    fn describe(&mut self, sql: &str) -> Result<Vec<Described>> {
        let mut statement = self.0.prepare(sql).map_err(failed)?;
        let column = |column: &rusqlite::Column<'_>| {
            (column.name().to_owned(), column.decl_type().and_then(declared))
        };
        let columns: Vec<_> = statement.columns().iter().map(column).collect();
        let is_open =
            |declared: &Option<SqlType>| matches!(declared, None | Some(SqlType::Integer));
        let ladder =
            [SqlType::Integer, SqlType::Long, SqlType::Double, SqlType::String, SqlType::Binary];
        let mut steps = vec![None; columns.len()];
        let mut rows = statement.query([]).map_err(failed)?;
        while columns.iter().any(|(_, declared)| is_open(declared))
            && let Some(row) = rows.next().map_err(failed)?
        {
            for (index, step) in steps.iter_mut().enumerate() {
                *step = (*step).max(match row.get_ref(index).map_err(failed)? {
                    ValueRef::Integer(number) => Some(usize::from(i32::try_from(number).is_err())),
                    other => [Type::Real, Type::Text, Type::Blob]
                        .iter()
                        .position(|known| *known == other.data_type())
                        .map(|i| i + 2),
                });
            }
        }
        let describe = |((name, declared), step): ((String, Option<SqlType>), Option<usize>)| {
            let found = step.filter(|_| is_open(&declared)).map(|step| ladder[step].clone());
            let data_type = found.or(declared.clone()).unwrap_or(SqlType::String);
            let is_comparable = data_type != SqlType::Date && declared.as_ref() == Some(&data_type);
            Described { field: StructField::new(name, data_type), is_comparable }
        };
        Ok(columns.into_iter().zip(steps).map(describe).collect())
    }

    fn query(&mut self, sql: &str, each: &mut dyn FnMut(Row<'_>) -> Result<()>) -> Result<()> {
        let mut statement = self.0.prepare(sql).map_err(failed)?;
        let width = statement.column_count();
        let mut rows = statement.query([]).map_err(failed)?;
        while let Some(row) = rows.next().map_err(failed)? {
            let text = |index| {
                Ok(match row.get_ref(index).map_err(failed)? {
                    ValueRef::Null => None,
                    ValueRef::Integer(number) => Some(Cow::from(number.to_string().into_bytes())),
                    ValueRef::Real(number) => {
                        Some(format!("{number:?}").replace("inf", "Inf").into_bytes().into())
                    }
                    ValueRef::Text(bytes) | ValueRef::Blob(bytes) => Some(bytes.into()),
                })
            };
            each(
                &(0..width)
                    .map(text)
                    .collect::<Result<Vec<_>>>()?
                    .iter()
                    .map(Option::as_deref)
                    .collect::<Vec<_>>(),
            )?;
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
        let value = |(cell, data_type): (Option<&[u8]>, &SqlType)| {
            let Some(bytes) = cell else { return Value::Null };
            match (data_type, String::from_utf8_lossy(bytes)) {
                (SqlType::Binary, _) => Value::Blob(bytes.into()),
                (SqlType::Boolean, text) => Value::Integer((text == "true").into()),
                (SqlType::Float | SqlType::Double, text) => {
                    text.parse().map_or(Value::Null, Value::Real)
                }
                (SqlType::Byte | SqlType::Short | SqlType::Integer | SqlType::Long, text) => {
                    text.parse().map_or(Value::Null, Value::Integer)
                }
                (_, text) => Value::Text(text.into()),
            }
        };
        let transaction =
            self.0.transaction_with_behavior(TransactionBehavior::Immediate).map_err(failed)?;
        let sql = format!("INSERT INTO {table} VALUES ('{attempt}'{})", ", ?".repeat(types.len()));
        let mut statement = transaction.prepare(&sql).map_err(failed)?;
        for row in 0..rows.num_rows() {
            statement
                .execute(rusqlite::params_from_iter(cells(rows, row).zip(types).map(value)))
                .map_err(failed)?;
        }
        drop(statement);
        transaction.commit().map_err(failed)
    }
}
