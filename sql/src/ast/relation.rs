//! Unresolved relations.

use serde::Deserialize;

use super::{Expr, WindowSpec};
use crate::StructField;

/// A table before names and types are known.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Relation {
    /// One of the frames passed to the resolver beside this tree, counted from 0.
    Input(usize),
    /// A view or table, named as in SQL.
    Table(String),
    /// Rows of constant expressions.
    Values {
        rows: Vec<Vec<Expr>>,
    },
    /// `select`. With aggregates among `exprs`, it aggregates the whole input.
    Project {
        input: Box<Relation>,
        exprs: Vec<Expr>,
    },
    Filter {
        input: Box<Relation>,
        condition: Expr,
    },
    /// `groupBy(keys).agg(aggregates)`: the keys, then the aggregates.
    Aggregate {
        input: Box<Relation>,
        grouping: Grouping,
        keys: Vec<Expr>,
        aggregates: Vec<Expr>,
    },
    /// `groupBy(keys).pivot(column, values).agg(aggregates)`. The caller finds the values.
    /// Without `keys`, every column that is not otherwise used is one.
    Pivot {
        input: Box<Relation>,
        keys: Option<Vec<Expr>>,
        column: Expr,
        values: Vec<Expr>,
        aggregates: Vec<Expr>,
    },
    /// Without `values`, every column that is not in `ids`, and the other way round.
    Unpivot {
        input: Box<Relation>,
        ids: Option<Vec<Expr>>,
        values: Option<Vec<Expr>>,
        variable_name: String,
        value_name: String,
    },
    /// A key that is no [`Expr::SortKey`] ascends.
    Sort {
        input: Box<Relation>,
        keys: Vec<Expr>,
        within_partitions: bool,
    },
    Limit {
        input: Box<Relation>,
        limit: Option<u64>,
        offset: Option<u64>,
    },
    Join {
        left: Box<Relation>,
        right: Box<Relation>,
        kind: JoinKind,
        on: Option<JoinCriteria>,
    },
    SetOperation {
        left: Box<Relation>,
        right: Box<Relation>,
        kind: SetKind,
        all: bool,
    },
    UnionByName {
        left: Box<Relation>,
        right: Box<Relation>,
        allow_missing: bool,
    },
    /// One row for each value of the named columns, or of all columns.
    Distinct {
        input: Box<Relation>,
        on: Option<Vec<String>>,
    },
    /// Gives the columns a qualifier.
    Alias {
        input: Box<Relation>,
        name: String,
    },
    /// Replaces columns of these names in place, and appends the rest.
    WithColumns {
        input: Box<Relation>,
        columns: Vec<(String, Expr)>,
    },
    /// Renames by position, one name for each column.
    ToNames {
        input: Box<Relation>,
        names: Vec<String>,
    },
    /// Renames every column called `from`, if there is one.
    Rename {
        input: Box<Relation>,
        from: String,
        to: String,
    },
    /// Drops columns by exact name or by reference. Unknown ones are passed over.
    Drop {
        input: Box<Relation>,
        names: Vec<String>,
        columns: Vec<Expr>,
    },
    /// Casts by position to the given names and types.
    Conform {
        input: Box<Relation>,
        fields: Vec<StructField>,
    },
    /// Keeps rows whose seeded uniform draw lies in `lower..upper`. With replacement, repeats each
    /// row a Poisson number of times, with mean `upper - lower`.
    Sample {
        input: Box<Relation>,
        lower: f64,
        upper: f64,
        with_replacement: bool,
        seed: i64,
    },
    /// By the hash of `keys`, or evenly when there are none.
    Repartition {
        input: Box<Relation>,
        partitions: Option<usize>,
        keys: Vec<Expr>,
    },
    /// Every column as the text that Spark's `show` prints for it, `NULL` included.
    Display {
        input: Box<Relation>,
    },
    /// One row without columns: what a `SELECT` without `FROM` reads.
    #[serde(skip)]
    OneRow,
    #[serde(skip)]
    Select(Box<Select>),
    #[serde(skip)]
    With {
        definitions: Vec<(String, Relation)>,
        body: Box<Relation>,
    },
    /// `LIMIT` and `OFFSET` in SQL, where each is a constant expression.
    #[serde(skip)]
    Slice {
        input: Box<Relation>,
        limit: Option<Box<Expr>>,
        offset: Option<Box<Expr>>,
    },
    /// `range(...)` or a generator, as a table.
    #[serde(skip)]
    Function(super::Call),
    /// The right side of a join, which may read the left side's row.
    #[serde(skip)]
    Lateral(Box<Relation>),
    /// `LATERAL VIEW`: the input with the generator's columns, which get the qualifier.
    #[serde(skip)]
    LateralView {
        input: Box<Relation>,
        generator: Expr,
        qualifier: String,
    },
}

/// A SQL query block. Its clauses can refer to each other, by alias and by position.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Select {
    pub from: Option<Relation>,
    pub filter: Option<Expr>,
    pub items: Vec<Expr>,
    pub distinct: bool,
    pub group_by: Option<(Grouping, Vec<Expr>)>,
    pub having: Option<Expr>,
    pub windows: Vec<(String, WindowSpec)>,
    pub order_by: Vec<Expr>,
}

/// Which combinations of the keys an aggregate groups by.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Grouping {
    Plain,
    Rollup,
    Cube,
    /// Each set lists keys by their index.
    #[serde(skip)]
    Sets(Vec<Vec<usize>>),
    /// `GROUP BY ALL`: every item without an aggregate is a key.
    #[serde(skip)]
    All,
}

/// The type of a join.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JoinKind {
    Inner,
    Cross,
    Left,
    Right,
    Full,
    Semi,
    Anti,
}

/// How a join matches rows.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JoinCriteria {
    Condition(Expr),
    Using(Vec<String>),
    Natural,
}

/// The type of a set operation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SetKind {
    Union,
    Intersect,
    Except,
}
