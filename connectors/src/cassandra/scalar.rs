//! One plain value on its way between Arrow and CQL. A conversion that would change it gives `None`.

use std::fmt;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, FromPrimitive, ToPrimitive};
use datafusion::arrow::array::{Array, AsArray};
use datafusion::arrow::datatypes::*;
use datafusion::arrow::temporal_conversions::{date32_to_datetime, timestamp_us_to_datetime};
use embr_sql::text::{self, Zone};
use scylla::cluster::metadata::NativeType;
use scylla::value::{CqlDate, CqlDecimal, CqlDuration, CqlTime, CqlTimestamp, CqlValue, CqlVarint};
use uuid::Uuid;

/// The decimal places with which CQL's decimals are read.
pub(super) const DECIMAL_SCALE: i8 = 18;
/// The day 1970-01-01, as CQL counts days.
const EPOCH_DAY: i64 = 1 << 31;
const DAY_NANOS: i64 = 86_400_000_000_000;
/// To spell out a number with a larger exponent would take long, and only a decimal could hold it.
const LARGEST_EXPONENT: u64 = 10_000;

/// The units of a duration, each with the part that it counts in and its size there. The parts
/// are months, days and nanoseconds.
const UNITS: [(&str, usize, i64); 10] = [
    ("y", 0, 12),
    ("mo", 0, 1),
    ("d", 1, 1),
    ("h", 2, 3_600_000_000_000),
    ("m", 2, 60_000_000_000),
    ("s", 2, 1_000_000_000),
    ("ms", 2, 1_000_000),
    ("us", 2, 1_000),
    ("ns", 2, 1),
    // Last, so that it is read but never written.
    ("w", 1, 7),
];

#[derive(Debug, Clone, PartialEq, PartialOrd)]
pub(super) enum Scalar {
    Boolean(bool),
    Integer(i64),
    Float(f32),
    Double(f64),
    Decimal(BigDecimal),
    Text(String),
    Bytes(Vec<u8>),
    /// Days since 1970.
    Date(i32),
    /// Microseconds since 1970.
    Timestamp(i64),
}

impl Scalar {
    /// The value in a row that is not null.
    pub fn from_arrow(array: &dyn Array, row: usize) -> Option<Self> {
        Some(match array.data_type() {
            DataType::Boolean => Self::Boolean(array.as_boolean().value(row)),
            DataType::Int8 => Self::Integer(array.as_primitive::<Int8Type>().value(row).into()),
            DataType::Int16 => Self::Integer(array.as_primitive::<Int16Type>().value(row).into()),
            DataType::Int32 => Self::Integer(array.as_primitive::<Int32Type>().value(row).into()),
            DataType::Int64 => Self::Integer(array.as_primitive::<Int64Type>().value(row)),
            DataType::Float32 => Self::Float(array.as_primitive::<Float32Type>().value(row)),
            DataType::Float64 => Self::Double(array.as_primitive::<Float64Type>().value(row)),
            &DataType::Decimal128(_, scale) => {
                let digits = array.as_primitive::<Decimal128Type>().value(row);
                let number = BigDecimal::new(digits.into(), scale.into());
                // Cassandra would keep the zeros that reading has added.
                Self::Decimal(if scale == DECIMAL_SCALE { trimmed(&number) } else { number })
            }
            DataType::Utf8 => Self::Text(array.as_string::<i32>().value(row).into()),
            DataType::Binary => Self::Bytes(array.as_binary::<i32>().value(row).into()),
            DataType::Date32 => Self::Date(array.as_primitive::<Date32Type>().value(row)),
            DataType::Timestamp(TimeUnit::Microsecond, Some(_)) => {
                Self::Timestamp(array.as_primitive::<TimestampMicrosecondType>().value(row))
            }
            _ => return None,
        })
    }

