//! The top of a file: the names of its columns, and the signs that its options are wrong.

use datafusion::common::{exec_err, plan_err};
use datafusion::error::Result;

use super::CsvOptions;
use super::records::Records;
use crate::files::{Attempt, FileRange};
use crate::reading::Reading;
use crate::storage::{Location, Storage};

const SAMPLE_RECORDS: usize = 50;

/// A record's fields, and its text outside quotes.
struct Sampled {
    fields: Vec<Option<String>>,
    unquoted: String,
}

/// The first records of a table.
#[derive(Debug, Clone, Default)]
pub(super) struct Top {
    /// The names of the columns.
    pub names: Vec<String>,
    /// The file that they are from, unless no file has a record.
    pub file: Option<Location>,
    /// For each column, what to tell a user who expects more of it than strings.
    pub advice: Vec<Option<String>>,
}

impl CsvOptions {
    /// Looks at the first file that has a record, and refuses one that would be misread.
    pub(super) fn read_top(&self, storage: &Storage, files: &[FileRange]) -> Result<Top> {
        let mut sample = Vec::new();
        let mut first_file = None;
        for file in files {
            if let Attempt::Read(records) = file.attempt(storage, || self.sample(storage, file))? {
                sample = records;
            }
            if let Some(problem) = self.misreading(&sample) {
                return plan_err!("{} {problem}", file.path);
            } else if !sample.is_empty() {
                first_file = Some(file.path.clone());
                break;
            }
        }
        let names = sample.first().map(|first| self.names(&first.fields)).unwrap_or_default();
        let advise = |(index, name): (usize, &String)| {
            let rows = sample.iter().skip(self.header.into());
            let mut texts = rows.filter_map(|row| row.fields.get(index)?.as_deref());
            let is_numeric = texts
                .clone()
                .all(|text| text.trim().bytes().all(|byte| b"0123456789+-.,/: ".contains(&byte)));
            let (text, advice) =
                texts.find_map(|text| Some(text).zip(advice(text))).filter(|_| is_numeric)?;
            Some(format!(
                "the column {name} is read as strings, since it has values such as '{text}'; {advice}"
            ))
        };
        Ok(Top { advice: names.iter().enumerate().map(advise).collect(), names, file: first_file })
    }

    fn sample(&self, storage: &Storage, file: &FileRange) -> Result<Vec<Sampled>> {
        let mut records = Records::open(storage, file, self)?;
        let mut sample = Vec::new();
        while sample.len() < SAMPLE_RECORDS
            && let Some(record) = records.next()?
        {
            let fields = record.texts(self);
            let unquoted = record.raw().split('"').step_by(2).collect();
            sample.push(Sampled { fields, unquoted });
        }
        Ok(sample)
    }

    fn names(&self, first: &[Option<String>]) -> Vec<String> {
        let given: Vec<_> =
            first.iter().map(|name| name.as_deref().filter(|_| self.header)).collect();
        let mut counts = std::collections::HashMap::new();
        given
            .iter()
            .flatten()
            .for_each(|name| *counts.entry(name.to_lowercase()).or_insert(0) += 1);
        let name = |(index, name): (usize, &Option<&str>)| match name {
            None | Some("") => format!("{}{index}", self.prefix),
            Some(name) if counts[&name.to_lowercase()] > 1 => format!("{name}{index}"),
            Some(name) => (*name).to_owned(),
        };
        given.iter().enumerate().map(name).collect()
    }

    /// Columns go by position, so a file whose header differs gets a warning, or with
    /// `enforceSchema` off an error.
    pub(super) fn check_header(
        &self,
        header: &[Option<String>],
        reading: &Reading<'_>,
    ) -> Result<Option<String>> {
        let own = self.names(header);
        let path = &reading.range.path;
        let differs =
            |names: &[String]| names.join("\0").to_lowercase() != own.join("\0").to_lowercase();
        let corrupt = self.policy.corrupt_index(reading.fields);
        let fields = reading.fields.iter().enumerate().filter(|(index, _)| Some(*index) != corrupt);
        let schema: Vec<_> = fields.map(|(_, field)| field.name.clone()).collect();
        if !self.enforces_schema && differs(&schema) {
            return exec_err!(
                "the header of {path} is [{:.200}], but the schema has [{:.200}], and enforceSchema is off",
                own.join(", "),
                schema.join(", ")
            );
        }
        let first = self.first_header.as_ref().filter(|(_, names)| differs(names));
        Ok(first.map(|(first, names)| {
            format!(
                "the header of {path} is [{:.200}], but that of {first} is [{:.200}]; their columns are \
                 stacked by position, which the option enforceSchema = false would refuse",
                own.join(", "),
                names.join(", ")
            )
        }))
    }

    fn misreading(&self, sample: &[Sampled]) -> Option<String> {
        let [first, rest @ ..] = sample else { return None };
        let filled = |record: &Sampled| {
            record.fields.iter().flatten().filter(|text| !text.is_empty()).count()
        };
        if self.skipped_rows.is_none() && first.unquoted.starts_with("sep=") {
            return Some(format!(
                "starts with the line '{}'; set the option sep to that, and skipRows to 1",
                first.unquoted
            ));
        }
        let commas_fit =
            first.fields.len() > 1 && rest.iter().all(|row| row.fields.len() == first.fields.len());
        for other in
            [';', '\t', '|'].into_iter().filter(|_| !self.is_separator_given && !rest.is_empty())
        {
            let count = |record: &Sampled| record.unquoted.matches(other).count();
            let is_steady = count(first) > 0 && rest.iter().all(|row| count(row) == count(first));
            if is_steady && (!commas_fit || count(first) >= first.fields.len()) {
                return Some(format!(
                    "seems to be separated by {other:?}; set the option sep to that, or to ',' if commas are right"
                ));
            }
        }
        let is_lone =
            filled(first) == 1 && first.fields[0].as_ref().is_some_and(|text| !text.is_empty());
        let is_narrow =
            rest.len() > 1 && rest.iter().all(|row| row.fields.len() > first.fields.len() + 1);
        let has_wide_row = rest.iter().take(4).filter(|row| filled(row) > 1).count() > 1;
        (self.header && self.skipped_rows.is_none() && has_wide_row && (is_lone || is_narrow)).then(|| {
            "seems to have a title above its header; set the option skipRows to the number of lines above the header, or to 0".into()
        })
    }
}

/// The option that would make sense of a number or date in a local spelling.
pub(super) fn advice(text: &str) -> Option<&'static str> {
    let groups = |text: &str, marks: &[char]| {
        let digits: Vec<_> = text
            .split(marks)
            .map(|part| part.bytes().all(|b| b.is_ascii_digit()).then_some(part.len()))
            .collect();
        digits.into_iter().collect::<Option<Vec<_>>>().unwrap_or_default()
    };
    let day = text.trim().split(' ').next().unwrap_or(text);
    if matches!(groups(day, &['/', '.', '-'])[..], [1 | 2, 1 | 2, 2 | 4] | [4, 1 | 2, 1 | 2]) {
        return Some(
            "for dates, set the option dateFormat or timestampFormat, such as \"dd/MM/yyyy\"",
        );
    }
    let number = text.trim().trim_start_matches('-');
    (number.contains(',') && groups(number, &[',', '.', ' ']).len() > 1)
        .then_some("for numbers, set the option dec to the decimal mark, and groupingMark to that between thousands")
}
