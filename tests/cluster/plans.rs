//! Plans as people read them, in `explain()` and on the pages.

use embr_driver::{DataFrame, RFunction, Session};
use serde_json::json;

use crate::support::http::get;
use crate::support::*;

/// The first thing in a plan that only the engine knows, unless the query itself says it.
fn internal_part(plan: &str, query: &str) -> Option<String> {
    // A pivot gives names such as `{a, 1}_count(1)`.
    let is_in_word = |c: char| c.is_alphanumeric() || "_#@}".contains(c);
    let is_internal = |word: &str| {
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
        word.starts_with("__")
            || (word.starts_with('_') && plan.contains(&format!("{word}(")))
            || (stem != word && stem.ends_with(['#', '@']))
            || (stem != word && ["key", "number", "alias", "Int", "Float", "Utf"].contains(&stem))
            || ["Slides_", "Shrinks_", "skip_nulls_"].iter().any(|start| word.starts_with(start))
            || word.ends_with("Exec")
    };
    // These stand for a column or an expression that the description has lost track of.
    let gaps = ["a column", "expression(", "function(", "chosen partition"];
    let words = plan.split(|c| !is_in_word(c)).filter(|word| is_internal(word));
    let mut parts = words.chain(gaps.into_iter().filter(|gap| plan.contains(gap)));
    parts.find(|part| !query.contains(part)).map(String::from)
}

fn extended(session: &Session, query: &str) -> Option<String> {
    let frame = session.sql(format!("EXPLAIN EXTENDED {query}")).wait().ok()?;
    Some(frame.collect::<(String,)>().wait().unwrap().remove(0).0)
}

