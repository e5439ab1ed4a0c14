//! Values to and from JSON text.

use bigdecimal::BigDecimal;

use super::text_options::{Options, formats, keep_options, malformed, read_type, sample, written};
use super::{Body, Call, Function, Row, Typed, Value, rewrite, row, ruled, strict, to_text};
use crate::error::bail;
use crate::json::{self, Json, Syntax};
use crate::text::Zone;
use crate::{Result, SqlType, StructField};

const READ_OPTIONS: &str = "allowcomments allownonnumericnumbers allownumericleadingzeros \
    allowsinglequotes allowunquotedfieldnames dropfieldifallnull infertimestamp prefersdecimal \
    primitivesasstring";

pub(super) const TABLE: &[Function] = &[
    strict(
        "get_json_object",
        "string, string -> string?",
        row!(|r| parse(r.text(0)).and_then(|json| json::select(&json, r.text(1)))),
    ),
    strict("_json_member", "string, string -> string?", row!(|r| member(r.text(0), r.text(1)))),
    strict(
        "json_array_length",
        "string -> int?",
        row!(|r| match parse(r.text(0)) {
            Some(Json::Array(elements)) => Some(elements.len()),
            _ => None,
        }),
    ),
    strict(
        "json_object_keys",
        "string -> strings?",
        row!(|r| match parse(r.text(0)) {
            Some(Json::Object(members)) => members.iter().map(|(name, _)| &**name).collect(),
            _ => Value::Null,
        }),
    ),
    ruled(
        "to_json",
        |call| {
            if !call.signature("any, map?")?.is_nested() {
                return call.mismatch("a struct, an array or a map");
            }
            keep_options(call, 1, "ignorenullfields pretty").map(|()| SqlType::String)
        },
        Body::Strict(|r| {
            let text = write(r.get(0), r.type_of(0), r)?;
            Ok(if Options(r.get(1)).is_on("pretty", false) { pretty(&text) } else { text }.into())
        }),
    ),
    ruled(
        "from_json",
        |call| {
            let output = read_type(call)?;
            if !output.is_nested() || !has_string_keys(&output) {
                bail!("from_json cannot give a value of type {output}");
            }
            keep_options(call, 2, READ_OPTIONS).map(|()| output)
        },
        Body::Strict(read),
    ),
    rewrite("schema_of_json", schema),
];

fn has_string_keys(data_type: &SqlType) -> bool {
    !matches!(data_type, SqlType::Map { key, .. } if **key != SqlType::String)
        && data_type.parts().into_iter().all(has_string_keys)
}

/// For the functions that take no options.
fn parse(text: &str) -> Option<Json<'_>> {
    Json::parse_first(text, Syntax { non_numbers: false, ..Syntax::default() })
}

fn syntax(options: Options<'_>) -> Syntax {
    Syntax {
        comments: options.is_on("allowcomments", false),
        bare_names: options.is_on("allowunquotedfieldnames", false),
        single_quotes: options.is_on("allowsinglequotes", true),
        leading_zeros: options.is_on("allownumericleadingzeros", false),
        non_numbers: options.is_on("allownonnumericnumbers", true),
    }
}

/// For `json_tuple`, where the last value of a name that repeats counts.
fn member(text: &str, wanted: &str) -> Option<String> {
    let Json::Object(members) = parse(text)? else { return None };
    let (_, value) =
        members.iter().rfind(|(name, value)| name == wanted && *value != Json::Null)?;
    json::select(value, "$")
}

fn read(row: &Row<'_>) -> Result<Value> {
    let to = row.output();
    if row.text(0).trim().is_empty() {
        return Ok(Value::Null);
    }
    let json = match (Json::parse_first(row.text(0), syntax(Options(row.get(1)))), to) {
        (None | Some(Json::Null), _) => return malformed(row, Value::Null),
        (Some(object @ Json::Object(_)), SqlType::Array { element, .. })
            if matches!(**element, SqlType::Struct(_)) =>
        {
            Json::Array(vec![object])
        }
        (Some(json), _) => json,
    };
    let mut problem = None;
    let value = formats(row)?.read(&json, to, &mut problem);
    if problem.is_some() { malformed(row, value) } else { Ok(value) }
}

