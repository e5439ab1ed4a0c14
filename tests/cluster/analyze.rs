//! R tasks, in the warm pools and on OpenCPU servers.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use axum::extract::{Path, RawQuery};
use axum::http::StatusCode;
use axum::routing::{get, post};
use axum::{Json, Router};
use embr_driver::{Endpoints, Session, Task, TaskResult};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::support::http::RUNTIME;
use crate::support::*;

fn outputs(results: embr_driver::Result<embr_driver::Rdd>) -> Vec<Result<Value, String>> {
    results
        .unwrap()
        .collect::<TaskResult>()
        .wait()
        .unwrap()
        .into_iter()
        .map(|result| result.output)
        .collect()
}

fn analyze(session: &Session, tasks: impl IntoIterator<Item = Task>) -> Vec<Result<Value, String>> {
    outputs(session.tasks(tasks, 3).unwrap().analyze())
}

#[test]
fn each_task_has_its_own_outcome() {
    let cluster = Cluster::start(2);
    let script = Script::new("");
    let session = cluster.connect();
    std::fs::write(script.path("double.R"), "result <- 2 * x").unwrap();
    session.add_file(script.path("double.R")).unwrap();
    let code = format!("file.create({:?})", script.path("1"));
    let found = analyze(
        &session,
        [
            Task::function("base", "toupper").argument("x", json!(["é", "a"])),
            Task::function("base", "sqrt").argument("x", "a"),
            Task::function("base", "quit").argument("save", "no"),
            Task::function("base", "identity").argument("x", code.clone()),
            Task::function("absent", "f"),
            Task::function("fraud", "model"),
            Task::script("fraud", "../base/R/base", "x"),
            Task::added_script("double.R", "result").argument("x", 21),
            Task::script("fraud", "scripts/summary.R", "by_night"),
            Task::function("base", "matrix")
                .argument("data", 0)
                .argument("nrow", 2e9)
                .argument("ncol", 0),
        ],
    );
    assert_eq!(
        [&found[0], &found[3], &found[7]],
        [&Ok(json!(["É", "A"])), &Ok(json!([code])), &Ok(json!([42]))]
    );
    for (index, part) in [
        (1, "non-numeric argument"),
        (2, "R "),
        (4, "absent"),
        (5, "not an exported object"),
        (6, "valid name"),
        (9, "too many"),
    ] {
        assert!(
            found[index].as_ref().is_err_and(|message| message.contains(part)),
            "{:?}",
            found[index]
        );
    }
    assert_eq!(found[8].as_ref().unwrap().as_array().unwrap().len(), 2);
    assert_eq!(script.pids(), Vec::<i32>::new());

    let task = Task::function("base", "Sys.sleep").argument("time", 0.05);
    let result = session
        .tasks([task.clone()], 1)
        .unwrap()
        .analyze()
        .unwrap()
        .collect::<TaskResult>()
        .wait()
        .unwrap()
        .remove(0);
    assert!(result.task == Some(task) && result.elapsed >= Duration::from_millis(49), "{result:?}");
}

fn random_json(random: &mut StdRng, depth: u32) -> Value {
    let scalars = json!([null, true, false, 1, -7, 2.5, 3_000_000_000_u64, "a", "é\"\n", "NA", ""]);
    let length = random.random_range(0..4);
    let kind = random.random_range(0..if depth == 0 { 1 } else { 6 });
    let scalar = |random: &mut StdRng, choice: std::ops::Range<usize>| {
        scalars[random.random_range(choice)].clone()
    };
    let object = |random: &mut StdRng| {
        let keys: Vec<_> =
            ["a", "b", "c"].into_iter().filter(|_| random.random_bool(0.7)).collect();
        Value::from_iter(keys.into_iter().map(|key| (key, random_json(random, depth - 1))))
    };
    match kind {
        0 => scalar(random, 0..11),
        1 => (0..length).map(|_| scalar(random, 3..7)).collect(),
        2 => (0..length).map(|_| json!([scalar(random, 0..6), scalar(random, 3..6)])).collect(),
        3 => (0..length).map(|_| object(random)).collect(),
        4 => object(random),
        _ => (0..length).map(|_| random_json(random, depth - 1)).collect(),
    }
}