    pub fn from_cql(value: &CqlValue) -> Option<Self> {
        let decimal = |(digits, scale): (&[u8], i32)| {
            Self::Decimal(BigDecimal::new(BigInt::from_signed_bytes_be(digits), scale.into()))
        };
        Some(match value {
            CqlValue::Boolean(flag) => Self::Boolean(*flag),
            CqlValue::TinyInt(number) => Self::Integer((*number).into()),
            CqlValue::SmallInt(number) => Self::Integer((*number).into()),
            CqlValue::Int(number) => Self::Integer((*number).into()),
            CqlValue::BigInt(number) => Self::Integer(*number),
            CqlValue::Counter(counter) => Self::Integer(counter.0),
            CqlValue::Time(time) => Self::Integer(time.0),
            CqlValue::Float(number) => Self::Float(*number),
            CqlValue::Double(number) => Self::Double(*number),
            CqlValue::Varint(number) => decimal((number.as_signed_bytes_be_slice(), 0)),
            CqlValue::Decimal(number) => decimal(number.as_signed_be_bytes_slice_and_exponent()),
            CqlValue::Ascii(text) | CqlValue::Text(text) => Self::Text(text.clone()),
            CqlValue::Uuid(id) => Self::Text(id.to_string()),
            CqlValue::Timeuuid(id) => Self::Text(id.to_string()),
            CqlValue::Inet(address) => Self::Text(address.to_string()),
            CqlValue::Duration(duration) => Self::Text(duration_text(duration)),
            CqlValue::Blob(bytes) => Self::Bytes(bytes.clone()),
            CqlValue::Date(day) => Self::Date((i64::from(day.0) - EPOCH_DAY) as i32),
            CqlValue::Timestamp(time) => Self::Timestamp(time.0.checked_mul(1000)?),
            _ => return None,
        })
    }

    /// `zone` is that of dates and texts that become timestamps.
    pub fn to_cql(&self, to: &NativeType, zone: Zone) -> Option<CqlValue> {
        let id = || Uuid::try_parse(&self.text()?).ok();
        Some(match (to, self) {
            (NativeType::Boolean, Self::Boolean(flag)) => CqlValue::Boolean(*flag),
            (NativeType::TinyInt, _) => CqlValue::TinyInt(self.integer()?),
            (NativeType::SmallInt, _) => CqlValue::SmallInt(self.integer()?),
            (NativeType::Int, _) => CqlValue::Int(self.integer()?),
            (NativeType::BigInt, _) => CqlValue::BigInt(self.integer()?),
            (NativeType::Time, _) => CqlValue::Time(CqlTime(
                self.integer().filter(|nanos| (0..DAY_NANOS).contains(nanos))?,
            )),
            (NativeType::Float, _) => CqlValue::Float(self.float()?),
            (NativeType::Double, _) => CqlValue::Double(self.double()?),
            (NativeType::Varint, _) => CqlValue::Varint(CqlVarint::from_signed_bytes_be(
                self.digits(0)?.to_signed_bytes_be(),
            )),
            (NativeType::Decimal, _) => {
                let (digits, scale) = self.decimal()?.into_bigint_and_exponent();
                let digits = digits.to_signed_bytes_be();
                CqlValue::Decimal(CqlDecimal::from_signed_be_bytes_and_exponent(
                    digits,
                    scale.try_into().ok()?,
                ))
            }
            (NativeType::Text, _) => CqlValue::Text(self.text()?),
            (NativeType::Ascii, _) => CqlValue::Ascii(self.text().filter(|text| text.is_ascii())?),
            (NativeType::Uuid, _) => CqlValue::Uuid(id()?),
            (NativeType::Timeuuid, _) => {
                CqlValue::Timeuuid(id().filter(|id| id.get_version_num() == 1)?.into())
            }
            (NativeType::Inet, Self::Text(text)) => CqlValue::Inet(text.parse().ok()?),
            (NativeType::Duration, Self::Text(text)) => CqlValue::Duration(parse_duration(text)?),
            (NativeType::Blob, Self::Bytes(bytes)) => CqlValue::Blob(bytes.clone()),
            (NativeType::Date, _) => {
                CqlValue::Date(CqlDate((i64::from(self.date()?) + EPOCH_DAY) as u32))
            }
            (NativeType::Timestamp, _) => {
                let micros = self.timestamp(zone).filter(|micros| micros % 1000 == 0)?;
                CqlValue::Timestamp(CqlTimestamp(micros / 1000))
            }
            _ => return None,
        })
    }

    pub fn integer<T: TryFrom<i64>>(&self) -> Option<T> {
        let whole = match self {
            Self::Integer(number) => *number,
            Self::Double(number) if number.fract() == 0.0 => number.to_i64()?,
            _ => self.digits(0)?.to_i64()?,
        };
        whole.try_into().ok()
    }

    /// The digits of the number with so many decimal places.
    pub fn digits(&self, scale: i8) -> Option<BigInt> {
        let number = match self {
            // The shortest text of a large double ends in zeros where its value does not.
            Self::Double(number) if number.fract() == 0.0 => BigDecimal::from_f64(*number)?,
            Self::Float(number) if number.fract() == 0.0 => BigDecimal::from_f32(*number)?,
            _ => self.decimal()?,
        };
        if number.fractional_digit_count().unsigned_abs() > LARGEST_EXPONENT {
            return None;
        }
        let scaled = number.with_scale(scale.into());
        (scaled == number).then(|| scaled.into_bigint_and_exponent().0)
    }

