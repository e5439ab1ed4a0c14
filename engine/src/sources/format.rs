//! The file formats that can be read.

use datafusion::common::{internal_datafusion_err, internal_err, plan_err};
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};
use serde::{Deserialize, Serialize};

use super::csv::{CsvOptions, CsvSurvey};
use super::hive_text::HiveTextOptions;
use super::json::JsonOptions;
use super::libsvm::LibsvmOptions;
use super::parquet::ParquetOptions;
use super::text::TextOptions;
use super::{FileRange, Reading, orc, parquet};
use crate::Options;
use crate::storage::Storage;

/// The name of the CSV source in Spark 1.x, which called headerless columns `C0`, `C1` and so on.
pub(super) const OLD_CSV: &str = "com.databricks.spark.csv";

/// The format of a Hive table's delimited text. Only a metastore's tables have it.
pub const HIVE_TEXT: &str = "hive";

/// The short name of a source, or an error that lists them.
pub fn source_name(source: &str) -> Result<&'static str> {
    let lower = source.to_lowercase();
    let short = match lower.trim_start_matches("org.apache.spark.sql.") {
        OLD_CSV => "csv",
        "textfile" | "hive" => "text",
        other => other,
    };
    match ["csv", "json", "parquet", "orc", "text", "libsvm", "jdbc"]
        .into_iter()
        .find(|known| *known == short && lower != "hive")
    {
        Some(known) => Ok(known),
        None => plan_err!(
            "the source '{source}' is not supported; the sources are csv, json, parquet, orc, text, libsvm and jdbc"
        ),
    }
}

/// How to read files.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the variants are the formats by name")]
pub enum FileFormat {
    Csv(Box<CsvOptions>),
    Json(Box<JsonOptions>),
    Text(TextOptions),
    Libsvm(LibsvmOptions),
    HiveText(HiveTextOptions),
    Parquet(ParquetOptions),
    /// With the time zone of its timestamps.
    Orc(String),
}

/// What a pass over one range has found out about its format's columns.
#[derive(Debug, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the variants are the formats by name")]
pub enum Survey {
    Csv(CsvSurvey),
    Json(SqlType),
    Libsvm(i32),
}

impl FileFormat {
    /// Takes the format's options.
    pub fn parse(source: &str, options: &mut Options, zone: &str) -> Result<Self> {
        if source == HIVE_TEXT {
            return Ok(Self::HiveText(HiveTextOptions::parse(options, zone)?));
        }
        Ok(match source_name(source)? {
            "csv" => Self::Csv(Box::new(CsvOptions::parse(
                options,
                zone,
                source.eq_ignore_ascii_case(OLD_CSV),
            )?)),
            "json" => Self::Json(Box::new(JsonOptions::parse(options, zone)?)),
            "text" => Self::Text(TextOptions::parse(options)?),
            "libsvm" => Self::Libsvm(LibsvmOptions::parse(options)?),
            name => {
                options.pass_over("compression header inferSchema");
                if name == "orc" {
                    Self::Orc(zone.into())
                } else {
                    Self::Parquet(ParquetOptions::parse(options, zone)?)
                }
            }
        })
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Csv(_) => "csv",
            Self::Json(_) => "json",
            Self::Text(_) => "text",
            Self::Libsvm(_) => "libsvm",
            Self::HiveText(_) => HIVE_TEXT,
            Self::Parquet(_) => "parquet",
            Self::Orc(_) => "orc",
        }
    }

    /// Whether readers can share this file.
    pub fn can_cut(&self, storage: &Storage, file: &FileRange) -> Result<bool> {
        // A cut could fall inside a separator of several bytes.
        let is_long =
            |separator: &Option<String>| separator.as_ref().is_some_and(|text| text.len() > 1);
        let (charset, is_one_piece) = match self {
            Self::Csv(csv) => {
                (&csv.charset, csv.multi_line == Some(true) || is_long(&csv.line_separator))
            }
            Self::Json(json) => {
                (&json.charset, json.multi_line == Some(true) || is_long(&json.line_separator))
            }
            Self::Text(text) => (&text.charset, text.is_whole || is_long(&text.line_separator)),
            Self::Libsvm(libsvm) => (&libsvm.charset, false),
            Self::HiveText(hive) => (&hive.charset, hive.skipped_lines > 0),
            Self::Parquet(_) | Self::Orc(_) => return Ok(true),
        };
        Ok(!is_one_piece && charset.can_cut(&file.path, &file.open(storage)?)?)
    }

    /// The columns that a Parquet or ORC file says it has.
    pub fn stored_fields(&self, storage: &Storage, file: &FileRange) -> Result<Vec<StructField>> {
        match self {
            Self::Parquet(_) => parquet::fields(storage, file),
            Self::Orc(_) => orc::fields(storage, file),
            _ => internal_err!("{} files do not store their columns", self.name()),
        }
    }

    /// Reads a range, and gives a warning if values were nulled or rows dropped.
    pub(super) fn read(&self, reading: &mut Reading<'_>) -> Result<Option<String>> {
        match self {
            Self::Csv(csv) => return csv.read(reading),
            Self::Json(json) => return json.read(reading),
            Self::Text(text) => text.read(reading)?,
            Self::Libsvm(libsvm) => libsvm.read(reading)?,
            Self::HiveText(hive) => hive.read(reading)?,
            Self::Parquet(options) => parquet::read(options, reading)?,
            Self::Orc(zone) => orc::read(zone, reading)?,
        }
        Ok(None)
    }

    /// A [`Survey`] of a range, as JSON.
    pub(super) fn survey(&self, reading: &mut Reading<'_>) -> Result<String> {
        let survey = match self {
            Self::Csv(csv) => Survey::Csv(csv.survey(reading)?),
            Self::Json(json) => Survey::Json(json.survey(reading)?),
            Self::Libsvm(libsvm) => Survey::Libsvm(libsvm.survey(reading)?),
            _ => return internal_err!("{} needs no survey", self.name()),
        };
        serde_json::to_string(&survey).map_err(|error| internal_datafusion_err!("{error}"))
    }
}
