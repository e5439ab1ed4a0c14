//! The command line, and its messages when something is wrong.

use std::net::TcpListener;

use crate::support::servers::free_port;
use crate::support::*;

#[test]
fn submit_passes_arguments_settings_and_files_and_returns_the_status() {
    let script = Script::new(
        r#"
        sparkR.session()
        read <- function(i) c(readLines("data.txt"), readLines(spark.getSparkFiles("data.txt")))
        writeLines(c(commandArgs(TRUE), unlist(c(sparkR.conf("spark.app.name"), sparkR.conf("a.b")))))
        writeLines(c(spark.lapply(1, read)[[1]], readLines(spark.getSparkFiles("data.txt"))))
        quit(status = 7)
        "#,
    );
    let data = script.path("data.txt");
    std::fs::write(&data, "shipped\n").unwrap();
    let flags = ["--name", "my app", "--conf", "a.b=c=d", "--files", data.to_str().unwrap()];
    let outcome = run(script.submit(&flags).args(["--name", "two words", "$HOME"]));
    assert_eq!(
        outcome.stdout, "--name\ntwo words\n$HOME\nmy app\nc=d\nshipped\nshipped\nshipped\n",
        "{outcome:?}"
    );
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(7), ""));
}

#[test]
fn submit_refuses_bad_arguments_before_r_starts() {
    let script = Script::new("stop('started')");
    run(&mut script.submit(&["--master", "k8s"])).fails_with(&["'k8s'", "spark://HOST:PORT"]);
    run(&mut script.submit(&["--files", "absent.txt"])).fails_with(&["absent.txt"]);
    run(&mut script.submit(&["--conf", "bare"])).fails_with(&["KEY=VALUE"]);
    run(&mut embr(&["submit", "absent.R"])).fails_with(&["absent.R", "does not exist"]);
}

#[test]
fn missing_r_is_named() {
    let nowhere = tempfile::tempdir().unwrap();
    let worker = embr(&["worker", &format!("spark://127.0.0.1:{}", free_port())]);
    let script = Script::new("");
    for mut command in [script.submit(&[]), worker, embr(&["shell"]), embr(&["install-r"])] {
        run(command.env("PATH", nowhere.path())).fails_with(&["R was not found", "r-base-core"]);
    }
}

#[test]
fn a_wrong_address_is_explained() {
    let url = format!("spark://127.0.0.1:{}", free_port());
    run(&mut embr(&["status", "--master", &url])).fails_with(&["cannot reach", &url]);
    run(&mut Script::new("sparkR.session()").submit(&["--master", &url]))
        .fails_with(&["cannot reach", &url]);

    let cluster = Cluster::start(0);
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    for url in
        [cluster.page.replace("http", "spark"), format!("embr://{}", silent.local_addr().unwrap())]
    {
        run(&mut embr(&["status", "--master", &url]))
            .fails_with(&["does not answer as an embr master"]);
    }
}

#[test]
fn a_taken_port_is_named_with_its_flag() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    run(&mut embr(&["master", "--port", &port, "--webui-port", "0"]))
        .fails_with(&[&port, "in use", "--port"]);
    run(&mut embr(&["master", "--port", "0", "--webui-port", &port]))
        .fails_with(&[&port, "--webui-port"]);
}

#[test]
fn a_job_without_workers_fails() {
    let cluster = Cluster::start(0);
    let script =
        Script::new("sparkR.session(embr.workerWaitSeconds = 0.2); count(createDataFrame(cars))");
    run(&mut cluster.submit(&script)).fails_with(&["has no workers", "embr worker"]);
}

