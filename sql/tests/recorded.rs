//! Statements against what Spark 3.5 gave for them, as `record.py` has recorded it in `cases/`.
//!
//! Names, types and values must agree, and the order of rows where the statement ends in an
//! `ORDER BY`. Each plan is serialised and read back, as it would be on its way to a worker.

#![allow(clippy::unwrap_used, reason = "tests fail by panicking")]

use std::error::Error;
use std::path::Path;

use datafusion::arrow::array::AsArray;
use datafusion::physical_plan::collect;
use datafusion::prelude::{SessionConfig, SessionContext};
use datafusion_proto::physical_plan::AsExecutionPlan;
use datafusion_proto::protobuf::PhysicalPlanNode;
use embr_sql::ast::Relation;
use embr_sql::{Command, FunctionCodec, SqlSession, SqlType, Statement, StructField, View};

type Table = Vec<Vec<Option<String>>>;

async fn run(
    session: &mut SqlSession,
    context: &SessionContext,
    statement: &str,
) -> Result<Table, Box<dyn Error>> {
    let frame = match session.sql(statement)? {
        Statement::Query(frame) => frame,
        Statement::Command(command) => match *command {
            Command::ShowTables { database, pattern, only_views } => {
                session.show_tables(&database, &[], &pattern, only_views)?
            }
            other => return Err(format!("{other:?} needs a driver").into()),
        },
    };
    let mut table = vec![
        frame
            .columns()
            .iter()
            .map(|column| Some(format!("{}: {}", column.name, column.data_type)))
            .collect(),
    ];
    let fields =
        frame.columns().iter().map(|_| StructField::new("text", SqlType::String)).collect();
    let texts = session.resolve(
        &Relation::Conform { input: Box::new(Relation::Input(0)), fields },
        std::slice::from_ref(&frame),
    )?;
    for (column, field) in frame.columns().iter().zip(frame.plan().schema().fields()) {
        assert_eq!(
            &column.data_type.to_arrow(),
            field.data_type(),
            "{} in {statement}",
            column.name
        );
    }
    let plan = context.state().create_physical_plan(texts.plan()).await?;
    let plan = PhysicalPlanNode::try_from_physical_plan(plan, &FunctionCodec)?
        .try_into_physical_plan(&context.task_ctx(), &FunctionCodec)?;
    for batch in collect(plan, context.task_ctx()).await? {
        let row = |row| {
            batch
                .columns()
                .iter()
                .map(|column| column.as_string::<i32>().iter().nth(row).flatten().map(String::from))
                .collect()
        };
        table.extend((0..batch.num_rows()).map(row));
    }
    Ok(table)
}

/// Doubles may differ in their last digits, as sums are taken in another order.
fn comparable(mut table: Table, statement: &str) -> Table {
    let (header, rows) = table.split_first_mut().unwrap();
    for (cell, column) in rows.iter_mut().flat_map(|row| row.iter_mut().zip(&*header)) {
        if let Some(number) =
            cell.as_ref().filter(|_| column.as_ref().is_some_and(|c| c.ends_with(": double")))
        {
            *cell = Some(format!("{:.11e}", number.parse::<f64>().unwrap()));
        }
    }
    if !statement.rsplit(')').next().unwrap().contains("ORDER BY") {
        rows.sort();
    }
    table
}

fn start() -> (SqlSession, SessionContext) {
    let config = SessionConfig::new().with_target_partitions(1);
    let context = SessionContext::new_with_config(
        config.set_bool("datafusion.optimizer.enable_physical_uncorrelated_scalar_subquery", false),
    );
    let mut session = SqlSession::default();
    for statement in include_str!("cases/_setup.sql").lines() {
        session.sql(statement).unwrap();
    }
    (session, context)
}

