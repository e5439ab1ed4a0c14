//! The statements that need a cluster, files or the stored catalog, and so are left to the caller.

#![allow(missing_docs, reason = "variants are documented, and their fields follow from that")]

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Column, Frame, Notes, StructField, View};

/// A database and a name in it, in lower case.
pub type TableKey = (String, String);

/// A statement that the caller has to carry out.
#[derive(Debug)]
pub enum Command {
    /// `CACHE [LAZY] TABLE`, perhaps with a storage level.
    Cache { frame: Frame, level: Option<String>, lazy: bool },
    /// `UNCACHE TABLE`.
    Uncache(Frame),
    /// `CLEAR CACHE`.
    ClearCache,
    /// `EXPLAIN [EXTENDED]`.
    Explain { frame: Frame, extended: bool },
    /// `CREATE TABLE`, perhaps with `AS` and the rows to start with.
    CreateTable { key: TableKey, definition: Definition, rows: Option<Frame>, if_absent: bool },
    /// `CREATE TABLE ... LIKE`. The definition has the columns of `model`, which may be a view.
    CreateLike { key: TableKey, model: TableKey, definition: Definition, if_absent: bool },
    /// `CREATE VIEW`, with a query that resolves.
    CreateView {
        key: TableKey,
        view: View,
        columns: Vec<Column>,
        remarks: Remarks,
        replace: bool,
        if_absent: bool,
    },
    /// `CREATE TEMPORARY VIEW ... USING`.
    ReadIntoView { key: TableKey, definition: Definition },
    /// `INSERT`, into a table or a temporary view.
    Insert { key: TableKey, rows: Frame, insertion: Insertion },
    /// A change to a stored table or view. `is_view` is which of the two the statement says it is.
    Alter { key: TableKey, is_view: bool, change: Change },
    /// `DESCRIBE` or `SHOW`, about a stored table or view.
    Ask { key: TableKey, question: Question },
    /// `DROP TABLE` or `DROP VIEW`.
    Drop { key: TableKey, is_view: bool, if_exists: bool },
    /// `REFRESH TABLE`.
    Refresh(TableKey),
    /// `REFRESH` of all that reads files at or below a path.
    RefreshPath(String),
    /// `ANALYZE TABLES`.
    AnalyzeTables { database: String, analysis: Analysis },
    /// `SHOW TABLES` or `SHOW VIEWS`; see [`crate::SqlSession::show_tables`].
    ShowTables { database: String, pattern: Option<String>, only_views: bool },
    /// `SHOW TABLE EXTENDED`.
    ShowDetails { database: String, pattern: String, partition: Option<PartitionSpec> },
    /// A statement about databases.
    Database(DatabaseCommand),
}

/// A statement about databases, whose names are in lower case.
#[derive(Debug)]
pub enum DatabaseCommand {
    /// `CREATE DATABASE`.
    Create { name: String, remarks: Remarks, location: Option<String>, if_absent: bool },
    /// `ALTER DATABASE` or `COMMENT ON DATABASE`. What is not given stays.
    Alter { name: String, remarks: Remarks, location: Option<String> },
    /// `DROP DATABASE`.
    Drop { name: String, if_exists: bool, cascade: bool },
    /// `USE`.
    Use(String),
    /// `SHOW DATABASES`, with a pattern.
    Show(Option<String>),
    /// `DESCRIBE DATABASE`.
    Describe { name: String, extended: bool },
}

/// A change to a stored table or view.
#[derive(Debug)]
pub enum Change {
    /// `RENAME TO`.
    Rename(TableKey),
    /// `ALTER VIEW ... AS`.
    Redefine { view: View, columns: Vec<Column> },
    /// `SET TBLPROPERTIES` or `COMMENT ON`. What is not given stays.
    SetRemarks(Remarks),
    /// `UNSET TBLPROPERTIES`.
    UnsetProperties { keys: Vec<String>, if_exists: bool },
    /// `SET SERDEPROPERTIES`.
    SetOptions(BTreeMap<String, String>),
    /// `SET LOCATION`.
    SetLocation(String),
    /// `ADD COLUMNS`.
    AddColumns(Vec<Column>),
    /// `ALTER COLUMN` or `CHANGE COLUMN`.
    Column { name: String, change: ColumnChange },
    /// A change to the partitions.
    Partitions(PartitionChange),
    /// `TRUNCATE TABLE`.
    Truncate(Option<PartitionSpec>),
    /// `ANALYZE TABLE`.
    Analyze { partition: Option<PartitionSpec>, analysis: Analysis },
}

