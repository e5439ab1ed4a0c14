//! Unresolved expressions.

use serde::Deserialize;

use super::Relation;
use crate::{ColumnId, FrameId, SqlType};

/// An expression before names and types are known.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Expr {
    Literal(Literal),
    /// A column as the DataFrame API names it: dots qualify, backticks quote, `*` and `t.*` expand.
    Name(String),
    /// A column or field by its parts, already unquoted.
    Identifier(Vec<String>),
    /// `*`, or `qualifier.*`.
    Star(Vec<String>),
    /// A column of a known frame, as `df$name` gives it.
    Attribute {
        frame: FrameId,
        id: ColumnId,
        name: String,
    },
    /// An expression in SQL text, perhaps with an alias.
    Sql(String),
    /// A function or operator.
    Call(Call),
    Cast {
        expr: Box<Expr>,
        to: SqlType,
        #[serde(default)]
        is_try: bool,
    },
    /// Only a generator takes more than one name.
    Alias {
        expr: Box<Expr>,
        names: Vec<String>,
    },
    /// `CASE WHEN`; each branch is a condition and a value.
    Case {
        branches: Vec<(Expr, Expr)>,
        otherwise: Option<Box<Expr>>,
    },
    /// `expr[key]`: an array element counted from 0, a map value or a struct field.
    Extract {
        expr: Box<Expr>,
        key: Box<Expr>,
    },
    /// A struct with the field at a dotted `path` set, or dropped when there is no `value`.
    UpdateField {
        expr: Box<Expr>,
        path: String,
        value: Option<Box<Expr>>,
    },
    /// `function OVER (spec)`.
    Window {
        function: Box<Expr>,
        spec: WindowSpec,
    },
    /// A sort key. Ascending puts nulls first and descending last, unless `nulls_first` is given.
    SortKey {
        expr: Box<Expr>,
        ascending: bool,
        nulls_first: Option<bool>,
    },
    /// `(params) -> body`; the body reads a parameter as an [`Expr::Identifier`].
    Lambda {
        params: Vec<String>,
        body: Box<Expr>,
    },
    /// `DATE '2020-01-02'` and the like.
    #[serde(skip)]
    TypedLiteral(SqlType, String),
    /// A query that gives one value.
    #[serde(skip)]
    Subquery(Box<Relation>),
    #[serde(skip)]
    Exists(Box<Relation>),
    #[serde(skip)]
    InSubquery {
        value: Box<Expr>,
        query: Box<Relation>,
    },
    /// `(a, b)`: a struct.
    #[serde(skip)]
    Row(Vec<Expr>),
    /// A column of the input, as a star expands to it.
    #[serde(skip)]
    Column(ColumnId),
}

impl Expr {
    /// A plain call of a function or operator.
    pub fn call(name: &str, args: impl Into<Vec<Expr>>) -> Self {
        Self::Call(Call { name: name.into(), args: args.into(), ..Call::default() })
    }

    pub fn string(text: impl Into<String>) -> Self {
        Self::Literal(Literal::String(text.into()))
    }

    pub fn long(number: i64) -> Self {
        Self::Literal(Literal::Long(number))
    }

    pub fn alias(self, name: impl Into<String>) -> Self {
        Self::Alias { expr: Box::new(self), names: vec![name.into()] }
    }

    /// What stands in the brackets of `(a, b)` or `struct(a, b)`.
    pub(crate) fn members(&self) -> Option<&[Expr]> {
        match self {
            Self::Row(members) => Some(members),
            Self::Call(call) if call.name == "struct" => Some(&call.args),
            _ => None,
        }
    }
}

/// A constant.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Literal {
    Null,
    Boolean(bool),
    Byte(i8),
    Short(i16),
    Integer(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    /// The digits as written, which fix precision and scale.
    Decimal(String),
    String(String),
    Binary(Vec<u8>),
    /// Days since 1970-01-01.
    Date(i32),
    /// Microseconds since 1970-01-01 UTC.
    Timestamp(i64),
    /// Months or microseconds.
    #[serde(skip)]
    Interval(i64, SqlType),
}

/// A call of a Spark SQL function, by its SQL name in any case.
///
/// Operators are calls too: `+ - * / % div & | ^ ~ = != <=> < <= > >= and or not negative
/// positive isnull isnotnull like ilike rlike`, and `in`, whose first argument is the value.
#[derive(Debug, Clone, PartialEq, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Call {
    pub name: String,
    pub args: Vec<Expr>,
    pub distinct: bool,
    /// `IGNORE NULLS`.
    pub ignore_nulls: bool,
    /// `FILTER (WHERE ...)`.
    pub filter: Option<Box<Expr>>,
}

/// What stands in `OVER (...)`.
#[derive(Debug, Clone, PartialEq, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WindowSpec {
    pub partition_by: Vec<Expr>,
    pub order_by: Vec<Expr>,
    pub frame: Option<WindowFrame>,
    /// Stands for the spec of this name in the query's `WINDOW` clause.
    #[serde(skip)]
    pub name: Option<String>,
}

/// `ROWS` or `RANGE BETWEEN start AND end`.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WindowFrame {
    pub rows: bool,
    pub start: FrameBound,
    pub end: FrameBound,
}

/// One end of a window frame.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FrameBound {
    UnboundedPreceding,
    Preceding(Box<Expr>),
    CurrentRow,
    Following(Box<Expr>),
    UnboundedFollowing,
}
