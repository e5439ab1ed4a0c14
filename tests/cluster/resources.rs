//! Memory, disk and slots: bounded, given back, and shared.

use embr_driver::arrow::array::AsArray;
use embr_driver::arrow::datatypes::Int64Type;
use embr_driver::{RFunction, Session};

use crate::support::*;

/// 700 MB of rows, on a worker with 64 MB.
fn large_table() -> (Cluster, Session) {
    let mut cluster = Cluster::start(0);
    cluster.add_worker_with(&["--memory", "64m"]);
    let session = cluster.connect();
    let view = "CREATE TEMP VIEW large AS SELECT id, id * 7919 % 700000 AS key, concat(id, repeat('x', 1000)) AS text FROM range(0, 700000, 1, 2)";
    session.sql(view).wait().unwrap();
    (cluster, session)
}

fn number(session: &Session, query: &str) -> i64 {
    session
        .sql(query)
        .wait()
        .unwrap()
        .collect::<i64>()
        .wait()
        .unwrap_or_else(|error| panic!("{query}: {error}"))[0]
}

#[test]
fn sorts_and_aggregates_spill() {
    let (_cluster, session) = large_table();
    assert_eq!(
        number(&session, "SELECT count(*) FROM (SELECT text, max(key) FROM large GROUP BY text)"),
        700_000
    );
    let sorted = session.sql("SELECT key, text FROM large ORDER BY key DESC").wait().unwrap();
    let (sender, keys) = std::sync::mpsc::channel();
    sorted
        .for_each_batch(move |batch| {
            sender.send(batch.column(0).as_primitive::<Int64Type>().values().to_vec())
        })
        .wait()
        .unwrap();
    assert!(keys.into_iter().flatten().eq((0..700_000).rev()));
}

#[test]
fn joins_and_grouped_applies_spill() {
    let (_cluster, session) = large_table();
    assert_eq!(
        number(
            &session,
            "SELECT count_if(a.text != b.text) + count_if(a.text = b.text) FROM large a JOIN large b ON a.id = b.key"
        ),
        700_000
    );
    let sizes =
        RFunction::new("function(key, rows) data.frame(sum(nchar(rows$text, 'bytes') > 1000))");
    let sizes =
        session.table("large").wait().unwrap().gapply(&["id % 1000"], &sizes, "n INT").unwrap();
    assert_eq!(sizes.collect::<i32>().wait().unwrap(), [700; 1000]);
}

#[test]
fn a_full_disk_is_a_clear_error_and_the_worker_goes_on() {
    let mut cluster = Cluster::start(0);
    let small = tempfile::tempdir().unwrap();
    let start = r#"mount -t tmpfs -o size=4m tmpfs "$1" && exec "$0" worker "$2" --cores 1 --work-dir "$1""#;
    let mut worker = Process::start(
        isolated("unshare")
            .args(["--user", "--map-root-user", "--mount", "sh", "-c", start, BINARY])
            .arg(small.path())
            .arg(&cluster.url),
    );
    worker.ready_line();
    cluster.workers.push(worker);
    let session = cluster.connect();
    let error = session
        .sql("SELECT id, rand() FROM range(2000000) DISTRIBUTE BY id")
        .wait()
        .unwrap()
        .collect_batches()
        .wait()
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("disk is full") && error.contains(small.path().to_str().unwrap()),
        "{error}"
    );
    wait_for("the space to be free", || session.parallelize(0..9, 2).unwrap().count().wait().ok());
}

#[test]
fn a_short_job_passes_a_long_one_and_sees_nothing_of_it() {
    let cluster = Cluster::start(2);
    let script = Script::new("");
    let long = cluster.session().setting("fs.s3a.secret.key", "hush").connect().wait().unwrap();
    long.sql("CREATE TEMP VIEW private AS SELECT 1").wait().unwrap();
    long.add_file(script.path("script.R")).unwrap();
    let work = format!(
        "function(x) {{ private <<- 1; Sys.setenv(PRIVATE = 1); file.create(file.path({:?}, Sys.getpid())); Sys.sleep(0.1); NA }}",
        script.folder()
    );
    let queue = long
        .sql("SELECT id FROM range(100000)")
        .wait()
        .unwrap()
        .gapply(
            &["id"],
            &RFunction::new(format!("f <- {work}; function(key, x) data.frame(f(x))")),
            "x INT",
        )
        .unwrap()
        .count();
    wait_for("both workers to be busy", || (script.pids().len() == 2).then_some(()));

    let short = cluster.connect();
    let look = RFunction::new(
        "function(x) paste(exists('private'), Sys.getenv('PRIVATE'), length(dir()))",
    );
    assert_eq!(
        short.parallelize(0..4, 4).unwrap().map(look).unwrap().collect::<String>().wait().unwrap(),
        ["FALSE  0"; 4]
    );
    assert!(short.table("private").wait().is_err() && short.setting("fs.s3a.secret.key").is_none());
    assert!(queue.progress().done * 2 < queue.progress().total, "{queue:?}");
}

/// A process's descriptors and children.
fn held(process: &Process) -> [usize; 2] {
    let folder = format!("/proc/{}", process.id());
    let children = std::process::Command::new("pgrep")
        .args(["-P", &process.id().to_string()])
        .output()
        .unwrap()
        .stdout;
    [
        std::fs::read_dir(format!("{folder}/fd")).unwrap().count(),
        children.split(|byte| *byte == b'\n').count(),
    ]
}

fn resident_kib(process: &Process) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
    status.split_once("RssAnon:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn two_thousand_jobs_of_a_hundred_applications_leave_nothing_behind() {
    let cluster = Cluster::start(2);
    let daemons = || cluster.workers.iter().chain([&cluster.master]);
    let applications = |count| {
        for _ in 0..count {
            let session = cluster.connect();
            let numbers = session.parallelize(0..100, 2).unwrap();
            let cached = numbers
                .map(RFunction::new("function(x) x").returning("int"))
                .unwrap()
                .cache()
                .unwrap();
            (0..18).for_each(|_| assert_eq!(cached.count().wait().unwrap(), 100));
            assert!(
                numbers
                    .map("raise_error(string(value))")
                    .unwrap()
                    .collect::<String>()
                    .wait()
                    .is_err()
            );
        }
        wait_for("the files to go", || {
            files_below(cluster.work_dir.path()).is_empty().then_some(())
        });
    };
    applications(25);
    let before: Vec<_> = daemons().map(|daemon| (held(daemon), resident_kib(daemon))).collect();
    applications(75);
    for (daemon, (counts, kib)) in daemons().zip(before) {
        wait_for("descriptors and processes to go", || {
            held(daemon).iter().zip(counts).all(|(now, then)| *now <= then + 2).then_some(())
        });
        println!("{kib} KiB, and then {}", resident_kib(daemon));
        // A leak in step with the jobs would have made it four times as much.
        assert!(resident_kib(daemon) < 2 * kib, "from {kib} to {} KiB", resident_kib(daemon));
    }
}
