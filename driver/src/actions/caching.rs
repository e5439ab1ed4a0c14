//! Fills the caches that an action reads.
//!
//! The first action that reads a cache fills it with a job of its own. Any later one first computes
//! the partitions whose worker has gone.

use datafusion::logical_expr::LogicalPlan;
use datafusion::physical_plan::ExecutionPlanProperties;
use embr_engine::plan::Step;
use embr_engine::{BlockLocation, Store};
use embr_sql::Frame;
use futures::TryStreamExt;
use futures::future::BoxFuture;

use super::attempt::Attempt;
use crate::Result;
use crate::caches::{Entry, Filled};

/// Fills the caches that `plan` uses, and gives the plan that reads them.
pub(super) async fn read_from_caches(
    attempt: Attempt<'_>,
    plan: LogicalPlan,
) -> Result<LogicalPlan> {
    let caches = &attempt.application.caches;
    if caches.used_by(&plan, None)?.iter().all(|id| caches.is_whole(*id)) {
        return caches.substitute(plan, None);
    }
    let _turn = caches.filling.lock().await;
    fill_all(attempt, plan, None).await
}

fn fill_all(
    attempt: Attempt<'_>,
    plan: LogicalPlan,
    except: Option<u64>,
) -> BoxFuture<'_, Result<LogicalPlan>> {
    let caches = &attempt.application.caches;
    Box::pin(async move {
        for id in caches.used_by(&plan, except)? {
            if !caches.is_whole(id) {
                fill(attempt, id).await?;
            }
        }
        caches.substitute(plan, except)
    })
}

async fn fill(attempt: Attempt<'_>, id: u64) -> Result<()> {
    let application = attempt.application;
    let Some(Entry { frame, level, filled, .. }) = application.caches.entry(id) else {
        return Ok(());
    };
    let tuning = attempt.tuning().await?;
    let application_id = application.connection.link().application_id.clone();
    let can_be_completed = |filled: &Filled| {
        filled.application_id == application_id && attempt.action.memory_failures == 0
    };
    let Filled { tuning, application_id, mut blocks } = filled
        .filter(can_be_completed)
        .unwrap_or(Filled { tuning, application_id, blocks: Vec::new() });
    let expected = blocks.len();
    blocks.retain(|block| application.connection.still_has(&application_id, &block.worker_id));
    let input = fill_all(attempt, frame.plan().clone(), Some(id)).await?;
    let input = Frame::new(input, frame.columns().to_vec());
    let plan = loop {
        let kept = blocks.iter().map(|block| block.partition).collect();
        let store = Step::Store(Store { cache_id: id, level, kept }).over(&input, Vec::new())?;
        let plan = application.physical(store.plan().clone(), tuning).await?;
        if blocks.is_empty() || plan.output_partitioning().partition_count() == expected {
            break plan;
        }
        // The plan has changed shape, so the partitions that are left would not fit the new ones.
        blocks.clear();
    };
    let mut rows = attempt.run(plan, tuning, &frame).await?;
    while let Some(batch) = rows.try_next().await? {
        blocks.extend(BlockLocation::read(&batch)?);
    }
    blocks.sort_by_key(|block| block.partition);
    application.caches.set_filled(id, Filled { tuning, application_id, blocks }).await;
    Ok(())
}
