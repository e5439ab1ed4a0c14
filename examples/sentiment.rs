//! Tells the sentiment of each line that a socket sends, until it closes.
//!
//! ```sh
//! nc -l 127.0.0.1 9999                              # type texts here
//! cargo run --example sentiment -- 127.0.0.1:9999
//! ```

use std::io::Write;

use embr_driver::{Batch, RFunction, Session, StreamSource};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let address = std::env::args().nth(1).ok_or("usage: sentiment HOST:PORT")?;
    let session = Session::builder().name("sentiment").connect().wait()?;

    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/sentiment.R");
    let sentiment = RFunction::from_file(script, "sentiment")?;
    let stream = session.stream(StreamSource::socket(address));
    let print = |batch: Batch<String>| writeln!(std::io::stdout(), "{}", batch.items.join("\n"));
    stream.transform(move |texts| texts.map(sentiment.clone())).for_each(print).wait()?;
    Ok(session.stop().wait()?)
}
