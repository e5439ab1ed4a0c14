//! The Rust examples on two workers, each against plain R. `cargo test` builds them.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use crate::support::*;

fn example(name: &str, cluster: &Cluster) -> Command {
    let mut command = isolated(Path::new(BINARY).with_file_name("examples").join(name));
    command.env("EMBR_MASTER", &cluster.url);
    command
}

#[test]
fn the_top_words_of_a_novel_equal_plain_r() {
    let cluster = Cluster::start(2);
    let novel = tempfile::NamedTempFile::new().unwrap();
    let expected = plain_r(&format!(
        "writeLines(janeaustenr::prideprejudice, {:?})
        source({:?})
        counts <- table(unlist(strsplit(vapply(janeaustenr::prideprejudice, sanitize, ''), ' ')))
        top <- head(counts[order(-counts, names(counts), method = 'radix')], 100)
        writeLines(paste(top, names(top)))",
        novel.path(),
        checkout().join("examples/sanitize.R")
    ));
    assert!(expected.lines().count() == 100 && expected.contains(" elizabeth\n"));
    assert_eq!(run(example("word_count", &cluster).arg(novel.path())).success(), expected);
}

#[test]
fn hello_draws_numbers_and_shows_an_error() {
    let output = run(&mut example("hello", &Cluster::start(2))).success();
    let starts: Vec<_> = output.lines().map(|line| line.split(" in ").next().unwrap()).collect();
    assert_eq!(starts, ["1 drawn", "2 drawn", "3 drawn", "R says: invalid arguments"]);
}

#[test]
fn fraud_scores_equal_plain_r_in_a_batch_and_on_a_stream() {
    let expected = plain_r(
        "id <- 0:499
        risk <- fraud::score(data.frame(amount = (id * 37) %% 900, hour = id %% 24, abroad = id %% 7 == 0))
        lines <- sprintf('payment %d has a risk of %.6f', id, risk)[risk > 0.5]
        writeLines(c(paste('batch:', lines), paste('stream:', lines)))",
    );
    assert!(expected.lines().count() > 20);
    assert_eq!(run(&mut example("fraud", &Cluster::start(2))).success(), expected);
}

#[test]
fn sentiment_follows_a_socket() {
    let cluster = Cluster::start(2);
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let mut program = Process::start(
        example("sentiment", &cluster).arg(listener.local_addr().unwrap().to_string()),
    );
    listener.set_nonblocking(true).unwrap();
    let (mut socket, _) = program.until("the connection", |_| listener.accept().ok());
    socket.write_all(b"I loved it\r\nIt keeps crashing\n").unwrap();
    program.until("the first batch", |out| out.contains("crashing").then_some(()));
    socket.write_all("Not bad, café\nTuesday".as_bytes()).unwrap();
    drop(socket);
    assert_eq!(
        program.finish().success(),
        "positive: I loved it\nnegative: It keeps crashing\npositive: Not bad, café\nneutral: Tuesday\n"
    );
}
