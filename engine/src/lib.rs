//! What the driver, the master and the workers agree on.
//!
//! The driver builds frames from [`sources`] and [`plan::Step`]s, and a [`plan::Planner`] turns
//! them into a physical plan. Our operators in that plan travel through the [`codec`], and on a
//! worker they reach R, blobs and cached blocks through its [`TaskHost`].

pub mod codec;
pub mod commit;
pub mod databases;
mod folders;
mod host;
pub mod ipc;
mod lease;
mod logs;
pub mod net;
mod operators;
mod options;
pub mod plan;
mod r_process;
pub mod session;
pub mod sinks;
pub mod sources;
pub mod storage;
pub mod tasks;

pub use folders::{WorkFolder, home, private_folder, user_name};
use host::from_sql;
pub use host::{TaskHost, describe_error, failure};
pub use logs::Log;
pub use operators::{
    AddedFile, Apply, ApplyInput, Attempt, BlockLocation, CallOpenCpu, InsertRows, Pipe,
    StorageLevel, Store, WriteFiles, schema_of,
};
pub use options::Options;
pub use r_process::{missing_r, read_message, widen_pipe};
