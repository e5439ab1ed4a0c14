//! PostgreSQL.

mod connection;
mod truncation;
mod values;

use datafusion::error::Result;
use embr_sql::SqlType;
use tokio::runtime::Handle;

use crate::jdbc::{Address, Cells, Database, Dialect, Goal, Method, Parameters, Target};
use crate::rows::columns::Column;

pub(super) struct Postgres;

impl Dialect for Postgres {
    fn schemes(&self) -> &'static [&'static str] {
        &["postgresql"]
    }

    fn configure(
        &self,
        address: &mut Address,
        parameters: &mut Parameters<'_>,
        _: &str,
    ) -> Result<()> {
        if let Some(names) = parameters.take("currentSchema") {
            let dialect: &'static dyn Dialect = &Self;
            let names: Vec<_> = names.split(',').map(|name| dialect.quote_table(name)).collect();
            address.prelude.push(format!("SET search_path TO {}", names.join(", ")));
        }
        address.own.extend(parameters.take("options").map(|options| ("options".into(), options)));
        address.find_server()
    }

    fn connect(&self, address: &Address, runtime: &Handle, _: bool) -> Result<Box<dyn Database>> {
        connection::open(address, runtime)
    }

    fn quote_mark(&self) -> &'static str {
        "\""
    }

    fn literal(&self, text: &str) -> String {
        format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
    }

    fn own_type(&self, data_type: &SqlType) -> Option<String> {
        let name = match data_type {
            SqlType::Float => "FLOAT4",
            SqlType::Double => "FLOAT8",
            SqlType::Binary => "BYTEA",
            SqlType::Timestamp => "TIMESTAMPTZ",
            _ => return None,
        };
        Some(name.into())
    }

    fn folds_case(&self) -> bool {
        true
    }

    fn timestamp_pattern(&self) -> Option<&'static str> {
        Some("yyyy-MM-dd HH:mm:ss.SSSSSSXXXXX")
    }

    fn push_own(&self, column: &mut Column, text: &[u8], cells: &Cells<'_>) -> Option<bool> {
        values::push(column, text, cells)
    }

    fn helpers_query(&self, target: &Target) -> String {
        target.standard_helpers_query("current_schema()")
    }

    fn limit_lock_wait(&self) -> Option<&'static str> {
        Some("SET lock_timeout = '60s'")
    }

    fn can_cascade(&self) -> bool {
        true
    }

    fn method(&self, database: &mut dyn Database, target: &Target, goal: Goal) -> Result<Method> {
        let truncation = |cascades| Ok(vec![truncation::statement(database, target, cascades)?]);
        target.preparation(goal, truncation).map(Method::after)
    }
}
