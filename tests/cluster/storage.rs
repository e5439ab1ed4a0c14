//! Data where it lives: `tests/storage` on two workers, against real servers.

use crate::support::servers::{Database, Service, pyspark};
use crate::support::*;

fn suite(name: &str, variables: &[(&str, &str)]) {
    testthat("tests/storage", &format!("^{name}$"), &Cluster::start(2).url, variables);
}

#[test]
fn local_folders() {
    let folder = tempfile::tempdir().unwrap();
    suite("writes", &[("ROOT", &format!("file://{}", folder.path().display()))]);
}

#[test]
fn hdfs() {
    let hdfs = Service::start("hdfs");
    let settings = hdfs.folder.path().join("hdfs-conf");
    suite("(writes|hdfs)", &[("ROOT", &hdfs.url), ("HDFS_SETTINGS", settings.to_str().unwrap())]);

    let (cluster, example) = (Cluster::start(2), checkout().join("examples/postcodes.R"));
    let output = run(embr(&["submit", "--master", &cluster.url]).arg(example).args([
        "20000",
        "1000",
        &format!("{}/postcodes", hdfs.url),
    ]))
    .success();
    assert!(
        output.contains("Rows: 20000 ")
            && output.contains("Pairs: 499500 ")
            && output.contains(&hdfs.url),
        "{output}"
    );
}

#[test]
fn s3() {
    let s3 = Service::start("s3");
    assert_eq!(http::send(http::client().put(format!("{}/bucket", s3.url))).status, 200);
    let keys = [
        ("AWS_ACCESS_KEY_ID", "dummy"),
        ("AWS_SECRET_ACCESS_KEY", "dummy-secret"),
        ("AWS_REGION", "us-east-1"),
        ("AWS_EC2_METADATA_DISABLED", "true"),
    ];
    suite(
        "(writes|s3)",
        &[&[("ROOT", "s3a://bucket"), ("AWS_ENDPOINT_URL", &s3.url)], &keys[..]].concat(),
    );
}

#[test]
fn postgresql() {
    suite("databases", &[("URL", &Database::postgres().url)]);
}

#[test]
fn mariadb() {
    suite("databases", &[("URL", &Database::mariadb().url)]);
}

#[test]
fn sqlite() {
    let folder = tempfile::tempdir().unwrap();
    suite("databases", &[("URL", &format!("jdbc:sqlite:{}/test.db", folder.path().display()))]);
}

#[test]
fn spark_reads_our_files_and_we_read_its_files_and_hive_tables() {
    let (metastore, folder) = (Service::start("hive-metastore"), tempfile::tempdir().unwrap());
    let variables =
        [("ROOT", folder.path().to_str().unwrap()), ("METASTORE", &metastore.url), ("TZ", "UTC")];
    suite("for-spark", &variables);
    run(pyspark()
        .arg(checkout().join("tests/storage/spark.py"))
        .envs(variables)
        .current_dir(&folder))
    .success();
    suite("from-spark", &variables);
}

#[test]
fn a_path_that_a_worker_lacks_names_the_worker() {
    let script = Script::new(
        r#"writeLines("a", path <- file.path(here, "gone.txt"))
        lines <- read.text(path)
        unlink(path)
        collect(lines)"#,
    );
    run(&mut Cluster::start(1).submit(&script)).fails_with(&["gone.txt", "on worker 127.0.0.1:"]);
}

#[test]
fn saved_tables_outlive_their_session() {
    let (cluster, folder) = (Cluster::start(2), tempfile::tempdir().unwrap());
    let sql =
        |text: &str| run(embr(&["sql", "--master", &cluster.url, "-e", text]).current_dir(&folder));
    sql("CREATE DATABASE shop; USE shop;
        CREATE TABLE sales USING parquet PARTITIONED BY (day) AS SELECT id, id % 2 AS day FROM range(6);
        CREATE VIEW late AS SELECT * FROM sales WHERE day = 1").success();
    sql("INSERT INTO shop.sales VALUES (100, 1); INSERT OVERWRITE shop.sales PARTITION (day = 0) SELECT 7").success();
    assert!(
        sql("SELECT (SELECT sum(id) FROM shop.late), sum(id) FROM shop.sales")
            .success()
            .replace(' ', "")
            .contains("|109|116|")
    );
    sql("DROP DATABASE shop").fails_with(&["shop", "CASCADE"]);
    sql("DROP DATABASE shop CASCADE; SELECT * FROM shop.sales").fails_with(&["sales"]);
    run(&mut embr(&["sql", "--master", "yarn", "-e", "SELECT 1"]))
        .fails_with(&["yarn", "spark://"]);
}
