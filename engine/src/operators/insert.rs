//! Copies each partition into a database's staging table, and gives one row about the attempt.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::{AsArray, Int64Array, RecordBatch, StringArray};
use datafusion::arrow::datatypes::{Int64Type, SchemaRef};
use datafusion::error::Result;
use embr_connectors::databases::Login;
use embr_connectors::jdbc::{Attempt, StagingTable};
use embr_sql::{SqlType, StructField};
use futures::{StreamExt, stream};
use serde::{Deserialize, Serialize};

use super::{Batches, Operator, PartitionRun, TaskHost, batch, blocking};

/// Fills the staging table of a write to a database.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct InsertRows {
    /// The blob with the login.
    pub login: String,
    /// Where the rows go.
    pub table: StagingTable,
}

impl InsertRows {
    pub(crate) fn fields() -> Vec<StructField> {
        vec![StructField::new("attempt", SqlType::String), StructField::new("rows", SqlType::Long)]
    }

    /// The attempts that these rows of the operator report.
    pub fn attempts(reported: &[RecordBatch]) -> Vec<Attempt> {
        let attempt = |rows: &RecordBatch, row| Attempt {
            id: rows.column(0).as_string::<i32>().value(row).into(),
            rows: rows.column(1).as_primitive::<Int64Type>().value(row) as u64,
        };
        let attempts = |rows| (0..RecordBatch::num_rows(rows)).map(move |row| attempt(rows, row));
        reported.iter().flat_map(attempts).collect()
    }

    async fn run(self, task: PartitionRun) -> Result<RecordBatch> {
        let host = <dyn TaskHost>::of(&task.context)?;
        let login = Login::from_blob(&host.blob(&self.login).await?)?;
        let runtime = host.runtime();
        let attempt = blocking::consume(task.input()?, move |batches| {
            self.table.fill(|| login.connect(&runtime, true), batches)
        });
        let Attempt { id, rows } = attempt.await?;
        let id = Arc::new(StringArray::from(vec![id]));
        batch(&task.schema, vec![id, Arc::new(Int64Array::from(vec![rows as i64]))], 1)
    }
}

impl fmt::Display for InsertRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Insert: {}", self.table.name)
    }
}

impl Operator for InsertRows {
    fn schema(&self, _: &SchemaRef) -> SchemaRef {
        super::schema_of(&Self::fields())
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        Ok(stream::once(self.clone().run(task)).boxed())
    }
}
