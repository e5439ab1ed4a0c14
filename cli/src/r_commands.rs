//! The commands that become R, and the one that R starts.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use embr_driver::internal::{SUBMITTED, Settings, rscript, serve_r};

use crate::arguments::{SessionArguments, SubmitArguments};
use crate::daemons::stop_signal;
use crate::r_library;

/// Replaces this process, so that the script's exit status and signals are the command's.
pub fn submit(arguments: SubmitArguments) -> Result<()> {
    let mut settings = arguments.session.settings()?;
    arguments.spark_flags.apply(&mut settings)?;
    let script = Path::new(&arguments.script_and_arguments[0]);
    ensure!(script.exists() && !script.is_dir(), "the script {} does not exist", script.display());
    let mut command = Command::new(rscript());
    let home = prepare(command.args(&arguments.script_and_arguments), &settings)?;
    if has_spark_home() {
        start_with(&mut command, &home.join(r_library::PROFILE));
    }
    Err(anyhow!(embr_engine::missing_r(&rscript(), &command.exec().to_string())))
}

pub fn shell(session: &SessionArguments) -> Result<()> {
    let r = rscript().with_file_name("R");
    let mut command = Command::new(&r);
    let home =
        prepare(command.args(["--no-save", "--no-restore", "--quiet"]), &session.settings()?)?;
    start_with(&mut command, &home.join(r_library::SHELL_PROFILE));
    Err(anyhow!(embr_engine::missing_r(&r, &command.exec().to_string())))
}

fn has_spark_home() -> bool {
    std::env::var_os("SPARK_HOME").is_some_and(|home| !home.is_empty())
}

/// Makes R run one of our start-up files, which runs the user's own.
fn start_with(command: &mut Command, profile: &Path) {
    command.env("EMBR_USER_PROFILE", std::env::var_os("R_PROFILE_USER").unwrap_or_default());
    command.env("R_PROFILE_USER", profile);
}

/// Gives R our packages, this binary and the settings. Returns the folder that holds the packages.
fn prepare(command: &mut Command, settings: &Settings) -> Result<std::path::PathBuf> {
    let settings = serde_json::to_string(settings)?;
    let home = r_library::cached()?;
    let existing = std::env::var_os("R_LIBS").unwrap_or_default();
    let existing = std::env::split_paths(&existing).filter(|path| !path.as_os_str().is_empty());
    command
        .env(
            "R_LIBS",
            std::env::join_paths(std::iter::once(home.join(r_library::LIBRARY)).chain(existing))?,
        )
        .env("EMBR_BINARY", std::env::current_exe()?)
        .env(SUBMITTED, settings);
    // Scripts commonly load SparkR from $SPARK_HOME/R/lib. With the user's own value, it is
    // `profile.R` that leads them to ours.
    if !has_spark_home() {
        command.env("SPARK_HOME", &home);
    }
    Ok(home)
}

pub async fn backend() -> Result<()> {
    // Ctrl-C at the terminal is for R, which then cancels the job.
    nix::unistd::setsid().ok();
    let signalled = stop_signal()?;
    let stop = async {
        tokio::select! {
            () = signalled => {}
            () = orphaned() => {}
        }
    };
    Ok(serve_r(stop).await?)
}

/// R's death usually closes our input, but a child of R may still hold that open.
async fn orphaned() {
    let parent = nix::unistd::getppid();
    while nix::unistd::getppid() == parent {
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}
