//! A connection in version 9 of Hadoop's RPC, with one call at a time.

use std::io;
use std::time::Duration;

use bytes::Bytes;
use prost::Message;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::digest::Digest;
use super::hadoop::sasl::State;
use super::hadoop::{
    ConnectionContext, Method, RequestHeader, ResponseHeader, Sasl, SaslOffer, Token, User,
};
use crate::error::{Context, refuse};
use crate::{Error, Result};

/// The protocol's name, its version and the class of service. A byte for the way to sign in follows.
const GREETING: &[u8] = b"hrpc\x09\x00";
const WITHOUT_SASL: u8 = 0;
const WITH_SASL: u8 = -33_i8 as u8;
const SASL_CALL: i32 = -33;
const CONTEXT_CALL: i32 = -3;
const PROTOBUF_KIND: i32 = 2;
const FINAL_PACKET: i32 = 0;
const SUCCESS: i32 = 0;
/// Hadoop's own limit. More shows that something else listens on the port.
const LARGEST_REPLY: usize = 128 << 20;
const PATIENCE: Duration = Duration::from_secs(60);

/// Who calls.
#[derive(Clone)]
pub(super) enum Identity {
    /// A user, whom a cluster without Kerberos takes at their word.
    User(String),
    Token(Token),
}

pub(super) struct Connection {
    stream: TcpStream,
    address: String,
    protocol: String,
    client_id: Vec<u8>,
    next_call: i32,
}

impl Connection {
    /// `protocol` is the name of one of YARN's, such as `ApplicationClientProtocol`.
    pub async fn open(address: &str, protocol: &str, identity: &Identity) -> Result<Self> {
        let stream = patiently(TcpStream::connect(address)).await.context(address)?;
        stream.set_nodelay(true).context(address)?;
        let mut connection = Self {
            stream,
            address: address.into(),
            protocol: format!("org.apache.hadoop.yarn.api.{protocol}PB"),
            client_id: uuid::Uuid::new_v4().as_bytes().into(),
            next_call: 0,
        };
        let user = match identity {
            Identity::User(name) => {
                connection.write(&[GREETING, &[WITHOUT_SASL]].concat()).await?;
                Some(User { name: name.clone() })
            }
            Identity::Token(token) => {
                connection.write(&[GREETING, &[WITH_SASL]].concat()).await?;
                connection.sign_in(token).await?;
                None
            }
        };
        let context = ConnectionContext { user, protocol: connection.protocol.clone() };
        connection.send(CONTEXT_CALL, &context.encode_length_delimited_to_vec()).await?;
        Ok(connection)
    }

    pub async fn call<R: Message + Default>(
        &mut self,
        method: &str,
        request: &impl Message,
    ) -> Result<R> {
        let method = Method { name: method.into(), protocol: self.protocol.clone(), version: 1 };
        let mut body = method.encode_length_delimited_to_vec();
        body.extend(request.encode_length_delimited_to_vec());
        self.send(self.next_call, &body).await?;
        self.next_call = self.next_call.checked_add(1).unwrap_or(0);
        self.receive().await
    }

    async fn sign_in(&mut self, token: &Token) -> Result<()> {
        let offers = self.negotiate(Sasl { state: State::Negotiate.into(), ..Sasl::default() });
        let is_usable =
            |offer: &SaslOffer| offer.method == "TOKEN" && offer.mechanism == "DIGEST-MD5";
        let Some(mut offer) = offers.await?.offers.into_iter().find(is_usable) else {
            refuse!("{} does not take a token with DIGEST-MD5", self.address)
        };
        let challenge = offer.challenge.take().unwrap_or_default();
        let uri = format!("{}/{}", offer.protocol(), offer.server());
        let digest = Digest::for_token(&String::from_utf8_lossy(&challenge), &uri, token)?;
        let answer = Sasl {
            state: State::Initiate.into(),
            token: Some(digest.response().into_bytes()),
            offers: vec![offer],
        };
        let welcome = self.negotiate(answer).await?;
        if welcome.state() != State::Success || welcome.token() != digest.proof().as_bytes() {
            refuse!("{} has not shown that it knows the token", self.address);
        }
        Ok(())
    }

    async fn negotiate(&mut self, message: Sasl) -> Result<Sasl> {
        self.send(SASL_CALL, &message.encode_length_delimited_to_vec()).await?;
        self.receive().await
    }

    async fn send(&mut self, call_id: i32, body: &[u8]) -> Result<()> {
        let client_id = self.client_id.clone();
        let header =
            RequestHeader { kind: PROTOBUF_KIND, operation: FINAL_PACKET, call_id, client_id };
        let header = header.encode_length_delimited_to_vec();
        let length = (header.len() + body.len()) as u32;
        self.write(&[&length.to_be_bytes(), header.as_slice(), body].concat()).await
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<()> {
        patiently(self.stream.write_all(bytes)).await.context(&self.address)
    }

    async fn receive<R: Message + Default>(&mut self) -> Result<R> {
        let read = async {
            let length = self.stream.read_u32().await? as usize;
            if length > LARGEST_REPLY {
                return Err(io::Error::other("it does not answer in Hadoop's RPC"));
            }
            let mut reply = vec![0; length];
            self.stream.read_exact(&mut reply).await?;
            Ok(Bytes::from(reply))
        };
        let mut reply = patiently(read).await.context(&self.address)?;
        let header = ResponseHeader::decode_length_delimited(&mut reply).context(&self.address)?;
        if header.status != SUCCESS {
            let class = header.exception.rsplit('.').next().unwrap_or_default().into();
            return Err(Error::Remote { class, message: without_stack(&header.message) });
        }
        R::decode_length_delimited(reply).context(&self.address)
    }
}

async fn patiently<T>(request: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    timeout(PATIENCE, request).await?
}

/// A message of Hadoop's on one line, without the Java stacks in it.
pub(super) fn without_stack(message: &str) -> String {
    let lines = message.lines().filter(|line| !line.starts_with('\t')).map(str::trim);
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}
