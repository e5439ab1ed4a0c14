//! Reads Parquet files. A range reads the row groups that start in it.

use std::sync::Arc;

use bytes::{Buf, Bytes};
use datafusion::arrow::array::{ArrayRef, AsArray};
use datafusion::arrow::compute::{cast, max, min};
use datafusion::arrow::datatypes::{DataType, Int64Type, TimeUnit};
use datafusion::common::ScalarValue;
use datafusion::datasource::physical_plan::parquet::Int96Coercer;
use datafusion::error::Result;
use datafusion::parquet::arrow::ProjectionMask;
use datafusion::parquet::arrow::arrow_reader::statistics::StatisticsConverter;
use datafusion::parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use datafusion::parquet::basic::Type as PhysicalType;
use datafusion::parquet::errors::ParquetError;
use datafusion::parquet::file::metadata::{FileMetaData, ParquetMetaData, RowGroupMetaData};
use datafusion::parquet::file::reader::{ChunkReader, Length};
use embr_sql::text::Zone;
use embr_sql::{SqlSession, SqlType, StructField};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::Options;
use crate::calendar::{Calendar, Era};
use crate::files::{FileRange, damaged};
use crate::reading::Reading;
use crate::reading::conform::{Matching, sql_fields};
use crate::rows::{BATCH_BYTES, BATCH_ROWS, Bound, Range, Size};
use crate::storage::{OpenFile, Storage};

const SAMPLED_FILES: usize = 4;

/// How to read Parquet files.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ParquetOptions {
    zone: String,
    /// The calendar of dates and of timestamps other than INT96, in files that Spark did not write.
    era: Option<Era>,
    int96_era: Option<Era>,
}

impl ParquetOptions {
    pub(super) fn parse(options: &mut Options, zone: &str) -> Result<Self> {
        let modes = "EXCEPTION, CORRECTED or LEGACY";
        Ok(Self {
            zone: zone.into(),
            era: options.parsed("datetimeRebaseMode", modes)?,
            int96_era: options.parsed("int96RebaseMode", modes)?,
        })
    }

    /// Spark notes in a file which calendar it has used, or shows that by its version.
    fn calendar(&self, file: &FileMetaData) -> Result<Calendar> {
        let note = |name: &str| note(file, name);
        let by_spark = |first_proleptic: &str, flag: &str| {
            let is_hybrid = note("version")? < first_proleptic || note(flag).is_some();
            Some(if is_hybrid { Era::Hybrid } else { Era::Proleptic })
        };
        let dates = by_spark("3.0.0", "legacyDateTime").or(self.era).unwrap_or(Era::Proleptic);
        let columns = file.schema_descr().columns();
        let has_int96 = columns.iter().any(|column| column.physical_type() == PhysicalType::INT96);
        // Writers on the JVM have filled INT96 in either way, and the others only in one.
        let is_from_java = file.created_by().is_some_and(|name| name.starts_with("parquet-mr"));
        let by_default = if is_from_java { Era::Unknown } else { Era::Proleptic };
        let int96 = by_spark("3.1.0", "legacyINT96").or(self.int96_era).unwrap_or(by_default);
        let instants = if has_int96 { int96 } else { dates };
        let zone = note("timeZone").filter(|_| instants == Era::Hybrid).unwrap_or(&self.zone);
        Ok(Calendar::of_parquet(dates, instants, Zone::new(zone).map_err(crate::errors::from_sql)?))
    }
}

/// Some writers leave the footer's total at 0, and the reader would stop there.
fn with_true_total(stored: &Arc<ParquetMetaData>) -> Arc<ParquetMetaData> {
    let file = stored.file_metadata();
    let groups = stored.row_groups();
    let rows = groups.iter().map(RowGroupMetaData::num_rows).fold(0, i64::saturating_add);
    if rows == file.num_rows() {
        return stored.clone();
    }
    let file = FileMetaData::new(
        file.version(),
        rows,
        file.created_by().map(String::from),
        file.key_value_metadata().cloned(),
        file.schema_descr_ptr(),
        file.column_orders().cloned(),
    );
    Arc::new(ParquetMetaData::new(file, groups.to_vec()))
}

