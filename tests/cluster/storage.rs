//! Data where it lives: `tests/storage` on two workers, against real servers.

use crate::support::meddler::{Action, Meddler};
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

    // A reply that never comes is an error, and not a hang.
    let silent = Meddler::before(&hdfs.url);
    silent.decide(|_| Action::Send(Vec::new()));
    let query = format!("SELECT * FROM csv.`{}/any`", silent.url);
    run(&mut embr(&["sql", "--conf", "spark.hadoop.ipc.client.rpc-timeout.ms=200", "-e", &query]))
        .fails_with(&["no reply came"]);

    let cluster = Cluster::start(2);
    let example = checkout().join("examples/postcodes.R");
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
    let s3 = servers::s3();
    suite(
        "(writes|s3)",
        &[servers::s3_variables(&s3.url), vec![("ROOT", "s3a://bucket")]].concat(),
    );
}

#[test]
fn postgresql() {
    suite("(databases|postgresql)", &[("URL", &Database::postgres().url)]);
}

#[test]
fn mariadb() {
    suite("(databases|mysql)", &[("URL", &Database::mariadb().url)]);
}

#[test]
fn sqlite() {
    let folder = tempfile::tempdir().unwrap();
    suite(
        "(databases|sqlite)",
        &[("URL", &format!("jdbc:sqlite:{}/test.db", folder.path().display()))],
    );
}

#[test]
fn spark_reads_our_files_and_we_read_its_files_and_hive_tables() {
    let metastore = Service::start("hive-metastore");
    let folder = tempfile::tempdir().unwrap();
    let variables =
        [("ROOT", folder.path().to_str().unwrap()), ("METASTORE", &metastore.url), ("TZ", "UTC")];
    suite("for-spark", &variables);
    run(pyspark()
        .arg(checkout().join("tests/storage/spark.py"))
        .envs(variables)
        .env("PYTHONDONTWRITEBYTECODE", "1")
        .current_dir(&folder))
    .success();
    // Hive 4.0.1 has no `get_table`, and Hive 2.2 no `get_table_req`.
    let newer = without_method(&metastore.url, "get_table");
    let older = without_method(&metastore.url, "get_table_req");
    let relays = [("NEWER_METASTORE", newer.url.as_str()), ("OLDER_METASTORE", &older.url)];
    suite("from-spark", &[&variables[..], &relays].concat());
}

/// A metastore that does not know one method, since its name arrives in capitals.
fn without_method(metastore: &str, method: &'static str) -> Meddler {
    let relay = Meddler::before(metastore);
    relay.decide(move |request| {
        // The name comes after a version and its own length.
        let name = [&(method.len() as u32).to_be_bytes(), method.as_bytes()].concat();
        let mut request = request.to_vec();
        if request.get(4..4 + name.len()) == Some(&name) {
            request[8..8 + method.len()].make_ascii_uppercase();
        }
        Action::Send(request)
    });
    relay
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
    let cluster = Cluster::start(2);
    let folder = tempfile::tempdir().unwrap();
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
    run(&mut embr(&["sql", "--master", "k8s", "-e", "SELECT 1"])).fails_with(&["k8s", "spark://"]);
}
