//! Which frames are cached, and where their blocks are.
//!
//! A cache is found by its plan, inside the plans of later actions.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNodeRecursion};
use datafusion::logical_expr::{LogicalPlan, LogicalPlanBuilder};
use embr_connectors::rows::Size;
use embr_engine::plan::Source;
use embr_engine::session::Tuning;
use embr_engine::{BlockLocation, CacheMark, Origin, Split, StorageLevel};
use embr_proto::{CacheInfo, CachedBlock};
use embr_sql::{Attribute, Frame};
use parking_lot::Mutex;

use crate::connection::Connection;
use crate::{Error, Result};

pub(crate) struct Caches {
    connection: Arc<Connection>,
    entries: Mutex<Entries>,
    last_id: AtomicU64,
    /// Makes jobs that want the same cache wait for the one that fills it.
    pub filling: tokio::sync::Mutex<()>,
}

type Entries = BTreeMap<u64, Entry>;

#[derive(Clone)]
pub(crate) struct Entry {
    pub frame: Frame,
    /// As the user named it.
    pub level_name: String,
    pub level: StorageLevel,
    pub filled: Option<Filled>,
}

#[derive(Clone)]
pub(crate) struct Filled {
    /// Kept, so that the same partitions come out when some are computed again.
    pub tuning: Tuning,
    /// The id that the application had on its master when the blocks were stored.
    pub application_id: String,
    pub blocks: Vec<BlockLocation>,
}

impl Caches {
    pub fn new(connection: Arc<Connection>) -> Self {
        Self {
            connection,
            entries: Mutex::default(),
            last_id: AtomicU64::default(),
            filling: tokio::sync::Mutex::default(),
        }
    }

    /// A frame that is cached already keeps its level.
    pub fn mark(&self, frame: &Frame, level_name: &str) -> Result<()> {
        let Some(level) = storage_level(level_name)? else { return Ok(()) };
        let mut entries = self.entries.lock();
        if find(&entries, frame.plan(), None).is_none() {
            let id = self.last_id.fetch_add(1, Ordering::Relaxed) + 1;
            let level_name = level_name.into();
            entries.insert(id, Entry { frame: frame.clone(), level_name, level, filled: None });
        }
        Ok(())
    }

    /// Frees the cache of a frame, or all caches.
    pub async fn free(&self, frame: Option<&Frame>) {
        let is_meant = |_: &u64, entry: &mut Entry| {
            frame.is_none_or(|frame| frame.plan() == entry.frame.plan())
        };
        let ids: Vec<_> = self.entries.lock().extract_if(.., is_meant).map(|(id, _)| id).collect();
        for id in ids {
            self.connection.drop_cache(id).await;
        }
    }

    pub fn entry(&self, id: u64) -> Option<Entry> {
        self.entries.lock().get(&id).cloned()
    }

    pub fn level_of(&self, frame: &Frame) -> Option<String> {
        find(&self.entries.lock(), frame.plan(), None).map(|(_, entry)| entry.level_name.clone())
    }

    /// The cache of just this plan, and whether it has been filled.
    pub fn mark_of(&self, plan: &LogicalPlan) -> Option<(CacheMark, bool)> {
        let entries = self.entries.lock();
        let (cache_id, entry) = find(&entries, plan, None)?;
        Some((CacheMark { cache_id, level: entry.level_name.clone() }, entry.filled.is_some()))
    }

    /// Whether nothing of a cache has to be computed.
    pub fn is_whole(&self, id: u64) -> bool {
        let has_all = |filled: &Filled| {
            let mut workers = filled.blocks.iter().map(|block| &block.worker_id);
            workers.all(|worker| self.connection.still_has(&filled.application_id, worker))
        };
        self.entries.lock().get(&id).is_none_or(|entry| entry.filled.as_ref().is_some_and(has_all))
    }

    /// Notes where a cache's blocks are, and shows that on the pages.
    pub async fn set_filled(&self, id: u64, filled: Filled) {
        let Some(entry) = self.entry(id) else { return };
        let columns: Vec<_> = entry.frame.columns().iter().map(|column| &*column.name).collect();
        let place = |block: &BlockLocation| CachedBlock {
            worker_id: block.worker_id.clone(),
            bytes: block.bytes as u64,
        };
        let blocks = filled.blocks.iter().map(place).collect();
        let info = CacheInfo { id, name: columns.join(", "), level: entry.level_name, blocks };
        self.connection.show_cache(info).await;
        self.entries.lock().entry(id).and_modify(|entry| entry.filled = Some(filled));
    }

    /// The caches that `plan` reads directly.
    pub fn used_by(&self, plan: &LogicalPlan, except: Option<u64>) -> Result<Vec<u64>> {
        let entries = self.entries.lock();
        let mut used = Vec::new();
        plan.apply_with_subqueries(|node| {
            let found = find(&entries, node, except);
            used.extend(found.map(|(id, _)| id));
            Ok(if found.is_some() { TreeNodeRecursion::Jump } else { TreeNodeRecursion::Continue })
        })?;
        Ok(used)
    }

    /// `plan`, reading from the caches that are filled.
    pub fn substitute(&self, plan: LogicalPlan, except: Option<u64>) -> Result<LogicalPlan> {
        let entries = self.entries.lock();
        if entries.is_empty() {
            return Ok(plan);
        }
        let substituted = plan.transform_down_with_subqueries(|node| {
            let found = find(&entries, &node, except);
            let Some((_, Entry { frame, filled: Some(filled), .. })) = found else {
                return Ok(Transformed::no(node));
            };
            Ok(Transformed::new(scan(frame, &filled.blocks)?, true, TreeNodeRecursion::Jump))
        });
        Ok(substituted.data()?)
    }
}

fn find<'a>(
    entries: &'a Entries,
    plan: &LogicalPlan,
    except: Option<u64>,
) -> Option<(u64, &'a Entry)> {
    let mut entries = entries.iter().map(|(id, entry)| (*id, entry));
    entries.find(|(id, entry)| Some(*id) != except && entry.frame.plan() == plan)
}

/// A plan that reads `blocks` under the column names of the frame's own plan.
fn scan(frame: &Frame, blocks: &[BlockLocation]) -> datafusion::error::Result<LogicalPlan> {
    let fields: Vec<_> = frame.columns().iter().map(Attribute::to_field).collect();
    let size = Size::guess(blocks.iter().map(|block| block.bytes).sum(), fields.len());
    let splits = blocks.iter().cloned().map(Split::Block).collect();
    let source = Source { fields, splits, origin: Origin::Stored, size }.into_frame()?;
    embr_engine::plan::name_cache(source.plan(), frame.plan());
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
