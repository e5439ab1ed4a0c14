//! Scores card payments with the model in an R package, in one batch and then as a stream.
//!
//! ```sh
//! R CMD INSTALL examples/fraud
//! cargo run --example fraud
//! ```

use std::time::Duration;

use embr_driver::{Batch, Rdd, Session, StreamSource, Task, TaskResult};
use serde_json::json;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Made up, as a line of JSON.
fn payment(id: u32) -> String {
    json!({ "id": id, "amount": id * 37 % 900, "hour": id % 24, "abroad": id.is_multiple_of(7) })
        .to_string()
}

/// The same steps serve a batch and a stream.
fn score(payments: Rdd) -> embr_driver::Result<Rdd> {
    payments.to_tasks(&Task::function("fraud", "score"), "payment")?.analyze()
}

fn report(source: &str, results: &[TaskResult]) -> Result<()> {
    for result in results {
        let ([risk], Some(task)) = (result.output_as::<[f64; 1]>()?, &result.task) else {
            continue;
        };
        if risk > 0.5 {
            println!(
                "{source}: payment {} has a risk of {risk:.6}",
                task.arguments()["payment"]["id"]
            );
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    let session = Session::builder().name("fraud").connect().wait()?;
    let payments = session.parallelize((0..500).map(payment), 4)?;
    report("batch", &score(payments)?.collect().wait()?)?;

    let (sender, source) = StreamSource::channel(100);
    let stream = session.stream(source).interval(Duration::from_millis(100)).batch_size(200);
    let running =
        stream.transform(score).for_each(|batch: Batch<TaskResult>| report("stream", &batch.items));
    // If sending fails the stream has ended, and waiting for it tells why.
    (0..500).try_for_each(|id| sender.send(payment(id))).ok();
    drop(sender);
    running.wait()?;
    Ok(session.stop().wait()?)
}
