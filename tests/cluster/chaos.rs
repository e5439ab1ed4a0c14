//! Random kills, freezes and partitions must not change a result.
//!
//! `CHAOS_RUNS` and `CHAOS_SEED` choose how many runs there are, and the seed of the first.

use std::thread::sleep;
use std::time::Duration;

use nix::sys::signal::Signal;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::support::network::Network;
use crate::support::*;

/// The master is host 0, and the workers follow.
const WORKERS: usize = 3;
const DRIVER: usize = WORKERS + 1;
/// Short, so that a fault of a few seconds may or may not be noticed.
const TIMEOUT_SECONDS: u64 = 3;

/// An upload, a scan, a cache, R, a join, a write and a large result, again and again for as long as
/// the faults last.
const JOB: &str = r#"
    sparkR.session(embr.workerWaitSeconds = 120, embr.masterWaitSeconds = 120, spark.ui.enabled = FALSE)
    rows <- data.frame(id = 1:60000, key = 1:60000 %% 150L, value = 1:60000 %% 977L)
    if (!file.exists(csv <- file.path(here, "rows.csv"))) write.csv(rows, csv, row.names = FALSE)
    cat("started\n")
    job <- function() {
      scanned <- cache(repartition(read.df(csv, "csv", header = TRUE, inferSchema = TRUE), 5))
      totals <- gapply(scanned, "key", function(key, x) {
        Sys.sleep(0.01)
        data.frame(key[[1]], sum(x$value))
      }, "group INT, total INT")
      uploaded <- createDataFrame(rows[c("id", "key")], numPartitions = 4)
      path <- tempfile(tmpdir = here)
      write.parquet(join(uploaded, totals, uploaded$key == totals$group), path)
      found <- collect(arrange(read.parquet(path), "id"))
      paste(nrow(found), sum(as.double(found$total) * found$id), identical(found$id, rows$id), count(scanned))
    }
    results <- job()
    while (file.exists(file.path(here, "disturbed"))) results <- union(results, job())
    cat(results)
"#;

struct Lab {
    /// The master, and then the workers.
    daemons: Vec<Process>,
    network: Network,
    port: String,
    script: Script,
}

impl Lab {
    fn start() -> Self {
        let mut lab = Self {
            daemons: Vec::new(),
            network: Network::new(DRIVER + 1),
            port: servers::free_port().to_string(),
            script: Script::new(JOB),
        };
        lab.daemons = (0..=WORKERS).map(|host| lab.daemon(host)).collect();
        lab
    }

    fn url(&self) -> String {
        format!("spark://{}:{}", self.network.address(0), self.port)
    }

    fn embr(&self, host: usize, arguments: &[&str]) -> std::process::Command {
        let mut command = self.network.embr(host);
        command
            .args(arguments)
            .env("EMBR_HOME", self.script.folder())
            .env("EMBR_TIMEOUT_SECONDS", TIMEOUT_SECONDS.to_string());
        command
    }

    fn daemon(&self, host: usize) -> Process {
        let mut command = match host {
            0 => self.embr(host, &["master", "--port", &self.port, "--webui-port", "0"]),
            _ => self.embr(host, &["worker", &self.url(), "--cores", "1"]),
        };
        let mut daemon = Process::start(
            command
                .args(["--host", &self.network.address(host), "--work-dir"])
                .arg(self.script.path("work")),
        );
        daemon.ready_line();
        daemon
    }

    fn submit(&self) -> Process {
        let mut driver = Process::start(
            self.embr(DRIVER, &["submit", "--master", &self.url()])
                .arg(self.script.path("script.R")),
        );
        driver.ready_line();
        driver
    }

    /// Breaks something, and mends it after a while.
    fn disturb(&mut self, random: &mut StdRng) {
        let kind = random.random_range(0..if self.network.is_real { 3 } else { 2 });
        let length = Duration::from_millis(random.random_range(200..TIMEOUT_SECONDS * 1700));
        let host = random.random_range(0..if kind == 2 { DRIVER + 1 } else { DRIVER });
        println!("  {} host {host} for {length:?}", ["kill", "freeze", "cut off"][kind]);
        match kind {
            0 => {
                self.daemons[host].signal(Signal::SIGKILL);
                sleep(length / 4);
                self.daemons[host] = self.daemon(host);
            }
            1 => {
                self.daemons[host].signal(Signal::SIGSTOP);
                sleep(length);
                self.daemons[host].signal(Signal::SIGCONT);
            }
            _ => {
                self.network.connect(host, false);
                sleep(length);
                self.network.connect(host, true);
            }
        }
    }
}

#[test]
fn faults_at_random_moments_leave_the_result_as_it_is() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let mut lab = Lab::start();
    let expected = lab.submit().finish().success();
    assert!(
        expected.starts_with("started\n60000 ") && expected.ends_with(" TRUE 60000"),
        "{expected}"
    );
    for seed in (setting("CHAOS_SEED", 1)..).take(setting("CHAOS_RUNS", 3) as usize) {
        println!("seed {seed}, in namespaces: {}", lab.network.is_real);
        std::fs::write(lab.script.path("disturbed"), "").unwrap();
        let mut random = StdRng::seed_from_u64(seed);
        let driver = lab.submit();
        for _ in 0..random.random_range(1..=3) {
            sleep(Duration::from_millis(random.random_range(0..2000)));
            lab.disturb(&mut random);
        }
        std::fs::remove_file(lab.script.path("disturbed")).unwrap();
        assert_eq!(driver.finish().success(), expected, "seed {seed}");
    }
}
