//! Arrow's values as CQL's.

use datafusion::arrow::array::{Array, AsArray, StructArray};
use datafusion::arrow::datatypes::DataType;
use datafusion::common::{exec_datafusion_err, exec_err};
use datafusion::error::{DataFusionError, Result};
use embr_sql::SqlType;
use embr_sql::text::Zone;
use scylla::cluster::metadata::{CollectionType, ColumnType, NativeType, UserDefinedType};
use scylla::value::CqlValue;

use super::columns::position;
use super::scalar::Scalar;

/// The value in a row as one of this type, which it must fit.
pub(super) fn cell(
    array: &dyn Array,
    row: usize,
    to: &ColumnType<'_>,
    zone: Zone,
) -> Result<Option<CqlValue>> {
    if array.is_null(row) || *array.data_type() == DataType::Null {
        return Ok(None);
    }
    let list =
        || array.as_list_opt::<i32>().map(|lists| lists.value(row)).ok_or_else(|| mismatch(array));
    let record = || array.as_struct_opt().ok_or_else(|| mismatch(array));
    Ok(Some(match to {
        ColumnType::Native(native) => {
            let value = Scalar::from_arrow(array, row).ok_or_else(|| mismatch(array))?;
            value.to_cql(native, zone).ok_or_else(|| misfit(&value, native))?
        }
        ColumnType::Collection { typ: CollectionType::List(element), .. } => {
            CqlValue::List(elements(&list()?, element, zone)?)
        }
        ColumnType::Collection { typ: CollectionType::Set(element), .. } => {
            CqlValue::Set(elements(&list()?, element, zone)?)
        }
        ColumnType::Vector { typ: element, .. } => {
            CqlValue::Vector(elements(&list()?, element, zone)?)
        }
        ColumnType::Collection { typ: CollectionType::Map(key, value), .. } => {
            let entries = array.as_map_opt().ok_or_else(|| mismatch(array))?.value(row);
            let keys = elements(entries.column(0), key, zone)?;
            CqlValue::Map(keys.into_iter().zip(elements(entries.column(1), value, zone)?).collect())
        }
        ColumnType::Tuple(types) => {
            let members = record()?.columns();
            if members.len() != types.len() {
                return Err(mismatch(array));
            }
            let cells = members.iter().zip(types).map(|(member, to)| cell(member, row, to, zone));
            CqlValue::Tuple(cells.collect::<Result<_>>()?)
        }
        ColumnType::UserDefinedType { definition, .. } => {
            user_value(record()?, row, definition, zone)?
        }
        _ => return Err(mismatch(array)),
    }))
}

fn elements(array: &dyn Array, to: &ColumnType<'_>, zone: Zone) -> Result<Vec<CqlValue>> {
    let element = |row| {
        cell(array, row, to, zone)?
            .ok_or_else(|| exec_datafusion_err!("a collection cannot hold a null"))
    };
    (0..array.len()).map(element).collect()
}

/// The fields that the record lacks are null.
fn user_value(
    record: &StructArray,
    row: usize,
    to: &UserDefinedType<'_>,
    zone: Zone,
) -> Result<CqlValue> {
    let mut fields: Vec<(String, _)> = Vec::new();
    for (field, member) in record.fields().iter().zip(record.columns()) {
        let names = to.field_types.iter().map(|(name, _)| name.as_ref());
        let Some((name, own_type)) = position(names, field.name()).map(|at| &to.field_types[at])
        else {
            return exec_err!("the type {} has no field {}", to.name, field.name());
        };
        if fields.iter().any(|(earlier, _)| earlier == name) {
            return exec_err!("the field {name} is given twice");
        }
        fields.push((name.to_string(), cell(member, row, own_type, zone)?));
    }
    Ok(CqlValue::UserDefinedType {
        keyspace: to.keyspace.to_string(),
        name: to.name.to_string(),
        fields,
    })
}

fn mismatch(array: &dyn Array) -> DataFusionError {
    let own = array.data_type();
    let own = SqlType::from_arrow(own).map_or_else(|_| own.to_string(), |own| own.to_string());
    exec_datafusion_err!("a value of the type {own} does not fit")
}

fn misfit(value: &Scalar, to: &NativeType) -> DataFusionError {
    let remedy = match (value, to) {
        (Scalar::Timestamp(_), NativeType::Timestamp) => {
            ", since Cassandra keeps whole milliseconds; use date_trunc('millisecond', ...) first"
        }
        (
            Scalar::Double(_) | Scalar::Float(_) | Scalar::Timestamp(_),
            NativeType::Text | NativeType::Ascii,
        ) => "; cast it to a string first",
        _ => "",
    };
    exec_datafusion_err!("{value} does not fit{remedy}")
}
