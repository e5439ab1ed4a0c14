//! Connecting, and the ways to get data into a session.

use std::path::Path;
use std::sync::Arc;

use datafusion::arrow::array::RecordBatch;
use embr_sql::Numbers;
use embr_sql::ast::Relation;
use serde::Serialize;
use serde_json::json;

use super::values;
use crate::catalog::Catalog;
use crate::driver::Driver;
use crate::jobs::Listener;
use crate::read::Read;
use crate::settings::{self, Settings};
use crate::{Broadcast, DataFrame, Job, Notice, Rdd, Reader, Result, read, upload};

/// An application on a cluster. Clones share it, and it ends with the last one, or with
/// [`stop`](Self::stop).
#[derive(Clone)]
pub struct Session(pub(crate) Driver);

/// The choices for a new [`Session`].
#[must_use]
pub struct SessionBuilder {
    settings: Settings,
    listener: Listener,
}

impl SessionBuilder {
    /// `local`, `local[N]`, `local[*]`, `spark://HOST:PORT`, `embr://HOST:PORT`, `yarn` or `slurm`.
    /// The default is the variable `EMBR_MASTER`, or else `local[*]`. The last two need the `embr`
    /// program, on the `PATH` or in the variable `EMBR_BINARY`.
    pub fn master(self, url: impl Into<String>) -> Self {
        self.setting(settings::MASTER.key, url.into())
    }

    /// The application's name.
    pub fn name(self, name: impl Into<String>) -> Self {
        self.setting(settings::APP_NAME.key, name.into())
    }

    /// A setting, such as `spark.sql.shuffle.partitions`.
    pub fn setting(mut self, key: impl Into<String>, value: impl ToString) -> Self {
        self.settings.insert(key.into(), value.to_string());
        self
    }

    /// Who hears what jobs have to tell. By default output and warnings go to the error stream.
    pub fn on_notice(mut self, listener: impl Fn(Notice) + Send + Sync + 'static) -> Self {
        self.listener = Arc::new(listener);
        self
    }

    /// Starts the application. With a `local` master, that starts a cluster inside this process.
    pub fn connect(self) -> Job<Session> {
        Job::spawn(Arc::default(), async {
            Driver::connect(self.settings, self.listener).await.map(Session)
        })
    }
}

fn print(notice: Notice) {
    match notice {
        Notice::Output(text) => eprint!("{text}"),
        Notice::Warning(message) => eprintln!("Warning: {message}"),
        Notice::Skipped(failure) => eprintln!("Warning: left out: {failure}"),
        _ => {}
    }
}

impl Session {
    /// Starts the choices for a session.
    pub fn builder() -> SessionBuilder {
        let master = std::env::var("EMBR_MASTER").ok().filter(|url| !url.is_empty());
        SessionBuilder {
            settings: master.map(|url| (settings::MASTER.key.into(), url)).into_iter().collect(),
            listener: Arc::new(print),
        }
    }

    /// Ends the application for all clones, and waits until a local cluster has cleaned up.
    #[track_caller]
    pub fn stop(self) -> Job<()> {
        Job::start(&self.0, "stop", |driver| async move {
            driver.stop(true).await;
            Ok(())
        })
    }

    /// The same application, with a description for the jobs of all that is made from it.
    pub fn described(&self, description: impl Into<String>) -> Self {
        let mut session = self.clone();
        session.0.jobs.label.description = description.into();
        session
    }

    /// Changes a setting.
    pub fn set(&self, key: impl Into<String>, value: impl ToString) -> Result<()> {
        self.0.configure(&[(key.into(), value.to_string())].into())
    }

    /// The value of a setting that has been set.
    pub fn setting(&self, key: &str) -> Option<String> {
        self.0.sql.lock().settings().get(key).cloned()
    }

    /// The address of the application's pages, unless `spark.ui.enabled` is false.
    pub fn ui_url(&self) -> Option<&str> {
        self.0.pages.as_ref().map(|pages| pages.url.as_str())
    }

    /// The frame of a query, which runs only when its rows are asked for. Any other statement is
    /// carried out now.
    #[track_caller]
    pub fn sql(&self, statement: impl Into<String>) -> Job<DataFrame> {
        let text = statement.into();
        Job::start(&self.0, "sql", |driver| async move {
            Catalog::of(&driver).run_sql(&text, Numbers::Spark).await
        })
        .framed(self)
    }

    /// A table or view.
    #[track_caller]
    pub fn table(&self, name: impl Into<String>) -> Job<DataFrame> {
        let table = Relation::Table(name.into());
        Job::start(&self.0, "table", |driver| async move {
            Catalog::of(&driver).with_tables(|sql| sql.resolve(&table, &[])).await
        })
        .framed(self)
    }

