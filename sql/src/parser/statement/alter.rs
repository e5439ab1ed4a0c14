//! Statements that change a database, table or view that exists.

use super::DATABASE;
use crate::ast::{Statement, TableName};
use crate::error::unsupported;
use crate::parser::Parser;
use crate::{
    Analysis, Change, Column, ColumnChange, DatabaseCommand, PartitionChange, PartitionSpec,
    Remarks, Result,
};

fn on_table(name: TableName, change: Change) -> Result<Statement> {
    Ok(Statement::Alter { name, is_view: false, change })
}

impl Parser<'_> {
    pub(super) fn alter(&mut self) -> Result<Statement> {
        if self.eat_any(&DATABASE).is_some() {
            return self.alter_database();
        }
        let Some(kind) = self.eat_any(&["table", "view"]) else { return self.refuse() };
        let is_view = kind == "view";
        let name = self.dotted_name()?;
        let change = if self.eat("rename to") {
            return Ok(Statement::Rename { name, to: self.dotted_name()?, is_view });
        } else if self.eat("set tblproperties") {
            Change::SetRemarks(self.remark("tblproperties")?)
        } else if self.eat("unset tblproperties") {
            let if_exists = self.eat("if exists");
            Change::UnsetProperties { keys: self.tuple(Self::property_key)?, if_exists }
        } else if is_view {
            self.eat("as");
            return Ok(Statement::Redefine { name, query: self.view_query()? });
        } else {
            self.table_change()?
        };
        Ok(Statement::Alter { name, is_view, change })
    }

    fn alter_database(&mut self) -> Result<Statement> {
        let name = self.database_name()?;
        self.expect("set")?;
        let mut remarks = Remarks::default();
        let mut location = None;
        match self.eat_any(&["dbproperties", "properties", "location"]) {
            Some("location") => location = Some(self.string()?),
            Some(clause) => remarks = self.remark(clause)?,
            None => return self.fail("expected DBPROPERTIES or LOCATION"),
        }
        Ok(Statement::Database(DatabaseCommand::Alter { name, remarks, location }))
    }

    fn table_change(&mut self) -> Result<Change> {
        let lacking = [
            "rename column",
            "drop column",
            "drop columns",
            "replace columns",
            "set serde",
            "set fileformat",
        ];
        if let Some(clause) = self.eat_any(&lacking) {
            return unsupported(format!("ALTER TABLE ... {}", clause.to_uppercase()));
        }
        let clauses =
            ["add columns", "add column", "alter", "change", "set serdeproperties", "set location"];
        Ok(match self.eat_any(&clauses) {
            Some("add columns" | "add column") if self.sees("(") => {
                Change::AddColumns(self.tuple(Self::added_column)?)
            }
            Some("add columns" | "add column") => {
                Change::AddColumns(self.list(Self::added_column)?)
            }
            Some("alter" | "change") => self.column_change()?,
            Some("set serdeproperties") => Change::SetOptions(self.properties()?),
            Some(_) => Change::SetLocation(self.string()?),
            None => Change::Partitions(self.partition_change()?),
        })
    }

    fn added_column(&mut self) -> Result<Column> {
        let column = self.table_column()?;
        if !column.field.nullable {
            return self.fail("an added column cannot be NOT NULL");
        }
        self.refuse_position()?;
        Ok(column)
    }

    fn refuse_position(&self) -> Result<()> {
        match self.sees("first") || self.sees("after") {
            true => unsupported("placing a column with FIRST or AFTER"),
            false => Ok(()),
        }
    }

    fn column_change(&mut self) -> Result<Change> {
        self.eat("column");
        let name = self.name()?;
        self.refuse_position()?;
        let clauses =
            ["comment", "set default", "drop default", "type", "set not null", "drop not null"];
        // In Hive's form the name is repeated, and may be one of those words.
        let clause =
            if self.sees(&name) && self.sees_name(1) { None } else { self.eat_any(&clauses) };
        let change = match clause {
            Some("comment") => ColumnChange::Comment(self.string()?),
            Some("set default") => ColumnChange::Default(Some(self.written(Self::value)?.1)),
            Some("drop default") => ColumnChange::Default(None),
            Some("type") => ColumnChange::Restate(self.column_type(name.clone())?),
            Some(_) => return unsupported("NOT NULL on a column of a table"),
            None => ColumnChange::Restate(self.added_column()?),
        };
        Ok(Change::Column { name, change })
    }

    fn partition(&mut self) -> Result<PartitionSpec> {
        self.expect("partition")?;
        self.partition_spec()
    }

    fn partition_change(&mut self) -> Result<PartitionChange> {
        if self.eat("recover partitions") {
            return Ok(PartitionChange::Repair { adds: true, drops: false });
        } else if self.eat("add") {
            let if_absent = self.eat("if not exists");
            let mut partitions = Vec::new();
            while partitions.is_empty() || self.sees("partition") {
                partitions.push((self.partition()?, self.after("location", Self::string)?));
            }
            return Ok(PartitionChange::Add { partitions, if_absent });
        } else if self.eat("drop") {
            let if_exists = self.eat("if exists");
            let partitions = self.list(Self::partition)?;
            self.eat("purge");
            return Ok(PartitionChange::Drop { partitions, if_exists });
        } else if !self.sees("partition") {
            return self.fail("expected a change to the table");
        }
        let partition = self.partition()?;
        if self.eat("rename to") {
            return Ok(PartitionChange::Rename { from: partition, to: self.partition()? });
        }
        self.expect("set location")?;
        Ok(PartitionChange::SetLocation { partition, location: self.string()? })
    }

    pub(super) fn comment_on(&mut self) -> Result<Statement> {
        let remarks = |parser: &mut Self| -> Result<Remarks> {
            parser.expect("is")?;
            let comment = if parser.eat("null") { String::new() } else { parser.string()? };
            Ok(Remarks { comment: Some(comment), ..Remarks::default() })
        };
        if self.eat_any(&DATABASE).is_some() {
            let name = self.database_name()?;
            let remarks = remarks(self)?;
            return Ok(Statement::Database(DatabaseCommand::Alter {
                name,
                remarks,
                location: None,
            }));
        }
        self.expect("table")?;
        let name = self.dotted_name()?;
        on_table(name, Change::SetRemarks(remarks(self)?))
    }

    pub(super) fn truncate(&mut self) -> Result<Statement> {
        let name = self.dotted_name()?;
        on_table(name, Change::Truncate(self.after("partition", Self::partition_spec)?))
    }

    pub(super) fn repair(&mut self) -> Result<Statement> {
        let name = self.dotted_name()?;
        let mode = self.eat_any(&["add partitions", "drop partitions", "sync partitions"]);
        let adds = mode != Some("drop partitions");
        let drops = matches!(mode, Some("drop partitions" | "sync partitions"));
        on_table(name, Change::Partitions(PartitionChange::Repair { adds, drops }))
    }

    pub(super) fn analyze(&mut self) -> Result<Statement> {
        if self.eat("tables") {
            let database = self.within()?;
            return Ok(Statement::AnalyzeTables { database, analysis: self.analysis()? });
        }
        self.expect("table")?;
        let name = self.dotted_name()?;
        let partition = self.after("partition", Self::partition_spec)?;
        on_table(name, Change::Analyze { partition, analysis: self.analysis()? })
    }

    fn analysis(&mut self) -> Result<Analysis> {
        self.expect("compute statistics")?;
        Ok(match self.eat_any(&["noscan", "for all columns", "for columns"]) {
            Some("noscan") => Analysis::Size,
            Some("for all columns") => Analysis::Columns(None),
            Some(_) => Analysis::Columns(Some(self.list(Self::name)?)),
            None => Analysis::Rows,
        })
    }
}
