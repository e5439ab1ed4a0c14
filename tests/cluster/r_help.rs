//! The help of the R packages, and `R CMD check`.

use crate::support::*;

#[test]
fn r_cmd_check_is_clean() {
    let mut command = isolated(checkout().join("scripts/check-r"));
    let report = run(command.env("EMBR_BINARY", BINARY)).success();
    assert_eq!(report.matches("\nStatus: OK\n").count(), 2, "{report}");
    let examples = report.lines().filter(|line| line.starts_with("* checking examples ..."));
    assert_eq!(examples.filter(|line| line.ends_with(" OK")).count(), 2, "{report}");
}

#[test]
fn every_export_has_help_and_a_signature() {
    testthat("tests/help", "", "local[2]", &[]);
}
