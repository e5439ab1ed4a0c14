//! Empties a table without a change to any other.

use datafusion::common::exec_err;
use datafusion::error::Result;

use crate::jdbc::{Database, Reference, Target};

pub(super) fn statement(
    database: &mut dyn Database,
    target: &Target,
    cascades: bool,
) -> Result<String> {
    let table = target.quoted();
    let id = format!("{}::regclass", target.dialect.literal(&table));
    let references = Reference::all(database.rows(&format!(
        "SELECT conrelid::regclass::text, confdeltype NOT IN ('a', 'r') FROM pg_constraint \
             WHERE contype = 'f' AND confrelid = {id} AND conrelid <> confrelid"
    ))?);
    let facts = database.rows(&format!(
            "SELECT relkind, has_table_privilege(oid, 'TRUNCATE'), relhasrules OR EXISTS ( \
                 SELECT FROM pg_trigger WHERE tgrelid = {id} AND NOT tgisinternal AND tgtype & 8 > 0) \
             FROM pg_class WHERE oid = {id}"
        ))?;
    let [kind, may_truncate, reacts] = &facts.concat()[..] else {
        return exec_err!("the table {table} has gone");
    };
    // The partitions of a table are its rows, and the tables that inherit from it are not.
    let only = if kind == "p" { "" } else { "ONLY " };
    if cascades {
        return Ok(format!("TRUNCATE {only}{table} CASCADE"));
    }
    target.check_no_cascade(&references)?;
    // TRUNCATE refuses any table that is referred to, also where DELETE would harm no other.
    let deletes = kind == "r" && reacts == "f" && (may_truncate == "f" || !references.is_empty());
    Ok(format!("{} {only}{table}", if deletes { "DELETE FROM" } else { "TRUNCATE" }))
}
