//! Calls `stats::rnorm` on the workers: `cargo run --example hello`.

use embr_driver::{Session, Task, TaskResult};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let session = Session::builder().name("hello").connect().wait()?;
    let rnorm = |n: i32| Task::function("stats", "rnorm").argument("n", n).argument("mean", 10);
    let results = session.tasks([1, 2, 3, -1].map(rnorm), 2)?.analyze()?;

    for result in results.collect::<TaskResult>().wait()? {
        match result.output_as::<Vec<f64>>() {
            Ok(numbers) => {
                println!("{} drawn in {:?}: {numbers:.2?}", numbers.len(), result.elapsed)
            }
            Err(message) => println!("R says: {message}"),
        }
    }
    Ok(session.stop().wait()?)
}
