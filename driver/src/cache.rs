//! Cached frames.
//!
//! A cache is found by its plan, inside the plans of later actions. The first such action fills it
//! with a job of its own, and any later one first computes the partitions whose worker has gone.

use std::collections::BTreeMap;

use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNodeRecursion};
use datafusion::logical_expr::{LogicalPlan, LogicalPlanBuilder};
use datafusion::physical_plan::ExecutionPlanProperties;
use embr_connectors::rows::Size;
use embr_engine::plan::Source;
use embr_engine::plan::Step;
use embr_engine::session::Tuning;
use embr_engine::{BlockLocation, StorageLevel, Store};
use embr_engine::{Origin, Split};
use embr_proto::{CacheInfo, CachedBlock};
use embr_sql::{Attribute, Frame};
use futures::TryStreamExt;
use futures::future::BoxFuture;

use crate::driver::Driver;
use crate::jobs::Action;
use crate::{Error, Result};

#[derive(Default)]
pub(crate) struct Caches {
    entries: BTreeMap<u64, Entry>,
    last_id: u64,
}

#[derive(Clone)]
struct Entry {
    frame: Frame,
    /// As the user named it.
    level_name: String,
    level: StorageLevel,
    filled: Option<Filled>,
}

#[derive(Clone)]
struct Filled {
    /// Kept, so that the same partitions come out when some are computed again.
    tuning: Tuning,
    /// The stay of the application in which the blocks were stored.
    application_id: String,
    blocks: Vec<BlockLocation>,
}

impl Caches {
    fn find(&self, plan: &LogicalPlan, except: Option<u64>) -> Option<(u64, &Entry)> {
        let mut entries = self.entries.iter().map(|(id, entry)| (*id, entry));
        entries.find(|(id, entry)| Some(*id) != except && entry.frame.plan() == plan)
    }

    pub fn level_of(&self, frame: &Frame) -> Option<&str> {
        self.find(frame.plan(), None).map(|(_, entry)| entry.level_name.as_str())
    }

    /// The caches that `plan` reads directly.
    fn used_by(&self, plan: &LogicalPlan, except: Option<u64>) -> Result<Vec<u64>> {
        let mut used = Vec::new();
        plan.apply_with_subqueries(|node| {
            let found = self.find(node, except);
            used.extend(found.map(|(id, _)| id));
            Ok(if found.is_some() { TreeNodeRecursion::Jump } else { TreeNodeRecursion::Continue })
        })?;
        Ok(used)
    }

    /// `plan`, reading from the caches that are filled.
    pub fn substitute(&self, plan: LogicalPlan, except: Option<u64>) -> Result<LogicalPlan> {
        if self.entries.is_empty() {
            return Ok(plan);
        }
        let substituted = plan.transform_down_with_subqueries(|node| {
            let Some((_, Entry { frame, filled: Some(filled), .. })) = self.find(&node, except)
            else {
                return Ok(Transformed::no(node));
            };
            Ok(Transformed::new(scan(frame, &filled.blocks)?, true, TreeNodeRecursion::Jump))
        });
        Ok(substituted.data()?)
    }
}

/// A plan that reads `blocks` under the column names of the frame's own plan.
fn scan(frame: &Frame, blocks: &[BlockLocation]) -> datafusion::error::Result<LogicalPlan> {
    let fields: Vec<_> = frame.columns().iter().map(Attribute::to_field).collect();
    let size = Size::guess(blocks.iter().map(|block| block.bytes).sum(), fields.len());
    let splits = blocks.iter().cloned().map(Split::Block).collect();
    let source = Source { fields, splits, origin: Origin::Stored, size }.into_frame()?;
    let renamed = source.columns().iter().zip(frame.plan().schema().iter());
    let renamed = renamed.map(|(column, (table, field))| {
        column.to_expr().alias_qualified(table.cloned(), field.name())
    });
    LogicalPlanBuilder::from(source.plan().clone()).project(renamed)?.build()
}

fn storage_level(name: &str) -> Result<Option<StorageLevel>> {
    match name.trim_end_matches("_2").trim_end_matches("_3").trim_end_matches("_SER") {
        "NONE" => Ok(None),
        "DISK_ONLY" => Ok(Some(StorageLevel::Disk)),
        "MEMORY_ONLY" | "MEMORY_AND_DISK" | "OFF_HEAP" => Ok(Some(StorageLevel::MemoryAndDisk)),
        _ => Err(Error::Invalid(format!(
            "'{name}' is not a storage level, such as MEMORY_AND_DISK or DISK_ONLY"
        ))),
    }
}

impl Driver {
    /// Marks a frame to be kept. A frame that is marked already keeps its level.
    pub fn mark_cached(&self, frame: &Frame, level_name: &str) -> Result<()> {
        let mut caches = self.caches.lock();
        if let Some(level) = storage_level(level_name)?.filter(|_| caches.level_of(frame).is_none())
        {
            caches.last_id += 1;
            let id = caches.last_id;
            let level_name = level_name.into();
            caches
                .entries
                .insert(id, Entry { frame: frame.clone(), level_name, level, filled: None });
        }
        Ok(())
    }

