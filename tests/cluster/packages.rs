//! R packages reach workers that have nothing but R.

use std::path::Path;

use embr_driver::{RFunction, Session};
use serde_json::json;

use crate::support::http::post;
use crate::support::*;

/// Adds a worker whose R has only `library` besides its own, and starts by running `profile`.
fn add_bare_worker(cluster: &mut Cluster, library: Option<&Path>, profile: &str) {
    let number = cluster.workers.len() + 1;
    let start_up = cluster.history.path().join(format!("profile-{number}.R"));
    std::fs::write(&start_up, profile).unwrap();
    let mut command = embr(&["worker", &cluster.url, "--cores", "1", "--work-dir"]);
    command.arg(cluster.work_dir.path()).env("WORKER", number.to_string());
    // A site's own start-up files would name its libraries again.
    command.env("R_ENVIRON", "/dev/null").env("R_PROFILE_USER", start_up);
    for name in ["R_LIBS", "R_LIBS_SITE", "R_LIBS_USER"] {
        command.env(name, library.unwrap_or(Path::new("/nonexistent")));
    }
    let mut worker = Process::start(&mut command);
    worker.ready_line();
    cluster.workers.push(worker);
}

/// Runs a file of `tests/packages/` on two workers with these profiles.
fn run_suite(filter: &str, profiles: [&str; 2]) -> Cluster {
    let library = tempfile::tempdir().unwrap();
    let mut cluster = Cluster::start(0);
    add_bare_worker(&mut cluster, None, profiles[0]);
    add_bare_worker(&mut cluster, Some(library.path()), profiles[1]);
    let variables = [
        ("WORKERS_LIBRARY", library.path().to_str().unwrap()),
        ("WORK_FOLDER", cluster.work_dir.path().to_str().unwrap()),
    ];
    testthat("tests/packages", filter, &cluster.url, &variables);
    cluster
}

fn holds_packages(cluster: &Cluster) -> bool {
    files_below(cluster.work_dir.path()).iter().any(|path| path.contains("/embr-packages/"))
}

#[test]
fn packages_are_sent_and_go_with_their_application() {
    let cluster = run_suite("sending", ["", ""]);
    wait_for("the packages to go", || (!holds_packages(&cluster)).then_some(()));
}

#[test]
fn packages_are_not_sent_to_another_r() {
    let posing = |change: &str| {
        format!(
            "local({{
              unlockBinding('R.version', baseenv())
              assign('R.version', replace(R.version, {change}), baseenv())
            }})\n"
        )
    };
    let newer = posing("c('major', 'minor'), list('4', '99.0')");
    let foreign = posing("'platform', 'riscv64-other-linux'");
    run_suite("another-r", [&newer, &foreign]);
}

#[test]
fn a_rust_program_sends_the_packages_of_its_machine() {
    let mut cluster = Cluster::start(0);
    add_bare_worker(&mut cluster, None, "");
    let stems = |session: &Session| {
        let words = session.parallelize(["running".to_owned()], 1).unwrap();
        let stem = RFunction::new("function(word) SnowballC::wordStem(word)");
        words.map(stem).unwrap().collect::<String>().wait()
    };
    let sending = cluster.connect();
    assert_eq!(stems(&sending).unwrap(), ["run"]);
    assert!(holds_packages(&cluster));

    let other = cluster.session().setting("embr.r.sendPackages", false).connect().wait().unwrap();
    let error = stems(&other).unwrap_err().to_string();
    assert!(error.contains("SnowballC") && error.contains("turned off"), "{error}");

    sending.stop().wait().unwrap();
    wait_for("the packages to go", || (!holds_packages(&cluster)).then_some(()));
}

#[test]
fn the_server_sends_its_packages_and_they_go_when_it_is_killed() {
    let mut cluster = Cluster::start(0);
    add_bare_worker(&mut cluster, None, "");
    let mut command = embr(&["serve", "--master", &cluster.url, "--port", "0", "--allow", "fraud"]);
    let mut server = Process::start(command.env("R_LIBS", fraud_library()));
    let url = word_in(&server.ready_line(), "http://127.0.0.1:");
    let payment = json!({ "payment": { "amount": 900, "hour": 3, "abroad": true } });
    let expected =
        plain_r("cat(jsonlite::toJSON(fraud::score(list(amount = 900, hour = 3, abroad = TRUE))))");
    let answer = post(format!("{url}/library/fraud/R/score/json"), &payment);
    assert_eq!(answer.json().to_string(), expected);
    assert!(holds_packages(&cluster));

    drop(server);
    wait_for("the packages to go", || (!holds_packages(&cluster)).then_some(()));
}
