//! The modes and options of a write, and what is refused.

use embr_driver::SaveMode::*;
use serde_json::json;

use super::*;

const CONFIRMED: &[(&str, &str)] = &[("confirm.truncate", "true")];

pub fn modes(setup: &Setup) -> Result<()> {
    setup.server.run("CREATE TABLE dev.pairs (id int PRIMARY KEY, v int)");
    let write = |query, mode, options| setup.write(query, "pairs", mode, options);
    let table = setup.read("pairs", &[])?;
    write("SELECT 1 AS id, 10 AS v", Error, &[])?;
    refused(write("SELECT 2 AS id", Error, &[]), "dev.pairs already has rows");
    write("SELECT 2 AS id", Ignore, &[])?;
    write("SELECT 30 AS V, 3 AS ID", Append, &[])?;
    refused(write("SELECT 4 AS id", Overwrite, &[]), "confirm.truncate");

    // An overwrite that fails in its query, or in its last value, has deleted nothing.
    refused(
        write("SELECT id, int(raise_error('kaput')) AS v FROM range(2)", Overwrite, CONFIRMED),
        "kaput",
    );
    refused(write("SELECT id, id * 1e9D AS v FROM range(4)", Overwrite, CONFIRMED), "does not fit");
    table.create_temp_view("pairs")?;
    refused(
        write("SELECT (SELECT max(id) FROM pairs) AS id", Overwrite, CONFIRMED),
        "rows that are read from it",
    );
    assert_eq!(texts(&table)?, ["{1, 10}", "{3, 30}"]);
    write("SELECT id, 0 AS v FROM range(200)", Overwrite, CONFIRMED)?;

    // The read does not see the rows that are written.
    let paged = [("spark.cassandra.input.fetch.sizeInRows", "5"), ("splitCount", "8")];
    setup.read("pairs", &paged)?.create_temp_view("pairs")?;
    write("SELECT id + 200 AS id, v + 1 AS v FROM pairs", Append, &[])?;
    assert_eq!(texts(&table.aggregate(&[], &["count(*)", "sum(v)"])?)?, ["{400, 200}"]);
    write("SELECT id FROM range(0)", Overwrite, CONFIRMED)?;
    assert_eq!(table.count().wait()?, 0);
    Ok(())
}

pub fn options(setup: &Setup) -> Result<()> {
    setup.server.run("CREATE TABLE dev.cells (id int PRIMARY KEY, v int, items list<int>)");
    let write = |query, name, value| setup.write(query, "cells", Append, &[(name, value)]);
    let stored = |what: &str, id: i32| {
        setup.server.json(&format!("SELECT JSON {what} AS it FROM dev.cells WHERE id = {id}"))[0]["it"].clone()
    };
    write("SELECT 1 AS id, 1 AS v", "ttl", "100000")?;
    assert!((90_000..=100_000).contains(&stored("ttl(v)", 1).as_i64().unwrap()));
    write("SELECT 1 AS id, NULL AS v", "spark.cassandra.output.ignoreNulls", "true")?;
    write("SELECT 1 AS id, 2 AS v", "spark.cassandra.output.ifNotExists", "true")?;
    assert_eq!(stored("v", 1), json!(1));
    write("SELECT 2 AS id, 2 AS v", "writetime", "1234")?;
    assert_eq!(stored("writetime(v)", 2), json!(1234));
    refused(
        write("SELECT 3 AS id, array(1) AS items", "writetime", "1234"),
        "would double its elements",
    );
    refused(write("SELECT 3 AS id, 1 AS v", "ttl", "v"), "ttl must be a whole number");

    // One node cannot give two replies.
    let no_retries = ("spark.cassandra.query.retry.count", "0");
    let two = [("spark.cassandra.output.consistency.level", "two"), no_retries];
    refused(
        setup.write("SELECT 3 AS id", "cells", Append, &two),
        "Cannot achieve consistency level TWO",
    );
    let three = [("spark.cassandra.input.consistency.level", "THREE"), no_retries];
    refused(setup.read("cells", &three)?.count().wait(), "Cannot achieve consistency level THREE");
    Ok(())
}

pub fn refusals(setup: &Setup) -> Result<()> {
    setup.server.run(
        "CREATE TABLE dev.hits (page text PRIMARY KEY, n counter);
        UPDATE dev.hits SET n = n + 5 WHERE page = 'home';
        CREATE TABLE dev.notes (page text, line int, title text STATIC, PRIMARY KEY (page, line))",
    );
    refused(
        setup.write("SELECT 'a' AS page, 1 AS n", "hits", Overwrite, CONFIRMED),
        "column n is a counter",
    );
    assert_eq!(texts(&setup.read("hits", &[])?)?, ["{home, 5}"]);
    for (query, words) in [
        ("SELECT 'a' AS page", "need the column line"),
        ("SELECT 'a' AS page, 1 AS line, 1 AS extra", "has no column extra"),
        ("SELECT 'a' AS page, 1 AS line, 2 AS LINE", "two columns are named"),
        ("SELECT 'a' AS page, int(NULL) AS line", "primary key cannot be null"),
        ("SELECT '' AS page, 1 AS line", "a partition key cannot be empty"),
    ] {
        refused(setup.append(query, "notes"), words);
    }
    setup.append("SELECT 'a' AS page, 'only this' AS title", "notes")?;
    assert_eq!(texts(&setup.read("notes", &[])?)?, ["{a, null, only this}"]);
    Ok(())
}
