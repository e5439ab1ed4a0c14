//! Spark's data types, and the one Arrow type that stands for each.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::datatypes::{DataType, Field, Fields, IntervalUnit, TimeUnit};
use serde::{Deserialize, Serialize};

use crate::{Result, SqlError};

/// A Spark data type.
///
/// Nested nullability lives only here. The Arrow side marks everything nullable, because
/// DataFusion treats types that differ in nullability as different types.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "the variants are Spark's types by name")]
pub enum SqlType {
    Null,
    Boolean,
    Byte,
    Short,
    Integer,
    Long,
    Float,
    Double,
    Decimal { precision: u8, scale: i8 },
    String,
    Binary,
    Date,
    Timestamp,
    TimestampNtz,
    Interval(TimeField, TimeField),
    CalendarInterval,
    Array { element: Box<SqlType>, contains_null: bool },
    Map { key: Box<SqlType>, value: Box<SqlType>, value_contains_null: bool },
    Struct(Vec<StructField>),
}

/// The first or last field of an interval type. It counts months up to `Month`, else microseconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "the variants are units of time")]
pub enum TimeField {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
}

impl TimeField {
    pub(crate) const ALL: [Self; 6] =
        [Self::Year, Self::Month, Self::Day, Self::Hour, Self::Minute, Self::Second];

    pub(crate) fn name(self) -> &'static str {
        ["year", "month", "day", "hour", "minute", "second"][self as usize]
    }

    /// One of this field, in months or microseconds.
    pub(crate) fn size(self) -> i64 {
        [12, 1, 86_400_000_000, 3_600_000_000, 60_000_000, 1_000_000][self as usize]
    }

    pub(crate) fn parse(word: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|field| word.trim_end_matches(['s', 'S']).eq_ignore_ascii_case(field.name()))
    }
}

/// A named member of a struct or schema.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StructField {
    /// The name as the user spelled it.
    pub name: String,
    /// The member's type.
    pub data_type: SqlType,
    /// Whether Spark would report the member as nullable.
    pub nullable: bool,
}

impl StructField {
    /// A nullable field.
    pub fn new(name: impl Into<String>, data_type: SqlType) -> Self {
        Self { name: name.into(), data_type, nullable: true }
    }

    /// The Arrow field of the same name.
    pub fn to_arrow(&self) -> Field {
        Field::new(&self.name, self.data_type.to_arrow(), true)
    }
}

impl SqlType {
    pub(crate) const MONTHS: Self = Self::Interval(TimeField::Year, TimeField::Month);
    pub(crate) const DURATION: Self = Self::Interval(TimeField::Day, TimeField::Second);

    pub(crate) fn decimal(precision: i32, scale: i32) -> Self {
        Self::Decimal { precision: precision.clamp(1, 38) as u8, scale: scale.clamp(0, 38) as i8 }
    }

    /// The width of an integer type.
    pub(crate) fn bits(&self) -> Option<u32> {
        match self {
            Self::Byte => Some(8),
            Self::Short => Some(16),
            Self::Integer => Some(32),
            Self::Long => Some(64),
            _ => None,
        }
    }

    /// The precision and scale that hold every value of a decimal or integer type.
    pub(crate) fn digits(&self) -> Option<(i32, i32)> {
        match *self {
            Self::Byte => Some((3, 0)),
            Self::Short => Some((5, 0)),
            Self::Integer => Some((10, 0)),
            Self::Long => Some((20, 0)),
            Self::Decimal { precision, scale } => Some((precision.into(), scale.into())),
            _ => None,
        }
    }

    pub(crate) fn scale(&self) -> i32 {
        self.digits().map_or(0, |(_, scale)| scale)
    }

    pub(crate) fn is_integral(&self) -> bool {
        self.bits().is_some()
    }

    pub(crate) fn is_floating(&self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }

    pub(crate) fn is_decimal(&self) -> bool {
        matches!(self, Self::Decimal { .. })
    }

    pub(crate) fn is_numeric(&self) -> bool {
        self.is_floating() || self.digits().is_some()
    }

    pub(crate) fn is_timestamp(&self) -> bool {
        matches!(self, Self::Timestamp | Self::TimestampNtz)
    }

    pub(crate) fn is_datetime(&self) -> bool {
        self.is_timestamp() || *self == Self::Date
    }

    pub(crate) fn is_interval(&self) -> bool {
        matches!(self, Self::Interval(..))
    }

