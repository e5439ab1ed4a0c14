//! Reads and writes Apache Cassandra's tables, through the `scylla` crate.
//!
//! The driver parses the options into a [`Request`], and looks up its [`Table`]. That gives a
//! [`Query`] or an [`Insert`], which travel in plans and hold no secret. A worker runs them with the
//! [`Login`], which reaches it as a blob.

mod cells;
mod columns;
mod connection;
mod filters;
mod insert;
mod query;
mod request;
mod ring;
mod scalar;
mod table;
mod tls;
mod tunnel;

pub use connection::Login;
pub use insert::Insert;
pub use query::{Part, Query};
pub use request::Request;
pub use table::Table;