async fn differences(path: &Path) -> Vec<String> {
    let (mut session, context) = start();
    let text = std::fs::read_to_string(path).unwrap();
    let mut found = Vec::new();
    let mut lines = text.lines();
    while let Some(statement) = lines.find(|line| !line.is_empty() && !line.starts_with("--")) {
        let recorded = lines.next().and_then(|line| line.strip_prefix("-- => ")).unwrap();
        let expected = (recorded != "error")
            .then(|| comparable(serde_json::from_str(recorded).unwrap(), statement));
        match (
            run(&mut session, &context, statement).await.map(|table| comparable(table, statement)),
            expected,
        ) {
            (Err(_), None) => {}
            (Err(error), Some(_)) => {
                let cause = error.source().map(ToString::to_string).unwrap_or_default();
                found.push(format!("{statement}\n    {error} {cause}"))
            }
            (Ok(_), None) => found.push(format!("{statement}\n    Spark refuses this")),
            (Ok(table), Some(expected)) if table.len() != expected.len() => {
                found.push(format!("{statement}\n    {table:?} for {expected:?}"))
            }
            (Ok(table), Some(expected)) => {
                let cells =
                    table.iter().flatten().zip(expected.iter().flatten()).filter(|(a, b)| a != b);
                let cells: Vec<_> =
                    cells.take(6).map(|(a, b)| format!("\n    {a:?} for {b:?}")).collect();
                found.extend((table != expected).then(|| format!("{statement}{}", cells.concat())));
            }
        }
    }
    found
}

#[test]
fn statements_give_what_spark_gave() {
    let check = || {
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        let paths = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/cases")
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path());
        // `CASES=dates` runs only the files with that in their name.
        let wanted = std::env::var("CASES").unwrap_or_default();
        let is_wanted = |name: &str| name != "_setup.sql" && name.contains(&wanted);
        let paths: Vec<_> =
            paths.filter(|path| is_wanted(&path.file_name().unwrap().to_string_lossy())).collect();
        let all: Vec<_> =
            paths.iter().flat_map(|path| runtime.block_on(differences(path))).collect();
        assert!(!paths.is_empty() && all.is_empty(), "{} differ:\n{}", all.len(), all.join("\n"));
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(check).unwrap().join().unwrap();
}

#[tokio::test]
async fn subqueries_that_spark_refuses_give_what_their_joins_give() {
    let (mut session, context) = start();
    for pair in [
        [
            "SELECT k, (SELECT count(*) FROM u WHERE u.k > t.k) c FROM t GROUP BY k",
            "SELECT t.k, count(u.k) c FROM (SELECT DISTINCT k FROM t) t LEFT JOIN u ON u.k > t.k GROUP BY 1",
        ],
        [
            "SELECT k, (SELECT count(*) FROM u WHERE u.k = t.k) c FROM t GROUP BY k",
            "SELECT t.k, count(u.k) c FROM (SELECT DISTINCT k FROM t) t LEFT JOIN u ON u.k = t.k GROUP BY 1",
        ],
        [
            "SELECT id, w FROM t JOIN u ON (SELECT count(*) FROM a WHERE a.id > t.id AND a.id > w) > 1",
            "SELECT t.id, w FROM t, u, a WHERE a.id > t.id AND a.id > w GROUP BY 1, 2 HAVING count(*) > 1",
        ],
        [
            "SELECT id, w FROM t, LATERAL (SELECT w, rank() OVER (ORDER BY w DESC) r FROM u WHERE u.k = t.k) WHERE r = 1",
            "SELECT id, max(w) w FROM t JOIN u USING (k) GROUP BY id",
        ],
        [
            "SELECT id, w FROM t RIGHT JOIN u ON t.k = u.k AND EXISTS (SELECT 1 FROM a WHERE a.id = w + 2)",
            "SELECT id, w FROM t RIGHT JOIN u ON t.k = u.k AND w = 1",
        ],
        [
            "SELECT id, w FROM t FULL JOIN u ON t.k = u.k AND id NOT IN (SELECT w FROM u)",
            "SELECT id, w FROM t FULL JOIN u ON false",
        ],
        [
            "SELECT id, (SELECT count(*) + t.id FROM u WHERE u.k = t.k) c FROM t",
            "SELECT id, count(u.k) + id c FROM t LEFT JOIN u ON u.k = t.k GROUP BY id",
        ],
        [
            "SELECT id, (SELECT sum(c) FROM (SELECT count(*) c FROM u WHERE u.k = t.k)) c FROM t",
            "SELECT id, count(u.k) c FROM t LEFT JOIN u ON u.k = t.k GROUP BY id",
        ],
    ] {
        let found = comparable(run(&mut session, &context, pair[0]).await.unwrap(), pair[0]);
        let expected = comparable(run(&mut session, &context, pair[1]).await.unwrap(), pair[1]);
        assert!(found.len() > 1 && found == expected, "{}: {found:?}", pair[0]);
    }
}

