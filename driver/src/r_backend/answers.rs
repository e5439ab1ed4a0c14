//! R's answers to the questions of its workers. Unlike a request, an answer cancels nothing.

use bytes::Bytes;
use embr_proto::Question;
use embr_rdata::Data;
use tokio::sync::mpsc;

use super::deserialize;
use crate::driver::Driver;
use crate::{Error, Result};

/// What an answer starts with, and no serialized R object does.
const MARK: &[u8] = b"!";

/// R's next message that is not an answer. Answers are passed on meanwhile.
pub(super) async fn next_request(
    messages: &mut mpsc::Receiver<Vec<u8>>,
    driver: Option<&Driver>,
) -> Option<Vec<u8>> {
    loop {
        let message = messages.recv().await?;
        let Some(answer) = message.strip_prefix(MARK) else { return Some(message) };
        match (parse(answer), driver) {
            (Ok((question, bytes)), Some(driver)) => {
                tokio::spawn(deliver(driver.clone(), question, bytes));
            }
            _ => tracing::warn!("R has sent an answer that cannot be used"),
        }
    }
}

/// Reads `list(job, text, data)`.
fn parse(message: &[u8]) -> Result<(Question, Bytes)> {
    let message = embr_rdata::parse(message)?;
    let incomplete = || Error::internal("the answer is incomplete");
    let part = |name| message.get(name).ok_or_else(incomplete);
    let question = Question {
        job_id: deserialize::from_value(part("job")?)?,
        text: deserialize::from_value(part("text")?)?,
        wants_package: false,
    };
    let Data::Raw(bytes) = part("data")?.data else { return Err(incomplete()) };
    Ok((question, Bytes::copy_from_slice(bytes)))
}

async fn deliver(driver: Driver, question: Question, bytes: Bytes) {
    let blob = driver.connection.blob(bytes);
    driver.jobs.clone().answer(question, Ok(blob)).await;
}
