//! The messages that R gets: `list(id, kind, value)`.

use embr_rdata::Writer;
use serde_json::Value as Json;
use tokio::sync::{OwnedSemaphorePermit, mpsc};

use crate::{Error, Notice, Result};

/// A message on its way to R.
pub(super) struct Outgoing {
    pub bytes: Vec<u8>,
    /// Given back once the message is written, which holds a sender of rows to R's pace.
    _room: Option<OwnedSemaphorePermit>,
}

/// Sends the messages that answer one request.
pub(super) struct Replies {
    pub id: f64,
    pub sender: mpsc::UnboundedSender<Outgoing>,
}

impl Replies {
    /// Sends what `value` writes, unless that fails.
    pub fn try_send<T>(
        &self,
        kind: &str,
        room: Option<OwnedSemaphorePermit>,
        value: impl FnOnce(&mut Writer) -> Result<T>,
    ) -> Result<T> {
        let mut writer = Writer::default();
        let written = writer.named_list(&["id", "kind", "value"], |writer| {
            writer.number(self.id);
            writer.strings(&[kind]);
            value(writer)
        })?;
        // If R has gone, the input has ended too, and that stops the back end.
        self.sender.send(Outgoing { bytes: writer.finish(), _room: room }).ok();
        Ok(written)
    }

    fn send(&self, kind: &str, value: impl FnOnce(&mut Writer)) {
        let infallible = |writer: &mut Writer| {
            value(writer);
            Ok(())
        };
        self.try_send(kind, None, infallible).ok();
    }

    pub fn tick(&self) {
        self.send("tick", Writer::null);
    }

    /// Tells R to drop the parts that it has had.
    pub fn start_over(&self) {
        self.send("start_over", Writer::null);
    }

    pub fn notice(&self, notice: Notice) {
        match notice {
            Notice::Progress(done, total) => {
                self.send("progress", |w| json(w, &vec![done, total].into()))
            }
            Notice::Skipped(failure) => {
                self.send("skipped", |writer| describe(writer, &Error::Job(failure)))
            }
            Notice::Question { job_id, text } => {
                self.send("question", |writer| writer.strings(&[job_id, text]))
            }
            Notice::Output(text) => self.send("output", |writer| writer.strings(&[text])),
            Notice::Warning(text) => self.send("warning", |writer| writer.strings(&[text])),
        }
    }

    pub fn finish(&self, outcome: Result<Json>) {
        match outcome {
            Ok(value) => self.send("value", |writer| json(writer, &value)),
            Err(error) => self.send("error", |writer| describe(writer, &error)),
        }
    }
}

fn describe(writer: &mut Writer, error: &Error) {
    let Error::Job(failure) = error else {
        return writer.named_list(&["message"], |writer| writer.strings(&[error.to_string()]));
    };
    let failure = &failure.0;
    writer.named_list(&["message", "cause", "key", "worker", "stack", "condition"], |writer| {
        for text in [&failure.to_string(), &failure.message, &failure.key, &failure.worker] {
            writer.strings(&[text]);
        }
        writer.strings(&failure.stack);
        writer.raw(&failure.condition);
    });
}

fn json(writer: &mut Writer, value: &Json) {
    match value {
        Json::Null => writer.null(),
        Json::Bool(flag) => writer.logical(Some(*flag)),
        Json::Number(number) => writer.number(number.as_f64().unwrap_or(f64::NAN)),
        Json::String(text) => writer.strings(&[text]),
        Json::Array(elements) => {
            writer.list(elements.len());
            elements.iter().for_each(|element| json(writer, element));
        }
        Json::Object(members) => {
            let names: Vec<_> = members.keys().collect();
            writer.named_list(&names, |writer| {
                members.values().for_each(|member| json(writer, member))
            });
        }
    }
}
