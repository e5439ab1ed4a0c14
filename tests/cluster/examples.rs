//! The examples, as the README runs them.

use nix::sys::signal::Signal;

use crate::support::*;

#[test]
fn the_demo_forecasts_on_a_cluster_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("plot.png");
    let output =
        run(isolated(checkout().join("scripts/demo")).arg(&plot).env("EMBR_BINARY", BINARY))
            .success();
    for part in
        ["Workers: 2", "552 forecasts for 46 cities", "worker-2 has stopped", "master has stopped"]
    {
        assert!(output.contains(part), "no {part:?} in: {output}");
    }
    assert!(std::fs::read(plot).unwrap().starts_with(b"\x89PNG"));
}

/// Runs the example, and then plain R. Each call of its function notes its worker, and runs `first`.
pub fn forecast_comparison(first: &str) -> Script {
    Script::new(&format!(
        r#"
        gapply <- function(x, cols, func, schema) {{
          SparkR::gapply(x, cols, function(key, rows) {{
            file.create(file.path(here, paste0("worker", Sys.getenv("WORKER"))))
            {first}
            func(key, rows)
          }}, schema)
        }}
        setwd(here)
        invisible(capture.output(source({:?})))

        housing <- as.data.frame(ggplot2::txhousing)
        plain <- do.call(rbind, lapply(unname(split(housing, housing$city)), function(city) {{
          known <- cummax(seq_along(city$sales) * !is.na(city$sales))
          month <- as.Date(ISOdate(city$year, city$month, 1))
          rows <- data.frame(month = month[known > 0], sales = city$sales[known])
          forecast_city(list(city$city[[1]]), rows)
        }}))
        plain <- plain[order(plain$city, plain$month, method = "radix"), ]
        row.names(plain) <- NULL
        cat(identical(forecasts, plain), dir(here, "^worker"))
        "#,
        checkout().join("examples/forecast.R")
    ))
}

fn forecasts_equal_plain_r(master: &str) -> String {
    run(&mut forecast_comparison("").submit(&["--master", master])).success()
}

#[test]
fn forecasts_on_two_workers_are_identical_to_plain_r() {
    assert_eq!(forecasts_equal_plain_r(&Cluster::start(2).url), "TRUE worker1 worker2");
}

fn postcodes(cluster: &Cluster, sizes: &[&str]) -> Process {
    let mut command = embr(&["submit", "--master", &cluster.url]);
    Process::start(command.arg(checkout().join("examples/postcodes.R")).args(sizes))
}

#[test]
fn postcodes_are_explored_and_their_pairs_counted() {
    let output = postcodes(&Cluster::start(2), &[]).finish().success();
    for part in [
        "SparkDataFrame[C0:string, C1:string,",
        "Rows: 470000 ",
        "1000AF Straat 5",
        "In Amsterdam: 94144 ",
        &format!("Pairs: {} ", 30_000 * 29_999 / 2),
    ] {
        assert!(output.contains(part), "no {part:?} in: {output}");
    }
}

#[test]
fn counting_all_pairs_uses_every_worker_and_can_be_cancelled() {
    let cluster = Cluster::start(2);
    let mut driver = postcodes(&cluster, &["10", "470000"]);
    driver.until("the count", |out| out.contains("Counting pairs").then_some(()));
    // Far more than the scan takes, so only the join can have used it.
    let busy = || cluster.workers.iter().all(|worker| worker.cpu_seconds() >= 6.0);
    driver.until("both workers to join", |_| busy().then_some(()));
    driver.signal(Signal::SIGINT);
    assert_ne!(driver.finish().status, Some(0));
    assert_comes_to_rest(&cluster.workers);
    let script = Script::new("cat(count(createDataFrame(cars, numPartitions = 4)))");
    assert_eq!(run(&mut cluster.submit(&script)).success(), "50");
}

#[test]
fn forecasts_without_a_cluster_are_identical_to_plain_r() {
    assert_eq!(forecasts_equal_plain_r("local[*]"), "TRUE worker");
}

#[test]
fn the_tour_of_data_access_runs_on_two_workers() {
    let cluster = Cluster::start(2);
    let example = checkout().join("examples/data-access.R");
    let output = run(embr(&["submit", "--master", &cluster.url]).arg(example)).success();
    let output = output.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "# Source: spark<flowers> [?? x 5] Sepal_Length",
        "1 setosa 0.6 1 2 versicolor 1.8 1 3 virginica 2.5 3",
        "[1] \"2014-12-21\"",
        "dropped [1] 1 2 3 ==",
        "1 1 <NA> 2 2 <NA> 3 3 <NA> 4 NA broken",
        "150 150 150 150 150 2 150",
        "A saved table [1] 5",
        "Species 1 virginica ==",
        "1 setosa 0.201 2 versicolor 0.331 3 virginica 0.160",
    ] {
        assert!(output.contains(part), "no {part:?} in: {output}");
    }
}
