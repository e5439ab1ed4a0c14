//! Finds the columns of JSON files, and reads their rows.

use std::collections::BTreeMap;
use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, StringBuilder};
use datafusion::error::Result;
use embr_sql::json::{self, Formats, Json, JsonRows};
use embr_sql::text::Zone;
use embr_sql::{SqlType, StructField};
use serde::{Deserialize, Serialize};

use crate::Options;
use crate::errors::from_sql;
use crate::files::FileRange;
use crate::reading::lines::{Charset, Lines};
use crate::reading::malformed::{Policy, Tally};
use crate::reading::{AbsentValue, Inference, Inspection, Reader, Reading, to_summary};
use crate::storage::Storage;

/// How to read a JSON file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct JsonOptions {
    charset: Charset,
    multi_line: Option<bool>,
    line_separator: Option<String>,
    /// By a column's name, its JSON in records that lack it.
    absent_values: BTreeMap<String, String>,
    policy: Policy,
    is_loose: bool,
    all_strings: bool,
    date_format: Option<String>,
    timestamp_format: Option<String>,
    time_zone: String,
}

/// An object, or why a piece of the file is none.
type Record<'a> = std::result::Result<Json<'a>, String>;

impl JsonOptions {
    pub(super) fn parse(options: &mut Options, zone: &str) -> Result<Self> {
        options.pass_over("samplingRatio inferSchema header allowUnquotedControlChars");
        for name in ["allowSingleQuotes", "allowNonNumericNumbers"] {
            options.only(name, &["true"])?;
        }
        for name in
            ["prefersDecimal", "dropFieldIfAllNull", "inferTimestamp", "allowNumericLeadingZeros"]
        {
            options.only(name, &["false"])?;
        }
        let loose = [options.flag("allowComments")?, options.flag("allowUnquotedFieldNames")?];
        let multi_line = options.flag("multiLine")?;
        let line_separator = options.line_separator()?.filter(|_| multi_line != Some(true));
        let parsed = Self {
            charset: Charset::parse(options)?,
            multi_line,
            line_separator,
            absent_values: BTreeMap::new(),
            policy: Policy::parse(options),
            is_loose: loose.contains(&Some(true)),
            all_strings: options.flag("primitivesAsString")?.unwrap_or(false),
            date_format: options.text("dateFormat"),
            timestamp_format: options.text("timestampFormat"),
            time_zone: options.text("timeZone").unwrap_or(zone.into()),
        };
        parsed.formats().map(|_| parsed)
    }

    fn formats(&self) -> Result<Formats> {
        let zone = Zone::new(&self.time_zone).map_err(from_sql)?;
        Formats::new(zone, self.date_format.as_deref(), self.timestamp_format.as_deref())
            .map_err(from_sql)
    }

    /// Calls `each` with every record, its offset and the text that it came from.
    fn records(
        &self,
        reading: &mut Reading<'_>,
        mut each: impl FnMut(&mut Reading<'_>, Record<'_>, &Lines, u64, &str) -> Result<()>,
    ) -> Result<()> {
        let separator = self.line_separator.as_deref();
        let mut lines =
            Lines::separated_by(reading.storage, reading.range, &self.charset, separator)?;
        let mut bytes = Vec::new();
        let mut is_first = reading.range.start == 0;
        while let Some(offset) = if self.multi_line == Some(true) {
            lines.rest(&mut bytes)?
        } else {
            lines.next(&mut bytes)?
        } {
            let text = lines.as_text(offset, &bytes)?;
            let opens_only =
                matches!(text.trim(), "{" | "[" | "[{") || text.trim_end().ends_with(['[', ',']);
            if is_first && self.multi_line.is_none() && opens_only {
                return Err(lines.error(
                    offset,
                    "this value goes on over several lines; set the option multiLine to true",
                ));
            }
            is_first &= text.trim().is_empty();
            let values = match Json::parse_all(text, self.is_loose) {
                Ok(values) => values,
                Err(error) => {
                    let before = text.get(..error.offset).unwrap_or(text);
                    let column = before.rsplit('\n').next().unwrap_or(before).chars().count() + 1;
                    let problem = format!("at column {column}, {}", error.problem);
                    each(reading, Err(problem), &lines, offset + error.offset as u64, text)?;
                    continue;
                }
            };
            for value in values {
                for row in if let Json::Array(rows) = value { rows } else { vec![value] } {
                    let record = Some(row).filter(|row| matches!(row, Json::Object(_)));
                    each(
                        reading,
                        record.ok_or_else(|| "it is not an object".into()),
                        &lines,
                        offset,
                        text,
                    )?;
                }
            }
        }
        Ok(())
    }