#[test]
fn a_worker_may_start_first_and_takes_its_settings_in_layers() {
    let port = free_port().to_string();
    let folder = tempfile::tempdir().unwrap();
    let url = format!("embr://127.0.0.1:{port}");
    std::fs::write(
        folder.path().join("embr.toml"),
        "[worker]\ncores = 5\nmemory = '300m'\nhost = 'overridden'",
    )
    .unwrap();
    let mut command = embr(&["worker", &url, "--host", "127.0.0.1", "--work-dir"]);
    command.arg(folder.path()).env("EMBR_CONF_DIR", folder.path()).env("EMBR_WORKER_CORES", "1");
    let mut worker = Process::start(&mut command);
    worker.ready_line();
    let mut master = Process::start(&mut embr(&["master", "--port", &port, "--webui-port", "0"]));
    master.ready_line();
    let status = || run(&mut embr(&["status", "--master", &url])).success();
    let status = wait_for("the worker to join", || {
        Some(status()).filter(|text| text.contains("Workers: 1"))
    });
    assert!(status.contains("1 cores  300 MiB"), "{status}");

    std::fs::write(folder.path().join("embr.toml"), "[worker]\ncorse = 5").unwrap();
    run(&mut command).fails_with(&["embr.toml", "corse"]);
}

#[test]
fn status_lists_applications_by_name() {
    let cluster = Cluster::start(1);
    let script = Script::new(
        "sparkR.session(appName = '<script>x</script>'); cat('open\\n'); Sys.sleep(900)",
    );
    let mut application = Process::start(&mut cluster.submit(&script));
    application.ready_line();
    assert!(cluster.status().contains("<script>x</script>"));
}

#[test]
fn sql_runs_statements_until_one_fails() {
    let text = "CREATE TEMP VIEW v AS SELECT 'a;b' AS s, 1 / 0 AS n; SELECT * FROM v; SELECT t FROM v; SELECT 99";
    let outcome = run(&mut embr(&["sql", "-e", text]));
    assert_eq!(
        outcome.stdout, "+---+----+\n|s  |n   |\n+---+----+\n|a;b|NULL|\n+---+----+\n",
        "{outcome:?}"
    );
    outcome.fails_with(&["`t`"]);
}

#[test]
fn shell_opens_a_session() {
    let script = Script::new("");
    std::fs::write(
        script.path("input"),
        "cat('rows:', count(filter(createDataFrame(cars), 'speed > 20')))",
    )
    .unwrap();
    let input = std::fs::File::open(script.path("input")).unwrap();
    assert!(run(embr(&["shell", "--master", "local"]).stdin(input)).success().contains("rows: 7"));
}

#[test]
fn install_r_serves_plain_r_and_adds_the_alias_only_on_request() {
    let library = tempfile::tempdir().unwrap();
    let rscript = |package: &str| {
        let code = format!(
            "library({package}); sparkR.session('local'); cat(count(createDataFrame(cars)))"
        );
        run(isolated("Rscript").args(["-e", &code]).env("R_LIBS", library.path()))
    };
    run(embr(&["install-r", "--lib"]).arg(library.path())).success();
    assert_eq!(rscript("embr.sparkr").success(), "50");
    assert!(!library.path().join("SparkR").exists());
    run(embr(&["install-r", "--aliases", "--lib"]).arg(library.path())).success();
    assert_eq!(rscript("SparkR").success(), "50");
}

#[test]
fn a_worker_listens_on_its_port_and_is_reached_under_the_address_that_it_advertises() {
    let mut cluster = Cluster::start(0);
    let port = servers::free_port().to_string();
    cluster.add_worker_with(&["--port", &port, "--advertise", "localhost"]);
    assert!(cluster.status().contains(&format!("localhost:{port}")));
    let script = Script::new("cat(nrow(collect(repartition(createDataFrame(cars), 3))))");
    assert_eq!(run(&mut cluster.submit(&script)).success(), "50");
    run(&mut embr(&["worker", &cluster.url, "--port", &port])).fails_with(&["in use", "--port"]);
}

