//! Serves a session to R over the standard streams.
//!
//! Both ways, a message is its length as a double and then a serialized R list. R sends one request
//! at a time. It gets any number of events and then a value or an error, all with the request's
//! id. A new request cancels one that is still running, and the end of the input ends the session.
//! One kind of event, a worker's question, R [`answers`] while its request runs on.

mod answers;
mod backend;
mod background;
mod deserialize;
mod frames;
mod replies;
mod requests;
mod results;
mod uploads;

use std::io;
use std::os::fd::AsFd;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures::FutureExt;
use tokio::io::AsyncWriteExt;
use tokio::net::unix::pipe;
use tokio::sync::mpsc;
use tokio::task::JoinSet;

use crate::driver::Driver;
use crate::jobs::Listener;
use crate::settings::Settings;
use crate::{Error, Result};
use answers::next_request;
use backend::Backend;
use replies::Replies;
use requests::{Envelope, Request};

/// R notices Ctrl-C only between messages, so it gets one at least this often.
const TICK: Duration = Duration::from_millis(100);

/// R's last message, unless it is killed or its script ends in an error.
const FAREWELL: &[u8] = b".";

/// Serves until R closes the input, or `stop` ends.
pub async fn serve_r(stop: impl Future<Output = ()>) -> io::Result<()> {
    let mut backend = None;
    let outcome = tokio::select! {
        outcome = serve(&mut backend) => outcome,
        () = stop => Ok(false),
    };
    if let Some(backend) = backend {
        backend.driver.stop(matches!(outcome, Ok(true))).await;
    }
    outcome.map(drop)
}

/// Gives whether R has said farewell.
async fn serve(backend: &mut Option<Backend>) -> io::Result<bool> {
    let (mut requests, replies, _pipes) = open_pipes()?;
    let (notice_sender, mut notices) = mpsc::unbounded_channel();
    let listener: Listener = std::sync::Arc::new(move |notice| drop(notice_sender.send(notice)));
    let mut next = requests.recv().await;
    while let Some(message) = next.take() {
        if message == FAREWELL {
            return Ok(true);
        }
        let message = embr_rdata::parse(&message);
        let id = message
            .as_ref()
            .ok()
            .and_then(|message| deserialize::from_value(message.get("id")?).ok());
        let replies = Replies { id: id.unwrap_or(f64::NAN), sender: replies.clone() };
        let driver = backend.as_ref().map(|backend| backend.driver.clone());
        let work = async {
            let message = message?;
            let envelope: Envelope = deserialize::from_value(&message)?;
            match (envelope.request, &mut *backend) {
                (Request::Start { settings }, None) => {
                    let driver =
                        Driver::connect(with_submitted(settings)?, listener.clone()).await?;
                    driver.warm_up();
                    Ok(serde_json::json!(backend.insert(Backend::new(driver)).driver.settings()))
                }
                (request, Some(backend)) => {
                    // R may have interrupted a write, whose end the next request has to see.
                    backend.driver.writes.settled().await;
                    backend.frames.release(&envelope.release);
                    backend.note_caller(envelope.call_site, envelope.environment);
                    backend.handle(request, message.get("data"), &replies).await
                }
                (_, None) => Err(Error::Invalid("the session has not started".into())),
            }
        };
        let mut work = std::pin::pin!(AssertUnwindSafe(work).catch_unwind());
        let mut ticks = tokio::time::interval_at(tokio::time::Instant::now() + TICK, TICK);
        next = loop {
            tokio::select! {
                outcome = &mut work => {
                    while let Ok(notice) = notices.try_recv() {
                        replies.notice(notice);
                    }
                    let panicked = |_| Err(Error::internal("the driver panicked"));
                    replies.finish(outcome.unwrap_or_else(panicked));
                    break next_request(&mut requests, driver.as_ref()).await;
                }
                newer = next_request(&mut requests, driver.as_ref()) => break newer,
                Some(notice) = notices.recv() => replies.notice(notice),
                _ = ticks.tick() => replies.tick(),
            }
        };
        // What a cancelled job had left to say is not about the next request.
        while notices.try_recv().is_ok() {}
    }
    Ok(false)
}

/// What the script sets wins over what `embr submit` was given, as in Spark.
fn with_submitted(from_script: Settings) -> Result<Settings> {
    let submitted = std::env::var(crate::settings::SUBMITTED).unwrap_or_else(|_| "{}".into());
    let mut settings: Settings = serde_json::from_str(&submitted).map_err(|error| {
        Error::Invalid(format!("{} is not valid: {error}", crate::settings::SUBMITTED))
    })?;
    settings.extend(from_script);
    Ok(settings)
}

type Pipes =
    (mpsc::Receiver<Vec<u8>>, mpsc::UnboundedSender<replies::Outgoing>, JoinSet<io::Result<()>>);

/// Each pipe has a task of its own, so that a cancelled request cannot cut a message in half.
fn open_pipes() -> io::Result<Pipes> {
    let mut input = pipe::Receiver::from_owned_fd(io::stdin().as_fd().try_clone_to_owned()?)?;
    let mut output = pipe::Sender::from_owned_fd(io::stdout().as_fd().try_clone_to_owned()?)?;
    embr_engine::widen_pipe(&input);
    embr_engine::widen_pipe(&output);
    let (request_sender, requests) = mpsc::channel(1);
    let (replies, mut reply_receiver) = mpsc::unbounded_channel::<replies::Outgoing>();
    let mut tasks = JoinSet::new();
    tasks.spawn(async move {
        while request_sender.send(embr_engine::read_message(&mut input).await?).await.is_ok() {}
        Ok(())
    });
    tasks.spawn(async move {
        while let Some(outgoing) = reply_receiver.recv().await {
            output.write_all(&(outgoing.bytes.len() as f64).to_ne_bytes()).await?;
            output.write_all(&outgoing.bytes).await?;
        }
        Ok(())
    });
    Ok((requests, replies, tasks))
}
