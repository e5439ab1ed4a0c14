//! Structs to and from one line of CSV.

use super::text_options::{Options, formats, keep_options, malformed, read_type, sample, written};
use super::{Body, Call, Function, Row, Typed, Value, rewrite, ruled};
use crate::error::bail;
use crate::json::Formats;
use crate::text::DatePattern;
use crate::{Result, SqlType, StructField};

/// `header` and `inferSchema` mean nothing for one line, in Spark too.
const OPTIONS: &str = "delimiter emptyvalue escape header ignoreleadingwhitespace \
    ignoretrailingwhitespace inferschema nanvalue negativeinf nullvalue positiveinf \
    preferdate quote quoteall sep";

pub(super) const TABLE: &[Function] = &[
    ruled(
        "to_csv",
        |call| {
            call.signature("struct, map?")?;
            keep_options(call, 1, OPTIONS).map(|()| SqlType::String)
        },
        Body::Strict(write),
    ),
    ruled(
        "from_csv",
        |call| {
            let output = read_type(call)?;
            let is_flat = !output.parts().into_iter().any(SqlType::is_nested);
            if !(is_flat && matches!(output, SqlType::Struct(_))) {
                bail!("from_csv cannot give a value of type {output}");
            }
            keep_options(call, 2, OPTIONS).map(|()| output)
        },
        Body::Strict(read),
    ),
    rewrite("schema_of_csv", schema),
];

/// How a line is laid out.
struct Dialect {
    separator: String,
    quote: Option<char>,
    escape: Option<char>,
    trims_start: bool,
    trims_end: bool,
}

impl Dialect {
    /// Spark trims what it writes, and not what it reads.
    fn new(options: Options<'_>, is_writing: bool) -> Result<Self> {
        let separator = options.get("sep").or(options.get("delimiter")).unwrap_or(",");
        if separator.is_empty() {
            bail!("the separator of CSV cannot be empty");
        }
        let character = |name: &str, default: &str| {
            let text = options.get(name).unwrap_or(default);
            if text.chars().count() > 1 {
                bail!("the option {name} must be one character, not '{text}'");
            }
            Ok(text.chars().next())
        };
        Ok(Self {
            separator: separator.replace("\\t", "\t"),
            quote: character("quote", "\"")?,
            escape: character("escape", "\\")?,
            trims_start: options.is_on("ignoreleadingwhitespace", is_writing),
            trims_end: options.is_on("ignoretrailingwhitespace", is_writing),
        })
    }

    fn trimmed<'a>(&self, text: &'a str) -> &'a str {
        let text = if self.trims_start { text.trim_start() } else { text };
        if self.trims_end { text.trim_end() } else { text }
    }

    /// The fields of a line. One that is empty and has no quotes is `None`.
    fn split(&self, mut line: &str) -> Vec<Option<String>> {
        let mut fields = Vec::new();
        loop {
            let quoted = self.leading_quoted(line);
            let after = quoted.as_ref().map_or(line, |(_, after)| after);
            let (plain, rest) = after.split_once(&self.separator).unzip();
            let plain = plain.unwrap_or(after);
            fields.push(match quoted {
                Some((text, _)) if plain.trim().is_empty() => Some(text),
                // With text after the closing quote, the field counts as it was written.
                _ => Some(self.trimmed(&line[..line.len() - after.len() + plain.len()]))
                    .filter(|text| !text.is_empty())
                    .map(String::from),
            });
            let Some(rest) = rest else { return fields };
            line = rest;
        }
    }

    /// The text within the quotes that `line` starts with, and what follows them.
    fn leading_quoted<'a>(&self, line: &'a str) -> Option<(String, &'a str)> {
        let line = if self.trims_start { line.trim_start_matches(' ') } else { line };
        let mut characters = line.strip_prefix(self.quote?)?.chars();
        let mut text = String::new();
        while let Some(character) = characters.next() {
            let next = characters.clone().next().filter(|next| self.needs_escape(*next));
            if Some(character) == self.escape && next.is_some() {
                text.extend(characters.next());
            } else if Some(character) == self.quote {
                break;
            } else {
                text.push(character);
            }
        }
        Some((text, characters.as_str()))
    }

    fn needs_escape(&self, character: char) -> bool {
        [self.quote, self.escape].contains(&Some(character))
    }

    fn field(&self, text: &str, always_quotes: bool) -> String {
        let is_special = |c: char| c == '\n' || c == '\r' || Some(c) == self.quote;
        if !(always_quotes || text.contains(is_special) || text.contains(&self.separator)) {
            return text.into();
        }
        let escaped = text
            .chars()
            .flat_map(|c| self.escape.filter(|_| self.needs_escape(c)).into_iter().chain([c]));
        self.quote.into_iter().chain(escaped).chain(self.quote).collect()
    }
}

