//! The Java example, which calls R through `embr serve`, against plain R.

use std::io::Write;

use crate::serve::serve;
use crate::support::*;

/// Starts the example, and gives the writing end of its input.
fn start(url: &str, mode: &str) -> (Process, std::io::PipeWriter) {
    let (reader, writer) = std::io::pipe().unwrap();
    let mut command = isolated("java");
    command.arg(checkout().join("examples/Fraud.java")).args([url, mode]).stdin(reader);
    (Process::start(&mut command), writer)
}

fn finish(url: &str, mode: &str, input: &str) -> Outcome {
    let (program, mut writer) = start(url, mode);
    writer.write_all(input.as_bytes()).unwrap();
    drop(writer);
    program.finish()
}

fn payments(ids: std::ops::Range<u32>) -> String {
    ids.map(|id| format!("{id},{}.5,{},{}\n", id * 37 % 900, id % 24, id % 7 == 0)).collect()
}

fn by_plain_r(count: u32) -> String {
    plain_r(&format!(
        "id <- seq_len({count}) - 1L
        payments <- data.frame(amount = (id * 37) %% 900 + 0.5, hour = id %% 24, abroad = id %% 7 == 0)
        writeLines(sprintf('%d,%.6f', id, fraud::score(payments)))"
    ))
}

#[test]
fn java_scores_a_batch_and_a_stream_as_plain_r_does() {
    let cluster = Cluster::start(2);
    let (_server, url) = serve(&cluster);
    // More than one request holds.
    assert_eq!(finish(&url, "batch", &payments(0..10_001)).success(), by_plain_r(10_001));

    let (mut program, mut writer) = start(&url, "stream");
    writer.write_all(payments(0..1).as_bytes()).unwrap();
    assert_eq!(program.ready_line(), by_plain_r(1));
    writer.write_all(payments(1..40).as_bytes()).unwrap();
    drop(writer);
    assert_eq!(program.finish().success(), by_plain_r(40));

    finish(&url, "stream", "1,2,3\n").fails_with(&["not id,amount,hour,abroad: 1,2,3"]);
    finish(&format!("{url}/other"), "batch", &payments(0..1)).fails_with(&["status 404"]);
}
