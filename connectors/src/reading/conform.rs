//! Gives the arrays of Parquet and ORC files the types of a schema.

use std::sync::Arc;

use datafusion::arrow::array::*;
use datafusion::arrow::compute::{CastOptions, cast_with_options};
use datafusion::arrow::datatypes::{
    DataType, Date32Type, Fields, TimeUnit, TimestampMicrosecondType,
};
use datafusion::common::{exec_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};

use super::Reading;
use crate::calendar::Calendar;

/// The type that a file's column is read as. `naive` is the one for timestamps without a zone.
pub(crate) fn sql_type(stored: &DataType, naive: &SqlType) -> Result<SqlType> {
    Ok(match stored {
        DataType::UInt8 => SqlType::Short,
        DataType::UInt16 => SqlType::Integer,
        DataType::UInt32 => SqlType::Long,
        DataType::UInt64 => SqlType::Decimal { precision: 20, scale: 0 },
        DataType::Float16 => SqlType::Float,
        DataType::FixedSizeBinary(_) => SqlType::Binary,
        DataType::Timestamp(_, None) => naive.clone(),
        DataType::Timestamp(..) => SqlType::Timestamp,
        DataType::List(element) => SqlType::array(sql_type(element.data_type(), naive)?),
        DataType::Struct(fields) => SqlType::Struct(sql_fields(fields, naive)?),
        DataType::Map(entries, _) => match sql_type(entries.data_type(), naive)? {
            SqlType::Struct(entry) if entry.len() == 2 => {
                SqlType::map(entry[0].data_type.clone(), entry[1].data_type.clone())
            }
            _ => return plan_err!("a map without values is not supported"),
        },
        other => SqlType::from_arrow(other).map_err(crate::errors::from_sql)?,
    })
}

pub(crate) fn sql_fields(stored: &Fields, naive: &SqlType) -> Result<Vec<StructField>> {
    stored
        .iter()
        .map(|field| Ok(StructField::new(field.name(), sql_type(field.data_type(), naive)?)))
        .collect()
}

/// A name in the same case wins. Without one, the name must lead to one column.
fn position(stored: &Fields, name: &str) -> Result<Option<usize>> {
    if let Some(exact) = stored.iter().position(|field| field.name() == name) {
        return Ok(Some(exact));
    }
    let name = name.to_lowercase();
    let mut similar =
        stored.iter().enumerate().filter(|(_, own)| own.name().to_lowercase() == name);
    match (similar.next(), similar.next()) {
        (Some((_, first)), Some((_, second))) => {
            plan_err!("{name} could be the column {} or the column {}", first.name(), second.name())
        }
        (found, _) => Ok(found.map(|(index, _)| index)),
    }
}

/// Whether these are the names that old versions of Hive give the columns of an ORC file.
pub fn is_numbered<'a>(names: impl IntoIterator<Item = &'a String>) -> bool {
    names.into_iter().enumerate().all(|(index, name)| *name == format!("_col{index}"))
}

/// Which column of a file each column of the schema is.
pub(crate) struct Matching {
    pub sources: Vec<Option<usize>>,
    /// The file's columns that the query needs, in the file's order.
    pub wanted: Vec<usize>,
    calendar: Calendar,
}

impl Matching {
    /// Columns go by name, unless the file's are only numbered. A schema that shares no name with
    /// the file renames by position.
    pub fn new(
        stored: &Fields,
        reading: &Reading<'_>,
        calendar: Calendar,
        has_numbers: bool,
    ) -> Result<Self> {
        let sources = reading.fields.iter().map(|field| position(stored, &field.name));
        let mut sources = sources.collect::<Result<Vec<_>>>().map_err(|error| {
            let cause = crate::errors::message(&error);
            exec_datafusion_err!("in {}, {cause}", reading.range.path)
        })?;
        let renames = has_numbers || (reading.may_rename && sources.len() == stored.len());
        if renames && sources.iter().all(Option::is_none) {
            sources =
                (0..sources.len()).map(|index| (index < stored.len()).then_some(index)).collect();
        }
        let mut wanted: Vec<_> =
            reading.projection.iter().filter_map(|&index| sources[index]).collect();
        wanted.sort_unstable();
        wanted.dedup();
        Ok(Self { sources, wanted, calendar })
    }

