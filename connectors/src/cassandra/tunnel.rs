//! The addresses at which the `scylla` crate reaches the nodes.
//!
//! The crate's own TLS cannot be built without a second cryptography library, in C. So with TLS it
//! talks to a loopback port of this process for each node, from which a tunnel leads there.

use std::collections::HashMap;
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use datafusion::error::Result;
use parking_lot::Mutex;
use rustls::pki_types::ServerName;
use scylla::errors::TranslationError;
use scylla::policies::address_translator::{AddressTranslator, UntranslatedPeer};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio_rustls::TlsConnector;
use uuid::Uuid;

use super::connection::failed;
use super::tls::Tls;

/// The ways to the nodes of one session. Its tunnels close when it is dropped.
pub(super) struct Routes {
    contact: SocketAddr,
    tunnel: Option<Arc<Tunnel>>,
    /// By the id of a node, its last known address.
    nodes: Mutex<HashMap<Uuid, SocketAddr>>,
    /// By the address of a node, that of its tunnel.
    entrances: Mutex<HashMap<SocketAddr, SocketAddr>>,
    listeners: Mutex<JoinSet<()>>,
}

struct Tunnel {
    connector: TlsConnector,
    name: ServerName<'static>,
    /// Whether the tunnel shows a certificate, which the machine's other users must not borrow.
    is_private: bool,
    failure: Mutex<Option<String>>,
}

impl Routes {
    /// `contact` is the address of the host that the user has named.
    pub fn new(name: &str, contact: SocketAddr, tls: Option<&Tls>) -> Result<Self> {
        let tunnel = |tls: &Tls| -> Result<_> {
            Ok(Arc::new(Tunnel {
                connector: Arc::new(tls.client()?).into(),
                name: ServerName::try_from(name.to_owned()).map_err(failed)?,
                is_private: tls.has_identity(),
                failure: Mutex::default(),
            }))
        };
        Ok(Self {
            contact,
            tunnel: tls.map(tunnel).transpose()?,
            nodes: Mutex::default(),
            entrances: Mutex::default(),
            listeners: Mutex::default(),
        })
    }

    /// The address that leads to a node.
    pub fn to(&self, node: SocketAddr) -> io::Result<SocketAddr> {
        let Some(tunnel) = &self.tunnel else { return Ok(node) };
        let mut entrances = self.entrances.lock();
        if let Some(entrance) = entrances.get(&node) {
            return Ok(*entrance);
        }
        let listener = std::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        let entrance = listener.local_addr()?;
        self.listeners.lock().spawn(tunnel.clone().serve(TcpListener::from_std(listener)?, node));
        entrances.insert(node, entrance);
        Ok(entrance)
    }

    /// Why a tunnel last broke. The crate sees only that its socket was closed.
    pub fn failure(&self) -> Option<String> {
        self.tunnel.as_ref()?.failure.lock().clone()
    }
}

#[async_trait]
impl AddressTranslator for Routes {
    async fn translate_address(
        &self,
        peer: &UntranslatedPeer,
    ) -> Result<SocketAddr, TranslationError> {
        let told = SocketAddr::new(peer.untranslated_address().ip(), self.contact.port());
        let mut nodes = self.nodes.lock();
        let node = nodes.entry(peer.host_id()).or_insert(self.contact);
        // A node that listens on all its addresses gives its own as 0.0.0.0.
        if !told.ip().is_unspecified() {
            *node = told;
        }
        self.to(*node).map_err(|error| TranslationError::IoError(Arc::new(error)))
    }
}

impl Tunnel {
    async fn serve(self: Arc<Self>, listener: TcpListener, node: SocketAddr) {
        let mut carriers = JoinSet::new();
        loop {
            while carriers.try_join_next().is_some() {}
            let Ok((mut near, _)) = listener.accept().await else {
                // The process may be out of descriptors for a while.
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            };
            let tunnel = self.clone();
            carriers.spawn(async move {
                if let Err(error) = tunnel.carry(&mut near, node).await {
                    *tunnel.failure.lock() = Some(format!("with TLS: {error}"));
                }
            });
        }
    }

    async fn carry(&self, near: &mut TcpStream, node: SocketAddr) -> io::Result<()> {
        if self.is_private && !is_of_this_user(near.peer_addr()?, near.local_addr()?)? {
            return Err(io::Error::other("a connection to the tunnel was not this user's"));
        }
        let far = TcpStream::connect(node).await?;
        near.set_nodelay(true)?;
        far.set_nodelay(true)?;
        let mut far = self.connector.connect(self.name.clone(), far).await?;
        tokio::io::copy_bidirectional(near, &mut far).await.map(drop)
    }
}

/// Whether this user owns the socket that leads from one loopback address to another.
fn is_of_this_user(from: SocketAddr, to: SocketAddr) -> io::Result<bool> {
    let listed = |address: SocketAddr| match address {
        SocketAddr::V4(own) => {
            format!("{:08X}:{:04X}", u32::from_ne_bytes(own.ip().octets()), own.port())
        }
        SocketAddr::V6(_) => String::new(),
    };
    let wanted = [listed(from), listed(to)];
    let user = nix::unistd::geteuid().to_string();
    let is_it = |line: &str| {
        let cells: Vec<_> = line.split_whitespace().collect();
        // A socket that has been closed has no inode, and is listed as root's.
        cells.len() > 9 && cells[1..3] == wanted && cells[7] == user && cells[9] != "0"
    };
    // The list can skip a line while other sockets come and go.
    for _ in 0..3 {
        if std::fs::read_to_string("/proc/net/tcp")?.lines().any(is_it) {
            return Ok(true);
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_open_socket_is_known_as_this_users() -> io::Result<()> {
        let listener = std::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let to = listener.local_addr()?;
        let client = std::net::TcpStream::connect(to)?;
        let from = client.local_addr()?;
        assert!(is_of_this_user(from, to)?);
        assert!(!is_of_this_user(from, from)?);
        Ok(())
    }
}
