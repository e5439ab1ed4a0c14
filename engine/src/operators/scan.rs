//! Reads a source. Its input is a table of labels, each the [`Split`] of one partition.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use datafusion::arrow::array::{RecordBatch, UInt64Array};
use datafusion::arrow::compute::take_record_batch;
use datafusion::arrow::datatypes::{Schema, SchemaRef};
use datafusion::common::{Statistics, internal_datafusion_err, internal_err};
use datafusion::error::Result;
use embr_connectors::cassandra;
use embr_connectors::databases::{Login, Query};
use embr_connectors::files::FileRange;
use embr_connectors::formats::Files;
use embr_connectors::rows::{BATCH_ROWS, Selection, Size};
use futures::{StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};

use super::{Batches, BlockLocation, Operator, PartitionRun, TaskHost, batch, blocking};
use crate::ipc;

/// What one partition of a source reads.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Split {
    /// Batches that the driver uploaded, by their hashes.
    Blobs(Vec<String>),
    /// A small batch in Base64. Unlike a blob, it is gone with its job.
    Inline(String),
    /// A cached partition.
    Block(BlockLocation),
    /// Parts of files.
    Files(Vec<FileRange>),
    /// The rows of a database query that meet this condition, if there is one.
    Rows(Option<String>),
    /// A range of Cassandra's tokens, or some of its keys.
    Cassandra(cassandra::Part),
}

/// What the splits of a source have in common.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Origin {
    /// Nothing: each split has its rows.
    Stored,
    /// The rows of files. The source's last fields are the partition columns.
    Files(Files),
    /// One row for each file range, with its summary.
    Summaries(Files),
    /// The rows of a query.
    Database {
        /// The blob with the login.
        login: String,
        /// What to ask for.
        query: Query,
    },
    /// A table of Cassandra. Its splits depend on the filters, and are made for each scan.
    Cassandra {
        /// The blob with the login.
        login: String,
        /// What to ask for.
        query: cassandra::Query,
    },
}

/// What a plan that people read calls a source.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct SourceLabel {
    /// Its table, or else its file, folder or cache.
    pub name: String,
    /// Its format and its path, if it has them.
    pub place: String,
    pub is_cache: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Scan {
    pub label: SourceLabel,
    pub wanted: Selection,
    pub origin: Origin,
    pub size: Size,
}

impl Scan {
    async fn read(self, task: PartitionRun) -> Result<Batches> {
        let host = <dyn TaskHost>::of(&task.context)?;
        let stored = match (task.label().await?, self.origin.clone()) {
            (Split::Files(ranges), Origin::Files(files) | Origin::Summaries(files)) => {
                let storage = host.storage(files.access.as_deref()).await?;
                return Ok(blocking::produce(task.schema, move |emit| {
                    for range in &ranges {
                        let warning = match self.origin {
                            Origin::Summaries(_) => {
                                files.summarize(&self.wanted, &storage, range, emit)?
                            }
                            _ => files.read(&self.wanted, &storage, range, emit)?,
                        };
                        warning
                            .into_iter()
                            .for_each(|warning| host.runtime().block_on(host.warn(warning)));
                    }
                    Ok(())
                }));
            }
            (Split::Rows(condition), Origin::Database { login, query }) => {
                let login = Login::from_blob(&host.blob(&login).await?)?;
                return Ok(blocking::produce(task.schema, move |emit| {
                    query.read(&login, &host.runtime(), &self.wanted, condition.as_deref(), emit)
                }));
            }
            (Split::Cassandra(part), Origin::Cassandra { login, query }) => {
                let login = cassandra::Login::from_blob(&host.blob(&login).await?)?;
                return Ok(blocking::produce(task.schema, move |emit| {
                    query.read(&login, &host.runtime(), &self.wanted, &part, emit)
                }));
            }
            (Split::Block(block), _) => host.read_block(&block).await?,
            (Split::Inline(text), _) => {
                let bytes =
                    STANDARD.decode(text).map_err(|error| internal_datafusion_err!("{error}"));
                stream::iter([bytes.map(Into::into)]).boxed()
            }
            (Split::Blobs(hashes), _) => {
                let fetch = move |hash: String| {
                    let host = host.clone();
                    async move { host.blob(&hash).await }
                };
                stream::iter(hashes).then(fetch).boxed()
            }
            _ => return internal_err!("a split does not fit its source"),
        };
        let batches = stored.map(move |bytes| {
            let rows = ipc::decode(bytes?)?.project(&self.wanted.projection)?;
            batch(&task.schema, rows.columns().to_vec(), rows.num_rows())
        });
        Ok(batches.boxed())
    }
}

impl Split {
    /// The split that carries these bytes of [`ipc::encode`] in the plan itself.
    pub fn inline(encoded: &[u8]) -> Self {
        Self::Inline(STANDARD.encode(encoded))
    }
}

/// Small pieces are copies, since operators count all that a slice keeps alive.
fn pieces(rows: RecordBatch, size: usize) -> impl Iterator<Item = Result<RecordBatch>> {
    let total = rows.num_rows();
    (0..total).step_by(size).map(move |start| {
        let end = total.min(start + size);
        if size >= BATCH_ROWS || rows.num_columns() == 0 {
            return Ok(rows.slice(start, end - start));
        }
        Ok(take_record_batch(&rows, &UInt64Array::from_iter_values(start as u64..end as u64))?)
    })
}

impl fmt::Display for Scan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = match &self.origin {
            Origin::Stored => "stored rows",
            Origin::Files(files) => files.format.name(),
            Origin::Summaries(files) => return write!(f, "Infer columns: {}", files.format.name()),
            Origin::Database { query, .. } => {
                let sql = query.sql(&self.wanted).unwrap_or_default();
                return write!(f, "Scan: jdbc {}", sql.replace('\n', " "));
            }
            Origin::Cassandra { query, .. } => {
                return write!(f, "Scan: cassandra {}", query.cql(&self.wanted));
            }
        };
        let schema = self.wanted.output_schema();
        let names: Vec<_> = schema.fields().iter().map(|field| field.name().as_str()).collect();
        write!(f, "Scan: {source} [{}]", names.join(", "))?;
        let mut filtered =
            self.wanted.ranges.iter().filter_map(|range| self.wanted.fields.get(range.column));
        filtered.try_for_each(|field| write!(f, ", skipping by {}", field.name))
    }
}

impl Operator for Scan {
    fn schema(&self, _: &SchemaRef) -> SchemaRef {
        self.wanted.output_schema()
    }

    fn statistics(&self, _: &Statistics, schema: &Schema) -> Statistics {
        self.size.statistics(&self.wanted.projection, self.wanted.fields.len(), schema)
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        let size = task.context.session_config().batch_size();
        let batches = stream::once(self.clone().read(task)).try_flatten();
        Ok(batches.map_ok(move |rows| stream::iter(pieces(rows, size))).try_flatten().boxed())
    }
}
