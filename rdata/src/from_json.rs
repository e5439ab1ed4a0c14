//! JSON as the R object that `jsonlite::fromJSON` makes of it, so that workers need no jsonlite.

use serde_json::{Map, Value as Json};

use crate::Writer;
use crate::format::*;

/// R's atomic types, each of which holds those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd, Ord, Eq)]
enum Kind {
    Logical,
    Integer,
    Double,
    Text,
}

enum Object<'a> {
    Null,
    /// With its dimensions, if it is a matrix or array.
    Vector(Kind, Vec<&'a Json>, Vec<usize>),
    List(Vec<Object<'a>>),
    Named(Vec<&'a str>, Vec<Object<'a>>),
    /// Names, columns, and each row's name or null.
    Frame(Vec<&'a str>, Vec<Object<'a>>, Vec<&'a Json>),
}

impl Writer {
    /// A JSON value, simplified to vectors, matrices and data.frames where it can be.
    pub fn json(&mut self, json: &Json) {
        self.object(&simplify(json, true));
    }

    fn object(&mut self, object: &Object<'_>) {
        match object {
            Object::Null => self.null(),
            Object::Vector(kind, cells, dimensions) => {
                let code = [LOGICAL, INTEGER, DOUBLE, STRINGS][*kind as usize];
                self.header(
                    code | if dimensions.is_empty() { 0 } else { HAS_ATTRIBUTES },
                    cells.len(),
                );
                cells.iter().for_each(|cell| self.cell(*kind, cell));
                if !dimensions.is_empty() {
                    self.attribute("dim");
                    self.header(INTEGER, dimensions.len());
                    dimensions.iter().for_each(|size| self.int(*size as i32));
                    self.null();
                }
            }
            Object::List(items) => {
                self.list(items.len());
                items.iter().for_each(|item| self.object(item));
            }
            Object::Named(names, items) => {
                self.named_list(names, |writer| items.iter().for_each(|item| writer.object(item)))
            }
            Object::Frame(names, columns, rows) => {
                self.header(LIST | HAS_ATTRIBUTES | IS_OBJECT, columns.len());
                columns.iter().for_each(|column| self.object(column));
                self.attribute("names");
                self.strings(names);
                self.attribute("row.names");
                let named = rows
                    .iter()
                    .filter_map(|name| name.as_str())
                    .collect::<std::collections::HashSet<_>>();
                if !rows.is_empty() && named.len() == rows.len() {
                    self.object(&Object::Vector(Kind::Text, rows.clone(), Vec::new()));
                } else {
                    self.header(INTEGER, rows.len());
                    (1..=rows.len()).for_each(|row| self.int(row as i32));
                }
                self.end_with_class(&["data.frame"]);
            }
        }
    }

    fn cell(&mut self, kind: Kind, cell: &Json) {
        let number = match cell {
            Json::Bool(flag) => Some(f64::from(u8::from(*flag))),
            Json::String(word) => word.parse().ok(),
            other => other.as_f64(),
        };
        match (kind, cell) {
            (Kind::Logical | Kind::Integer, _) => {
                self.int(number.map_or(NA_INTEGER, |number| number as i32))
            }
            (Kind::Double, _) => self.double(number.unwrap_or(NA_DOUBLE)),
            (Kind::Text, Json::Null) => self.chars(None),
            (Kind::Text, Json::String(text)) => self.chars(Some(&text.replace('\0', "\u{FFFD}"))),
            (Kind::Text, Json::Number(_)) if kind_of(cell) == Kind::Double => {
                self.chars(number.map(as_character).as_deref())
            }
            (Kind::Text, other) => self.chars(Some(&other.to_string().to_uppercase())),
        }
    }
}

/// As R writes a double: with 15 digits, and with an exponent if that is shorter.
fn as_character(number: f64) -> String {
    let rounded: f64 = format!("{number:.14e}").parse().unwrap_or(number);
    let fixed = rounded.to_string();
    let short = format!("{rounded:e}");
    let (digits, exponent) = short.split_once('e').unwrap_or_default();
    let scientific = format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap_or_default());
    if scientific.len() < fixed.len() { scientific } else { fixed }
}

fn kind_of(cell: &Json) -> Kind {
    match cell {
        Json::Number(number)
            if number.as_i64().is_some_and(|n| n.unsigned_abs() <= i32::MAX as u64) =>
        {
            Kind::Integer
        }
        Json::Number(_) => Kind::Double,
        Json::String(_) => Kind::Text,
        _ => Kind::Logical,
    }
}

fn is_scalar(json: &Json) -> bool {
    !json.is_array() && !json.is_object()
}

fn simplify(json: &Json, makes_matrices: bool) -> Object<'_> {
    match json {
        Json::Null => Object::Null,
        Json::Array(items) => array(items.iter().collect(), makes_matrices),
        Json::Object(members) => Object::Named(
            members.keys().map(String::as_str).collect(),
            members.values().map(|member| simplify(member, true)).collect(),
        ),
        scalar => Object::Vector(kind_of(scalar), vec![scalar], Vec::new()),
    }
}

