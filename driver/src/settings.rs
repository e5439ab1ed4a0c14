//! What the settings come to for the driver's own parts. `embr_sql::application` declares them.
//!
//! The SQL session refuses those that would change a result in a way that embr lacks. Any other key
//! is kept and has no effect, so that scripts written for a JVM run unchanged.

use std::collections::BTreeMap;

use embr_engine::session::Tuning;
use embr_proto::net::MasterUrl;
use embr_proto::{JobRules, WorkerInfo};
pub use embr_sql::application::*;
use embr_web_ui::Protection;

use crate::{Error, Result};

/// Keys and values, as `--conf` and `sparkConfig` give them.
pub type Settings = BTreeMap<String, String>;

/// The environment variable in which `embr submit` hands its settings, as JSON, to the session.
pub const SUBMITTED: &str = "EMBR_SUBMITTED_SETTINGS";
pub(crate) const TIME_ZONE: &str = "spark.sql.session.timeZone";
pub(crate) const WAREHOUSE: &str = "spark.sql.warehouse.dir";

/// Where jobs run.
pub fn master(settings: &Settings) -> Result<MasterUrl> {
    Ok(MASTER.text(settings).unwrap_or_default().parse()?)
}

pub(crate) fn tuning(settings: &Settings, workers: &[WorkerInfo]) -> Result<Tuning> {
    let slots = workers.iter().map(|worker| worker.cores as usize).sum();
    let sorts_joins = SORT_MERGE_JOIN.is_on(settings);
    let count = |text: &str| text.parse().ok().filter(|count| (1..=100_000).contains(count));
    let partitions = read(settings, "spark.sql.shuffle.partitions", "from 1 to 100000", count)?;
    let limit = |text: &str| if text.starts_with("-1") { Some(0) } else { parse_bytes(text) };
    let broadcast =
        read(settings, "spark.sql.autoBroadcastJoinThreshold", "a size such as 10m, or -1", limit)?;
    Ok(Tuning {
        slots,
        sorts_joins,
        workers: workers.len(),
        shuffle_partitions: partitions.unwrap_or(slots),
        batch_rows: Tuning::default().batch_rows,
        broadcast_bytes: broadcast.unwrap_or(Tuning::default().broadcast_bytes),
    })
}

pub(crate) fn largest_split(settings: &Settings) -> Result<Option<u64>> {
    let size = |text: &str| parse_bytes(text).filter(|&size| size > 0).map(|size| size as u64);
    read(settings, "spark.sql.files.maxPartitionBytes", "a size such as 128m", size)
}

pub(crate) fn rules(settings: &Settings) -> JobRules {
    JobRules {
        r_memory: R_MEMORY.bytes(settings).unwrap_or(0) as u64,
        r_seconds: R_TIMEOUT.duration(settings).as_secs_f64(),
        skips_failures: R_ON_ERROR.text(settings).map(str::trim) == Some("skip"),
        ..JobRules::default()
    }
}

pub(crate) fn ui_protection(settings: &Settings) -> Protection {
    Protection {
        requires_token: UI_AUTHENTICATE.is_on(settings),
        certificate: UI_CERTIFICATE.text(settings).map(Into::into),
        private_key: UI_PRIVATE_KEY.text(settings).map(Into::into),
    }
}

/// Refuses a value that a later job would trip over.
pub(crate) fn check_all(settings: &Settings) -> Result<()> {
    for (key, value) in settings {
        check(key, value).map_err(|error| Error::Invalid(error.to_string()))?;
    }
    tuning(settings, &[]).and(largest_split(settings)).map(drop)
}

fn read<T>(
    settings: &Settings,
    key: &str,
    wanted: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>> {
    let invalid = |text| Error::Invalid(format!("{key} must be {wanted}, not '{text}'"));
    settings.get(key).map(|text| parse(text.trim()).ok_or_else(|| invalid(text))).transpose()
}
