//! The options of a reader or writer. One that nothing has looked at is refused.

use std::collections::BTreeMap;

use datafusion::common::{plan_datafusion_err, plan_err};
use datafusion::error::Result;

/// Spark's file options that mean nothing to a reader or writer which has not taken them. One that
/// means something there, and that embr lacks, must not be listed.
const OF_OTHER_FORMATS: &str = "allowComments allowNonNumericNumbers allowNumericLeadingZeros \
    allowSingleQuotes allowUnquotedControlChars allowUnquotedFieldNames basePath charset codec \
    columnNameOfCorruptRecord comment compression dateFormat datetimeRebaseMode delimiter dropFieldIfAllNull \
    emptyValue encoding enforceSchema escape escapeQuotes header ignoreCorruptFiles \
    ignoreLeadingWhiteSpace ignoreMissingFiles ignoreNullFields ignoreTrailingWhiteSpace \
    inferSchema inferTimestamp int96RebaseMode lineSep maxCharsPerColumn maxColumns maxRecordsPerFile mergeSchema \
    mode modifiedAfter modifiedBefore multiLine nanValue negativeInf nullValue numFeatures \
    orc.compress parquet.compression partitionOverwriteMode pathGlobFilter positiveInf preferDate \
    prefersDecimal pretty primitivesAsString quote quoteAll recursiveFileLookup samplingRatio sep \
    timestampFormat timeZone unescapedQuoteHandling wholetext";

/// How the names start of the options that only tune the layout of ORC and Parquet files.
const TUNING: &str = "orc.block. orc.bloom.filter. orc.column.encoding. orc.compress. \
    orc.compression. orc.create.index orc.dictionary. orc.encoding. orc.row. orc.stripe. \
    parquet.block. parquet.bloom.filter. parquet.compression.codec. parquet.dictionary. \
    parquet.enable. parquet.page. parquet.statistics. parquet.writer.";

/// The options that are left, by their names in lower case.
#[derive(Clone)]
pub struct Options {
    source: String,
    left: BTreeMap<String, (String, String)>,
    /// What the user should hear about the options.
    pub warnings: Vec<String>,
}

impl Options {
    /// `source` is what messages call the format.
    pub fn new(source: &str, given: &BTreeMap<String, String>) -> Self {
        let entry = |(name, value): (&String, &String)| {
            (name.to_lowercase(), (name.clone(), value.clone()))
        };
        Self {
            source: source.into(),
            left: given.iter().map(entry).collect(),
            warnings: Vec::new(),
        }
    }

    /// Takes an option.
    pub fn text(&mut self, name: &str) -> Option<String> {
        self.left.remove(&name.to_lowercase()).map(|(_, value)| value)
    }

    /// Looks at an option, and leaves it to be taken.
    pub fn peek(&self, name: &str) -> Option<String> {
        self.left.get(&name.to_lowercase()).map(|(_, value)| value.clone())
    }

    /// Gives an option this value, unless it has one.
    pub fn set_default(&mut self, name: &str, value: Option<String>) {
        if let Some(value) = value {
            self.left.entry(name.to_lowercase()).or_insert((name.into(), value));
        }
    }

    /// Takes an option that must be `wanted`.
    pub fn parsed<T: std::str::FromStr>(&mut self, name: &str, wanted: &str) -> Result<Option<T>> {
        let Some(text) = self.text(name) else { return Ok(None) };
        let invalid = |_| {
            plan_datafusion_err!("the {} option {name} must be {wanted}, not '{text}'", self.source)
        };
        text.trim().to_lowercase().parse().map(Some).map_err(invalid)
    }

    /// Takes an option that is true or false.
    pub fn flag(&mut self, name: &str) -> Result<Option<bool>> {
        self.parsed(name, "true or false")
    }

    /// Takes an option that is one character. An empty value turns the feature off.
    pub(crate) fn character(&mut self, name: &str, default: Option<u8>) -> Result<Option<u8>> {
        match self.text(name).as_ref().map(String::as_bytes) {
            None => Ok(default),
            Some([] | [0]) => Ok(None),
            Some(&[byte]) => Ok(Some(byte)),
            Some(_) => plan_err!("the {} option {name} must be one ASCII character", self.source),
        }
    }

    /// Takes the option `lineSep`.
    pub(crate) fn line_separator(&mut self) -> Result<Option<String>> {
        match self.text("lineSep") {
            Some(text) if text.is_empty() => {
                plan_err!("the {} option lineSep cannot be empty", self.source)
            }
            given => Ok(given),
        }
    }

    /// Takes an option of which only these values are supported.
    pub fn only(&mut self, name: &str, values: &[&str]) -> Result<()> {
        match self.text(name) {
            Some(value) if !values.iter().any(|known| known.eq_ignore_ascii_case(&value)) => {
                plan_err!(
                    "the {} option {name} = '{}' is not supported",
                    self.source,
                    value.escape_debug()
                )
            }
            _ => Ok(()),
        }
    }

    /// Takes options that cannot change the result here, separated by spaces.
    pub fn pass_over(&mut self, names: &str) {
        names.split_whitespace().for_each(|name| drop(self.text(name)));
    }

    /// [`Self::finish`] for files. As in Spark, one set of options may serve several formats, and
    /// both reading and writing.
    pub fn finish_for_files(mut self) -> Result<Vec<String>> {
        self.pass_over(OF_OTHER_FORMATS);
        self.left.retain(|name, _| !TUNING.split_whitespace().any(|start| name.starts_with(start)));
        self.finish()
    }

    /// Refuses what is left, and gives the warnings.
    pub fn finish(self) -> Result<Vec<String>> {
        match self.left.values().next() {
            Some((name, _)) => plan_err!("the {} option '{name}' is not supported", self.source),
            None => Ok(self.warnings),
        }
    }
}
