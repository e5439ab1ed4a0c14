//! The files of a table: which they are, what their folders say, and who reads which part.

mod listing;
mod partitions;
mod period;
mod range;
mod skips;
mod walk;

pub use listing::{Listing, Lookup};
pub use partitions::{NULL_PARTITION, canonical_folder, folder_name};
pub use period::Period;
pub use range::{FileRange, SplitSize, split_files};
pub(crate) use skips::damaged;
pub use skips::{Attempt, Skips};
pub use walk::is_visible;
