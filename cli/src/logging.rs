//! Sets up the log, which goes to the error stream.

use embr_engine::Log;
use tracing_subscriber::EnvFilter;

/// Daemons log what they do, and drivers nothing. `EMBR_LOG` takes a filter such as `debug`, and
/// a session's `spark.log.level` wins over that.
pub fn start(is_daemon: bool) {
    let default = if is_daemon { "embr=info" } else { "off" };
    let at_start =
        move || EnvFilter::try_from_env("EMBR_LOG").unwrap_or_else(|_| EnvFilter::new(default));
    let logger = tracing_subscriber::fmt()
        .with_env_filter(at_start())
        .with_ansi(false)
        .with_writer(|| Log)
        .with_filter_reloading();
    let filter = logger.reload_handle();
    logger.init();
    Log::on_level(move |level| {
        // This fails only once the logger is gone.
        filter.reload(level.map_or_else(at_start, filter_of)).ok();
    });
}

/// Only embr's own lines, since those of its libraries would bury them.
fn filter_of(level: &str) -> EnvFilter {
    let level = level.to_lowercase();
    let level = match level.as_str() {
        "fatal" => "error",
        "all" => "trace",
        same => same,
    };
    EnvFilter::new(format!("embr={level}"))
}
