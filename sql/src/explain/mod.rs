//! Columns and expressions as a user would write them, for the plans that people read.
//!
//! A plan knows a column only by its id, and computes many functions through helpers whose names
//! start with `_`. [`Names`] gives the columns their names back, and a [`Term`] is an expression in
//! SQL with its helpers folded away. Neither has any part in computing a result.

mod aggregates;
mod constants;
mod helpers;
pub(crate) mod names;
mod scalars;
mod term;

pub use aggregates::Window;
pub use names::{Names, Naming, note, note_table, table_of};
pub use term::{Term, listed};
