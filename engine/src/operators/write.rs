//! Writes each partition as files in a staging folder, and gives a row for each file.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::array::{Array, AsArray, Int64Array, RecordBatch, StringArray};
use datafusion::arrow::compute::partition;
use datafusion::arrow::datatypes::{Int64Type, Schema, SchemaRef};
use datafusion::common::exec_err;
use datafusion::error::Result;
use embr_connectors::commit::Part;
use embr_connectors::files::folder_name;
use embr_connectors::formats::Output;
use embr_connectors::storage::{Location, Storage};
use embr_connectors::writing::FileWriter;
use embr_sql::{SqlType, StructField};
use futures::{StreamExt, stream};
use serde::{Deserialize, Serialize};

use super::{Batches, Operator, PartitionRun, TaskHost, batch, blocking};

/// Writes part files for the driver to commit.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct WriteFiles {
    /// A folder that the driver has made, so a worker that cannot see it fails.
    pub staging: Location,
    /// Where the driver will put the files, for the plan's readers.
    pub target: Location,
    /// The blob with the access to both, unless they are local.
    pub access: Option<String>,
    /// The files' format.
    pub output: Output,
    /// The names of the input's first columns, which go into the files.
    pub names: Vec<String>,
    /// The names of the other columns: partition values as strings, by which the input is sorted.
    pub keys: Vec<String>,
    /// The most rows in one file.
    pub most_rows: usize,
}

impl WriteFiles {
    pub(crate) fn fields() -> Vec<StructField> {
        vec![
            StructField::new("file", SqlType::String),
            StructField::new("folder", SqlType::String),
            StructField::new("size", SqlType::Long),
        ]
    }

    /// The files that these rows of the operator report.
    pub fn parts(reported: &[RecordBatch]) -> Vec<Part> {
        let part = |rows: &RecordBatch, row| Part {
            name: rows.column(0).as_string::<i32>().value(row).into(),
            folder: rows.column(1).as_string::<i32>().value(row).into(),
            size: rows.column(2).as_primitive::<Int64Type>().value(row) as u64,
        };
        let parts = |rows| (0..RecordBatch::num_rows(rows)).map(move |row| part(rows, row));
        reported.iter().flat_map(parts).collect()
    }

    async fn run(self, task: PartitionRun) -> Result<RecordBatch> {
        let storage = <dyn TaskHost>::of(&task.context)?.storage(self.access.as_deref()).await?;
        let number = task.partition_number().await?;
        let input = task.input()?;
        let fields = input
            .schema()
            .fields()
            .iter()
            .zip(&self.names)
            .map(|(field, name)| field.as_ref().clone().with_name(name).with_nullable(true))
            .collect::<Vec<_>>();
        let parts = blocking::consume(input, move |batches| {
            // Unique to this attempt, so that one that is still dying cannot touch the files.
            let stem = format!("part-{number:05}-{}", uuid::Uuid::new_v4());
            let schema = Arc::new(Schema::new(fields));
            let mut files = Files {
                task: &self,
                storage: &storage,
                stem,
                schema,
                open: None,
                parts: Vec::new(),
            };
            for rows in batches {
                files.write(&rows?)?;
            }
            // An empty table still has to show its columns.
            if number == 0 && files.parts.is_empty() && self.keys.is_empty() {
                files.start(String::new())?;
            }
            files.close().map(|()| files.parts)
        });
        let parts = parts.await?;
        let names = StringArray::from_iter_values(parts.iter().map(|part| &part.name));
        let folders = StringArray::from_iter_values(parts.iter().map(|part| &part.folder));
        let sizes = Int64Array::from_iter_values(parts.iter().map(|part| part.size as i64));
        batch(&task.schema, vec![Arc::new(names), Arc::new(folders), Arc::new(sizes)], parts.len())
    }
}

/// The files of one task. One is open at a time.
struct Files<'a> {
    task: &'a WriteFiles,
    storage: &'a Storage,
    stem: String,
    schema: SchemaRef,
    /// With the number of rows that it still has room for.
    open: Option<(Box<dyn FileWriter>, usize)>,
    parts: Vec<Part>,
}

impl Files<'_> {
    fn write(&mut self, rows: &RecordBatch) -> Result<()> {
        let (data, keys) = rows.columns().split_at(self.schema.fields().len());
        let data = batch(&self.schema, data.to_vec(), rows.num_rows())?;
        let runs = if keys.is_empty() {
            std::iter::once(0..rows.num_rows()).collect()
        } else {
            partition(keys)?.ranges()
        };
        for mut run in runs.into_iter().filter(|run| !run.is_empty()) {
            let values = keys.iter().map(|key| {
                key.is_valid(run.start).then(|| key.as_string::<i32>().value(run.start))
            });
            let names =
                self.task.keys.iter().zip(values).map(|(key, value)| folder_name(key, value));
            let folder = names.collect::<Vec<_>>().join("/");
            while !run.is_empty() {
                match &mut self.open {
                    Some((writer, room @ 1..))
                        if self.parts.last().is_some_and(|part| part.folder == folder) =>
                    {
                        let count = run.len().min(*room);
                        writer.write(&data.slice(run.start, count))?;
                        *room -= count;
                        run.start += count;
                    }
                    _ => self.start(folder.clone())?,
                }
            }
        }
        Ok(())
    }

    fn start(&mut self, folder: String) -> Result<()> {
        self.close()?;
        let WriteFiles { staging, output, most_rows, .. } = self.task;
        if staging.is_local() && self.storage.entry(staging)?.is_none() {
            return exec_err!(
                "{} is not the same folder here as on the driver; write to a shared disk, HDFS or S3",
                staging.join("..")
            );
        }
        let name = format!("{}-c{:03}{}", self.stem, self.parts.len(), output.extension());
        self.open = Some((
            output.open(self.storage.create(&staging.join(&name))?, &self.schema)?,
            *most_rows,
        ));
        self.parts.push(Part { name, folder, size: 0 });
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        if let Some(((writer, _), part)) = self.open.take().zip(self.parts.last_mut()) {
            part.size = writer.finish()?.finish()?;
        }
        Ok(())
    }
}

impl fmt::Display for WriteFiles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Write: *{} in {}", self.output.extension(), self.staging.join(".."))
    }
}

impl Operator for WriteFiles {
    fn schema(&self, _: &SchemaRef) -> SchemaRef {
        super::schema_of(&Self::fields())
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        Ok(stream::once(self.clone().run(task)).boxed())
    }
}
