//! Writes each partition to a table of Cassandra, and gives one row with the number of its rows.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::{Int64Array, RecordBatch};
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::error::Result;
use embr_connectors::cassandra::{Insert, Login};
use embr_sql::{SqlType, StructField};
use futures::{StreamExt, stream};
use serde::{Deserialize, Serialize};

use super::{Batches, Operator, PartitionRun, TaskHost, batch, blocking};

/// Writes rows straight into their table, since Cassandra has no commit.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct WriteCassandra {
    /// The blob with the login.
    pub login: String,
    /// Where the rows go, and how.
    pub insert: Insert,
}

impl WriteCassandra {
    pub(crate) fn fields() -> Vec<StructField> {
        vec![StructField::new("rows", SqlType::Long)]
    }

    async fn run(self, task: PartitionRun) -> Result<RecordBatch> {
        let host = <dyn TaskHost>::of(&task.context)?;
        let login = Login::from_blob(&host.blob(&self.login).await?)?;
        let write = move |batches: &mut dyn Iterator<Item = _>| {
            self.insert.write(&login, &host.runtime(), batches)
        };
        let rows = blocking::consume(task.input()?, write).await?;
        batch(&task.schema, vec![Arc::new(Int64Array::from(vec![rows as i64]))], 1)
    }
}

impl fmt::Display for WriteCassandra {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.insert.is_rehearsal { "Check rows for" } else { "Insert into" };
        write!(f, "{verb} {}", self.insert.name)
    }
}

impl Operator for WriteCassandra {
    fn schema(&self, _: &SchemaRef) -> SchemaRef {
        super::schema_of(&Self::fields())
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        Ok(stream::once(self.clone().run(task)).boxed())
    }
}
