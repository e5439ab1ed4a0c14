//! What Cassandra is asked for, and that no filter which is sent there changes a result.

use embr_driver::arrow::compute::concat_batches;

use super::*;

/// The statement in a frame's plan, without the quotes around its names.
fn cql(frame: &DataFrame) -> Result<String> {
    let plan = frame.explain().wait()?;
    let start = plan.find("SELECT").unwrap_or_else(|| panic!("{plan}"));
    Ok(plan[start..].lines().next().unwrap().replace('"', ""))
}

/// Makes the view `stored` of a table, and the view `local` of a copy. Gives the number of rows.
fn make_views(setup: &Setup, stored: &DataFrame) -> Result<usize> {
    stored.create_temp_view("stored")?;
    let batches = stored.collect_batches().wait()?;
    let rows = concat_batches(&batches[0].schema(), &batches).unwrap();
    setup.session.from_batch(&rows, 1)?.create_temp_view("local")?;
    Ok(rows.num_rows())
}

/// Wants the same rows for each filter from the view `stored` as from the view `local`.
fn compare(setup: &Setup, filters: &[String]) -> Result<()> {
    let rows_of = |view: &str| {
        let query = |(index, filter)| format!("SELECT {index}, * FROM {view} WHERE {filter}");
        let queries: Vec<_> = filters.iter().enumerate().map(query).collect();
        texts(&setup.sql(&queries.join(" UNION ALL "))?)
    };
    assert_eq!(rows_of("stored")?, rows_of("local")?, "{filters:?}");
    Ok(())
}

pub fn scans(setup: &Setup) -> Result<()> {
    setup
        .server
        .run("CREATE TABLE dev.\"Many\" (\"Id\" bigint PRIMARY KEY, twice bigint, other text)");
    setup.append("SELECT id, 2 * id AS twice FROM range(0, 3000, 1, 3)", "Many")?;
    let frame = setup
        .read("Many", &[("splitCount", "5"), ("spark.cassandra.input.fetch.sizeInRows", "70")])?;
    let totals =
        ["count(DISTINCT spark_partition_id)", "count(*)", "count(DISTINCT id)", "sum(twice)"];
    let numbered = frame.with_column("spark_partition_id", "spark_partition_id()")?;
    assert_eq!(texts(&numbered.aggregate(&[], &totals)?)?, ["{5, 3000, 3000, 8997000}"]);
    assert_eq!(frame.count().wait()?, 3000);
    assert_eq!(frame.limit(100)?.count().wait()?, 100);
    assert_eq!(
        cql(&frame.select(&["twice"])?)?,
        "SELECT twice FROM dev.Many WHERE token(Id) >= ? AND token(Id) <= ?"
    );
    let by_default = setup.read("Many", &[])?.select(&["spark_partition_id()"])?;
    assert_eq!(by_default.distinct()?.count().wait()?, 2);
    let unpushed = setup.read("Many", &[("pushdown", "false")])?.filter("id = 1")?;
    assert!(cql(&unpushed)?.contains("token(Id)"));
    Ok(())
}

