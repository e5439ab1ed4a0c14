//! An R object as the JSON that `jsonlite::toJSON` makes of it, with every digit of its numbers.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Map, Value as Json};

use crate::format::NA_DOUBLE;
use crate::{Data, Error, Result, Value};

const MOST_EMPTY_ROWS: usize = 1_000_000;

/// jsonlite's argument `na`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Missing {
    /// A word among numbers, null among other values, and nothing in a data.frame's row.
    ByType,
    /// Always null, also for `NaN` and the infinities.
    Null,
    /// Always a word.
    String,
}

/// Dates and times have to be text already, since only R knows their zone. Other classes are left
/// aside, as with `force = TRUE`.
pub fn to_json(value: &Value<'_>) -> Result<Json> {
    to_json_with(value, Missing::ByType)
}

/// [`to_json`], with a choice of what stands for `NA`.
pub fn to_json_with(value: &Value<'_>, missing: Missing) -> Result<Json> {
    match &value.data {
        Data::Null => Ok(Json::Object(Map::new())),
        Data::Raw(bytes) => Ok(vec![STANDARD.encode(bytes)].into()),
        Data::List(items)
            if value.attribute("names").is_some() && !value.inherits("data.frame") =>
        {
            Ok(Json::Object(
                keys(value)
                    .into_iter()
                    .zip(items)
                    .map(|(key, item)| Ok((key, to_json_with(item, missing)?)))
                    .collect::<Result<_>>()?,
            ))
        }
        _ => {
            let mut rows = rows(value, missing)?.into_iter().map(|(json, _)| json);
            Ok(if value.inherits("scalar") && rows.len() == 1 {
                rows.next().unwrap_or_default()
            } else {
                rows.collect()
            })
        }
    }
}

/// Names that are there, and differ.
fn keys(list: &Value<'_>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let key = |index: usize| {
        let name = list.names().get(index).copied().flatten().map(|name| name.to_string_lossy());
        let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| (index + 1).to_string());
        let mut choices =
            std::iter::once(name.clone()).chain((1..).map(|number| format!("{name}.{number}")));
        choices.find(|choice| seen.insert(choice.clone())).unwrap_or_default()
    };
    (0..list.length()).map(key).collect()
}

/// What each row of a data.frame would have of this column, and whether to leave that out.
fn rows(value: &Value<'_>, missing: Missing) -> Result<Vec<(Json, bool)>> {
    let or = |absent: Json, cell: Option<Json>| cell.map_or((absent, true), |json| (json, false));
    let mut cells: Vec<_> = match &value.data {
        Data::List(_) if value.inherits("data.frame") => return records(value, missing),
        Data::List(items) => items
            .iter()
            .map(|item| Ok((to_json_with(item, missing)?, false)))
            .collect::<Result<_>>()?,
        Data::Logical(flags) => {
            flags.iter().map(|flag| or(Json::Null, flag.map(|flag| (flag != 0).into()))).collect()
        }
        Data::Integer(codes) if value.inherits("factor") => {
            let levels = value.attribute("levels").map_or(&[][..], Value::strings);
            let level = |code: i32| {
                Some(
                    levels.get((code as usize).wrapping_sub(1)).copied()??.to_string_lossy().into(),
                )
            };
            codes.iter().map(|code| or(Json::Null, code.and_then(level))).collect()
        }
        Data::Integer(numbers) => {
            numbers.iter().map(|number| or("NA".into(), number.map(Json::from))).collect()
        }
        Data::Double(numbers) if value.inherits("integer64") => {
            let whole =
                |bits: f64| Some(bits.to_bits() as i64).filter(|n| *n != i64::MIN).map(Json::from);
            numbers.iter().map(|bits| or("NA".into(), whole(bits))).collect()
        }
        Data::Double(numbers) => numbers.iter().map(double).collect(),
        Data::Strings(texts) => texts
            .iter()
            .map(|text| {
                Ok(or(Json::Null, text.map(|text| text.to_str()).transpose()?.map(Json::from)))
            })
            .collect::<Result<_>>()?,
        _ => {
            return Err(Error::Unfit(format!(
                "a value of class {} cannot be given as JSON",
                value.class_name()
            )));
        }
    };
    for (json, is_left_out) in cells.iter_mut().filter(|cell| cell.1 && missing != Missing::ByType)
    {
        *is_left_out = false;
        if missing == Missing::Null {
            *json = Json::Null;
        } else if json.is_null() {
            *json = "NA".into();
        }
    }
    let Some(Data::Integer(sizes)) = value.attribute("dim").map(|sizes| &sizes.data) else {
        return Ok(cells);
    };
    let sizes: Vec<_> = sizes.iter().map(|size| size.unwrap_or(0).max(0) as usize).collect();
    if sizes.is_empty()
        || sizes.iter().try_fold(1_usize, |all, size| all.checked_mul(*size)) != Some(cells.len())
    {
        return Err(Error::Malformed("dimensions do not fit"));
    } else if cells.is_empty() {
        check_empty(
            sizes
                .iter()
                .take_while(|size| **size > 0)
                .fold(1, |all, size| size.saturating_mul(all)),
        )?;
    }
    Ok((0..sizes[0]).map(|row| (nested(&cells, &sizes[1..], row, sizes[0]), false)).collect())
}

