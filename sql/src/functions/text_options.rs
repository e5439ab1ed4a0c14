//! What the JSON and CSV functions share: their options, their schemas, and values as text.

use std::rc::Rc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::cast::zone_for;
use super::maps::lookup;
use super::{Call, Row, Typed, Value, to_text};
use crate::error::{bail, unsupported};
use crate::json::Formats;
use crate::settings::{CORRUPT_RECORD_COLUMN, JSON_SKIPS_NULLS};
use crate::text::{DatePattern, Zone};
use crate::{Result, SqlSession, SqlType, StructField};

/// The options that all these functions take.
const SHARED: &str =
    "columnnameofcorruptrecord dateformat mode timestampformat timestampntzformat timezone";

/// The options whose default is a setting.
const SETTINGS: [(&str, &str); 2] = [
    ("columnnameofcorruptrecord", CORRUPT_RECORD_COLUMN.key),
    ("ignorenullfields", JSON_SKIPS_NULLS.key),
];

/// A map of options whose names are in lower case, or null for none.
#[derive(Clone, Copy)]
pub(super) struct Options<'a>(pub &'a Value);

impl<'a> Options<'a> {
    pub fn get(self, name: &str) -> Option<&'a str> {
        lookup(self.0, &name.into()).map(Value::text)
    }

    pub fn is_on(self, name: &str, default: bool) -> bool {
        self.get(name).map_or(default, |value| value.eq_ignore_ascii_case("true"))
    }

    fn zone(self, session: Zone) -> Result<Zone> {
        self.get("timezone").map_or(Ok(session), Zone::new)
    }

    pub fn formats(self, session: Zone) -> Result<Formats> {
        Formats::new(self.zone(session)?, self.get("dateformat"), self.get("timestampformat"))?
            .with_ntz(self.get("timestampntzformat"))
    }

    /// Whether a field is the one that gets the text of a malformed record.
    pub fn is_corrupt_column(self, field: &StructField) -> bool {
        field.name == self.get("columnnameofcorruptrecord").unwrap_or("_corrupt_record")
    }
}

/// The options at `index`, all of which must be shared ones or among `own`.
pub(super) fn constant_options(call: &mut Call<'_>, index: usize, own: &str) -> Result<Value> {
    let mut given = Value::Null;
    if index < call.args.len() {
        call.cast(index, &SqlType::map(SqlType::String, SqlType::String))?;
        given = call.constant(index)?;
    }
    let mut options = Vec::new();
    for entry in given.list() {
        let name = entry.at(0).text().to_lowercase();
        let value = entry.at(1).text();
        if !own.split_whitespace().chain(SHARED.split(' ')).any(|known| known == name) {
            return unsupported(format!("the option {} of {}", entry.at(0).text(), call.name));
        } else if name == "mode" && !["permissive", "failfast"].contains(&&*value.to_lowercase()) {
            bail!("{} takes the mode PERMISSIVE or FAILFAST, not {value}", call.name);
        }
        options.push(Value::pair(name, value));
    }
    for (name, key) in SETTINGS {
        let is_given = options.iter().any(|option| option.at(0).text() == name);
        let setting = call.context.settings.get(key).filter(|_| !is_given);
        options.extend(setting.map(|value| Value::pair(name, value.as_str())));
    }
    Ok((!options.is_empty()).then_some(options).into())
}

/// Leaves the value and the options as the only arguments.
pub(super) fn keep_options(call: &mut Call<'_>, index: usize, own: &str) -> Result<()> {
    let options = constant_options(call, index, own)?;
    call.args.truncate(1);
    if !options.is_null() {
        call.args.push(Typed::constant(options, SqlType::map(SqlType::String, SqlType::String))?);
    }
    call.nullable = Some(true);
    Ok(())
}

/// The schema in `from_json(text, schema, options)` or `from_csv`.
pub(super) fn read_type(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature("string, string, map?")?;
    let schema = call.constant(1)?;
    SqlSession::parse_type(schema.text())
        .or_else(|_| SqlSession::parse_schema(schema.text()).map(SqlType::Struct))
}

/// The text and the options in `schema_of_json(text, options)` or `schema_of_csv`.
pub(super) fn sample(call: &mut Call<'_>, own: &str) -> Result<(String, Value)> {
    call.signature("string, map?")?;
    match call.constant(0)? {
        Value::Text(text) => Ok((text, constant_options(call, 1, own)?)),
        _ => call.mismatch("a text that is not null"),
    }
}

pub(super) fn formats(row: &Row<'_>) -> Result<Rc<Formats>> {
    row.compiled("", |_| Options(row.get(1)).formats(row.zone()))
}

/// What stands for a record that did not fit its schema, given the parts that did.
pub(super) fn malformed(row: &Row<'_>, partial: Value) -> Result<Value> {
    let options = Options(row.get(1));
    if options.get("mode").is_some_and(|mode| mode.eq_ignore_ascii_case("failfast")) {
        bail!(
            "'{:.60}' does not fit the schema of {} in the mode FAILFAST",
            row.text(0),
            row.name()
        );
    }
    let SqlType::Struct(fields) = row.output() else { return Ok(partial) };
    let member = |(index, field): (usize, &StructField)| {
        let is_for_text = options.is_corrupt_column(field) && field.data_type == SqlType::String;
        if is_for_text { row.get(0) } else { partial.at(index) }
    };
    Ok(fields.iter().enumerate().map(member).collect())
}

/// A value that is not nested, as it is written.
pub(super) fn written(value: &Value, data_type: &SqlType, row: &Row<'_>) -> Result<String> {
    let options = Options(row.get(1));
    let (option, default) = match data_type {
        SqlType::Date => ("dateformat", "yyyy-MM-dd"),
        SqlType::Timestamp => ("timestampformat", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX"),
        SqlType::TimestampNtz => ("timestampntzformat", "yyyy-MM-dd'T'HH:mm:ss.SSS"),
        SqlType::Binary => return Ok(STANDARD.encode(value.bytes())),
        _ => return Ok(to_text(value, data_type, row.zone(), "null")),
    };
    let micros = match data_type {
        SqlType::Date => value.int().saturating_mul(86_400_000_000),
        _ => value.int(),
    };
    let pattern = row.compiled(options.get(option).unwrap_or(default), DatePattern::new)?;
    let zone = row.compiled("", |_| options.zone(row.zone()))?;
    Ok(pattern.format(micros, zone_for(data_type, *zone)).unwrap_or_default())
}
