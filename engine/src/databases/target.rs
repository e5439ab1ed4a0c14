//! The table that a write goes to, and how its rows can be replaced without harm to any other.

use datafusion::common::exec_err;
use datafusion::error::Result;

use super::{Database, Dialect};

/// MySQL's engines without transactions of which `CREATE TABLE … LIKE` makes a table with rows of
/// its own. A copy of a `MERGE` or `FEDERATED` table would share them.
const SELF_CONTAINED_ENGINES: [&str; 5] = ["MYISAM", "ARIA", "MEMORY", "CSV", "ARCHIVE"];

/// What a write wants to become of the table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Create,
    Append,
    /// A new definition, and new rows.
    Replace,
    /// New rows. With `cascades`, the user has asked to empty the tables that refer to this one.
    Truncate {
        cascades: bool,
    },
}

/// How the staged rows get into the table.
#[derive(Debug, PartialEq)]
pub(super) enum Method {
    /// In one transaction, after these statements.
    Transaction(Vec<String>),
    /// A new table is filled and takes the name. MySQL cannot take back a `DROP`, but can do this.
    Swap,
    /// In one statement that cannot be taken back. A copy of the table can first show that it works.
    Insert { rehearses: bool, has_unique_keys: bool },
}

impl Method {
    fn after(before: impl IntoIterator<Item = String>) -> Self {
        Self::Transaction(before.into_iter().collect())
    }
}

pub(super) struct Target {
    pub dialect: Dialect,
    /// The name, after any schema.
    pub parts: Vec<String>,
}

/// A foreign key of another table.
struct Reference {
    table: String,
    /// Whether deleting a row here changes rows there.
    cascades: bool,
}

impl Target {
    pub fn quoted(&self) -> String {
        self.dialect.quote_parts(&self.parts)
    }

    /// A table in the same schema.
    pub fn beside(&self, name: &str) -> String {
        let schema = &self.parts[..self.parts.len() - 1];
        self.dialect.quote_parts(&[schema, &[name.to_owned()]].concat())
    }

    /// The SQL of the schema's name.
    fn schema(&self) -> String {
        match (self.parts.iter().nth_back(1), self.dialect) {
            (Some(name), _) => self.dialect.literal(name),
            (None, Dialect::Postgres) => "current_schema()".into(),
            (None, _) => "DATABASE()".into(),
        }
    }

    fn name(&self) -> String {
        self.dialect.literal(&self.parts[self.parts.len() - 1])
    }

    /// The names of the tables beside it that start with `embr`.
    pub fn helpers(&self, database: &mut dyn Database) -> Result<Vec<String>> {
        database.texts(&match self.dialect {
            Dialect::Sqlite => format!(
                "SELECT name FROM {} WHERE type = 'table' AND name LIKE 'embr%'",
                self.beside("sqlite_master")
            ),
            _ => format!(
                "SELECT table_name FROM information_schema.tables \
                 WHERE table_schema = {} AND table_name LIKE 'embr%'",
                self.schema()
            ),
        })
    }

    /// The columns of a MySQL table that are not generated, as a list in SQL.
    pub fn stored_columns(&self, database: &mut dyn Database) -> Result<String> {
        let names = database.texts(&format!(
            "SELECT column_name FROM information_schema.columns \
             WHERE table_schema = {} AND table_name = {} AND COALESCE(generation_expression, '') = ''",
            self.schema(),
            self.name()
        ))?;
        Ok(names.iter().map(|name| self.dialect.quote(name)).collect::<Vec<_>>().join(", "))
    }