/// A change to one column.
#[derive(Debug)]
pub enum ColumnChange {
    /// `COMMENT`.
    Comment(String),
    /// `SET DEFAULT` or `DROP DEFAULT`.
    Default(Option<String>),
    /// A name and a type, and perhaps a comment or a default.
    Restate(Column),
}

/// A change to a table's partitions.
#[derive(Debug)]
pub enum PartitionChange {
    /// `ADD PARTITION`, each perhaps with a location.
    Add { partitions: Vec<(PartitionSpec, Option<String>)>, if_absent: bool },
    /// `DROP PARTITION`.
    Drop { partitions: Vec<PartitionSpec>, if_exists: bool },
    /// `PARTITION ... RENAME TO`.
    Rename { from: PartitionSpec, to: PartitionSpec },
    /// `PARTITION ... SET LOCATION`.
    SetLocation { partition: PartitionSpec, location: String },
    /// `REPAIR TABLE` or `RECOVER PARTITIONS`: adds the folders that are there, and drops the
    /// partitions whose folders are gone.
    Repair { adds: bool, drops: bool },
}

/// What `ANALYZE` computes.
#[derive(Debug, Clone, PartialEq)]
pub enum Analysis {
    /// `NOSCAN`: only the bytes.
    Size,
    /// The bytes and the rows.
    Rows,
    /// Those, and the statistics of the named columns or of all.
    Columns(Option<Vec<String>>),
}

/// A question about a table or view.
#[derive(Debug)]
pub enum Question {
    /// `DESCRIBE TABLE`.
    Describe { extended: bool, partition: Option<PartitionSpec> },
    /// `DESCRIBE TABLE` with a column.
    DescribeColumn { name: String, extended: bool },
    /// `SHOW CREATE TABLE`.
    Definition,
    /// `SHOW TBLPROPERTIES`, perhaps with a key.
    Properties(Option<String>),
    /// `SHOW PARTITIONS`.
    Partitions(PartitionSpec),
}

/// What stands in `PARTITION (...)`.
#[derive(Debug, Clone, Default)]
pub struct PartitionSpec {
    /// The columns that are given a value, which may be null.
    pub values: Vec<(String, Option<String>)>,
    /// The columns that are only named.
    pub open: Vec<String>,
}

/// How `INSERT` puts rows into a table.
#[derive(Debug, Default)]
pub struct Insertion {
    /// The table's columns that the rows fill, unless those are all that have no fixed value.
    pub columns: Option<Vec<String>>,
    /// Whether the rows fill the columns that have their names instead.
    pub by_name: bool,
    pub partition: PartitionSpec,
    pub overwrite: bool,
    /// Whether a partition that exists is left alone.
    pub if_absent: bool,
}

/// Where a table's rows are, and in what form.
#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub columns: Option<Vec<StructField>>,
    pub format: Option<String>,
    /// `LOCATION` is the option `path`.
    pub options: BTreeMap<String, String>,
    pub partition_by: Vec<String>,
}

/// `CLUSTERED BY ... SORTED BY ... INTO ... BUCKETS`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Buckets {
    pub count: u32,
    pub columns: Vec<String>,
    pub sorted_by: Vec<String>,
}

/// What people have noted on a database, table or view.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Remarks {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comment: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub properties: BTreeMap<String, String>,
}

impl Remarks {
    /// Takes over what `newer` has, and keeps the rest.
    pub fn update(&mut self, newer: Self) {
        self.comment = newer.comment.or(self.comment.take());
        self.properties.extend(newer.properties);
    }
}

/// All that `CREATE TABLE` says about a table.
#[derive(Debug, Default)]
pub struct Definition {
    pub layout: Layout,
    /// The notes on the layout's columns.
    notes: Vec<Notes>,
    pub buckets: Option<Buckets>,
    pub remarks: Remarks,
}

impl From<Layout> for Definition {
    fn from(layout: Layout) -> Self {
        let notes = layout.columns.iter().flatten().map(|_| Notes::default()).collect();
        Self { layout, notes, ..Self::default() }
    }
}

impl Definition {
    /// The columns, if they are given.
    pub fn columns(&self) -> Option<Vec<Column>> {
        let pairs = self.layout.columns.clone()?.into_iter().zip(self.notes.clone());
        Some(pairs.map(|(field, notes)| Column { field, notes }).collect())
    }

    pub(crate) fn add_columns(&mut self, columns: Vec<Column>) {
        for column in columns {
            self.layout.columns.get_or_insert_default().push(column.field);
            self.notes.push(column.notes);
        }
    }
}
