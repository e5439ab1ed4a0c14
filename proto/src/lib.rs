//! The gRPC services of an embr cluster, generated from `proto/embr.proto`, and the [`net`] that
//! carries them.

#![allow(missing_docs, reason = "the .proto file documents what needs it")]

pub mod net;

use std::fmt;

tonic::include_proto!("embr");

/// The version that a master, its workers and its drivers must share.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

impl Failure {
    /// A failure that carries only a message.
    pub fn new(kind: failure::Kind, message: impl Into<String>) -> Self {
        Self { kind: kind.into(), message: message.into(), ..Self::default() }
    }
}

/// The message first, as it was raised, and then where it came from.
impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if !self.key.is_empty() {
            write!(f, "\n  in {}", self.key)?;
        }
        if !self.worker.is_empty() {
            write!(f, "\n  on worker {}", self.worker)?;
        }
        if !self.stack.is_empty() {
            f.write_str("\n  call stack:")?;
        }
        self.stack.iter().zip(1..).try_for_each(|(call, depth)| write!(f, "\n    {depth}: {call}"))
    }
}

impl std::error::Error for Failure {}

impl WorkerInfo {
    /// Where the worker serves its data, which is also how messages name it.
    pub fn address(&self) -> String {
        format!("{}:{}", self.host, self.port)
    }
}

impl From<job_event::Event> for JobEvent {
    fn from(event: job_event::Event) -> Self {
        Self { event: Some(event) }
    }
}

/// Where a user's settings and event logs are: `EMBR_HOME`, or `.embr` in the home folder.
pub fn home() -> std::path::PathBuf {
    let chosen = std::env::var_os("EMBR_HOME").filter(|path| !path.is_empty());
    chosen.map_or_else(|| std::env::home_dir().unwrap_or_default().join(".embr"), Into::into)
}

/// The time, in milliseconds since 1970.
pub fn now_ms() -> u64 {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64
}

/// A job is named after its application, which is how a task knows whose it is.
pub fn job_id(application_id: &str, number: u64) -> String {
    format!("{application_id}-job-{number}")
}

/// The inverse of [`job_id`].
pub fn split_job_id(id: &str) -> Option<(&str, u64)> {
    let (application_id, number) = id.rsplit_once("-job-")?;
    Some((application_id, number.parse().ok()?))
}

impl std::ops::AddAssign for Amount {
    fn add_assign(&mut self, other: Self) {
        self.rows = self.rows + other.rows;
        self.bytes = self.bytes + other.bytes;
    }
}

impl std::iter::Sum for Amount {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        let mut total = Self::default();
        amounts.for_each(|amount| total += amount);
        total
    }
}

impl OperatorRecord {
    /// Adds the amounts of another run of the same plan.
    pub fn add_up(total: &mut Vec<Self>, other: &[Self]) {
        if total.is_empty() {
            return total.extend_from_slice(other);
        }
        for (sum, part) in total.iter_mut().zip(other).filter(|(sum, part)| sum.depth == part.depth)
        {
            part.output
                .into_iter()
                .for_each(|amount| *sum.output.get_or_insert_default() += amount);
            sum.compute_ns += part.compute_ns;
        }
    }
}
