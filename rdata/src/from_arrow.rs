//! Arrow columns as R vectors, in the shapes that SparkR gives them.

use std::fmt;

use arrow::array::{Array, ArrayRef, AsArray, PrimitiveArray, RecordBatch};
use arrow::datatypes::*;
use arrow::util::display::{ArrayFormatter, FormatOptions};

use crate::error::type_name;
use crate::format::*;
use crate::packing::Packed;
use crate::{Error, Result, Writer};

/// Doubles hold every integer up to here.
const EXACT_IN_DOUBLE: u64 = 1 << 53;
/// Unpacking a frame takes R as long as reading this many strings.
const PACK_FROM_ROWS_EACH: usize = 32;

/// A column that R could not hold exactly. It displays as a warning for the user.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Loss {
    column: String,
    what: &'static str,
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "column '{}' {}", self.column, self.what)
    }
}

impl Writer {
    /// A data.frame of all rows of `batches`, whose first columns get `names`.
    ///
    /// A long string column with many repeats is written as a factor, which R has to turn back.
    pub fn frame<S: AsRef<str>>(&mut self, names: &[S], batches: &[RecordBatch]) -> Result<()> {
        self.frame_with(names, batches, |writer, index| {
            let packed = Packed::new(batches.iter().map(|batch| batch.column(index).as_ref()))?;
            writer.header(INTEGER | IS_OBJECT | HAS_ATTRIBUTES, packed.codes.len());
            writer.bulk(packed.codes.to_byte_slice());
            writer.attribute("levels");
            writer.strings(&packed.levels);
            writer.end_with_class(&["factor"]);
            Some(())
        })
    }

    /// Two lists: data.frames as from [`Self::frame`], and for each column its levels or `NULL`.
    /// A column that has levels is, in every frame, plain integers that index them.
    pub fn frames<S: AsRef<str>>(&mut self, names: &[S], frames: &[&[RecordBatch]]) -> Result<()> {
        let rows =
            |batches: &[RecordBatch]| batches.iter().map(RecordBatch::num_rows).sum::<usize>();
        let is_long = frames.iter().map(|batches| rows(batches)).sum::<usize>()
            >= PACK_FROM_ROWS_EACH * frames.len();
        let pack = |index| {
            let batches = frames.iter().copied().flatten();
            is_long.then(|| Packed::new(batches.map(|batch| batch.column(index).as_ref())))?
        };
        let packed: Vec<_> = (0..names.len()).map(pack).collect();
        let mut start = 0;
        self.list(frames.len());
        for batches in frames {
            let place = start..start + rows(batches);
            self.frame_with(names, batches, |writer, index| {
                let codes = &packed[index].as_ref()?.codes[place.clone()];
                writer.header(INTEGER, codes.len());
                writer.bulk(codes.to_byte_slice());
                Some(())
            })?;
            start = place.end;
        }
        self.list(names.len());
        for column in &packed {
            match column {
                Some(column) => self.strings(&column.levels),
                None => self.null(),
            }
        }
        Ok(())
    }

    /// `write_packed` gives `None` for a column that it leaves to this.
    fn frame_with<S: AsRef<str>>(
        &mut self,
        names: &[S],
        batches: &[RecordBatch],
        write_packed: impl Fn(&mut Self, usize) -> Option<()>,
    ) -> Result<()> {
        let rows: usize = batches.iter().map(RecordBatch::num_rows).sum();
        let count = i32::try_from(rows)
            .map_err(|_| Error::Unfit(format!("{rows} rows are more than a data.frame holds")))?;
        self.header(LIST | IS_OBJECT | HAS_ATTRIBUTES, names.len());
        let mut chunks = Vec::with_capacity(batches.len());
        for (index, name) in names.iter().enumerate() {
            if write_packed(self, index).is_none() {
                chunks.clear();
                chunks.extend(batches.iter().map(|batch| batch.column(index).as_ref()));
                self.column(name.as_ref(), &chunks)?;
            }
        }
        self.attribute("names");
        self.strings(names);
        self.attribute("row.names");
        let compact: &[i32] = if rows == 0 { &[] } else { &[NA_INTEGER, -count] };
        self.header(INTEGER, compact.len());
        compact.iter().for_each(|&word| self.int(word));
        self.end_with_class(&["data.frame"]);
        Ok(())
    }

