//! The DataFusion session that all roles derive theirs from.

use ballista_core::extension::SessionConfigExt;

use base64::prelude::*;
use datafusion::execution::{SessionState, SessionStateBuilder};
use datafusion::prelude::SessionConfig;
use embr_proto::JobRules;
use embr_proto::net::MAX_MESSAGE_BYTES;
use prost::Message;

/// What a job's plan is fitted to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tuning {
    /// The cores of all workers.
    pub slots: usize,
    /// The partitions of a join or aggregate.
    pub shuffle_partitions: usize,
    /// One side of a join goes to every task if it is smaller than this.
    pub broadcast_bytes: usize,
    /// Whether joins sort their sides, which can spill, and do not hash one.
    pub sorts_joins: bool,
    /// The rows that operators pass on at a time. Those that spill must hold a few such batches.
    pub batch_rows: usize,
    /// How many workers the slots are on.
    pub workers: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            slots: 1,
            shuffle_partitions: 1,
            broadcast_bytes: 10 << 20,
            sorts_joins: false,
            batch_rows: embr_connectors::rows::BATCH_ROWS,
            workers: 1,
        }
    }
}

/// The settings for a job.
pub fn config(tuning: Tuning) -> SessionConfig {
    SessionConfig::new_with_ballista()
        // With one, DataFusion plans every join as a broadcast.
        .with_target_partitions(tuning.shuffle_partitions.max(2))
        .with_batch_size(tuning.batch_rows)
        .set_usize("ballista.shuffle.sort_based.batch_size", tuning.batch_rows)
        // Sources choose their own splits, and `dapply` must see those.
        .with_repartition_file_scans(false)
        .with_ballista_grpc_client_max_message_size(MAX_MESSAGE_BYTES)
        // Packing costs more than it saves, unless the files cross a network.
        .set_str(
            "ballista.shuffle.compression.codec",
            if tuning.workers > 1 { "lz4" } else { "none" },
        )
        // The adaptive planner spins on an empty input to a custom operator.
        .set_bool("ballista.planner.adaptive.enabled", false)
        // So that a free slot anywhere takes the next partition.
        .set_u64("ballista.scheduler.max_partitions_per_task", 1)
        .set_usize(
            "datafusion.optimizer.hash_join_single_partition_threshold",
            tuning.broadcast_bytes,
        )
        // The user's limit is in bytes, and a few rows can be large.
        .set_u64("datafusion.optimizer.hash_join_single_partition_threshold_rows", 0)
        // A worker could not tell that the branches of an interleaved union are partitioned alike.
        .set_bool("datafusion.optimizer.prefer_existing_union", true)
        // Several times faster than the sort-merge join that Ballista prefers.
        .set_bool("datafusion.optimizer.prefer_hash_join", true)
        // It fails on columns that can be null in one plan and not in the other, which does no harm.
        .set_bool("datafusion.execution.skip_physical_aggregate_schema_check", true)
        // These keep only some rows of a stream whose order is not the frame's.
        .set_bool("datafusion.optimizer.enable_distinct_aggregation_soft_limit", false)
        .set_bool("datafusion.optimizer.enable_topk_aggregation", false)
}

/// The one free text that Ballista hands to every task.
const RULES: &str = "ballista.job.name";

/// `config`, with rules for the tasks.
pub fn with_rules(config: SessionConfig, rules: &JobRules) -> SessionConfig {
    config.set_str(RULES, &BASE64_STANDARD.encode(rules.encode_to_vec()))
}

/// The inverse of [`with_rules`].
pub fn rules_of(config: &SessionConfig) -> JobRules {
    let text = config.ballista_config().settings().get(RULES).cloned().unwrap_or_default();
    JobRules::decode(&BASE64_STANDARD.decode(text).unwrap_or_default()[..]).unwrap_or_default()
}

/// A session with DataFusion's functions. Ours travel in the plan.
pub fn state(config: SessionConfig) -> SessionState {
    SessionStateBuilder::new().with_default_features().with_config(config).build()
}
