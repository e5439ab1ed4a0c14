//! CQL's types and values as Arrow's columns.

use std::sync::Arc;

use bigdecimal::ToPrimitive;
use datafusion::arrow::array::*;
use datafusion::arrow::buffer::{NullBuffer, OffsetBuffer};
use datafusion::arrow::datatypes::{DataType, Decimal128Type, DecimalType, Fields, TimeUnit};
use datafusion::common::{exec_datafusion_err, exec_err};
use datafusion::error::{DataFusionError, Result};
use embr_sql::{SqlType, StructField};
use scylla::cluster::metadata::{CollectionType, ColumnType, NativeType};
use scylla::value::CqlValue;

use super::scalar::{DECIMAL_SCALE, Scalar};

/// The type that a column is read as, unless the user gives another.
pub(super) fn sql_type(own: &ColumnType<'_>) -> Option<SqlType> {
    Some(match own {
        ColumnType::Native(native) => native_type(native)?,
        ColumnType::Collection {
            typ: CollectionType::List(element) | CollectionType::Set(element),
            ..
        }
        | ColumnType::Vector { typ: element, .. } => SqlType::array(sql_type(element)?),
        ColumnType::Collection { typ: CollectionType::Map(key, value), .. } => {
            SqlType::map(sql_type(key)?, sql_type(value)?)
        }
        ColumnType::Tuple(members) => {
            let members = members.iter().enumerate();
            let fields = members
                .map(|(index, own)| Some(StructField::new(index.to_string(), sql_type(own)?)));
            SqlType::Struct(fields.collect::<Option<_>>()?)
        }
        ColumnType::UserDefinedType { definition, .. } => {
            let members = definition.field_types.iter();
            let fields =
                members.map(|(name, own)| Some(StructField::new(name.as_ref(), sql_type(own)?)));
            SqlType::Struct(fields.collect::<Option<_>>()?)
        }
        _ => return None,
    })
}

fn native_type(native: &NativeType) -> Option<SqlType> {
    use NativeType::*;
    Some(match native {
        Boolean => SqlType::Boolean,
        TinyInt => SqlType::Byte,
        SmallInt => SqlType::Short,
        Int => SqlType::Integer,
        BigInt | Counter | Time => SqlType::Long,
        Float => SqlType::Float,
        Double => SqlType::Double,
        Varint => SqlType::Decimal { precision: 38, scale: 0 },
        Decimal => SqlType::Decimal { precision: 38, scale: DECIMAL_SCALE },
        Ascii | Text | Uuid | Timeuuid | Inet | Duration => SqlType::String,
        Blob => SqlType::Binary,
        Date => SqlType::Date,
        Timestamp => SqlType::Timestamp,
        _ => return None,
    })
}

/// The values as a column of this type, which they must all fit.
pub(super) fn column(values: &[Option<&CqlValue>], to: &DataType) -> Result<ArrayRef> {
    // CQL lets any type have a value of no bytes, which for a number or a date means nothing.
    let is_value = |value: &&CqlValue| !matches!(value, CqlValue::Empty);
    let values: Vec<_> = values.iter().map(|value| value.filter(is_value)).collect();
    let nulls = || Some(NullBuffer::from_iter(values.iter().map(Option::is_some)));
    Ok(match to {
        DataType::Boolean => Arc::new(plain::<BooleanArray, _>(&values, to, |own| match own {
            Scalar::Boolean(flag) => Some(flag),
            _ => None,
        })?),
        DataType::Int8 => Arc::new(plain::<Int8Array, i8>(&values, to, |own| own.integer())?),
        DataType::Int16 => Arc::new(plain::<Int16Array, i16>(&values, to, |own| own.integer())?),
        DataType::Int32 => Arc::new(plain::<Int32Array, i32>(&values, to, |own| own.integer())?),
        DataType::Int64 => Arc::new(plain::<Int64Array, i64>(&values, to, |own| own.integer())?),
        DataType::Float32 => Arc::new(plain::<Float32Array, _>(&values, to, |own| own.float())?),
        DataType::Float64 => Arc::new(plain::<Float64Array, _>(&values, to, |own| own.double())?),
        &DataType::Decimal128(precision, scale) => {
            let fits =
                |digits: &i128| Decimal128Type::is_valid_decimal_precision(*digits, precision);
            let digits = |own: Scalar| own.digits(scale)?.to_i128().filter(fits);
            Arc::new(plain::<Decimal128Array, _>(&values, to, digits)?.with_data_type(to.clone()))
        }
        DataType::Utf8 => Arc::new(plain::<StringArray, _>(&values, to, |own| match own {
            Scalar::Text(text) => Some(text),
            other => other.text(),
        })?),
        DataType::Binary => Arc::new(plain::<BinaryArray, _>(&values, to, |own| match own {
            Scalar::Bytes(bytes) => Some(bytes),
            _ => None,
        })?),
        DataType::Date32 => Arc::new(plain::<Date32Array, _>(&values, to, |own| own.date())?),
        DataType::Timestamp(TimeUnit::Microsecond, Some(_)) => {
            let times = plain::<TimestampMicrosecondArray, _>(&values, to, |own| match own {
                Scalar::Timestamp(micros) => Some(micros),
                _ => None,
            })?;
            Arc::new(times.with_data_type(to.clone()))
        }
        DataType::List(element) => {
            let (offsets, elements) = flattened(&values, to, |value| match value {
                CqlValue::List(own) | CqlValue::Set(own) | CqlValue::Vector(own) => Some(own),
                _ => None,
            })?;
            let elements: Vec<_> = elements.into_iter().map(Some).collect();
            let elements = column(&elements, element.data_type())?;
            Arc::new(ListArray::try_new(element.clone(), offsets, elements, nulls())?)
        }
        DataType::Map(entry, _) => {
            let DataType::Struct(fields) = entry.data_type() else {
                return exec_err!("a map has no entries");
            };
            let (offsets, entries) = flattened(&values, to, CqlValue::as_map)?;
            let keys: Vec<_> = entries.iter().map(|(key, _)| Some(key)).collect();
            let items: Vec<_> = entries.iter().map(|(_, item)| Some(item)).collect();
            let both =
                vec![column(&keys, fields[0].data_type())?, column(&items, fields[1].data_type())?];
            let entries = StructArray::try_new(fields.clone(), both, None)?;
            Arc::new(MapArray::try_new(entry.clone(), offsets, entries, nulls(), false)?)
        }
        DataType::Struct(fields) => {
            let members = members(&values, to, fields)?;
            Arc::new(StructArray::try_new_with_length(
                fields.clone(),
                members,
                nulls(),
                values.len(),
            )?)
        }
        _ => match values.iter().flatten().next() {
            Some(value) => return Err(misfit(value, to)),
            None => new_null_array(to, values.len()),
        },
    })
}

