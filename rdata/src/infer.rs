//! The type of an R column when no schema is given.

use std::sync::Arc;

use arrow::datatypes::{DataType, Field, Fields, TimeUnit};

use crate::error::type_name;
use crate::scalars::Meaning;
use crate::{Data, Error, Result, Value};

/// The Arrow type for a vector or list column. Every element of a list counts, not just the first.
pub fn infer_type(column: &Value<'_>) -> Result<DataType> {
    element_type(column).map(|found| settle(&found))
}

fn element_type(column: &Value<'_>) -> Result<DataType> {
    Ok(match (&column.data, Meaning::of(column)) {
        (Data::List(cells), _) => return common_type(cells.iter()),
        (Data::Logical(_), _) => DataType::Boolean,
        (Data::Strings(_), _) | (Data::Integer(_), Meaning::Factor) => DataType::Utf8,
        (Data::Raw(_), _) => DataType::Binary,
        (Data::Integer(_) | Data::Double(_), Meaning::Date) => DataType::Date32,
        (Data::Integer(_) | Data::Double(_), Meaning::Time) => {
            DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into()))
        }
        (Data::Double(_), Meaning::Integer64) => DataType::Int64,
        (Data::Integer(_), _) => DataType::Int32,
        (Data::Double(_), _) => DataType::Float64,
        _ => return Err(Error::Unfit(format!("there is no SQL type for {}", column.class_name()))),
    })
}

fn common_type<'v, 'a: 'v>(mut cells: impl Iterator<Item = &'v Value<'a>>) -> Result<DataType> {
    cells.try_fold(DataType::Null, |so_far, cell| merge(&so_far, &cell_type(cell)?))
}

fn cell_type(cell: &Value<'_>) -> Result<DataType> {
    let named = cell.length() > 0 && cell.names().len() == cell.length();
    Ok(match &cell.data {
        _ if cell.is_null_cell() => DataType::Null,
        Data::Raw(_) => DataType::Binary,
        Data::Environment(bindings) => {
            map_of(common_type(bindings.iter().map(|(_, value)| value))?)
        }
        Data::List(_) if cell.inherits("data.frame") || cell.inherits("POSIXlt") => {
            return Err(Error::Unfit(format!("there is no SQL type for {}", cell.class_name())));
        }
        Data::List(members) if named => {
            let fields = cell.names().iter().zip(members).map(|(name, member)| {
                let name = name.map(|name| name.to_string_lossy()).unwrap_or_default();
                Ok(Field::new(name, cell_type(member)?, true))
            });
            DataType::Struct(fields.collect::<Result<Fields>>()?)
        }
        Data::List(_) => DataType::new_list(element_type(cell)?, true),
        _ if cell.length() == 1 => element_type(cell)?,
        _ => DataType::new_list(element_type(cell)?, true),
    })
}

fn map_of(value: DataType) -> DataType {
    let entry = vec![Field::new("key", DataType::Utf8, false), Field::new("value", value, true)];
    DataType::Map(Arc::new(Field::new_struct("entries", entry, false)), false)
}

fn map_value(entries: &Field) -> &DataType {
    match entries.data_type() {
        DataType::Struct(entry) => entry[1].data_type(),
        other => other,
    }
}

fn merge(a: &DataType, b: &DataType) -> Result<DataType> {
    use DataType::{Float64, Int32, List, Map, Null, Struct};
    Ok(match (a, b) {
        _ if a == b => a.clone(),
        (Null, other) | (other, Null) => other.clone(),
        (Int32, Float64) | (Float64, Int32) => Float64,
        (List(a), List(b)) => DataType::new_list(merge(a.data_type(), b.data_type())?, true),
        // R cannot tell a scalar from a vector of length one.
        (List(element), scalar) | (scalar, List(element)) if !scalar.is_nested() => {
            DataType::new_list(merge(element.data_type(), scalar)?, true)
        }
        (Map(a, _), Map(b, _)) => map_of(merge(map_value(a), map_value(b))?),
        (Struct(a), Struct(b)) if a.iter().map(|f| f.name()).eq(b.iter().map(|f| f.name())) => {
            let fields = a
                .iter()
                .zip(b)
                .map(|(a, b)| Ok(Field::new(a.name(), merge(a.data_type(), b.data_type())?, true)));
            Struct(fields.collect::<Result<Fields>>()?)
        }
        _ => {
            let a = type_name(a);
            let b = type_name(b);
            return Err(Error::Unfit(format!("its values have no common type: {a} and {b}")));
        }
    })
}

/// What holds only nulls is logical, as `NA` is in R.
fn settle(found: &DataType) -> DataType {
    match found {
        DataType::Null => DataType::Boolean,
        DataType::List(element) => DataType::new_list(settle(element.data_type()), true),
        DataType::Map(entries, _) => map_of(settle(map_value(entries))),
        DataType::Struct(fields) => DataType::Struct(
            fields.iter().map(|f| Field::new(f.name(), settle(f.data_type()), true)).collect(),
        ),
        other => other.clone(),
    }
}