fn assert_all_readable(session: &Session, queries: &[String], at_least: usize) {
    let mut explained = 0;
    let mut faults = Vec::new();
    for query in queries {
        let Ok(frame) = session.sql(query).wait() else { continue };
        let Ok(plan) = frame.explain().wait() else { continue };
        explained += 1;
        // Fetching the logical plans takes a job, so only some queries get that.
        let logical = (explained % 10 == 0).then(|| extended(session, query)).flatten();
        let plan = logical.unwrap_or(plan);
        faults.extend(internal_part(&plan, query).map(|part| format!("{part} in {query}\n{plan}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(explained >= at_least, "only {explained} queries have a plan");
}

#[test]
fn the_check_finds_what_plans_once_showed() {
    assert_eq!(internal_part("on=[(#70@0, #61@1)]", "").unwrap(), "#70@0");
    assert_eq!(internal_part("a / _nonzero(_normal(b))", "").unwrap(), "_nonzero");
    assert_eq!(internal_part("Filter: _c0 > key1", "SELECT key1"), None);
}

#[test]
fn no_recorded_query_shows_an_id_or_a_helper() {
    let cluster = Cluster::start(1);
    let session = cluster.connect();
    let cases = checkout().join("sql/tests/cases");
    for statement in std::fs::read_to_string(cases.join("_setup.sql")).unwrap().lines() {
        session.sql(statement).wait().unwrap();
    }
    let mut queries = Vec::new();
    for file in cases.read_dir().unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let is_query = |line: &&str| line.starts_with("SELECT") || line.starts_with("WITH");
        queries.extend(text.lines().filter(is_query).map(String::from));
    }
    assert_all_readable(&session, &queries, 700);
}

#[test]
fn no_generated_query_shows_an_id_or_a_helper() {
    let cluster = Cluster::start(1);
    let session = cluster.connect();
    let text = std::fs::read_to_string(checkout().join("tests/differential/quick.jsonl")).unwrap();
    let mut queries = Vec::new();
    for line in text.lines() {
        let line: serde_json::Value = serde_json::from_str(line).unwrap();
        queries.extend(line["sql"].as_str().map(String::from));
        for name in line["tables"].as_object().into_iter().flat_map(|tables| tables.keys()) {
            let columns =
                ["int(value) id", "int(value) k", "int(value) v", "string(value) s", "value / 2 x"];
            let rows = session.parallelize(0..9, 2).unwrap().to_frame();
            rows.select(&columns).unwrap().create_temp_view(name).unwrap();
        }
    }
    let (first, second) = queries.split_at(queries.len() / 2);
    assert_all_readable(&session, first, first.len());
    session.set("embr.sql.sortMergeJoin", true).unwrap();
    assert_all_readable(&session, second, second.len());
}

#[test]
fn a_plan_names_files_tables_and_caches() {
    let cluster = Cluster::start(1);
    let session = cluster.connect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sales");
    let plan = |frame: &DataFrame| frame.explain().wait().unwrap();
    let rows = session.sql("SELECT id, id % 3 AS shop FROM range(9)").wait().unwrap();
    rows.write("parquet").partition_by(&["shop"]).path(&path).save().wait().unwrap();
    let stored = session.read("parquet").path(&path).load().wait().unwrap();
    let scan = format!("Scan sales: parquet {} (1 of 3 files) [id, shop]", path.display());
    let filtered = plan(&stored.filter("shop = 1").unwrap());
    assert!(filtered.contains(&scan), "{filtered}");
    let limited = plan(&stored.filter("shop = 1 AND id > 1").unwrap().limit(2).unwrap());
    assert!(limited.contains("Limit: 2 rows"), "{limited}");

    stored.create_temp_view("receipts").unwrap();
    let cached = session.sql("SELECT id + 1 AS next FROM receipts").wait().unwrap();
    let large = cached.cache().unwrap().filter("next > 2").unwrap();
    let expected = format!(
        "== Physical Plan ==
Filter: next > 2
+- Cache 1: MEMORY_AND_DISK, which the next action fills
   +- Project: id + 1 AS next
      +- Scan receipts: parquet {} (3 files) [id]\n",
        path.display()
    );
    assert_eq!(plan(&large), expected);
    assert_eq!(large.count().wait().unwrap(), 7);
    let expected = "== Physical Plan ==\nFilter: next > 2\n+- Scan cache 1 of receipts: [next]\n";
    assert_eq!(plan(&large), expected);
}

#[test]
fn the_sql_shell_prints_a_plan_line_by_line() {
    let query = "EXPLAIN SELECT a FROM VALUES (1), (2) AS t(a) WHERE a > 1";
    let printed = run(&mut embr(&["sql", "-e", query])).success();
    assert_eq!(printed, "== Physical Plan ==\nFilter: a > 1\n+- Values: [a]\n");
}

/// A page, once the workers have reported and it has this text.
fn page_with(url: &str, part: &str) -> String {
    wait_for(part, || Some(get(url).text).filter(|page| page.contains(part)))
}

/// The rows of the plan on a page, each as the texts of its cells.
fn plan_rows(page: &str) -> Vec<Vec<String>> {
    let text = |cell: &str| {
        let pieces = cell.split('<').map(|piece| piece.split_once('>').map_or("", |it| it.1));
        pieces.collect::<String>().trim().replace("&#39;", "'").replace("&#62;", ">")
    };
    let body = page.split_once("id=\"plan\"").unwrap().1.split_once("<tbody>").unwrap().1;
    body.split("<tr>").skip(1).map(|row| row.split("<td").skip(1).map(text).collect()).collect()
}

#[test]
fn the_pages_draw_joins_count_stages_as_one_and_keep_no_key() {
    let mut cluster = Cluster::start(1);
    let session = cluster.connect();
    let numbers = |count, partitions, name| {
        let rows = session.parallelize(0..count, partitions).unwrap().to_frame();
        rows.create_temp_view(name).unwrap();
        rows
    };
    numbers(5, 1, "few");
    let many = numbers(900, 2, "many");
    // Its two stages make the numbers of the next job's differ from those on the pages.
    assert_eq!(many.count().wait().unwrap(), 900);
    let joined = session.sql("SELECT m.value FROM many m JOIN few f ON m.value = f.value");
    let joined = joined.wait().unwrap();
    let sealed = joined.select(&["aes_encrypt(string(value), 'sixteen byte key') AS sealed"]);
    let same = RFunction::new("function(rows) rows");
    let applied = sealed.unwrap().dapply(&same, "sealed BINARY").unwrap();
    applied.collect_batches().wait().unwrap();

    let id = session.setting("spark.app.id").unwrap();
    let root = format!("{}/app/{id}", cluster.page);
    let rows =
        plan_rows(&page_with(&format!("{root}/SQL/execution/?id=1"), "<td class=\"figure\">900"));
    let lines: Vec<_> = rows.iter().map(|row| row[..4].join(" | ")).collect();
    assert_eq!(
        lines[2..],
        [
            " | Broadcast hash join | inner, on f.value = m.value | 5",
            " | Read broadcast | of stage 2 | 10",
            " | Scan many | local rows [value] | 900",
            "2 | Scan few | local rows [value] | 5",
        ]
    );
    assert_eq!(lines[0], "3 | R on each partition | giving [sealed] | 5");
    assert!(lines[1].contains("AS BINARY), '*********(redacted)', 'GCM'"), "{lines:?}");
    let job = get(format!("{root}/jobs/job/?id=1")).text;
    assert!(job.contains("class=\"step join\"") && job.contains("class=\"edge broadcast\""));

    page_with(&format!("{root}/executors/"), "<polygon class=\"r\"");
    session.stop().wait().unwrap();
    wait_for("the application to end", || {
        (get(format!("{}/json", cluster.page)).json()["activeapps"] == json!([])).then_some(())
    });
    cluster.master.signal(nix::sys::signal::Signal::SIGTERM);
    cluster.restart_master();
    let root = format!("{}/app/{id}", cluster.page);
    assert_eq!(plan_rows(&get(format!("{root}/SQL/execution/?id=1")).text)[2][1], rows[2][1]);
    assert!(get(format!("{root}/executors/")).text.contains("% of it in R"));
    const KEY_IN_HEX: &str = "7369787465656";
    let log = std::fs::read(cluster.history.path().join(format!("{id}.events"))).unwrap();
    let log = String::from_utf8_lossy(&log);
    assert!(log.contains("aes_encrypt") && !log.contains("sixteen") && !log.contains(KEY_IN_HEX));
}