    pub async fn cache(&self, frame: &Frame, level_name: &str, now: bool) -> Result<()> {
        self.mark_cached(frame, level_name)?;
        if now {
            self.collect(&self.limit(frame, 0)?).await?;
        }
        Ok(())
    }

    /// Frees the cache of a frame, or all caches.
    pub async fn uncache(&self, frame: Option<&Frame>) -> Result<()> {
        let is_meant = |_: &u64, entry: &mut Entry| {
            frame.is_none_or(|frame| frame.plan() == entry.frame.plan())
        };
        let ids: Vec<_> =
            self.caches.lock().entries.extract_if(.., is_meant).map(|(id, _)| id).collect();
        for id in ids {
            self.connection.drop_cache(id).await;
        }
        Ok(())
    }

    /// A frame with the same rows, computed once and kept on the workers' disks.
    pub async fn checkpoint(&self, frame: &Frame, now: bool) -> Result<Frame> {
        let kept = Step::KeepOrder.over(frame, Vec::new())?;
        self.cache(&kept, "DISK_ONLY", now).await?;
        Ok(kept)
    }

    /// Fills the caches that `plan` uses, and gives the plan that reads them.
    pub async fn read_from_caches(
        &self,
        action: &Action,
        plan: LogicalPlan,
    ) -> Result<LogicalPlan> {
        let used = self.caches.lock().used_by(&plan, None)?;
        if used.iter().any(|id| !self.is_whole(*id)) {
            let _turn = self.filling.lock().await;
            return self.fill_all(action, plan, None).await;
        }
        self.caches.lock().substitute(plan, None)
    }

    fn is_whole(&self, id: u64) -> bool {
        let has_all = |filled: &Filled| {
            filled
                .blocks
                .iter()
                .all(|block| self.connection.still_has(&filled.application_id, &block.worker_id))
        };
        self.caches
            .lock()
            .entries
            .get(&id)
            .is_none_or(|entry| entry.filled.as_ref().is_some_and(has_all))
    }

    fn fill_all<'a>(
        &'a self,
        action: &'a Action,
        plan: LogicalPlan,
        except: Option<u64>,
    ) -> BoxFuture<'a, Result<LogicalPlan>> {
        Box::pin(async move {
            let used = self.caches.lock().used_by(&plan, except)?;
            for id in used {
                if !self.is_whole(id) {
                    self.fill(action, id).await?;
                }
            }
            self.caches.lock().substitute(plan, except)
        })
    }

    async fn fill(&self, action: &Action, id: u64) -> Result<()> {
        let Some(Entry { frame, level, level_name, filled }) =
            self.caches.lock().entries.get(&id).cloned()
        else {
            return Ok(());
        };
        let present = self.tuning_for(action).await?;
        let application_id = self.connection.link().application_id.clone();
        let (tuning, mut blocks) = match filled
            .filter(|filled| filled.application_id == application_id && action.memory_failures == 0)
        {
            Some(filled) => (filled.tuning, filled.blocks),
            None => (present, Vec::new()),
        };
        let expected = blocks.len();
        blocks.retain(|block| self.connection.still_has(&application_id, &block.worker_id));
        let input = Frame::new(
            self.fill_all(action, frame.plan().clone(), Some(id)).await?,
            frame.columns().to_vec(),
        );
        let plan = loop {
            let kept = blocks.iter().map(|block| block.partition).collect();
            let store =
                Step::Store(Store { cache_id: id, level, kept }).over(&input, Vec::new())?;
            let plan = self.physical(store.plan().clone(), tuning).await?;
            if blocks.is_empty() || plan.output_partitioning().partition_count() == expected {
                break plan;
            }
            // The plan has changed shape, so the partitions that are left would not fit the new ones.
            blocks.clear();
        };
        let mut rows =
            self.run(action, plan, tuning, frame.query().as_deref().unwrap_or_default()).await?;
        while let Some(batch) = rows.try_next().await? {
            blocks.extend(BlockLocation::read(&batch)?);
        }
        blocks.sort_by_key(|block| block.partition);
        let columns: Vec<_> = frame.columns().iter().map(|column| column.name.as_str()).collect();
        let places = blocks
            .iter()
            .map(|block| CachedBlock {
                worker_id: block.worker_id.clone(),
                bytes: block.bytes as u64,
            })
            .collect();
        self.connection
            .show_cache(CacheInfo {
                id,
                name: columns.join(", "),
                level: level_name,
                blocks: places,
            })
            .await;
        self.caches
            .lock()
            .entries
            .entry(id)
            .and_modify(|entry| entry.filled = Some(Filled { tuning, application_id, blocks }));
        Ok(())
    }
}
