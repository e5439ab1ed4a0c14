//! One SQL value, for the functions that work a row at a time.

use std::cmp::Ordering;
use std::sync::Arc;

use datafusion::arrow::array::*;
use datafusion::arrow::buffer::{NullBuffer, OffsetBuffer};
use datafusion::arrow::datatypes::*;

use crate::error::{bail, unsupported};
use crate::text::{CalendarInterval, fits};
use crate::{Result, SqlType};

/// A value without its type. It orders as in Spark: null first, NaN last, and both zeros equal.
#[derive(Debug, Clone, Default)]
pub(crate) enum Value {
    #[default]
    Null,
    Bool(bool),
    /// Also dates, timestamps and intervals.
    Int(i64),
    Float(f64),
    /// The digits, without the scale.
    Decimal(i128),
    Text(String),
    Bytes(Vec<u8>),
    /// An array, a struct's members, a map's entries as lists of two, or a calendar interval's parts.
    List(Vec<Value>),
}

pub(crate) static NULL: Value = Value::Null;

/// The accessors give a neutral value for another variant, which typing has ruled out.
impl Value {
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::Bool(true))
    }

    pub fn int(&self) -> i64 {
        if let Self::Int(number) = self { *number } else { 0 }
    }

    pub fn float(&self) -> f64 {
        if let Self::Float(number) = self { *number } else { f64::NAN }
    }

    /// The digits of a decimal or an integer.
    pub fn digits(&self) -> i128 {
        if let Self::Decimal(digits) = self { *digits } else { self.int().into() }
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    pub fn bytes(&self) -> &[u8] {
        if let Self::Bytes(bytes) = self { bytes } else { self.text().as_bytes() }
    }

    pub fn list(&self) -> &[Value] {
        if let Self::List(values) = self { values } else { &[] }
    }

    pub fn at(&self, index: usize) -> &Value {
        self.list().get(index).unwrap_or(&NULL)
    }

    /// A value of any interval type. The whole days of a duration count as days.
    pub fn interval(&self, data_type: &SqlType) -> CalendarInterval {
        let day = crate::TimeField::Day.size();
        match data_type {
            SqlType::CalendarInterval => CalendarInterval {
                months: self.at(0).int(),
                days: self.at(1).int(),
                micros: self.at(2).int(),
            },
            _ if data_type.is_months() => {
                CalendarInterval { months: self.int(), ..Default::default() }
            }
            _ => CalendarInterval { months: 0, days: self.int() / day, micros: self.int() % day },
        }
    }

    pub fn pair(key: impl Into<Value>, value: impl Into<Value>) -> Self {
        Self::List(vec![key.into(), value.into()])
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a.cmp(b),
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::Float(a), Self::Float(b)) => {
                a.partial_cmp(b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
            }
            (Self::Decimal(a), Self::Decimal(b)) => a.cmp(b),
            (Self::List(a), Self::List(b)) => a.cmp(b),
            (Self::Null, _) | (_, Self::Null) => other.is_null().cmp(&self.is_null()),
            _ => self.bytes().cmp(other.bytes()),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

macro_rules! value_from {
    ($($source:ty: $convert:expr;)*) => {$(
        impl From<$source> for Value {
            fn from(source: $source) -> Self {
                $convert(source)
            }
        }
    )*};
}

value_from! {
    bool: Self::Bool;
    i32: |number| Self::Int(i64::from(number));
    u32: |number| Self::Int(i64::from(number));
    i64: Self::Int;
    usize: |number| Self::Int(number as i64);
    f64: Self::Float;
    i128: Self::Decimal;
    String: Self::Text;
    &str: |text: &str| Self::Text(text.into());
    Vec<u8>: Self::Bytes;
    Vec<Value>: Self::List;
    &Value: Value::clone;
    CalendarInterval: |parts: CalendarInterval| {
        [parts.months, parts.days, parts.micros].into_iter().collect::<Value>()
    };
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self::List(values.into_iter().map(Into::into).collect())
    }
}

pub(crate) fn read(array: &dyn Array) -> Result<Vec<Value>> {
    fn all<T: Into<Value>>(values: impl IntoIterator<Item = Option<T>>) -> Vec<Value> {
        values.into_iter().map(Value::from).collect()
    }
    fn integers<T: ArrowPrimitiveType<Native: Into<i64>>>(array: &dyn Array) -> Vec<Value> {
        all(array.as_primitive::<T>().iter().map(|number| number.map(Into::<i64>::into)))
    }
    let lists = |offsets: &OffsetBuffer<i32>, elements: &dyn Array| {
        let first = offsets[0] as usize;
        let mut elements =
            read(&elements.slice(first, offsets[array.len()] as usize - first))?.into_iter();
        let lists =
            offsets.lengths().map(|length| elements.by_ref().take(length).collect::<Value>());
        Ok(all(lists.enumerate().map(|(row, list)| array.is_valid(row).then_some(list))))
    };
    Ok(match array.data_type() {
        DataType::Null => vec![Value::Null; array.len()],
        DataType::Boolean => all(array.as_boolean()),
        DataType::Int8 => integers::<Int8Type>(array),
        DataType::Int16 => integers::<Int16Type>(array),
        DataType::Int32 => integers::<Int32Type>(array),
        DataType::Int64 => integers::<Int64Type>(array),
        DataType::Date32 => integers::<Date32Type>(array),
        DataType::Timestamp(TimeUnit::Microsecond, _) => {
            integers::<TimestampMicrosecondType>(array)
        }
        DataType::Duration(TimeUnit::Microsecond) => integers::<DurationMicrosecondType>(array),
        DataType::Interval(IntervalUnit::YearMonth) => integers::<IntervalYearMonthType>(array),
        DataType::Float32 => {
            all(array.as_primitive::<Float32Type>().iter().map(|x| x.map(f64::from)))
        }
        DataType::Float64 => all(array.as_primitive::<Float64Type>()),
        DataType::Decimal128(..) => all(array.as_primitive::<Decimal128Type>()),
        DataType::Utf8 => all(array.as_string::<i32>()),
        DataType::Binary => {
            all(array.as_binary::<i32>().iter().map(|bytes| bytes.map(<[u8]>::to_vec)))
        }
        DataType::List(_) => {
            return lists(array.as_list::<i32>().offsets(), array.as_list::<i32>().values());
        }
        DataType::Map(..) => return lists(array.as_map().offsets(), array.as_map().entries()),
        DataType::Struct(_) => {
            let mut members =
                array.as_struct().columns().iter().map(|c| read(c)).collect::<Result<Vec<_>>>()?;
            let mut row = |row: usize| {
                members.iter_mut().map(|member| std::mem::take(&mut member[row])).collect::<Value>()
            };
            all((0..array.len()).map(|index| array.is_valid(index).then(|| row(index))))
        }
        other => return unsupported(format!("a value of the Arrow type {other}")),
    })
}

/// Integers wrap around to fit their type, and decimals that do not fit become null.
pub(crate) fn write(values: &[&Value], data_type: &SqlType) -> Result<ArrayRef> {
    let arrow_type = data_type.to_arrow();
    let present = || values.iter().map(|value| Some(*value).filter(|value| !value.is_null()));
    let nulls = || Some(present().map(|value| value.is_some()).collect::<NullBuffer>());
    macro_rules! primitive {
        ($array:ty, $convert:expr) => {
            Arc::new(
                present()
                    .map(|value| value.and_then($convert))
                    .collect::<$array>()
                    .with_data_type(arrow_type),
            )
        };
    }
    let size = values.iter().map(|value| value.bytes().len() + value.list().len()).sum::<usize>();
    if i32::try_from(size).is_err() {
        bail!("a function's results for one batch of rows are over 2 GiB");
    }
    let offsets = || OffsetBuffer::from_lengths(values.iter().map(|value| value.list().len()));
    let elements = || values.iter().flat_map(|value| value.list()).collect::<Vec<_>>();
    Ok(match (data_type, &arrow_type) {
        (SqlType::Null, _) => Arc::new(NullArray::new(values.len())),
        (SqlType::Boolean, _) => {
            Arc::new(present().map(|v| v.map(Value::is_true)).collect::<BooleanArray>())
        }
        (SqlType::Byte, _) => primitive!(Int8Array, |v| Some(v.int() as i8)),
        (SqlType::Short, _) => primitive!(Int16Array, |v| Some(v.int() as i16)),
        (SqlType::Integer, _) => primitive!(Int32Array, |v| Some(v.int() as i32)),
        (SqlType::Long, _) => primitive!(Int64Array, |v| Some(v.int())),
        (SqlType::Date, _) => primitive!(Date32Array, |v| Some(v.int() as i32)),
        (SqlType::Timestamp | SqlType::TimestampNtz, _) => {
            primitive!(TimestampMicrosecondArray, |v| Some(v.int()))
        }
        (SqlType::Interval(..), DataType::Duration(_)) => {
            primitive!(DurationMicrosecondArray, |v| Some(v.int()))
        }
        (SqlType::Interval(..), _) => {
            primitive!(IntervalYearMonthArray, |v| i32::try_from(v.int()).ok())
        }
        (SqlType::Float, _) => primitive!(Float32Array, |v| Some(v.float() as f32)),
        (SqlType::Double, _) => primitive!(Float64Array, |v| Some(v.float())),
        (&SqlType::Decimal { precision, .. }, _) => {
            primitive!(Decimal128Array, |v| Some(v.digits())
                .filter(|&digits| fits(digits, precision)))
        }
        (SqlType::String, _) => {
            Arc::new(present().map(|v| v.map(Value::text)).collect::<StringArray>())
        }
        (SqlType::Binary, _) => {
            Arc::new(present().map(|v| v.map(Value::bytes)).collect::<BinaryArray>())
        }
        (SqlType::Array { element, .. }, DataType::List(field)) => Arc::new(ListArray::try_new(
            field.clone(),
            offsets(),
            write(&elements(), element)?,
            nulls(),
        )?),
        (SqlType::Map { .. }, DataType::Map(field, _)) => {
            let entries = members(&elements(), data_type, field.data_type(), None)?;
            Arc::new(MapArray::try_new(field.clone(), offsets(), entries, nulls(), false)?)
        }
        (SqlType::CalendarInterval, _) => write(values, &SqlType::from_arrow(&arrow_type)?)?,
        _ => Arc::new(members(values, data_type, &arrow_type, nulls())?),
    })
}

fn members(
    rows: &[&Value],
    data_type: &SqlType,
    arrow_type: &DataType,
    nulls: Option<NullBuffer>,
) -> Result<StructArray> {
    let fields =
        if let DataType::Struct(fields) = arrow_type { fields.clone() } else { Fields::empty() };
    let member =
        |(index, part)| write(&rows.iter().map(|row| row.at(index)).collect::<Vec<_>>(), part);
    let columns = data_type.parts().into_iter().enumerate().map(member).collect::<Result<_>>()?;
    Ok(StructArray::try_new_with_length(fields, columns, nulls, rows.len())?)
}
