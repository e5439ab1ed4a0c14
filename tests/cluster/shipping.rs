//! What users get: the tarball, and the docs that are generated.

use crate::support::*;

#[test]
fn the_tarball_runs_the_example_without_the_checkout() {
    let folder = tempfile::tempdir().unwrap();
    let made = run(isolated(checkout().join("scripts/dist"))
        .arg(BINARY)
        .arg(folder.path())
        .env("GZIP_LEVEL", "1"))
    .success();
    assert!(made.contains("/embr_0") && made.contains("/embr.sparkr_0"), "{made}");
    // The checkout and the build are hidden, in a mount namespace of this command's own.
    let elsewhere = r#"set -e
        mount -t tmpfs tmpfs "$1" && mount -t tmpfs tmpfs "$0"
        tar -xf embr-*.tar.gz --strip-components 1
        bin/embr submit examples/forecast.R
        bin/embr install-r --lib library
        R_LIBS=library Rscript -e 'library(embr.sparkr); cat("Rows:", count(createDataFrame(cars)))'"#;
    let mut command = isolated("unshare");
    command
        .args(["--user", "--map-root-user", "--mount", "sh", "-c", elsewhere])
        .arg(checkout())
        .arg(std::path::Path::new(BINARY).parent().unwrap());
    let output = run(command.current_dir(&folder).env("XDG_CACHE_HOME", folder.path())).success();
    assert!(
        output.contains("552 forecasts for 46 cities") && output.ends_with("Rows: 50"),
        "{output}"
    );
}

#[test]
fn the_compatibility_table_is_current() {
    let generated = run(embr(&["submit"]).arg(checkout().join("r/compatibility.R"))).success();
    assert!(
        generated == std::fs::read_to_string(checkout().join("docs/compatibility.md")).unwrap(),
        "run: embr submit r/compatibility.R > docs/compatibility.md"
    );
}

#[test]
fn the_example_in_the_readme_runs() {
    let readme = std::fs::read_to_string(checkout().join("README.md")).unwrap();
    let example = readme.split_once("```r\n").unwrap().1.split_once("```").unwrap().0;
    assert!(run(&mut Script::new(example).submit(&[])).success().contains("-5.647025"));
}
