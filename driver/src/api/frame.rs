//! Tables with named columns.

use std::sync::Arc;

use datafusion::arrow::array::{RecordBatch, RecordBatchOptions};
use datafusion::arrow::datatypes::SchemaRef;
use embr_sql::ast::{Expr, Grouping, JoinCriteria, JoinKind, Relation, SetKind};
use embr_sql::{Attribute, Frame, SqlSession};
use serde::de::DeserializeOwned;

use super::values;
use crate::apply::Each;
use crate::driver::Driver;
use crate::error::invalid;
use crate::show::ShowOptions;
use crate::{Job, RFunction, Rdd, Result, Session, Writer, apply, explain, show, spool};

/// A lazy table. Methods that give a `Result` only check and describe work; those that give a
/// [`Job`] start it. Columns and conditions are Spark SQL.
#[derive(Clone)]
pub struct DataFrame {
    pub(crate) session: Session,
    pub(crate) frame: Frame,
}

/// Which rows a join keeps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Join {
    /// The pairs that match.
    Inner,
    /// Also the left rows without a match.
    Left,
    /// Also the right rows without a match.
    Right,
    /// Also the rows of both sides without a match.
    Full,
    /// The left rows that have a match.
    Semi,
    /// The left rows that have none.
    Anti,
}

fn expressions(texts: &[&str]) -> Vec<Expr> {
    texts.iter().map(|text| Expr::Sql((*text).into())).collect()
}

impl DataFrame {
    pub(super) fn driver(&self) -> &Driver {
        &self.session.0
    }

    pub(super) fn derive(&self, relation: impl FnOnce(Box<Relation>) -> Relation) -> Result<Self> {
        Ok(self.session.frame(self.driver().derive(&self.frame, relation)?))
    }

    fn combine(
        &self,
        other: &Self,
        relation: impl FnOnce(Box<Relation>, Box<Relation>) -> Relation,
    ) -> Result<Self> {
        if self.driver().connection.application_id != other.driver().connection.application_id {
            invalid!("the two frames belong to different sessions");
        }
        let relation = relation(Box::new(Relation::Input(0)), Box::new(Relation::Input(1)));
        Ok(self.session.frame(
            self.driver()
                .sql
                .lock()
                .resolve(&relation, &[self.frame.clone(), other.frame.clone()])?,
        ))
    }

    /// Each column's name and SQL type.
    pub fn columns(&self) -> Vec<(String, String)> {
        self.frame
            .columns()
            .iter()
            .map(|column| (column.name.clone(), column.data_type.to_string()))
            .collect()
    }

    /// The schema of the batches that [`collect_batches`](Self::collect_batches) gives.
    pub fn schema(&self) -> SchemaRef {
        embr_connectors::rows::schema_of(
            &self.frame.columns().iter().map(Attribute::to_field).collect::<Vec<_>>(),
        )
    }

    /// These expressions, such as `["id", "price * 2 AS double"]`.
    pub fn select(&self, columns: &[&str]) -> Result<Self> {
        self.derive(|input| Relation::Project { input, exprs: expressions(columns) })
    }

    /// Adds a column, or replaces the one of that name.
    pub fn with_column(&self, name: &str, expression: &str) -> Result<Self> {
        self.derive(|input| Relation::WithColumns {
            input,
            columns: vec![(name.into(), Expr::Sql(expression.into()))],
        })
    }

    /// The rows for which a condition is true.
    pub fn filter(&self, condition: &str) -> Result<Self> {
        self.derive(|input| Relation::Filter { input, condition: Expr::Sql(condition.into()) })
    }

    /// A row for each value of the keys, with the aggregates after them.
    pub fn aggregate(&self, keys: &[&str], aggregates: &[&str]) -> Result<Self> {
        self.derive(|input| Relation::Aggregate {
            input,
            grouping: Grouping::Plain,
            keys: expressions(keys),
            aggregates: expressions(aggregates),
        })
    }

    /// Sorts as `ORDER BY` does, by keys such as `"total DESC, name"`. Rows that tie keep their order.
    pub fn sort(&self, keys: &str) -> Result<Self> {
        let keys = SqlSession::parse_sort_keys(keys)?;
        self.derive(|input| Relation::Sort { input, keys, within_partitions: false })
    }

