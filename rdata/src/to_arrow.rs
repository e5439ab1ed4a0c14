//! R data frames and list columns as Arrow.

use std::sync::Arc;

use arrow::array::{
    ArrayRef, BinaryBuilder, ListArray, MapArray, RecordBatch, RecordBatchOptions, StringArray,
    StructArray,
};
use arrow::buffer::{NullBuffer, OffsetBuffer};
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::{DataType, FieldRef, Fields, SchemaRef};

use crate::scalars::{self, Run, check_size};
use crate::{Data, Error, Result, Value};

/// The rows of all `frames` as one batch, with columns matched to `schema` by position.
///
/// A frame is a data.frame or a list of columns of one length. `NULL` and a frame without rows
/// add nothing, whatever their columns.
pub fn to_batch(frames: &[Value<'_>], schema: &SchemaRef) -> Result<RecordBatch> {
    let width = schema.fields().len();
    let mut filled = Vec::with_capacity(frames.len());
    let mut total = 0;
    for frame in frames {
        let rows = count_rows(frame, schema)?;
        if rows > 0 {
            filled.push(frame.elements());
            total += rows;
        }
    }
    let columns = (0..width).map(|index| {
        let field = schema.field(index);
        let pieces: Vec<_> = filled.iter().map(|columns| Piece::Column(&columns[index])).collect();
        build(&pieces, field.data_type()).map_err(|error| error.in_column(field.name()))
    });
    let options = RecordBatchOptions::new().with_row_count(Some(total));
    Ok(RecordBatch::try_new_with_options(
        schema.clone(),
        columns.collect::<Result<_>>()?,
        &options,
    )?)
}

/// One vector or list column as an array of the `target` type.
pub fn to_array(column: &Value<'_>, target: &DataType) -> Result<ArrayRef> {
    build(&[Piece::Column(column)], target)
}

/// The number of rows that one of the `frames` of [`to_batch`] gives.
pub fn count_rows(frame: &Value<'_>, schema: &SchemaRef) -> Result<usize> {
    if !matches!(frame.data, Data::Null | Data::List(_)) {
        let class = frame.class_name();
        return Err(Error::Unfit(format!("a data.frame is needed, but R gave {class}")));
    }
    let columns = frame.elements();
    let rows = columns.iter().map(Value::length).max().unwrap_or(0);
    if rows > 0 && columns.len() != schema.fields().len() {
        let wanted: Vec<_> = schema.fields().iter().map(|field| field.name().as_str()).collect();
        let found: Vec<_> = frame.names().iter().flatten().map(|n| n.to_string_lossy()).collect();
        return Err(Error::Unfit(format!(
            "the schema has {} columns ({}), but R gave {} ({})",
            wanted.len(),
            wanted.join(", "),
            columns.len(),
            found.join(", ")
        )));
    }
    for (column, field) in columns.iter().zip(schema.fields()) {
        let problem = if column.inherits("data.frame") {
            "R gave a data.frame as a column".into()
        } else if is_wide_matrix(column) {
            "R gave a matrix with several columns".into()
        } else if column.length() != rows {
            format!("R gave {} values for it and {rows} for another", column.length())
        } else {
            continue;
        };
        return Err(Error::Unfit(problem).in_column(field.name()));
    }
    Ok(rows)
}

fn is_wide_matrix(column: &Value<'_>) -> bool {
    match column.attribute("dim").map(|dim| &dim.data) {
        Some(Data::Integer(extents)) => extents.iter().skip(1).any(|extent| extent != Some(1)),
        _ => false,
    }
}

/// R values that fill rows of an array.
#[derive(Clone, Copy)]
enum Piece<'v, 'a> {
    /// One row for each element.
    Column(&'v Value<'a>),
    /// One row; `None` is a null.
    Cell(Option<&'v Value<'a>>),
}

impl<'v, 'a> Piece<'v, 'a> {
    fn cell(value: &'v Value<'a>) -> Self {
        Self::Cell(Some(value).filter(|value| !value.is_null_cell()))
    }
}

fn build(pieces: &[Piece<'_, '_>], target: &DataType) -> Result<ArrayRef> {
    let mut flat = Vec::with_capacity(pieces.len());
    for piece in pieces {
        match piece {
            Piece::Column(list @ Value { data: Data::List(cells), .. }) => {
                if list.inherits("POSIXlt") {
                    return Err(Error::mismatch("POSIXlt; convert it with as.POSIXct()", target));
                }
                flat.extend(cells.iter().map(Piece::cell));
            }
            other => flat.push(*other),
        }
    }
    match target {
        DataType::Binary => binary(&flat),
        DataType::List(element) => list(&cells(&flat, target)?, element),
        DataType::Struct(fields) => structs(&cells(&flat, target)?, fields, target),
        DataType::Map(entries, _) => map(&cells(&flat, target)?, entries, target),
        _ => {
            let runs = flat.iter().map(|piece| run(*piece, target)).collect::<Result<Vec<_>>>()?;
            scalars::build(&runs, target)
        }
    }
}

fn run<'v, 'a>(piece: Piece<'v, 'a>, target: &DataType) -> Result<Run<'v, 'a>> {
    match piece {
        Piece::Cell(None) => Ok(Run::Nulls(1)),
        Piece::Cell(Some(cell)) if cell.length() != 1 => {
            let found = format!("{} of length {}", cell.class_name(), cell.length());
            Err(Error::mismatch(&found, target))
        }
        Piece::Cell(Some(vector)) | Piece::Column(vector) => Ok(Run::Vector(vector)),
    }
}

type Cell<'v, 'a> = Option<&'v Value<'a>>;

/// One value for each row of a nested type, which an atomic column can only fill with nulls.
fn cells<'v, 'a>(pieces: &[Piece<'v, 'a>], target: &DataType) -> Result<Vec<Cell<'v, 'a>>> {
    let mut cells = Vec::with_capacity(pieces.len());
    for piece in pieces {
        match piece {
            Piece::Cell(cell) => cells.push(*cell),
            Piece::Column(vector) if vector.is_all_missing() => {
                cells.resize(cells.len() + vector.length(), None);
            }
            Piece::Column(vector) => return Err(Error::mismatch(&vector.class_name(), target)),
        }
    }
    Ok(cells)
}

fn validity(cells: &[Cell<'_, '_>]) -> Option<NullBuffer> {
    Some(cells.iter().map(Option::is_some).collect())
}

fn offsets(cells: &[Cell<'_, '_>]) -> Result<OffsetBuffer<i32>> {
    let lengths = || cells.iter().map(|cell| cell.map_or(0, Value::length));
    check_size(lengths().sum())?;
    Ok(OffsetBuffer::from_lengths(lengths()))
}

fn binary(pieces: &[Piece<'_, '_>]) -> Result<ArrayRef> {
    let mut builder = BinaryBuilder::new();
    for piece in pieces {
        match piece {
            Piece::Cell(Some(Value { data: Data::Raw(bytes), .. })) => {
                check_size(builder.values_slice().len() + bytes.len())?;
                builder.append_value(bytes);
            }
            Piece::Column(Value { data: Data::Raw(bytes), .. }) => {
                bytes.chunks(1).for_each(|byte| builder.append_value(byte));
            }
            Piece::Cell(Some(other)) => {
                return Err(Error::mismatch(&other.class_name(), &DataType::Binary));
            }
            other => builder.append_nulls(cells(&[*other], &DataType::Binary)?.len()),
        }
    }
    Ok(Arc::new(builder.finish()))
}

fn list(cells: &[Cell<'_, '_>], element: &FieldRef) -> Result<ArrayRef> {
    let pieces: Vec<_> = cells.iter().flatten().map(|cell| Piece::Column(cell)).collect();
    let values = build(&pieces, element.data_type())?;
    Ok(Arc::new(ListArray::try_new(element.clone(), offsets(cells)?, values, validity(cells))?))
}

fn structs(cells: &[Cell<'_, '_>], fields: &Fields, target: &DataType) -> Result<ArrayRef> {
    let mut members = vec![Vec::with_capacity(cells.len()); fields.len()];
    for cell in cells {
        let Some(row) = cell else {
            members.iter_mut().for_each(|member| member.push(Piece::Cell(None)));
            continue;
        };
        if row.elements().len() != fields.len() {
            let found = format!("{} of length {}", row.class_name(), row.length());
            return Err(Error::mismatch(&found, target));
        }
        let by_name: Option<Vec<_>> = fields.iter().map(|field| row.get(field.name())).collect();
        let values = by_name.unwrap_or_else(|| row.elements().iter().collect());
        members.iter_mut().zip(values).for_each(|(member, value)| member.push(Piece::cell(value)));
    }
    let arrays = members.iter().zip(fields).map(|(pieces, field)| build(pieces, field.data_type()));
    let arrays = arrays.collect::<Result<_>>()?;
    let array =
        StructArray::try_new_with_length(fields.clone(), arrays, validity(cells), cells.len());
    Ok(Arc::new(array?))
}

fn map(cells: &[Cell<'_, '_>], entries: &FieldRef, target: &DataType) -> Result<ArrayRef> {
    let DataType::Struct(entry) = entries.data_type() else {
        return Err(Error::mismatch("a map", target));
    };
    let mut keys = Vec::new();
    let mut values = Vec::new();
    for cell in cells.iter().flatten() {
        match &cell.data {
            Data::Environment(bindings) => {
                for (bytes, value) in bindings.iter() {
                    keys.push(crate::Text { bytes, latin1: false }.to_str()?);
                    values.push(Piece::cell(value));
                }
            }
            _ if cell.names().iter().flatten().count() == cell.length() => {
                let first = keys.len();
                for name in cell.names().iter().flatten() {
                    keys.push(name.to_str()?);
                }
                let distinct: std::collections::HashSet<_> = keys[first..].iter().collect();
                if distinct.len() != cell.length() {
                    return Err(Error::mismatch("a list with a repeated name", target));
                }
                values.push(Piece::Column(cell));
            }
            _ => return Err(Error::mismatch(&format!("an unnamed {}", cell.class_name()), target)),
        }
    }
    let strict = CastOptions { safe: false, ..CastOptions::default() };
    let keys =
        cast_with_options(&StringArray::from_iter_values(keys), entry[0].data_type(), &strict)?;
    let columns = vec![keys, build(&values, entry[1].data_type())?];
    let pairs = StructArray::try_new(entry.clone(), columns, None)?;
    Ok(Arc::new(MapArray::try_new(
        entries.clone(),
        offsets(cells)?,
        pairs,
        validity(cells),
        false,
    )?))
}
