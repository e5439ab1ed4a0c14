//! One sparklyr script that uses YARN, HDFS, Hive and Cassandra, on nodes that have nothing but R.

use super::yarn::Yarn;
use super::*;
use crate::support::cassandra::Cassandra;
use crate::support::hadoop::Hadoop;

const SALES: &str =
    "data.frame(store = rep(1:6, each = 20), price = 1:20, sold = (1:120 * 37) %% 101)";

/// Fits a line with no negative coefficient for each region, and does the same in plain R.
const SCRIPT: &str = r#"
    detach("package:SparkR")
    library(sparklyr)
    library(dplyr, warn.conflicts = FALSE)
    config <- spark_config()
    config$spark.executor.instances <- 2
    config$sparklyr.defaultPackages <- "com.datastax.spark:spark-cassandra-connector_2.12:3.5.0"
    sc <- spark_connect(master = "yarn-client", config = config)
    stopifnot(DBI::dbGetQuery(sc, "SELECT count(*) AS n FROM sales")$n == 120)

    fit <- function(rows) {
      x <- cbind(1, rows$price)
      best <- quadprog::solve.QP(crossprod(x), crossprod(x, rows$sold), diag(2))$solution
      data.frame(base = best[[1]], slope = best[[2]], package = find.package("quadprog"))
    }
    options <- list(keyspace = "dev", table = "stores")
    stores <- spark_read_source(sc, "stores", source = "org.apache.spark.sql.cassandra", options = options)
    tbl(sc, "sales") %>%
      inner_join(stores, by = "store") %>%
      spark_apply(
        function(rows) { KILL; fit(rows) }, group_by = "region",
        columns = c(region = "character", base = "double", slope = "double", package = "character")
      ) %>%
      spark_write_parquet("/user/alice/models")
    models <- as.data.frame(arrange(spark_read_parquet(sc, "models", "/user/alice/models"), region))
    spark_disconnect(sc)

    sales <- SALES
    plain <- do.call(rbind, lapply(unname(split(sales, sales$store %% 3)), fit))
    cat(models$region, identical(models[2:3], plain[1:2]), any(models$package %in% plain$package))
"#;

fn models_equal_plain_r_though_a_container_is_killed(hadoop: &Hadoop) {
    let yarn = Yarn(hadoop.hdfs.beside("yarn", &[]));
    let cassandra = Cassandra::start(&[]);
    cassandra.run("CREATE TABLE dev.stores (store int PRIMARY KEY, region text)");
    for store in 1..=6 {
        let region = store % 3;
        cassandra
            .run(&format!("INSERT INTO dev.stores (store, region) VALUES ({store}, 'r{region}')"));
    }
    let upload = Script::new(&format!("write.df(createDataFrame({SALES}), '/user/alice/sales')"));
    run(hadoop.aim(&mut upload.submit(&[]))).success();
    hadoop.create_table("sales", "/user/alice/sales", &["store:int", "price:int", "sold:double"]);

    let script = Script::new(&SCRIPT.replace("KILL", KILL_A_WORKER).replace("SALES", SALES));
    let settings = [
        "spark.cassandra.connection.host=127.0.0.1",
        &format!("spark.cassandra.connection.port={}", cassandra.port),
        // The nodes are this machine, so its libraries have to be hidden from them.
        "spark.executorEnv.R_ENVIRON=/dev/null",
        "spark.executorEnv.R_LIBS_SITE=/nonexistent",
    ];
    let mut command = yarn.submit(&script, &settings.map(|setting| ["-c", setting]).concat());
    assert_eq!(run(hadoop.aim(&mut command)).success(), "r0 r1 r2 TRUE FALSE");
    assert!(script.path("killed").exists());
    assert_eq!(yarn.application(1)["finalStatus"], "SUCCEEDED");
    yarn.assert_nothing_is_left();
    // The DataNode deletes the blocks of the staged files, of which only the program's are large.
    let large =
        || isolated("find").arg(hadoop.path("")).args(["-name", "blk_*", "-size", "+1M"]).output();
    wait_for("the staged program to go", || large().unwrap().stdout.is_empty().then_some(()));
}

#[test]
fn without_kerberos() {
    models_equal_plain_r_though_a_container_is_killed(&Hadoop::open());
}

#[test]
fn with_kerberos() {
    let hadoop = Hadoop::secured(&[]);
    models_equal_plain_r_though_a_container_is_killed(&hadoop);
    assert!(hadoop.token_events("cancel") >= hadoop.token_events("Creating password"));
}
