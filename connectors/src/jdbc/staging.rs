//! The table into which workers copy their rows.

use datafusion::arrow::array::{ArrayRef, AsArray, RecordBatch};
use datafusion::arrow::compute::cast;
use datafusion::arrow::datatypes::{DataType, TimestampMicrosecondType};
use datafusion::error::Result;
use embr_sql::SqlType;
use embr_sql::text::Zone;
use serde::{Deserialize, Serialize};

use super::Database;

/// What a worker has to know to fill the staging table of a [`super::Load`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct StagingTable {
    /// Its name, quoted.
    pub name: String,
    /// The table that the rows are meant for, quoted.
    pub target: String,
    /// The types that the input's strings stand for.
    pub(super) types: Vec<SqlType>,
    /// With this, timestamps come as they are, and are written as clocks in this zone show them.
    pub(super) server_zone: Option<String>,
}

/// One run of a task that has succeeded.
pub struct Attempt {
    /// What marks its rows in the staging table.
    pub id: String,
    /// How many it has written.
    pub rows: u64,
}

impl StagingTable {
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
            database.insert(&self.name, &attempt.id, &self.types, &rows)?;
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
}
