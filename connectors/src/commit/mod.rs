//! Makes the files of a finished job a table, all at once.
//!
//! Every attempt of a task writes files of its own into a hidden staging folder, and only those
//! that the successful job reports count. The invariant is that, wherever a commit stops, the table
//! reads as wholly old or wholly new:
//!
//! - A local table that is new or wholly replaced is put together beside its place, and takes that
//!   in one step.
//! - Any other commit keeps a journal in its staging folder. It records the new files before it
//!   moves them in, and the old ones before it deletes them. The second record is the moment of the
//!   commit: until then a [`View`] hides the new files, and from then on the old ones.
//!
//! Old files are never moved, so no clean-up can reach the only copy of anything. A reader changes
//! nothing. It is the next write that [recovers](recover) from one that died.

mod file_target;
mod journal;
mod outdated;
mod recovery;
mod staging;
mod view;

pub use outdated::Replace;
pub use recovery::recover;
pub use staging::{CatalogEntry, Part, Staging};
pub use view::View;

/// Tells other programs that a table is whole, so it is missing while a commit changes the table.
const SUCCESS: &str = "_SUCCESS";