    /// A float or double counts as the shortest decimal that stands for it.
    pub fn decimal(&self) -> Option<BigDecimal> {
        match self {
            Self::Integer(number) => Some((*number).into()),
            Self::Float(number) => number.to_string().parse().ok(),
            Self::Double(number) => number.to_string().parse().ok(),
            Self::Decimal(number) => Some(number.clone()),
            Self::Text(text) => text.parse().ok(),
            _ => None,
        }
    }

    /// The nearest double, unless that is another integer.
    pub fn double(&self) -> Option<f64> {
        match self {
            Self::Double(number) => Some(*number),
            Self::Float(number) => Some((*number).into()),
            Self::Integer(number) => {
                Some(*number as f64).filter(|near| *near as i128 == i128::from(*number))
            }
            _ => {
                let number = self.decimal()?;
                let near: f64 = number.to_string().parse().ok()?;
                (near.is_finite() && (near != 0.0 || number == BigDecimal::default()))
                    .then_some(near)
            }
        }
    }

    /// The nearest float, unless that is another integer, or the number is out of a float's range.
    pub fn float(&self) -> Option<f32> {
        let wide = self.double()?;
        let near = wide as f32;
        let fits = match self {
            Self::Integer(_) => f64::from(near) == wide,
            _ => near.is_finite() == wide.is_finite() && (near == 0.0) == (wide == 0.0),
        };
        fits.then_some(near)
    }

    /// Floats and timestamps have none, since they can be written in more than one way.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Text(text) => Some(text.clone()),
            Self::Boolean(_) | Self::Integer(_) | Self::Decimal(_) => Some(self.to_string()),
            Self::Date(days) => Some(date32_to_datetime(*days)?.date().to_string()),
            _ => None,
        }
    }

    pub fn date(&self) -> Option<i32> {
        match self {
            Self::Date(days) => Some(*days),
            // The parser would pass over a time of day.
            Self::Text(text) if !text.trim().contains([' ', 'T']) => text::parse_date(text),
            _ => None,
        }
    }

    fn timestamp(&self, zone: Zone) -> Option<i64> {
        match self {
            Self::Timestamp(micros) => Some(*micros),
            Self::Date(days) => zone.to_instant(i64::from(*days).checked_mul(DAY_NANOS / 1000)?),
            Self::Text(text) => text::parse_timestamp(text, &zone),
            _ => None,
        }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(flag) => write!(f, "{flag}"),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Double(number) => write!(f, "{number:?}"),
            Self::Decimal(number) => write!(f, "{number}"),
            Self::Text(text) => write!(f, "'{text:.60}'"),
            Self::Bytes(bytes) => write!(f, "a binary value of {} bytes", bytes.len()),
            Self::Date(days) => f.write_str(&self.text().unwrap_or(format!("the day {days}"))),
            Self::Timestamp(micros) => match timestamp_us_to_datetime(*micros) {
                Some(time) => write!(f, "{time} UTC"),
                None => write!(f, "the microsecond {micros}"),
            },
        }
    }
}

/// Without zeros at the end of its decimal places.
fn trimmed(number: &BigDecimal) -> BigDecimal {
    number.with_scale(number.normalized().fractional_digit_count().max(0))
}

/// As CQL writes a duration, such as `-1y2mo3h`. Its parts all have one sign.
fn duration_text(duration: &CqlDuration) -> String {
    let parts = [duration.months.into(), duration.days.into(), duration.nanoseconds];
    let mut text = String::from(if parts.iter().any(|part| *part < 0) { "-" } else { "" });
    let mut left = parts.map(i64::unsigned_abs);
    for (unit, part, size) in UNITS {
        let count = left[part] / size as u64;
        left[part] %= size as u64;
        if count > 0 {
            text += &format!("{count}{unit}");
        }
    }
    if text.is_empty() { "0s".into() } else { text }
}

fn parse_duration(text: &str) -> Option<CqlDuration> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let mut rest = text.strip_prefix('-').unwrap_or(text);
    let mut parts = [0_i64; 3];
    loop {
        let (count, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
        let (unit, after) =
            after.split_at(after.find(|c: char| c.is_ascii_digit()).unwrap_or(after.len()));
        let &(_, part, size) = UNITS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(unit))?;
        parts[part] =
            parts[part].checked_add(count.parse::<i64>().ok()?.checked_mul(size * sign)?)?;
        rest = after;
        if rest.is_empty() {
            let months = parts[0].try_into().ok()?;
            let days = parts[1].try_into().ok()?;
            return Some(CqlDuration { months, days, nanoseconds: parts[2] });
        }
    }
}
