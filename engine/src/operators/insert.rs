//! Copies each partition into a database's staging table, and gives one row about the attempt.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, AsArray, Int64Array, RecordBatch, StringArray};
use datafusion::arrow::compute::cast;
use datafusion::arrow::datatypes::{DataType, Int64Type, SchemaRef, TimestampMicrosecondType};
use datafusion::error::Result;
use embr_sql::text::Zone;
use embr_sql::{SqlType, StructField};
use futures::{StreamExt, stream};
use serde::{Deserialize, Serialize};

use super::{Batches, Operator, Task, batch, blocking};
use crate::TaskHost;
use crate::databases::{Database, Login};

/// Fills the staging table of a [`crate::databases::Load`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct InsertRows {
    /// The blob with the login.
    pub login: String,
    /// The staging table, quoted.
    pub(crate) table: String,
    /// The types that the input's strings stand for.
    pub(crate) types: Vec<SqlType>,
    /// With this, timestamps come as they are, and are written as clocks in this zone show them.
    pub(crate) server_zone: Option<String>,
}

/// One run of a task that has succeeded.
pub struct Attempt {
    /// What marks its rows in the staging table.
    pub id: String,
    /// How many it has written.
    pub rows: u64,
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

    /// Copies one partition, and blocks.
    pub fn fill(
        &self,
        connect: impl Fn() -> Result<Box<dyn Database>>,
        batches: impl Iterator<Item = Result<RecordBatch>>,
    ) -> Result<Attempt> {
        let mut attempt = Attempt { id: uuid::Uuid::new_v4().simple().to_string(), rows: 0 };
        let mut connection = None;
        for rows in batches {
            let rows = self.with_clock_readings(rows?)?;
            let database = match &mut connection {
                Some(database) => database,
                none => none.insert(connect()?),
            };
            database.insert(&self.table, &attempt.id, &self.types, &rows)?;
            attempt.rows += rows.num_rows() as u64;
        }
        Ok(attempt)
    }

    fn with_clock_readings(&self, rows: RecordBatch) -> Result<RecordBatch> {
        let Some(zone) = &self.server_zone else { return Ok(rows) };
        let zone = Zone::new(zone).map_err(crate::from_sql)?;
        let as_text =
            |column: &ArrayRef| match column.as_primitive_opt::<TimestampMicrosecondType>() {
                Some(times) => {
                    let local = |instant| zone.to_local(instant).unwrap_or(instant);
                    cast(&times.unary::<_, TimestampMicrosecondType>(local), &DataType::Utf8)
                }
                None => Ok(column.clone()),
            };
        let columns = rows.columns().iter().map(|column| Ok(("", as_text(column)?)));
        Ok(RecordBatch::try_from_iter(columns.collect::<Result<Vec<_>>>()?)?)
    }

    async fn run(self, task: Task) -> Result<RecordBatch> {
        let host = <dyn TaskHost>::of(&task.context)?;
        let login = Login::from_blob(&host.blob(&self.login).await?)?;
        let runtime = host.runtime();
        let attempt = blocking::consume(task.input()?, move |batches| {
            self.fill(|| login.connect(&runtime, true), batches)
        });
        let Attempt { id, rows } = attempt.await?;
        let id = Arc::new(StringArray::from(vec![id]));
        batch(&task.schema, vec![id, Arc::new(Int64Array::from(vec![rows as i64]))], 1)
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