fn plain<A: FromIterator<Option<T>>, T>(
    values: &[Option<&CqlValue>],
    to: &DataType,
    convert: impl Fn(Scalar) -> Option<T>,
) -> Result<A> {
    let cell = |value| Scalar::from_cql(value).and_then(&convert).ok_or_else(|| misfit(value, to));
    values.iter().map(|value| value.map(cell).transpose()).collect()
}

/// The elements of all the collections, and where those of each start.
fn flattened<'a, T>(
    values: &[Option<&'a CqlValue>],
    to: &DataType,
    elements_of: impl Fn(&'a CqlValue) -> Option<&'a Vec<T>>,
) -> Result<(OffsetBuffer<i32>, Vec<&'a T>)> {
    let mut lengths = Vec::new();
    let mut elements = Vec::new();
    for value in values {
        let own =
            value.map(|value| elements_of(value).ok_or_else(|| misfit(value, to))).transpose()?;
        lengths.push(own.map_or(0, Vec::len));
        elements.extend(own.into_iter().flatten());
    }
    Ok((OffsetBuffer::from_lengths(lengths), elements))
}

/// A column for each field: by position of tuples, and by name of user types.
fn members(values: &[Option<&CqlValue>], to: &DataType, fields: &Fields) -> Result<Vec<ArrayRef>> {
    let mut columns = Vec::new();
    for (index, field) in fields.iter().enumerate() {
        let mut cells = Vec::new();
        for value in values {
            let Some(value) = value else {
                cells.push(None);
                continue;
            };
            let cell = match value {
                CqlValue::Tuple(own) => Some(own.get(index).unwrap_or(&None)),
                CqlValue::UserDefinedType { fields: own, .. } => {
                    position(own.iter().map(|(name, _)| name.as_str()), field.name())
                        .map(|at| &own[at].1)
                }
                _ => None,
            };
            cells.push(cell.ok_or_else(|| misfit(value, to))?.as_ref());
        }
        columns.push(column(&cells, field.data_type())?);
    }
    Ok(columns)
}

/// Where a name is among others: as it is spelt, or else in another case.
pub(super) fn position<'a>(
    mut names: impl Iterator<Item = &'a str> + Clone,
    wanted: &str,
) -> Option<usize> {
    let exact = names.clone().position(|name| name == wanted);
    exact.or_else(|| names.position(|name| name.to_lowercase() == wanted.to_lowercase()))
}

fn misfit(value: &CqlValue, to: &DataType) -> DataFusionError {
    let shown = Scalar::from_cql(value).map_or_else(|| value.to_string(), |own| own.to_string());
    let to = SqlType::from_arrow(to).map_or_else(|_| to.to_string(), |own| own.to_string());
    exec_datafusion_err!("{shown:.80} does not fit the type {to}")
}
