//! SQL statements.

use super::{Expr, Relation};
use crate::{
    Analysis, Change, DatabaseCommand, Definition, Insertion, PartitionSpec, Question, Remarks,
};

/// A table's name, with its database if one was given.
pub(crate) type TableName = Vec<String>;

/// What defines a view.
#[derive(Debug)]
pub(crate) struct ViewQuery {
    pub relation: Relation,
    /// The query as it was written.
    pub text: String,
    /// The view's own names for the columns, each perhaps with a comment.
    pub columns: Option<Vec<(String, Option<String>)>>,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Query(Relation),
    Explain {
        query: Relation,
        extended: bool,
    },
    CreateView {
        name: TableName,
        query: ViewQuery,
        remarks: Remarks,
        temporary: bool,
        replace: bool,
        if_absent: bool,
    },
    ReadIntoView {
        name: TableName,
        definition: Definition,
        temporary: bool,
        replace: bool,
    },
    CreateTable {
        name: TableName,
        definition: Definition,
        query: Option<Relation>,
        if_absent: bool,
    },
    CreateLike {
        name: TableName,
        model: TableName,
        definition: Definition,
        if_absent: bool,
    },
    Insert {
        name: TableName,
        query: Relation,
        insertion: Insertion,
    },
    Rename {
        name: TableName,
        to: TableName,
        is_view: bool,
    },
    Redefine {
        name: TableName,
        query: ViewQuery,
    },
    Alter {
        name: TableName,
        is_view: bool,
        change: Change,
    },
    AnalyzeTables {
        database: Option<String>,
        analysis: Analysis,
    },
    Drop {
        name: TableName,
        is_view: bool,
        if_exists: bool,
    },
    Database(DatabaseCommand),
    Ask {
        name: TableName,
        question: Question,
    },
    ShowTables {
        database: Option<String>,
        pattern: Option<String>,
        only_views: bool,
    },
    ShowDetails {
        database: Option<String>,
        pattern: String,
        partition: Option<PartitionSpec>,
    },
    Report(Report),
    Set(String, String),
    /// `SET TIME ZONE` to an interval, or to the driver's own.
    SetTimeZone(Option<Expr>),
    Reset(Option<String>),
    Refresh(TableName),
    RefreshPath(String),
    Cache {
        name: TableName,
        query: Option<ViewQuery>,
        level: Option<String>,
        lazy: bool,
    },
    Uncache {
        name: TableName,
        if_exists: bool,
    },
    ClearCache,
    /// `SET CATALOG`.
    UseCatalog(String),
}

/// A question that the session answers by itself.
#[derive(Debug)]
pub(crate) enum Report {
    /// There are no user-defined functions, so listing only those gives none.
    Functions {
        pattern: Option<String>,
        only_user: bool,
    },
    Function(String),
    Catalogs(Option<String>),
    CurrentDatabase,
    Columns(TableName),
    Query(Relation),
    /// One setting, or all that have been set.
    Settings(Option<String>),
}
