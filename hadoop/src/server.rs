//! The way to a server, or to the active one of several.

use prost::Message;

use crate::rpc::{Connection, Identity};
use crate::{Error, Result};

/// A server that takes calls which are safe to repeat.
pub struct Server {
    name: &'static str,
    /// The one that answered last comes first.
    addresses: Vec<String>,
    protocol: String,
    /// Who calls, from the next connection on.
    pub identity: Identity,
    connection: Option<Connection>,
}

impl Server {
    /// `name` is for messages, and `protocol` is the Java interface. Nothing is sent yet.
    pub fn new(
        name: &'static str,
        addresses: Vec<String>,
        protocol: &str,
        identity: Identity,
    ) -> Self {
        Self { name, addresses, protocol: protocol.into(), identity, connection: None }
    }

    /// A call that gets no answer goes to the next address.
    pub async fn call<R: Message + Default>(
        &mut self,
        method: &str,
        request: &impl Message,
    ) -> Result<R> {
        // A server closes a connection that has been idle.
        if self.connection.is_some() {
            match self.call_first(method, request).await {
                Err(error) if error.is_absence() => {}
                outcome => return outcome,
            }
        }
        let mut problems = Vec::new();
        for _ in 0..self.addresses.len() {
            match self.call_first(method, request).await {
                Err(error) if error.is_absence() => problems.push(error.to_string()),
                outcome => return outcome,
            }
            self.addresses.rotate_left(1);
        }
        let what = format!("cannot reach {}", self.name);
        Err(Error::Io { what, source: std::io::Error::other(problems.join("; ")) })
    }

    /// The connection is kept only after a whole answer, so a call can be cancelled.
    async fn call_first<R: Message + Default>(
        &mut self,
        method: &str,
        request: &impl Message,
    ) -> Result<R> {
        let mut connection = match self.connection.take() {
            Some(open) => open,
            None => Connection::open(&self.addresses[0], &self.protocol, &self.identity).await?,
        };
        let reply = connection.call(method, request).await?;
        self.connection = Some(connection);
        Ok(reply)
    }
}
