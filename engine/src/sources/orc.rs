//! Reads ORC files. A range reads the stripes that start in it.

use datafusion::error::Result;
use embr_sql::text::Zone;
use embr_sql::{SqlType, StructField};
use orc_rust::projection::ProjectionMask;
use orc_rust::statistics::TypeStatistics;
use orc_rust::stripe::StripeMetadata;
use orc_rust::{ArrowReaderBuilder, TimestampPrecision};

use super::conform::{Calendar, FIRST_GREGORIAN_DAY, Matching, sql_fields};
use super::filters::{Bound, Range};
use super::skips::damaged;
use super::{BATCH_ROWS, FileRange, Reading};
use crate::storage::{OpenFile, Storage};

fn builder(file: &OpenFile, range: &FileRange) -> Result<ArrowReaderBuilder<OpenFile>> {
    let invalid = |cause: String| damaged(format!("{} cannot be read as ORC: {cause}", range.path));
    if file.bytes(0, file.size.min(3))? != b"ORC"[..] {
        return Err(invalid("it does not start as one".into()));
    }
    let builder =
        ArrowReaderBuilder::try_new(file.clone()).map_err(|error| invalid(error.to_string()))?;
    Ok(builder
        .with_timestamp_precision(TimestampPrecision::Microsecond)
        .with_batch_size(BATCH_ROWS))
}

pub(super) fn fields(storage: &Storage, range: &FileRange) -> Result<Vec<StructField>> {
    sql_fields(builder(&range.open(storage)?, range)?.schema().fields(), &SqlType::Timestamp)
}

/// An ORC timestamp is a clock reading, which Spark takes in its own time zone.
pub(super) fn read(zone: &str, reading: &mut Reading<'_>) -> Result<()> {
    let file = reading.range.open(reading.storage)?;
    let whole = builder(&file, reading.range)?;
    let calendar =
        Calendar { is_hybrid: true, clock: Some(Zone::new(zone).map_err(crate::from_sql)?) };
    let matching = Matching::new(whole.schema().fields(), reading, calendar);
    let root = whole.file_metadata().root_data_type();
    let id = |column: usize| root.children()[column].data_type().column_index();
    for stripe in whole.file_metadata().stripe_metadatas() {
        let is_excluded = |range: &Range| {
            matching.sources[range.column].is_some_and(|column| excludes(range, stripe, id(column)))
        };
        if !reading.range.contains(stripe.offset()) || reading.ranges.iter().any(is_excluded) {
            continue;
        }
        let start = stripe.offset() as usize;
        let reader = builder(&file, reading.range)?
            .with_projection(ProjectionMask::roots(root, matching.wanted.iter().copied().map(id)))
            .with_file_byte_range(start..start + 1);
        for rows in reader.build() {
            let rows = rows
                .map_err(|error| damaged(format!("cannot read {}: {error}", reading.range.path)))?;
            matching.emit(&rows, reading)?;
        }
    }
    Ok(())
}

fn excludes(range: &Range, stripe: &StripeMetadata, column: usize) -> bool {
    match stripe.column_statistics().get(column).and_then(|statistics| statistics.type_statistics())
    {
        Some(&TypeStatistics::Integer { min, max, .. }) => {
            range.excludes(&Bound::Integer(min), &Bound::Integer(max))
        }
        Some(&TypeStatistics::Date { min: min @ FIRST_GREGORIAN_DAY.., max }) => {
            range.excludes(&Bound::Date(min), &Bound::Date(max))
        }
        Some(TypeStatistics::String { lower_bound, upper_bound, is_exact_max: true, .. })
            if upper_bound.is_ascii() && lower_bound.is_ascii() =>
        {
            range.excludes(&Bound::Text(lower_bound.clone()), &Bound::Text(upper_bound.clone()))
        }
        _ => false,
    }
}
