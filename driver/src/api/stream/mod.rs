//! Streams, as a series of small batches.
//!
//! One batch runs at a time, and the next is taken from the source only after it. So a slow batch
//! holds the source up, and nothing queues without a bound.

mod checkpoint;
mod folder;
mod source;

use std::path::{Path, PathBuf};
use std::time::Duration;

use embr_proto::StreamBatch;
use serde::de::DeserializeOwned;
use tokio::time::Instant;

use super::frame::collect_as;
use super::session::read_lines;
use crate::driver::Driver;
use crate::{Error, Job, Rdd, Result, SaveMode, Session, write};
use source::{Input, Reader};

pub use source::{LineSender, StreamSource};

type Transform = Box<dyn FnMut(Rdd) -> Result<Rdd> + Send>;

/// A stream of lines, from [`Session::stream`]. A sink starts it, and gives a [`Job`] that runs until
/// the source ends, a batch fails, or it is cancelled.
#[must_use]
pub struct Stream {
    session: Session,
    source: StreamSource,
    interval: Duration,
    most: Option<usize>,
    checkpoint: Option<PathBuf>,
    transforms: Vec<Transform>,
}

/// The results of one batch.
#[derive(Debug)]
#[non_exhaustive]
pub struct Batch<T> {
    /// Counts from 0. A batch that is run again after a restart keeps its number.
    pub number: u64,
    /// The elements, in order.
    pub items: Vec<T>,
}

impl Session {
    /// Starts the choices for a stream.
    pub fn stream(&self, source: StreamSource) -> Stream {
        Stream {
            session: self.clone(),
            source,
            interval: Duration::from_secs(1),
            most: None,
            checkpoint: None,
            transforms: Vec::new(),
        }
    }
}

impl Stream {
    /// How long lines are gathered for a batch, or how often a folder is looked at. The default is
    /// one second.
    pub fn interval(mut self, interval: Duration) -> Self {
        self.interval = interval;
        self
    }

    /// The most lines in a batch, by default 10,000, or for a folder the most files, by default 100.
    pub fn batch_size(mut self, most: usize) -> Self {
        self.most = Some(most.max(1));
        self
    }

    /// A local folder in which a folder stream notes its batches. After a restart it goes on where it
    /// was, and first runs an unfinished batch again, with the same files and number.
    pub fn checkpoint(mut self, folder: impl AsRef<Path>) -> Self {
        self.checkpoint = Some(folder.as_ref().into());
        self
    }

    /// Applies any operations to each batch. This closure runs here, and not on the workers.
    pub fn transform(mut self, transform: impl FnMut(Rdd) -> Result<Rdd> + Send + 'static) -> Self {
        self.transforms.push(Box::new(transform));
        self
    }

    /// Starts the stream, and hands each batch to `sink`, which may block. After a restart, the
    /// number tells a batch that it has already had.
    #[track_caller]
    pub fn for_each<T, E>(
        self,
        mut sink: impl FnMut(Batch<T>) -> Result<(), E> + Send + 'static,
    ) -> Job<()>
    where
        T: DeserializeOwned + Send + 'static,
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
    {
        Job::start(&self.session.0.clone(), "stream", |driver| async move {
            let mut run = Run::start(self, driver).await?;
            while let Some((number, rdd)) = run.next().await? {
                let items = collect_as(&run.driver, &rdd.0.frame).await?;
                tokio::task::block_in_place(|| {
                    sink(Batch { number, items }).map_err(|error| Error::Callback(error.into()))
                })?;
                run.reader.done(number)?;
            }
            Ok(())
        })
    }

    /// Starts the stream, and writes each batch as [`Rdd::save_as_text_file`] does, into `batch=N`
    /// below `folder`. With a checkpoint, each file's output is there exactly once.
    #[track_caller]
    pub fn save_as_text_files(self, folder: impl AsRef<Path>) -> Job<()> {
        let folder = folder.as_ref().to_owned();
        Job::start(&self.session.0.clone(), "stream", |driver| async move {
            let mut run = Run::start(self, driver).await?;
            while let Some((number, rdd)) = run.next().await? {
                let target = folder.join(format!("batch={number:06}"));
                let mut write = super::rdd::text_files(&target);
                if run.reader.is_repeating() {
                    write.mode = SaveMode::Overwrite;
                } else if write::is_taken(&run.driver, &target.to_string_lossy()).await? {
                    // The write is refused. The next run must not take the folder for its own.
                    run.reader.withdraw(number);
                }
                write::write(&run.driver, &rdd.as_text()?.frame, write).await?;
                run.reader.done(number)?;
            }
            Ok(())
        })
    }
}

struct Run {
    session: Session,
    driver: Driver,
    name: String,
    reader: Reader,
    transforms: Vec<Transform>,
}

impl Run {
    async fn start(stream: Stream, driver: Driver) -> Result<Self> {
        let Stream { session, source, interval, most, checkpoint, transforms } = stream;
        let name = source.to_string();
        Ok(Self {
            session,
            name,
            reader: Reader::open(&driver, source, interval, most, checkpoint).await?,
            driver,
            transforms,
        })
    }

    /// Waits for the next batch.
    async fn next(&mut self) -> Result<Option<(u64, Rdd)>> {
        let Some((number, input, since)) = self.reader.next(&self.driver).await? else {
            return Ok(None);
        };
        let (lines, size) = match input {
            Input::Lines(lines) => (
                self.session.parallelize(&lines, self.driver.tuning().await?.slots)?,
                format!("{} lines", lines.len()),
            ),
            Input::Files(paths) => {
                let size = format!("{} files", paths.len());
                (Rdd(self.session.frame(read_lines(&self.driver, paths, None).await?)), size)
            }
        };
        let delay_ms = Instant::now().duration_since(since).as_millis() as u64;
        self.driver.jobs.label.batch =
            Some(StreamBatch { stream: self.name.clone(), number, size, delay_ms });
        let transformed = tokio::task::block_in_place(|| {
            self.transforms.iter_mut().try_fold(lines, |rdd, transform| transform(rdd))
        });
        Ok(Some((number, transformed?)))
    }
}