    pub(crate) fn is_months(&self) -> bool {
        matches!(self, Self::Interval(first, _) if *first <= TimeField::Month)
    }

    pub(crate) fn is_nested(&self) -> bool {
        matches!(self, Self::Array { .. } | Self::Map { .. } | Self::Struct(_))
    }

    /// An array's element type, a map's key and value types, or a struct's member types.
    pub(crate) fn parts(&self) -> Vec<&SqlType> {
        match self {
            Self::Array { element, .. } => vec![element],
            Self::Map { key, value, .. } => vec![key, value],
            Self::Struct(fields) => fields.iter().map(|field| &field.data_type).collect(),
            _ => Vec::new(),
        }
    }

    /// One of [`Self::parts`], or the null type.
    pub(crate) fn part(&self, index: usize) -> SqlType {
        self.parts().get(index).map_or(Self::Null, |part| (*part).clone())
    }

    pub(crate) fn has_map(&self) -> bool {
        matches!(self, Self::Map { .. }) || self.parts().into_iter().any(Self::has_map)
    }

    /// Whether values can be compared, and so sorted, grouped and joined by.
    pub(crate) fn is_orderable(&self) -> bool {
        !matches!(self, Self::Map { .. } | Self::CalendarInterval)
            && self.parts().into_iter().all(Self::is_orderable)
    }

    pub(crate) fn has_floats(&self) -> bool {
        self.is_floating() || self.parts().into_iter().any(Self::has_floats)
    }

    pub(crate) fn array_of(element: SqlType, contains_null: bool) -> Self {
        Self::Array { element: Box::new(element), contains_null }
    }

    /// The type as it stands in a `CAST`, such as `ARRAY<INT>`.
    pub(crate) fn to_sql(&self) -> String {
        match self {
            Self::Array { element, .. } => format!("ARRAY<{}>", element.to_sql()),
            Self::Map { key, value, .. } => format!("MAP<{}, {}>", key.to_sql(), value.to_sql()),
            Self::Struct(fields) => {
                let members: Vec<_> = fields
                    .iter()
                    .map(|f| format!("{}: {}", quoted_if_needed(&f.name), f.data_type.to_sql()))
                    .collect();
                format!("STRUCT<{}>", members.join(", "))
            }
            atomic => atomic.to_string().to_uppercase(),
        }
    }

    /// The type as text that parses back to it.
    pub fn to_ddl(&self) -> String {
        let member = |field: &StructField| {
            format!("`{}`: {}", field.name.replace('`', "``"), field.data_type.to_ddl())
        };
        match self {
            Self::Array { element, .. } => format!("array<{}>", element.to_ddl()),
            Self::Map { key, value, .. } => format!("map<{}, {}>", key.to_ddl(), value.to_ddl()),
            Self::Struct(fields) => {
                format!("struct<{}>", fields.iter().map(member).collect::<Vec<_>>().join(", "))
            }
            atomic => atomic.to_string(),
        }
    }

    /// An array whose elements may be null.
    pub fn array(element: SqlType) -> Self {
        Self::Array { element: Box::new(element), contains_null: true }
    }

    /// A map whose values may be null.
    pub fn map(key: SqlType, value: SqlType) -> Self {
        Self::Map { key: Box::new(key), value: Box::new(value), value_contains_null: true }
    }