    /// Starts the choices for reading `csv`, `json`, `parquet`, `orc`, `text`, `libsvm`, `jdbc`
    /// or `cassandra`.
    pub fn read(&self, format: impl Into<String>) -> Reader {
        Reader::new(self.clone(), format.into())
    }

    /// The lines of a file, folder or glob, in about one partition for each slot.
    #[track_caller]
    pub fn text_file(&self, path: impl AsRef<Path>) -> Job<Rdd> {
        self.lines(path.as_ref(), None)
    }

    /// Like [`text_file`](Self::text_file), in about this many partitions.
    #[track_caller]
    pub fn text_file_in(&self, path: impl AsRef<Path>, partitions: usize) -> Job<Rdd> {
        self.lines(path.as_ref(), Some(partitions))
    }

    #[track_caller]
    fn lines(&self, path: &Path, partitions: Option<usize>) -> Job<Rdd> {
        let paths = vec![path.to_string_lossy().into()];
        let session = self.clone();
        Job::start(&self.0, "text_file", |driver| async move {
            Ok(Rdd(session.frame(read_lines(&driver, paths, partitions).await?)))
        })
    }

    /// These values, in order, in equal partitions. Integers become `bigint`s.
    pub fn parallelize(
        &self,
        values: impl IntoIterator<Item = impl Serialize>,
        partitions: usize,
    ) -> Result<Rdd> {
        let rows =
            values.into_iter().map(|value| Ok(json!({ "value": serde_json::to_value(value)? })));
        self.from_batch(
            &values::to_batch(&rows.collect::<Result<Vec<_>>>()?, &["value"])?,
            partitions,
        )
        .map(Rdd)
    }

    /// Like [`parallelize`](Self::parallelize), for keys and their values.
    pub fn parallelize_pairs(
        &self,
        pairs: impl IntoIterator<Item = (impl Serialize, impl Serialize)>,
        partitions: usize,
    ) -> Result<Rdd> {
        let rows = pairs.into_iter().map(|(key, value)| {
            Ok(json!({ "key": serde_json::to_value(key)?, "value": serde_json::to_value(value)? }))
        });
        self.from_batch(
            &values::to_batch(&rows.collect::<Result<Vec<_>>>()?, &["key", "value"])?,
            partitions,
        )
        .map(Rdd)
    }

    /// A frame with a column for each field of these structs.
    pub fn from_rows(
        &self,
        rows: impl IntoIterator<Item = impl Serialize>,
        partitions: usize,
    ) -> Result<DataFrame> {
        let rows = rows.into_iter().map(serde_json::to_value).collect::<Result<Vec<_>, _>>()?;
        self.from_batch(&values::to_batch(&rows, &["value"])?, partitions)
    }

    /// A frame with the rows of an Arrow batch.
    pub fn from_batch(&self, batch: &RecordBatch, partitions: usize) -> Result<DataFrame> {
        Ok(self.frame(upload::upload(&self.0, batch, partitions)?))
    }

    /// A value for R functions, which each worker fetches once. It converts as jsonlite would.
    pub fn broadcast(&self, value: &impl Serialize) -> Result<Broadcast> {
        let mut writer = embr_rdata::Writer::default();
        writer.json(&serde_json::to_value(value)?);
        Ok(Broadcast {
            blob: self.0.connection.blob(writer.finish()),
            application: self.0.connection.application_id.clone(),
        })
    }

    /// Puts a file or folder in the working folder of later R functions, tasks and piped commands.
    pub fn add_file(&self, path: impl AsRef<Path>) -> Result<()> {
        self.0.files.add(&path.as_ref().to_string_lossy(), true)
    }

    pub(crate) fn frame(&self, frame: embr_sql::Frame) -> DataFrame {
        DataFrame { session: self.clone(), frame }
    }
}

impl Job<embr_sql::Frame> {
    /// The same job, giving a frame of this session.
    pub(crate) fn framed(self, session: &Session) -> Job<DataFrame> {
        let session = session.clone();
        self.then(move |frame| session.frame(frame))
    }
}

/// One string for each line, whatever folders the files are in.
pub(crate) async fn read_lines(
    driver: &Driver,
    paths: Vec<String>,
    partitions: Option<usize>,
) -> Result<embr_sql::Frame> {
    let parts = Some(partitions.unwrap_or(driver.tuning().await?.slots));
    let options = [("recursiveFileLookup".into(), "true".into())].into();
    read::read(
        driver,
        Read { format: Some("text".into()), paths, parts, options, ..Read::default() },
    )
    .await
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Session").field(&self.0.connection.application_id).finish()
    }
}
