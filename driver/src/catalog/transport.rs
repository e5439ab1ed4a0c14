//! The bytes between the driver and a Hive metastore: plain, or in the frames of Thrift's SASL.

use std::io::{self, BufReader, BufWriter, Cursor, Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use embr_connectors::storage::Storage;
use embr_hadoop::{Kerberos, Login, Service};
use parking_lot::Mutex;

use crate::error::invalid;
use crate::{Error, Result};

pub(super) type Receiver = Box<dyn Read + Send>;
pub(super) type Sender = Box<dyn Write + Send>;

/// What each message of the handshake starts with. Any other byte starts a refusal.
const START: u8 = 1;
const MORE: u8 = 2;
const COMPLETE: u8 = 5;

/// How to sign in to a metastore that needs Kerberos.
pub(super) struct Secured {
    /// The metastore's, with `_HOST` for its host.
    principal: String,
    login: Login,
}

impl Secured {
    pub fn of(storage: &Storage) -> Result<Option<Self>> {
        // Hive 3 has added names without the prefix.
        let setting = |name: &str| {
            let older = storage.access.setting(&format!("hive.{name}")).map_err(Error::Invalid)?;
            Ok::<_, Error>(older.or(storage.access.setting(name).map_err(Error::Invalid)?))
        };
        if !setting("metastore.sasl.enabled")?.is_some_and(|flag| flag.eq_ignore_ascii_case("true"))
        {
            return Ok(None);
        }
        let Some(principal) = setting("metastore.kerberos.principal")? else {
            invalid!("hive.metastore.sasl.enabled needs hive.metastore.kerberos.principal")
        };
        let login = storage.login.clone().unwrap_or_default();
        Ok(Some(Self { principal: principal.into(), login }))
    }
}

pub(super) fn open(
    stream: TcpStream,
    address: &str,
    secured: Option<&Secured>,
) -> Result<(Receiver, Sender)> {
    let what = format!("cannot sign in to the Hive metastore at {address}");
    let failed = |error| Error::system(&what, error);
    let mut input = BufReader::new(stream.try_clone().map_err(failed)?);
    let mut output = BufWriter::new(stream);
    let Some(Secured { principal, login }) = secured else {
        return Ok((Box::new(input), Box::new(output)));
    };
    let host = address.rsplit_once(':').map_or(address, |(host, _)| host).to_lowercase();
    let service = Service::Principal(principal.replace("_HOST", &host));
    let (mut kerberos, first) =
        Kerberos::start(login, &service).map_err(|error| Error::system(&what, error))?;
    shake_hands(&mut kerberos, first, &mut input, &mut output).map_err(failed)?;
    let protection = kerberos.protects().then(|| Arc::new(Mutex::new(kerberos)));
    let receiver = Frames::over(input, protection.clone());
    Ok((Box::new(receiver), Box::new(Frames::over(output, protection))))
}

fn shake_hands(
    kerberos: &mut Kerberos,
    mut response: Vec<u8>,
    input: &mut impl Read,
    output: &mut impl Write,
) -> io::Result<()> {
    output.write_all(&[START])?;
    write_frame(output, b"GSSAPI")?;
    loop {
        output.write_all(&[if kerberos.is_complete() { COMPLETE } else { MORE }])?;
        write_frame(output, &response)?;
        let mut status = [0];
        input.read_exact(&mut status)?;
        let challenge = read_frame(input)?;
        match status {
            [MORE] => response = kerberos.respond(&challenge).map_err(io::Error::other)?,
            [COMPLETE] if kerberos.is_complete() => return Ok(()),
            _ => return Err(io::Error::other(String::from_utf8_lossy(&challenge))),
        }
    }
}

fn write_frame(output: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    output.write_all(&(bytes.len() as u32).to_be_bytes())?;
    output.write_all(bytes)?;
    output.flush()
}

fn read_frame(input: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 4];
    input.read_exact(&mut length)?;
    let length = u32::from_be_bytes(length).into();
    // It grows with what arrives, so a wrong length takes no memory.
    let mut frame = Vec::new();
    match input.take(length).read_to_end(&mut frame)? as u64 {
        read if read == length => Ok(frame),
        _ => Err(io::ErrorKind::UnexpectedEof.into()),
    }
}

/// One direction of a connection, in which each call or reply is a frame.
struct Frames<Stream> {
    stream: Stream,
    frame: Cursor<Vec<u8>>,
    /// Signs or encrypts each frame, if the metastore wants that.
    protection: Option<Arc<Mutex<Kerberos>>>,
}

impl<Stream> Frames<Stream> {
    fn over(stream: Stream, protection: Option<Arc<Mutex<Kerberos>>>) -> Self {
        Self { stream, frame: Cursor::default(), protection }
    }
}

impl<Stream: Read> Read for Frames<Stream> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty() && self.frame.position() == self.frame.get_ref().len() as u64 {
            let mut frame = read_frame(&mut self.stream)?;
            if let Some(kerberos) = &self.protection {
                frame = kerberos.lock().unwrap(&frame).map_err(io::Error::other)?;
            }
            self.frame = Cursor::new(frame);
        }
        self.frame.read(buffer)
    }
}

impl<Stream: Write> Write for Frames<Stream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.frame.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut frame = std::mem::take(&mut self.frame).into_inner();
        if let Some(kerberos) = &self.protection {
            frame = kerberos.lock().wrap(&frame).map_err(io::Error::other)?;
        }
        write_frame(&mut self.stream, &frame)
    }
}
