//! Unresolved trees: what the SQL parser produces and what the DataFrame APIs build.
//!
//! R builds these as nested lists. A variant is a list with one element, named after the variant
//! in snake case, and a variant without data is its name as a string: `a + 1L` is
//! `list(call = list(name = "+", args = list(list(name = "a"), list(literal = list(integer = 1L)))))`.

#![allow(missing_docs, reason = "variants are documented, and their fields follow from that")]

mod expr;
mod relation;
mod statement;

pub use expr::*;
pub use relation::*;
pub(crate) use statement::*;
