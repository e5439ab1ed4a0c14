//! Chooses how rows get into a table, by its engine, its keys and its triggers.

use datafusion::common::exec_err;
use datafusion::error::Result;

use crate::jdbc::{Database, Goal, Method, Reference, Target};

/// MySQL's engines without transactions of which `CREATE TABLE … LIKE` makes a table with rows of
/// its own. A copy of a `MERGE` or `FEDERATED` table would share them.
const SELF_CONTAINED_ENGINES: [&str; 5] = ["MYISAM", "ARIA", "MEMORY", "CSV", "ARCHIVE"];

pub(super) fn for_existing(
    database: &mut dyn Database,
    target: &Target,
    goal: Goal,
) -> Result<Method> {
    let table = target.quoted();
    let schema = target.schema(super::CURRENT_SCHEMA);
    let name = target.name();
    let own = format!("table_schema = {schema} AND table_name = {name}");
    let facts = database.rows(&format!(
            "SELECT table_type, UPPER(t.engine), transactions, auto_increment FROM information_schema.tables t \
             LEFT JOIN information_schema.engines e ON e.engine = t.engine WHERE {own}"
        ))?;
    let Some([kind, engine, transactions, next_id]) = facts.first().map(Vec::as_slice) else {
        return exec_err!("the table {table} has gone");
    };
    let has_transactions = transactions != "NO";
    let is_self_contained = SELF_CONTAINED_ENGINES.contains(&engine.as_str());
    let constraints =
        format!("SELECT constraint_type FROM information_schema.table_constraints WHERE {own}");
    if goal == Goal::Append && has_transactions {
        return Ok(Method::after([]));
    } else if goal == Goal::Append && !is_self_contained {
        return Ok(Method::Insert);
    } else if goal == Goal::Append {
        // Only a unique key makes a row's fate depend on the rows that are there.
        let has_unique_keys = !database.texts(&constraints)?.is_empty();
        let copied_columns =
            has_unique_keys.then(|| stored_columns(database, target, &own)).transpose()?;
        return Ok(Method::RehearsedInsert { copied_columns });
    } else if kind == "VIEW" {
        return exec_err!("{table} is a view, and will not be overwritten");
    }
    let references = Reference::all(database.rows(&format!(
        "SELECT table_name, delete_rule NOT IN ('RESTRICT', 'NO ACTION') \
             FROM information_schema.referential_constraints \
             WHERE unique_constraint_schema = {schema} AND referenced_table_name = {name} \
             AND NOT (constraint_schema = {schema} AND table_name = {name})"
    ))?);
    if goal == Goal::Replace {
        return match references.first() {
            Some(reference) => target.refuse_to_replace(&reference.table),
            None => Ok(Method::Swap),
        };
    }
    target.check_no_cascade(&references)?;
    let triggers = database.texts(&format!(
        "SELECT event_manipulation FROM information_schema.triggers \
             WHERE event_object_schema = {schema} AND event_object_table = {name}"
    ))?;
    // A copy of the table would lack these.
    let is_bound = !references.is_empty()
        || !triggers.is_empty()
        || database.texts(&constraints)?.iter().any(|kind| kind == "FOREIGN KEY");
    // As after TRUNCATE, a copy counts from 1 again.
    let counts = has_transactions && kind == "BASE TABLE" && !next_id.is_empty();
    if !is_bound && (is_self_contained || counts) {
        return Ok(Method::Swap);
    } else if !has_transactions || triggers.iter().any(|event| event == "DELETE") {
        let reason = if has_transactions { "a trigger on DELETE" } else { "no transactions" };
        return exec_err!(
            "the rows of {table} cannot be replaced safely, since it has {reason}; truncate it yourself, and append"
        );
    }
    let delete = format!("DELETE FROM {table}");
    Ok(Method::after(match references.is_empty() {
        // A table that this user may not see could still cascade.
        true => {
            vec!["SET foreign_key_checks = 0".into(), delete, "SET foreign_key_checks = 1".into()]
        }
        false => vec![delete],
    }))
}

/// The columns that are not generated, as a list in SQL. `own` is the condition that finds the table.
fn stored_columns(database: &mut dyn Database, target: &Target, own: &str) -> Result<String> {
    let names = database.texts(&format!(
        "SELECT column_name FROM information_schema.columns \
         WHERE {own} AND COALESCE(generation_expression, '') = ''"
    ))?;
    Ok(names.iter().map(|name| target.dialect.quote(name)).collect::<Vec<_>>().join(", "))
}
