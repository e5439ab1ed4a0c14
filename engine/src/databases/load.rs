//! Writes a table so that a failed or repeated task changes nothing.
//!
//! Workers copy rows into a staging table, each marked with the id of its attempt. The driver then
//! moves those of the attempts that the job reports, in one step.

use datafusion::common::{exec_err, plan_datafusion_err};
use datafusion::error::Result;
use embr_sql::ast::Expr;
use embr_sql::{Attribute, SqlSession, SqlType, StructField};

use super::{Database, Dialect};
use crate::{InsertRows, Options};

/// One write. Dropping it drops its helper tables, and blocks.
pub struct Load {
    database: Box<dyn Database>,
    dialect: Dialect,
    target: Vec<String>,
    /// Tells this write's helper tables from others.
    id: String,
    fields: Vec<StructField>,
    /// What follows the name in `CREATE TABLE`.
    definition: String,
    truncates: bool,
    overwrites: bool,
    /// Whether the table is there already.
    pub exists: bool,
}

impl Load {
    /// Takes the options, and looks for the table.
    pub fn new(
        mut database: Box<dyn Database>,
        dialect: Dialect,
        options: &mut Options,
        fields: Vec<StructField>,
        overwrites: bool,
    ) -> Result<Self> {
        let table = options.text("dbtable").ok_or_else(|| {
            plan_datafusion_err!("writing to a database needs the option dbtable")
        })?;
        let chosen = options.text("createTableColumnTypes").unwrap_or_default();
        let mut columns = Vec::new();
        for field in &fields {
            columns.push((field.name.clone(), dialect.type_name(field)?));
        }
        // Commas also stand inside DECIMAL(9,2).
        let mut depth = 0;
        let is_cut = |c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ',' && depth == 0
        };
        for column in chosen.split(is_cut).map(str::trim).filter(|column| !column.is_empty()) {
            let name = SqlSession::parse_schema(column).map_err(crate::from_sql)?.remove(0).name;
            let found = columns.iter_mut().find(|(known, _)| known.eq_ignore_ascii_case(&name));
            let found = found.ok_or_else(|| {
                plan_datafusion_err!("createTableColumnTypes names {name}, which the rows lack")
            })?;
            found.1 = column.rsplit('`').next().unwrap_or(column).trim_start_matches(&name).into();
        }
        let columns: Vec<_> =
            columns.iter().map(|(name, kind)| format!("{} {kind}", dialect.quote(name))).collect();
        let definition = format!(
            "({}) {}",
            columns.join(", "),
            options.text("createTableOptions").unwrap_or_default()
        );
        let exists = database
            .execute(&format!("SELECT 1 FROM {} WHERE 1 = 0", dialect.quote_table(&table)))
            .is_ok();
        let (id, truncates) =
            (uuid::Uuid::new_v4().simple().to_string(), options.flag("truncate")?.unwrap_or(false));
        Ok(Self {
            database,
            dialect,
            target: dialect.table_parts(&table),
            id,
            fields,
            definition,
            truncates,
            overwrites,
            exists,
        })
    }

    /// The text that the database reads as this column's value.
    pub fn text_of(&self, column: &Attribute) -> Expr {
        let value = Expr::Column(column.id);
        match column.data_type {
            SqlType::Binary => value,
            SqlType::Timestamp if self.dialect == Dialect::Postgres => {
                Expr::call("date_format", [value, Expr::string("yyyy-MM-dd HH:mm:ss.SSSSSSXXXXX")])
            }
            _ => Expr::call("string", [value]),
        }
    }

    /// A table beside the target.
    fn helper(&self, role: &str) -> String {
        let schema = &self.target[..self.target.len() - 1];
        self.dialect.quote_parts(&[schema, &[format!("embr_{role}_{}", self.id)]].concat())
    }

    fn keeps_table(&self) -> bool {
        self.exists && (!self.overwrites || self.truncates)
    }

    fn column_list(&self) -> String {
        self.fields
            .iter()
            .map(|field| self.dialect.quote(&field.name))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Makes the staging table, and gives the operator that fills it.
    pub fn stage(&mut self, login: String) -> Result<InsertRows> {
        let (table, mut model) = (self.helper("staging"), self.dialect.quote_parts(&self.target));
        if self.keeps_table() {
            let existing = self.database.describe(&format!("SELECT * FROM {model} WHERE 1 = 0"))?;
            for field in &mut self.fields {
                match existing
                    .iter()
                    .find(|column| column.field.name.eq_ignore_ascii_case(&field.name))
                {
                    Some(column) => field.name.clone_from(&column.field.name),
                    None => return exec_err!("the table {model} has no column {}", field.name),
                }
            }
        } else {
            model = self.helper("new");
            self.database.execute(&format!("CREATE TABLE {model} {}", self.definition))?;
        }
        let (mark, columns) = (format!("'{}' AS embr_attempt", self.id), self.column_list());
        self.database.execute(&format!(
            "CREATE TABLE {table} AS SELECT {mark}, {columns} FROM {model} WHERE 1 = 0"
        ))?;
        Ok(InsertRows {
            login,
            table,
            types: self.fields.iter().map(|field| field.data_type.clone()).collect(),
        })
    }

    /// Moves the rows of these attempts into the table.
    pub fn commit(mut self, attempts: &[String]) -> Result<()> {
        let (target, columns) = (self.dialect.quote_parts(&self.target), self.column_list());
        let attempts: Vec<_> =
            attempts.iter().map(|id| format!("'{}'", id.replace(['\'', '\\'], ""))).collect();
        let rows = format!(
            "SELECT {columns} FROM {} WHERE embr_attempt IN ({})",
            self.helper("staging"),
            attempts.join(", ")
        );
        let fill = |table: &str| format!("INSERT INTO {table} ({columns}) {rows}");
        let mut steps = vec![
            if self.dialect == Dialect::Sqlite { "BEGIN IMMEDIATE" } else { "BEGIN" }.to_owned(),
        ];
        if self.keeps_table() {
            steps.extend(self.overwrites.then(|| format!("DELETE FROM {target}")));
            steps.push(fill(&target));
        } else if self.dialect == Dialect::MySql {
            // MySQL cannot take back a DROP, but it can swap two tables.
            let away = if self.exists {
                format!("{target} TO {}, ", self.helper("old"))
            } else {
                String::new()
            };
            steps.extend([
                fill(&self.helper("new")),
                format!("RENAME TABLE {away}{} TO {target}", self.helper("new")),
            ]);
        } else {
            steps.extend(self.exists.then(|| format!("DROP TABLE {target}")));
            steps.extend([format!("CREATE TABLE {target} {}", self.definition), fill(&target)]);
        }
        steps.push("COMMIT".into());
        steps.iter().try_for_each(|step| self.database.execute(step))
    }
}

impl Drop for Load {
    fn drop(&mut self) {
        self.database.execute("ROLLBACK").ok();
        for role in ["staging", "new", "old"] {
            self.database.execute(&format!("DROP TABLE IF EXISTS {}", self.helper(role))).ok();
        }
    }
}
