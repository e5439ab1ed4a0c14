//! Values to and from text, as Spark's casts and Java's patterns have them.

mod dates;
pub(crate) mod intervals;
pub(crate) mod java_regex;
mod numbers;
mod pattern;
mod zone;

pub(crate) use dates::*;
pub use dates::{parse_date, parse_timestamp};
pub use numbers::parse_decimal;
pub(crate) use numbers::*;
pub use pattern::DatePattern;
pub use zone::Zone;
