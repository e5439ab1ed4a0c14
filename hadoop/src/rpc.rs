//! A connection in version 9 of Hadoop's RPC, with one call at a time.

use std::io;
use std::time::Duration;

use bytes::{Buf, Bytes};
use prost::Message;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use crate::digest::Digest;
use crate::error::cannot_sign_in;
use crate::messages::sasl::State;
use crate::messages::{
    ConnectionContext, Method, RequestHeader, ResponseHeader, Sasl, SaslOffer, User,
};
use crate::{Error, Kerberos, Login, Result, Service, Token};

/// The protocol's name, its version and the class of service. A byte for the way to sign in follows.
const GREETING: &[u8] = b"hrpc\x09\x00";
const WITHOUT_SASL: u8 = 0;
const WITH_SASL: u8 = -33_i8 as u8;
const SASL_CALL: i32 = -33;
const CONTEXT_CALL: i32 = -3;
const PROTOBUF_KIND: i32 = 2;
const FINAL_PACKET: i32 = 0;
const SUCCESS: i32 = 0;
const LENGTH_BYTES: usize = 4;
/// Hadoop's own limit. More shows that something else listens on the port.
const LARGEST_REPLY: usize = 128 << 20;
const PATIENCE: Duration = Duration::from_secs(60);

/// Who calls.
#[derive(Clone)]
pub enum Identity {
    /// A user, whom a cluster without Kerberos takes at their word.
    User(String),
    /// The holder of a token.
    Token(Token),
    /// The holder of a Kerberos ticket.
    Ticket(Login),
}

pub(crate) struct Connection {
    stream: TcpStream,
    address: String,
    protocol: String,
    client_id: Vec<u8>,
    next_call: i32,
    /// Signs or encrypts each packet, if the server wants that.
    protection: Option<Kerberos>,
}

