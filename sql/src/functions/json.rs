//! Values to and from JSON and CSV text.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value as Json;

use super::cast::zone_for;
use super::maps::lookup;
use super::{Body, Call, Function, Row, Typed, Value, rewrite, row, ruled, strict, to_text};
use crate::error::{bail, unsupported};
use crate::json::{self, Formats};
use crate::text::DatePattern;
use crate::{Result, SqlSession, SqlType, StructField};

pub(super) const TABLE: &[Function] = &[
    strict(
        "get_json_object",
        "string, string -> string?",
        row!(|r| parse(r.text(0))
            .and_then(|json| unquoted(&select(&json, r.text(1).strip_prefix('$')?)?))),
    ),
    strict(
        "_json_member",
        "string, string -> string?",
        row!(|r| parse(r.text(0)).and_then(|json| unquoted(json.get(r.text(1))?))),
    ),
    strict(
        "json_array_length",
        "string -> int?",
        row!(|r| parse(r.text(0)).and_then(|json| json.as_array().map(Vec::len))),
    ),
    strict(
        "json_object_keys",
        "string -> strings?",
        row!(|r| {
            parse(r.text(0)).and_then(|json| {
                Some(json.as_object()?.keys().map(String::as_str).collect::<Value>())
            })
        }),
    ),
    ruled(
        "to_json",
        |call| written_type(call, &["ignorenullfields", "pretty"]),
        Body::Strict(|r| {
            let text = write_json(r.get(0), r.type_of(0), r)?;
            Ok(if option(r, "pretty") == Some("true") { pretty(&text) } else { text }.into())
        }),
    ),
    ruled("from_json", |call| read_type(call, &[]), Body::Strict(read_json)),
    rewrite("schema_of_json", |call| match json_type(text_without_options(&call)?.text()) {
        Some(found) => Ok(Typed::string(&found.to_sql())),
        None => bail!("schema_of_json was given text that is not JSON"),
    }),
    ruled(
        "to_csv",
        |call| written_type(call, &["sep", "delimiter", "nullvalue"]),
        Body::Strict(write_csv),
    ),
    ruled(
        "from_csv",
        |call| read_type(call, &["sep", "delimiter", "nullvalue"]),
        Body::Strict(|r| {
            let fields = csv_fields(r.text(0), separator(r)).into_iter().zip(r.output().parts());
            let is_null = |text: &str| text.is_empty() || Some(text) == option(r, "nullvalue");
            fields
                .map(|(text, to)| {
                    if is_null(&text) { Ok(Value::Null) } else { Ok(formats(r)?.parse(&text, to)) }
                })
                .collect()
        }),
    ),
    rewrite("schema_of_csv", |call| {
        let field = |(index, text): (usize, String)| {
            let narrow =
                if text.parse::<i32>().is_ok() { Some(SqlType::Integer) } else { json_type(&text) };
            let is_time = crate::text::parse_timestamp(&text, &call.context.zone).is_some();
            let other = match text.contains(':') {
                _ if !is_time => SqlType::String,
                true => SqlType::Timestamp,
                false => SqlType::Date,
            };
            let narrow = narrow.filter(|t| t.is_numeric() || *t == SqlType::Boolean);
            StructField::new(format!("_c{index}"), narrow.unwrap_or(other))
        };
        let fields =
            csv_fields(text_without_options(&call)?.text(), ",").into_iter().enumerate().map(field);
        Ok(Typed::string(&SqlType::Struct(fields.collect()).to_sql()))
    }),
];

fn parse(text: &str) -> Option<Json> {
    serde_json::from_str(text).ok().or_else(|| {
        serde_json::from_str(&Some(text).filter(|text| !text.contains('"'))?.replace('\'', "\""))
            .ok()
    })
}

fn unquoted(json: &Json) -> Option<String> {
    (!json.is_null()).then(|| json.as_str().map_or_else(|| json.to_string(), String::from))
}