    /// `definition` is what follows the name in `CREATE TABLE`.
    pub fn method(
        &self,
        database: &mut dyn Database,
        goal: Goal,
        definition: &str,
    ) -> Result<Method> {
        let table = self.quoted();
        let create = format!("CREATE TABLE {table} {definition}");
        match (self.dialect, goal) {
            (Dialect::MySql, Goal::Create) => Ok(Method::Swap),
            (Dialect::MySql, _) => self.method_in_mysql(database, goal),
            (_, Goal::Create) => Ok(Method::after([create])),
            (_, Goal::Append) => Ok(Method::after([])),
            (_, Goal::Replace) => Ok(Method::after([format!("DROP TABLE {table}"), create])),
            (Dialect::Postgres, Goal::Truncate { cascades }) => {
                Ok(Method::after([self.emptying_in_postgres(database, cascades)?]))
            }
            (Dialect::Sqlite, Goal::Truncate { .. }) => self.truncation_in_sqlite(database),
        }
    }

    /// `DELETE` is SQLite's only way, and must fire no trigger.
    fn truncation_in_sqlite(&self, database: &mut dyn Database) -> Result<Method> {
        let triggers = database.rows(&format!(
            "SELECT name, sql FROM {} WHERE type = 'trigger' AND tbl_name = {} COLLATE NOCASE ORDER BY rowid",
            self.beside("sqlite_master"),
            self.name()
        ))?;
        let drops = triggers.iter().map(|row| format!("DROP TRIGGER {}", self.beside(&row[0])));
        let delete = format!("DELETE FROM {}", self.quoted());
        Ok(Method::after(drops.chain([delete]).chain(triggers.iter().map(|row| row[1].clone()))))
    }

    fn emptying_in_postgres(&self, database: &mut dyn Database, cascades: bool) -> Result<String> {
        let table = self.quoted();
        let id = format!("{}::regclass", self.dialect.literal(&table));
        let references = references(database.rows(&format!(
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
        self.check_no_cascade(&references)?;
        // TRUNCATE refuses any table that is referred to, also where DELETE would harm no other.
        let deletes =
            kind == "r" && reacts == "f" && (may_truncate == "f" || !references.is_empty());
        Ok(format!("{} {only}{table}", if deletes { "DELETE FROM" } else { "TRUNCATE" }))
    }

    fn method_in_mysql(&self, database: &mut dyn Database, goal: Goal) -> Result<Method> {
        let table = self.quoted();
        let schema = self.schema();
        let name = self.name();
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
        } else if goal == Goal::Append {
            let has_unique_keys = !database.texts(&constraints)?.is_empty();
            return Ok(Method::Insert { rehearses: is_self_contained, has_unique_keys });
        } else if kind == "VIEW" {
            return exec_err!("{table} is a view, and will not be overwritten");
        }
        let references = references(database.rows(&format!(
            "SELECT table_name, delete_rule NOT IN ('RESTRICT', 'NO ACTION') \
             FROM information_schema.referential_constraints \
             WHERE unique_constraint_schema = {schema} AND referenced_table_name = {name} \
             AND NOT (constraint_schema = {schema} AND table_name = {name})"
        ))?);
        if goal == Goal::Replace {
            return match references.first() {
                Some(reference) => self.refuse_to_replace(&reference.table),
                None => Ok(Method::Swap),
            };
        }
        self.check_no_cascade(&references)?;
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
            true => vec![
                "SET foreign_key_checks = 0".into(),
                delete,
                "SET foreign_key_checks = 1".into(),
            ],
            false => vec![delete],
        }))
    }

    pub fn refuse_to_replace<T>(&self, referrer: &str) -> Result<T> {
        exec_err!(
            "{} cannot be replaced, since a foreign key of {referrer} refers to it",
            self.quoted()
        )
    }

    fn check_no_cascade(&self, references: &[Reference]) -> Result<()> {
        match references.iter().find(|reference| reference.cascades) {
            Some(reference) => exec_err!(
                "{} will not be truncated, since that would change {} through its foreign key",
                self.quoted(),
                reference.table
            ),
            None => Ok(()),
        }
    }
}

fn references(rows: Vec<Vec<String>>) -> Vec<Reference> {
    let reference = |row: Vec<String>| Reference {
        cascades: ["t", "1"].contains(&row[1].as_str()),
        table: row[0].clone(),
    };
    rows.into_iter().map(reference).collect()
}
