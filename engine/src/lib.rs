//! What the driver, the master and the workers agree on.
//!
//! The driver builds frames from [`plan::Source`]s and [`plan::Step`]s, and a [`plan::Planner`] turns
//! them into a physical plan. Our operators in that plan travel through the [`codec`], and on a
//! worker they reach R, blobs and cached blocks through its [`TaskHost`]. Files and databases are the
//! job of `embr_connectors`. [`explain`] says what a plan does in the words of its user.

pub mod codec;
mod errors;
pub mod explain;
mod folders;
pub mod ipc;
mod logs;
mod operators;
pub mod plan;
mod r_process;
pub mod session;
pub mod tasks;

pub use errors::{describe_error, failure};
pub use folders::{WorkFolder, private_folder};
pub use logs::Log;
pub use operators::{
    AddedFile, Apply, ApplyInput, BlockLocation, CacheMark, CallOpenCpu, InsertRows, Origin, Pipe,
    Split, StorageLevel, Store, TaskHost, WriteCassandra, WriteFiles,
};
pub use r_process::{missing_r, read_message, widen_pipe};
