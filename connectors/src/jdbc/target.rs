//! The table that a write goes to, and how its rows can be replaced without harm to any other.

use datafusion::common::exec_err;
use datafusion::error::Result;

use super::Dialect;

/// What a write wants to become of the table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Goal {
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
pub(crate) enum Method {
    /// In one transaction, which the statements in `opening` begin, and after those in `before`.
    Transaction { opening: Vec<&'static str>, before: Vec<String> },
    /// A new table is filled and takes the name. MySQL cannot take back a `DROP`, but can do this.
    Swap,
    /// In one statement that cannot be taken back.
    Insert,
    /// The same, once it has worked on a copy of the table. That gets the table's own rows first if
    /// there are columns to copy.
    RehearsedInsert { copied_columns: Option<String> },
}

impl Method {
    pub fn after(before: impl IntoIterator<Item = String>) -> Self {
        Self::Transaction { opening: vec!["BEGIN"], before: before.into_iter().collect() }
    }
}

pub(crate) struct Target {
    pub dialect: &'static dyn Dialect,
    /// The name, after any schema.
    pub parts: Vec<String>,
    /// What follows the name in `CREATE TABLE`.
    pub definition: String,
}

/// A foreign key of another table.
pub(crate) struct Reference {
    pub table: String,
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

    /// The SQL of the schema's name. `current` gives that of a table that names none.
    pub fn schema(&self, current: &str) -> String {
        self.parts.iter().nth_back(1).map_or(current.into(), |name| self.dialect.literal(name))
    }

    /// [`Dialect::helpers_query`] for a database that has the standard's `information_schema`.
    pub fn standard_helpers_query(&self, current_schema: &str) -> String {
        format!(
            "SELECT table_name FROM information_schema.tables \
             WHERE table_schema = {} AND table_name LIKE 'embr%'",
            self.schema(current_schema)
        )
    }

    /// What comes before the new rows where a `DROP` can be taken back. `truncation` gives that for
    /// a table that keeps its definition.
    pub fn preparation(
        &self,
        goal: Goal,
        truncation: impl FnOnce(bool) -> Result<Vec<String>>,
    ) -> Result<Vec<String>> {
        let create = format!("CREATE TABLE {} {}", self.quoted(), self.definition);
        match goal {
            Goal::Create => Ok(vec![create]),
            Goal::Append => Ok(Vec::new()),
            Goal::Replace => Ok(vec![format!("DROP TABLE {}", self.quoted()), create]),
            Goal::Truncate { cascades } => truncation(cascades),
        }
    }

    /// The SQL of the table's own name, as a string.
    pub fn name(&self) -> String {
        self.dialect.literal(&self.parts[self.parts.len() - 1])
    }

    pub fn refuse_to_replace<T>(&self, referrer: &str) -> Result<T> {
        exec_err!(
            "{} cannot be replaced, since a foreign key of {referrer} refers to it",
            self.quoted()
        )
    }

    pub fn check_no_cascade(&self, references: &[Reference]) -> Result<()> {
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

impl Reference {
    /// From rows that each have a table's name and a flag.
    pub fn all(rows: Vec<Vec<String>>) -> Vec<Self> {
        let reference = |row: Vec<String>| Self {
            cascades: ["t", "1"].contains(&row[1].as_str()),
            table: row[0].clone(),
        };
        rows.into_iter().map(reference).collect()
    }
}
