//! What stands between a driver and its master: a forwarded port, or a SOCKS5 proxy.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

pub struct Relay {
    pub port: u16,
    /// The bytes that have come from the master.
    pub received: Arc<AtomicUsize>,
    /// Past so many, the rest waits.
    pub allowed: Arc<AtomicUsize>,
}

impl Relay {
    /// With `name`, it speaks SOCKS5 and knows the master by that host name alone.
    pub fn to(master_url: &str, name: Option<&'static str>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let target = master_url.trim_start_matches("spark://").to_owned();
        let relay = Self {
            port: listener.local_addr().unwrap().port(),
            received: Arc::default(),
            allowed: Arc::new(usize::MAX.into()),
        };
        let received = relay.received.clone();
        let allowed = relay.allowed.clone();
        std::thread::spawn(move || {
            for mut client in listener.incoming().flatten() {
                name.into_iter().for_each(|name| greet(&mut client, name));
                let master = TcpStream::connect(&target).unwrap();
                let received = received.clone();
                let allowed = allowed.clone();
                pass_on(client.try_clone().unwrap(), master.try_clone().unwrap(), |_| {});
                pass_on(master, client, move |count| {
                    let total = received.fetch_add(count, SeqCst);
                    super::wait_for("the relay to go on", || {
                        (total < allowed.load(SeqCst)).then_some(())
                    });
                });
            }
        });
        relay
    }
}

fn greet(client: &mut TcpStream, name: &str) {
    let mut exchange = |expected: &[u8], answer: &[u8]| {
        let mut found = vec![0; expected.len()];
        client.read_exact(&mut found).unwrap();
        assert_eq!(found, expected);
        client.write_all(answer).unwrap();
    };
    exchange(&[5, 1, 0], &[5, 0]);
    exchange(
        &[&[5, 1, 0, 3, name.len() as u8], name.as_bytes(), &7077_u16.to_be_bytes()].concat(),
        &[5, 0, 0, 1, 0, 0, 0, 0, 0, 0],
    );
}

fn pass_on(mut from: TcpStream, mut to: TcpStream, note: impl Fn(usize) + Send + 'static) {
    to.set_nodelay(true).unwrap();
    std::thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            note(count);
            if to.write_all(&buffer[..count]).is_err() {
                break;
            }
        }
        to.shutdown(Shutdown::Both).ok();
    });
}
