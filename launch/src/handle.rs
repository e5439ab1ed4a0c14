//! The driver's end of a launcher.

use std::fs::File;
use std::io::Write;
use std::process::Stdio;
use std::sync::{Arc, OnceLock};

use embr_proto::net::{Address, Key, MasterUrl};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, Lines};
use tokio::process::{Child, ChildStdout, Command};

use crate::error::{Context, refuse};
use crate::messages::Event;
use crate::{Plan, Result};

const GONE: &str = "the process that looks after the cluster has stopped unexpectedly";

/// A running cluster. Dropping this ends it, without waiting.
pub struct Launcher {
    /// Where its master listens.
    pub address: Address,
    /// Its key.
    pub key: Key,
    /// Why the cluster has gone, once it has.
    pub ending: Arc<OnceLock<String>>,
    process: Child,
    input: File,
}

impl Launcher {
    /// Runs `program`, which is `embr`, and waits until the cluster has workers. `tell` hears what
    /// the user should know meanwhile.
    pub async fn start(mut program: Command, plan: &Plan, tell: impl Fn(String)) -> Result<Self> {
        program.args(["launch", "cluster"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = program.spawn().context(format!(
            "cannot run {}; put embr on the PATH, or name it in EMBR_BINARY",
            program.as_std().get_program().display()
        ))?;
        let Some((mut input, output)) = process.stdin.take().zip(process.stdout.take()) else {
            refuse!("{GONE}")
        };
        let line = serde_json::to_string(plan).context("cannot write the plan")? + "\n";
        input.write_all(line.as_bytes()).await.context(GONE)?;
        let mut events = BufReader::new(output).lines();
        loop {
            match next(&mut events).await {
                Event::Notice(text) => tell(text),
                Event::Ended(reason) => {
                    // The user may try again at once, and should find nothing left.
                    process.wait().await.ok();
                    refuse!("{reason}")
                }
                Event::Ready { url, key } => {
                    let Ok(MasterUrl::Cluster(address)) = url.parse() else {
                        refuse!("the cluster's master gives '{url}' as its address")
                    };
                    let key = Key::from_text(&key)
                        .ok_or("its key is damaged")
                        .context("cannot use the cluster")?;
                    let ending = Arc::<OnceLock<String>>::default();
                    tokio::spawn(await_ending(events, ending.clone()));
                    let input = input.into_owned_fd().context(GONE)?.into();
                    return Ok(Self { address, key, ending, process, input });
                }
            }
        }
    }

    /// Ends the cluster, and waits until its job and its files are gone.
    pub async fn stop(mut self, has_succeeded: bool) {
        self.tell_verdict(has_succeeded);
        self.process.wait().await.ok();
    }

    /// Only the first verdict counts. One line always fits in the pipe, so this does not block.
    fn tell_verdict(&mut self, has_succeeded: bool) {
        writeln!(self.input, "{has_succeeded}").ok();
    }
}

impl Drop for Launcher {
    fn drop(&mut self) {
        self.tell_verdict(!std::thread::panicking());
    }
}

async fn next(events: &mut Lines<BufReader<ChildStdout>>) -> Event {
    let line = events.next_line().await.ok().flatten();
    line.and_then(|line| serde_json::from_str(&line).ok()).unwrap_or(Event::Ended(GONE.into()))
}

async fn await_ending(mut events: Lines<BufReader<ChildStdout>>, ending: Arc<OnceLock<String>>) {
    loop {
        if let Event::Ended(reason) = next(&mut events).await {
            ending.get_or_init(|| reason);
            return;
        }
    }
}
