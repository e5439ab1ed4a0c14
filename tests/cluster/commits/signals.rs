//! Real drivers that get a real signal in the middle of a commit to S3.

use std::process::Command;
use std::sync::mpsc;

use nix::sys::signal::Signal;

use crate::support::meddler::{Action, Meddler, http_head};
use crate::support::*;

const WAREHOUSE: &str = "spark.sql.warehouse.dir=s3a://bucket/wh";
const OLD: &str = "CREATE TABLE t USING csv AS SELECT 'old' AS v FROM range(0, 2, 1, 2)";

struct Bench {
    s3: servers::Service,
    relay: Meddler,
}

impl Bench {
    fn new() -> Self {
        let s3 = servers::s3();
        Self { relay: Meddler::before(&s3.url), s3 }
    }

    fn sql(&self, text: &str) -> Command {
        let mut command = embr(&["sql", "--master", "local[1]", "--conf", WAREHOUSE, "-e", text]);
        command.envs(servers::s3_variables(&self.relay.url));
        command
    }

    fn script(&self, script: &Script) -> Command {
        let mut command = script.submit(&["--master", "local[1]", "--conf", WAREHOUSE]);
        command.envs(servers::s3_variables(&self.relay.url));
        command
    }

    /// The header and the rows of the table, run together.
    fn table(&self) -> String {
        let shown = run(&mut self.sql("SELECT * FROM t")).success();
        shown
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn keys(&self) -> String {
        let listing = http::client().get(format!("{}/bucket?prefix=wh/t/", self.s3.url));
        http::send(listing.header("authorization", "AWS dummy:x")).text
    }

    /// Holds back the first request that has all `words`, until `meanwhile` has been done.
    fn interrupt(
        &self,
        command: &mut Command,
        words: &'static [&str],
        meanwhile: impl FnOnce(&mut Process),
    ) -> Outcome {
        let (arrive, arrived) = mpsc::channel();
        let (release, released) = mpsc::channel::<()>();
        self.relay.decide(move |bytes| {
            if http_head(bytes).is_some_and(|head| words.iter().all(|word| head.contains(word))) {
                arrive.send(()).ok();
                released.recv().ok();
            }
            Action::Pass
        });
        let mut process = Process::start(command);
        process.until("the request", |_| arrived.try_recv().ok());
        meanwhile(&mut process);
        drop(release);
        process.finish()
    }
}

const COPY: &[&str] = &["x-amz-copy-source"];
const DECISION: &[&str] = &["put ", "decision.json"];
const MARKER: &[&str] = &["put ", "/t/_success"];

#[test]
fn a_killed_driver_leaves_the_old_table_or_the_new_one() {
    let bench = Bench::new();
    run(&mut bench.sql(OLD)).success();
    let overwrite = |column: &str, format: &str| {
        let rows = format!("sql('SELECT {column} FROM range(0, 3, 1, 3)')");
        Script::new(&format!("saveAsTable({rows}, 't', '{format}', 'overwrite')"))
    };
    let committed = overwrite("7 AS w", "json");
    let uncommitted = overwrite("8 AS x", "csv");
    // The driver is R's child, and the only process that has this in its command.
    let kill_driver = |r: &mut Process| {
        let found = run(Command::new("pgrep").args(["-P", &r.id().to_string(), "-f", "r-backend"]))
            .success();
        let driver = found.trim().parse().unwrap();
        nix::sys::signal::kill(nix::unistd::Pid::from_raw(driver), Signal::SIGKILL).unwrap();
        wait_for_exit(driver);
    };
    for (script, words) in [(&committed, MARKER), (&uncommitted, COPY), (&uncommitted, DECISION)] {
        assert_ne!(bench.interrupt(&mut bench.script(script), words, kill_driver).status, Some(0));
        assert!(bench.keys().contains("_temporary"), "{words:?}");
        assert_eq!(bench.table(), "w 7 7 7", "{words:?}");
    }
    run(&mut bench.sql("INSERT INTO t VALUES (7)")).success();
    assert_eq!(bench.table(), "w 7 7 7 7");
    let keys = bench.keys();
    assert!(
        keys.contains("_SUCCESS") && !keys.contains("_temporary") && !keys.contains(".csv"),
        "{keys}"
    );
}

#[test]
fn a_table_whose_making_was_killed_can_be_made_again() {
    let bench = Bench::new();
    bench.interrupt(&mut bench.sql(OLD), DECISION, |driver| {
        driver.signal(Signal::SIGKILL);
        wait_for_exit(driver.id() as i32);
    });
    run(&mut bench.sql("SELECT * FROM t")).fails_with(&["cannot be found"]);
    run(&mut bench.sql(OLD)).success();
    assert_eq!(bench.table(), "v old old");
    assert!(!bench.keys().contains("_temporary"));
}

#[test]
fn a_signal_lets_the_commit_finish() {
    let bench = Bench::new();
    run(&mut bench.sql(OLD)).success();
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        let mut overwrite =
            bench.sql(&format!("INSERT OVERWRITE t SELECT '{signal}' FROM range(0, 3, 1, 3)"));
        bench.interrupt(&mut overwrite, COPY, |driver| driver.signal(signal));
        let keys = bench.keys();
        assert!(keys.contains("_SUCCESS") && !keys.contains("_temporary"), "{keys}");
        assert_eq!(bench.table(), format!("v {signal} {signal} {signal}"));
    }

    // After Ctrl-C, the same session sees the whole of what its commit has gone on to do.
    let script = Script::new(
        "invisible(count(tableToDF('t')))
        tryCatch(saveAsTable(sql('SELECT 7 AS w'), 't', 'json', 'overwrite'), interrupt = function(e) cat('stopped '))
        cat(unlist(collect(sql('SELECT w FROM t'))))",
    );
    let outcome = bench.interrupt(&mut bench.script(&script), COPY, |r| {
        r.signal(Signal::SIGINT);
        r.until("R to stop waiting", |out| out.contains("stopped").then_some(()));
    });
    assert_eq!(outcome.success(), "stopped 7");
}
