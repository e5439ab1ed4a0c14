//! Runs R functions on warm processes.
//!
//! A task cuts its input into [`units`], one for each call of the function, and sends them to R in
//! messages of many. Each message takes whichever process of the [`Pool`] is free, so a task with
//! much work uses the slots that others have left idle. `script/` is the other end.

mod apply;
mod exchange;
mod identity;
mod keeping;
mod limits;
mod message;
mod pool;
mod process;
mod task;
mod timings;
mod units;

pub(crate) use apply::apply;
pub(crate) use pool::Pool;
pub(crate) use timings::Timings;
pub(crate) use units::Pace;