#[test]
fn the_doctor_names_what_a_worker_lacks() {
    let mut cluster = Cluster::start(1);
    let mut doctor = embr(&["doctor", "--master", &cluster.url]);
    assert!(run(&mut doctor).success().ends_with("The workers agree.\n"));
    let mut bare = Process::start(
        embr(&["worker", &cluster.url, "--cores", "1", "--work-dir"]).arg(cluster.work_dir.path()),
    );
    let address = word_in(&bare.ready_line(), "127.0.0.1:");
    cluster.workers.push(bare);
    let outcome = run(&mut doctor);
    assert!(
        outcome.stdout.contains(&format!(
            "\nfraud\n  missing on this machine, worker {address}\n  1.0.0 on worker"
        )),
        "{outcome:?}"
    );
    outcome.fails_with(&["same R and packages"]);
}

#[test]
fn bash_completes_commands() {
    let try_it = r#"source <("$0" completions bash); COMP_WORDS=(embr doc); COMP_CWORD=1; _embr embr doc embr; echo "${COMPREPLY[@]}""#;
    assert_eq!(run(isolated("bash").args(["-c", try_it, BINARY])).success(), "doctor\n");
}

#[test]
fn submit_takes_the_flags_of_spark_submit() {
    let script = Script::new("cat(unlist(lapply(c('a', 'b'), sparkR.conf)), commandArgs(TRUE))");
    let file = script.path("defaults.conf");
    std::fs::write(&file, "# a 0\na  one two\nb = 2\n").unwrap();
    let flags = [
        "--executor-memory",
        "4g",
        "--packages",
        "x:y:1",
        "--verbose",
        "-c",
        "b=3",
        "--properties-file",
    ];
    let outcome = run(script
        .submit(&[&flags[..], &[file.to_str().unwrap()]].concat())
        .args(["--queue", "own"]));
    assert_eq!(outcome.stderr.matches("has no effect").count(), 3, "{outcome:?}");
    assert_eq!(outcome.success(), "one two 3 --queue own");
    run(&mut script.submit(&["--archives", "a.zip"])).fails_with(&["--archives is not supported"]);
}

#[test]
fn sql_knows_help_and_quit() {
    let shown = run(&mut embr(&["sql", "-e", "help; QUIT; SELECT absent"])).success();
    assert!(shown.contains("SHOW TABLES"), "{shown}");
}

#[test]
fn a_misspelt_setting_is_named_once_however_it_is_set() {
    let text = "SET embr.r.onErorr = skip; SELECT 1; SET embr.workerWaitSeconds";
    let outcome = run(&mut embr(&["sql", "--conf", "embr.ui.authenticat=true", "-e", text]));
    for nearest in ["embr.ui.authenticate", "embr.r.onError"] {
        assert_eq!(
            outcome.stderr.matches(&format!("the nearest is {nearest}")).count(),
            1,
            "{outcome:?}"
        );
    }
    assert!(outcome.success().contains("|10 "));
    run(&mut embr(&["sql", "-e", "SET embr.r.memory = lots"])).fails_with(&["must be a size"]);
}

#[test]
fn sql_gives_rows_and_time_only_at_a_terminal() {
    let text = "CREATE TEMP VIEW v AS SELECT * FROM range(3); SELECT * FROM v";
    let mut at_terminal = isolated("script");
    at_terminal.args(["-qec", r#""$BINARY" sql -e "$TEXT""#, "/dev/null"]);
    let shown = run(at_terminal.env("BINARY", BINARY).env("TEXT", text)).success();
    assert!(shown.contains("Done in ") && shown.contains("3 rows in "), "{shown}");
    assert!(run(&mut embr(&["sql", "-e", text])).success().ends_with("+---+\n"));
}

#[test]
fn set_log_level_changes_what_the_driver_logs() {
    let script = Script::new(
        "cars <- createDataFrame(cars)
        quiet <- count(cars)
        setLogLevel('INFO')
        logged <- collect(cars)
        setLogLevel('ERROR')
        quiet <- count(cars)",
    );
    let outcome = run(&mut script.submit(&[]));
    assert_eq!(outcome.stderr.matches("started: ").count(), 1, "{outcome:?}");
    assert!(outcome.stderr.contains("started: collect(cars)"), "{outcome:?}");
}
