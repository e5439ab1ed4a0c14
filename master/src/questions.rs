//! What the R processes of one job have asked their driver.
//!
//! The driver hears each question once, so all workers get the same answer.

use std::collections::HashMap;

use embr_proto::Answer;
use parking_lot::Mutex;
use tokio::sync::watch;

/// Dropping this ends the wait of those who have no answer yet.
#[derive(Default)]
pub(crate) struct Questions(Mutex<HashMap<String, watch::Sender<Option<Answer>>>>);

impl Questions {
    /// Where the answer will appear. Only the first to ask calls `pass_on`.
    pub fn ask(&self, text: &str, pass_on: impl FnOnce()) -> watch::Receiver<Option<Answer>> {
        let mut asked = self.0.lock();
        let answer = asked.entry(text.into()).or_insert_with(|| {
            pass_on();
            watch::Sender::default()
        });
        answer.subscribe()
    }

    pub fn answer(&self, text: &str, answer: Answer) {
        if let Some(waiting) = self.0.lock().get(text) {
            waiting.send_replace(Some(answer));
        }
    }
}