    /// Passes on a batch of the wanted columns.
    pub fn emit(&self, rows: &RecordBatch, reading: &mut Reading<'_>) -> Result<()> {
        let column = |&index: &usize| {
            let field = &reading.fields[index];
            let place = self.sources[index].and_then(|i| self.wanted.binary_search(&i).ok());
            let array = match place {
                Some(place) => {
                    conform(rows.column(place), &field.data_type.to_arrow(), self.calendar)
                }
                None => Ok(new_null_array(&field.data_type.to_arrow(), rows.num_rows())),
            };
            array.map(|array| (index, array)).map_err(|error| {
                let cause = crate::errors::message(&error);
                exec_datafusion_err!(
                    "the column {} of {} cannot be read as {}: {cause}",
                    field.name,
                    reading.range.path,
                    field.data_type
                )
            })
        };
        let columns = reading.projection.iter().map(column).collect::<Result<Vec<_>>>()?;
        reading.emit(reading.project(columns, rows.num_rows())?)
    }
}

fn conform(array: &ArrayRef, to: &DataType, calendar: Calendar) -> Result<ArrayRef> {
    let cast = |array: &dyn Array, to| {
        cast_with_options(array, to, &CastOptions { safe: false, ..Default::default() })
    };
    let nulls = array.nulls().cloned();
    Ok(match (array.data_type(), to) {
        (DataType::List(_), DataType::List(element)) => {
            let list = array.as_list::<i32>();
            let values = conform(list.values(), element.data_type(), calendar)?;
            Arc::new(ListArray::try_new(element.clone(), list.offsets().clone(), values, nulls)?)
        }
        (DataType::Map(..), DataType::Map(entry, _)) => {
            let map = array.as_map();
            let DataType::Struct(members) = entry.data_type() else {
                return plan_err!("a map needs entries");
            };
            let pair = map
                .entries()
                .columns()
                .iter()
                .zip(members)
                .map(|(part, to)| conform(part, to.data_type(), calendar));
            let entries =
                StructArray::try_new(members.clone(), pair.collect::<Result<_>>()?, None)?;
            Arc::new(MapArray::try_new(
                entry.clone(),
                map.offsets().clone(),
                entries,
                nulls,
                false,
            )?)
        }
        (DataType::Struct(stored), DataType::Struct(members)) => {
            let columns = members.iter().map(|member| match position(stored, member.name())? {
                Some(place) => {
                    conform(array.as_struct().column(place), member.data_type(), calendar)
                }
                None => Ok(new_null_array(member.data_type(), array.len())),
            });
            Arc::new(StructArray::try_new_with_length(
                members.clone(),
                columns.collect::<Result<_>>()?,
                nulls,
                array.len(),
            )?)
        }
        (DataType::Date32, _) => {
            let days = array.as_primitive::<Date32Type>();
            cast(&days.try_unary::<_, Date32Type, _>(|days| calendar.date(days))?, to)?
        }
        (DataType::Timestamp(_, zone), DataType::Timestamp(_, wanted)) => {
            let micros = cast(array, &DataType::Timestamp(TimeUnit::Microsecond, zone.clone()))?;
            let times = micros.as_primitive::<TimestampMicrosecondType>();
            let times = match zone {
                Some(_) => times.try_unary(|time| calendar.instant(time))?,
                None => times.unary::<_, TimestampMicrosecondType>(|time| {
                    calendar.clock_reading(time, wanted.is_some())
                }),
            };
            Arc::new(times.with_data_type(to.clone()))
        }
        _ => cast(array, to)?,
    })
}
