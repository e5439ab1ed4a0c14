//! What the driver and its launcher tell each other, as lines of JSON.
//!
//! The driver sends the [`Plan`](crate::Plan), and at last `true` if the application has ended well.
//! Anything else, above all the end of the input, ends the cluster as a failure.

use serde::{Deserialize, Serialize};

/// What the launcher sends.
#[derive(Serialize, Deserialize)]
pub(crate) enum Event {
    /// A sentence for the user.
    Notice(String),
    /// The master is at this URL, and has workers.
    Ready { url: String, key: String },
    /// The cluster could not start or has gone, for this reason.
    Ended(String),
}

impl Event {
    /// A driver that is gone needs no news.
    pub fn send(&self) {
        use std::io::Write;
        if let Ok(line) = serde_json::to_string(self) {
            writeln!(std::io::stdout(), "{line}").ok();
        }
    }
}
