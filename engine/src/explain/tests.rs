//! The printed plans of the queries in `printed.txt`, over two empty tables of two partitions.

use embr_connectors::rows::Size;
use embr_sql::{SqlSession, Statement};

use crate::plan::{Planner, Source};
use crate::session::Tuning;
use crate::{Origin, Split};

const TABLES: [(&str, &str, usize); 2] = [
    ("sales", "city STRING, day DATE, units INT, price DOUBLE, tags ARRAY<STRING>", 1 << 30),
    ("cities", "city STRING, `size (km)` DECIMAL(9, 2), mayor STRUCT<name: STRING>", 1 << 10),
];

fn session() -> SqlSession {
    let mut session = SqlSession::default();
    for (name, schema, bytes) in TABLES {
        let fields = SqlSession::parse_schema(schema).unwrap();
        let size = Size::guess(bytes, fields.len());
        let splits = vec![Split::Blobs(Vec::new()); 2];
        let source = Source { fields, splits, origin: Origin::Stored, size };
        session.put_view(name, source.into_frame().unwrap()).unwrap();
    }
    session
}

/// The physical plan, or for a query after `ANALYZED` the plan that the resolver has made.
async fn printed(session: &mut SqlSession, case: &str) -> String {
    let query = case.trim_start_matches("ANALYZED ");
    let Statement::Query(frame) = session.sql(query).unwrap() else { panic!("{case}") };
    if query != case {
        return super::logical(frame.plan());
    }
    let planner = Planner::default();
    let optimized = planner.optimize(frame.plan().clone()).unwrap();
    let tuning = Tuning { shuffle_partitions: 2, ..Tuning::default() };
    super::physical(&*planner.physical(&optimized, tuning).await.unwrap())
}

#[tokio::test]
async fn plans_read_as_their_queries() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/explain/printed.txt");
    let expected = std::fs::read_to_string(path).unwrap();
    let mut session = session();
    let mut found = Vec::new();
    for case in expected.split("\n\n").filter_map(|case| case.lines().next()) {
        found.push(format!("{case}\n{}", printed(&mut session, case).await));
    }
    let found = found.join("\n");
    assert!(found == expected, "the plans are now:\n{found}");
}
