//! Addresses, and the connections between driver, master and workers. All of those are gRPC over
//! mutual TLS, with one [`Key`] for the cluster.

mod address;
mod channel;
mod key;
mod proxy;

pub use address::{Address, ClusterManager, DEFAULT_PORT, MasterUrl, all_cores, bind};
pub use channel::{connect_master, endpoint, incoming, master_client, peer, server};
pub use key::Key;
pub use proxy::Proxy;

/// A single row can be large, and must not fail the job for that alone.
pub const MAX_MESSAGE_BYTES: usize = i32::MAX as usize;
/// The largest message that a master takes, which is a job's plan.
pub const LARGEST_PLAN: usize = 256 << 20;
/// Blobs travel in pieces of this size.
pub const CHUNK_BYTES: usize = 1 << 20;

/// Why an address could not be understood, bound or reached.
#[derive(Debug, Clone, thiserror::Error)]
pub enum NetError {
    /// The master is there, and this machine lacks its key. Trying again would not help.
    #[error("{0}")]
    Key(String),
    /// Anything else.
    #[error("{0}")]
    Other(String),
}

/// The message of the error at the end of a chain.
pub fn root_cause(mut error: &dyn std::error::Error) -> String {
    while let Some(source) = error.source() {
        error = source;
    }
    error.to_string()
}
