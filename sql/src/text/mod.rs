//! Values to and from text, as Spark's casts and Java's patterns have them.

mod calendar_interval;
mod dates;
pub(crate) mod intervals;
pub(crate) mod java_regex;
mod number_pattern;
mod numbers;
mod pattern;
mod picture;
mod zone;
mod zone_names;

pub(crate) use calendar_interval::CalendarInterval;
pub(crate) use dates::*;
pub use dates::{parse_date, parse_timestamp};
pub(crate) use number_pattern::NumberPattern;
pub use numbers::parse_decimal;
pub(crate) use numbers::*;
pub use pattern::DatePattern;
pub(crate) use picture::Picture;
pub use zone::Zone;