fn metadata(file: &OpenFile, range: &FileRange) -> Result<ArrowReaderMetadata> {
    let invalid = |error| damaged(format!("{} cannot be read as Parquet: {error}", range.path));
    // Without a writer's hints, each Parquet type has one Arrow type.
    let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let mut stored = ArrowReaderMetadata::load(file, options.clone()).map_err(invalid)?;
    let counted = with_true_total(stored.metadata());
    if !Arc::ptr_eq(&counted, stored.metadata()) {
        stored = ArrowReaderMetadata::try_new(counted, options).map_err(invalid)?;
    }
    // As nanoseconds, Spark's INT96 timestamps would overflow outside the years 1677 to 2262.
    let coercer =
        Int96Coercer::new(stored.parquet_schema(), stored.schema(), &TimeUnit::Microsecond);
    let Some(schema) = coercer.with_timezone(Some("UTC".into())).coerce() else {
        return Ok(stored);
    };
    let options = ArrowReaderOptions::new().with_schema(Arc::new(schema));
    ArrowReaderMetadata::try_new(stored.metadata().clone(), options).map_err(invalid)
}

pub(super) fn fields(storage: &Storage, range: &FileRange) -> Result<Vec<StructField>> {
    let stored = metadata(&range.open(storage)?, range)?;
    let mut fields = sql_fields(stored.schema().fields(), &SqlType::TimestampNtz)?;
    let noted = note(stored.metadata().file_metadata(), "sql.parquet.row.metadata");
    let noted: Json = noted.and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default();
    note_intervals(&mut fields, &noted);
    Ok(fields)
}

/// What Spark has noted in a file under this name.
fn note<'a>(file: &'a FileMetaData, name: &str) -> Option<&'a str> {
    let mut notes = file.key_value_metadata().into_iter().flatten();
    let found = notes.find(|note| note.key.strip_prefix("org.apache.spark.") == Some(name));
    found.map(|note| note.value.as_deref().unwrap_or_default())
}

/// Spark stores intervals as plain integers, and says what they are in its own copy of the schema.
fn note_intervals(fields: &mut [StructField], noted: &Json) {
    for (index, field) in fields.iter_mut().enumerate() {
        if noted["fields"][index]["name"] == field.name {
            note_interval(&mut field.data_type, &noted["fields"][index]["type"]);
        }
    }
}

fn note_interval(data_type: &mut SqlType, noted: &Json) {
    let interval = noted.as_str().filter(|name| name.starts_with("interval "));
    match data_type {
        SqlType::Array { element, .. } => note_interval(element, &noted["elementType"]),
        SqlType::Map { key, value, .. } => {
            note_interval(key, &noted["keyType"]);
            note_interval(value, &noted["valueType"]);
        }
        SqlType::Struct(members) => note_intervals(members, noted),
        SqlType::Integer | SqlType::Long
            if let Some(Ok(found)) = interval.map(SqlSession::parse_type) =>
        {
            *data_type = found
        }
        _ => {}
    }
}

/// From the footers of a few files. Extents count only if those are all the files.
pub(super) fn size(storage: &Storage, files: &[FileRange], fields: &[StructField]) -> Option<Size> {
    let sample = &files[..files.len().min(SAMPLED_FILES)];
    let mut size = Size::default();
    for range in sample {
        let stored = metadata(&range.open(storage).ok()?, range).ok()?;
        size.rows += usize::try_from(stored.metadata().file_metadata().num_rows()).ok()?;
        for (index, field) in fields.iter().enumerate().filter(|_| sample.len() == files.len()) {
            if let Some((least, greatest)) = extent(&stored, field) {
                let known = size.extents.entry(index).or_insert((least, greatest));
                *known = (known.0.min(least), known.1.max(greatest));
            }
        }
    }
    let bytes = |files: &[FileRange]| files.iter().map(|file| file.file_size as f64).sum::<f64>();
    size.rows = (size.rows as f64 * bytes(files) / bytes(sample)) as usize;
    let width = |field: &StructField| field.data_type.to_arrow().primitive_width().unwrap_or(24);
    size.bytes = size.rows.checked_mul(fields.iter().map(width).sum())?;
    Some(size)
}

fn extent(stored: &ArrowReaderMetadata, field: &StructField) -> Option<(i64, i64)> {
    if !matches!(field.data_type, SqlType::Integer | SqlType::Long | SqlType::Date) {
        return None;
    }
    let statistics =
        StatisticsConverter::try_new(&field.name, stored.schema(), stored.parquet_schema()).ok()?;
    let groups = stored.metadata().row_groups();
    let numbers = |values: ArrayRef| cast(&values, &DataType::Int64).ok();
    let least = numbers(statistics.row_group_mins(groups).ok()?)?;
    let greatest = numbers(statistics.row_group_maxes(groups).ok()?)?;
    min(least.as_primitive::<Int64Type>())
        .zip(max(greatest.as_primitive::<Int64Type>()))
        .filter(|(a, b)| a <= b)
}

