//! Interrupts and deaths: work stops, nothing is left behind, and no answer is wrong.

use nix::sys::signal::Signal;

use crate::support::*;

/// Keeps two R processes busy for good, each with a child, and has all four announce themselves.
const ENDLESS: &str = r#"
    sparkR.session()
    endless <- function(i) {
      file.create(file.path(here, Sys.getpid()))
      system(paste("cd", shQuote(here), "&& touch $$ && exec sleep 9000"))
      repeat Sys.sleep(1)
    }
"#;

#[test]
fn an_interrupt_stops_the_r_work_and_the_session_goes_on() {
    let cluster = Cluster::start(2);
    let script = Script::new(&format!(
        "{ENDLESS}
        cat(tryCatch(spark.lapply(1:20, endless), interrupt = function(i) 'interrupted'), '')
        while (!file.exists(file.path(here, 'go'))) Sys.sleep(0.05)
        cat(unlist(spark.lapply(1:3, function(i) i * 2)))"
    ));
    let mut driver = Process::start(&mut cluster.submit(&script));
    let pids = script.wait_for_pids(&mut driver, 4);
    driver.signal(Signal::SIGINT);
    pids.into_iter().for_each(wait_for_exit);
    std::fs::write(script.path("go"), "").unwrap();
    assert_eq!(driver.finish().success(), "interrupted 2 4 6");
    assert_eq!(script.pids().len(), 4, "queued calls must not start");
}

#[test]
fn a_killed_r_takes_its_local_cluster_along() {
    let script = Script::new(&format!(
        "{ENDLESS}
        system(sprintf('cd %s && touch $(pgrep -P %d -f r-backen[d])', shQuote(here), Sys.getpid()))
        spark.lapply(1:2, endless)"
    ));
    let temporary = tempfile::tempdir().unwrap();
    let mut driver =
        Process::start(script.submit(&["--master", "local[2]"]).env("TMPDIR", temporary.path()));
    let pids = script.wait_for_pids(&mut driver, 5);
    driver.signal(Signal::SIGKILL);
    pids.into_iter().for_each(wait_for_exit);
    assert_eq!(files_below(temporary.path()), [""; 0]);
}

#[test]
fn a_killed_driver_frees_what_it_held_on_the_cluster() {
    let cluster = Cluster::start(2);
    let script = Script::new(&format!(
        "{ENDLESS}
        count(persist(createDataFrame(cars, numPartitions = 3), 'DISK_ONLY'))
        gapplyCollect(createDataFrame(cars), 'speed', function(key, x) endless())"
    ));
    let mut driver = Process::start(&mut cluster.submit(&script));
    let pids = script.wait_for_pids(&mut driver, 4);
    assert!(!files_below(cluster.work_dir.path()).is_empty());
    driver.signal(Signal::SIGKILL);
    pids.into_iter().for_each(wait_for_exit);
    wait_for("the files to go", || files_below(cluster.work_dir.path()).is_empty().then_some(()));
    assert!(cluster.status().contains("Applications: 0"));
}

#[test]
fn no_r_process_outlives_its_worker() {
    let mut cluster = Cluster::start(1);
    cluster.add_worker_with(&["--drain-seconds", "1"]);
    let script = Script::new(&format!(
        "{ENDLESS} sparkR.session(embr.workerWaitSeconds = 1); spark.lapply(1:2, endless)"
    ));
    let mut driver = Process::start(&mut cluster.submit(&script));
    let pids = script.wait_for_pids(&mut driver, 4);
    cluster.workers[0].signal(Signal::SIGKILL);
    cluster.workers[1].signal(Signal::SIGTERM);
    pids.into_iter().for_each(wait_for_exit);
    driver.finish().fails_with(&["no workers"]);
}

#[test]
fn a_master_that_stays_away_is_an_error() {
    let cluster = Cluster::start(2);
    let script = Script::new(&format!(
        "{ENDLESS} sparkR.session(embr.masterWaitSeconds = 1); spark.lapply(1:2, endless)"
    ));
    let mut driver = Process::start(&mut cluster.submit(&script));
    let pids = script.wait_for_pids(&mut driver, 4);
    cluster.master.signal(Signal::SIGKILL);
    driver.finish().fails_with(&["connection to the master was lost"]);
    pids.into_iter().for_each(wait_for_exit);
}

