//! What a job keeps when it loses a worker or the master.

use std::collections::HashSet;
use std::sync::atomic::Ordering::SeqCst;

use embr_driver::arrow::array::{AsArray, RecordBatch};
use embr_driver::arrow::datatypes::Int64Type;
use embr_driver::{Error, JobErrorKind, RFunction};
use nix::sys::signal::Signal;

use crate::support::relay::Relay;
use crate::support::*;

/// Each call that ends is noted with its worker. Worker 1 gets stuck in its third until `go` is there,
/// and the others do not end before that.
const SLOW: &str = r#"
    sparkR.session()
    slow <- function(id) {
      worker <- Sys.getenv("WORKER")
      own <- file.path(here, paste0("done", worker))
      if (worker == "1" && file.exists(own) && length(readLines(own)) == 2) {
        file.create(file.path(here, Sys.getpid()))
        while (!file.exists(file.path(here, "go"))) Sys.sleep(0.02)
      }
      if (worker != "1" && !any(grepl("^[0-9]+$", dir(here)))) Sys.sleep(0.2)
      Sys.sleep(0.03)
      cat(id, "\n", file = own, append = TRUE)
      data.frame(id = id, draw = runif(1))
    }
    ids <- createDataFrame(data.frame(id = 1:60), numPartitions = 12)
    report <- function(found) cat(identical(sort(found$id), 1:60), anyDuplicated(found$draw))
"#;
const BY_GROUP: &str =
    "report(collect(gapply(ids, 'id', function(key, x) slow(x$id), 'id INT, draw DOUBLE')))";

/// Runs an action until the other workers have done all that they can, and gives its driver.
fn stuck(cluster: &Cluster, script: &Script) -> Process {
    let mut driver = Process::start(&mut cluster.submit(script));
    script.wait_for_pids(&mut driver, 1);
    let applications = format!("{}/api/v1/applications", cluster.page);
    let stages = format!(
        "{applications}/{}/stages?status=active",
        http::get(&applications).json()[0]["id"].as_str().unwrap()
    );
    driver.until("one task to be left", |_| {
        let stage = http::get(&stages).json()[0].take();
        (stage["numCompleteTasks"].as_u64()? + 1 == stage["numTasks"].as_u64()?).then_some(())
    });
    driver
}

fn repeats(script: &Script, workers: &[&str]) -> usize {
    let done: Vec<_> =
        workers.iter().flat_map(|worker| script.lines(&format!("done{worker}"))).collect();
    done.len() - HashSet::<&String>::from_iter(&done).len()
}

#[test]
fn what_the_other_workers_have_finished_is_not_done_again() {
    for action in [
        BY_GROUP,
        "report(do.call(rbind, spark.lapply(1:60, slow)))",
        "report(collect(cache(dapply(repartition(ids, 60), function(x) do.call(rbind, lapply(x$id, slow)), 'id INT, draw DOUBLE'))))",
    ] {
        let cluster = Cluster::start(3);
        let script = Script::new(&format!("{SLOW}{action}"));
        let driver = stuck(&cluster, &script);
        cluster.workers[0].signal(Signal::SIGKILL);
        assert_eq!(
            (driver.finish().success().as_str(), repeats(&script, &["2", "3"])),
            ("TRUE 0", 0),
            "{action}"
        );
    }
}

#[test]
fn a_frozen_worker_is_given_up_and_joins_again_when_it_thaws() {
    let cluster = Cluster::start(2);
    let script = Script::new(&format!("{SLOW}{BY_GROUP}"));
    let driver = stuck(&cluster, &script);
    cluster.workers[0].signal(Signal::SIGSTOP);
    assert_eq!(driver.finish().success(), "TRUE 0");
    cluster.workers[0].signal(Signal::SIGCONT);
    wait_for("it to join", || cluster.status().contains("Workers: 2").then_some(()));
    wait_for_exit(script.pids()[0]);
}

#[test]
fn a_draining_worker_finishes_its_work_and_leaves() {
    let mut cluster = Cluster::start(0);
    let script = Script::new(&format!("{SLOW}{BY_GROUP}"));
    cluster.add_worker_with(&["--drain-seconds", "9000"]);
    cluster.add_worker();
    let driver = stuck(&cluster, &script);
    cluster.workers[0].signal(Signal::SIGTERM);
    let id = http::get(format!("{}/json", cluster.page)).json()["workers"][0]["id"].take();
    wait_for("it to drain", || {
        http::get(format!("{}/logs/?worker={}", cluster.page, id.as_str()?))
            .text
            .contains("draining")
            .then_some(())
    });
    let elsewhere = cluster
        .connect()
        .parallelize(0..8, 8)
        .unwrap()
        .map(RFunction::new("function(x) Sys.getenv('WORKER')"))
        .unwrap();
    assert_eq!(elsewhere.collect::<String>().wait().unwrap(), ["2"; 8]);
    std::fs::write(script.path("go"), "").unwrap();
    assert_eq!((driver.finish().success().as_str(), repeats(&script, &["1", "2"])), ("TRUE 0", 0));
    cluster.workers.remove(0).finish().success();
}