    /// The first rows.
    pub fn limit(&self, rows: usize) -> Result<Self> {
        Ok(self.session.frame(self.driver().limit(&self.frame, rows as u64)?))
    }

    /// Each different row once.
    pub fn distinct(&self) -> Result<Self> {
        self.derive(|input| Relation::Distinct { input, on: None })
    }

    /// The same rows under a name that a join's condition can use, as in `a.id = b.id`.
    pub fn alias(&self, name: &str) -> Result<Self> {
        self.derive(|input| Relation::Alias { input, name: name.into() })
    }

    /// Joins on a condition.
    pub fn join(&self, other: &Self, condition: &str, kind: Join) -> Result<Self> {
        let kind = [
            JoinKind::Inner,
            JoinKind::Left,
            JoinKind::Right,
            JoinKind::Full,
            JoinKind::Semi,
            JoinKind::Anti,
        ][kind as usize];
        self.combine(other, |left, right| Relation::Join {
            left,
            right,
            kind,
            on: Some(JoinCriteria::Condition(Expr::Sql(condition.into()))),
        })
    }

    /// The rows of both, with columns matched by position.
    pub fn union(&self, other: &Self) -> Result<Self> {
        self.combine(other, |left, right| Relation::SetOperation {
            left,
            right,
            kind: SetKind::Union,
            all: true,
        })
    }

    /// The rows dealt evenly into exactly this many partitions.
    pub fn repartition(&self, partitions: usize) -> Result<Self> {
        self.derive(|input| Relation::Repartition {
            input,
            partitions: Some(partitions),
            keys: Vec::new(),
        })
    }

    /// Calls `function(rows)` on each partition as a data.frame. It gives one with the columns of
    /// `schema`, such as `"id INT, score DOUBLE"`.
    pub fn dapply(&self, function: &RFunction, schema: &str) -> Result<Self> {
        self.apply(function, "frames", Each::Partition, SqlSession::parse_schema(schema)?)
    }

    /// Like [`dapply`](Self::dapply), but calls `function(key, rows)` on each whole group.
    pub fn gapply(&self, keys: &[&str], function: &RFunction, schema: &str) -> Result<Self> {
        self.apply(
            function,
            "frames",
            Each::Group(expressions(keys)),
            SqlSession::parse_schema(schema)?,
        )
    }

    pub(super) fn apply(
        &self,
        function: &RFunction,
        adapter: &str,
        each: Each,
        fields: Vec<embr_sql::StructField>,
    ) -> Result<Self> {
        Ok(self.session.frame(apply::apply(
            self.driver(),
            &self.frame,
            function.ship(self.driver(), adapter)?,
            each,
            Some(fields),
        )?))
    }

    /// Names the frame for SQL, for the rest of the session.
    pub fn create_temp_view(&self, name: &str) -> Result<()> {
        Ok(self.driver().sql.lock().put_view(name, self.frame.clone())?)
    }

    /// Makes the next job that computes the rows keep them on the workers.
    pub fn cache(&self) -> Result<Self> {
        self.driver().caches.mark(&self.frame, "MEMORY_AND_DISK").map(|()| self.clone())
    }

    /// Frees what [`cache`](Self::cache) has kept.
    #[track_caller]
    pub fn uncache(&self) -> Job<()> {
        let frame = self.frame.clone();
        Job::start(self.driver(), "uncache", |driver| async move {
            driver.caches.free(Some(&frame)).await;
            Ok(())
        })
    }

    /// The same rows as elements. One column is `value`, and two are `key` and `value`.
    pub fn to_rdd(&self) -> Result<Rdd> {
        let names = match self.frame.columns().len() {
            1 => vec!["value".into()],
            2 => vec!["key".into(), "value".into()],
            _ => return self.select(&["struct(*) AS value"]).map(Rdd),
        };
        self.derive(|input| Relation::ToNames { input, names }).map(Rdd)
    }

