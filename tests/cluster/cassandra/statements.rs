//! Tables of Cassandra in SQL.

use super::*;

pub fn views(setup: &Setup) -> Result<()> {
    setup.server.run("CREATE TABLE dev.words (id int PRIMARY KEY, word text)");
    let using = format!("USING {SOURCE} OPTIONS (keyspace 'dev', table 'words'");
    setup.sql(&format!("CREATE TEMPORARY VIEW words {using}, pushdown 'true')"))?;
    setup.sql("CACHE TABLE words")?;
    setup.sql("INSERT INTO words VALUES (1, 'one'), (2, 'two')")?;
    setup.sql("INSERT INTO words (word, id) SELECT upper(word), id + 2 FROM words WHERE id = 1")?;
    assert_eq!(texts(&setup.sql("TABLE words")?)?, ["{1, one}", "{2, two}", "{3, ONE}"]);
    refused(setup.sql("INSERT OVERWRITE words VALUES (4, 'four')"), "confirm.truncate");
    setup.sql(&format!("CREATE OR REPLACE TEMPORARY VIEW words (word STRING, id BIGINT) {using}, confirm.truncate 'true')"))?;
    setup.sql("INSERT OVERWRITE words VALUES ('four', 4)")?;
    assert_eq!(texts(&setup.sql("TABLE words")?)?, ["{four, 4}"]);
    Ok(())
}

pub fn stored_tables(setup: &Setup) -> Result<()> {
    setup.server.run("CREATE TABLE dev.towns (id int PRIMARY KEY, town text)");
    let using = format!("USING {SOURCE} OPTIONS (keyspace 'dev', table 'towns'");
    refused(
        setup.sql(&format!(
            "CREATE TABLE towns {using}, spark.cassandra.auth.password '{PASSWORD}')"
        )),
        "would keep the option spark.cassandra.auth.password",
    );
    refused(
        setup.sql(&format!("CREATE TABLE towns {using}) AS SELECT 1 AS id")),
        "make it with CQL",
    );
    setup.sql(&format!("CREATE TABLE towns {using})"))?;
    setup.sql("INSERT INTO towns VALUES (1, 'Graz')")?;
    setup
        .sql("SELECT 'Linz' AS town, 2 AS id")?
        .write(SOURCE)
        .mode(SaveMode::Append)
        .save_as_table("towns")
        .wait()?;
    for statement in [
        "TRUNCATE TABLE towns",
        "ALTER TABLE towns ADD COLUMNS (x INT)",
        "ANALYZE TABLE towns COMPUTE STATISTICS",
    ] {
        refused(setup.sql(statement), "is a table of Cassandra");
    }
    setup.sql("ALTER TABLE towns RENAME TO places")?;
    assert!(texts(&setup.sql("DESCRIBE EXTENDED places")?)?.contains(&"{Type, EXTERNAL, }".into()));

    let later = connect(&setup.cluster, &setup.server);
    assert_eq!(texts(&later.sql("SELECT town FROM places WHERE id = 2").wait()?)?, ["{Linz}"]);
    later.sql("DROP TABLE places").wait()?;
    assert_eq!(setup.server.json("SELECT JSON * FROM dev.towns").len(), 2);
    Ok(())
}
