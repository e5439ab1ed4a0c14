//! The files that the release wrote open whole, and can be carried on with.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use embr_driver::StreamSource;
use serde_json::Value;
use tempfile::TempDir;

use super::{fixture, recorded};
use crate::support::*;

/// The folder in which the release ran.
const RECORDED_IN: &str = "/tmp/embr-release";

/// A copy of all that the release wrote. In the files that are named, paths lead to the copy.
fn copy(with_paths: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    run(Command::new("cp").arg("-R").arg(fixture("written/.")).arg(folder.path())).success();
    for name in with_paths {
        let path = folder.path().join(name);
        let text = fs::read_to_string(&path).unwrap();
        fs::write(path, text.replace(RECORDED_IN, folder.path().to_str().unwrap())).unwrap();
    }
    folder
}

#[test]
fn its_catalog_gives_the_same_answers_and_takes_more_rows() {
    let folder = copy(&["warehouse/_catalog/default/prices.json"]);
    // The release made this too, but Git keeps no empty folder.
    fs::create_dir_all(folder.path().join("warehouse/shop.db/wishes")).unwrap();
    let sql = || {
        let mut command = embr(&["sql", "--conf", "spark.sql.warehouse.dir=warehouse"]);
        command.current_dir(&folder).env("TZ", "UTC");
        command
    };
    let answers = run(sql().stdin(File::open(fixture("queries.sql")).unwrap())).success();
    assert_eq!(answers, recorded("written/answers.txt"));

    let more = "INSERT INTO shop.sales VALUES (4, 0.25, NULL, NULL, DATE '2024-01-31');
        SELECT concat(count(*), ' for ', sum(price)) FROM shop.kept";
    let answer = run(sql().args(["-e", more])).success();
    assert!(answer.contains("3 for 2.75"), "{answer}");
}

#[test]
fn its_stream_goes_on_with_the_batch_that_it_had_begun() {
    let folder = copy(&[
        "checkpoint/batch-000000.done.json",
        "checkpoint/batch-000001.done.json",
        "checkpoint/batch-000002.begun.json",
    ]);
    let path = |name| folder.path().join(name);
    // By its name, this would come first.
    fs::write(path("in/0"), "new\n").unwrap();
    let cluster = Cluster::start(1);
    let session = cluster.connect();
    // Unlike the release's stream, this one leaves the lines in lower case.
    let stream = session.stream(StreamSource::folder_until_idle(path("in"))).batch_size(1);
    let stream = stream.interval(Duration::from_millis(20)).checkpoint(path("checkpoint"));
    stream.save_as_text_files(path("out")).wait().unwrap();

    let written = session.read("text").path(path("out")).load().wait().unwrap();
    let lines = written.collect::<(String, i32)>().wait().unwrap();
    let lines: Vec<_> = lines.iter().map(|(line, batch)| format!("{batch} {line}")).collect();
    assert_eq!(lines, ["0 ONE", "0 TWO", "1 THREE", "2 halt", "3 new"]);
}

/// A master whose home is `folder`, and its ready line.
fn master_in(folder: &Path, flags: &[&str]) -> (Process, String) {
    let mut command = embr(&["master", "--port", "0", "--webui-port", "0"]);
    let mut master = Process::start(command.args(flags).env("EMBR_HOME", folder));
    let line = master.ready_line();
    (master, line)
}

/// Objects may have gained fields. Titles are shortened for people, so only their start must agree.
#[track_caller]
fn assert_holds(now: &Value, then: &Value, path: &str) {
    match (now, then) {
        (Value::Object(_), Value::Object(fields)) => {
            for (name, field) in fields {
                assert_holds(&now[name], field, &format!("{path}.{name}"));
            }
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            for (index, item) in then.iter().enumerate() {
                assert_holds(&now[index], item, &format!("{path}[{index}]"));
            }
        }
        (Value::String(now), Value::String(then))
            if path.ends_with(".name") || path.ends_with(".details") =>
        {
            assert_eq!(now.split(' ').next(), then.split(' ').next(), "at {path}");
        }
        _ => assert_eq!(now, then, "at {path}"),
    }
}

#[test]
fn its_event_logs_give_the_same_history_and_all_their_pages() {
    let folder = copy(&[]);
    let (_master, line) = master_in(folder.path(), &[]);
    let site = word_in(&line, "http://");
    for line in recorded("written/history.tsv").lines() {
        let (path, then) = line.split_once('\t').unwrap();
        let now = http::get(format!("{site}/api/v1/applications/{path}")).json();
        assert_holds(&now, &serde_json::from_str(then).unwrap(), path);
    }

    let applications = http::get(format!("{site}/api/v1/applications")).json();
    let shows = |name: &str, page: &str, expected: &str| {
        let mut all = applications.as_array().unwrap().iter();
        let id = all.find(|one| one["name"] == name).unwrap()["id"].as_str().unwrap();
        let reply = http::get(format!("{site}/app/{id}/{page}"));
        assert!(reply.status == 200 && reply.text.contains(expected), "{page}: {reply:?}");
    };
    shows("jobs", "jobs/", "count the cars");
    shows("jobs", "jobs/job/?id=3", "no such car");
    shows("jobs", "stages/", "apply to groups");
    shows("jobs", "stages/stage/?id=3", "a group of 24 cars");
    shows("jobs", "SQL/execution/?id=2", "each group");
    shows("jobs", "executors/", "127.0.0.1");
    shows("jobs", "environment/", "spark.app.name");
    shows("stream", "streaming/", "1 file");
}

#[test]
fn its_key_still_joins_a_cluster_and_gives_the_same_token() {
    let folder = copy(&[]);
    let key = folder.path().join("cluster.key");
    fs::rename(folder.path().join("only-for-tests.key"), &key).unwrap();
    let (_master, line) = master_in(folder.path(), &["--require-token"]);
    let token = format!("token={}", recorded("written/token.txt").trim());
    assert!(word_in(&line, "http://").ends_with(&token), "{line}");

    let url = word_in(&line, "spark://");
    let mut command = embr(&["worker", &url, "--cores", "1"]);
    let mut worker = Process::start(command.env("EMBR_HOME", folder.path()));
    worker.ready_line();
    let mut command = embr(&["sql", "--master", &url, "-e", "SELECT sum(id) FROM range(100)"]);
    let answer = run(command.env("EMBR_HOME", folder.path())).success();
    assert!(answer.contains("4950"), "{answer}");
    assert_eq!(fs::read_to_string(key).unwrap(), recorded("written/only-for-tests.key"));
}
