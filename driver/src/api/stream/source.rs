//! Where a stream's batches come from.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, BufReader};
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio::time::Instant;
use tokio_util::task::AbortOnDropHandle;

use super::folder::Watched;
use crate::driver::Driver;
use crate::error::invalid;
use crate::upload::INLINE_BYTES;
use crate::{Error, Result};

const MOST_LINES: usize = 10_000;
const MOST_FILES: usize = 100;
const LONGEST_LINE: u64 = 1 << 20;
/// The lines of a socket that wait in memory. Past that, TCP holds the sender up.
const SOCKET_LINES: usize = 256;

type Arrival = (Result<String>, Instant);

/// A source of lines.
pub struct StreamSource(Kind);

enum Kind {
    Socket(String),
    Folder { path: String, ends: bool },
    Channel(mpsc::Receiver<Arrival>),
}

/// Feeds a [channel](StreamSource::channel). The stream ends when all clones are dropped.
#[derive(Debug, Clone)]
pub struct LineSender(mpsc::Sender<Arrival>);

impl StreamSource {
    /// The lines that a server at `host:port` sends, until it closes the connection.
    pub fn socket(address: impl Into<String>) -> Self {
        Self(Kind::Socket(address.into()))
    }

    /// The lines of each file that is in a folder or appears there, once its size has stood still for
    /// an interval. Names that start with `.` or `_` are passed over.
    pub fn folder(path: impl AsRef<Path>) -> Self {
        Self(Kind::Folder { path: path.as_ref().to_string_lossy().into(), ends: false })
    }

    /// Like [`folder`](Self::folder), but ends when no new file is left.
    pub fn folder_until_idle(path: impl AsRef<Path>) -> Self {
        Self(Kind::Folder { path: path.as_ref().to_string_lossy().into(), ends: true })
    }

    /// The lines that the program sends. At most `capacity` wait, and then sending waits too.
    pub fn channel(capacity: usize) -> (LineSender, Self) {
        let (sender, receiver) = mpsc::channel(capacity.max(1));
        (LineSender(sender), Self(Kind::Channel(receiver)))
    }
}

impl LineSender {
    /// Blocks until the stream has room. Gives [`Error::Cancelled`] once it has ended.
    pub fn send(&self, line: impl Into<String>) -> Result<()> {
        futures::executor::block_on(tokio::task::unconstrained(self.send_async(line)))
    }

    /// Like [`send`](Self::send), without blocking.
    pub async fn send_async(&self, line: impl Into<String>) -> Result<()> {
        self.0.send((Ok(line.into()), Instant::now())).await.map_err(|_| Error::Cancelled)
    }
}

impl fmt::Display for StreamSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Socket(address) => write!(f, "socket {address}"),
            Kind::Folder { path, .. } => write!(f, "folder {path}"),
            Kind::Channel(_) => f.write_str("channel"),
        }
    }
}

pub(super) enum Input {
    Lines(Vec<String>),
    Files(Vec<String>),
}

pub(super) enum Reader {
    Lines(Lines),
    Folder(Box<Watched>),
}

pub(super) struct Lines {
    arrivals: mpsc::Receiver<Arrival>,
    interval: Duration,
    most: usize,
    batches: u64,
    /// Raised once the lines before it have had their batch.
    failure: Option<Error>,
    _socket: Option<AbortOnDropHandle<()>>,
}

impl Reader {
    pub async fn open(
        driver: &Driver,
        source: StreamSource,
        interval: Duration,
        most: Option<usize>,
        checkpoint: Option<PathBuf>,
    ) -> Result<Self> {
        let (arrivals, socket) = match source.0 {
            Kind::Folder { path, ends } => {
                return Ok(Self::Folder(Box::new(Watched::open(
                    driver,
                    &path,
                    ends,
                    interval,
                    most.unwrap_or(MOST_FILES),
                    checkpoint,
                )?)));
            }
            _ if checkpoint.is_some() => invalid!(
                "only a folder stream can have a checkpoint, since lines cannot be asked for again"
            ),
            Kind::Channel(arrivals) => (arrivals, None),
            Kind::Socket(address) => {
                let socket = TcpStream::connect(&address)
                    .await
                    .map_err(|error| Error::io(format!("cannot connect to {address}"), error))?;
                let (sender, arrivals) = mpsc::channel(SOCKET_LINES);
                (
                    arrivals,
                    Some(AbortOnDropHandle::new(tokio::spawn(read_socket(
                        socket, address, sender,
                    )))),
                )
            }
        };
        Ok(Self::Lines(Lines {
            arrivals,
            interval,
            most: most.unwrap_or(MOST_LINES),
            batches: 0,
            failure: None,
            _socket: socket,
        }))
    }

    /// The next batch with its number, and the time since which its oldest part has waited.
    pub async fn next(&mut self, driver: &Driver) -> Result<Option<(u64, Input, Instant)>> {
        match self {
            Self::Lines(lines) => lines.next().await,
            Self::Folder(folder) => folder.next(driver).await,
        }
    }

    /// Whether the current batch was begun before a restart.
    pub fn is_repeating(&self) -> bool {
        matches!(self, Self::Folder(folder) if folder.is_repeating)
    }

    /// Takes back a batch whose output would have replaced another's.
    pub fn withdraw(&self, number: u64) {
        if let Self::Folder(folder) = self {
            folder.checkpoint.iter().for_each(|checkpoint| checkpoint.withdraw(number));
        }
    }

    pub fn done(&self, number: u64) -> Result<()> {
        let Self::Folder(folder) = self else { return Ok(()) };
        folder.checkpoint.iter().try_for_each(|checkpoint| checkpoint.finish(number))
    }
}

impl Lines {
    async fn next(&mut self) -> Result<Option<(u64, Input, Instant)>> {
        let mut lines = Vec::new();
        let mut bytes = 0;
        let mut since = None::<Instant>;
        while self.failure.is_none() && lines.len() < self.most && bytes < INLINE_BYTES / 2 {
            let arrival = match since {
                Some(since) => tokio::time::timeout_at(since + self.interval, self.arrivals.recv())
                    .await
                    .ok()
                    .flatten(),
                None => self.arrivals.recv().await,
            };
            match arrival {
                Some((Ok(line), time)) => {
                    bytes = bytes + line.len() + 4;
                    since = since.or(Some(time));
                    lines.push(line);
                }
                Some((Err(error), _)) => self.failure = Some(error),
                None => break,
            }
        }
        let Some(since) = since else { return self.failure.take().map_or(Ok(None), Err) };
        self.batches += 1;
        Ok(Some((self.batches - 1, Input::Lines(lines), since)))
    }
}

async fn read_socket(socket: TcpStream, address: String, sender: mpsc::Sender<Arrival>) {
    let mut reader = BufReader::new(socket);
    loop {
        let mut line = String::new();
        let line = match (&mut reader).take(LONGEST_LINE).read_line(&mut line).await {
            Ok(0) => return,
            Ok(length) if length as u64 == LONGEST_LINE && !line.ends_with('\n') => {
                Err("a line is over 1 MiB long".into())
            }
            Ok(_) => Ok(line.lines().next().unwrap_or_default().to_owned()),
            Err(error) => Err(error.to_string()),
        };
        let line =
            line.map_err(|cause| Error::system(format!("cannot read from {address}"), cause));
        let has_failed = line.is_err();
        if sender.send((line, Instant::now())).await.is_err() || has_failed {
            return;
        }
    }
}
