//! The pages in Chromium, against an R application on two workers.

use crate::support::webdriver::Browser;
use crate::support::*;

const NAME: &str = "<script>document.title = 'run'</script>";

/// Each group of the second job ends when the test makes a file for it.
const APPLICATION: &str = r#"
sparkR.session(sparkConfig = list(spark.ui.port = 0, fs.s3a.secret.key = "hush-hush", spark.sql.autoBroadcastJoinThreshold = -1))
housing <- cache(createDataFrame(as.data.frame(ggplot2::txhousing), numPartitions = 4))
createOrReplaceTempView(housing, "housing")
invisible(collect(sql("SELECT h.city, h.year, sum(h.sales) / max(y.sales) AS share
  FROM housing h JOIN (SELECT year, sum(sales) AS sales FROM housing GROUP BY year) y ON h.year = y.year
  GROUP BY h.city, h.year ORDER BY share DESC")))

check_stock <- function(city) if (city == "Waco") stop("no <b>stock</b> left")
setJobDescription("Stock by city")
try(count(gapply(housing, "city", function(key, rows) check_stock(key[[1]]), "n INT")), silent = TRUE)

cat(sparkR.uiWebUrl(), "\n")
setJobDescription("Forecast for each city")
totals <- agg(groupBy(housing, "year"), total = sum(housing$sales))
shares <- gapply(join(housing, totals, housing$year == totals$year), "city", function(key, rows) {
  if (key[[1]] == "Austin") {
    cat("fitting", key[[1]], "\n")
    warning("few months")
  }
  while (!file.exists(file.path(here, "go")) || key[[1]] == "Wichita Falls") Sys.sleep(0.05)
  data.frame(key[[1]], mean(rows$sales / rows$total))
}, "city STRING, share DOUBLE")
cat(tryCatch(head(arrange(shares, "share")), error = conditionMessage), "\n")
while (!file.exists(file.path(here, "killed"))) Sys.sleep(0.1)
count(housing)
"#;

#[test]
fn a_user_follows_jobs_finds_a_failure_and_cancels() {
    let cluster = Cluster::start(2);
    let script = Script::new(APPLICATION);
    let browser = Browser::start();
    let mut driver =
        Process::start(&mut script.submit(&["--master", &cluster.url, "--name", NAME]));
    let own_port = word_in(&driver.ready_line(), "http://");

    browser.open(&own_port);
    assert_eq!((browser.url(), browser.text(".owner")), (format!("{own_port}/jobs/"), NAME.into()));
    assert!(browser.evaluate("document.title").as_str().unwrap().starts_with("Jobs"));
    browser.wait_for_text("#jobs tbody tr", "Forecast for each city");
    browser.wait_for_text("#jobs tbody tr small", "head(arrange(shares, \"share\"))");
    assert!(!browser.text("#jobs").contains(r"\n"), "{}", browser.text("#jobs"));
    let bar = "getComputedStyle(document.querySelector('#jobs tr:has(.failed) progress'))";
    assert_eq!(browser.evaluate(&format!("{bar}.getPropertyValue('--bar')")), "#b4232c");
    browser.screenshot("jobs");

    browser.click("#jobs tbody tr a");
    browser.wait_for_text(".stage.running .step.r", "R on each group of [city]");
    assert!(browser.text("#dag svg").contains("8,602 rows"));
    browser.press_enter(".stage.running:has(.step.r)");
    browser.wait_for_text("#r-running", "city = ");

    // The page follows the job by itself, and stays where the reader is.
    browser.evaluate("scrollTo(0, 150), window.isSamePage = true");
    assert!(!browser.text("#r-running").contains("Wichita Falls"));
    std::fs::write(script.path("go"), "").unwrap();
    browser.wait_for_text("#r-running", "Wichita Falls");
    ["fitting Austin", "few months", "Your function"]
        .iter()
        .for_each(|part| browser.wait_for_text("main", part));
    wait_for("most of the 46 cities", || {
        browser.text("#facts").contains("R calls done4").then_some(())
    });
    assert_eq!(browser.evaluate("window.isSamePage && scrollY > 0"), true);
    browser.screenshot("stage");

    browser.click("#facts a");
    browser.screenshot("dag");
    browser.prefer_scheme("dark");
    assert_eq!(
        browser.evaluate("getComputedStyle(document.body).backgroundColor"),
        "rgb(15, 19, 24)"
    );
    browser.screenshot("dag-dark");
    browser.prefer_scheme("light");
    browser.click(".heading button");
    browser.confirm();
    browser.wait_for_text(".heading", "Cancelled");
    driver.until("R to hear of it", |out| out.contains("cancelled").then_some(()));

    browser.open(&cluster.page);
    assert_eq!(
        (browser.text("#running td a"), browser.text("#workers").matches("Alive").count()),
        (NAME.into(), 2)
    );
    browser.screenshot("master");
    browser.click("#running td a");
    assert!(browser.url().starts_with(&format!("{}/app/", cluster.page)));
    browser.click("#jobs tr:has(.failed) a");
    for part in ["no <b>stock</b> left", "city = Waco", "check_stock(key[[1]])"] {
        assert!(browser.text(".heading + #failure").contains(part), "{part}");
    }
    browser.screenshot("failure");

    for (tab, part) in [
        ("stages", "Hash join"),
        ("storage", "KiB"),
        ("environment", "fs.s3a.secret.key"),
        ("executors", "idle"),
        ("SQL", "SELECT h.city"),
    ] {
        browser.click(&format!("header a[href='{tab}/']"));
        assert!(
            browser.text("main").contains(part) && !browser.text("main").contains("hush"),
            "{tab}: {}",
            browser.text("main")
        );
        browser.screenshot(tab);
    }
    browser.click("#queries tr:nth-last-child(2) td:nth-child(2) a");
    assert!(
        browser.text("#plan").contains("HashJoinExec") && browser.text("#plan").contains("8,602")
    );
    browser.screenshot("query");
    browser.click("#facts a");
    let join = browser.text("#dag .step.join");
    assert!(join.contains("h.year") && join.contains("y.year"), "{join}");
    browser.screenshot("join");
    browser.click("header a[href='executors/']");
    assert_eq!(browser.evaluate("document.querySelectorAll('#usage polygon.r').length"), 4);

    browser.click("header a[href='../../']");
    browser.click("#workers td a");
    assert!(browser.text("pre").contains("joined"), "{}", browser.text("pre"));
    browser.screenshot("log");
    browser.open(&cluster.page);
    browser.click("#running button");
    browser.confirm();
    browser.wait_for_text("#finished", "Killed");
    assert_eq!(browser.errors(), serde_json::json!([]));
    std::fs::write(script.path("killed"), "").unwrap();
    driver.finish().fails_with(&["killed"]);
}
