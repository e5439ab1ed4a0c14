//! Calls to a Hive metastore. Replies are read as plain trees, since only a few fields matter.

use std::collections::BTreeMap;
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use thrift::protocol::*;

use super::transport::{self, Receiver, Secured, Sender};
use crate::{Error, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const REPLY_TIMEOUT: Duration = Duration::from_secs(300);
const DEEPEST: usize = 32;

#[derive(Default)]
pub(super) enum Tree {
    #[default]
    Other,
    Text(String),
    List(Vec<Tree>),
    Map(Vec<(Tree, Tree)>),
    Struct(BTreeMap<i16, Tree>),
}

impl Tree {
    /// The field of a struct with this number in `hive_metastore.thrift`.
    pub fn field(&self, id: i16) -> &Self {
        if let Self::Struct(fields) = self {
            fields.get(&id).unwrap_or(&Self::Other)
        } else {
            &Self::Other
        }
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    pub fn list(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { &[] }
    }

    pub fn texts(&self) -> Vec<String> {
        self.list().iter().map(|item| item.text().into()).collect()
    }

    pub fn map(&self) -> BTreeMap<String, String> {
        let entries = if let Self::Map(entries) = self { &entries[..] } else { &[] };
        entries.iter().map(|(key, value)| (key.text().into(), value.text().into())).collect()
    }
}

pub(super) struct Client {
    uri: String,
    input: TBinaryInputProtocol<Receiver>,
    output: TBinaryOutputProtocol<Sender>,
}

impl Client {
    /// Connects to the first of the comma-separated `uris` that answers.
    pub fn connect(uris: &str, secured: Option<&Secured>) -> Result<Self> {
        let mut cause = None;
        for (uri, address) in
            uris.split(',').filter_map(|uri| Some((uri, uri.trim().strip_prefix("thrift://")?)))
        {
            let address = address.trim_end_matches('/');
            match Self::open(address) {
                Ok(stream) => {
                    let (receiver, sender) = transport::open(stream, address, secured)?;
                    let input = TBinaryInputProtocol::new(receiver, true);
                    let output = TBinaryOutputProtocol::new(sender, true);
                    return Ok(Self { uri: uri.into(), input, output });
                }
                Err(error) => cause = Some(error),
            }
        }
        let what = format!("cannot reach the Hive metastore at {uris}");
        Err(match cause {
            Some(cause) => Error::io(what, cause),
            None => Error::Invalid(format!("{what}: write it as thrift://HOST:PORT")),
        })
    }

    fn open(address: &str) -> std::io::Result<TcpStream> {
        let mut attempts = address
            .to_socket_addrs()?
            .map(|address| TcpStream::connect_timeout(&address, CONNECT_TIMEOUT));
        let first = attempts.next().ok_or(std::io::ErrorKind::AddrNotAvailable)?;
        let stream =
            first.or_else(|error| attempts.find_map(std::result::Result::ok).ok_or(error))?;
        stream.set_read_timeout(Some(REPLY_TIMEOUT))?;
        Ok(stream)
    }

    /// Calls a method whose arguments are strings. Any limit after those keeps its default of none.
    pub fn call(&mut self, method: &str, arguments: &[&str]) -> Result<Tree> {
        self.send(method, arguments, false)
    }

    /// Hive has `get_table_req` since 2.3, and had `get_table` until 4.0.0.
    pub fn table(&mut self, database: &str, name: &str) -> Result<Tree> {
        match self.send("get_table_req", &[database, name], true) {
            Ok(Tree::Struct(mut result)) => Ok(result.remove(&1).unwrap_or_default()),
            Err(error) if error.to_string().contains("Invalid method name") => {
                self.call("get_table", &[database, name])
            }
            other => other,
        }
    }

    /// With `as_request`, the strings are the fields of the method's one argument.
    fn send(&mut self, method: &str, arguments: &[&str], as_request: bool) -> Result<Tree> {
        let what = format!("the Hive metastore at {} failed in {method}", self.uri);
        let reply = self.exchange(method, arguments, as_request).map_err(|error| Error::Io {
            message: format!(
                "{what}: {error:?}; if it needs Kerberos, set hive.metastore.sasl.enabled"
            ),
            source: error.into(),
        })?;
        let Tree::Struct(mut fields) = reply else { return Ok(Tree::Other) };
        match fields.pop_first() {
            Some((0, value)) => Ok(value),
            Some((_, exception)) => Err(Error::Invalid(format!(
                "{what}: {}{}",
                exception.text(),
                exception.field(1).text()
            ))),
            None => Ok(Tree::Other),
        }
    }

    fn exchange(
        &mut self,
        method: &str,
        arguments: &[&str],
        as_request: bool,
    ) -> thrift::Result<Tree> {
        self.output.write_message_begin(&TMessageIdentifier::new(method, TMessageType::Call, 0))?;
        if as_request {
            self.output.write_field_begin(&TFieldIdentifier::new("", TType::Struct, 1))?;
        }
        for (argument, id) in arguments.iter().zip(1_i16..) {
            self.output.write_field_begin(&TFieldIdentifier::new("", TType::String, id))?;
            self.output.write_string(argument)?;
        }
        if as_request {
            self.output.write_field_stop()?;
        }
        self.output.write_field_stop()?;
        self.output.flush()?;
        self.input.read_message_begin()?;
        self.read(TType::Struct, 0)
    }

    fn read(&mut self, kind: TType, depth: usize) -> thrift::Result<Tree> {
        Ok(match kind {
            _ if depth > DEEPEST => return Err("the reply is nested too deep".into()),
            TType::String => Tree::Text(String::from_utf8_lossy(&self.input.read_bytes()?).into()),
            TType::List => {
                let list = self.input.read_list_begin()?;
                Tree::List(
                    (0..list.size)
                        .map(|_| self.read(list.element_type, depth + 1))
                        .collect::<thrift::Result<_>>()?,
                )
            }
            TType::Map => {
                let map = self.input.read_map_begin()?;
                let (key, value) =
                    map.key_type.zip(map.value_type).unwrap_or((TType::Void, TType::Void));
                let entries = (0..map.size)
                    .map(|_| Ok((self.read(key, depth + 1)?, self.read(value, depth + 1)?)));
                Tree::Map(entries.collect::<thrift::Result<_>>()?)
            }
            TType::Struct => {
                let mut fields = BTreeMap::new();
                while let TFieldIdentifier { field_type, id: Some(id), .. } =
                    self.input.read_field_begin()?
                    && field_type != TType::Stop
                {
                    fields.insert(id, self.read(field_type, depth + 1)?);
                }
                Tree::Struct(fields)
            }
            other => self.input.skip(other).map(|()| Tree::Other)?,
        })
    }
}
