//! The options of the CSV reader.

use std::collections::BTreeMap;

use datafusion::common::plan_err;
use datafusion::error::Result;
use serde::{Deserialize, Serialize};

use super::header::Top;
use crate::Options;
use crate::reading::lines::Charset;
use crate::reading::malformed::Policy;
use crate::rows::columns::{Spelling, Values};
use crate::storage::Location;

/// How to read a CSV file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct CsvOptions {
    pub(super) header: bool,
    /// Whether column types are to be found from the data.
    pub infers_schema: bool,
    /// Whether columns go by position whatever a file's header says.
    pub(super) enforces_schema: bool,
    /// The first records, while the columns are being found.
    #[serde(skip)]
    pub(super) top: Option<Top>,
    /// The first file that has a header, and the names in that.
    pub first_header: Option<(Location, Vec<String>)>,
    /// By a column's name, its text in records that end before it.
    pub absent_texts: BTreeMap<String, String>,
    pub(super) line_separator: Option<String>,
    pub(super) separator: Vec<u8>,
    pub(super) is_separator_given: bool,
    pub(super) quote: Option<u8>,
    pub(super) escape: Option<u8>,
    pub(super) comment: Option<u8>,
    pub(super) null_value: String,
    /// As in Hive's text tables, where only `null_value` is null.
    pub(super) keeps_empty: bool,
    /// Unset, a quoted field may span lines, and a file that has one is not cut.
    pub(crate) multi_line: Option<bool>,
    pub(super) skipped_rows: Option<usize>,
    pub(super) trim_start: bool,
    pub(super) trim_end: bool,
    pub(super) charset: Charset,
    pub(super) policy: Policy,
    pub(super) spelling: Spelling,
    /// What the names of columns without one start with.
    pub(super) prefix: String,
}

/// The separator that `sep` or `delimiter` gives.
pub(crate) fn separator(options: &mut Options) -> Result<Option<String>> {
    match options.text("sep").or(options.text("delimiter")) {
        Some(text) if text.is_empty() || text.contains(['\r', '\n']) => {
            plan_err!("the csv option sep can be neither empty nor a line break")
        }
        given => Ok(given.map(|text| text.replace("\\t", "\t").replace("\\u0001", "\u{1}"))),
    }
}

impl CsvOptions {
    pub(crate) fn parse(options: &mut Options, zone: &str, is_old_source: bool) -> Result<Self> {
        // Inference reads every row, and the others only size or choose Spark's parser.
        options.pass_over("samplingRatio maxColumns maxCharsPerColumn parserLib inputBufferSize");
        options.only("preferDate", &["true"])?;
        options.only("emptyValue", &[""])?;
        options.only("locale", &["en-US", "en"])?;
        options.only("unescapedQuoteHandling", &["STOP_AT_DELIMITER"])?;
        let separator = separator(options)?;
        // The usual line ends are all taken, whichever is named.
        let line_separator = options.line_separator()?;
        let line_separator = line_separator.filter(|text| !["\n", "\r\n", "\r"].contains(&&**text));
        let parsed = Self {
            header: options.flag("header")?.unwrap_or(false),
            infers_schema: options.flag("inferSchema")?.unwrap_or(false),
            enforces_schema: options.flag("enforceSchema")?.unwrap_or(true),
            top: None,
            first_header: None,
            absent_texts: BTreeMap::new(),
            line_separator,
            is_separator_given: separator.is_some(),
            separator: separator.unwrap_or(",".into()).into(),
            quote: options.character("quote", Some(b'"'))?,
            escape: options.character("escape", Some(b'\\'))?,
            comment: options.character("comment", None)?,
            null_value: options.text("nullValue").unwrap_or_default(),
            keeps_empty: options.flag("keepEmpty")?.unwrap_or(false),
            multi_line: options.flag("multiLine")?,
            skipped_rows: options.parsed("skipRows", "a number of lines")?,
            trim_start: options.flag("ignoreLeadingWhiteSpace")?.unwrap_or(false),
            trim_end: options.flag("ignoreTrailingWhiteSpace")?.unwrap_or(false),
            charset: Charset::parse(options)?,
            policy: Policy::parse(options),
            spelling: Spelling::parse(options, zone)?,
            prefix: if is_old_source { "C" } else { "_c" }.into(),
        };
        Values::new(&parsed.spelling).map(|_| parsed)
    }
}
