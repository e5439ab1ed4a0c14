//! Calls an R function. The worker's pool does the work; this is what it is told.

use std::fmt;

use datafusion::arrow::datatypes::{Schema, SchemaRef};
use datafusion::common::Statistics;
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};
use futures::{StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};

use super::{Batches, Operator, PartitionRun, TaskHost};

/// An R function and how to call it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Apply {
    /// The blob with the serialized function and all that it takes along.
    pub function: String,
    /// The files in the function's working folder.
    pub files: Vec<AddedFile>,
    /// Global variables, each with the blob of its serialized value.
    pub globals: Vec<(String, String)>,
    /// What one call gets.
    pub input: ApplyInput,
    /// The columns that a call returns. Without them, results stay serialized R objects.
    pub schema: Option<Vec<StructField>>,
}

/// A file that the driver has shipped.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AddedFile {
    /// Its path within the working folder.
    pub name: String,
    /// The blob with its contents.
    pub blob: String,
    /// Its permission bits.
    pub mode: u32,
}

/// What one call of an R function gets.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum ApplyInput {
    /// A whole partition, as a data.frame with these names.
    Partition(Vec<String>),
    /// A key and a whole group. The input is sorted by the key columns, which follow the others.
    Group {
        /// The names in the group's data.frame.
        columns: Vec<String>,
        /// The names of the keys, for messages.
        keys: Vec<String>,
    },
    /// One row's object. The input has the object's number, then its serialized bytes.
    Element,
    /// One row's [`crate::tasks::TaskSpec`]. The result is its [`crate::tasks::Outcome`].
    Task,
}

impl Apply {
    /// The output columns. A serialized result is cut into rows, and `last` ends it.
    pub fn fields(&self) -> Vec<StructField> {
        self.schema.clone().unwrap_or_else(|| {
            vec![
                StructField::new("bytes", SqlType::Binary),
                StructField::new("last", SqlType::Boolean),
            ]
        })
    }

    /// [`Self::fields`] as an Arrow schema.
    pub fn arrow_schema(&self) -> SchemaRef {
        super::schema_of(&self.fields())
    }
}

impl fmt::Display for Apply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.input {
            ApplyInput::Partition(_) => write!(f, "ApplyR: each partition"),
            ApplyInput::Group { keys, .. } => {
                write!(f, "ApplyR: each group of [{}]", keys.join(", "))
            }
            ApplyInput::Element => write!(f, "ApplyR: each element"),
            ApplyInput::Task => write!(f, "ApplyR: each task"),
        }
    }
}

impl Operator for Apply {
    fn schema(&self, _: &SchemaRef) -> SchemaRef {
        self.arrow_schema()
    }

    fn statistics(&self, _: &Statistics, schema: &Schema) -> Statistics {
        Statistics::new_unknown(schema)
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        let apply = self.clone();
        let started = async move {
            let partition = match apply.input {
                ApplyInput::Partition(_) => Some(task.partition_number().await?),
                _ => None,
            };
            Result::<_>::Ok(<dyn TaskHost>::of(&task.context)?.apply(
                &apply,
                partition,
                task.input()?,
            ))
        };
        Ok(stream::once(started).try_flatten().boxed())
    }
}
