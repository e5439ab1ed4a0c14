//! What the settings come to for the driver's own parts. `embr_sql::settings` declares them.

use embr_engine::session::Tuning;
use embr_proto::net::MasterUrl;
use embr_proto::{JobRules, WorkerInfo};
use embr_sql::SqlError;
pub use embr_sql::settings::*;
use embr_web_ui::Protection;

use crate::{Error, Result};

/// The environment variable in which `embr submit` hands its settings, as JSON, to the session.
pub const SUBMITTED: &str = "EMBR_SUBMITTED_SETTINGS";

/// Where jobs run.
pub fn master(settings: &Settings) -> Result<MasterUrl> {
    Ok(MASTER.text(settings).unwrap_or_default().parse()?)
}

/// Adds the settings that every session has. `folder` is the user's working folder.
pub(crate) fn add_defaults(settings: &mut Settings, folder: &str) {
    let zone = host_time_zone();
    let warehouse = format!("file:{folder}/spark-warehouse");
    let defaults = [
        (MASTER.key, MASTER.default().unwrap_or_default()),
        (APP_NAME.key, APP_NAME.default().unwrap_or_default()),
        (TIME_ZONE.key, &zone),
        (WAREHOUSE.key, &warehouse),
    ];
    for (key, value) in defaults {
        settings.entry(key.into()).or_insert_with(|| value.into());
    }
    settings.insert(DRIVER_TIME_ZONE.key.into(), zone);
}

fn host_time_zone() -> String {
    let named = std::env::var("TZ").ok().map(|zone| zone.trim_start_matches(':').to_owned());
    let named = named.filter(|zone| !zone.is_empty() && !zone.starts_with('/'));
    named.or_else(|| iana_time_zone::get_timezone().ok()).unwrap_or_else(|| "UTC".into())
}

pub(crate) fn tuning(settings: &Settings, workers: &[WorkerInfo]) -> Tuning {
    let slots = workers.iter().map(|worker| worker.cores as usize).sum();
    Tuning {
        slots,
        sorts_joins: SORT_MERGE_JOIN.is_on(settings),
        workers: workers.len(),
        shuffle_partitions: SHUFFLE_PARTITIONS.number(settings).unwrap_or(slots),
        batch_rows: Tuning::default().batch_rows,
        broadcast_bytes: BROADCAST_THRESHOLD.bytes(settings).unwrap_or(0),
    }
}

pub(crate) fn rules(settings: &Settings) -> JobRules {
    JobRules {
        r_memory: R_MEMORY.bytes(settings).unwrap_or(0) as u64,
        r_seconds: R_TIMEOUT.duration(settings).as_secs_f64(),
        skips_failures: R_ON_ERROR.is("skip", settings),
        sends_packages: R_SEND_PACKAGES.is_on(settings),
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
        checked(key, value).map_err(|error| match error {
            SqlError::Analysis(message) => Error::Invalid(message),
            other => other.into(),
        })?;
    }
    Ok(())
}