fn schema(mut call: Call<'_>) -> Result<Typed> {
    let (text, options) = sample(&mut call, READ_OPTIONS)?;
    let options = Options(&options);
    let formats = options.formats(call.context.zone)?;
    let is_time = |text: &str| !formats.parse(text, &SqlType::Timestamp).is_null();
    let decimal =
        |text: &str| decimal_type(text).filter(|_| options.is_on("prefersdecimal", false));
    let special = |json: &Json<'_>| match json {
        Json::Text(text) => decimal(text).or_else(|| {
            (options.is_on("infertimestamp", false) && is_time(text)).then_some(SqlType::Timestamp)
        }),
        _ if options.is_on("primitivesasstring", false) => Some(SqlType::String),
        Json::Number(text) if text.contains(['.', 'e', 'E']) => decimal(text),
        _ => None,
    };
    let mut found = SqlType::Null;
    match Json::parse_first(&text, syntax(options)) {
        Some(json) => json::widen_by(&mut found, &json, &special),
        None if text.trim().is_empty() => {}
        None => bail!("schema_of_json was given text that is not JSON"),
    }
    if options.is_on("dropfieldifallnull", false) {
        found = without_nulls(&found).unwrap_or(SqlType::Struct(Vec::new()));
    }
    let empty = match found {
        SqlType::Array { .. } => SqlType::array(SqlType::Struct(Vec::new())),
        _ => SqlType::Struct(Vec::new()),
    };
    Ok(Typed::string(&json::settled(&found).unwrap_or(empty).to_sql()))
}

fn decimal_type(text: &str) -> Option<SqlType> {
    let number: BigDecimal = text.parse().ok()?;
    let scale = number.fractional_digit_count();
    let precision = (number.digits() as i64 - scale.min(0)).max(scale);
    (precision <= 38).then(|| SqlType::decimal(precision as i32, scale.max(0) as i32))
}

fn without_nulls(found: &SqlType) -> Option<SqlType> {
    let field = |f: &StructField| Some(StructField::new(&f.name, without_nulls(&f.data_type)?));
    match found {
        SqlType::Null => None,
        SqlType::Array { element, .. } => without_nulls(element).map(SqlType::array),
        SqlType::Struct(fields) => Some(SqlType::Struct(fields.iter().filter_map(field).collect())),
        other => Some(other.clone()),
    }
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Spark writes a map's key as it stores it: a date as its days, and a struct like an array.
fn key_text(key: &Value, data_type: &SqlType) -> String {
    match data_type {
        _ if key.is_null() => "null".into(),
        SqlType::Array { .. } | SqlType::Struct(_) => {
            let parts = key.list().iter().zip(data_type.parts().into_iter().cycle());
            format!(
                "[{}]",
                parts.map(|(part, of)| key_text(part, of)).collect::<Vec<_>>().join(",")
            )
        }
        _ if data_type.is_datetime() || data_type.is_interval() => key.int().to_string(),
        _ => to_text(key, data_type, Zone::UTC, "null"),
    }
}

fn write(value: &Value, data_type: &SqlType, row: &Row<'_>) -> Result<String> {
    let parts = data_type.parts();
    let member = |name: &str, value, data_type| {
        Ok(format!("{}:{}", quoted(name), write(value, data_type, row)?))
    };
    let joined = |items: Result<Vec<String>>| items.map(|items| items.join(","));
    Ok(match data_type {
        _ if value.is_null() => "null".into(),
        SqlType::Array { .. } => {
            let elements = value.list().iter().map(|element| write(element, parts[0], row));
            format!("[{}]", joined(elements.collect())?)
        }
        SqlType::Map { .. } => {
            let entries = value
                .list()
                .iter()
                .map(|entry| member(&key_text(entry.at(0), parts[0]), entry.at(1), parts[1]));
            format!("{{{}}}", joined(entries.collect())?)
        }
        SqlType::Struct(fields) => {
            let skips_nulls = Options(row.get(1)).is_on("ignorenullfields", true);
            let members = fields
                .iter()
                .zip(value.list())
                .filter(|(_, value)| !(skips_nulls && value.is_null()))
                .map(|(field, value)| member(&field.name, value, &field.data_type));
            format!("{{{}}}", joined(members.collect())?)
        }
        _ if data_type.digits().is_some()
            || *data_type == SqlType::Boolean
            || value.float().is_finite() =>
        {
            written(value, data_type, row)?
        }
        _ => quoted(&written(value, data_type, row)?),
    })
}

/// Jackson's layout: objects over several lines, and arrays on one.
fn pretty(compact: &str) -> String {
    let mut text = String::new();
    let mut open = Vec::new();
    let mut in_string = false;
    let mut is_escaped = false;
    for character in compact.chars() {
        let indent = |open: &[char]| {
            format!("\n{}", "  ".repeat(open.iter().filter(|c| **c == '{').count()))
        };
        match character {
            _ if in_string => text.push(character),
            '{' | '[' | ',' => {
                open.extend(Some(character).filter(|c| *c != ','));
                text += &format!(
                    "{character}{}",
                    if open.last() == Some(&'{') { indent(&open) } else { " ".into() }
                );
            }
            '}' | ']' => {
                open.pop();
                let is_empty = text.trim_end().ends_with(['{', '[']);
                text = format!(
                    "{}{}{character}",
                    text.trim_end(),
                    if character == ']' || is_empty { " ".into() } else { indent(&open) }
                );
            }
            ':' => text += " : ",
            _ => text.push(character),
        }
        in_string ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
    }
    text
}