    /// One vector made of `chunks`, which share a type. `name` is for messages.
    pub fn column(&mut self, name: &str, chunks: &[&dyn Array]) -> Result<()> {
        Column { writer: self, name }.vector(chunks).map_err(|error| error.in_column(name))
    }

    /// The one row of `value`, as `column[[1]]` would give it: an `NA` keeps its type.
    pub fn scalar(&mut self, name: &str, value: &dyn Array) -> Result<()> {
        if value.data_type().is_nested() || *value.data_type() == DataType::Binary {
            return Column { writer: self, name }
                .cell(value, 0)
                .map_err(|error| error.in_column(name));
        }
        self.column(name, &[value])
    }

    /// The columns written so far that R cannot hold exactly.
    pub fn losses(&self) -> impl Iterator<Item = &Loss> {
        self.losses.iter()
    }
}

struct Column<'a> {
    writer: &'a mut Writer,
    name: &'a str,
}

impl Column<'_> {
    fn vector(&mut self, chunks: &[&dyn Array]) -> Result<()> {
        let data_type = chunks.first().map_or(&DataType::Null, |chunk| chunk.data_type());
        let (kind, class): (i32, &[&str]) = match data_type {
            DataType::Null | DataType::Boolean => (LOGICAL, &[]),
            DataType::Int8 | DataType::Int16 | DataType::Int32 => (INTEGER, &[]),
            DataType::Int64 | DataType::Float32 | DataType::Float64 => (DOUBLE, &[]),
            DataType::Decimal128(..) => (DOUBLE, &[]),
            DataType::Date32 => (DOUBLE, &["Date"]),
            DataType::Timestamp(TimeUnit::Microsecond, _) => (DOUBLE, &["POSIXct", "POSIXt"]),
            DataType::Duration(TimeUnit::Microsecond) => (DOUBLE, &["difftime"]),
            DataType::Utf8 => (STRINGS, &[]),
            DataType::Binary | DataType::List(_) | DataType::Map(..) | DataType::Struct(_) => {
                (LIST, &[])
            }
            other => {
                let name = type_name(other);
                return Err(Error::Unfit(format!("R has no type for {name}; cast it to string")));
            }
        };
        let flags = if class.is_empty() { kind } else { kind | IS_OBJECT | HAS_ATTRIBUTES };
        self.writer.header(flags, chunks.iter().map(|chunk| chunk.len()).sum());
        chunks.iter().try_for_each(|chunk| self.elements(*chunk))?;
        let label = match data_type {
            // Without a zone the clock reading is the value, and only UTC shows it unchanged.
            DataType::Timestamp(_, None) => Some(("tzone", "UTC")),
            DataType::Duration(_) => Some(("units", "secs")),
            _ => None,
        };
        if let Some((attribute, value)) = label {
            self.writer.attribute(attribute);
            self.writer.strings(&[value]);
        }
        if !class.is_empty() {
            self.writer.end_with_class(class);
        }
        Ok(())
    }

    fn elements(&mut self, array: &dyn Array) -> Result<()> {
        let seconds = |micros: i64| micros as f64 / 1e6;
        match array.data_type() {
            DataType::Null => (0..array.len()).for_each(|_| self.writer.int(NA_INTEGER)),
            DataType::Boolean => {
                array
                    .as_boolean()
                    .iter()
                    .for_each(|b| self.writer.int(b.map_or(NA_INTEGER, i32::from)));
            }
            DataType::Int8 => self.integers(array.as_primitive::<Int8Type>()),
            DataType::Int16 => self.integers(array.as_primitive::<Int16Type>()),
            DataType::Int32 => {
                let array = array.as_primitive::<Int32Type>();
                if array.values().contains(&NA_INTEGER)
                    && array.iter().any(|n| n == Some(NA_INTEGER))
                {
                    self.lose(
                        "holds -2147483648, which R reads as NA; cast it to bigint to keep it",
                    );
                }
                self.integers(array);
            }
            DataType::Int64 => {
                let array = array.as_primitive::<Int64Type>();
                if array.iter().flatten().any(|n| n.unsigned_abs() > EXACT_IN_DOUBLE) {
                    self.lose(
                        "holds bigint values beyond 2^53, which lose precision as R doubles; cast \
                         it to string to keep every digit",
                    );
                }
                self.doubles(array, |n| n as f64);
            }
            DataType::Float32 => self.doubles(array.as_primitive::<Float32Type>(), f64::from),
            DataType::Float64 if array.null_count() == 0 => {
                self.writer.bulk(array.as_primitive::<Float64Type>().values().to_byte_slice());
            }
            DataType::Float64 => self.doubles(array.as_primitive::<Float64Type>(), |x| x),
            &DataType::Decimal128(_, scale) => {
                let array = array.as_primitive::<Decimal128Type>();
                let exact =
                    i128::from(EXACT_IN_DOUBLE).saturating_mul(10_i128.pow(scale.max(0) as u32));
                if array.iter().flatten().any(|n| n.abs() > exact) {
                    self.lose("holds decimals beyond 2^53, which lose precision as R doubles");
                }
                self.doubles(array, |digits| decimal_to_double(digits, scale));
            }
            DataType::Date32 => self.doubles(array.as_primitive::<Date32Type>(), f64::from),
            DataType::Timestamp(..) => {
                self.doubles(array.as_primitive::<TimestampMicrosecondType>(), seconds);
            }
            DataType::Duration(_) => {
                self.doubles(array.as_primitive::<DurationMicrosecondType>(), seconds);
            }
            DataType::Utf8 => {
                for string in array.as_string::<i32>() {
                    if string.is_some_and(|string| string.contains('\0')) {
                        let advice =
                            "a string holds a NUL character, which R cannot; cast it to binary";
                        return Err(Error::Unfit(advice.into()));
                    }
                    self.writer.chars(string);
                }
            }
            _ => (0..array.len()).try_for_each(|row| self.cell(array, row))?,
        }
        Ok(())
    }

    /// One value as an element of a list, where a null of any type is a plain `NA`.
    fn cell(&mut self, array: &dyn Array, row: usize) -> Result<()> {
        match array.data_type() {
            _ if array.is_null(row) => self.writer.logical(None),
            DataType::Binary => self.writer.raw(array.as_binary::<i32>().value(row)),
            DataType::List(_) => {
                let elements = array.as_list::<i32>().value(row);
                self.writer.list(elements.len());
                (0..elements.len()).try_for_each(|index| self.cell(&elements, index))?;
            }
            DataType::Struct(fields) => {
                self.writer.header(LIST | IS_OBJECT | HAS_ATTRIBUTES, fields.len());
                array.as_struct().columns().iter().try_for_each(|member| self.cell(member, row))?;
                self.writer.attribute("names");
                self.writer.strings(&fields.iter().map(|field| field.name()).collect::<Vec<_>>());
                self.writer.end_with_class(&["struct"]);
            }
            DataType::Map(..) => {
                let entries = array.as_map().value(row);
                let name = self.name;
                let values = entries.column(1);
                self.writer.environment(&key_names(entries.column(0))?, |writer, index| {
                    Column { writer, name }.cell(values, index)
                })?;
            }
            _ => self.vector(&[&array.slice(row, 1)])?,
        }
        Ok(())
    }

    fn integers<T: ArrowPrimitiveType<Native: Into<i32>>>(&mut self, array: &PrimitiveArray<T>) {
        array.iter().for_each(|n| self.writer.int(n.map_or(NA_INTEGER, Into::into)));
    }

    fn doubles<T: ArrowPrimitiveType>(
        &mut self,
        array: &PrimitiveArray<T>,
        convert: impl Fn(T::Native) -> f64,
    ) {
        array.iter().for_each(|n| self.writer.double(n.map_or(NA_DOUBLE, &convert)));
    }

    fn lose(&mut self, what: &'static str) {
        self.writer.losses.insert(Loss { column: self.name.into(), what });
    }
}

fn key_names(keys: &ArrayRef) -> Result<Vec<String>> {
    let formatter = ArrayFormatter::try_new(keys, &FormatOptions::default())?;
    Ok((0..keys.len()).map(|row| formatter.value(row).try_to_string()).collect::<Result<_, _>>()?)
}

/// The nearest double. Dividing gives that only while both operands are exact.
fn decimal_to_double(digits: i128, scale: i8) -> f64 {
    if digits.unsigned_abs() <= EXACT_IN_DOUBLE.into() && (0..=22).contains(&scale) {
        return digits as f64 / 10_i128.pow(scale as u32) as f64;
    }
    format!("{digits}e{}", -i32::from(scale)).parse().unwrap_or(NA_DOUBLE)
}