/// A field as a value, or null if it is not one of that type. This is stricter than a cast.
fn parse(text: &str, to: &SqlType, options: Options<'_>, formats: &Formats) -> Value {
    let is = |option: &str, default: &str| text == options.get(option).unwrap_or(default);
    match to {
        SqlType::Boolean => text.to_lowercase().parse::<bool>().ok().into(),
        SqlType::Decimal { .. } => formats.parse(&text.replace(',', ""), to),
        _ if to.is_integral() && text.trim() != text => Value::Null,
        _ if !to.is_floating() => formats.parse(text, to),
        _ if is("nanvalue", "NaN") => f64::NAN.into(),
        _ if is("positiveinf", "Inf") => f64::INFINITY.into(),
        _ if is("negativeinf", "-Inf") => f64::NEG_INFINITY.into(),
        _ if text.contains(['n', 'N']) && !text.ends_with("Infinity") => Value::Null,
        _ => formats.parse(text, to),
    }
}

/// The fields of a line, with `None` for each that stands for null.
fn texts(line: &str, options: Options<'_>) -> Result<Vec<Option<String>>> {
    let null = options.get("nullvalue").unwrap_or_default();
    let text = |field: String| match options.get("emptyvalue") {
        Some(empty) if field.is_empty() => empty.into(),
        _ => field,
    };
    let fields = Dialect::new(options, false)?.split(line).into_iter();
    Ok(fields.map(|field| field.map(text).filter(|text| text != null)).collect())
}

fn read(row: &Row<'_>) -> Result<Value> {
    let SqlType::Struct(fields) = row.output() else { return Ok(Value::Null) };
    let options = Options(row.get(1));
    let formats = formats(row)?;
    let mut texts = texts(row.text(0), options)?.into_iter();
    let mut is_malformed = false;
    let mut values = Vec::new();
    for field in fields {
        let text = if options.is_corrupt_column(field) { Some(None) } else { texts.next() };
        is_malformed |= text.is_none();
        let value = text.flatten().map(|text| parse(&text, &field.data_type, options, &formats));
        is_malformed |= value == Some(Value::Null);
        values.push(value.unwrap_or_default());
    }
    let values = Value::List(values);
    if is_malformed || texts.next().is_some() { malformed(row, values) } else { Ok(values) }
}

fn schema(mut call: Call<'_>) -> Result<Typed> {
    let (line, options) = sample(&mut call, OPTIONS)?;
    if line.is_empty() {
        return call.mismatch("a text that is not empty");
    }
    let options = Options(&options);
    let formats = options.formats(call.context.zone)?;
    let date = DatePattern::new(options.get("dateformat").unwrap_or("yyyy-MM-dd"))?;
    let infer = |text: &str| {
        let digits = text.trim_start_matches(['+', '-']);
        let is_whole = digits.len() <= 38 && digits.bytes().all(|byte| byte.is_ascii_digit());
        let is_date = options.is_on("preferdate", true) && date.parse_date(text).is_some();
        let candidates = [
            Some(SqlType::Integer),
            Some(SqlType::Long),
            is_whole.then(|| SqlType::decimal(digits.len() as i32, 0)),
            Some(SqlType::Double),
            is_date.then_some(SqlType::Date),
            Some(SqlType::Timestamp),
            Some(SqlType::Boolean),
        ];
        candidates.into_iter().flatten().find(|to| !parse(text, to, options, &formats).is_null())
    };
    let field = |(index, text): (usize, Option<String>)| {
        let data_type = text.as_deref().and_then(infer).unwrap_or(SqlType::String);
        StructField::new(format!("_c{index}"), data_type)
    };
    let fields = texts(&line, options)?.into_iter().enumerate().map(field);
    Ok(Typed::string(&SqlType::Struct(fields.collect()).to_sql()))
}

fn write(row: &Row<'_>) -> Result<Value> {
    let options = Options(row.get(1));
    let dialect = Dialect::new(options, true)?;
    let always_quotes = options.is_on("quoteall", false);
    let field = |(index, (value, data_type)): (usize, (&Value, &SqlType))| {
        if value.is_null() {
            return Ok(dialect.field(options.get("nullvalue").unwrap_or_default(), always_quotes));
        }
        Ok(match dialect.trimmed(&written(value, data_type, row)?) {
            "" => options.get("emptyvalue").unwrap_or("\"\"").into(),
            // A line that starts with # would read as a comment.
            text => dialect.field(text, always_quotes || (index == 0 && text.starts_with('#'))),
        })
    };
    let fields = row.list(0).iter().zip(row.type_of(0).parts()).enumerate().map(field);
    Ok(fields.collect::<Result<Vec<String>>>()?.join(&dialect.separator).into())
}
