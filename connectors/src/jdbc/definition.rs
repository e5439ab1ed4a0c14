//! The definition of a table that a write creates.

use datafusion::common::plan_datafusion_err;
use datafusion::error::Result;
use embr_sql::{SqlSession, StructField};

use super::Dialect;
use crate::Options;

/// What follows the name in `CREATE TABLE`. It takes the options about that.
pub(super) fn of(
    dialect: &'static dyn Dialect,
    fields: &[StructField],
    options: &mut Options,
) -> Result<String> {
    let chosen = options.text("createTableColumnTypes").unwrap_or_default();
    let mut columns = Vec::new();
    for field in fields {
        columns.push((field.name.clone(), dialect.type_name(&field.name, &field.data_type)?));
    }
    // Commas also stand inside DECIMAL(9,2).
    let mut depth = 0;
    let is_cut = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    for column in chosen.split(is_cut).map(str::trim).filter(|column| !column.is_empty()) {
        let name =
            SqlSession::parse_schema(column).map_err(crate::errors::from_sql)?.remove(0).name;
        let found = columns.iter_mut().find(|(known, _)| known.eq_ignore_ascii_case(&name));
        let found = found.ok_or_else(|| {
            plan_datafusion_err!("createTableColumnTypes names {name}, which the rows lack")
        })?;
        found.1 = column.rsplit('`').next().unwrap_or(column).trim_start_matches(&name).into();
    }
    let columns: Vec<_> =
        columns.iter().map(|(name, kind)| format!("{} {kind}", dialect.quote(name))).collect();
    let suffix = options.text("createTableOptions").unwrap_or_default();
    Ok(format!("({}) {suffix}", columns.join(", ")))
}