#[test]
fn a_worker_lost_in_mid_stage_does_not_change_the_answer() {
    let cluster = Cluster::start(2);
    let script = Script::new(
        r#"
        sparkR.session()
        rows <- data.frame(key = rep(1:500, 4), value = 1:2000)
        seen <- 0
        total <- function(key, x) {
          seen <<- seen + 1
          if (Sys.getenv("WORKER") == "1" && seen > 80) {
            file.create(file.path(here, Sys.getpid()))
            Sys.sleep(9000)
          }
          if (Sys.getenv("WORKER") == "2" && length(dir(here)) == 1) Sys.sleep(0.2)
          data.frame(key = key[[1]], total = sum(x$value))
        }
        totals <- gapply(createDataFrame(rows, numPartitions = 4), "key", total, "key INT, total INT")
        found <- collect(arrange(totals, "key"))
        cat(identical(found$total, as.vector(tapply(rows$value, rows$key, sum))))
        "#,
    );
    let mut driver = Process::start(&mut cluster.submit(&script));
    script.wait_for_pids(&mut driver, 1);
    cluster.workers[0].signal(Signal::SIGKILL);
    assert_eq!(driver.finish().success(), "TRUE");
}

#[test]
fn only_lost_cached_partitions_are_computed_again() {
    let cluster = Cluster::start(2);
    let script = Script::new(
        r#"
        sparkR.session()
        tag <- function(x) {
          cat(x$id, "\n", file = file.path(here, paste0("by", Sys.getenv("WORKER"))), append = TRUE)
          while (!all(file.exists(file.path(here, c("by1", "by2"))))) Sys.sleep(0.02)
          data.frame(id = x$id, draw = runif(1), worker = Sys.getenv("WORKER"))
        }
        ids <- createDataFrame(data.frame(id = 1:6), numPartitions = 6)
        tagged <- cache(dapply(ids, tag, "id INT, draw DOUBLE, worker STRING"))
        before <- collect(tagged)
        cat("cached\n")
        while (!file.exists(file.path(here, "go"))) Sys.sleep(0.02)
        after <- collect(tagged)
        cat(identical(after$id, 1:6), identical(after$draw == before$draw, before$worker == "2"))
        "#,
    );
    let mut driver = Process::start(&mut cluster.submit(&script));
    driver.ready_line();
    cluster.workers[0].signal(Signal::SIGKILL);
    std::fs::write(script.path("go"), "").unwrap();
    assert_eq!(driver.finish().success(), "cached\nTRUE TRUE");
}

#[test]
fn a_seeded_bootstrap_is_the_same_on_one_core_and_after_a_lost_worker() {
    let script = Script::new(
        r#"
        sparkR.session()
        draws <- 50
        resample <- function(key, x) {
          if (Sys.getenv("WORKER") == "1") {
            file.create(file.path(here, Sys.getpid()))
            Sys.sleep(60)
          }
          data.frame(key[[1]], mean(sample(x$dist, get(tolower("DRAWS")), replace = TRUE)) + runif(1))
        }
        set.seed(1)
        means <- gapply(createDataFrame(cars), "speed", resample, "speed DOUBLE, mean DOUBLE")
        cat(collect(arrange(means, "speed"))$mean)
        "#,
    );
    let alone = run(&mut script.submit(&["--master", "local[1]"])).success();
    assert_eq!(alone.split(' ').count(), 19);
    let cluster = Cluster::start(2);
    let mut driver = Process::start(&mut cluster.submit(&script));
    script.wait_for_pids(&mut driver, 1);
    cluster.workers[0].signal(Signal::SIGKILL);
    assert_eq!(driver.finish().success(), alone);
}

#[test]
fn an_r_process_serves_one_application() {
    let cluster = Cluster::start(1);
    let script =
        Script::new("sparkR.session(); cat(spark.lapply(1, function(i) Sys.getpid())[[1]])");
    let pids = [(); 2].map(|()| run(&mut cluster.submit(&script)).success());
    assert_ne!(pids[0], pids[1]);
    pids.iter().for_each(|pid| wait_for_exit(pid.parse().unwrap()));
}
