//! SQLite, whose file every worker has to see at the same path.

mod connection;
mod times;

use datafusion::error::Result;
use embr_sql::SqlType;
use tokio::runtime::Handle;

use crate::jdbc::{Address, Cells, Database, Dialect, Goal, Method, Parameters, Target};
use crate::rows::columns::Column;
use crate::storage::Location;
use datafusion::common::plan_err;

/// A column of another type turns a decimal with more digits into a double, and loses some.
const EXACT_DIGITS: u8 = 15;

pub(super) struct Sqlite;

impl Dialect for Sqlite {
    fn schemes(&self) -> &'static [&'static str] {
        &["sqlite"]
    }

    fn configure(&self, address: &mut Address, _: &mut Parameters<'_>, folder: &str) -> Result<()> {
        if address.database.is_empty() || address.database.contains(":memory:") {
            return plan_err!(
                "an SQLite database in memory cannot be shared with workers; name a file"
            );
        }
        address.database = Location::parse(&address.database, folder, None)?.to_string();
        Ok(())
    }

    fn connect(&self, address: &Address, _: &Handle, writes: bool) -> Result<Box<dyn Database>> {
        connection::open(&address.database, writes)
    }

    fn quote_mark(&self) -> &'static str {
        "`"
    }

    fn literal(&self, text: &str) -> String {
        format!("'{}'", text.replace('\'', "''"))
    }

    fn own_type(&self, data_type: &SqlType) -> Option<String> {
        match data_type {
            // With TEXT in the name, SQLite keeps all digits.
            SqlType::Decimal { precision, scale } if *precision > EXACT_DIGITS => {
                Some(format!("DECIMAL_TEXT({precision},{scale})"))
            }
            _ => None,
        }
    }

    fn push_own(&self, column: &mut Column, text: &[u8], cells: &Cells<'_>) -> Option<bool> {
        times::push(column, text, cells.zone)
    }

    fn helpers_query(&self, target: &Target) -> String {
        let tables = target.beside("sqlite_master");
        format!("SELECT name FROM {tables} WHERE type = 'table' AND name LIKE 'embr%'")
    }

    fn method(&self, database: &mut dyn Database, target: &Target, goal: Goal) -> Result<Method> {
        // DROP and DELETE would cascade. Spark's driver has these checks off throughout.
        let unchecked = (goal != Goal::Append).then_some("PRAGMA foreign_keys = OFF");
        let opening = unchecked.into_iter().chain(["BEGIN IMMEDIATE"]).collect();
        let before = target.preparation(goal, |_| truncation(database, target))?;
        Ok(Method::Transaction { opening, before })
    }
}

/// `DELETE` is SQLite's only way, and must fire no trigger.
fn truncation(database: &mut dyn Database, target: &Target) -> Result<Vec<String>> {
    let triggers = database.rows(&format!(
            "SELECT name, sql FROM {} WHERE type = 'trigger' AND tbl_name = {} COLLATE NOCASE ORDER BY rowid",
            target.beside("sqlite_master"),
            target.name()
        ))?;
    let drops = triggers.iter().map(|row| format!("DROP TRIGGER {}", target.beside(&row[0])));
    let delete = format!("DELETE FROM {}", target.quoted());
    Ok(drops.chain([delete]).chain(triggers.iter().map(|row| row[1].clone())).collect())
}
