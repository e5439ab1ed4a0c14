//! The file formats. A new one is a folder with a [`Format`] in it, and a line in the list below.

mod csv;
mod hive_text;
mod json;
mod libsvm;
mod orc;
mod parquet;
mod scan;
mod text;

use std::ops::{Deref, DerefMut};

use datafusion::common::{plan_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::settings;
use serde::{Deserialize, Serialize};

use crate::format::Format;
use crate::reading::Reader;
use crate::writing::Writer;
use crate::{Abilities, Context, Options};

pub use scan::Files;

/// The source that stands for all [databases](crate::databases).
pub const JDBC: &str = "jdbc";
/// The source that is a table of Cassandra.
pub const CASSANDRA: &str = "cassandra";
/// The format of a Hive table's delimited text.
pub const HIVE_TEXT: &str = <hive_text::HiveText as Format>::NAMES[0];

/// Makes the types that hold any format's reader or writer. They are enums so that plans can carry them.
macro_rules! formats {
    ($($name:ident: $format:ty,)*) => {
        const FORMATS: &[(&[&str], Abilities)] = &[$((<$format>::NAMES, <$format>::ABILITIES)),*];

        #[derive(Debug, Clone, Serialize, Deserialize)]
        enum AnyReader {
            $($name(Box<<$format as Format>::Reader>),)*
        }

        #[derive(Debug, Clone, Serialize, Deserialize)]
        enum AnyWriter {
            $($name(Box<<$format as Format>::Writer>),)*
        }

        impl AnyReader {
            fn parse(name: &str, options: &mut Options, context: &Context<'_>) -> Result<Self> {
                $(if name == <$format>::NAMES[0] {
                    return Ok(Self::$name(Box::new(<$format>::reader(options, context)?)));
                })*
                plan_err!("{name} is not a format of files")
            }

            fn format(&self) -> (&'static str, Abilities) {
                match self {
                    $(Self::$name(_) => (<$format>::NAMES[0], <$format>::ABILITIES),)*
                }
            }
        }

        impl AnyWriter {
            fn parse(name: &str, options: &mut Options, context: &Context<'_>) -> Result<Self> {
                $(if name == <$format>::NAMES[0] {
                    return Ok(Self::$name(Box::new(<$format>::writer(options, context)?)));
                })*
                plan_err!("{name} is not a format of files")
            }
        }

        impl Deref for Input {
            type Target = dyn Reader;

            fn deref(&self) -> &Self::Target {
                match &self.0 {
                    $(AnyReader::$name(reader) => &**reader,)*
                }
            }
        }

        impl DerefMut for Input {
            fn deref_mut(&mut self) -> &mut Self::Target {
                match &mut self.0 {
                    $(AnyReader::$name(reader) => &mut **reader,)*
                }
            }
        }

        impl Deref for Output {
            type Target = dyn Writer;

            fn deref(&self) -> &Self::Target {
                match &self.0 {
                    $(AnyWriter::$name(writer) => &**writer,)*
                }
            }
        }
    };
}

formats! {
    Csv: csv::Csv,
    Json: json::Json,
    Parquet: parquet::Parquet,
    Orc: orc::Orc,
    Text: text::Text,
    Libsvm: libsvm::Libsvm,
    HiveText: hive_text::HiveText,
}

/// How to read files: a format's [`Reader`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Input(AnyReader);

/// How to write files: a format's [`Writer`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Output(AnyWriter);

impl Input {
    /// Takes the format's options.
    pub fn parse(options: &mut Options, context: &Context<'_>) -> Result<Self> {
        let name =
            if context.source == HIVE_TEXT { HIVE_TEXT } else { source_name(context.source)? };
        options.set_default(
            "columnNameOfCorruptRecord",
            settings::CORRUPT_RECORD_COLUMN.given(context.settings),
        );
        AnyReader::parse(name, options, context).map(Self)
    }

    /// The format's usual name.
    pub fn name(&self) -> &'static str {
        self.0.format().0
    }

    /// What the format can do.
    pub fn abilities(&self) -> Abilities {
        self.0.format().1
    }
}

impl Output {
    /// Takes the format's options.
    pub fn parse(options: &mut Options, context: &Context<'_>) -> Result<Self> {
        let writer = AnyWriter::parse(source_name(context.source)?, options, context)?;
        options.only("timeZone", &[context.zone])?;
        Ok(Self(writer))
    }
}

fn public_formats() -> impl Iterator<Item = &'static (&'static [&'static str], Abilities)> {
    FORMATS.iter().filter(|(_, abilities)| abilities.is_public)
}

/// The usual name of a source, or an error that lists them.
pub fn source_name(source: &str) -> Result<&'static str> {
    let lower = source.to_lowercase();
    let short = lower.trim_start_matches("org.apache.spark.sql.");
    let found =
        public_formats().find(|(names, _)| names.contains(&short) || names.contains(&&*lower));
    let database = [JDBC, CASSANDRA].into_iter().find(|name| *name == short);
    found.map(|(names, _)| names[0]).or(database).ok_or_else(|| {
        let known: Vec<_> = public_formats().map(|(names, _)| names[0]).collect();
        plan_datafusion_err!(
            "the source '{source}' is not supported; the sources are {}, {JDBC} and {CASSANDRA}",
            known.join(", ")
        )
    })
}

/// What a format of files can do.
pub fn abilities(source: &str) -> Result<Abilities> {
    let name = source_name(source)?;
    let found = public_formats().find(|(names, _)| names[0] == name);
    found
        .map(|(_, abilities)| *abilities)
        .ok_or_else(|| plan_datafusion_err!("{name} is not a format of files"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_goes_by_any_of_its_names() -> Result<()> {
        assert_eq!(source_name("com.databricks.spark.CSV")?, "csv");
        assert_eq!(source_name("org.apache.spark.sql.parquet")?, "parquet");
        assert_eq!(source_name("org.apache.spark.sql.jdbc")?, JDBC);
        let refusal = source_name(HIVE_TEXT).map_err(|error| error.to_string());
        assert!(refusal.is_err_and(|text| {
            text.ends_with("csv, json, parquet, orc, text, libsvm, jdbc and cassandra")
        }));
        Ok(())
    }
}
