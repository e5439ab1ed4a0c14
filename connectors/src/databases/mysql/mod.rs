//! MySQL and MariaDB.

mod connection;
mod method;

use datafusion::error::Result;
use embr_sql::SqlType;
use tokio::runtime::Handle;

use crate::jdbc::{Address, Cells, Database, Dialect, Goal, Method, Parameters, Target};
use crate::rows::columns::Column;
use datafusion::common::plan_err;
use embr_sql::text::Zone;

/// What `0000-00-00` is read as.
const ZERO_DATES: &str = "zeroDateTimeBehavior";
/// Whether `TINYINT(1)` is a flag, and not a number.
const TINY_FLAGS: &str = "tinyInt1isBit";
const CURRENT_SCHEMA: &str = "DATABASE()";

pub(super) struct MySql;

impl Dialect for MySql {
    fn schemes(&self) -> &'static [&'static str] {
        &["mysql", "mariadb"]
    }

    fn configure(
        &self,
        address: &mut Address,
        parameters: &mut Parameters<'_>,
        _: &str,
    ) -> Result<()> {
        for name in [ZERO_DATES, TINY_FLAGS] {
            let value = parameters.take(name).map(|value| value.to_lowercase().replace('_', ""));
            address.own.extend(value.map(|value| (name.into(), value)));
        }
        if let Some(other) = address.own.get(ZERO_DATES)
            && !["converttonull", "exception", "round"].contains(&other.as_str())
        {
            return plan_err!(
                "{ZERO_DATES} must be convertToNull, exception or round, not '{other}'"
            );
        }
        let older = parameters.take("serverTimezone");
        let zone = parameters.take("connectionTimeZone").or(older).filter(|zone| zone != "LOCAL");
        // The plus of GMT+8 is a space once the URL is decoded.
        address.zone = zone.map(|zone| zone.replace(' ', "+"));
        address.zone.as_deref().map(Zone::new).transpose().map_err(crate::from_sql)?;
        let variables = parameters.take("sessionVariables");
        address.prelude.extend(variables.map(|list| format!("SET {}", list.replace(';', ","))));
        address.find_server()
    }

    fn connect(&self, address: &Address, runtime: &Handle, _: bool) -> Result<Box<dyn Database>> {
        let has_tiny_numbers = address.own.get(TINY_FLAGS).is_some_and(|value| value == "false");
        connection::open(address, runtime, has_tiny_numbers)
    }

    fn quote_mark(&self) -> &'static str {
        "`"
    }

    fn literal(&self, text: &str) -> String {
        let digits: String = text.bytes().map(|byte| format!("{byte:02x}")).collect();
        format!("_utf8mb4 x'{digits}'")
    }

    fn own_type(&self, data_type: &SqlType) -> Option<String> {
        let name = match data_type {
            SqlType::Float => "FLOAT",
            SqlType::String => "LONGTEXT CHARACTER SET utf8mb4",
            SqlType::Binary => "LONGBLOB",
            SqlType::Timestamp | SqlType::TimestampNtz => "DATETIME(6)",
            _ => return None,
        };
        Some(name.into())
    }

    fn push_own(&self, column: &mut Column, text: &[u8], cells: &Cells<'_>) -> Option<bool> {
        let is_time =
            matches!(column, Column::Date(_) | Column::Timestamp(_) | Column::TimestampNtz(_));
        if !is_time || !text.starts_with(b"0000-00-00") {
            return None;
        }
        Some(match cells.address.own.get(ZERO_DATES).map(String::as_str) {
            Some("exception") => false,
            Some("round") => column.push(Some("0001-01-01"), &cells.values),
            _ => column.push(None, &cells.values),
        })
    }

    fn helpers_query(&self, target: &Target) -> String {
        target.standard_helpers_query(CURRENT_SCHEMA)
    }

    /// A server may demand a primary key. Through the outer join, no column is NOT NULL, so that a
    /// null can reach one with AUTO_INCREMENT.
    fn create_staging(&self, table: &str, attempt: &str, columns: &str, model: &str) -> String {
        format!(
            "CREATE TABLE {table} (embr_row BIGINT AUTO_INCREMENT PRIMARY KEY) {} \
             SELECT {attempt}, {columns} FROM (SELECT 1 AS embr_one) embr_left \
             LEFT JOIN {model} ON 1 = 0 WHERE 1 = 0",
            self.transactional_table()
        )
    }

    fn transactional_table(&self) -> &'static str {
        "ENGINE = InnoDB"
    }

    fn after_prelude(&self) -> Option<&'static str> {
        Some("SET autocommit = 1")
    }

    fn method(&self, database: &mut dyn Database, target: &Target, goal: Goal) -> Result<Method> {
        if goal == Goal::Create {
            Ok(Method::Swap)
        } else {
            method::for_existing(database, target, goal)
        }
    }
}
