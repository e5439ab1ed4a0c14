//! Spark's functions, operators and casts.
//!
//! Each is an entry in a table: how to check and coerce its arguments, and how to compute it.
//! What DataFusion computes as Spark does, above all arithmetic and comparison, is rewritten to its
//! own operators. The rest runs as a [`kernel`], which is found again on workers by its name.

mod aggregates;
mod arithmetic;
mod arrays;
mod bitmaps;
mod call;
mod cast;
mod ciphers;
mod clock;
mod codec;
mod coerce;
mod conditional;
mod csv;
mod dates;
mod decimals;
mod digests;
mod formatting;
mod histogram;
mod intervals;
mod java_random;
mod json;
mod kernel;
mod lambdas;
mod maps;
mod math;
mod moving_frames;
mod naming;
mod operators;
mod pairs;
mod patterns;
mod percentiles;
mod r_numbers;
mod sentences;
mod sequences;
mod sketches;
mod skip_nulls;
mod statistics;
mod strings;
mod structs;
mod temporal;
mod text_options;
mod urls;
mod value;
mod vectors;
mod xml;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use datafusion::arrow::array::ArrayRef;
use datafusion::logical_expr::{Expr, ScalarUDF};

use crate::settings::{Setting, Settings};
use crate::text::Zone;
use crate::{Attribute, Result, SqlType};

pub(crate) use aggregates::{AggregateCall, aggregate_names, call_aggregate, is_aggregate};
pub(crate) use call::{Call, Lambda};
pub(crate) use cast::{convert_value, from_clock, to_text};
pub use codec::FunctionCodec;
pub(crate) use coerce::common_type;
pub use digests::murmur3;
pub(crate) use digests::unhex;
pub(crate) use kernel::{Kernel, Row};
pub(crate) use lambdas::lambda_parameters;
pub(crate) use moving_frames::Motion;
pub(crate) use naming::{call_name, literal, typed_literal_name};
pub(crate) use skip_nulls::skip_nulls;
pub(crate) use value::{Value, read as read_values, write as write_values};

/// A resolved expression. DataFusion's type for `expr` is exactly `data_type.to_arrow()`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Typed {
    pub expr: Expr,
    pub data_type: SqlType,
    /// Whether Spark would report the value as nullable.
    pub nullable: bool,
    /// The text that Spark shows for it in a generated column name, such as `(age + 1)`.
    pub name: String,
}

impl Typed {
    pub fn new(expr: Expr, data_type: SqlType, nullable: bool) -> Self {
        Self { expr, data_type, nullable, name: String::new() }
    }

    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }
}

impl From<&Attribute> for Typed {
    fn from(column: &Attribute) -> Self {
        Self::new(column.to_expr(), column.data_type.clone(), column.nullable).named(&column.name)
    }
}

/// What a function may know of the session.
#[derive(Debug, Clone)]
pub(crate) struct Context {
    pub zone_id: String,
    pub zone: Zone,
    pub database: String,
    /// The time of `now()`, in microseconds.
    pub now: i64,
    pub has_r_numbers: bool,
    /// The session's settings that have been set.
    pub settings: std::sync::Arc<Settings>,
}

impl Context {
    /// Whether a boolean setting is true.
    pub fn is_on(&self, setting: &Setting) -> bool {
        setting.is_on(&self.settings)
    }
}

struct Function {
    /// Separated by spaces. One that starts with `_` is not for users.
    names: &'static str,
    typing: Typing,
    body: Body,
}

enum Typing {
    /// See [`Call::signature`].
    Signature(&'static str),
    /// Coerces the arguments in place, and gives the result's type.
    Rule(fn(&mut Call<'_>) -> Result<SqlType>),
    /// Builds the result from other functions or DataFusion's operators.
    Rewrite(fn(Call<'_>) -> Result<Typed>),
}

type RowFunction = fn(&Row<'_>) -> Result<Value>;

#[derive(Clone, Copy)]
enum Body {
    /// One row at a time. Any null argument makes the result null.
    Strict(RowFunction),
    /// One row at a time, nulls included.
    Lenient(RowFunction),
    /// Whole arrays, for what most queries use.
    Arrays(fn(&[ArrayRef]) -> Result<ArrayRef>),
    /// Whole arrays, unless that declines; then as [`Self::Strict`].
    FastPath(fn(&kernel::Spec, &[ArrayRef]) -> Option<ArrayRef>, RowFunction),
    /// A function of DataFusion's that gives Spark's answers.
    Borrowed(fn() -> Arc<ScalarUDF>),
    None,
}

/// A [`RowFunction`] from an expression of any type that converts to a [`Value`].
macro_rules! row {
    (|$row:ident| $value:expr) => {
        |$row: &$crate::functions::Row<'_>| Ok($crate::functions::Value::from($value))
    };
}
use row;

const fn strict(names: &'static str, signature: &'static str, body: RowFunction) -> Function {
    with_body(names, signature, Body::Strict(body))
}

const fn with_body(names: &'static str, signature: &'static str, body: Body) -> Function {
    Function { names, typing: Typing::Signature(signature), body }
}

const fn ruled(
    names: &'static str,
    rule: fn(&mut Call<'_>) -> Result<SqlType>,
    body: Body,
) -> Function {
    Function { names, typing: Typing::Rule(rule), body }
}

const fn rewrite(names: &'static str, build: fn(Call<'_>) -> Result<Typed>) -> Function {
    Function { names, typing: Typing::Rewrite(build), body: Body::None }
}

static FUNCTIONS: LazyLock<BTreeMap<&str, &Function>> = LazyLock::new(|| {
    let tables = [
        arithmetic::TABLE,
        arrays::TABLE,
        bitmaps::TABLE,
        cast::TABLE,
        ciphers::TABLE,
        clock::TABLE,
        conditional::TABLE,
        csv::TABLE,
        dates::TABLE,
        digests::TABLE,
        formatting::TABLE,
        histogram::TABLE,
        intervals::TABLE,
        json::TABLE,
        lambdas::TABLE,
        maps::TABLE,
        math::TABLE,
        operators::TABLE,
        pairs::TABLE,
        patterns::TABLE,
        percentiles::TABLE,
        sentences::TABLE,
        sequences::TABLE,
        sketches::TABLE,
        statistics::TABLE,
        strings::TABLE,
        structs::TABLE,
        temporal::TABLE,
        urls::TABLE,
        vectors::TABLE,
        xml::TABLE,
    ];
    tables
        .into_iter()
        .flatten()
        .flat_map(|function| function.names.split(' ').map(move |name| (name, function)))
        .collect()
});

/// The scalar functions that users can call.
pub(crate) fn scalar_names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.keys().copied().filter(|name| !name.starts_with('_'))
}

pub(crate) fn is_scalar(name: &str) -> bool {
    FUNCTIONS.contains_key(name) && !name.starts_with('_')
}
