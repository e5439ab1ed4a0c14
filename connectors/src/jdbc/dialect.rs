//! What it takes to be a database.

use datafusion::common::plan_err;
use datafusion::error::Result;
use embr_sql::SqlType;
use tokio::runtime::Handle;

use super::{Address, Cells, Database, Goal, Method, Parameters, Target};
use crate::rows::columns::Column;

/// A kind of database: its driver, and where its SQL and its values differ from the others'.
pub(crate) trait Dialect: Sync {
    /// What follows `jdbc:` in its URLs.
    fn schemes(&self) -> &'static [&'static str];

    /// Takes its own parameters, and completes an address. A relative file starts at `folder`.
    fn configure(
        &self,
        address: &mut Address,
        parameters: &mut Parameters<'_>,
        folder: &str,
    ) -> Result<()>;

    /// Only a writer may create anything.
    fn connect(
        &self,
        address: &Address,
        runtime: &Handle,
        writes: bool,
    ) -> Result<Box<dyn Database>>;

    /// The statement that restores what a writer relies on, after the user's own have run.
    fn after_prelude(&self) -> Option<&'static str> {
        None
    }

    /// What encloses a name.
    fn quote_mark(&self) -> &'static str;

    /// Whether a name without quotes stands for itself in lower case.
    fn folds_case(&self) -> bool {
        false
    }

    /// A string constant that means the same whatever the server makes of backslashes.
    fn literal(&self, text: &str) -> String;

    /// The type of a new column, where that is not the standard's.
    fn own_type(&self, data_type: &SqlType) -> Option<String>;

    /// The pattern for timestamps, if the database can be told their zone.
    fn timestamp_pattern(&self) -> Option<&'static str> {
        None
    }

    /// Appends a value that the database spells in a way of its own, and gives whether it fits.
    fn push_own(&self, column: &mut Column, text: &[u8], cells: &Cells<'_>) -> Option<bool>;

    /// The query for the names of the tables beside the target that start with `embr`.
    fn helpers_query(&self, target: &Target) -> String;

    /// Makes an empty table with the expression `attempt` and then these columns of `model`.
    fn create_staging(&self, table: &str, attempt: &str, columns: &str, model: &str) -> String {
        format!("CREATE TABLE {table} AS SELECT {attempt}, {columns} FROM {model} WHERE 1 = 0")
    }

    /// What follows the columns of a new table that has to take part in transactions.
    fn transactional_table(&self) -> &'static str {
        ""
    }

    /// The statement that limits a wait for a lock, if there is no limit otherwise.
    fn limit_lock_wait(&self) -> Option<&'static str> {
        None
    }

    /// Whether `cascadeTruncate` is supported.
    fn can_cascade(&self) -> bool {
        false
    }

    /// How to reach the goal without harm to any other table, or why that cannot be done.
    fn method(&self, database: &mut dyn Database, target: &Target, goal: Goal) -> Result<Method>;
}

impl dyn Dialect {
    pub fn quote(&self, name: &str) -> String {
        let mark = self.quote_mark();
        format!("{mark}{}{mark}", name.replace(mark, &mark.repeat(2)))
    }

    /// The parts of a table's name, as the database would read it written in SQL.
    pub fn table_parts(&self, name: &str) -> Vec<String> {
        let mut parts = vec![String::new()];
        let mut open = None;
        let mut characters = name.trim().chars().peekable();
        while let Some(character) = characters.next() {
            let part = parts.len() - 1;
            match (open, character) {
                (None, '"' | '`') if parts[part].is_empty() => open = Some(character),
                (None, '.') => parts.push(String::new()),
                (None, _) if self.folds_case() => parts[part].push(character.to_ascii_lowercase()),
                (Some(mark), _) if mark == character && characters.next_if_eq(&mark).is_none() => {
                    open = None
                }
                _ => parts[part].push(character),
            }
        }
        parts
    }

    pub fn quote_parts(&self, parts: &[String]) -> String {
        parts.iter().map(|part| self.quote(part)).collect::<Vec<_>>().join(".")
    }

    pub fn quote_table(&self, name: &str) -> String {
        self.quote_parts(&self.table_parts(name))
    }

    /// The type of a new column.
    pub fn type_name(&self, name: &str, data_type: &SqlType) -> Result<String> {
        Ok(match data_type {
            _ if let Some(own) = self.own_type(data_type) => own,
            SqlType::Boolean => "BOOLEAN".into(),
            SqlType::Byte | SqlType::Short => "SMALLINT".into(),
            SqlType::Integer => "INTEGER".into(),
            SqlType::Long => "BIGINT".into(),
            SqlType::Float => "REAL".into(),
            SqlType::Double => "DOUBLE".into(),
            SqlType::Decimal { precision, scale } => format!("DECIMAL({precision},{scale})"),
            SqlType::String => "TEXT".into(),
            SqlType::Binary => "BLOB".into(),
            SqlType::Date => "DATE".into(),
            SqlType::Timestamp | SqlType::TimestampNtz => "TIMESTAMP".into(),
            _ => {
                return plan_err!(
                    "a database cannot take the column {name} of type {data_type}; use to_json() on it"
                );
            }
        })
    }
}
