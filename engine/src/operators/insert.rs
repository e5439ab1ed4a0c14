//! Copies each partition into a database's staging table, and gives one row with the attempt's id.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::{RecordBatch, StringArray};
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};
use futures::{StreamExt, stream};
use serde::{Deserialize, Serialize};

use super::{Batches, Operator, Task, batch, blocking};
use crate::TaskHost;
use crate::databases::Login;

/// Fills the staging table of a [`crate::databases::Load`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct InsertRows {
    /// The blob with the login.
    pub login: String,
    /// The staging table, quoted.
    pub(crate) table: String,
    /// The types that the input's strings stand for.
    pub(crate) types: Vec<SqlType>,
}

impl InsertRows {
    pub(crate) fn fields() -> Vec<StructField> {
        vec![StructField::new("attempt", SqlType::String)]
    }

    async fn run(self, task: Task) -> Result<RecordBatch> {
        let host = <dyn TaskHost>::of(&task.context)?;
        let (login, runtime) = (Login::from_blob(&host.blob(&self.login).await?)?, host.runtime());
        let attempt = blocking::consume(task.input()?, move |batches| {
            let (attempt, mut connection) = (uuid::Uuid::new_v4().simple().to_string(), None);
            for rows in batches {
                let database = match &mut connection {
                    Some(database) => database,
                    none => none.insert(login.connect(&runtime, true)?),
                };
                database.insert(&self.table, &attempt, &self.types, &rows?)?;
            }
            Ok(attempt)
        });
        batch(&task.schema, vec![Arc::new(StringArray::from(vec![attempt.await?]))], 1)
    }
}

impl fmt::Display for InsertRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Insert: {}", self.table)
    }
}

impl Operator for InsertRows {
    fn schema(&self, _: &SchemaRef) -> SchemaRef {
        super::schema_of(&Self::fields())
    }

    fn execute(&self, task: Task) -> Result<Batches> {
        Ok(stream::once(self.clone().run(task)).boxed())
    }
}
