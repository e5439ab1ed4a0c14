//! The settings that the driver acts on. The SQL session refuses those that would change a result
//! in a way that embr lacks. Any other key is kept and has no effect, so that scripts written for a
//! JVM run unchanged. `docs/configuration.md` describes them.

use std::collections::BTreeMap;
use std::time::Duration;

use embr_engine::session::Tuning;
use embr_proto::net::MasterUrl;
use embr_proto::{JobRules, WorkerInfo};
use embr_web_ui::Protection;

use crate::{Error, Result};

/// Keys and values, as `--conf` and `sparkConfig` give them.
pub type Settings = BTreeMap<String, String>;

/// The environment variable in which `embr submit` hands its settings, as JSON, to the session.
pub const SUBMITTED: &str = "EMBR_SUBMITTED_SETTINGS";
/// The master URL.
pub const MASTER: &str = "spark.master";
/// The application's name.
pub const APP_NAME: &str = "spark.app.name";
/// Files to add, separated by commas.
pub const FILES: &str = "spark.files";
pub(crate) const TIME_ZONE: &str = "spark.sql.session.timeZone";
pub(crate) const WAREHOUSE: &str = "spark.sql.warehouse.dir";
pub(crate) const MASTER_WAIT: &str = "embr.masterWaitSeconds";
pub(crate) const WORKER_WAIT: &str = "embr.workerWaitSeconds";

/// Where jobs run: all local cores unless set.
pub fn master(settings: &Settings) -> Result<MasterUrl> {
    Ok(settings.get(MASTER).map_or("local[*]", String::as_str).parse()?)
}

/// The memory of the worker in local mode, if it is set.
pub(crate) fn local_memory(settings: &Settings) -> Result<Option<usize>> {
    read(settings, "embr.local.memory", "a size such as 4g", parse_bytes)
}

pub(crate) fn tuning(settings: &Settings, workers: &[WorkerInfo]) -> Result<Tuning> {
    let slots = workers.iter().map(|worker| worker.cores as usize).sum();
    let sorts_joins = flag(settings, "embr.sql.sortMergeJoin")?.unwrap_or(false);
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

pub(crate) fn worker_wait(settings: &Settings) -> Result<Duration> {
    Ok(seconds(settings, WORKER_WAIT)?.unwrap_or(Duration::from_secs(10)))
}

pub(crate) fn master_wait(settings: &Settings) -> Result<Duration> {
    Ok(seconds(settings, MASTER_WAIT)?.unwrap_or(Duration::from_secs(30)))
}

pub(crate) fn rules(settings: &Settings) -> Result<JobRules> {
    let mode = |text: &str| ["fail", "skip"].contains(&text).then_some(text == "skip");
    Ok(JobRules {
        r_memory: read(settings, "embr.r.memory", "a size such as 2g", parse_bytes)?.unwrap_or(0)
            as u64,
        r_seconds: seconds(settings, "embr.r.timeoutSeconds")?.unwrap_or_default().as_secs_f64(),
        skips_failures: read(settings, "embr.r.onError", "fail or skip", mode)?.unwrap_or(false),
        ..JobRules::default()
    })
}

pub(crate) fn ui_protection(settings: &Settings) -> Result<Protection> {
    let [certificate, private_key] =
        ["embr.ui.tlsCert", "embr.ui.tlsKey"].map(|key| settings.get(key).map(Into::into));
    Ok(Protection {
        requires_token: flag(settings, "embr.ui.authenticate")?.unwrap_or(false),
        certificate,
        private_key,
    })
}

/// The first port to try for the application's pages, if it is to have them.
pub(crate) fn ui_port(settings: &Settings) -> Result<Option<u16>> {
    let is_enabled = flag(settings, "spark.ui.enabled")?;
    let port = read(settings, "spark.ui.port", "a port", |text| text.parse().ok())?;
    Ok(is_enabled.unwrap_or(true).then_some(port.unwrap_or(4040)))
}

/// Refuses a value that a later job would trip over.
pub(crate) fn check(settings: &Settings) -> Result<()> {
    tuning(settings, &[])
        .and(rules(settings))
        .and(master_wait(settings))
        .and(largest_split(settings))
        .and(worker_wait(settings))
        .map(drop)
}

fn flag(settings: &Settings, key: &str) -> Result<Option<bool>> {
    read(settings, key, "true or false", |text| text.to_lowercase().parse().ok())
}

fn seconds(settings: &Settings, key: &str) -> Result<Option<Duration>> {
    read(settings, key, "a number of seconds", |text| {
        Duration::try_from_secs_f64(text.parse().ok()?).ok()
    })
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

/// Reads a size as Spark writes it: `512m`, `4G`, `10MB` or plain bytes. Units are powers of 1024.
pub fn parse_bytes(text: &str) -> Option<usize> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].trim_end_matches('b').trim_end_matches('i');
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == unit)?;
    let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0)?;
    Some((number * 1024_f64.powi(power as i32)) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_sizes() {
        for (text, bytes) in
            [("7", 7), ("10MB", 10 << 20), ("1.5g", 3 << 29), ("2 KiB", 2048), ("9b", 9)]
        {
            assert_eq!(parse_bytes(text), Some(bytes), "{text}");
        }
        for text in ["", "g", "-1g", "4x", "lots"] {
            assert_eq!(parse_bytes(text), None, "{text}");
        }
    }
}
