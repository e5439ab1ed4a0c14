//! One try at an action.

use std::sync::Arc;

use datafusion::physical_plan::ExecutionPlan;
use embr_engine::session::Tuning;
use embr_sql::Frame;

use crate::application::Application;
use crate::jobs::{Action, Jobs, Rows};
use crate::{Result, settings};

/// After each attempt that ran out of memory. The smallest is slow, and only for very wide rows.
pub(super) const FRUGAL_BATCH_ROWS: [usize; 2] = [1024, 64];

#[derive(Clone, Copy)]
pub(super) struct Attempt<'a> {
    pub application: &'a Application,
    pub jobs: &'a Jobs,
    pub action: &'a Action,
}

impl Attempt<'_> {
    /// The same in each attempt, so that partitions and with them random numbers stay as they were.
    pub async fn tuning(self) -> Result<Tuning> {
        let present = self.application.tuning().await?;
        let tuning = *self.action.tuning.get_or_init(|| present);
        Ok(match FRUGAL_BATCH_ROWS[..self.action.memory_failures].last() {
            Some(&batch_rows) => {
                Tuning { sorts_joins: true, broadcast_bytes: 0, batch_rows, ..tuning }
            }
            None => tuning,
        })
    }

    /// Runs a job that computes `frame`.
    pub async fn run(
        self,
        plan: Arc<dyn ExecutionPlan>,
        tuning: Tuning,
        frame: &Frame,
    ) -> Result<Rows> {
        let settings = self.application.settings();
        let mut rules = settings::rules(&settings);
        // The worker of local mode has the driver's libraries.
        if !settings::MASTER.text(&settings).unwrap_or_default().starts_with("local") {
            let list = self.jobs.packages.list(rules.sends_packages).await?;
            rules.package_list = list.unwrap_or_default();
        }
        rules.tokens = self.application.tokens().await.unwrap_or_default();
        let query = frame.query();
        self.jobs.run(self.action, plan, tuning, rules, query.as_deref().unwrap_or_default()).await
    }
}
