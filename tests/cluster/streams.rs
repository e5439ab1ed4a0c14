//! Streams: back-pressure, and restarts from a checkpoint.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use embr_driver::{Batch, Error, Session, StreamSource};

use crate::support::*;

const SOON: Duration = Duration::from_millis(20);

#[test]
fn a_slow_sink_holds_the_sender_up() {
    let cluster = Cluster::start(2);
    let (sender, source) = StreamSource::channel(5);
    let (batches, received) = mpsc::sync_channel(0);
    let sent = Arc::new(AtomicUsize::new(0));
    let stream = cluster
        .connect()
        .stream(source)
        .interval(SOON)
        .batch_size(10)
        .transform(|lines| lines.map("int(value)"));
    let job = stream.for_each(move |batch: Batch<usize>| batches.send(batch.items));
    let counter = sent.clone();
    std::thread::spawn(move || {
        (0..100).for_each(|number| {
            counter.store(sender.send(number.to_string()).map(|()| number + 1).unwrap(), SeqCst)
        })
    });
    let mut seen = Vec::new();
    for items in received {
        seen.extend(items);
        assert!(
            sent.load(SeqCst) <= seen.len() + 10 + 5,
            "more than a batch and the channel are ahead"
        );
    }
    job.wait().unwrap();
    assert_eq!(seen, Vec::from_iter(0..100));
    let page = http::get(format!("{}/api/v1/applications", cluster.page)).json()[0]["id"]
        .as_str()
        .map(|id| format!("{}/app/{id}/streaming/", cluster.page));
    assert!(http::get(page.unwrap()).text.contains("10 lines"));
}

/// A file for each batch, through a command that fails on the line `poison` while the file `sick` is there.
fn run_stream(session: &Session, folder: &Path) -> embr_driver::Result<()> {
    let sick = folder.join("sick").display().to_string();
    let program =
        "{ if ($0 == \"poison\" && (getline ignored < sick) > 0) exit 1; print toupper($0) }";
    let stream = session
        .stream(StreamSource::folder_until_idle(folder.join("in")))
        .interval(SOON)
        .batch_size(1)
        .checkpoint(folder.join("checkpoint"));
    stream
        .transform(move |lines| lines.pipe(["awk", "-v", &format!("sick={sick}"), program]))
        .save_as_text_files(folder.join("out"))
        .wait()
}

#[test]
fn a_restarted_folder_stream_neither_loses_nor_repeats_a_file() {
    let cluster = Cluster::start(2);
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let session = cluster.connect();
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text).unwrap();
    let output = || {
        session
            .text_file(folder.join("out"))
            .wait()
            .unwrap()
            .collect::<String>()
            .wait()
            .unwrap()
            .join(" ")
    };
    std::fs::create_dir(folder.join("in")).unwrap();
    [
        ("in/1", "a\nb"),
        ("in/2", "c\npoison"),
        ("in/3[x]*", "d"),
        ("in/_skipped", "no"),
        ("sick", "yes\n"),
    ]
    .into_iter()
    .for_each(|(name, text)| write(name, text));
    assert!(matches!(run_stream(&cluster.connect(), folder), Err(Error::Job(_))));
    assert_eq!(output(), "A B");

    std::fs::remove_file(folder.join("sick")).unwrap();
    run_stream(&cluster.connect(), folder).unwrap();
    assert_eq!(output(), "A B C POISON D");

    // As if the process had died between writing the last batch and marking it.
    std::fs::rename(
        folder.join("checkpoint/batch-000002.done.json"),
        folder.join("checkpoint/batch-000002.begun.json"),
    )
    .unwrap();
    write("in/0", "e");
    run_stream(&cluster.connect(), folder).unwrap();
    assert_eq!(output(), "A B C POISON D E");

    write("checkpoint/batch-000000.done.json", r#"{"version": 2}"#);
    assert!(run_stream(&session, folder).unwrap_err().to_string().contains("format version 2"));
}

#[test]
fn a_checkpoint_of_version_1_is_taken_up() {
    let cluster = Cluster::start(1);
    let folder = tempfile::tempdir().unwrap();
    let noted = format!(
        r#"{{"version":1,"source":"file://{}/in","files":["old"]}}"#,
        folder.path().display()
    );
    for (name, text) in
        [("in/old", "a"), ("in/new", "b"), ("checkpoint/batch-000000.done.json", &noted)]
    {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let session = cluster.connect();
    run_stream(&session, folder.path()).unwrap();
    let written = session.read("text").path(folder.path().join("out")).load().wait().unwrap();
    assert_eq!(written.collect::<(String, i32)>().wait().unwrap(), [("B".into(), 1)]);
}
