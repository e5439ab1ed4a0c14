//! The pages and the REST API, as programs meet them.

use embr_driver::RFunction;
use nix::sys::signal::Signal;
use serde_json::json;

use crate::support::http::{client, get, send};
use crate::support::*;

#[test]
fn programs_get_sparks_shapes_also_after_a_restart() {
    let mut cluster = Cluster::start(2);
    let session = cluster.session().name("shapes").connect().wait().unwrap();
    let query = session
        .described("count by key")
        .parallelize(0..900, 4)
        .unwrap()
        .to_frame()
        .aggregate(&["value % 3"], &["count(*)"])
        .unwrap();
    assert_eq!(query.collect::<(i64, i64)>().wait().unwrap().len(), 3);
    assert!(
        session
            .parallelize([1], 1)
            .unwrap()
            .map(RFunction::new("function(x) stop('kaput')"))
            .unwrap()
            .count()
            .wait()
            .is_err()
    );

    let own = session.ui_url().unwrap().to_owned();
    let applications = get(format!("{own}/api/v1/applications")).json();
    assert_eq!(
        (&applications[0]["name"], &applications[0]["attempts"][0]["completed"]),
        (&json!("shapes"), &json!(false))
    );
    let id = applications[0]["id"].as_str().unwrap();
    let api =
        |root: &str, path: &str| get(format!("{root}/api/v1/applications/{id}/{path}")).json();
    wait_for("the workers' reports", || {
        (api(&own, "jobs/0")["numCompletedTasks"] == 6
            && api(&own, "jobs/1")["numFailedTasks"] == 1)
            .then_some(())
    });
    let job = api(&own, "jobs?status=succeeded")[0].clone();
    assert_eq!(
        (&job["description"], &job["stageIds"], &job["numTasks"]),
        (&json!("count by key"), &json!([0, 1]), &json!(6))
    );
    assert!(
        job["name"].as_str().unwrap().contains("pages.rs:")
            && job["submissionTime"].as_str().unwrap().ends_with("GMT")
    );
    let stage = api(&own, "stages/0")[0].clone();
    assert_eq!(
        (&stage["status"], &stage["inputRecords"], &stage["shuffleWriteRecords"]),
        (&json!("COMPLETE"), &json!(900), &json!(12))
    );
    assert!(
        api(&own, "stages?status=failed")[0]["failureReason"]
            .as_str()
            .unwrap()
            .starts_with("kaput")
    );
    assert_eq!(
        api(&own, "executors")
            .as_array()
            .unwrap()
            .iter()
            .map(|worker| worker["completedTasks"].as_u64().unwrap())
            .sum::<u64>(),
        6
    );

    let master = get(format!("{}/json/", cluster.page)).json();
    assert_eq!(
        (&master["url"], &master["aliveworkers"], &master["activeapps"][0]["id"]),
        (&json!(cluster.url), &json!(2), &json!(id))
    );
    for root in [&own, &cluster.page] {
        let metrics = get(format!("{root}/metrics")).text;
        assert!(
            metrics.contains("\nembr_workers 2\n")
                && metrics.contains(&format!("embr_jobs_total{{application=\"{id}\"}} 2\n")),
            "{metrics}"
        );
        assert_eq!(get(format!("{root}/healthz")).text, "ok\n");
    }

    let jobs = api(&own, "jobs");
    session.stop().wait().unwrap();
    wait_for("the application to end", || {
        get(format!("{}/json", cluster.page)).json()["completedapps"].get(0).map(drop)
    });
    cluster.master.signal(Signal::SIGTERM);
    cluster.restart_master();
    let page = &cluster.page;
    assert_eq!(api(page, "jobs"), jobs);
    assert!(get(format!("{page}/app/{id}/jobs/job/?id=1")).text.contains("kaput"));
}

#[test]
fn changes_need_a_post_from_the_page_itself() {
    let cluster = Cluster::start(1);
    let session = cluster.connect();
    let id = session.setting("spark.app.id").unwrap();
    let kill = format!("{}/kill/?id={id}", cluster.page);
    assert_eq!(get(&kill).status, 405);
    for (name, value) in [
        ("origin", "http://other.example"),
        ("sec-fetch-site", "cross-site"),
        ("host", "other.example"),
    ] {
        assert_eq!(send(client().post(&kill).header(name, value)).status, 403, "{name}");
    }
    assert_eq!(
        send(client().get(session.ui_url().unwrap()).header("host", "other.example")).status,
        403
    );
    // An application's own port reaches no other application.
    let other = cluster.connect();
    for path in [format!("api/v1/applications/{id}"), format!("app/{id}/jobs/")] {
        assert_eq!(get(format!("{}/{path}", other.ui_url().unwrap())).status, 404);
    }
    assert_eq!(
        send(client().post(format!("{}/kill/?id={id}", other.ui_url().unwrap()))).status,
        405
    );
    assert_eq!(session.parallelize([1], 1).unwrap().count().wait().unwrap(), 1);
}

#[test]
fn a_driver_takes_the_next_free_port_or_none() {
    let cluster = Cluster::start(0);
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let first = taken.local_addr().unwrap().port();
    let session = cluster.session().setting("spark.ui.port", first).connect().wait().unwrap();
    let port: u16 = session.ui_url().unwrap().rsplit(':').next().unwrap().parse().unwrap();
    assert!((1..=16).contains(&(port - first)), "{port} for {first}");
    assert_eq!(
        cluster.session().setting("spark.ui.enabled", false).connect().wait().unwrap().ui_url(),
        None
    );
}
