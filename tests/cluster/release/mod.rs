//! Holds embr to what release 0.1.0 wrote and offered, as `tests/release/` has it.

mod offered;
mod written;

use std::path::PathBuf;

use crate::support::checkout;

fn fixture(path: &str) -> PathBuf {
    checkout().join("tests/release").join(path)
}

fn recorded(path: &str) -> String {
    std::fs::read_to_string(fixture(path)).unwrap()
}
