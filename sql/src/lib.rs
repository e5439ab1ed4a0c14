//! Spark's dialect, name resolution, coercion and functions on DataFusion.
//!
//! SQL text and the DataFrame APIs both become an unresolved [`ast`] tree. A [`SqlSession`]
//! resolves that tree to a [`Frame`]: a DataFusion logical plan, and beside it the [`Attribute`]s
//! that give each column its display name and [`SqlType`]. The target is Spark 3.5 with ANSI
//! mode off.
//!
//! DataFusion only ever sees unique internal column names and arguments that are already coerced,
//! so none of its own naming or coercion rules can reach a result.

mod assignment;
pub mod ast;
pub mod cancellation;
mod catalog;
mod column;
mod command;
mod error;
pub mod explain;
mod frame;
mod functions;
pub mod json;
mod nodes;
mod parser;
mod reports;
mod resolve;
mod session;
pub mod settings;
mod statements;
pub mod text;
mod types;
mod views;

pub use catalog::is_temporary;
pub use column::{Column, Length, Notes, quote_name, quote_text};
pub use command::{
    Analysis, Buckets, Change, ColumnChange, Command, DatabaseCommand, Definition, Insertion,
    Layout, PartitionChange, PartitionSpec, Question, Remarks, TableKey,
};
pub use error::{MissingTable, Result, SqlError};
pub use frame::{Attribute, ColumnId, Frame, FrameId, INPUT_FILE};
pub use functions::{FunctionCodec, murmur3};
pub use nodes::{PartitionColumn, PartitionColumns, SortWithinPartitions};
pub use reports::{constant_table, matches_pattern, schema_tree, text_table};
pub use session::{Numbers, SqlSession, Statement, redacted};
pub use types::{SqlType, StructField, TimeField};
pub use views::{View, ViewColumn};