pub fn compound_keys(setup: &Setup) -> Result<()> {
    setup.server.run(
        "CREATE TABLE dev.events (site int, tag text, at timestamp, seq bigint, note text STATIC, v int,
            PRIMARY KEY ((site, tag), at, seq)) WITH CLUSTERING ORDER BY (at DESC, seq ASC);
        INSERT INTO dev.events (site, tag, note) VALUES (7, 'a', 'no rows')",
    );
    let rows =
        "SELECT id % 3 AS site, element_at(array('a', 'b', ''), int(id div 3 % 3 + 1)) AS tag,
        timestamp_millis(id div 9 % 3) AS at, id div 27 AS seq, id AS v FROM range(81)";
    setup.append(rows, "events")?;
    let stored = setup.read("events", &[])?;
    assert_eq!(stored.count().wait()?, 82);
    make_views(setup, &stored)?;

    let ring = "token(site, tag) >= ? AND token(site, tag) <= ?";
    let key = "site = ? AND tag = ?";
    let cases = [
        ("site = 1 AND tag = 'a'", key.to_owned()),
        ("site IN (7, 1, 1, NULL) AND (tag = 'a' OR tag = 'b')", key.into()),
        ("1D = site AND tag <=> 'b' AND v > 20", key.into()),
        ("site = 1.5D AND tag = 'a'", key.into()),
        ("site = 1 AND tag = 'a' AND seq = 1", key.into()),
        ("site = 7 AND tag = 'a' AND at IS NULL", key.into()),
        ("site = 1 AND tag = 'a' AND at > timestamp_micros(500)", format!("{key} AND at >= ?")),
        (
            "site = 1 AND tag = 'a' AND at IN (timestamp_millis(0), timestamp_micros(1), timestamp_millis(2)) AND seq < 1.5D",
            format!("{key} AND at = ? AND seq <= ?"),
        ),
        (
            "site = 2 AND tag = 'b' AND at > timestamp_millis(2) AND at < timestamp_millis(0)",
            format!("{key} AND at >= ? AND at <= ?"),
        ),
        (
            "at = timestamp_millis(1) AND seq BETWEEN -0.5D AND 1",
            format!("{ring} AND at = ? AND seq >= ? AND seq <= ? ALLOW FILTERING"),
        ),
        (
            "at IN (timestamp_millis(0), timestamp_millis(2)) AND seq = 1",
            format!("{ring} AND at >= ? AND at <= ? ALLOW FILTERING"),
        ),
        ("site = 1", ring.into()),
        ("site > 0 AND tag = 'a'", ring.into()),
        ("site = 1 AND tag = ''", ring.into()),
        ("site = 1 OR tag = 'a'", ring.into()),
        ("site NOT IN (1, 2, 3, 4) AND tag = 'a'", ring.into()),
        ("site = 1e10D AND tag = 'a'", ring.into()),
    ];
    for (filter, condition) in &cases {
        let statement = cql(&stored.filter(filter)?)?;
        assert_eq!(statement.split_once(" WHERE ").unwrap().1, condition, "{filter}");
    }
    compare(setup, &cases.map(|(filter, _)| filter.to_owned()))?;
    assert_eq!(texts(&stored.filter("site = 1 AND tag = 'a'")?.select(&["note"])?)?.len(), 9);

    setup.server.run(
        "CREATE TABLE dev.people (id int PRIMARY KEY, town text);
        CREATE MATERIALIZED VIEW dev.by_town AS SELECT * FROM dev.people
            WHERE town IS NOT NULL AND id IS NOT NULL PRIMARY KEY (town, id);
        INSERT INTO dev.people (id, town) VALUES (1, 'Graz')",
    );
    let view = setup.read("by_town", &[])?.filter("town = 'Graz'")?;
    assert_eq!(wait_for("the view's row", || texts(&view).unwrap().pop()), "{Graz, 1}");
    Ok(())
}

/// A type of CQL, and values of it in SQL. Those that cannot be stored are only filtered by.
const KEYS: &[(&str, &[&str], &[&str])] = &[
    ("bigint", &["-1L", "9007199254740992L", "9007199254740993L"], &["9007199254740992D"]),
    ("text", &["'Z'", "'ｚ'", "'😀'"], &["''"]),
    ("blob", &["X'00'", "X'7F00'", "X'80'"], &[]),
    ("boolean", &["true", "false"], &[]),
    ("date", &["DATE '1500-01-01'", "DATE '1970-01-01'"], &["'1969-12-31'"]),
    ("double", &["-1D", "double('-0.0')", "0D", "double('NaN')"], &[]),
    ("float", &["0.1F", "0.5F"], &["0.1D", "0.5D"]),
    ("decimal", &["1.00BD", "1.50BD"], &["1"]),
    ("varint", &["-129BD", "128BD"], &["-128.5BD"]),
    ("inet", &["'10.0.0.1'", "'9.0.0.1'"], &[]),
    (
        "timeuuid",
        &["'ffffffff-0000-1000-8000-000000000000'", "'00000000-0001-1000-8000-000000000000'"],
        &["'FFFFFFFF-0000-1000-8000-000000000000'", "'none'"],
    ),
];

pub fn keys_of_each_type(setup: &Setup) -> Result<()> {
    for (own_type, values, others) in KEYS {
        let table = format!("by_{own_type}");
        setup.server.run(&format!(
            "CREATE TABLE dev.{table} (k {own_type}, c {own_type}, PRIMARY KEY (k, c)) WITH CLUSTERING ORDER BY (c DESC)"
        ));
        let list = values.join("), (");
        setup
            .append(&format!("SELECT * FROM VALUES ({list}) a(k), VALUES ({list}) b(c)"), &table)?;
        let stored = setup.read(&table, &[("splitCount", "1")])?;
        assert_eq!(make_views(setup, &stored)?, values.len().pow(2), "{own_type}");
        let constants = [*values, *others].concat();
        let mut filters = vec![format!("k IN ({0}) AND c IN ({0})", constants.join(", "))];
        for value in constants {
            filters.push(format!("k = {value} AND c >= {value}"));
            filters.push(format!("c <= {value}"));
        }
        compare(setup, &filters)?;
        let lookup = cql(&stored.filter(&format!("k = {}", values[0]))?)?;
        assert_eq!(lookup.ends_with("WHERE k = ?"), *own_type != "decimal", "{lookup}");
    }
    Ok(())
}