pub(super) fn rows(options: &ParquetOptions, reading: &mut Reading<'_>) -> Result<()> {
    let file = reading.range.open(reading.storage)?;
    let stored = metadata(&file, reading.range)?;
    let calendar = options.calendar(stored.metadata().file_metadata())?;
    let matching = Matching::new(stored.schema().fields(), reading, calendar, false)?;
    let mask = ProjectionMask::roots(stored.parquet_schema(), matching.wanted.iter().copied());
    for (index, group) in stored.metadata().row_groups().iter().enumerate() {
        let start = group.columns().first().map_or(0, |column| column.byte_range().0);
        let is_excluded = |range: &Range| {
            excludes(range, matching.sources[range.column], &stored, group).unwrap_or(false)
        };
        if !reading.range.contains(start) || reading.ranges.iter().any(is_excluded) {
            continue;
        }
        let row_bytes = (group.total_byte_size() / group.num_rows().max(1)).max(1) as usize;
        let reader = ParquetRecordBatchReaderBuilder::new_with_metadata(
            Chunks::fetch(&file, group, &mask)?,
            stored.clone(),
        )
        .with_projection(mask.clone())
        .with_row_groups(vec![index])
        .with_batch_size((BATCH_BYTES / row_bytes).clamp(1, BATCH_ROWS));
        let path = &reading.range.path;
        let invalid = |cause: String| damaged(format!("cannot read {path}: {cause}"));
        for rows in reader.build().map_err(|error| invalid(error.to_string()))? {
            let rows = rows.map_err(|error| invalid(error.to_string()))?;
            matching.emit(&rows, reading)?;
        }
    }
    Ok(())
}

fn excludes(
    range: &Range,
    column: Option<usize>,
    stored: &ArrowReaderMetadata,
    group: &RowGroupMetaData,
) -> Option<bool> {
    let name = stored.schema().field(column?).name();
    let statistics =
        StatisticsConverter::try_new(name, stored.schema(), stored.parquet_schema()).ok()?;
    // Old writers ordered strings by signed bytes.
    let is_old =
        group.column(statistics.parquet_column_index()?).statistics()?.is_min_max_deprecated();
    let bound = |values: std::result::Result<ArrayRef, ParquetError>| {
        Bound::of(&ScalarValue::try_from_array(&values.ok()?, 0).ok()?)
    };
    let min = bound(statistics.row_group_mins([group]))?;
    let max = bound(statistics.row_group_maxes([group]))?;
    Some(!is_old && range.excludes(&min, &max))
}

/// A file whose remote column chunks have been fetched whole, and not a page at a time.
struct Chunks {
    file: OpenFile,
    fetched: Vec<(u64, Bytes)>,
}

impl Chunks {
    fn fetch(file: &OpenFile, group: &RowGroupMetaData, mask: &ProjectionMask) -> Result<Self> {
        let wanted = group
            .columns()
            .iter()
            .enumerate()
            .filter(|(leaf, _)| file.is_remote() && mask.leaf_included(*leaf));
        let fetched = wanted
            .map(|(_, column)| column.byte_range())
            .map(|(start, length)| Ok((start, file.bytes(start, length)?)));
        Ok(Self { file: file.clone(), fetched: fetched.collect::<Result<_>>()? })
    }

    fn from(&self, offset: u64) -> Option<Bytes> {
        let mut chunks = self.fetched.iter();
        let (start, bytes) =
            chunks.find(|(start, bytes)| (*start..start + bytes.len() as u64).contains(&offset))?;
        Some(bytes.slice((offset - start) as usize..))
    }
}

impl Length for Chunks {
    fn len(&self) -> u64 {
        self.file.size
    }
}

impl ChunkReader for Chunks {
    type T = Box<dyn std::io::Read>;

    fn get_read(&self, start: u64) -> std::result::Result<Self::T, ParquetError> {
        Ok(match self.from(start) {
            Some(bytes) => Box::new(bytes.reader()),
            None => Box::new(self.file.get_read(start)?),
        })
    }

    fn get_bytes(&self, start: u64, length: usize) -> std::result::Result<Bytes, ParquetError> {
        let fetched = self.from(start).filter(|bytes| bytes.len() >= length);
        fetched
            .map_or_else(|| self.file.get_bytes(start, length), |bytes| Ok(bytes.slice(..length)))
    }
}
