//! The client's half of SASL's GSSAPI mechanism (RFC 4752), on the system's Kerberos library.

mod gss;

use md5::{Digest, Md5};
use serde::{Deserialize, Serialize};

use crate::error::cannot_sign_in;
use crate::{Error, Result};
use gss::{Context, Credential, Name, NameType};

/// What to do about a ticket that is missing or has expired.
pub const NO_TICKET_ADVICE: &str =
    "run kinit, or set spark.kerberos.keytab and spark.kerberos.principal";

/// The layers of security that a server can offer, as bits.
const NO_LAYER: u8 = 1;
const SIGNING: u8 = 2;
const ENCRYPTION: u8 = 4;
/// The largest wrapped message that we take, which is the most that three bytes can say.
const LARGEST_MESSAGE: [u8; 3] = [0xff; 3];

/// Where tickets come from: a keytab, or else the user's own cache.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Login(pub Option<Keytab>);

/// A file of keys, with which a new ticket can be had whenever the last has expired.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Keytab {
    /// Whose key to use.
    pub principal: String,
    /// The file.
    pub path: String,
}

/// Whom to sign in to.
pub enum Service {
    /// `SERVICE@HOST`, in the realm of that host.
    OnHost(String),
    /// A whole principal, such as `hive/head@EXAMPLE.ORG`.
    Principal(String),
}

impl Login {
    /// The user's principal. It may have to ask the KDC, and so blocks.
    pub fn principal(&self) -> Result<String> {
        self.credential()?.principal().map_err(|cause| self.no_ticket(&cause))
    }

    fn credential(&self) -> Result<Credential> {
        gss::load().map_err(Error::SignIn)?;
        let credential = match &self.0 {
            None => Credential::acquire(None, &[]),
            Some(Keytab { principal, path }) => {
                // A cache of our own, so that the user's ticket stays as it is.
                let cache =
                    format!("MEMORY:embr-{:x}", Md5::digest(format!("{principal}\0{path}")));
                let store = [("client_keytab", path.as_str()), ("ccache", &cache)];
                let name = Name::import(principal, NameType::Principal);
                name.and_then(|name| Credential::acquire(Some(&name), &store))
            }
        };
        credential.map_err(|cause| self.no_ticket(&cause))
    }

    fn no_ticket(&self, cause: &str) -> Error {
        Error::SignIn(match &self.0 {
            None => format!("there is no valid Kerberos ticket ({cause}); {NO_TICKET_ADVICE}"),
            Some(Keytab { principal, path }) => {
                format!("the keytab {path} gives no Kerberos ticket for {principal}: {cause}")
            }
        })
    }
}

/// One side of a conversation that Kerberos vouches for.
pub struct Kerberos {
    context: Context,
    /// The layer of security, once it has been agreed on.
    layer: Option<u8>,
}

impl Kerberos {
    /// Gives the first message too. It may have to ask the KDC, and so blocks.
    pub fn start(login: &Login, service: &Service) -> Result<(Self, Vec<u8>)> {
        let credential = login.credential()?;
        let (name, kind) = match service {
            Service::OnHost(name) => (name, NameType::ServiceOnHost),
            Service::Principal(name) => (name, NameType::Principal),
        };
        let failed = |cause: String| match cause.contains("expired") {
            true => login.no_ticket(&cause),
            false => Error::SignIn(format!("Kerberos gives no ticket for {name}: {cause}")),
        };
        let mut context = Context::new(credential, Name::import(name, kind).map_err(failed)?);
        let first = context.step(&[]).map_err(failed)?;
        Ok((Self { context, layer: None }, first))
    }

    /// The answer to one of the server's messages.
    pub fn respond(&mut self, challenge: &[u8]) -> Result<Vec<u8>> {
        if !self.context.is_established() {
            return self.context.step(challenge).map_err(failure);
        }
        let offered = self.unwrap(challenge)?.first().copied().unwrap_or(0);
        let strongest =
            [ENCRYPTION, SIGNING, NO_LAYER].into_iter().find(|layer| offered & layer != 0);
        let Some(layer) = strongest else {
            cannot_sign_in!("the server offers no layer of security")
        };
        self.layer = Some(layer);
        let limit = if layer == NO_LAYER { [0; 3] } else { LARGEST_MESSAGE };
        self.context.wrap(&[&[layer], limit.as_slice()].concat(), false).map_err(failure)
    }

    /// Whether this side has nothing more to say.
    pub fn is_complete(&self) -> bool {
        self.layer.is_some()
    }

    /// Whether all later messages must be wrapped.
    pub fn protects(&self) -> bool {
        self.layer.is_some_and(|layer| layer != NO_LAYER)
    }

    /// Signs or encrypts a message, as has been agreed.
    pub fn wrap(&mut self, message: &[u8]) -> Result<Vec<u8>> {
        self.context.wrap(message, self.layer == Some(ENCRYPTION)).map_err(failure)
    }

    /// Checks and decrypts a message of the server's.
    pub fn unwrap(&mut self, message: &[u8]) -> Result<Vec<u8>> {
        self.context.unwrap(message).map_err(failure)
    }
}

fn failure(cause: String) -> Error {
    Error::SignIn(format!("Kerberos has failed: {cause}"))
}
