//! Gives the arrays of Parquet and ORC files the types of a schema.

use std::sync::Arc;

use datafusion::arrow::array::*;
use datafusion::arrow::compute::{CastOptions, cast_with_options};
use datafusion::arrow::datatypes::{
    DataType, Date32Type, Fields, TimeUnit, TimestampMicrosecondType,
};
use datafusion::common::{exec_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::text::Zone;
use embr_sql::{SqlType, StructField};

use super::Reading;

/// 15 October 1582.
pub(super) const FIRST_GREGORIAN_DAY: i32 = -141_427;
const DAY: i64 = 86_400_000_000;

/// How a file counts time, where that is not how Spark SQL does.
#[derive(Clone, Copy, Default)]
pub(crate) struct Calendar {
    /// Days before the reform are Julian.
    pub is_hybrid: bool,
    /// A timestamp without a zone is a clock in this one.
    pub clock: Option<Zone>,
}

impl Calendar {
    fn day(self, days: i64) -> i64 {
        if !self.is_hybrid || days >= FIRST_GREGORIAN_DAY.into() {
            return days;
        }
        // Centuries since 1 March of the year 0, each of which may have had a Julian leap day more.
        let centuries = (days + 719_470).div_euclid(36_525);
        days - (centuries - centuries.div_euclid(4) - 2)
    }

    fn stored_day(self, days: i64) -> i64 {
        (days - 60..=days + 60).rfind(|stored| self.day(*stored) == days).unwrap_or(days)
    }

    /// A date as the file stores it.
    pub fn to_stored_date(self, days: i64) -> i64 {
        if days >= FIRST_GREGORIAN_DAY.into() { days } else { self.stored_day(days) }
    }

    /// An instant as the file stores it.
    pub fn to_stored_time(self, micros: i64) -> i64 {
        let local = self.clock.and_then(|zone| zone.to_local(micros)).unwrap_or(micros);
        self.to_stored_date(local.div_euclid(DAY)) * DAY + local.rem_euclid(DAY)
    }

    fn time(self, stored: i64, is_clock: bool) -> i64 {
        let local = self.day(stored.div_euclid(DAY)) * DAY + stored.rem_euclid(DAY);
        self.clock.filter(|_| is_clock).and_then(|zone| zone.to_instant(local)).unwrap_or(local)
    }
}

/// The type that a file's column is read as. `naive` is the one for timestamps without a zone.
pub(super) fn sql_type(stored: &DataType, naive: &SqlType) -> Result<SqlType> {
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
        other => SqlType::from_arrow(other).map_err(crate::from_sql)?,
    })
}

pub(super) fn sql_fields(stored: &Fields, naive: &SqlType) -> Result<Vec<StructField>> {
    stored
        .iter()
        .map(|field| Ok(StructField::new(field.name(), sql_type(field.data_type(), naive)?)))
        .collect()
}

fn position(stored: &Fields, name: &str) -> Option<usize> {
    let exact = stored.iter().position(|field| field.name() == name);
    exact.or_else(|| {
        stored.iter().position(|field| field.name().to_lowercase() == name.to_lowercase())
    })
}

/// Which column of a file each column of the schema is.
pub(super) struct Matching {
    pub sources: Vec<Option<usize>>,
    /// The file's columns that the query needs, in the file's order.
    pub wanted: Vec<usize>,
    calendar: Calendar,
}

impl Matching {
    /// Columns go by name. A schema that shares no name with the file renames by position.
    pub fn new(stored: &Fields, reading: &Reading<'_>, calendar: Calendar) -> Self {
        let mut sources: Vec<_> =
            reading.fields.iter().map(|field| position(stored, &field.name)).collect();
        if reading.may_rename
            && sources.iter().all(Option::is_none)
            && sources.len() == stored.len()
        {
            sources = (0..stored.len()).map(Some).collect();
        }
        let mut wanted: Vec<_> =
            reading.projection.iter().filter_map(|&index| sources[index]).collect();
        wanted.sort_unstable();
        wanted.dedup();
        Self { sources, wanted, calendar }
    }

    /// Passes on a batch of the wanted columns.
    pub fn emit(&self, rows: &RecordBatch, reading: &mut Reading<'_>) -> Result<()> {
        let column = |&index: &usize| {
            let (field, place) = (
                &reading.fields[index],
                self.sources[index].and_then(|i| self.wanted.binary_search(&i).ok()),
            );
            let array = match place {
                Some(place) => {
                    conform(rows.column(place), &field.data_type.to_arrow(), self.calendar)
                }
                None => Ok(new_null_array(&field.data_type.to_arrow(), rows.num_rows())),
            };
            array.map(|array| (index, array)).map_err(|error| {
                let cause = crate::describe_error(&error).message;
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
            let columns = members.iter().map(|member| match position(stored, member.name()) {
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
        (DataType::Date32, _) if calendar.is_hybrid => cast(
            &array
                .as_primitive::<Date32Type>()
                .unary::<_, Date32Type>(|days| calendar.day(days.into()) as i32),
            to,
        )?,
        (DataType::Timestamp(_, zone), DataType::Timestamp(_, wanted)) => {
            let micros = DataType::Timestamp(TimeUnit::Microsecond, zone.clone());
            let (micros, is_clock) = (cast(array, &micros)?, zone.is_none() && wanted.is_some());
            let times = micros.as_primitive::<TimestampMicrosecondType>();
            Arc::new(
                times
                    .unary::<_, TimestampMicrosecondType>(|time| calendar.time(time, is_clock))
                    .with_data_type(to.clone()),
            )
        }
        _ => cast(array, to)?,
    })
}
