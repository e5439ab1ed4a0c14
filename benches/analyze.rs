//! Prints how many trivial tasks `analyze` runs in a second, from making them to having the results.

use std::time::Instant;

use embr_driver::{Session, Task, TaskResult};
use serde_json::json;

const TASKS: i32 = 100_000;

fn main() -> embr_driver::Result<()> {
    let session = Session::builder().master("local[2]").connect().wait()?;
    let mut rates = Vec::new();
    for _ in 0..4 {
        let started = Instant::now();
        let tasks = (0..TASKS).map(|x| Task::function("base", "abs").argument("x", -x));
        let results = session.tasks(tasks, 8)?.analyze()?.collect::<TaskResult>().wait()?;
        rates.push(f64::from(TASKS) / started.elapsed().as_secs_f64());
        assert!(
            results.into_iter().map(|result| result.output).eq((0..TASKS).map(|x| Ok(json!([x]))))
        );
    }
    // The first run is the warm-up.
    rates[1..].sort_by(f64::total_cmp);
    println!("{:.0}", rates[2]);
    session.stop().wait()
}
