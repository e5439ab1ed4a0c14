//! Finding a table's columns, in rounds between the driver and the workers.

use std::collections::BTreeSet;
use std::sync::Arc;

use datafusion::common::{internal_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::StructField;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::files::FileRange;
use crate::storage::{Location, Storage};

/// What a reader is told about a table, and what it has to tell.
pub struct Inspection {
    /// Where the files are.
    pub storage: Arc<Storage>,
    /// Each of them, whole.
    pub files: Vec<FileRange>,
    /// The user's schema, without the partition columns.
    pub given: Option<Vec<StructField>>,
    /// The option `mergeSchema`.
    pub merges_schemas: bool,
    /// Whether any file is cut into ranges.
    pub has_cut_files: bool,
    /// What each range has shown, if the last round has asked for that.
    pub summaries: Option<Vec<String>>,
    /// The files that have turned out to need one reader. The reader adds to these.
    pub uncuttable: BTreeSet<Location>,
    /// For the user. The reader adds to these.
    pub warnings: Vec<String>,
}

/// The outcome of one round.
pub enum Inference {
    /// The table's columns.
    Columns(Vec<StructField>),
    /// Workers first have to [summarize](super::Reader::summarize) every range.
    NeedsSummaries,
}

pub(crate) fn to_summary(found: &impl Serialize) -> Result<String> {
    serde_json::to_string(found).map_err(|error| internal_datafusion_err!("{error}"))
}

impl Inspection {
    pub(crate) fn take_summaries<T: DeserializeOwned>(&mut self) -> Result<Option<Vec<T>>> {
        let parse = |json: &String| {
            serde_json::from_str(json).map_err(|error| internal_datafusion_err!("{error}"))
        };
        self.summaries.take().map(|summaries| summaries.iter().map(parse).collect()).transpose()
    }

    /// Refuses a table that has neither files nor a schema.
    pub(crate) fn check_has_files(&self) -> Result<()> {
        if self.files.is_empty() && self.given.is_none() {
            return plan_err!("there are no files to take the columns from; give a schema");
        }
        Ok(())
    }

    pub(crate) fn has_only_empty_files(&self) -> bool {
        self.files.iter().all(|file| file.file_size == 0)
    }

    /// Says that the files are empty.
    pub(crate) fn emptiness(&self) -> String {
        match &self.files[..] {
            [only] => format!("the file {} is empty", only.path),
            files => format!("all {} files are empty", files.len()),
        }
    }

    pub(crate) fn warn_of_no_columns(&mut self) {
        self.warnings.push(format!("{}, so the table has no columns", self.emptiness()));
    }

    /// The columns of a format that has its own, under the names that the user gives.
    pub(crate) fn fixed_columns(&self, own: Vec<StructField>) -> Result<Inference> {
        let types = |fields: &[StructField]| {
            fields.iter().map(|field| field.data_type.to_string()).collect::<Vec<_>>().join(", ")
        };
        match &self.given {
            Some(given) if types(given) != types(&own) => plan_err!(
                "the columns of this format have the types {}; cast them afterwards",
                types(&own)
            ),
            given => Ok(Inference::Columns(given.clone().unwrap_or(own))),
        }
    }
}
