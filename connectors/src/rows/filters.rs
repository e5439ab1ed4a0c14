//! The parts of a query's filter that a source can use to skip data. The filter still runs.

use datafusion::arrow::datatypes::Schema;
use datafusion::common::ScalarValue;
use datafusion::logical_expr::{BinaryExpr, Expr, Operator};
use serde::{Deserialize, Serialize};

/// A value that orders the same everywhere. Dates are days.
#[derive(Debug, Clone, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(crate) enum Bound {
    Integer(i64),
    Date(i32),
    Text(String),
}

/// Rows pass only if this column is from `least` to `most`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Range {
    /// Its index among all columns of the source.
    pub column: usize,
    pub(crate) least: Option<Bound>,
    pub(crate) most: Option<Bound>,
}

impl Bound {
    pub fn of(value: &ScalarValue) -> Option<Self> {
        Some(match *value {
            ScalarValue::Int8(number) => Self::Integer(number?.into()),
            ScalarValue::Int16(number) => Self::Integer(number?.into()),
            ScalarValue::Int32(number) => Self::Integer(number?.into()),
            ScalarValue::Int64(number) => Self::Integer(number?),
            // Earlier dates may be stored in the Julian calendar.
            ScalarValue::Date32(days) => {
                Self::Date(days.filter(|days| *days >= crate::calendar::FIRST_GREGORIAN_DAY)?)
            }
            ScalarValue::Utf8(ref text) => Self::Text(text.clone()?),
            _ => return None,
        })
    }

    fn is_below(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other) && self < other
    }
}

impl Range {
    /// The range of a comparison or `IN` between a column and constants.
    pub fn of(filter: &Expr, schema: &Schema) -> Option<Self> {
        let column = |expr: &Expr| schema.index_of(expr.try_as_col()?.name()).ok();
        let bound = |expr: &Expr| Bound::of(expr.as_literal()?);
        let (column, least, most) = match filter {
            Expr::BinaryExpr(BinaryExpr {
                left,
                op: op @ (Operator::And | Operator::Or),
                right,
            }) => {
                let a = Self::of(left, schema)?;
                let b = Self::of(right, schema)?;
                return (a.column == b.column && *op == Operator::Or).then(|| a.or(b));
            }
            Expr::BinaryExpr(BinaryExpr { left, op, right }) => {
                match (column(left)?, op, bound(right)?) {
                    (column, Operator::Eq, value) => (column, Some(value.clone()), Some(value)),
                    (column, Operator::Gt | Operator::GtEq, value) => (column, Some(value), None),
                    (column, Operator::Lt | Operator::LtEq, value) => (column, None, Some(value)),
                    _ => return None,
                }
            }
            Expr::InList(test) if !test.negated => {
                let column = column(&test.expr)?;
                let point =
                    |value| Some(Self { column, least: Some(bound(value)?), most: bound(value) });
                return test
                    .list
                    .iter()
                    .map(point)
                    .collect::<Option<Vec<_>>>()?
                    .into_iter()
                    .reduce(Self::or);
            }
            _ => return None,
        };
        Some(Self { column, least, most })
    }

    fn or(self, other: Self) -> Self {
        let least = self.least.zip(other.least).map(|(a, b)| if a < b { a } else { b });
        let most = self.most.zip(other.most).map(|(a, b)| if a < b { b } else { a });
        Self { column: self.column, least, most }
    }

    /// Whether no value from `min` to `max` can pass.
    pub(crate) fn excludes(&self, min: &Bound, max: &Bound) -> bool {
        self.least.as_ref().is_some_and(|least| max.is_below(least))
            || self.most.as_ref().is_some_and(|most| most.is_below(min))
    }
}
