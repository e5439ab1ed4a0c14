//! Each request of a commit goes wrong in turn, in each way, in every mode and on every back end.
//!
//! Afterwards the table must be wholly old or wholly new, the write must have said truly which, and
//! the next write must succeed and remove what was left.

mod databases;
mod files;
mod signals;

use std::sync::{Arc, Mutex};

use embr_connectors::storage::Fault;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Mishap {
    /// The request has no effect.
    Failure,
    /// The request has its effect, and the writer gets an error.
    LostReply,
    /// The request has its effect, and nothing more is heard of the writer.
    Death,
}

const MISHAPS: [Mishap; 3] = [Mishap::Failure, Mishap::LostReply, Mishap::Death];

/// Counts requests, and says which go wrong.
#[derive(Clone, Default)]
struct Saboteur(Arc<Mutex<Option<Plan>>>);

struct Plan {
    mishap: Mishap,
    /// How many more go well.
    spared: usize,
    has_struck: bool,
}

impl Saboteur {
    fn next(&self) -> Option<Fault> {
        let mut plan = self.0.lock().unwrap();
        let plan = plan.as_mut()?;
        if plan.has_struck {
            return (plan.mishap == Mishap::Death).then_some(Fault::Refused);
        } else if plan.spared > 0 {
            plan.spared -= 1;
            return None;
        }
        plan.has_struck = true;
        Some(if plan.mishap == Mishap::Failure { Fault::Refused } else { Fault::ReplyLost })
    }

    /// The result of the work, and whether it made enough requests to be struck.
    fn strike<T>(&self, mishap: Mishap, spared: usize, work: impl FnOnce() -> T) -> (T, bool) {
        *self.0.lock().unwrap() = Some(Plan { mishap, spared, has_struck: false });
        let result = work();
        (result, self.0.lock().unwrap().take().unwrap().has_struck)
    }
}

/// What one trial has shown.
struct Verdict {
    was_struck: bool,
    is_new: bool,
}

/// Runs a trial with the mishap at each request.
fn at_each_request(name: &str, mishap: Mishap, trial: impl FnMut(usize) -> Verdict) {
    let struck = (0..).map(trial).take_while(|verdict| verdict.was_struck);
    let outcomes: Vec<_> = struck.map(|verdict| verdict.is_new).collect();
    println!("{name}, {mishap:?}: {} requests", outcomes.len());
    assert!(outcomes.contains(&true), "{name}: no {mishap:?} came after the commit");
    assert!(
        mishap != Mishap::Death || outcomes.contains(&false),
        "{name}: no death came before it"
    );
}

/// A write that succeeds is committed. One that fails is not, unless its message says that it is or may be.
#[track_caller]
fn assert_truthful<T: std::fmt::Debug>(
    result: &datafusion::error::Result<T>,
    is_new: bool,
    case: &str,
) {
    let is_true = match result.as_ref().map_err(ToString::to_string) {
        Ok(_) => is_new,
        Err(message) if message.contains("it is not known whether") => true,
        Err(message) => message.contains("is committed") == is_new,
    };
    assert!(
        is_true,
        "{case}: the table is {}, after {result:?}",
        if is_new { "new" } else { "old" }
    );
}