/// Follows a path of `.name`, `['name']`, `[index]` and `[*]`.
fn select(json: &Json, path: &str) -> Option<Json> {
    if let Some(rest) = path.strip_prefix('.') {
        let (name, rest) = rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len()));
        return select(json.get(name)?, rest);
    }
    let Some(rest) = path.strip_prefix('[') else { return path.is_empty().then(|| json.clone()) };
    match rest.split_once(']')? {
        ("*", rest) => {
            let mut found: Vec<_> =
                json.as_array()?.iter().filter_map(|element| select(element, rest)).collect();
            if found.len() > 1 {
                Some(Json::Array(found))
            } else {
                found
                    .pop()
                    .map(|only| if only.is_string() { only.to_string().into() } else { only })
            }
        }
        (name, rest) if name.starts_with('\'') => select(json.get(name.trim_matches('\''))?, rest),
        (index, rest) => select(json.get(index.parse::<usize>().ok()?)?, rest),
    }
}

fn text_without_options(call: &Call<'_>) -> Result<Value> {
    call.arity(1..=2)?;
    if call.args.len() == 2 && !call.constant(1)?.list().is_empty() {
        return unsupported(format!("an option of {}", call.name));
    }
    call.constant(0)
}

/// Leaves the value, and a map of options with names in lower case, which does not show in the name.
fn check_options(call: &mut Call<'_>, index: usize, own: &[&str]) -> Result<()> {
    let map = SqlType::map(SqlType::String, SqlType::String);
    let mut options = Vec::new();
    if index < call.args.len() {
        call.cast(index, &map)?;
        for entry in call.constant(index)?.list() {
            let name = entry.at(0).text().to_lowercase();
            let is_default =
                name == "mode" && entry.at(1).text().eq_ignore_ascii_case("permissive");
            if !is_default
                && !own.iter().chain(&["dateformat", "timestampformat"]).any(|known| *known == name)
            {
                return unsupported(format!("the option {} of {}", entry.at(0).text(), call.name));
            }
            options.push(Value::pair(name, entry.at(1)));
        }
    }
    call.args.truncate(1);
    if !options.is_empty() {
        call.args.push(Typed::constant(options, map)?.named(""));
    }
    call.nullable = Some(true);
    Ok(())
}

fn written_type(call: &mut Call<'_>, own: &[&str]) -> Result<SqlType> {
    if !call
        .signature(if call.name == "to_csv" { "struct, map?" } else { "any, map?" })?
        .is_nested()
    {
        return call.mismatch("a struct, an array or a map");
    }
    check_options(call, 1, own).map(|()| SqlType::String)
}

fn read_type(call: &mut Call<'_>, own: &[&str]) -> Result<SqlType> {
    call.signature("string, string, map?")?;
    let schema = call.constant(1)?;
    let output = SqlSession::parse_type(schema.text())
        .or_else(|_| SqlSession::parse_schema(schema.text()).map(SqlType::Struct))?;
    let is_flat_row =
        matches!(output, SqlType::Struct(_)) && !output.parts().into_iter().any(SqlType::is_nested);
    if !(is_flat_row || output.is_nested() && call.name == "from_json") {
        bail!("{} cannot give a value of type {output}", call.name);
    }
    check_options(call, 2, own).map(|()| output)
}

fn option<'a>(row: &Row<'a>, name: &str) -> Option<&'a str> {
    lookup(row.get(1), &name.into()).map(Value::text)
}

fn pattern_option<'a>(row: &Row<'a>, data_type: &SqlType) -> Option<&'a str> {
    option(row, if *data_type == SqlType::Date { "dateformat" } else { "timestampformat" })
        .filter(|_| data_type.is_datetime())
}

fn to_string(value: &Value, data_type: &SqlType, row: &Row<'_>) -> Result<String> {
    let default = match data_type {
        SqlType::Date => "yyyy-MM-dd",
        SqlType::Timestamp => "yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
        SqlType::TimestampNtz => "yyyy-MM-dd'T'HH:mm:ss.SSS",
        SqlType::Binary => return Ok(STANDARD.encode(value.bytes())),
        _ => return Ok(to_text(value, data_type, row.zone(), "null")),
    };
    let micros = if *data_type == SqlType::Date {
        value.int().saturating_mul(86_400_000_000)
    } else {
        value.int()
    };
    let pattern =
        row.compiled(pattern_option(row, data_type).unwrap_or(default), DatePattern::new)?;
    Ok(pattern.format(micros, zone_for(data_type, row.zone())).unwrap_or_default())
}

fn formats(row: &Row<'_>) -> Result<std::rc::Rc<Formats>> {
    let (date, timestamp) = (option(row, "dateformat"), option(row, "timestampformat"));
    row.compiled("", |_| Formats::new(row.zone(), date, timestamp))
}

