//! Where rows come from and go to: file systems, file formats and databases.
//!
//! Nothing here knows of plans or of the cluster, and every call blocks. Each module uses only those
//! that come before it here:
//!
//! | Module | Job |
//! |---|---|
//! | [`rows`], [`storage`] | Batches and typed values; the local disk, HDFS and S3 |
//! | [`commit`] | Makes written files a table, all at once |
//! | [`files`] | Finds a table's files and cuts them into ranges |
//! | [`reading`], [`writing`] | What a file format has to do, and the parts that formats share |
//! | [`formats`] | A folder for each format, and the list of them |
//! | [`jdbc`] | What a database has to do, and reading and writing through that |
//! | [`databases`] | A folder for each database, and the list of them |
//! | [`cassandra`] | Reading and writing Cassandra, which has no SQL and no commit |

mod calendar;
pub mod cassandra;
pub mod commit;
pub mod databases;
mod errors;
pub mod files;
mod format;
pub mod formats;
pub mod jdbc;
mod lease;
mod options;
pub mod reading;
pub mod rows;
pub mod storage;
pub mod writing;

pub use errors::from_sql;
pub use format::{Abilities, Context};
pub use options::Options;
