//! The pages and the REST API of a master and of its applications.
//!
//! [`respond`] answers one request from what a [`Cluster`] knows, and a [`Site`] puts any such
//! function on a port. The master does both. A driver only serves, and passes each request on to the
//! master, so an application's pages are the same on both ports and outlive it.

mod charts;
mod dag;
mod format;
mod guard;
mod metrics;
mod pages;
mod plan;
mod query;
mod rest;
mod routes;
mod server;
mod site;
mod steps;
mod summary;
mod table;
mod timeline;
mod tls;
mod token;
mod view;

use std::sync::Arc;

use embr_proto::{ApplicationRecord, JobRecord, Page, WorkerInfo, WorkerState};

pub use routes::respond;
pub use server::{Handler, routes};
pub use site::{Protection, Site};

/// What the pages show, and the two changes that they can ask for.
#[async_trait::async_trait]
pub trait Cluster: Send + Sync {
    /// The master and its workers.
    fn master(&self) -> MasterInfo;
    /// The running and the finished applications, the latest first.
    fn applications(&self) -> Vec<ApplicationRecord>;
    /// One application with its jobs.
    async fn application(&self, id: &str) -> Option<Application>;
    /// Asks a worker how it is, unless it does not answer.
    async fn worker_state(&self, worker: &WorkerInfo) -> Option<WorkerState>;
    /// Cancels a job, if it still runs.
    fn cancel_job(&self, application_id: &str, number: u64);
    /// Ends an application, if it still runs.
    fn kill(&self, application_id: &str);
}

/// A master as its page shows it.
pub struct MasterInfo {
    /// Where workers and drivers connect.
    pub url: String,
    /// The address of its own pages, if it has them.
    pub page: Option<String>,
    /// When it started.
    pub started_ms: u64,
    /// Those that are there, and then some that have left.
    pub workers: Vec<WorkerInfo>,
}

/// An application with the jobs that are still remembered, in order.
#[derive(Clone)]
pub struct Application {
    /// The application itself.
    pub record: ApplicationRecord,
    /// Shared, so that a page copies none of them.
    pub jobs: Vec<Arc<JobRecord>>,
}

/// An answer in plain text.
pub fn plain(status: u32, text: &str) -> Page {
    page(status, "text/plain", format!("{text}\n"))
}

fn page(status: u32, kind: &str, body: String) -> Page {
    Page {
        status,
        content_type: format!("{kind}; charset=utf-8"),
        body: body.into(),
        location: String::new(),
    }
}
