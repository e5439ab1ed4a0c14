//! Arrow to and from R's serialization format, so that R needs only `serialize()` and
//! `unserialize()`.
//!
//! A [`Writer`] builds one serialized R object, with Arrow columns written straight into it.
//! [`parse`] reads one into a [`Value`] that borrows the bytes, and [`to_batch`] and [`to_array`]
//! turn values into Arrow. The format is version 2 in native byte order, which R writes with
//! `serialize(x, NULL, xdr = FALSE, version = 2)`: unlike version 3, it has no ALTREP objects.

mod error;
mod format;
mod from_arrow;
mod from_json;
mod infer;
mod packing;
mod parser;
mod scalars;
mod to_arrow;
mod to_json;
mod value;
mod writer;

pub use error::{Error, Result};
pub use from_arrow::Loss;
pub use infer::infer_type;
pub use parser::parse;
pub use to_arrow::{count_rows, to_array, to_batch};
pub use to_json::{Missing, to_json, to_json_with};
pub use value::{Data, Numbers, Text, Value};
pub use writer::Writer;
