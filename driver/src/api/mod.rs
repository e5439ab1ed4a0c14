//! The Rust API. Each type is a thin handle on the [`Driver`](crate::driver::Driver) that R uses too.

pub(crate) mod analyze;
pub(crate) mod frame;
pub(crate) mod function;
pub(crate) mod io;
pub(crate) mod job;
pub(crate) mod rdd;
pub(crate) mod session;
pub(crate) mod stream;
mod values;
