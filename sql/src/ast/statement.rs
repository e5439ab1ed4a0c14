//! SQL statements.

use super::Relation;
use crate::{DatabaseCommand, Layout};

/// A table's name, with its database if one was given.
pub(crate) type TableName = Vec<String>;

#[derive(Debug)]
pub(crate) enum Statement {
    Query(Relation),
    Explain {
        query: Relation,
        extended: bool,
    },
    CreateView {
        name: TableName,
        query: Relation,
        /// The query as it was written.
        text: String,
        temporary: bool,
        replace: bool,
        if_absent: bool,
    },
    Drop {
        name: TableName,
        is_view: bool,
        if_exists: bool,
    },
    ReadIntoView {
        name: TableName,
        layout: Layout,
        replace: bool,
    },
    CreateTable {
        name: TableName,
        layout: Layout,
        query: Option<Relation>,
        if_absent: bool,
    },
    Insert {
        name: TableName,
        query: Relation,
        columns: Option<Vec<String>>,
        fixed: Vec<(String, String)>,
        overwrite: bool,
    },
    Truncate(TableName),
    Database(DatabaseCommand),
    ShowTables {
        database: Option<String>,
        pattern: Option<String>,
        only_views: bool,
    },

    ShowFunctions(Option<String>),
    ShowCatalogs,
    ShowColumns(TableName),
    Describe(Relation),
    /// Sets a value, shows one, or shows all.
    Set(Option<String>, Option<String>),
    Reset(Option<String>),
    Refresh(TableName),
    Cache {
        name: TableName,
        query: Option<Relation>,
        lazy: bool,
    },
    Uncache {
        name: TableName,
        if_exists: bool,
    },
    ClearCache,
}
