//! Counts the words of a novel, after an R script that knows nothing of embr has cleaned each line.
//!
//! ```sh
//! Rscript -e 'writeLines(janeaustenr::prideprejudice, "novel.txt")'
//! cargo run --example word_count -- novel.txt
//! ```

use embr_driver::{Command, Session};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let novel = std::env::args().nth(1).ok_or("usage: word_count TEXT_FILE")?;
    let session = Session::builder().name("word count").connect().wait()?;

    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/sanitize.R");
    let sanitize = Command::new(["wrapper.R", "sanitize.R", "sanitize"]).file(script);
    let counts = session
        .text_file(novel)
        .wait()?
        .pipe(sanitize)?
        .flat_map("split(value, ' ')")?
        .filter("value != ''")?
        .map_to_pairs("value", "1")?
        .reduce_by_key("a + b")?
        .sort_by("value DESC, key")?;

    for (word, count) in counts.take::<(String, u64)>(100).wait()? {
        println!("{count} {word}");
    }
    Ok(session.stop().wait()?)
}