/// A few bytes of R can stand for any number of rows that hold nothing.
fn check_empty(rows: usize) -> Result<()> {
    if rows > MOST_EMPTY_ROWS {
        Err(Error::Unfit(format!("{rows} rows without values are too many for JSON")))
    } else {
        Ok(())
    }
}

fn nested(cells: &[(Json, bool)], sizes: &[usize], start: usize, stride: usize) -> Json {
    match sizes.split_first() {
        Some((size, rest)) => (0..*size)
            .map(|index| nested(cells, rest, start + index * stride, stride * size))
            .collect(),
        None => cells[start].0.clone(),
    }
}

fn double(number: f64) -> (Json, bool) {
    let word = match number {
        _ if number.fract() == 0.0 && number.abs() < 1e15 => {
            return ((number as i64).into(), false);
        }
        _ if number.is_finite() => return (number.into(), false),
        f64::INFINITY => "Inf",
        f64::NEG_INFINITY => "-Inf",
        _ if number.to_bits() as u32 == NA_DOUBLE.to_bits() as u32 => "NA",
        _ => "NaN",
    };
    (word.into(), true)
}

fn records(frame: &Value<'_>, missing: Missing) -> Result<Vec<(Json, bool)>> {
    let row_names = frame.attribute("row.names");
    let count = match row_names.map(|names| &names.data) {
        Some(Data::Integer(compact))
            if let [None, Some(rows)] = compact.iter().take(3).collect::<Vec<_>>()[..] =>
        {
            rows.unsigned_abs() as usize
        }
        _ => row_names.map_or(0, Value::length),
    };
    let has_names = |names: &&Value<'_>| {
        names.strings().iter().flatten().any(|name| !name.bytes.iter().all(u8::is_ascii_digit))
    };
    let columns = keys(frame)
        .into_iter()
        .zip(frame.elements())
        .chain(row_names.filter(has_names).map(|names| ("_row".into(), names)));
    let columns = columns
        .map(|(key, column)| Ok((key, rows(column, missing)?)))
        .collect::<Result<Vec<_>>>()?;
    if columns.iter().any(|(_, cells)| cells.len() != count) {
        return Err(Error::Malformed("a data.frame's columns differ in length from its row names"));
    }
    check_empty(if columns.is_empty() { count } else { 0 })?;
    let mut records = vec![Map::new(); count];
    for (key, cells) in columns {
        for (record, (json, _)) in
            records.iter_mut().zip(cells).filter(|(_, (_, is_missing))| !is_missing)
        {
            record.insert(key.clone(), json);
        }
    }
    Ok(records.into_iter().map(|record| (record.into(), false)).collect())
}
