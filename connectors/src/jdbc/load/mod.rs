//! Writes a table so that it is wholly old or wholly new, whatever fails or is repeated.
//!
//! Workers copy rows into a staging table, each marked with the id of its attempt. The driver then
//! counts those of the attempts that the job reports, and moves them in one step.

mod commit;

use datafusion::common::{exec_err, plan_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::ast::Expr;
use embr_sql::{Attribute, SqlType, StructField};

use super::{Database, Dialect, Goal, Method, StagingTable, Target, definition};
use crate::Options;
use crate::lease::{self, Lease};

/// The parts that a write's helper tables play, as in `embr_staging_ID`.
const ROLES: [&str; 5] = ["staging", "new", "old", "state", "done"];

/// Opens a connection that may write.
pub type Connect = Box<dyn Fn() -> Result<Box<dyn Database>> + Send>;

/// One write. Dropping it drops its helper tables, and blocks.
pub struct Load {
    connect: Connect,
    connection: Option<Box<dyn Database>>,
    target: Target,
    fields: Vec<StructField>,
    /// The names of the table's integer columns.
    integers: Vec<String>,
    goal: Goal,
    /// The zone of the server's clock readings, unless it is the session's.
    server_zone: Option<String>,
    has_helpers: bool,
    lease: Lease,
}

impl Load {
    /// Takes the options, and looks for the table.
    pub(crate) fn new(
        connect: Connect,
        dialect: &'static dyn Dialect,
        server_zone: Option<String>,
        options: &mut Options,
        fields: Vec<StructField>,
        overwrites: bool,
    ) -> Result<Self> {
        let table = options.text("dbtable").ok_or_else(|| {
            plan_datafusion_err!("writing to a database needs the option dbtable")
        })?;
        let truncates = options.flag("truncate")?.unwrap_or(false);
        let cascades = options.flag("cascadeTruncate")?.unwrap_or(false);
        if cascades && !dialect.can_cascade() {
            return plan_err!("the option cascadeTruncate is not supported for this database");
        }
        let definition = definition::of(dialect, &fields, options)?;
        let target = Target { dialect, parts: dialect.table_parts(&table), definition };
        let mut database = connect()?;
        let exists =
            database.execute(&format!("SELECT 1 FROM {} WHERE 1 = 0", target.quoted())).is_ok();
        if !exists {
            // It may have been the connection that was missing.
            database.execute("SELECT 1")?;
        }
        let goal = match (exists, overwrites, truncates) {
            (false, ..) => Goal::Create,
            (true, false, _) => Goal::Append,
            (true, true, false) => Goal::Replace,
            (true, true, true) => Goal::Truncate { cascades },
        };
        Ok(Self {
            connect,
            connection: Some(database),
            target,
            fields,
            integers: Vec::new(),
            goal,
            server_zone,
            has_helpers: false,
            lease: Lease::new(),
        })
    }

    /// Whether the table is there already.
    pub fn exists(&self) -> bool {
        self.goal != Goal::Create
    }

    fn keeps_table(&self) -> bool {
        matches!(self.goal, Goal::Append | Goal::Truncate { .. })
    }

    /// Runs something on the connection, which is opened again if it was closed. After an error it is
    /// closed, which also takes back any transaction.
    fn with<T>(&mut self, work: impl FnOnce(&mut dyn Database, &Self) -> Result<T>) -> Result<T> {
        let mut database = self.connection.take().map_or_else(&self.connect, Ok)?;
        let result = work(&mut *database, self)?;
        self.connection = Some(database);
        Ok(result)
    }

    fn execute(&mut self, sql: &str) -> Result<()> {
        self.with(|database, _| database.execute(sql))
    }

    fn method(&mut self) -> Result<Method> {
        self.with(|database, load| load.target.dialect.method(database, &load.target, load.goal))
    }

    /// The names of the helper tables of all writes.
    fn helpers(&mut self) -> Result<Vec<String>> {
        self.with(|database, load| database.texts(&load.target.dialect.helpers_query(&load.target)))
    }

    fn helper_name(&self, role: &str) -> String {
        format!("embr_{role}_{}", self.lease.id)
    }

    fn helper(&self, role: &str) -> String {
        self.target.beside(&self.helper_name(role))
    }

    fn column_list(&self) -> String {
        let names = self.fields.iter().map(|field| self.target.dialect.quote(&field.name));
        names.collect::<Vec<_>>().join(", ")
    }

    /// What the database is given as this column's value, once the write is staged.
    pub fn text_of(&self, column: &Attribute) -> Expr {
        let value = || Expr::Column(column.id);
        let text = |value| Expr::call("string", [value]);
        let is_for_integer =
            self.integers.iter().any(|name| name.eq_ignore_ascii_case(&column.name));
        match column.data_type {
            SqlType::Binary => value(),
            SqlType::Timestamp if self.server_zone.is_some() => value(),
            SqlType::Timestamp if let Some(pattern) = self.target.dialect.timestamp_pattern() => {
                Expr::call("date_format", [value(), Expr::string(pattern)])
            }
            // R's whole numbers are mostly doubles, and `1.0E7` is no integer to a database.
            SqlType::Float | SqlType::Double | SqlType::Decimal { .. } if is_for_integer => {
                let whole =
                    || Expr::Cast { expr: Box::new(value()), to: SqlType::Long, is_try: true };
                let is_whole = Expr::call("equal_null", [whole(), value()]);
                Expr::call("if", [is_whole, text(whole()), text(value())])
            }
            _ => text(value()),
        }
    }

    /// Makes the staging table, for workers to fill.
    pub fn stage(&mut self) -> Result<StagingTable> {
        // A refusal should come before the job, and not after it.
        self.method()?;
        self.drop_helpers(lease::is_abandoned);
        self.has_helpers = true;
        let model = if self.keeps_table() {
            self.match_columns()?;
            self.target.quoted()
        } else {
            self.execute(&format!(
                "CREATE TABLE {} {}",
                self.helper("new"),
                self.target.definition
            ))?;
            self.helper("new")
        };
        let described = self
            .with(|database, _| database.describe(&format!("SELECT * FROM {model} WHERE 1 = 0")))?;
        let is_integer = |field: &StructField| {
            matches!(field.data_type, SqlType::Short | SqlType::Integer | SqlType::Long)
        };
        let integers = described.into_iter().map(|column| column.field).filter(is_integer);
        self.integers = integers.map(|field| field.name).collect();
        let table = self.helper("staging");
        let attempt = format!("'{}' AS embr_attempt", uuid::Uuid::nil().simple());
        let columns = self.column_list();
        self.execute(&self.target.dialect.create_staging(&table, &attempt, &columns, &model))?;
        // A server or a firewall may end a connection that waits for a long job.
        self.connection = None;
        Ok(StagingTable {
            name: table,
            target: self.target.quoted(),
            types: self.fields.iter().map(|field| field.data_type.clone()).collect(),
            server_zone: self.server_zone.clone(),
        })
    }

    /// Spells the columns as the table does.
    fn match_columns(&mut self) -> Result<()> {
        let table = self.target.quoted();
        let existing = self
            .with(|database, _| database.describe(&format!("SELECT * FROM {table} WHERE 1 = 0")))?;
        for field in &mut self.fields {
            match existing.iter().find(|column| column.field.name.eq_ignore_ascii_case(&field.name))
            {
                Some(column) => field.name.clone_from(&column.field.name),
                None => return exec_err!("the table {table} has no column {}", field.name),
            }
        }
        Ok(())
    }

    /// Drops the helper tables of the writes with these ids. One that stays does no harm.
    fn drop_helpers(&mut self, is_wanted: impl Fn(&str) -> bool) {
        for name in self.helpers().unwrap_or_default() {
            let parts = name.strip_prefix("embr_").and_then(|rest| rest.split_once('_'));
            if parts.is_some_and(|(role, id)| ROLES.contains(&role) && is_wanted(id)) {
                self.execute(&format!("DROP TABLE IF EXISTS {}", self.target.beside(&name))).ok();
            }
        }
    }
}

impl Drop for Load {
    fn drop(&mut self) {
        if self.has_helpers {
            let own = self.lease.id.clone();
            self.drop_helpers(|id| id == own);
        }
    }
}
