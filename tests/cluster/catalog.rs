//! Tables, views and databases: statements against what Spark gave for them, changes that must
//! keep files, and catalogs of earlier versions.

use std::path::Path;
use std::process::Command;

use embr_driver::arrow::array::AsArray;
use embr_driver::{Result, SaveMode, Session};

use crate::support::*;

/// The column names with their types, and then the rows.
type Table = Vec<Vec<Option<String>>>;

fn outcome(session: &Session, statement: &str) -> Result<Table> {
    let frame = session.sql(statement).wait()?;
    let columns = frame.columns();
    let mut table: Table =
        vec![columns.iter().map(|(name, kind)| Some(format!("{name}: {kind}"))).collect()];
    if columns.is_empty() {
        return Ok(table);
    }
    let names: Vec<_> = (0..columns.len()).map(|index| format!("c{index}")).collect();
    frame.create_temp_view("outcome")?;
    let query =
        format!("SELECT string({}) FROM outcome o({})", names.join("), string("), names.join(", "));
    let texts = session.sql(query).wait()?;
    session.sql("DROP VIEW outcome").wait()?;
    for batch in texts.collect_batches().wait()? {
        for row in 0..batch.num_rows() {
            let cells =
                batch.columns().iter().map(|column| column.as_string::<i32>().iter().nth(row));
            table.push(cells.map(|cell| cell.flatten().map(String::from)).collect());
        }
    }
    table[1..].sort();
    Ok(table)
}