fn array(items: Vec<&Json>, makes_matrices: bool) -> Object<'_> {
    if items.is_empty() {
        return Object::List(Vec::new());
    } else if items.iter().all(|item| is_scalar(item)) {
        return vector(items);
    } else if items.iter().all(|item| item.is_object() || item.is_null()) {
        return frame(&items);
    }
    let mut parts: Vec<_> = items.iter().map(|item| simplify(item, true)).collect();
    if makes_matrices
        && items.iter().all(|item| item.is_array())
        && let Some(stacked) = stack(&parts)
    {
        return stacked;
    }
    // An empty array takes the type that all the others have.
    let is_empty = |part: &Object<'_>| matches!(part, Object::List(items) if items.is_empty());
    let others = || parts.iter().filter(|part| !is_empty(part));
    let are_frames = others().all(|part| matches!(part, Object::Frame(..)));
    let are_vectors = others()
        .all(|part| matches!(part, Object::Vector(_, _, dimensions) if dimensions.is_empty()));
    let kind = others()
        .next()
        .map(|first| if let Object::Vector(kind, ..) = first { *kind } else { Kind::Logical });
    for part in parts.iter_mut().filter(|part| is_empty(part)) {
        match kind {
            Some(_) if are_frames => *part = Object::Frame(Vec::new(), Vec::new(), Vec::new()),
            Some(kind) if are_vectors => *part = Object::Vector(kind, Vec::new(), Vec::new()),
            _ => {}
        }
    }
    Object::List(parts)
}

/// Where no other strings are among them, "NA", "NaN" and "Inf" are what `toJSON` wrote for numbers.
fn vector(mut cells: Vec<&Json>) -> Object<'_> {
    let is_word = |text: &str| ["NA", "NaN", "Inf", "-Inf"].contains(&text);
    if !cells.iter().filter_map(|cell| cell.as_str()).all(is_word) {
        return Object::Vector(Kind::Text, cells, Vec::new());
    }
    cells
        .iter_mut()
        .filter(|cell| cell.as_str() == Some("NA"))
        .for_each(|cell| *cell = &Json::Null);
    let kind = cells.iter().map(|cell| kind_of(cell).min(Kind::Double)).max();
    Object::Vector(kind.unwrap_or(Kind::Logical), cells, Vec::new())
}

/// Vectors or arrays of one shape, as the rows of a larger one.
fn stack<'a>(parts: &[Object<'a>]) -> Option<Object<'a>> {
    let shape = |part: &Object<'a>| match part {
        Object::Vector(kind, cells, dimensions) if dimensions.is_empty() => {
            Some((*kind, cells.clone(), vec![cells.len()]))
        }
        Object::Vector(kind, cells, dimensions) => Some((*kind, cells.clone(), dimensions.clone())),
        _ => None,
    };
    let rows = parts.iter().map(shape).collect::<Option<Vec<_>>>()?;
    let (_, first, shape) = rows.first().filter(|first| rows.iter().all(|row| row.2 == first.2))?;
    let cells = (0..first.len()).flat_map(|index| rows.iter().map(move |row| row.1[index]));
    Some(Object::Vector(
        rows.iter().map(|row| row.0).max()?,
        cells.collect(),
        [&[rows.len()], &shape[..]].concat(),
    ))
}

fn frame<'a>(records: &[&'a Json]) -> Object<'a> {
    let mut seen = std::collections::HashSet::from(["_row"]);
    let keys = records.iter().filter_map(|record| record.as_object()).flat_map(Map::keys);
    let names: Vec<_> = keys.map(String::as_str).filter(|name| seen.insert(name)).collect();
    let column = |name: &str| records.iter().map(|record| &record[name]).collect::<Vec<_>>();
    Object::Frame(
        names.clone(),
        names.iter().map(|name| array(column(name), false)).collect(),
        column("_row"),
    )
}