#[test]
fn after_a_restart_of_the_master_the_action_runs_again() {
    let script = Script::new(&format!("{SLOW} ids <- cache(ids); {BY_GROUP}"));
    let mut cluster = Cluster::start(2);
    let mut driver = Process::start(&mut cluster.submit(&script));
    script.wait_for_pids(&mut driver, 1);
    cluster.master.signal(Signal::SIGKILL);
    cluster.restart_master();
    std::fs::write(script.path("go"), "").unwrap();
    assert_eq!(driver.finish().success(), "TRUE 0");
    // The first master's folder goes too.
    wait_for("the files to go", || files_below(cluster.work_dir.path()).is_empty().then_some(()));
}

const LARGE: &str = "SELECT id, rand(1) AS a, rand(2) AS b FROM range(0, 3000000, 1, 12)";

/// Kills a worker once a part of a result has come through.
fn interrupt_fetch(cluster: &Cluster, relay: &Relay) {
    wait_for("a part of the result", || {
        (relay.received.load(SeqCst) > relay.allowed.load(SeqCst)).then_some(())
    });
    cluster.workers[0].signal(Signal::SIGKILL);
    relay.allowed.store(usize::MAX, SeqCst);
}

fn narrow_relay(cluster: &Cluster) -> (Relay, String) {
    let relay = Relay::to(&cluster.url, None);
    relay.allowed.store(20 << 20, SeqCst);
    let url = format!("spark://127.0.0.1:{}", relay.port);
    (relay, url)
}

fn jobs_run(cluster: &Cluster) -> usize {
    let applications = format!("{}/api/v1/applications", cluster.page);
    http::get(format!(
        "{applications}/{}/jobs",
        http::get(&applications).json()[0]["id"].as_str().unwrap()
    ))
    .json()
    .as_array()
    .unwrap()
    .len()
}

#[test]
fn rows_are_neither_repeated_nor_lost_when_a_fetch_breaks() {
    let cluster = Cluster::start(2);
    let (relay, url) = narrow_relay(&cluster);
    let script =
        Script::new(&format!("cat(identical(collect(sql('{LARGE}'))$id, as.double(0:2999999)))"));
    let driver = Process::start(&mut script.submit(&["--master", &url]));
    interrupt_fetch(&cluster, &relay);
    assert_eq!(driver.finish().success(), "TRUE");
    assert!(jobs_run(&cluster) > 1);

    let cluster = Cluster::start(2);
    let (relay, url) = narrow_relay(&cluster);
    let (sender, batches) = std::sync::mpsc::channel();
    let job = cluster
        .session()
        .master(url)
        .connect()
        .wait()
        .unwrap()
        .sql(LARGE)
        .wait()
        .unwrap()
        .for_each_batch(move |batch| sender.send(batch));
    interrupt_fetch(&cluster, &relay);
    let ids = |batch: RecordBatch| batch.column(0).as_primitive::<Int64Type>().values().to_vec();
    assert!(batches.into_iter().flat_map(ids).eq(0..3_000_000));
    assert!(job.wait().is_ok() && jobs_run(&cluster) > 1);
}

#[test]
fn a_job_that_loses_a_worker_each_time_is_given_up() {
    let mut cluster = Cluster::start(1);
    let script = Script::new("");
    let stuck = format!(
        "function(x) {{ file.create(file.path({:?}, Sys.getpid())); Sys.sleep(1e4) }}",
        script.folder()
    );
    let session =
        cluster.session().setting("embr.workerWaitSeconds", 900).connect().wait().unwrap();
    let job = session.parallelize([1], 1).unwrap().map(RFunction::new(stuck)).unwrap().count();
    for attempt in 1..=8 {
        wait_for("the next attempt", || (script.pids().len() == attempt).then_some(()));
        cluster.workers.clear();
        cluster.add_worker();
    }
    assert!(
        matches!(job.wait(), Err(Error::Job(error)) if error.kind() == JobErrorKind::WorkerLost && error.message().contains("8 attempts"))
    );
}
