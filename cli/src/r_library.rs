//! Installs the R packages that are embedded in this binary.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Result, anyhow, ensure};
use embr_driver::internal::rscript;
use include_dir::{Dir, include_dir};

static PACKAGES: [(&str, Dir<'_>); 2] = [
    ("embr", include_dir!("$CARGO_MANIFEST_DIR/../r/embr")),
    ("embr.sparkr", include_dir!("$CARGO_MANIFEST_DIR/../r/embr.sparkr")),
];

/// Where [`cached`] has the packages, as a Spark installation does.
pub const LIBRARY: &str = "R/lib";
/// Where [`cached`] has the start-up file of `embr submit`.
pub const PROFILE: &str = "profile.R";
/// Where [`cached`] has the start-up file of `embr shell`.
pub const SHELL_PROFILE: &str = "shell.R";

/// `embr install-r`.
pub fn install(library: Option<&Path>, aliases: bool) -> Result<()> {
    print!("{}", run_installer(library, aliases)?);
    Ok(())
}

/// A folder with the packages installed for this build and this R, made on first use.
pub fn cached() -> Result<PathBuf> {
    let version = run(Command::new(rscript()).arg("--version"))?;
    let version = String::from_utf8_lossy(&[version.stdout, version.stderr].concat()).into_owned();
    let version =
        version.split_whitespace().find(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    let parent = cache_folder().join("embr");
    let home = parent.join(format!("r-{}-{}", version.unwrap_or_default(), env!("R_FINGERPRINT")));
    if home.join(LIBRARY).join("SparkR").exists() {
        return Ok(home);
    }
    if std::io::stderr().is_terminal() {
        eprintln!("embr: preparing its R packages, once for this version");
    }
    let unwritable = |error| {
        anyhow!(
            "cannot write in {} ({error}); set XDG_CACHE_HOME to a writable folder",
            parent.display()
        )
    };
    let staging = embr_engine::private_folder(&parent, "installing-").map_err(unwritable)?;
    run_installer(Some(&staging.path().join(LIBRARY)), true)?;
    let profile = include_str!("r/profile.R");
    let shell_profile = [profile, include_str!("r/shell.R")].concat();
    std::fs::write(staging.path().join(PROFILE), profile).map_err(unwritable)?;
    std::fs::write(staging.path().join(SHELL_PROFILE), shell_profile).map_err(unwritable)?;
    match std::fs::rename(staging.path(), &home) {
        // Another embr may have got there first.
        Err(error) if !home.join(LIBRARY).join("SparkR").exists() => Err(unwritable(error)),
        _ => Ok(home),
    }
}

fn cache_folder() -> PathBuf {
    let chosen =
        std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    chosen.unwrap_or_else(|| std::env::home_dir().unwrap_or_default().join(".cache"))
}

fn run_installer(library: Option<&Path>, aliases: bool) -> Result<String> {
    let sources = embr_engine::private_folder(&std::env::temp_dir(), "embr-r-")?;
    for (name, package) in &PACKAGES {
        std::fs::create_dir(sources.path().join(name))?;
        package.extract(sources.path().join(name))?;
    }
    let script = sources.path().join("install.R");
    std::fs::write(&script, include_str!("r/install.R"))?;
    let mut command = Command::new(rscript());
    command.arg(script).arg(sources.path()).arg(std::env::current_exe()?).arg(aliases.to_string());
    let output =
        run(command.args(library.map(std::path::absolute).transpose()?).env_remove("R_TESTS"))?;
    ensure!(
        output.status.success(),
        "cannot install the R packages: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn run(rscript: &mut Command) -> Result<Output> {
    rscript.output().map_err(|error| {
        anyhow!(embr_engine::missing_r(rscript.get_program().as_ref(), &error.to_string()))
    })
}