fn write_json(value: &Value, data_type: &SqlType, row: &Row<'_>) -> Result<String> {
    let (parts, quoted) = (data_type.parts(), |text: &str| Json::from(text).to_string());
    let member = |name: &str, value, data_type| {
        Ok(format!("{}:{}", quoted(name), write_json(value, data_type, row)?))
    };
    let joined = |items: Result<Vec<String>>| items.map(|items| items.join(","));
    Ok(match data_type {
        _ if value.is_null() => "null".into(),
        SqlType::Array { .. } => format!(
            "[{}]",
            joined(value.list().iter().map(|e| write_json(e, parts[0], row)).collect())?
        ),
        SqlType::Map { .. } => {
            let entries = value.list().iter().map(|entry| {
                member(&to_string(entry.at(0), parts[0], row)?, entry.at(1), parts[1])
            });
            format!("{{{}}}", joined(entries.collect())?)
        }
        SqlType::Struct(fields) => {
            let shown = fields.iter().zip(value.list()).filter(|(_, value)| {
                !value.is_null() || option(row, "ignorenullfields") == Some("false")
            });
            format!(
                "{{{}}}",
                joined(
                    shown
                        .map(|(field, value)| member(&field.name, value, &field.data_type))
                        .collect()
                )?
            )
        }
        _ if data_type.digits().is_some()
            || *data_type == SqlType::Boolean
            || value.float().is_finite() =>
        {
            to_string(value, data_type, row)?
        }
        _ => quoted(&to_string(value, data_type, row)?),
    })
}

/// Jackson's layout: objects over several lines, and arrays on one.
fn pretty(compact: &str) -> String {
    let (mut text, mut open, mut in_string, mut is_escaped) =
        (String::new(), Vec::new(), false, false);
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

/// The type of one JSON text.
fn json_type(text: &str) -> Option<SqlType> {
    let mut found = SqlType::Null;
    json::widen(&mut found, json::Json::parse_all(text, false).ok()?.first()?);
    Some(json::settled(&found).unwrap_or(SqlType::Struct(Vec::new())))
}

fn read_json(row: &Row<'_>) -> Result<Value> {
    let (text, to, formats) = (row.text(0), row.output(), formats(row)?);
    let first = json::Json::parse_all(text, false).ok().and_then(|all| all.into_iter().next());
    let value = match (first, to) {
        (Some(object @ json::Json::Object(_)), SqlType::Array { .. }) => {
            formats.read(&json::Json::Array(vec![object]), to, &mut None)
        }
        (Some(json), _) => formats.read(&json, to, &mut None),
        (None, _) => Value::Null,
    };
    let is_broken_row =
        value.is_null() && matches!(to, SqlType::Struct(_)) && !text.trim().is_empty();
    Ok(if is_broken_row { Value::List(Vec::new()) } else { value })
}

fn separator<'a>(row: &Row<'a>) -> &'a str {
    option(row, "sep").or(option(row, "delimiter")).filter(|text| !text.is_empty()).unwrap_or(",")
}

fn csv_fields(mut line: &str, separator: &str) -> Vec<String> {
    let mut fields = Vec::new();
    loop {
        let mut field = String::new();
        if let Some(quoted) = line.strip_prefix('"') {
            let mut characters = quoted.chars();
            while let Some(character) = characters.next().filter(|&c| c != '"') {
                field.extend(if character == '\\' { characters.next() } else { Some(character) });
            }
            line = characters.as_str();
        }
        let (plain, rest) =
            line.split_once(separator).map_or((line, None), |(plain, rest)| (plain, Some(rest)));
        fields.push(field + plain);
        let Some(rest) = rest else { return fields };
        line = rest;
    }
}

fn write_csv(row: &Row<'_>) -> Result<Value> {
    let field = |(value, data_type): (&Value, &SqlType)| {
        let text = to_string(value, data_type, row)?;
        Ok(match text.trim() {
            _ if value.is_null() => option(row, "nullvalue").unwrap_or_default().into(),
            text if text.is_empty()
                || text.contains(['"', '\n'])
                || text.contains(separator(row)) =>
            {
                format!("\"{}\"", text.replace('"', "\\\""))
            }
            text => text.into(),
        })
    };
    Ok(row
        .list(0)
        .iter()
        .zip(row.type_of(0).parts())
        .map(field)
        .collect::<Result<Vec<String>>>()?
        .join(separator(row))
        .into())
}
