//! `SPARK_HOME` under `embr submit`.

use crate::support::*;

/// Loads SparkR in the usual ways, and prints whose it is and what the two homes are.
const LOADER: &str = r#"
lib <- file.path(Sys.getenv("SPARK_HOME"), "R", "lib")
library(SparkR, lib.loc = lib)
detach("package:SparkR")
name <- "SparkR"
stopifnot(require(name, character.only = TRUE, lib.loc = lib))
invisible(lapply("tools", library, character.only = TRUE))
sparkR.session()
stopifnot(identical(spark.lapply(1, function(i) library(tools, logical.return = TRUE)), list(TRUE)))
cat(packageDescription("SparkR")$AliasOf, Sys.getenv("SPARK_HOME"), sparkR.conf("spark.home")[[1]])
"#;

fn report(spark_home: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("script.R");
    std::fs::write(&script, LOADER).unwrap();
    let output = run(embr(&["submit"]).arg(&script).env("SPARK_HOME", spark_home)).success();
    output.split_whitespace().map(String::from).collect()
}

#[test]
fn the_users_value_is_kept_and_sparkr_is_still_found() {
    assert_eq!(report("/no/such/spark"), ["embr.sparkr", "/no/such/spark", "/no/such/spark"]);
}

#[test]
fn without_a_value_it_holds_our_packages() {
    let report = report("");
    assert_eq!(report[1], report[2]);
    assert!(std::path::Path::new(&report[1]).join("R/lib/SparkR").is_dir(), "{report:?}");
}
