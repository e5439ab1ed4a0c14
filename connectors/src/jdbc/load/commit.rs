//! Moves the staged rows into the table, and finds out what became of that if a reply is lost.

use datafusion::common::{exec_datafusion_err, exec_err};
use datafusion::error::{DataFusionError, Result};

use super::Load;
use crate::jdbc::{Attempt, Database, Method};

/// The rows to move.
struct Staged {
    /// What follows `FROM`.
    from: String,
    count: u64,
}

impl Load {
    /// Moves the rows of these attempts into the table, and gives a warning if the table's own rules
    /// have left some out. After an error the table is as it was, unless the message says otherwise.
    pub fn commit(mut self, attempts: &[Attempt]) -> Result<Option<String>> {
        let ids =
            attempts.iter().map(|attempt| format!("'{}'", attempt.id.replace(['\'', '\\'], "")));
        let ids = ids.chain(["NULL".into()]).collect::<Vec<_>>().join(", ");
        let staged = Staged {
            from: format!("{} WHERE embr_attempt IN ({ids})", self.helper("staging")),
            count: attempts.iter().map(|attempt| attempt.rows).sum(),
        };
        self.with(|database, _| staged.check(database, &staged.from))?;
        let moved = match self.method()? {
            Method::Transaction { opening, before } => {
                self.in_transaction(&opening, &before, &staged)?
            }
            Method::Swap => self.swap(&staged)?,
            Method::Insert => self.insert(&staged)?,
            Method::RehearsedInsert { copied_columns } => {
                self.rehearse(&staged, copied_columns)?;
                self.insert(&staged)?
            }
        };
        Ok((moved != staged.count).then(|| {
            format!(
                "the database counts {moved} of the {} rows as added to {}; a trigger or rule of the table has taken the others",
                staged.count,
                self.target.quoted()
            )
        }))
    }

    fn insertion(&self, table: &str, staged: &Staged) -> String {
        let columns = self.column_list();
        format!("INSERT INTO {table} ({columns}) SELECT {columns} FROM {}", staged.from)
    }

    fn insert(&mut self, staged: &Staged) -> Result<u64> {
        let insert = self.insertion(&self.target.quoted(), staged);
        self.with(|database, _| database.update(&insert)).map_err(|error| self.in_doubt(&error))
    }

    fn in_transaction(
        &mut self,
        opening: &[&str],
        before: &[String],
        staged: &Staged,
    ) -> Result<u64> {
        let dialect = self.target.dialect;
        let table = self.target.quoted();
        let state = self.helper("state");
        let engine = dialect.transactional_table();
        self.execute(&format!(
            "CREATE TABLE {state} (id INT PRIMARY KEY, is_committed INT) {engine}"
        ))?;
        let moved = self.with(|database, load| {
            opening.iter().try_for_each(|statement| database.execute(statement))?;
            database.execute(&format!("INSERT INTO {state} VALUES (1, 1)"))?;
            before.iter().try_for_each(|statement| database.execute(statement))?;
            let moved = database.update(&load.insertion(&table, staged))?;
            if !load.keeps_table() {
                staged.check(database, &table)?;
            }
            Ok(moved)
        })?;
        let Err(error) = self.execute("COMMIT") else { return Ok(moved) };
        if let Some(statement) = dialect.limit_lock_wait() {
            self.execute(statement).ok();
        }
        // This waits for the transaction to end, and fails if it has committed its row.
        self.execute(&format!("INSERT INTO {state} VALUES (1, 0)")).ok();
        let found =
            self.with(|database, _| database.texts(&format!("SELECT is_committed FROM {state}")));
        match found.unwrap_or_default().concat().as_str() {
            "1" => Ok(moved),
            "0" => Err(error),
            _ => Err(self.in_doubt(&error)),
        }
    }

    fn swap(&mut self, staged: &Staged) -> Result<u64> {
        let table = self.target.quoted();
        let new = self.helper("new");
        let old = self.helper("old");
        if self.keeps_table() {
            self.execute(&format!("CREATE TABLE {new} LIKE {table}"))?;
        }
        self.execute(&self.insertion(&new, staged))?;
        self.with(|database, _| staged.check(database, &new))?;
        let away = if self.exists() { format!("{table} TO {old}, ") } else { String::new() };
        // The staging table's new name shows that the whole statement has had its effect.
        let mark = format!("{} TO {}", self.helper("staging"), self.helper("done"));
        if let Err(error) = self.execute(&format!("RENAME TABLE {away}{new} TO {table}, {mark}")) {
            // Without the new table, a statement that is still waiting can only fail.
            let helpers = self
                .execute(&format!("DROP TABLE IF EXISTS {new}"))
                .and_then(|()| self.helpers())
                .map_err(|_| self.in_doubt(&error))?;
            if !helpers.contains(&self.helper_name("done")) {
                return Err(error);
            }
        }
        // Foreign keys follow a table to its new name, and this user may not have seen them all.
        match self.execute(&format!("DROP TABLE IF EXISTS {old}")) {
            Err(error) if error.to_string().contains("foreign key") => {
                let back = format!("RENAME TABLE {table} TO {new}, {old} TO {table}");
                self.execute(&back).map_err(|error| self.in_doubt(&error))?;
                self.target.refuse_to_replace("another table")
            }
            _ => Ok(staged.count),
        }
    }

    /// Shows on a copy that no row will be refused halfway.
    fn rehearse(&mut self, staged: &Staged, copied_columns: Option<String>) -> Result<()> {
        let table = self.target.quoted();
        let copy = self.helper("new");
        self.execute(&format!("CREATE TABLE {copy} LIKE {table}"))?;
        if let Some(stored) = copied_columns {
            self.execute(&format!("INSERT INTO {copy} ({stored}) SELECT {stored} FROM {table}"))?;
        }
        self.execute(&self.insertion(&copy, staged))
    }

    fn in_doubt(&self, cause: &DataFusionError) -> DataFusionError {
        exec_datafusion_err!(
            "{}; it is not known whether the write to {} is committed",
            crate::errors::message(cause),
            self.target.quoted()
        )
    }
}

impl Staged {
    /// Refuses to go on unless `from` has as many rows as the workers wrote.
    fn check(&self, database: &mut dyn Database, from: &str) -> Result<()> {
        let found = database.texts(&format!("SELECT COUNT(*) FROM {from}"))?.concat();
        if found != self.count.to_string() {
            return exec_err!(
                "the workers wrote {} rows, but the database has {found} of them; the table is unchanged",
                self.count
            );
        }
        Ok(())
    }
}
