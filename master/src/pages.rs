//! What the pages may ask of the master.

use std::sync::Arc;
use std::time::Duration;

use embr_proto::failure::Kind;
use embr_proto::job_event::Event;
use embr_proto::worker_client::WorkerClient;
use embr_proto::{ApplicationRecord, Empty, Failure, State, WorkerInfo, WorkerState, job_id};
use embr_web_ui::{Application, MasterInfo};

use crate::Cluster;

/// A worker that is frozen must not hold a page up.
const WORKER_PATIENCE: Duration = Duration::from_secs(2);

pub(crate) struct Pages(pub Arc<Cluster>);

#[async_trait::async_trait]
impl embr_web_ui::Cluster for Pages {
    fn master(&self) -> MasterInfo {
        let Cluster { url, page, started_ms, workers, .. } = &*self.0;
        MasterInfo {
            url: url.clone(),
            page: page.clone(),
            started_ms: *started_ms,
            workers: [workers.list(), workers.departed()].concat(),
        }
    }

    fn applications(&self) -> Vec<ApplicationRecord> {
        self.0.history.applications()
    }

    async fn application(&self, id: &str) -> Option<Application> {
        let history = self.0.history.clone();
        let id = id.to_owned();
        tokio::task::spawn_blocking(move || history.application(&id)).await.ok()?
    }

    async fn worker_state(&self, worker: &WorkerInfo) -> Option<WorkerState> {
        let ask = async {
            WorkerClient::new(self.0.workers.channel(&worker.id).ok()?)
                .get_state(Empty {})
                .await
                .ok()
        };
        Some(tokio::time::timeout(WORKER_PATIENCE, ask).await.ok()??.into_inner())
    }

    fn cancel_job(&self, application_id: &str, number: u64) {
        let failure = Failure::new(Kind::Cancelled, "the job was cancelled in the web UI");
        self.0.jobs.report(&job_id(application_id, number), Event::Failure(failure));
    }

    fn kill(&self, application_id: &str) {
        let Ok(application) = self.0.applications.get(application_id) else { return };
        self.0
            .history
            .change_application(application_id, |record| record.set_state(State::Cancelled));
        self.0
            .jobs
            .fail_all(application_id, &Failure::new(Kind::Error, crate::applications::KILLED));
        application.killed.cancel();
    }
}
