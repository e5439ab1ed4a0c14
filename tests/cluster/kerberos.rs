//! Secured HDFS and Hive, from workers that have no ticket.

use nix::sys::signal::Signal;

use crate::examples::forecast_comparison;
use crate::support::hadoop::Hadoop;
use crate::support::*;

fn assert_all_tokens_get_cancelled(hadoop: &Hadoop) {
    let issued = hadoop.token_events("Creating password");
    assert!(issued > 0);
    wait_for("the cancellations", || (hadoop.token_events("cancel") == issued).then_some(()));
}

#[test]
fn only_the_driver_needs_a_ticket_or_a_keytab() {
    // A token is renewed after a quarter of this.
    let hadoop = Hadoop::secured(&[("PROTECTION", "privacy"), ("RENEW_MS", "60000")]);
    let cluster = Cluster::start(2);
    let idle = Script::new(
        r#"write.df(createDataFrame(as.data.frame(ggplot2::txhousing), numPartitions = 2), "housing")
        file.create(file.path(here, Sys.getpid()))
        Sys.sleep(3600)"#,
    );
    let mut idle_driver = Process::start(hadoop.aim(&mut cluster.submit(&idle)));
    idle.wait_for_pids(&mut idle_driver, 1);
    let columns = ["city:string", "year:int", "month:int", "sales:double"];
    hadoop.create_table("sales", "/user/alice/housing", &columns);
    // The first renewal is at once.
    wait_for("a second renewal", || (hadoop.token_events("renewal") > 1).then_some(()));
    idle_driver.signal(Signal::SIGKILL);
    assert_all_tokens_get_cancelled(&hadoop);

    let script = forecast_comparison("");
    let mut command = cluster.submit(&script);
    let output = run(hadoop.aim(command.args(["plot.png", "sales"]))).success();
    assert_eq!(output, "TRUE worker1 worker2");

    let ticketless = |query: &str, flags: &[&str]| {
        let script = Script::new(&format!("cat(collect(sql({query:?}))[[1]])"));
        let mut command = script.submit(&[&["--master", &cluster.url], flags].concat());
        run(hadoop.aim(&mut command).env("KRB5CCNAME", hadoop.path("absent.ccache")))
    };
    let from_hive = "SELECT count(*) FROM sales";
    let from_hdfs = "SELECT count(*) FROM parquet.`/user/alice/housing`";
    let no_hive = ["-c", "spark.sql.catalogImplementation=in-memory"];
    ticketless(from_hive, &[]).fails_with(&["Hive metastore", "run kinit"]);
    ticketless(from_hdfs, &no_hive).fails_with(&["/user/alice/housing", "run kinit"]);
    let keytab = format!("--keytab={}", hadoop.path("alice.keytab").display());
    assert_eq!(ticketless(from_hive, &[&keytab, "--principal=alice"]).success(), "8602");
    ticketless(from_hive, &[&keytab, "--principal=bob"]).fails_with(&["alice.keytab", "bob"]);
    assert!(!hadoop.path("absent.ccache").exists());

    let mut kinit = isolated("kinit");
    kinit.args(["-l", "1s", "alice", "-kt"]).arg(hadoop.path("alice.keytab"));
    run(hadoop.aim(&mut kinit)).success();
    let is_expired = || run(hadoop.aim(isolated("klist").arg("-s"))).status != Some(0);
    wait_for("the ticket to expire", || is_expired().then_some(()));
    run(hadoop.aim(embr(&["sql", "-e", from_hdfs]).args(no_hive)))
        .fails_with(&["expired", "run kinit"]);
    assert_all_tokens_get_cancelled(&hadoop);
}
