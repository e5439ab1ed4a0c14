//! Gives the times of an ORC stripe their meaning.

use std::sync::Arc;

use datafusion::arrow::array::*;
use datafusion::arrow::datatypes::{
    DataType, FieldRef, Int32Type, Int64Type, IntervalYearMonthType, Schema, TimeUnit,
    TimestampMicrosecondType,
};
use datafusion::error::Result;
use embr_sql::text::Zone;
use embr_sql::{SqlSession, SqlType};
use orc_rust::proto::Type;

use crate::calendar::{Era, gregorian_time};
use crate::errors::from_sql;

const SECOND: i64 = 1_000_000;
/// The start of 2015, from which a writer counts seconds in its own zone.
const EPOCH: i64 = 1_420_070_400 * SECOND;

/// The type that Spark has stored as a plain integer, if it says so.
fn noted_type(types: &[Type], id: usize) -> Option<&str> {
    let mut notes = types.get(id)?.attributes.iter();
    let name = notes.find(|note| note.key() == "spark.sql.catalyst.type")?.value();
    (name == "timestamp_ntz" || name.starts_with("interval ")).then_some(name)
}

fn child(types: &[Type], id: usize, index: usize) -> usize {
    let found = types.get(id).and_then(|own| own.subtypes.get(index));
    found.map_or(usize::MAX, |child| *child as usize)
}

/// Puts the types that Spark has noted into the type of the column `id`.
pub(super) fn note_types(data_type: &mut SqlType, types: &[Type], id: usize) -> Result<()> {
    let parts: Vec<&mut SqlType> = match data_type {
        SqlType::Array { element, .. } => vec![element],
        SqlType::Map { key, value, .. } => vec![key, value],
        SqlType::Struct(fields) => fields.iter_mut().map(|field| &mut field.data_type).collect(),
        SqlType::Integer | SqlType::Long if let Some(name) = noted_type(types, id) => {
            *data_type = SqlSession::parse_type(name).map_err(from_sql)?;
            Vec::new()
        }
        _ => Vec::new(),
    };
    let mut parts = parts.into_iter().enumerate();
    parts.try_for_each(|(index, part)| note_types(part, types, child(types, id, index)))
}

pub(super) struct Times<'a> {
    pub types: &'a [Type],
    pub writer_zone: Option<String>,
    pub era: Era,
}

fn retyped(field: &FieldRef, array: &dyn Array) -> FieldRef {
    Arc::new(field.as_ref().clone().with_data_type(array.data_type().clone()))
}

impl Times<'_> {
    /// `ids` are those of the batch's columns.
    pub fn restore_all(&self, rows: &RecordBatch, ids: &[usize]) -> Result<RecordBatch> {
        let members = self.restore_members(&rows.clone().into(), |index| ids[index])?;
        let schema = Arc::new(Schema::new(members.fields().clone()));
        crate::rows::batch(&schema, members.columns().to_vec(), rows.num_rows())
    }

    fn restore_members(
        &self,
        array: &StructArray,
        id: impl Fn(usize) -> usize,
    ) -> Result<StructArray> {
        let members = array.columns().iter().enumerate();
        let members = members.map(|(index, member)| self.restore(member, id(index)));
        let members = members.collect::<Result<Vec<_>>>()?;
        let fields =
            array.fields().iter().zip(&members).map(|(field, member)| retyped(field, member));
        let nulls = array.nulls().cloned();
        Ok(StructArray::try_new_with_length(fields.collect(), members.clone(), nulls, array.len())?)
    }

    fn restore(&self, array: &ArrayRef, id: usize) -> Result<ArrayRef> {
        let child = |index| child(self.types, id, index);
        let nulls = array.nulls().cloned();
        Ok(match (array.data_type(), noted_type(self.types, id)) {
            (DataType::Struct(_), _) => Arc::new(self.restore_members(array.as_struct(), child)?),
            (DataType::List(element), _) => {
                let list = array.as_list::<i32>();
                let values = self.restore(list.values(), child(0))?;
                let element = retyped(element, &values);
                Arc::new(ListArray::try_new(element, list.offsets().clone(), values, nulls)?)
            }
            (DataType::Map(entry, _), _) => {
                let offsets = array.as_map().offsets().clone();
                let entries = self.restore_members(array.as_map().entries(), child)?;
                Arc::new(MapArray::try_new(
                    retyped(entry, &entries),
                    offsets,
                    entries,
                    nulls,
                    false,
                )?)
            }
            (DataType::Int64, Some("timestamp_ntz")) => Arc::new(
                array.as_primitive::<Int64Type>().reinterpret_cast::<TimestampMicrosecondType>(),
            ),
            (DataType::Int32, Some(_)) => Arc::new(
                array.as_primitive::<Int32Type>().reinterpret_cast::<IntervalYearMonthType>(),
            ),
            (DataType::Timestamp(TimeUnit::Microsecond, None), _) => {
                let zone =
                    Zone::new(self.writer_zone.as_deref().unwrap_or("UTC")).map_err(from_sql)?;
                let shift = EPOCH - zone.to_instant(EPOCH).unwrap_or(EPOCH);
                let times = array.as_primitive::<TimestampMicrosecondType>();
                Arc::new(times.unary::<_, TimestampMicrosecondType>(|decoded| {
                    let instant = shifted(decoded, shift);
                    let clock = zone.to_legacy_local(instant).unwrap_or(instant);
                    if self.era == Era::Hybrid { gregorian_time(clock) } else { clock }
                }))
            }
            _ => array.clone(),
        })
    }
}

/// The instant that was decoded as if its writer had been in UTC, and not `shift` east of that.
fn shifted(decoded: i64, shift: i64) -> i64 {
    // Before 1970, ORC stores the second after a time that has milliseconds.
    let correction =
        |time: i64| if time < 0 && time.rem_euclid(SECOND) >= 1000 { SECOND } else { 0 };
    let stored = decoded.saturating_add(correction(decoded)).saturating_sub(shift);
    stored.saturating_sub(correction(stored))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_writers_1970_decides_which_times_were_stored_a_second_late() {
        let east = 3600 * SECOND;
        // 1969-12-31 23:59:50.5 UTC, stored as second -9 by a writer one hour east.
        assert_eq!(shifted(east - 9 * SECOND + SECOND / 2, east), -10 * SECOND + SECOND / 2);
        // 1970-01-01 00:00:10.5 UTC from one hour west, which the decoder took for one of those.
        assert_eq!(shifted(-east + 9 * SECOND + SECOND / 2, -east), 10 * SECOND + SECOND / 2);
        assert_eq!(shifted(-5 * SECOND / 2, 0), -5 * SECOND / 2);
    }
}
