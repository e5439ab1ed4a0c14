//! Turns a query's filters on key columns into a condition that Cassandra can look up.
//!
//! The filters still run on what comes back. So the condition may let more rows through than they do,
//! but never fewer, and what cannot be said with that certainty is left out.

use std::collections::BTreeSet;

use bigdecimal::RoundingMode;
use datafusion::arrow::datatypes::{DataType, Schema};
use datafusion::logical_expr::{BinaryExpr, Expr, Operator};
use embr_sql::text::Zone;
use scylla::cluster::metadata::{ColumnType, NativeType};
use scylla::serialize::value::SerializeValue;
use scylla::serialize::writers::CellWriter;

use super::scalar::Scalar;

/// With more keys than this to look up one by one, the table is scanned.
const MOST_LOOKUPS: usize = 10_000;
/// Cassandra refuses a key of 64 KiB, which may have several columns.
const LONGEST_VALUE: usize = 4096;
/// The function with which SQL makes all zeros, and all NaNs, equal before it compares floats.
const NORMAL_FLOAT: &str = "_normal";
/// Up to here, a double tells each integer from the next.
const EXACT_DOUBLES: f64 = 9_007_199_254_740_992.0;

/// The values for the markers of a statement, in CQL's encoding.
pub(super) type Binding = Vec<Vec<u8>>;

/// A column of the primary key.
#[derive(Debug)]
pub(super) struct Key {
    pub quoted: String,
    /// Its index among the frame's columns, and its type, if filters on it can be sent.
    pub filtered: Option<(usize, NativeType)>,
}

/// Tests that a row must all pass, and the values to try them with.
pub(super) struct Condition {
    pub tests: Vec<String>,
    pub bindings: Vec<Binding>,
}

/// What a filter says of one column.
enum Test {
    OneOf(Vec<Scalar>),
    AtLeast(Scalar),
    AtMost(Scalar),
}

/// The filters that each compare a column with constants.
pub(super) struct Filters(Vec<(usize, Test)>);

impl Filters {
    pub fn new(filters: &[Expr], schema: &Schema) -> Self {
        Self(filters.iter().filter_map(|filter| test_of(filter, schema)).collect())
    }

    pub fn concern(&self, key: &Key) -> bool {
        self.on(key).next().is_some()
    }

    fn on<'a>(&'a self, key: &'a Key) -> impl Iterator<Item = &'a Test> {
        let index = key.filtered.as_ref().map(|(index, _)| *index);
        self.0.iter().filter(move |(column, _)| Some(*column) == index).map(|(_, test)| test)
    }

    /// The condition that names the partitions, if the filters fix every column of their key.
    pub fn partitions(&self, keys: &[Key]) -> Option<Condition> {
        let mut condition = Condition { tests: Vec::new(), bindings: vec![Vec::new()] };
        for key in keys {
            // 1.0 and 1.00 are equal, but lie in different partitions. No partition's key is empty.
            let is_decimal = matches!(key.filtered, Some((_, NativeType::Decimal)));
            let values =
                self.values(key).filter(|values| !is_decimal && !values.contains(&Vec::new()))?;
            if condition.bindings.len() * values.len() > MOST_LOOKUPS {
                return None;
            }
            condition.add(key, "=", &values);
        }
        Some(condition)
    }

    /// Adds the first clustering columns that the filters fix, and then a range of the next one.
    /// Only with `multiplies` does a list of values become a request for each.
    pub fn narrow(&self, condition: &mut Condition, clustering: &[Key], multiplies: bool) {
        for key in clustering {
            let most = if multiplies { MOST_LOOKUPS / condition.bindings.len().max(1) } else { 1 };
            match self.values(key).filter(|values| values.len() <= most) {
                Some(values) => condition.add(key, "=", &values),
                None => return self.add_range(condition, key),
            }
        }
    }

    /// The fewest values among which the column's must be.
    fn values(&self, key: &Key) -> Option<BTreeSet<Vec<u8>>> {
        let (_, native) = key.filtered.as_ref()?;
        let lists = self.on(key).filter_map(|test| match test {
            Test::OneOf(values) => values.iter().map(|value| encoded(value, native)).collect(),
            _ => None,
        });
        lists.min_by_key(BTreeSet::len)
    }

    fn add_range(&self, condition: &mut Condition, key: &Key) {
        use NativeType::{Inet, Timeuuid, Uuid};
        // These are read as strings, which have another order.
        let Some((_, native)) =
            key.filtered.as_ref().filter(|(_, own)| !matches!(own, Inet | Timeuuid | Uuid))
        else {
            return;
        };
        let mut least: Option<&Scalar> = None;
        let mut most: Option<&Scalar> = None;
        for test in self.on(key) {
            let (low, high) = match test {
                Test::AtLeast(value) => (Some(value), None),
                Test::AtMost(value) => (None, Some(value)),
                Test::OneOf(values) => {
                    (values.iter().reduce(lesser), values.iter().reduce(greater))
                }
            };
            least = least.into_iter().chain(low).reduce(greater);
            most = most.into_iter().chain(high).reduce(lesser);
        }
        for (operator, bound) in [(">=", least), ("<=", most)] {
            if let Some(value) = bound.and_then(|bound| encoded(bound, native)) {
                condition.add(key, operator, &[value].into());
            }
        }
    }
}

