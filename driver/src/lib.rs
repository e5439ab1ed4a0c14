//! Runs existing R code from a Rust program, on an embr cluster or on this machine's cores.
//!
//! A [`Session`] is one application. It makes [`DataFrame`]s from SQL, files and databases, and
//! [`Rdd`]s from lines and values. Both are lazy. Whatever has to wait gives a [`Job`], which has
//! started already: [`wait`](Job::wait) for it, `.await` it, or watch and cancel it.
//!
//! R comes in four ways:
//!
//! | You have | Use |
//! |---|---|
//! | A function of a data.frame | [`DataFrame::gapply`] or [`DataFrame::dapply`] with an [`RFunction`] |
//! | A function of one value or line | [`Rdd::map`], [`Rdd::pipe_r`] |
//! | A script that reads and prints lines, in any language | [`Rdd::pipe`] with a [`Command`] |
//! | A package's function or script, with JSON arguments | [`Rdd::analyze`] with [`Task`]s |
//!
//! A [`Stream`] applies any of these to batches of lines as they arrive.
//!
//! ```
//! use embr_driver::{RFunction, Session};
//!
//! let session = Session::builder().master("local[2]").name("medians").connect().wait()?;
//! let sales = session.sql("SELECT id % 2 AS shop, id AS sold FROM range(10)").wait()?;
//! let median = RFunction::new("function(key, rows) data.frame(key[[1]], median(rows$sold))");
//! let medians = sales.gapply(&["shop"], &median, "shop INT, sold DOUBLE")?.sort("shop")?;
//! assert_eq!(medians.collect::<(i32, f64)>().wait()?, [(0, 4.0), (1, 5.0)]);
//! # session.stop().wait()?;
//! # Ok::<(), embr_driver::Error>(())
//! ```

mod actions;
mod api;
mod application;
mod apply;
mod aws_profile;
mod blobs;
mod blocking;
mod caches;
mod cassandra;
mod catalog;
mod connection;
mod databases;
mod driver;
mod environment;
mod error;
mod explain;
mod files;
mod hadoop_files;
mod jobs;
mod launch;
mod link;
mod local;
mod packages;
mod pages;
mod pending;
mod pipe;
mod r_backend;
mod ranges;
mod read;
mod save_mode;
mod settings;
mod show;
mod spool;
mod upload;
mod write;

pub use api::analyze::{Endpoints, Task, TaskResult};
pub use api::frame::{DataFrame, Join};
pub use api::function::{Broadcast, Function, RFunction};
pub use api::io::{Reader, Writer};
pub use api::job::{Job, Progress, Status};
pub use api::rdd::Rdd;
pub use api::session::{Session, SessionBuilder};
pub use api::stream::{Batch, LineSender, Stream, StreamSource};
/// The Arrow version whose batches the API takes and gives.
pub use datafusion::arrow;
pub use error::{Error, JobError, JobErrorKind, Result};
pub use jobs::Notice;
pub use pipe::Command;
pub use save_mode::SaveMode;

/// What the `embr` binary needs. It is no part of the API, and changes with any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::connection::Route;
    pub use crate::local::{LOOPBACK, default_memory, default_r_memory, rscript};
    pub use crate::r_backend::serve_r;
    pub use crate::settings::{
        APP_NAME, FILES, KEYTAB, MASTER, PRINCIPAL, SUBMITTED, Setting, Settings, WORKER_CORES,
        WORKER_MEMORY, WORKERS, YARN_QUEUE, master, parse_bytes,
    };
}