#[test]
fn errors_name_the_cause_and_the_near_miss() {
    let mut session = SqlSession::default();
    session.sql("CREATE TEMP VIEW staff AS SELECT 1 AS salary, 2 AS age").unwrap();
    let deep = format!("SELECT {}1{}", "(".repeat(5000), ")".repeat(5000));
    for (statement, part) in [
        ("SELECT salry FROM staff", "`salry` cannot be found. Did you mean `salary`"),
        ("SELECT * FROM staf", "Did you mean `staff`"),
        ("SELECT uper(age) FROM staff", "`uper` does not exist. Did you mean `upper`"),
        ("SELECT age, count(*) FROM staff", "`age` is neither a grouping key"),
        ("SELECT age FROM staff a, staff b", "`a.age` or `b.age`"),
        ("SELECT 1,\n  2 +", "line 2, column 6"),
        ("SELECT reflect('a', 'b')", "the function reflect is not supported"),
        (
            "SELECT * FROM staff s, LATERAL (SELECT 1 FROM staff WHERE age > s.age LIMIT 1)",
            "LIMIT in a subquery that reads the outer row is not supported",
        ),
        ("DELETE FROM staff", "DELETE FROM ... is not supported"),
        ("SET spark.sql.ansi.enabled=true", "is not supported"),
        ("CREATE OR REPLACE TEMP VIEW staff AS SELECT * FROM staff", "would read itself"),
        (
            "SELECT 1 FROM staff s WHERE EXISTS (SELECT 1 FROM staff WHERE age = max(s.age))",
            "the aggregate max(age) cannot be used here",
        ),
        (
            "SELECT age FROM staff s GROUP BY age HAVING EXISTS (SELECT 1 WHERE s.salary > 0)",
            "`salary` is neither a grouping key",
        ),
        (
            "SELECT 1 FROM staff a LEFT JOIN staff b ON a.age + b.age IN (SELECT age FROM staff)",
            "a subquery that reads both sides of an outer, semi or anti join is not supported",
        ),
        ("SELECT age FROM staff LIMIT age", "`age` cannot be found"),
        ("SELECT age FROM staff LIMIT 1 - 2", "LIMIT needs a constant whole number"),
        ("SELECT mask('a', lower => 'b')", "no parameter `lower`. Did you mean `lowerChar`"),
        ("SELECT * FROM IDENTIFIER(current_database() || '.t')", "depends on the session"),
        (&deep, "levels deep"),
    ] {
        let message = session.sql(statement).unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn a_column_of_a_stored_table_may_name_its_catalog() {
    let mut session = SqlSession::default();
    let view = View { text: "SELECT 1 age".into(), database: "hr".into(), ..View::default() };
    session.put_stored_view(("hr".into(), "staff".into()), view).unwrap();
    let query = "SELECT spark_catalog.hr.staff.age, spark_catalog.hr.staff.* FROM hr.staff";
    let Statement::Query(frame) = session.sql(query).unwrap() else { panic!("not a query") };
    assert!(frame.columns().iter().map(|column| &column.name).eq(["age", "age"]));
}
