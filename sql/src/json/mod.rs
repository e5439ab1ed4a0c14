//! JSON as typed values, for `from_json` and for JSON files.

mod infer;
mod path;
mod tree;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use datafusion::arrow::array::{ArrayRef, AsArray};

use crate::functions::{Value, convert_value, from_clock, write_values};
use crate::text::{DatePattern, Zone};
use crate::{Result, SqlType, StructField};

pub(crate) use infer::widen_by;
pub use infer::{merge, settled, widen};
pub(crate) use path::select;
pub(crate) use tree::Syntax;
pub use tree::{Json, JsonError};

/// How dates and timestamps stand in text.
pub struct Formats {
    zone: Zone,
    date: Option<DatePattern>,
    timestamp: Option<DatePattern>,
    timestamp_ntz: Option<DatePattern>,
}

impl Formats {
    /// Without a pattern, a value is read as a cast would read it.
    pub fn new(zone: Zone, date: Option<&str>, timestamp: Option<&str>) -> Result<Self> {
        let compile = |pattern: Option<&str>| pattern.map(DatePattern::new).transpose();
        let timestamp = compile(timestamp)?;
        Ok(Self { zone, date: compile(date)?, timestamp_ntz: timestamp.clone(), timestamp })
    }

    /// Gives timestamps without a zone a pattern of their own, or none.
    pub(crate) fn with_ntz(self, pattern: Option<&str>) -> Result<Self> {
        Ok(Self { timestamp_ntz: pattern.map(DatePattern::new).transpose()?, ..self })
    }

    pub(crate) fn parse(&self, text: &str, to: &SqlType) -> Value {
        let pattern = match to {
            SqlType::Date => &self.date,
            SqlType::TimestampNtz => &self.timestamp_ntz,
            _ => &self.timestamp,
        };
        let Some(pattern) = pattern.as_ref().filter(|_| to.is_datetime()) else {
            return convert_value(&text.into(), &SqlType::String, to, self.zone, true);
        };
        let parsed = pattern.parse_clock(text);
        parsed.map(|(clock, zone)| from_clock(Some(clock), to, zone.unwrap_or(self.zone))).into()
    }

    /// What does not fit becomes null, and the first such thing is described in `problem`.
    pub(crate) fn read(
        &self,
        json: &Json<'_>,
        to: &SqlType,
        problem: &mut Option<String>,
    ) -> Value {
        let value = match (json, to) {
            (Json::Null, _) => return Value::Null,
            (Json::Text(text), SqlType::String) => text.as_ref().into(),
            (_, SqlType::String) => json.to_string().into(),
            (Json::Text(text), _) if text.is_empty() && *to != SqlType::Binary => {
                return Value::Null;
            }
            (Json::Bool(flag), SqlType::Boolean) => (*flag).into(),
            (Json::Number(text), SqlType::Timestamp) => {
                text.parse::<i64>().ok().and_then(|seconds| seconds.checked_mul(1_000_000)).into()
            }
            // Jackson reads a byte with or without a sign.
            (Json::Number(text), SqlType::Byte) => {
                text.parse::<i64>().ok().filter(|number| (-128..256).contains(number)).into()
            }
            (Json::Text(text), SqlType::Decimal { .. }) => self.parse(&text.replace(',', ""), to),
            (Json::Number(text), _) if to.is_numeric() => self.parse(text, to),
            (Json::Text(text), SqlType::Binary) => STANDARD.decode(&**text).ok().into(),
            (Json::Text(text), _)
                if to.is_datetime()
                    || to.is_interval()
                    || *to == SqlType::CalendarInterval
                    || (to.is_floating()
                        && (text.ends_with(['N', 'y']) || text.ends_with("INF"))) =>
            {
                self.parse(text, to)
            }
            (Json::Array(elements), SqlType::Array { element, .. }) => {
                let elements = elements.iter().map(|json| self.element(json, element, problem));
                elements.collect::<Option<Value>>().into()
            }
            (Json::Object(members), SqlType::Map { key, value, .. })
                if **key == SqlType::String =>
            {
                let entries = members.iter().map(|(name, json)| {
                    Some(Value::pair(&**name, self.element(json, value, problem)?))
                });
                entries.collect::<Option<Value>>().into()
            }
            (Json::Object(members), SqlType::Struct(fields)) => {
                let read = |field: &StructField| {
                    let (_, json) = members.iter().rfind(|(name, _)| *name == field.name)?;
                    let was_whole = problem.is_none();
                    let value = self.read(json, &field.data_type, problem);
                    if let Some(problem) = problem.as_mut().filter(|_| was_whole) {
                        *problem += &format!(" in column {}", field.name);
                    }
                    Some(value)
                };
                fields.iter().map(read).collect()
            }
            _ => Value::Null,
        };
        if value.is_null() && problem.is_none() {
            let wanted = if to.is_nested() {
                to.to_string().split('<').take(1).collect()
            } else {
                to.to_string()
            };
            *problem = Some(format!("{:.40} is not a valid {wanted}", json.to_string()));
        }
        value
    }

    /// `None` for one that does not fit, which takes its whole array or map along.
    fn element(
        &self,
        json: &Json<'_>,
        to: &SqlType,
        problem: &mut Option<String>,
    ) -> Option<Value> {
        let value = self.read(json, to, problem);
        (!value.is_null() || matches!(json, Json::Null)).then_some(value)
    }
}

/// Rows that are being collected from JSON objects.
pub struct JsonRows {
    row_type: SqlType,
    formats: Formats,
    rows: Vec<Value>,
}

impl JsonRows {
    /// No rows yet.
    pub fn new(fields: Vec<StructField>, formats: Formats) -> Self {
        Self { row_type: SqlType::Struct(fields), formats, rows: Vec::new() }
    }

    /// Adds a row with nulls for what does not fit, and says what the first such thing is.
    pub fn push(&mut self, json: &Json<'_>) -> Option<String> {
        let mut problem = None;
        self.rows.push(self.formats.read(json, &self.row_type, &mut problem));
        problem
    }

    /// The columns of the rows so far, which are then forgotten.
    pub fn finish(&mut self) -> Result<Vec<ArrayRef>> {
        let rows = std::mem::take(&mut self.rows);
        let rows = write_values(&rows.iter().collect::<Vec<_>>(), &self.row_type)?;
        Ok(rows.as_struct().columns().to_vec())
    }
}
