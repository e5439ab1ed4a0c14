//! A cancelled job lets go of its worker, whichever operator it is in.

use crate::support::*;

const PAIRS: &str = "SELECT count(*) FROM range(400000) a";

/// None of these ends in any time that a test could wait.
fn assert_stops(query: &str, settings: &[(&str, &str)]) {
    let cluster = Cluster::start(1);
    let worker = &cluster.workers[0];
    let session = cluster.connect();
    for (key, value) in settings {
        session.set(*key, value).unwrap();
    }
    let frame = session.sql(query).wait().unwrap();
    let before = worker.cpu_seconds();
    let job = frame.collect_batches();
    // More than reading and shuffling the rows takes.
    wait_for("the long operator", || (worker.cpu_seconds() > before + 4.0).then_some(()));
    job.cancel();
    assert_comes_to_rest(std::slice::from_ref(worker));
}

#[test]
fn a_join_without_keys_that_keeps_no_pairs() {
    assert_stops(&format!("{PAIRS} JOIN range(400000) b ON a.id + b.id < 0"), &[]);
}

#[test]
fn a_join_on_one_key_that_keeps_no_pairs() {
    let query = format!("{PAIRS} JOIN range(400000) b ON a.id % 1 = b.id % 1 AND a.id + b.id < 0");
    assert_stops(&query, &[]);
    assert_stops(&query, &[("embr.sql.sortMergeJoin", "true")]);
}

#[test]
fn an_anti_join_on_one_key() {
    assert_stops(&format!("{PAIRS} LEFT ANTI JOIN range(400000) b ON a.id % 1 = b.id % 1"), &[]);
}

#[test]
fn a_cross_join() {
    assert_stops("SELECT max(a.id + b.id) FROM range(400000) a, range(400000) b", &[]);
}

#[test]
fn a_wide_window_frame() {
    let moving =
        "sum(double(id)) OVER (ORDER BY id ROWS BETWEEN 100000 PRECEDING AND 100000 FOLLOWING)";
    assert_stops(&format!("SELECT max(v) FROM (SELECT {moving} v FROM range(400000))"), &[]);
}

#[test]
fn a_slow_function() {
    let distance = "levenshtein(repeat('a', 400) || id, repeat('b', 400))";
    assert_stops(&format!("SELECT max({distance}) FROM range(100000000)"), &[]);
}
