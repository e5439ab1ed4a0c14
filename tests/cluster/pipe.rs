//! Lines through programs, from Rust and from the command line.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use embr_driver::{Command, RFunction, Rdd, Session};

use crate::support::*;

fn file(folder: &Path, name: &str, text: &str, mode: u32) -> PathBuf {
    std::fs::write(folder.join(name), text).unwrap();
    std::fs::set_permissions(folder.join(name), PermissionsExt::from_mode(mode)).unwrap();
    folder.join(name)
}

fn through(lines: &Rdd, command: impl Into<Command>) -> Result<Vec<String>, String> {
    lines.pipe(command).and_then(|piped| piped.collect().wait()).map_err(|error| error.to_string())
}

fn numbers(session: &Session, count: u64) -> Rdd {
    session.sql(format!("SELECT id FROM range(0, {count}, 1, 2)")).wait().unwrap().to_rdd().unwrap()
}

#[test]
fn no_child_can_deadlock_a_pipe() {
    let cluster = Cluster::start(2);
    let session = cluster.connect();
    let many = numbers(&session, 600_000);
    assert_eq!(through(&many, ["head", "-1"]).unwrap(), ["0", "300000"]);
    let count = |command: [&str; 3]| many.pipe(command).unwrap().count().wait().unwrap();
    assert_eq!(count(["sh", "-c", "seq 400000; cat"]), 1_400_000);
    assert_eq!(count(["sh", "-c", "seq 400000 >&2; wc -l"]), 2);
    let one_of_five = session.parallelize(["x"], 1).unwrap().repartition(5).unwrap();
    assert_eq!(through(&one_of_five, ["echo", "started"]).unwrap(), ["started"]);
}

#[test]
fn arguments_and_text_arrive_as_they_are() {
    let mut cluster = Cluster::start(0);
    let folder = tempfile::tempdir().unwrap();
    let mut worker = embr(&["worker", &cluster.url, "--cores", "1", "--work-dir"]);
    cluster.workers.push(Process::start(worker.arg(cluster.work_dir.path()).env("LC_ALL", "C")));
    let lines = cluster.connect().parallelize(["é €", "", "a b"], 1).unwrap();
    assert_eq!(
        through(&lines, ["printf", "%s\\n", "$HOME; `id` *", "'"]).unwrap(),
        ["$HOME; `id` *", "'"]
    );

    let code = "describe <- function(line) { print('noise'); if (nzchar(line)) c(toupper(line), nchar(line)) }";
    let script = file(folder.path(), "f.R", code, 0o644);
    let wrapped =
        through(&lines, Command::new(["wrapper.R", "f.R", "describe"]).file(&script)).unwrap();
    assert_eq!(wrapped, ["É €", "3", "A B", "3"]);
    assert_eq!(
        lines
            .pipe_r(&RFunction::from_file(script, "describe").unwrap())
            .unwrap()
            .collect::<String>()
            .wait()
            .unwrap(),
        wrapped
    );

    let helper = file(folder.path(), "helper", "#!/bin/sh\necho $GREETING", 0o755);
    assert_eq!(
        through(&lines, Command::new(["sh", "-c", "./helper"]).file(helper).env("GREETING", "hi"))
            .unwrap(),
        ["hi"]
    );
}

#[test]
fn a_failure_says_what_to_do() {
    let cluster = Cluster::start(1);
    let folder = tempfile::tempdir().unwrap();
    let session = cluster.connect();
    let lines = numbers(&session, 4);
    for (text, mode, parts) in [
        ("#!/bin/sh\ncat", 0o644, &["chmod +x"][..]),
        ("cat", 0o755, &["shebang", "#!/usr/bin/env Rscript"]),
        ("#!/bin/sh\r\ncat", 0o755, &["dos2unix"]),
        (
            "#!/bin/sh\necho part; seq 50000 >&2; echo the cause >&2; exit 3",
            0o755,
            &["script", "status 3", "the cause"],
        ),
        ("#!/bin/sh\nprintf '\\351\\n'", 0o755, &["not UTF-8"]),
    ] {
        let error = through(&lines, [file(folder.path(), "script", text, mode).to_str().unwrap()])
            .unwrap_err();
        assert!(parts.iter().all(|part| error.contains(part)) && error.len() < 10_000, "{error}");
    }
    assert!(through(&lines, ["no-such-program"]).unwrap_err().contains("not installed"));

    let broken = folder.path().join("broken.txt");
    std::fs::write(&broken, [b"fine\n".repeat(100_000), vec![0xff]].concat()).unwrap();
    let error =
        through(&session.text_file_in(broken, 1).wait().unwrap(), ["head", "-1"]).unwrap_err();
    assert!(error.contains("broken.txt, line 100001"), "{error}");
}

#[test]
fn cancelling_kills_the_whole_process_group() {
    let cluster = Cluster::start(1);
    let script = Script::new("");
    let command = Command::new([
        "sh",
        "-c",
        "sleep 9999 & touch \"$0/$!\" \"$0/$$\"; wait",
        script.folder().to_str().unwrap(),
    ]);
    let job = cluster.connect().parallelize([1], 1).unwrap().pipe(command).unwrap().count();
    let pids = wait_for("the children", || Some(script.pids()).filter(|pids| pids.len() == 2));
    job.cancel();
    pids.into_iter().for_each(wait_for_exit);
}

#[test]
fn the_command_prints_in_order_or_writes_a_folder() {
    let cluster = Cluster::start(2);
    let folder = tempfile::tempdir().unwrap();
    let text: String = (0..50_000).map(|number| format!("line {number}\n")).collect();
    file(folder.path(), "in.txt", &text, 0o644);
    file(
        folder.path(),
        "up.R",
        "up <- function(line) paste0(toupper(line), suffix)\nsuffix <- readLines('suffix')",
        0o644,
    );
    file(folder.path(), "suffix", "!\n", 0o644);
    let pipe = |arguments: &str| {
        run(embr(&["pipe", "--master", &cluster.url, "--input", "in.txt"])
            .args(arguments.split(' '))
            .current_dir(&folder))
    };
    assert_eq!(pipe("--partitions 7 -- cat").success(), text);
    for flags in ["--files suffix", "--files suffix --warm"] {
        assert_eq!(
            pipe(&format!("{flags} -- wrapper.R up.R up")).success(),
            text.to_uppercase().replace('\n', "!\n")
        );
    }
    assert_eq!(pipe("--output out -- grep -c line").success(), "");
    let counts = cluster
        .connect()
        .text_file(folder.path().join("out"))
        .wait()
        .unwrap()
        .map("int(value)")
        .unwrap();
    assert_eq!(counts.collect::<u32>().wait().unwrap().iter().sum::<u32>(), 50_000);
    pipe("--output out -- cat").fails_with(&["already exists"]);
    pipe("-- false").fails_with(&["`false`", "status 1"]);
}