    /// The Arrow type that every column of this type has, exactly.
    pub fn to_arrow(&self) -> DataType {
        match self {
            Self::Null => DataType::Null,
            Self::Boolean => DataType::Boolean,
            Self::Byte => DataType::Int8,
            Self::Short => DataType::Int16,
            Self::Integer => DataType::Int32,
            Self::Long => DataType::Int64,
            Self::Float => DataType::Float32,
            Self::Double => DataType::Float64,
            Self::Decimal { precision, scale } => DataType::Decimal128(*precision, *scale),
            Self::String => DataType::Utf8,
            Self::Binary => DataType::Binary,
            Self::Date => DataType::Date32,
            Self::Timestamp => DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())),
            Self::TimestampNtz => DataType::Timestamp(TimeUnit::Microsecond, None),
            Self::Interval(..) if self.is_months() => DataType::Interval(IntervalUnit::YearMonth),
            Self::Interval(..) => DataType::Duration(TimeUnit::Microsecond),
            // Arrow's own interval counts nanoseconds, and so reaches only 292 years of hours.
            Self::CalendarInterval => DataType::Struct(Fields::from(vec![
                Field::new("months", DataType::Int32, true),
                Field::new("days", DataType::Int32, true),
                Field::new("microseconds", DataType::Int64, true),
            ])),
            Self::Array { element, .. } => DataType::new_list(element.to_arrow(), true),
            Self::Map { key, value, .. } => {
                let entry = Fields::from(vec![
                    Field::new("key", key.to_arrow(), false),
                    Field::new("value", value.to_arrow(), true),
                ]);
                let entries = Field::new("entries", DataType::Struct(entry), false);
                DataType::Map(Arc::new(entries), false)
            }
            Self::Struct(fields) => {
                DataType::Struct(fields.iter().map(StructField::to_arrow).collect())
            }
        }
    }

    /// The inverse of [`Self::to_arrow`], with everything nested nullable.
    pub fn from_arrow(data_type: &DataType) -> Result<Self> {
        let unsupported = || SqlError::Unsupported(format!("the Arrow type {data_type}"));
        Ok(match data_type {
            DataType::Null => Self::Null,
            DataType::Boolean => Self::Boolean,
            DataType::Int8 => Self::Byte,
            DataType::Int16 => Self::Short,
            DataType::Int32 => Self::Integer,
            DataType::Int64 => Self::Long,
            DataType::Float32 => Self::Float,
            DataType::Float64 => Self::Double,
            &DataType::Decimal128(precision, scale) => Self::Decimal { precision, scale },
            DataType::Utf8 => Self::String,
            DataType::Binary => Self::Binary,
            DataType::Date32 => Self::Date,
            DataType::Timestamp(TimeUnit::Microsecond, Some(_)) => Self::Timestamp,
            DataType::Timestamp(TimeUnit::Microsecond, None) => Self::TimestampNtz,
            DataType::Interval(IntervalUnit::YearMonth) => Self::MONTHS,
            DataType::Duration(TimeUnit::Microsecond) => Self::DURATION,
            DataType::List(element) => Self::array(Self::from_arrow(element.data_type())?),
            DataType::Map(entries, _) => match entries.data_type() {
                DataType::Struct(entry) if entry.len() == 2 => Self::map(
                    Self::from_arrow(entry[0].data_type())?,
                    Self::from_arrow(entry[1].data_type())?,
                ),
                _ => return Err(unsupported()),
            },
            DataType::Struct(fields) => Self::Struct(
                fields
                    .iter()
                    .map(|f| Ok(StructField::new(f.name(), Self::from_arrow(f.data_type())?)))
                    .collect::<Result<_>>()?,
            ),
            _ => return Err(unsupported()),
        })
    }
}

fn quoted_if_needed(name: &str) -> String {
    let is_word = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_word && !name.bytes().all(|byte| byte.is_ascii_digit()) {
        name.into()
    } else {
        format!("`{}`", name.replace('`', "``"))
    }
}

/// Spark's `simpleString`, such as `array<int>`.
impl fmt::Display for SqlType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("void"),
            Self::Boolean => f.write_str("boolean"),
            Self::Byte => f.write_str("tinyint"),
            Self::Short => f.write_str("smallint"),
            Self::Integer => f.write_str("int"),
            Self::Long => f.write_str("bigint"),
            Self::Float => f.write_str("float"),
            Self::Double => f.write_str("double"),
            Self::Decimal { precision, scale } => write!(f, "decimal({precision},{scale})"),
            Self::String => f.write_str("string"),
            Self::Binary => f.write_str("binary"),
            Self::Date => f.write_str("date"),
            Self::Timestamp => f.write_str("timestamp"),
            Self::TimestampNtz => f.write_str("timestamp_ntz"),
            Self::CalendarInterval => f.write_str("interval"),
            Self::Interval(first, last) if first == last => write!(f, "interval {}", first.name()),
            Self::Interval(first, last) => {
                write!(f, "interval {} to {}", first.name(), last.name())
            }
            Self::Array { element, .. } => write!(f, "array<{element}>"),
            Self::Map { key, value, .. } => write!(f, "map<{key},{value}>"),
            Self::Struct(fields) => {
                let members: Vec<_> =
                    fields.iter().map(|m| format!("{}:{}", m.name, m.data_type)).collect();
                write!(f, "struct<{}>", members.join(","))
            }
        }
    }
}
