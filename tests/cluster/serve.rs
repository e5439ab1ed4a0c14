//! `embr serve`, as an OpenCPU client meets it.

use embr_driver::{Endpoints, Task, TaskResult};
use serde_json::json;

use crate::support::http::{client, get, post, send};
use crate::support::*;

fn serve(cluster: &Cluster) -> (Process, String) {
    let mut server = Process::start(&mut embr(&[
        "serve",
        "--master",
        &cluster.url,
        "--port",
        "0",
        "--allow",
        "stats",
        "fraud",
    ]));
    let url = word_in(&server.ready_line(), "http://127.0.0.1:");
    (server, url)
}

#[test]
fn functions_and_scripts_answer_as_opencpu_does() {
    let cluster = Cluster::start(2);
    let (_server, url) = serve(&cluster);
    let sd = |suffix: &str| {
        post(format!("{url}/library/stats/R/sd{suffix}"), &json!({ "x": [1, 2, 4] }))
    };
    assert_eq!((sd("/json").status, sd("/json").json()), (201, json!([1.5275])));
    assert_eq!(sd("/json?digits=8&auto_unbox=true").json(), json!(1.52752523));
    assert_eq!(get(format!("{}R/.val/json", sd("").header("location"))).json(), json!([1.5275]));

    let error = post(format!("{url}/library/stats/R/rnorm/json"), &json!({ "n": -1 }));
    assert_eq!((error.status, error.text.as_str()), (400, "invalid arguments\n"));
    assert!(error.header("content-type").starts_with("text/plain"));

    let ran = send(client().post(format!("{url}/library/fraud/scripts/summary.R")));
    let by_day = get(format!("{url}/tmp/{}/R/by_day/json?digits=6", ran.header("x-ocpu-session")));
    let expected = plain_r(
        "source(system.file('scripts/summary.R', package = 'fraud')); cat(jsonlite::toJSON(by_day, digits = 6))",
    );
    assert_eq!((ran.status, by_day.json().to_string()), (201, expected));

    // The server's jobs need a slot beside the one that asks it.
    let tasks = [
        Task::function("stats", "median").argument("x", json!([1, 9, 4])),
        Task::script("fraud", "scripts/summary.R", "by_night"),
    ];
    let tasks = cluster.connect().tasks(tasks, 1).unwrap();
    let outputs = |results: embr_driver::Rdd| {
        results
            .collect::<TaskResult>()
            .wait()
            .unwrap()
            .into_iter()
            .map(|result| result.output.unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        outputs(tasks.analyze_on(&Endpoints::new([url])).unwrap()),
        outputs(tasks.analyze().unwrap())
    );
}

#[test]
fn only_json_for_the_allowed_packages_is_run() {
    let cluster = Cluster::start(1);
    let (_server, url) = serve(&cluster);
    let request = |path: &str| client().post(format!("{url}/library/{path}"));
    for (status, request) in [
        (403, request("base/R/identity/json").json(&json!({ "x": 1 }))),
        (400, request("fraud/R/model/json").json(&json!({}))),
        (400, request("stats/R/toupper/json").json(&json!({ "x": "a" }))),
        (400, request("fraud/scripts%2F..%2F..%2Fx.R")),
        (404, request("fraud/DESCRIPTION")),
        (415, request("stats/R/sd/json").form(&[("x", "c(1, 2)")])),
        (400, request("stats/R/sd/json").json(&json!([1]))),
        (400, request("stats/R/sd/json?dataframe=columns").json(&json!({ "x": 1 }))),
        (
            403,
            request("stats/R/sd/json")
                .json(&json!({ "x": 1 }))
                .header("origin", "http://other.example"),
        ),
        (403, request("stats/R/sd/json").json(&json!({ "x": 1 })).header("host", "other.example")),
    ] {
        let reply = send(request);
        assert_eq!(reply.status, status, "{reply:?}");
    }
    assert_eq!(get(format!("{url}/tmp/x0/R/.val/json")).status, 404);
}