impl Condition {
    fn add(&mut self, key: &Key, operator: &str, values: &BTreeSet<Vec<u8>>) {
        self.tests.push(format!("{} {operator} ?", key.quoted));
        let mut bindings = Vec::new();
        for earlier in &self.bindings {
            bindings.extend(
                values.iter().map(|value| [&earlier[..], std::slice::from_ref(value)].concat()),
            );
        }
        self.bindings = bindings;
    }
}

fn lesser<'a>(a: &'a Scalar, b: &'a Scalar) -> &'a Scalar {
    if b < a { b } else { a }
}

fn greater<'a>(a: &'a Scalar, b: &'a Scalar) -> &'a Scalar {
    if a < b { b } else { a }
}

fn test_of(filter: &Expr, schema: &Schema) -> Option<(usize, Test)> {
    match filter {
        Expr::BinaryExpr(BinaryExpr { left, op: Operator::Or, right }) => {
            match (test_of(left, schema)?, test_of(right, schema)?) {
                ((column, Test::OneOf(first)), (other, Test::OneOf(second))) if column == other => {
                    Some((column, Test::OneOf([first, second].concat())))
                }
                _ => None,
            }
        }
        Expr::BinaryExpr(BinaryExpr { left, op, right }) => {
            let (column, op, value) = match constant(right) {
                Some(value) => (left, *op, value),
                None => (right, op.swap()?, constant(left)?),
            };
            let test = match op {
                Operator::Eq | Operator::IsNotDistinctFrom => Test::OneOf(vec![value]),
                Operator::Gt | Operator::GtEq => Test::AtLeast(value),
                Operator::Lt | Operator::LtEq => Test::AtMost(value),
                _ => return None,
            };
            Some((column_of(column, schema)?, test))
        }
        Expr::InList(test) if !test.negated => {
            // A null in the list equals nothing.
            let values = test
                .list
                .iter()
                .filter(|value| !value.as_literal().is_some_and(|own| own.is_null()));
            Some((
                column_of(&test.expr, schema)?,
                Test::OneOf(values.map(constant).collect::<Option<_>>()?),
            ))
        }
        Expr::Not(negated) => {
            Some((column_of(negated, schema)?, Test::OneOf(vec![Scalar::Boolean(false)])))
        }
        _ => Some((column_of(filter, schema)?, Test::OneOf(vec![Scalar::Boolean(true)]))),
    }
}

/// The column that an expression is, apart from changes of type that keep the order of numbers.
fn column_of(expr: &Expr, schema: &Schema) -> Option<usize> {
    match expr {
        Expr::Column(column) => schema.index_of(column.name()).ok(),
        Expr::ScalarFunction(call) if call.name() == NORMAL_FLOAT => {
            column_of(call.args.first()?, schema)
        }
        Expr::Cast(cast) => {
            let index = schema.index_of(cast.expr.try_as_col()?.name()).ok()?;
            let from = schema.field(index).data_type();
            let widens = match cast.field.data_type() {
                DataType::Float64 => from.is_integer() || *from == DataType::Float32,
                DataType::Int64 | DataType::Decimal128(..) => from.is_integer(),
                DataType::Int32 => matches!(from, DataType::Int8 | DataType::Int16),
                _ => false,
            };
            widens.then_some(index)
        }
        _ => None,
    }
}

/// Not a NaN, which has no place in the order of these values.
fn constant(expr: &Expr) -> Option<Scalar> {
    let array = expr.as_literal().filter(|value| !value.is_null())?.to_array().ok()?;
    Scalar::from_arrow(&array, 0).filter(|value| value.partial_cmp(value).is_some())
}

/// The greatest value of the type that is not above the constant. It serves as either bound.
fn encoded(constant: &Scalar, native: &NativeType) -> Option<Vec<u8>> {
    use NativeType::{BigInt, Double, Float, Int, SmallInt, Time, TinyInt, Varint};
    let value = match (constant, native) {
        (Scalar::Timestamp(micros), _) => {
            Scalar::Timestamp(micros.checked_sub(micros.rem_euclid(1000))?)
        }
        (Scalar::Double(number), TinyInt | SmallInt | Int | BigInt | Time) => {
            Scalar::Double(Some(number.floor()).filter(|whole| whole.abs() < EXACT_DOUBLES)?)
        }
        (Scalar::Decimal(number), TinyInt | SmallInt | Int | BigInt | Time | Varint) => {
            Scalar::Decimal(number.with_scale_round(0, RoundingMode::Floor))
        }
        // Cassandra tells -0 from 0, and SQL does not.
        (_, Float | Double) if constant.double()? == 0.0 => return None,
        (_, Float) if f64::from(constant.float()?) != constant.double()? => return None,
        _ => constant.clone(),
    };
    let mut cell = Vec::new();
    let value = value.to_cql(native, Zone::UTC)?;
    value.serialize(&ColumnType::Native(native.clone()), CellWriter::new(&mut cell)).ok()?;
    // A cell starts with its length.
    Some(cell.split_off(4)).filter(|bytes| bytes.len() <= LONGEST_VALUE)
}
