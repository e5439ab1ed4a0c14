//! `embr serve`, as an OpenCPU client meets it.

use embr_driver::{Endpoints, Task, TaskResult};
use serde_json::json;

use crate::support::http::{client, get, post, send};
use crate::support::*;

pub fn serve(cluster: &Cluster) -> (Process, String) {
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

/// A library with the package `probe`, which depends on `splines`.
fn probe_library() -> tempfile::TempDir {
    let library = tempfile::tempdir().unwrap();
    let source = checkout().join("tests/cluster/probe");
    run(isolated("R").args(["CMD", "INSTALL", "-l"]).arg(library.path()).arg(source)).success();
    library
}

#[test]
fn a_package_is_attached_and_its_values_are_given_as_by_jsonlite() {
    let library = probe_library();
    let mut command =
        embr(&["serve", "--master", "local[1]", "--port", "0", "--allow", "probe", "base"]);
    let mut server = Process::start(command.env("R_LIBS", library.path()));
    let url = word_in(&server.ready_line(), "http://127.0.0.1:");
    let call = |path: &str| send(client().post(format!("{url}/library/{path}")));
    assert_eq!(call("probe/R/basis/json").json(), json!([10, 4]));
    assert!(!call("base/R/search/json").text.contains("splines"));

    let ran = call("probe/scripts/own.R");
    let variable = |suffix: &str| get(format!("{}R/{suffix}", ran.header("location")));
    assert_eq!(variable("size/json").json(), json!([10, 4]));
    assert_eq!(variable("twice/json").json(), json!(["function (x) ", "2 * x"]));
    assert_eq!(variable("model/json").status, 400);
    assert_eq!(variable("model/json?force=true").json()["rank"], json!([2]));
    assert_eq!(call("probe/R/fit").status, 201);
    assert!(call("probe/R/fit/json").text.contains("class lm cannot be given as JSON"));

    // As doubles, since a whole number may be written in two ways.
    let numbers = |text: &str| serde_json::from_str::<Vec<f64>>(text).unwrap();
    let by_jsonlite = |function: &str, arguments: &str| {
        let load = format!("library(probe, lib.loc = {:?})", library.path());
        plain_r(&format!("{load}; cat(jsonlite::toJSON({function}(), {arguments}))"))
    };
    for digits in ["2", "8", "10", "15", "17", "NA"] {
        let found = call(&format!("probe/R/awkward/json?digits={digits}")).text;
        assert_eq!(
            numbers(&found),
            numbers(&by_jsonlite("awkward", &format!("digits = {digits}"))),
            "{digits}"
        );
    }
    for na in ["null", "string"] {
        let found = call(&format!("probe/R/gaps/json?na={na}")).json();
        assert_eq!(found.to_string(), by_jsonlite("gaps", &format!("na = '{na}'")));
    }
}
