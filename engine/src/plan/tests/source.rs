use std::collections::BTreeMap;

use embr_connectors::files::{FileRange, Skips};
use embr_connectors::formats::{Files, Input};
use embr_connectors::rows::Size;
use embr_connectors::storage::Location;
use embr_connectors::{Context, Options};
use embr_sql::{SqlSession, SqlType, Statement, StructField};

use super::*;
use crate::plan::{Source, with_default_skips};
use crate::{Origin, Split};

/// A query of `t`, which has a column `n`, and a file and a partition for each `day` from 1 to 3.
fn query(format: &str, query: &str) -> LogicalPlan {
    let none = BTreeMap::new();
    let context = Context { source: format, zone: "UTC", settings: &none };
    let format = Input::parse(&mut Options::new(format, &none), &context).unwrap();
    let files = Files { format, access: None, keys: 1, zone: "UTC".into(), may_rename: false };
    let split = |day: i32| {
        Split::Files(vec![FileRange {
            path: Location::parse(&format!("day={day}/part"), "/t", None).unwrap(),
            start: 0,
            end: None,
            file_size: 100,
            partition: vec![Some(day.to_string())],
            skips: Skips::default(),
        }])
    };
    let source = Source {
        fields: ["n", "day"].map(|name| StructField::new(name, SqlType::Integer)).into(),
        splits: (1..=3).map(split).collect(),
        origin: Origin::Files(files),
        size: Size::guess(300, 2),
    };
    let mut session = SqlSession::default();
    session.put_view("t", source.into_frame().unwrap()).unwrap();
    let Ok(Statement::Query(frame)) = session.sql(query) else { panic!("{query} is no query") };
    frame.plan().clone()
}

/// The first scan of a plan, and the files of each of its partitions.
async fn scan(plan: LogicalPlan) -> (String, Vec<Vec<FileRange>>) {
    let mut plan = plan_with(plan, tuning()).await;
    loop {
        let input = plan.children()[0].clone();
        let operator = plan.downcast_ref::<OperatorExec>().map(OperatorExec::operator);
        let Some(AnyOperator::Scan(scan)) = operator else {
            plan = input;
            continue;
        };
        let wanted = &scan.wanted;
        let ranges: Vec<_> = wanted.ranges.iter().map(|range| range.column).collect();
        let text =
            format!("columns={:?}, ranges={ranges:?}, limit={:?}", wanted.projection, wanted.limit);
        let files = |label: &String| match serde_json::from_str(label).unwrap() {
            Split::Files(files) => files,
            other => panic!("{other:?} has no files"),
        };
        return (text, partitions(&input).await.iter().map(files).collect());
    }
}

async fn folders(condition: &str) -> Vec<String> {
    let (_, splits) = scan(query("csv", &format!("SELECT * FROM t WHERE {condition}"))).await;
    let folder = |files: &Vec<FileRange>| files.iter().map(|file| file.path.path()).collect();
    splits.iter().map(folder).collect()
}

#[tokio::test]
async fn a_condition_on_partition_columns_leaves_files_out() {
    assert_eq!(folders("day > 1 AND n = 5").await, ["/t/day=2/part", "/t/day=3/part"]);
    assert_eq!(folders("day > 1 OR n = 5").await.len(), 3);
    // A plan needs a partition, even one without files.
    assert_eq!(folders("day = 9").await, [""]);
}

#[tokio::test]
async fn a_scan_is_told_of_columns_limits_and_the_ranges_that_its_format_can_skip_by() {
    let wanted = async |format, text| scan(query(format, text)).await.0;
    let filtered = "SELECT n FROM t WHERE n > 5 LIMIT 2";
    assert_eq!(wanted("parquet", filtered).await, "columns=[0], ranges=[0], limit=None");
    assert_eq!(wanted("csv", filtered).await, "columns=[0], ranges=[], limit=None");
    let limited = "SELECT day FROM t LIMIT 2";
    assert_eq!(wanted("csv", limited).await, "columns=[1], ranges=[], limit=Some(2)");
}

#[tokio::test]
async fn the_skips_of_the_session_reach_each_file() {
    let given = BTreeMap::from([("ignoreMissingFiles".into(), "true".into())]);
    let skips = Skips::parse(&mut Options::new("csv", &given)).unwrap();
    let (_, splits) =
        scan(with_default_skips(query("csv", "SELECT * FROM t"), skips).unwrap()).await;
    assert_eq!(splits.concat().iter().map(|file| file.skips).collect::<Vec<_>>(), [skips; 3]);
}
