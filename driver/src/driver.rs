//! A handle on an application, through which frames are run.
//!
//! The driver's parts stand in layers, and each uses only those after it:
//!
//! 1. The two front ends, `api` for Rust and `r_backend` for R.
//! 2. What they ask for: `catalog`, `read`, `write`, `pipe`, `apply` and the like.
//! 3. [`Driver`], which they are given.
//! 4. `actions`, which runs a frame, and does so again when a worker is lost.
//! 5. [`Application`], with its `caches`, `files` and `environment`, and [`Jobs`], with `packages`.
//! 6. The `connection` to the master.

use std::sync::Arc;

use datafusion::arrow::array::RecordBatch;
use embr_engine::plan::Step;
use embr_sql::Frame;
use futures::TryStreamExt;
use futures::stream::BoxStream;

use crate::actions::{self, Piece};
use crate::application::Application;
use crate::jobs::{Jobs, Listener};
use crate::settings::Settings;
use crate::{Notice, Result};

/// The application ends with its last handle. Each says what its own jobs are called, and who hears
/// from them.
#[derive(Clone)]
pub(crate) struct Driver {
    application: Arc<Application>,
    pub jobs: Jobs,
}

impl std::ops::Deref for Driver {
    type Target = Application;

    fn deref(&self) -> &Application {
        &self.application
    }
}

impl Driver {
    /// Starts an application.
    pub async fn connect(settings: Settings, listener: Listener) -> Result<Self> {
        let application = Arc::new(Application::start(settings, &listener).await?);
        let jobs = Jobs::new(application.connection.clone(), listener);
        let driver = Self { application, jobs };
        // Nobody could guess an address that has a token in it.
        if let Some(pages) = driver.pages.as_ref().filter(|pages| pages.url.contains('?')) {
            let text = format!("The application's pages are at {}\n", pages.url);
            (driver.jobs.listener)(Notice::Output(text));
        }
        driver.warn(driver.apply_settings());
        Ok(driver)
    }

    pub fn configure(&self, changes: &Settings) -> Result<()> {
        self.set(changes)?;
        self.warn(self.apply_settings());
        Ok(())
    }

    pub fn warn(&self, messages: impl IntoIterator<Item = String>) {
        messages.into_iter().for_each(|message| (self.jobs.listener)(Notice::Warning(message)));
    }

    /// Runs a frame, again if need be, and gives its rows in order.
    pub fn execute(&self, frame: &Frame) -> BoxStream<'static, Result<Piece>> {
        actions::execute(self.application.clone(), self.jobs.clone(), frame.clone())
    }

    /// All rows of a frame at once.
    pub async fn collect(&self, frame: &Frame) -> Result<Vec<RecordBatch>> {
        self.collect_with(frame, |batch| Ok([batch])).await
    }

    /// What `convert` makes of each batch of a frame.
    pub async fn collect_with<T, I: IntoIterator<Item = T>>(
        &self,
        frame: &Frame,
        convert: impl Fn(RecordBatch) -> Result<I>,
    ) -> Result<Vec<T>> {
        let mut pieces = self.execute(frame);
        let mut all = Vec::new();
        while let Some(piece) = pieces.try_next().await? {
            match piece {
                Piece::Rows(batch) => all.extend(convert(batch)?),
                Piece::StartOver => all.clear(),
            }
        }
        Ok(all)
    }

    /// Marks a frame as cached, and with `now` also computes it.
    pub async fn cache(&self, frame: &Frame, level_name: &str, now: bool) -> Result<()> {
        self.caches.mark(frame, level_name)?;
        if now {
            self.collect(&self.limit(frame, 0)?).await?;
        }
        Ok(())
    }

    /// A frame with the same rows, computed once and kept on the workers' disks.
    pub async fn checkpoint(&self, frame: &Frame, now: bool) -> Result<Frame> {
        let kept = Step::KeepOrder.over(frame, Vec::new())?;
        self.cache(&kept, "DISK_ONLY", now).await?;
        Ok(kept)
    }
}