impl Connection {
    pub async fn open(address: &str, protocol: &str, identity: &Identity) -> Result<Self> {
        let stream = patiently(address, TcpStream::connect(address)).await?;
        stream.set_nodelay(true).ok();
        let mut connection = Self {
            stream,
            address: address.into(),
            protocol: protocol.into(),
            client_id: uuid::Uuid::new_v4().as_bytes().into(),
            next_call: 0,
            protection: None,
        };
        let mut context = ConnectionContext { user: None, protocol: protocol.into() };
        match identity {
            Identity::User(name) => {
                connection.write(&[GREETING, &[WITHOUT_SASL]].concat()).await?;
                context.user = Some(User { name: name.clone() });
            }
            Identity::Token(token) => connection.show_token(token).await?,
            Identity::Ticket(login) => connection.show_ticket(login).await?,
        }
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

    /// The server's offer of a method, if it makes one.
    async fn offer(&mut self, method: &str) -> Result<Option<SaslOffer>> {
        self.write(&[GREETING, &[WITH_SASL]].concat()).await?;
        let offers = self.negotiate(State::Negotiate, None, None).await?.offers;
        Ok(offers.into_iter().find(|offer| offer.method == method))
    }

    async fn show_token(&mut self, token: &Token) -> Result<()> {
        let offer = self.offer("TOKEN").await?.filter(|offer| offer.mechanism == "DIGEST-MD5");
        let Some(mut offer) = offer else {
            cannot_sign_in!("{} does not take a token with DIGEST-MD5", self.address)
        };
        let challenge = offer.challenge.take().unwrap_or_default();
        let uri = format!("{}/{}", offer.protocol(), offer.server());
        let digest = Digest::for_token(&String::from_utf8_lossy(&challenge), &uri, token)?;
        let response = digest.response().into_bytes();
        let welcome = self.negotiate(State::Initiate, Some(response), Some(offer)).await?;
        if welcome.state() != State::Success || welcome.token() != digest.proof().as_bytes() {
            cannot_sign_in!("{} has not shown that it knows the token", self.address);
        }
        Ok(())
    }

    async fn show_ticket(&mut self, login: &Login) -> Result<()> {
        let Some(offer) = self.offer("KERBEROS").await? else {
            return Err(Error::Unsecured(self.address.clone()));
        };
        let service = Service::OnHost(format!("{}@{}", offer.protocol(), offer.server()));
        let login = login.clone();
        // It may have to ask the KDC.
        let start = tokio::task::spawn_blocking(move || Kerberos::start(&login, &service)).await;
        let (mut kerberos, first) = start.map_err(|error| Error::SignIn(error.to_string()))??;
        let mut reply = self.negotiate(State::Initiate, Some(first), Some(offer)).await?;
        while reply.state() == State::Challenge {
            let response = kerberos.respond(reply.token())?;
            reply = self.negotiate(State::Response, Some(response), None).await?;
        }
        if reply.state() != State::Success || !kerberos.is_complete() {
            cannot_sign_in!("{} has not shown who it is", self.address);
        }
        self.protection = kerberos.protects().then_some(kerberos);
        Ok(())
    }

    async fn negotiate(
        &mut self,
        state: State,
        token: Option<Vec<u8>>,
        offer: Option<SaslOffer>,
    ) -> Result<Sasl> {
        let message = Sasl { state: state.into(), token, offers: offer.into_iter().collect() };
        self.send(SASL_CALL, &message.encode_length_delimited_to_vec()).await?;
        self.receive().await
    }

    async fn send(&mut self, call_id: i32, body: &[u8]) -> Result<()> {
        let mut packet = self.packet(call_id, body);
        if let Some(kerberos) = &mut self.protection {
            let token = Some(kerberos.wrap(&packet)?);
            let wrapped = Sasl { state: State::Wrap.into(), token, offers: Vec::new() };
            packet = self.packet(SASL_CALL, &wrapped.encode_length_delimited_to_vec());
        }
        self.write(&packet).await
    }

    fn packet(&self, call_id: i32, body: &[u8]) -> Vec<u8> {
        let client_id = self.client_id.clone();
        let header =
            RequestHeader { kind: PROTOBUF_KIND, operation: FINAL_PACKET, call_id, client_id };
        let header = header.encode_length_delimited_to_vec();
        let length = (header.len() + body.len()) as u32;
        [&length.to_be_bytes(), header.as_slice(), body].concat()
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<()> {
        patiently(&self.address, self.stream.write_all(bytes)).await
    }

    async fn receive<R: Message + Default>(&mut self) -> Result<R> {
        let mut packet = self.read_packet().await?;
        if self.protection.is_some() {
            // A server wraps each packet whole, with its length.
            let wrapped: Sasl = self.decode(packet)?;
            let plain = self.protection.as_mut().map(|kerberos| kerberos.unwrap(wrapped.token()));
            packet = plain.transpose()?.unwrap_or_default().into();
            packet.advance(LENGTH_BYTES.min(packet.len()));
        }
        self.decode(packet)
    }

    async fn read_packet(&mut self) -> Result<Bytes> {
        let read = async {
            let length = self.stream.read_u32().await? as usize;
            if length > LARGEST_REPLY {
                return Err(io::Error::other("it does not answer in Hadoop's RPC"));
            }
            let mut packet = vec![0; length];
            self.stream.read_exact(&mut packet).await?;
            Ok(packet.into())
        };
        patiently(&self.address, read).await
    }

    fn decode<R: Message + Default>(&self, mut packet: Bytes) -> Result<R> {
        let damaged =
            |error| Error::Io { what: self.address.clone(), source: io::Error::other(error) };
        let header = ResponseHeader::decode_length_delimited(&mut packet).map_err(damaged)?;
        if header.status != SUCCESS {
            let class = header.exception.rsplit(['.', '$']).next().unwrap_or_default().into();
            return Err(Error::Remote { class, message: without_stack(&header.message) });
        }
        R::decode_length_delimited(packet).map_err(damaged)
    }
}

async fn patiently<T>(address: &str, request: impl Future<Output = io::Result<T>>) -> Result<T> {
    let outcome = timeout(PATIENCE, request).await.unwrap_or_else(|late| Err(late.into()));
    outcome.map_err(|source| Error::Io { what: address.into(), source })
}

/// A message of Hadoop's on one line, without the Java stacks in it.
pub fn without_stack(message: &str) -> String {
    let lines = message.lines().filter(|line| !line.starts_with('\t')).map(str::trim);
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}
