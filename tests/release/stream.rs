//! The stream that `record` runs with the release: `stream MASTER FOLDER`.
//!
//! Each file of `in` is a batch. The program fails on the line `halt`, which leaves that batch begun.

use std::path::PathBuf;
use std::time::Duration;

use embr_driver::{Session, StreamSource};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let master = std::env::args().nth(1).ok_or("no master")?;
    let folder = PathBuf::from(std::env::args().nth(2).ok_or("no folder")?);
    let builder = Session::builder().name("stream").master(&master).setting("spark.ui.port", 0);
    let session = builder.connect().wait()?;
    let outcome = session
        .stream(StreamSource::folder_until_idle(folder.join("in")))
        .interval(Duration::from_millis(20))
        .batch_size(1)
        .checkpoint(folder.join("checkpoint"))
        .transform(|lines| lines.pipe(["awk", "/halt/ { exit 1 } { print toupper($0) }"]))
        .save_as_text_files(folder.join("out"))
        .wait();
    session.stop().wait()?;
    outcome.err().ok_or("the stream did not fail")?;
    Ok(())
}
