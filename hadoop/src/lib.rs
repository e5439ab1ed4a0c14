//! Signs in to Hadoop's servers, with Kerberos and with tokens.
//!
//! A [`Server`] takes calls in Hadoop's RPC from an [`Identity`]. YARN is reached that way. For
//! files embr uses the crate `hdfs-native`, which can use a token but cannot get one. So the driver's
//! [`Delegations`] get, renew and cancel HDFS's tokens with the user's [`Login`], and a [`Keyring`]
//! in each process hands them to that crate through the [`token_file`]. The Hive metastore has a
//! protocol of its own, in which the driver uses [`Kerberos`] directly.

pub mod credentials;
mod delegations;
mod digest;
mod error;
mod kerberos;
mod keyring;
mod namenodes;
mod rpc;
mod server;
pub mod token_file;

#[allow(missing_docs, reason = "the .proto file documents what needs it")]
mod messages {
    include!(concat!(env!("OUT_DIR"), "/hadoop.rs"));
}

pub use delegations::Delegations;
pub use error::{Error, Result};
pub use kerberos::{Kerberos, Keytab, Login, NO_TICKET_ADVICE, Service};
pub use keyring::Keyring;
pub use messages::Token;
pub use namenodes::NAMENODE_PORT;
pub use rpc::{Identity, without_stack};
pub use server::Server;

/// Hadoop's settings, by key.
pub type Settings = std::collections::BTreeMap<String, String>;

/// Whether the cluster admits only those who have signed in.
pub fn is_secured(settings: &Settings) -> bool {
    let method = settings.get("hadoop.security.authentication");
    method.is_some_and(|method| method.eq_ignore_ascii_case("kerberos"))
}
