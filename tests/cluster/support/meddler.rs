//! A relay to a storage server, with which a test changes, refuses or leaves unanswered any request.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

/// What becomes of some bytes from a client.
pub enum Action {
    Pass,
    /// These go to the server instead.
    Send(Vec<u8>),
    /// The client gets this, and then the end of the connection. The server gets nothing.
    Refuse(String),
    /// The server gets the request. The client gets this in place of its reply, and then the end.
    LoseReply(String),
}

type Decide = Arc<Mutex<Box<dyn FnMut(&[u8]) -> Action + Send>>>;

pub struct Meddler {
    pub url: String,
    decide: Decide,
}

impl Meddler {
    /// Passes everything on to `SCHEME://HOST:PORT`, until it is told otherwise.
    pub fn before(url: &str) -> Self {
        let (scheme, server) = url.split_once("://").unwrap();
        let server = server.to_owned();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("{scheme}://{}", listener.local_addr().unwrap());
        let decide: Decide = Arc::new(Mutex::new(Box::new(|_| Action::Pass)));
        let shared = decide.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let server = TcpStream::connect(&server).unwrap();
                let decide = shared.clone();
                std::thread::spawn(move || relay(&client, &server, &decide));
            }
        });
        Self { url, decide }
    }

    pub fn decide(&self, decide: impl FnMut(&[u8]) -> Action + Send + 'static) {
        *self.decide.lock().unwrap() = Box::new(decide);
    }
}

fn relay(mut client: &TcpStream, mut server: &TcpStream, decide: &Decide) {
    let substitute: Mutex<Option<String>> = Mutex::default();
    let end = |mut client: &TcpStream, text: &str| {
        client.write_all(text.as_bytes()).ok();
        client.shutdown(Shutdown::Write).ok();
    };
    client.set_nodelay(true).unwrap();
    server.set_nodelay(true).unwrap();
    std::thread::scope(|scope| {
        let substitute = &substitute;
        scope.spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while let Ok(count @ 1..) = server.read(&mut buffer) {
                if let Some(text) = &*substitute.lock().unwrap() {
                    return end(client, text);
                }
                client.write_all(&buffer[..count]).ok();
            }
            end(client, "");
        });
        let mut buffer = vec![0; 1 << 16];
        let mut is_refused = false;
        while let Ok(count @ 1..) = client.read(&mut buffer) {
            let request = &buffer[..count];
            let is_doomed = substitute.lock().unwrap().is_some();
            let action = match is_refused {
                true => continue,
                false if is_doomed => Action::Pass,
                false => decide.lock().unwrap()(request),
            };
            match action {
                Action::Pass => drop(server.write_all(request)),
                Action::Send(bytes) => drop(server.write_all(&bytes)),
                Action::Refuse(text) => {
                    is_refused = true;
                    end(client, &text);
                }
                Action::LoseReply(text) => {
                    *substitute.lock().unwrap() = Some(text);
                    server.write_all(request).ok();
                }
            }
        }
        server.shutdown(Shutdown::Both).ok();
    });
}

/// The head of the HTTP request that these bytes start, in lower case.
pub fn http_head(bytes: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(bytes).to_lowercase();
    let head = text.split("\r\n\r\n").next()?;
    head.lines().next()?.ends_with(" http/1.1").then(|| head.to_owned())
}

pub fn http_reply(status: u16, body: &str) -> String {
    format!(
        "HTTP/1.1 {status} -\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
        body.len()
    )
}

/// An error of S3's that clients do not try again after.
pub fn s3_error(status: u16, code: &str) -> String {
    http_reply(status, &format!("<Error><Code>{code}</Code></Error>"))
}
