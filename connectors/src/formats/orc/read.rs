//! Reads ORC files. A range reads the stripes that start in it.

use datafusion::error::{DataFusionError, Result};
use embr_sql::text::Zone;
use embr_sql::{SqlType, StructField};
use orc_rust::projection::ProjectionMask;
use orc_rust::proto::{CalendarKind, Footer};
use orc_rust::statistics::TypeStatistics;
use orc_rust::stripe::StripeMetadata;
use orc_rust::{ArrowReaderBuilder, TimestampPrecision};

use super::footers::Chunks;
use super::times::{self, Times};
use crate::calendar::{Calendar, Era, FIRST_GREGORIAN_DAY};
use crate::files::{FileRange, damaged};
use crate::reading::conform::{Matching, sql_fields};
use crate::reading::{Reading, is_numbered};
use crate::rows::{BATCH_ROWS, Bound, Range};
use crate::storage::Storage;

fn unreadable(range: &FileRange, cause: impl std::fmt::Display) -> DataFusionError {
    damaged(format!("{} cannot be read as ORC: {cause}", range.path))
}

fn builder(chunks: &Chunks, range: &FileRange) -> Result<ArrowReaderBuilder<Chunks>> {
    let builder =
        ArrowReaderBuilder::try_new(chunks.clone()).map_err(|cause| unreadable(range, cause))?;
    Ok(builder
        .with_timestamp_precision(TimestampPrecision::Microsecond)
        .with_batch_size(BATCH_ROWS))
}

struct Opened {
    chunks: Chunks,
    whole: ArrowReaderBuilder<Chunks>,
    footer: Footer,
}

fn open(storage: &Storage, range: &FileRange) -> Result<Opened> {
    let file = range.open(storage)?;
    if file.bytes(0, file.size.min(3))? != b"ORC"[..] {
        return Err(unreadable(range, "it does not start as one"));
    }
    let chunks = Chunks::new(file)?;
    let whole = builder(&chunks, range)?;
    let footer = chunks.file_footer(whole.file_metadata().compression());
    Ok(Opened { footer: footer.map_err(|cause| unreadable(range, cause))?, chunks, whole })
}

pub(super) fn fields(storage: &Storage, range: &FileRange) -> Result<Vec<StructField>> {
    let Opened { whole, footer, .. } = open(storage, range)?;
    let schema = whole.schema();
    let mut fields = sql_fields(schema.fields(), &SqlType::Timestamp)?;
    let root = whole.file_metadata().root_data_type();
    for (field, column) in fields.iter_mut().zip(root.children()) {
        times::note_types(&mut field.data_type, &footer.types, column.data_type().column_index())?;
    }
    Ok(fields)
}

pub(super) fn rows(zone: &str, reading: &mut Reading<'_>) -> Result<()> {
    let range = reading.range;
    let Opened { chunks, whole, footer } = open(reading.storage, range)?;
    let is_proleptic = footer.calendar() == CalendarKind::ProlepticGregorian;
    let era = if is_proleptic { Era::Proleptic } else { Era::Hybrid };
    let calendar = Calendar::of_orc(era, Zone::new(zone).map_err(crate::errors::from_sql)?);
    let schema = whole.schema();
    let has_numbers = is_numbered(schema.fields().iter().map(|field| field.name()));
    let matching = Matching::new(schema.fields(), reading, calendar, has_numbers)?;
    let metadata = whole.file_metadata();
    let root = metadata.root_data_type();
    let id = |column: usize| root.children()[column].data_type().column_index();
    let wanted: Vec<_> = matching.wanted.iter().copied().map(id).collect();
    for stripe in metadata.stripe_metadatas() {
        let is_excluded = |bounds: &Range| {
            matching.sources[bounds.column]
                .is_some_and(|column| excludes(bounds, stripe, id(column)))
        };
        if !range.contains(stripe.offset()) || reading.ranges.iter().any(is_excluded) {
            continue;
        }
        let (chunks, writer_zone) = chunks
            .without_zone(stripe, metadata.compression())
            .map_err(|cause| unreadable(range, cause))?;
        let times = Times { types: &footer.types, writer_zone, era };
        let start = stripe.offset() as usize;
        let reader = builder(&chunks, range)?
            .with_projection(ProjectionMask::roots(root, wanted.iter().copied()))
            .with_file_byte_range(start..start + 1);
        for rows in reader.build() {
            let rows =
                rows.map_err(|error| damaged(format!("cannot read {}: {error}", range.path)))?;
            matching.emit(&times.restore_all(&rows, &wanted)?, reading)?;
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