    /// Starts the choices for writing `csv`, `json`, `parquet`, `orc`, `text`, `libsvm`, `jdbc`
    /// or `cassandra`.
    pub fn write(&self, format: impl Into<String>) -> Writer {
        Writer::new(self.clone(), format.into())
    }

    /// All rows, each as a struct, a tuple, or the value of the only column.
    ///
    /// Values convert by way of JSON: dates and times are strings, decimals are numbers, bytes are
    /// hexadecimal, and a NaN or infinity is null. [`collect_batches`](Self::collect_batches) is exact.
    #[track_caller]
    pub fn collect<T: DeserializeOwned + Send + 'static>(&self) -> Job<Vec<T>> {
        let frame = self.frame.clone();
        Job::start(
            self.driver(),
            "collect",
            |driver| async move { collect_as(&driver, &frame).await },
        )
    }

    /// The first rows, as [`collect`](Self::collect) gives them.
    #[track_caller]
    pub fn take<T: DeserializeOwned + Send + 'static>(&self, rows: usize) -> Job<Vec<T>> {
        let frame = self.frame.clone();
        Job::start(self.driver(), "take", |driver| async move {
            collect_as(&driver, &driver.limit(&frame, rows as u64)?).await
        })
    }

    /// All rows as Arrow batches.
    #[track_caller]
    pub fn collect_batches(&self) -> Job<Vec<RecordBatch>> {
        let frame = self.frame.clone();
        let schema = self.schema();
        Job::start(self.driver(), "collect_batches", |driver| async move {
            driver.collect(&frame).await?.iter().map(|batch| named(batch, &schema)).collect()
        })
    }

    /// Hands each batch to `each`, in order, and only once. It may block. A large result waits in a
    /// temporary file, and not in memory.
    #[track_caller]
    pub fn for_each_batch<E>(
        &self,
        mut each: impl FnMut(RecordBatch) -> Result<(), E> + Send + 'static,
    ) -> Job<()>
    where
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
    {
        let frame = self.frame.clone();
        let schema = self.schema();
        Job::start(self.driver(), "for_each_batch", |driver| async move {
            for batch in spool::spooled(&driver, &frame).await? {
                let batch = named(&batch?, &schema)?;
                tokio::task::block_in_place(|| each(batch))
                    .map_err(|error| crate::Error::Callback(error.into()))?;
            }
            Ok(())
        })
    }

    /// The number of rows.
    #[track_caller]
    pub fn count(&self) -> Job<u64> {
        let frame = self.frame.clone();
        Job::start(self.driver(), "count", |driver| async move {
            let counts = driver.project(&frame, expressions(&["count(1)"]))?;
            Ok(collect_as::<u64>(&driver, &counts).await?.into_iter().sum::<u64>())
        })
    }

    /// The first rows as a table of text.
    #[track_caller]
    pub fn show(&self, rows: usize) -> Job<String> {
        let frame = self.frame.clone();
        let options =
            ShowOptions { rows: rows.min(i32::MAX as usize), truncate: 0, vertical: false };
        Job::start(self.driver(), "show", |driver| async move {
            show::show(&driver, &frame, options).await
        })
    }

    /// The plan that would run.
    #[track_caller]
    pub fn explain(&self) -> Job<String> {
        let frame = self.frame.clone();
        Job::start(self.driver(), "explain", |driver| async move {
            explain::explain(&driver, &frame, false).await
        })
    }
}

fn named(batch: &RecordBatch, schema: &SchemaRef) -> Result<RecordBatch> {
    let options = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
    Ok(RecordBatch::try_new_with_options(Arc::clone(schema), batch.columns().to_vec(), &options)?)
}

pub(super) async fn collect_as<T: DeserializeOwned>(
    driver: &Driver,
    frame: &Frame,
) -> Result<Vec<T>> {
    let names: Vec<_> = frame.columns().iter().map(|column| column.name.clone()).collect();
    driver.collect_with(frame, |batch| values::from_batch(&batch, &names)).await
}

impl std::fmt::Debug for DataFrame {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let columns: Vec<_> =
            self.columns().iter().map(|(name, kind)| format!("{name}: {kind}")).collect();
        write!(f, "DataFrame[{}]", columns.join(", "))
    }
}
