//! Streams lines through a program. The worker runs it; this is what it is told.

use std::fmt;

use datafusion::arrow::datatypes::SchemaRef;
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};
use futures::StreamExt;
use serde::{Deserialize, Serialize};

use super::{AddedFile, Batches, Operator, PartitionRun, TaskHost};

/// A program that gets the strings of a partition on its input, and prints the new ones.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Pipe {
    /// The program, and then its arguments.
    pub command: Vec<String>,
    /// What its working folder holds.
    pub files: Vec<AddedFile>,
    /// The blob with its extra environment variables as JSON, which may be secrets.
    pub variables: Option<String>,
}

impl Pipe {
    /// The output column.
    pub fn fields() -> Vec<StructField> {
        vec![StructField::new("value", SqlType::String)]
    }
}

impl fmt::Display for Pipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pipe: {}", self.command.join(" "))
    }
}

impl Operator for Pipe {
    fn schema(&self, _: &SchemaRef) -> SchemaRef {
        super::schema_of(&Self::fields())
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        Ok(<dyn TaskHost>::of(&task.context)?.pipe(self, task.input()?).boxed())
    }
}