    fn completed<'a>(&'a self, mut row: Json<'a>) -> Json<'a> {
        for (name, text) in &self.absent_values {
            if let Json::Object(members) = &mut row
                && !members.iter().any(|(own, _)| own == name)
            {
                let value = Json::parse_all(text, false).ok().and_then(|mut values| values.pop());
                members.extend(value.map(|value| (name.as_str().into(), value)));
            }
        }
        row
    }

    /// The type of the rows in a range.
    fn row_type(&self, reading: &mut Reading<'_>) -> Result<SqlType> {
        let mut found = SqlType::Null;
        let mut tally = Tally::new(&self.policy, "JSON");
        let corrupt = Json::Object(vec![(
            self.policy.corrupt_column.as_str().into(),
            Json::Text("-".into()),
        )]);
        self.records(reading, |_, record, lines, offset, _| {
            match record {
                Ok(json) => json::widen(&mut found, &json),
                Err(_) if self.policy.keeps_malformed() => json::widen(&mut found, &corrupt),
                Err(problem) => drop(tally.note(0, Some(problem), lines, offset)?),
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// The columns that hold the rows of all these types.
    fn fields(&self, summaries: impl Iterator<Item = SqlType>) -> Vec<StructField> {
        let mut merged = SqlType::Null;
        summaries.for_each(|found| json::merge(&mut merged, found));
        if self.all_strings {
            as_strings(&mut merged);
        }
        if let Some(SqlType::Struct(fields)) = json::settled(&merged) { fields } else { Vec::new() }
    }
}

impl Reader for JsonOptions {
    fn can_cut(&self, storage: &Storage, file: &FileRange) -> Result<bool> {
        let separator = self.line_separator.as_deref();
        Ok(self.multi_line != Some(true) && self.charset.can_cut(storage, file, separator)?)
    }

    fn infer(&mut self, table: &mut Inspection) -> Result<Inference> {
        table.check_has_files()?;
        if let Some(given) = &table.given {
            return Ok(Inference::Columns(given.clone()));
        }
        let Some(summaries) = table.take_summaries()? else { return Ok(Inference::NeedsSummaries) };
        if table.has_only_empty_files() {
            table.warn_of_no_columns();
        }
        Ok(Inference::Columns(self.fields(summaries.into_iter())))
    }

    fn summarize(&self, reading: &mut Reading<'_>) -> Result<String> {
        to_summary(&self.row_type(reading)?)
    }

    fn set_absent_values(&mut self, values: BTreeMap<String, AbsentValue>) {
        self.absent_values = values.into_iter().map(|(name, value)| (name, value.json)).collect();
    }

    fn read(&self, reading: &mut Reading<'_>) -> Result<Option<String>> {
        let corrupt = self.policy.corrupt_index(reading.fields);
        let mut needed = self.policy.needed(reading);
        needed.retain(|index| Some(*index) != corrupt);
        let mut rows = JsonRows::new(
            needed.iter().map(|&i| reading.fields[i].clone()).collect(),
            self.formats()?,
        );
        let mut tally = Tally::new(&self.policy, "JSON");
        let mut texts = StringBuilder::new();
        let flush = |reading: &mut Reading<'_>,
                     rows: &mut JsonRows,
                     texts: &mut StringBuilder,
                     tally: &mut Tally| {
            let columns = needed.iter().copied().zip(rows.finish().map_err(from_sql)?);
            let columns = columns.chain(corrupt.zip(Some(Arc::new(texts.finish()) as ArrayRef)));
            let batch = reading.project(columns, tally.rows())?;
            reading.emit(tally.keep(&batch)?)
        };
        let mut last_offset = None;
        self.records(reading, |reading, record, lines, offset, text| {
            let record = record.map(|row| self.completed(row));
            let misfit = rows.push(record.as_ref().unwrap_or(&Json::Null));
            let problem = record.err().or(misfit);
            texts.append_option(problem.as_ref().and(corrupt).map(|_| text));
            // The rows of an array share their text, which counts once.
            let is_new = last_offset.replace(offset) != Some(offset) || problem.is_some();
            let is_full =
                tally.note(if is_new { text.len() } else { 0 }, problem, lines, offset)?;
            if is_full { flush(reading, &mut rows, &mut texts, &mut tally) } else { Ok(()) }
        })?;
        flush(reading, &mut rows, &mut texts, &mut tally).map(|()| tally.warning())
    }
}

fn as_strings(found: &mut SqlType) {
    match found {
        SqlType::Array { element, .. } => as_strings(element),
        SqlType::Struct(fields) => {
            fields.iter_mut().for_each(|field| as_strings(&mut field.data_type))
        }
        other => *other = SqlType::String,
    }
}