#[test]
fn values_convert_as_jsonlite_converts_them() {
    let cluster = Cluster::start(1);
    let script = Script::new("");
    let mut random = StdRng::seed_from_u64(1);
    let values: Vec<_> = (0..600).map(|index| random_json(&mut random, 1 + index % 3)).collect();
    let compare = "parsed <- jsonlite::fromJSON(text)
        found <- list(x = x, same = identical(x, parsed), json = unclass(jsonlite::toJSON(parsed, digits = NA)))";
    std::fs::write(script.path("compare.R"), compare).unwrap();
    let session = cluster.connect();
    session.add_file(script.path("compare.R")).unwrap();
    let task = |value: &Value| {
        Task::added_script("compare.R", "found")
            .argument("x", value.clone())
            .argument("text", value.to_string())
    };
    for (value, found) in values.iter().zip(analyze(&session, values.iter().map(task))) {
        let found = found.unwrap_or_else(|error| panic!("{value}: {error}"));
        assert_eq!(found["same"], json!([true]), "into R: {value}");
        assert_eq!(
            found["x"],
            serde_json::from_str::<Value>(found["json"][0].as_str().unwrap()).unwrap(),
            "out of R: {value}"
        );
    }
}

/// How many requests stand-ins have had, have now, and have had at once.
#[derive(Default)]
struct Load([AtomicUsize; 3]);

/// Stands in for OpenCPU, as its API documentation describes it.
fn stand_in(load: Arc<Load>, is_broken: bool) -> String {
    let function = move |Path(name): Path<String>,
                         RawQuery(query): RawQuery,
                         Json(arguments): Json<Value>| async move {
        let Load([all, now, most]) = &*load;
        all.fetch_add(1, SeqCst);
        most.fetch_max(now.fetch_add(1, SeqCst) + 1, SeqCst);
        tokio::time::sleep(Duration::from_millis(20)).await;
        now.fetch_sub(1, SeqCst);
        let digits =
            query.and_then(|query| query.strip_prefix("digits=")?.parse().ok()).unwrap_or(4);
        match name.as_str() {
            _ if is_broken => (StatusCode::BAD_GATEWAY, "no R here".into()),
            "third" => (
                StatusCode::CREATED,
                format!("[{:.digits$}]", arguments["x"].as_f64().unwrap() / 3.0),
            ),
            "hang" => std::future::pending().await,
            _ => (StatusCode::BAD_REQUEST, "it went wrong\n".into()),
        }
    };
    let routes = Router::new()
        .route("/ocpu/library/p/R/{name}/json", post(function))
        .route(
            "/ocpu/library/p/scripts/s.R",
            post(async || (StatusCode::CREATED, [("x-ocpu-session", "x01")], "/ocpu/tmp/x01/R/v")),
        )
        .route("/ocpu/tmp/x01/R/v/json", get(async || "[\"from the script\"]"));
    let listener = RUNTIME.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let url = format!("http://{}/ocpu", listener.local_addr().unwrap());
    RUNTIME.spawn(axum::serve(listener, routes).into_future());
    url
}

#[test]
fn opencpu_servers_share_the_tasks_and_stand_in_for_each_other() {
    let cluster = Cluster::start(2);
    let load = Arc::new(Load::default());
    let session = cluster.connect();
    let good = stand_in(load.clone(), false);
    let broken = stand_in(load.clone(), true);
    let absent = format!("http://127.0.0.1:{}/ocpu", servers::free_port());
    let on = |endpoints: Endpoints, tasks: Vec<Task>| {
        outputs(session.tasks(tasks, 4).unwrap().analyze_on(&endpoints))
    };
    let third = |x: u32| Task::function("p", "third").argument("x", x);

    let thirds =
        on(Endpoints::new([&absent, &broken, &good]).concurrency(3), (1..=40).map(third).collect());
    assert_eq!(thirds, (1..=40).map(|x| Ok(json!([f64::from(x) / 3.0]))).collect::<Vec<_>>());
    assert!(load.0[2].load(SeqCst) <= 3 && load.0[0].swap(0, SeqCst) > 40);

    let found = on(
        Endpoints::new([&good, &good]),
        vec![Task::function("p", "fail"), Task::script("p", "scripts/s.R", "v")],
    );
    assert_eq!(
        (found, load.0[0].load(SeqCst)),
        (vec![Err("it went wrong".into()), Ok(json!(["from the script"]))], 1)
    );
    let hung = on(
        Endpoints::new([&good]).timeout(Duration::from_secs(2)),
        vec![Task::function("p", "hang")],
    )
    .remove(0);
    assert!(hung.unwrap_err().contains("timeout"));
    let error = on(Endpoints::new([&absent, &broken]), vec![third(1)]).remove(0).unwrap_err();
    assert!(error.contains("refused") && error.contains("no R here"), "{error}");
}
