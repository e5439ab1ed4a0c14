//! The suites that are written in R, each locally and on two workers.

use crate::support::*;

fn conformance(master: &str) {
    let runner = checkout().join("tests/conformance/run.R");
    let report = run(embr(&["submit", "--master", master]).arg(runner)).success();
    assert!(report.ends_with("738 passed, 0 failed\n"), "{report}");
}

#[test]
fn r_functions_locally() {
    testthat("tests/r", "", "local[2]", &[]);
}

#[test]
fn r_functions_on_two_workers() {
    testthat("tests/r", "", &Cluster::start(2).url, &[]);
}

#[test]
fn sparkr_package() {
    testthat("r/embr.sparkr/tests/testthat", "", "local[2]", &[]);
}

#[test]
fn conformance_locally() {
    conformance("local[2]");
}

#[test]
fn conformance_on_two_workers() {
    conformance(&Cluster::start(2).url);
}

/// Runs the test files whose names match `filter`, or with `invert` the others.
fn sparklyr_package(filter: &str, invert: bool, master: &str) {
    let folder = checkout().join("r/embr/tests/testthat");
    let script = Script::new(&format!(
        "detach('package:SparkR'); library(sparklyr)
        testthat::test_dir({folder:?}, {filter:?}, invert = as.logical('{invert}'), env = globalenv(), reporter = 'check')"
    ));
    // Without TZ, DBItest has R ask systemd for the zone, which warns where there is none.
    let report = run(script.submit(&[]).env("TEST_MASTER", master).env("TZ", "UTC")).success();
    assert!(report.contains("[ FAIL 0 | WARN 0 | ") && !report.contains("PASS 0 "), "{report}");
}

/// With DBItest, which skips what its file lists.
#[test]
fn sparklyr_package_on_two_workers() {
    sparklyr_package("dplyr|dbplyr|generated", true, &Cluster::start(2).url);
}

#[test]
fn dplyr_verbs_locally() {
    sparklyr_package("dplyr|dbplyr", false, "local[2]");
}

#[test]
fn generated_dplyr_pipelines_on_two_workers() {
    sparklyr_package("generated", false, &Cluster::start(2).url);
}

#[test]
fn sparkr_works_without_any_other_package() {
    let script = Script::new(
        "stopifnot(!requireNamespace('DBI', quietly = TRUE), !requireNamespace('dplyr', quietly = TRUE))
        cat(count(createDataFrame(cars)), tryCatch(embr::spark_connect(), error = conditionMessage))",
    );
    let mut command = script.submit(&[]);
    // A site's own start-up files would name its libraries again.
    command
        .envs(["R_LIBS_SITE", "R_LIBS_USER"].map(|name| (name, script.folder())))
        .env("R_ENVIRON", "/dev/null")
        .env_remove("R_LIBS");
    assert_eq!(run(&mut command).success(), "50 this needs packages that are missing: DBI");
}
