//! The statements that need a cluster, files or the stored catalog, and so are left to the caller.

#![allow(missing_docs, reason = "variants are documented, and their fields follow from that")]

use std::collections::BTreeMap;

use crate::{Frame, StructField};

/// A database and a name in it, in lower case.
pub type TableKey = (String, String);

/// A statement that the caller has to carry out.
#[derive(Debug)]
pub enum Command {
    /// `CACHE [LAZY] TABLE`.
    Cache { frame: Frame, lazy: bool },
    /// `UNCACHE TABLE`.
    Uncache(Frame),
    /// `CLEAR CACHE`.
    ClearCache,
    /// `EXPLAIN [EXTENDED]`.
    Explain { frame: Frame, extended: bool },
    /// `CREATE TABLE`, perhaps with `AS` and the rows to start with.
    CreateTable { key: TableKey, layout: Layout, rows: Option<Frame>, if_absent: bool },
    /// `CREATE VIEW`, with the text of a query that resolves.
    CreateView { key: TableKey, query: String, replace: bool, if_absent: bool },
    /// `CREATE TEMPORARY VIEW ... USING`.
    ReadIntoView { name: String, layout: Layout },
    /// `INSERT`. `columns` are those that the rows fill, and `fixed` the values in `PARTITION`.
    Insert {
        key: TableKey,
        rows: Frame,
        columns: Option<Vec<String>>,
        fixed: Vec<(String, String)>,
        overwrite: bool,
    },
    /// `TRUNCATE TABLE`.
    Truncate(TableKey),
    /// `DROP TABLE` or `DROP VIEW`.
    Drop { key: TableKey, is_view: bool, if_exists: bool },
    /// `REFRESH TABLE`.
    Refresh(TableKey),
    /// `SHOW TABLES` or `SHOW VIEWS`; see [`crate::SqlSession::show_tables`].
    ShowTables { database: String, pattern: Option<String>, only_views: bool },
    /// A statement about databases.
    Database(DatabaseCommand),
}

/// A statement about databases, whose names are in lower case.
#[derive(Debug)]
pub enum DatabaseCommand {
    /// `CREATE DATABASE`.
    Create { name: String, if_absent: bool },
    /// `DROP DATABASE`.
    Drop { name: String, if_exists: bool, cascade: bool },
    /// `USE`.
    Use(String),
    /// `SHOW DATABASES`, with a pattern.
    Show(Option<String>),
}

/// What a statement says about where a table's rows are, and in what form.
#[derive(Debug, Default)]
pub struct Layout {
    pub columns: Option<Vec<StructField>>,
    pub format: Option<String>,
    /// `LOCATION` is the option `path`.
    pub options: BTreeMap<String, String>,
    pub partition_by: Vec<String>,
}