/// Runs a file that `sql/tests/record.py` has recorded.
fn check_recorded(topic: &str) {
    let cluster = Cluster::start(1);
    let session = cluster.session().setting("spark.sql.session.timeZone", "UTC");
    let session = session.connect().wait().unwrap();
    let path = checkout().join(format!("tests/catalog/cases/{topic}.sql"));
    let text = std::fs::read_to_string(path).unwrap();
    let lines: Vec<_> = text.lines().collect();
    let mut differences = Vec::new();
    for case in lines.chunks(2) {
        let recorded = case[1].strip_prefix("-- => ").unwrap();
        let mut expected =
            (recorded != "error").then(|| serde_json::from_str::<Table>(recorded).unwrap());
        expected.iter_mut().for_each(|table| table[1..].sort());
        let found = outcome(&session, case[0]);
        if found.as_ref().ok() != expected.as_ref() {
            differences.push(format!("{}\n    {found:?}\n    for {expected:?}", case[0]));
        }
    }
    assert!(!lines.is_empty() && differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn char_and_varchar_are_as_in_spark() {
    check_recorded("lengths");
}

#[test]
fn defaults_and_added_columns_are_as_in_spark() {
    check_recorded("columns");
}

#[test]
fn partitions_are_as_in_spark() {
    check_recorded("partitions");
}

#[test]
fn names_views_and_properties_are_as_in_spark() {
    check_recorded("names");
}

/// A session whose warehouse is in a folder that SQL knows as `${here}`.
struct Sandbox {
    session: Session,
    folder: tempfile::TempDir,
    _cluster: Cluster,
}

impl Sandbox {
    fn new() -> Self {
        let cluster = Cluster::start(1);
        let folder = tempfile::tempdir().unwrap();
        let session = cluster
            .session()
            .setting("spark.sql.warehouse.dir", folder.path().join("warehouse").display())
            .setting("here", folder.path().display());
        Self { session: session.connect().wait().unwrap(), folder, _cluster: cluster }
    }

    fn run(&self, statements: &[&str]) {
        for statement in statements {
            self.session
                .sql(*statement)
                .wait()
                .unwrap_or_else(|error| panic!("{statement}: {error}"));
        }
    }

    /// The sorted rows, each with its values separated by spaces.
    fn rows(&self, query: &str) -> Vec<String> {
        let table = outcome(&self.session, query).unwrap();
        let line = |row: &Vec<Option<String>>| {
            row.iter().map(|cell| cell.as_deref().unwrap_or("NULL")).collect::<Vec<_>>().join(" ")
        };
        table[1..].iter().map(line).collect()
    }

    fn refuses(&self, statement: &str, part: &str) {
        let message = outcome(&self.session, statement).unwrap_err().to_string();
        assert!(message.contains(part), "{statement}: {message}");
    }

    fn write(&self, path: &str, text: &str) {
        let path = self.folder.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    fn read(&self, path: impl AsRef<Path>) -> String {
        std::fs::read_to_string(self.folder.path().join(path)).unwrap()
    }
}

#[test]
fn a_catalog_of_version_1_opens_whole_and_migrates_as_it_changes() {
    let sandbox = Sandbox::new();
    let fixture = checkout().join("tests/catalog/version-1/.");
    run(Command::new("cp").arg("-R").arg(fixture).arg(sandbox.folder.path())).success();
    let outside = "warehouse/_catalog/default/outside.json";
    let here = sandbox.folder.path().to_str().unwrap();
    sandbox.write(outside, &sandbox.read(outside).replace("/version-1", here));

    assert_eq!(sandbox.rows("SHOW DATABASES"), ["default", "shop"]);
    assert_eq!(sandbox.rows("SHOW TABLES IN shop"), ["shop sales false", "shop totals false"]);
    assert_eq!(
        sandbox.rows("SELECT n, parts.`a b`, day FROM shop.sales"),
        ["1 [1.5] mon", "2 NULL tue"]
    );
    assert_eq!(sandbox.rows("SELECT * FROM shop.totals"), ["3"]);
    assert_eq!(sandbox.rows("DESCRIBE shop.totals"), ["total bigint NULL"]);
    assert_eq!(sandbox.rows("SELECT * FROM outside"), ["x"]);
    // Version 1 kept CHAR(4) as a string, which it stays.
    assert_eq!(sandbox.rows("SELECT length(code), n FROM codes"), ["2 1"]);
    assert!(sandbox.read(outside).contains("\"version\": 1"));

    sandbox.run(&[
        "ALTER TABLE shop.sales ADD COLUMN note VARCHAR(3)",
        "INSERT INTO shop.sales (n, note, day) VALUES (4, 'new', 'wed')",
        "ALTER TABLE shop.sales RENAME TO sold",
        "ALTER TABLE shop.sold RENAME TO sales",
        "ALTER VIEW shop.totals RENAME TO sums",
        "ALTER DATABASE shop SET DBPROPERTIES (open = true)",
        "ALTER TABLE outside RENAME TO beyond",
        "DROP TABLE beyond",
    ]);
    assert!(sandbox.read("warehouse/_catalog/shop/sales.json").contains("\"version\": 2"));
    assert_eq!(sandbox.rows("SELECT n, note FROM shop.sales"), ["1 NULL", "2 NULL", "4 new"]);
    assert_eq!(sandbox.rows("SELECT total FROM shop.sums"), ["7"]);
    assert_eq!(sandbox.rows("SELECT * FROM csv.`${here}/outside`"), ["word", "x"]);

    sandbox.write("warehouse/_catalog/default/later.json", "{\"version\": 3}");
    sandbox.refuses("SELECT * FROM later", "use a later embr");
}

#[test]
fn an_external_table_keeps_its_files_through_every_change() {
    let sandbox = Sandbox::new();
    sandbox.write("logs/month=01/a.csv", "1\n");
    sandbox.write("logs/month=2/a.csv", "2\n");
    sandbox.write("logs/late/a.csv", "3\n");
    sandbox.write("moved/month=9/a.csv", "9\n");
    let all = || sandbox.rows("SELECT * FROM logs");
    sandbox.run(&[
        "CREATE TABLE logs (n INT, month INT) USING csv PARTITIONED BY (month) LOCATION '${here}/logs'",
        "ALTER TABLE logs ADD PARTITION (month = 3) LOCATION 'late'",
        "ALTER TABLE logs DROP PARTITION (month = '01')",
    ]);
    assert_eq!(all(), ["2 2", "3 3"]);
    sandbox.refuses("INSERT OVERWRITE logs VALUES (4, 3)", "a location of its own");
    sandbox.refuses("TRUNCATE TABLE logs", "external");
    sandbox.run(&["ALTER TABLE logs PARTITION (month = 2) RENAME TO PARTITION (month = 4)"]);
    assert_eq!(all(), ["2 4", "3 3"]);
    sandbox.run(&["ALTER TABLE logs DROP PARTITION (month = 3), PARTITION (month = 4)"]);
    assert!(all().is_empty());
    sandbox.run(&["INSERT INTO logs VALUES (5, 2)"]);
    assert_eq!(all(), ["2 2", "5 2"]);
    sandbox.run(&["MSCK REPAIR TABLE logs", "ALTER TABLE logs SET LOCATION '${here}/moved'"]);
    assert_eq!(all(), ["1 1", "2 2", "5 2", "9 9"]);
    sandbox.run(&["DROP TABLE logs"]);
    let files = ["logs/month=01", "logs/month=2", "logs/late", "moved/month=9"];
    assert_eq!(
        files.map(|folder| sandbox.read(format!("{folder}/a.csv"))),
        ["1\n", "2\n", "3\n", "9\n"]
    );
}

#[test]
fn a_managed_table_takes_over_no_files_that_are_in_its_way() {
    let sandbox = Sandbox::new();
    sandbox.write("warehouse/taken/below/a.csv", "kept\n");
    sandbox.write("own/taken/a.csv", "kept\n");
    sandbox.run(&[
        "CREATE TABLE mine USING csv AS SELECT 1 n",
        "CREATE DATABASE own LOCATION '${here}/own'",
        "CREATE TABLE own.first USING csv AS SELECT 2 n",
        "ALTER DATABASE own SET LOCATION '${here}/later'",
        "ALTER TABLE own.first RENAME TO second",
    ]);
    sandbox.refuses("ALTER TABLE mine RENAME TO taken", "already files");
    sandbox.refuses("ALTER TABLE own.second RENAME TO taken", "already files");
    sandbox.refuses("CREATE TABLE taken (n INT) USING csv", "must be empty");
    sandbox.refuses("ALTER TABLE mine ADD COLUMN m INT DEFAULT 1", "already in csv files");
    assert_eq!(sandbox.rows("SHOW TABLES"), ["default mine false"]);
    sandbox.run(&["ALTER TABLE own.second SET SERDEPROPERTIES (skipRows = 1)"]);
    sandbox.refuses("INSERT INTO own.second VALUES (3)", "the option skipRows");
    assert_eq!(sandbox.rows("SELECT * FROM mine, csv.`${here}/own/second`"), ["1 2"]);
    sandbox.run(&[
        "ALTER TABLE mine SET LOCATION '${here}/own/taken'",
        "DROP TABLE mine",
        "DROP DATABASE own CASCADE",
    ]);
    assert!(!sandbox.folder.path().join("own/second").exists());
    assert_eq!(sandbox.read("own/taken/a.csv"), "kept\n");
    assert_eq!(sandbox.read("warehouse/taken/below/a.csv"), "kept\n");
}

#[test]
fn overwriting_a_table_that_is_not_there_deletes_no_folder_of_its_name() {
    let sandbox = Sandbox::new();
    sandbox.write("warehouse/theirs/part-0", "kept");
    sandbox.write("warehouse/outside/a.csv", "kept");
    sandbox.run(&["CREATE TABLE outside USING csv LOCATION '${here}/warehouse/outside'"]);
    let rows = sandbox.session.sql("SELECT 1 AS id").wait().unwrap();
    for name in ["theirs", "outside"] {
        let saved = rows.write("parquet").mode(SaveMode::Overwrite).save_as_table(name).wait();
        assert!(saved.unwrap_err().to_string().contains("the catalog does not know"));
    }
    assert_eq!(sandbox.read("warehouse/theirs/part-0"), "kept");
    assert_eq!(sandbox.rows("SELECT * FROM outside"), ["kept"]);
}

#[test]
fn a_logical_is_stored_in_a_column_of_numbers() {
    let sandbox = Sandbox::new();
    sandbox.run(&["CREATE TABLE flags (n INT) USING parquet", "INSERT INTO flags VALUES (true)"]);
    assert_eq!(sandbox.rows("SELECT n FROM flags"), ["1"]);
}

#[test]
fn rows_by_name_never_swap_the_members_of_a_struct() {
    let sandbox = Sandbox::new();
    sandbox.run(&[
        "CREATE TABLE points (at STRUCT<x: INT, y: INT>) USING parquet",
        "INSERT INTO points BY NAME SELECT named_struct('X', 1, 'y', 2) at",
    ]);
    sandbox.refuses(
        "INSERT INTO points BY NAME SELECT named_struct('y', 4, 'x', 3) at",
        "in that order",
    );
    assert_eq!(sandbox.rows("SELECT at.x, at.y FROM points"), ["1 2"]);
}

#[test]
fn descriptions_show_what_was_declared_and_analysed() {
    let sandbox = Sandbox::new();
    sandbox.write("words/a.csv", "ab\nlonger\n");
    sandbox.run(&[
        "CREATE DATABASE harbour COMMENT 'boats' WITH DBPROPERTIES (a = 1)",
        "COMMENT ON DATABASE harbour IS 'ships'",
        "CREATE TABLE words (word CHAR(3)) USING csv COMMENT 'few' LOCATION '${here}/words'",
        "ANALYZE TABLE words COMPUTE STATISTICS",
    ]);
    let shows = |statement: &str, row: &str| {
        sandbox.rows(statement).iter().any(|shown| shown.contains(row))
    };
    assert!(shows("DESCRIBE DATABASE harbour", "Comment ships"));
    assert!(shows("DESCRIBE DATABASE EXTENDED harbour", "Properties ((a,1))"));
    assert!(shows("DESCRIBE EXTENDED words", "Statistics 10 bytes, 2 rows"));
    assert!(shows(
        "SHOW TABLE EXTENDED LIKE 'w*'",
        "Type: EXTERNAL\nProvider: csv\nComment: few\n"
    ));
    assert!(shows("DESCRIBE FUNCTION EXTENDED SUM", "Function: sum"));
    sandbox.run(&["-- A remark\n/* and another */ SET tide = high"]);
    assert_eq!(sandbox.rows("SET tide"), ["tide high"]);
    assert_eq!(sandbox.rows("SELECT length(word) FROM words"), ["3", "6"]);
    sandbox.run(&["INSERT INTO words VALUES ('c')"]);
    assert!(!shows("DESCRIBE EXTENDED words", "Statistics"));
}

#[test]
fn a_setting_that_would_change_a_result_is_refused_however_it_is_set() {
    let cluster = Cluster::start(1);
    let session = cluster.connect();
    for (key, value) in [
        ("spark.sql.legacy.interval.enabled", "true"),
        ("spark.sql.legacy.ofAnotherVersion", "true"),
        ("spark.sql.parquet.binaryAsString", "TRUE"),
        ("spark.sql.storeAssignmentPolicy", "STRICT"),
    ] {
        let errors = [
            session.set(key, value).err(),
            session.sql(format!("SET {key} = {value}")).wait().err(),
            cluster.session().setting(key, value).connect().wait().err(),
        ];
        for error in errors {
            let message = error.unwrap().to_string();
            assert!(message.contains(key) && message.contains("not supported"), "{message}");
        }
        assert_eq!(session.setting(key), None);
    }
    for key in
        ["spark.sql.execution.arrow.sparkr.enabled", "spark.sql.legacy.utcTimestampFunc.enabled"]
    {
        session.set(key, true).unwrap();
    }
}
