//! Writes CSV records as Spark does.

use datafusion::arrow::array::{Array, AsArray, StringArray};
use datafusion::arrow::datatypes::{Schema, SchemaRef};
use datafusion::error::Result;
use embr_sql::ast::Expr;
use embr_sql::{Attribute, SqlType};
use serde::{Deserialize, Serialize};

use super::check_schema;
use super::options::separator;
use crate::Options;
use crate::storage::NewFile;
use crate::writing::{FileWriter, LineStyle, Writer};

/// The options of the CSV writer.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct CsvStyle {
    lines: LineStyle,
    has_header: bool,
    separator: String,
    quote: Option<char>,
    escape: char,
    quotes_all: bool,
    null_value: String,
    empty_value: Option<String>,
    trim_start: bool,
    trim_end: bool,
    escapes_formulas: bool,
    date_format: String,
    timestamp_format: Option<String>,
}

impl Writer for CsvStyle {
    fn prepare(&self, columns: &[Attribute]) -> Result<Vec<Expr>> {
        check_schema(&columns.iter().map(Attribute::to_field).collect::<Vec<_>>())?;
        Ok(columns.iter().map(|column| self.text_of(column)).collect())
    }

    fn extension(&self) -> String {
        self.lines.extension("csv")
    }

    fn open(&self, file: NewFile, schema: &SchemaRef) -> Result<Box<dyn FileWriter>> {
        let style = self.clone();
        self.lines.open_with(file, &self.header(schema), move |rows| {
            let columns = rows.columns().iter().map(|column| column.as_string::<i32>());
            style.records(&columns.collect::<Vec<_>>())
        })
    }
}

impl CsvStyle {
    pub fn parse(options: &mut Options, source: &str) -> Result<Self> {
        options.only("escapeQuotes", &["true"])?;
        // Spark would quote a first field that starts with it.
        options.only("comment", &[""])?;
        Ok(Self {
            lines: LineStyle::parse(options, source)?,
            has_header: options.flag("header")?.unwrap_or(false),
            separator: separator(options)?.unwrap_or(",".into()),
            quote: options.character("quote", Some(b'"'))?.map(char::from),
            escape: options.character("escape", None)?.unwrap_or(b'\\').into(),
            quotes_all: options.flag("quoteAll")?.unwrap_or(false),
            null_value: options.text("nullValue").unwrap_or_default(),
            empty_value: options.text("emptyValue"),
            trim_start: options.flag("ignoreLeadingWhiteSpace")?.unwrap_or(true),
            trim_end: options.flag("ignoreTrailingWhiteSpace")?.unwrap_or(true),
            escapes_formulas: options.flag("escapeFormulas")?.unwrap_or(false),
            date_format: options.text("dateFormat").unwrap_or("yyyy-MM-dd".into()),
            timestamp_format: options.text("timestampFormat"),
        })
    }

    fn text_of(&self, column: &Attribute) -> Expr {
        let value = Expr::Column(column.id);
        let timestamp = |default| self.timestamp_format.as_deref().unwrap_or(default);
        let pattern = match column.data_type {
            SqlType::Date => &self.date_format,
            SqlType::Timestamp => timestamp("yyyy-MM-dd'T'HH:mm:ss.SSSXXX"),
            SqlType::TimestampNtz => timestamp("yyyy-MM-dd'T'HH:mm:ss.SSS"),
            _ => return Expr::call("string", [value]),
        };
        Expr::call("date_format", [value, Expr::string(pattern)])
    }

    fn header(&self, schema: &Schema) -> String {
        let names: Vec<_> = schema
            .fields()
            .iter()
            .map(|field| StringArray::from(vec![field.name().as_str()]))
            .collect();
        if self.has_header {
            self.records(&names.iter().collect::<Vec<_>>())
        } else {
            String::new()
        }
    }

    fn records(&self, columns: &[&StringArray]) -> String {
        let mut text = String::new();
        for row in 0..columns.first().map_or(0, |column| column.len()) {
            for (index, column) in columns.iter().enumerate() {
                text += if index > 0 { &self.separator } else { "" };
                match column.is_valid(row).then(|| column.value(row)) {
                    Some(value) => self.field(value, &mut text),
                    None if self.quotes_all => self.field(&self.null_value, &mut text),
                    None => text += &self.null_value,
                }
            }
            text += &self.lines.line_end;
        }
        text
    }

    fn field(&self, mut value: &str, text: &mut String) {
        if self.trim_start {
            value = value.trim_ascii_start();
        }
        if self.trim_end {
            value = value.trim_ascii_end();
        }
        if let Some(empty) = self.empty_value.as_ref().filter(|_| value.is_empty()) {
            return text.push_str(empty);
        }
        // A spreadsheet shows what follows an apostrophe as text. A plain number is no formula.
        let is_formula = self.escapes_formulas
            && value.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r'])
            && value.parse::<f64>().is_err();
        let needs_quotes = |quote: &char| {
            self.quotes_all
                || value.is_empty()
                || value.contains([*quote, '\n', '\r'])
                || value.contains(&self.separator)
                || (self.lines.line_end != "\n" && value.contains(&self.lines.line_end))
        };
        let quote = self.quote.filter(needs_quotes);
        text.extend(quote.into_iter().chain(is_formula.then_some('\'')));
        let Some(quote) = quote else { return text.push_str(value) };
        for character in value.chars() {
            text.extend([quote, self.escape].contains(&character).then_some(self.escape));
            text.push(character);
        }
        text.push(quote);
    }
}
