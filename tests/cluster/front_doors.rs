//! foreach, future and parallel on real workers, in scripts that know nothing of Spark.

use nix::sys::signal::Signal;

use crate::support::http::get;
use crate::support::*;

/// Worker 1 stalls in its first element, and worker 2 holds back until then.
const STALLING: &str = r#"
    detach("package:SparkR")
    square <- function(i) {
      if (Sys.getenv("WORKER") == "1") {
        file.create(file.path(here, Sys.getpid()))
        Sys.sleep(9000)
      }
      while (length(dir(here)) == 1) Sys.sleep(0.02)
      i^2
    }
"#;

/// Kills a worker while `code` computes `squares`, and looks for `call` among the jobs.
fn survives_a_lost_worker(code: &str, call: &str) {
    let cluster = Cluster::start(2);
    let script = Script::new(&format!(
        "{STALLING}{code}
        cat(unlist(squares), '\\n')
        while (!file.exists(file.path(here, 'seen'))) Sys.sleep(0.02)"
    ));
    let mut driver = Process::start(&mut cluster.submit(&script));
    script.wait_for_pids(&mut driver, 1);
    cluster.workers[0].signal(Signal::SIGKILL);
    assert_eq!(driver.ready_line().trim(), "1 4 9 16 25 36");

    let applications = format!("{}/api/v1/applications", cluster.page);
    let id = get(&applications).json()[0]["id"].as_str().unwrap().to_owned();
    let jobs = get(format!("{applications}/{id}/jobs")).json().to_string();
    assert!(jobs.contains(call), "{jobs}");
    std::fs::write(script.path("seen"), "").unwrap();
    driver.finish().success();
}

#[test]
fn foreach_survives_a_lost_worker() {
    survives_a_lost_worker(
        "library(foreach)
        embr::registerDoSpark()
        squares <- foreach(i = 1:6) %dopar% square(i)",
        "%dopar% square(i)",
    );
}

#[test]
fn futures_survive_a_lost_worker() {
    survives_a_lost_worker(
        "future::plan(embr::spark_future)
        squares <- future.apply::future_lapply(1:6, square)",
        "future_lapply(1:6, square)",
    );
}

#[test]
fn nodes_keep_their_state_when_a_worker_is_lost() {
    survives_a_lost_worker(
        "library(parallel)
        cl <- embr::spark_cluster()
        clusterExport(cl, c('here', 'square'))
        invisible(clusterEvalQ(cl, calls <- 0))
        squares <- parLapply(cl, 1:6, function(i) { calls <<- calls + 1; square(i) })
        stopifnot(identical(clusterEvalQ(cl, calls), list(3, 3)))",
        "parLapply(cl, 1:6",
    );
}

#[test]
fn balanced_calls_survive_a_lost_worker() {
    survives_a_lost_worker(
        "cl <- embr::spark_cluster()
        parallel::clusterExport(cl, 'here')
        squares <- parallel::clusterApplyLB(cl, 1:6, square)",
        "clusterApplyLB(cl, 1:6, square)",
    );
}
