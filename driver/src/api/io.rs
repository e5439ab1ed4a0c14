//! Readers and writers. `docs/files.md`, `docs/databases.md` and `docs/cassandra.md` list
//! their options.

use std::path::Path;

use embr_sql::SqlSession;

use crate::catalog::Catalog;
use crate::read::Read;
use crate::write::Write;
use crate::{DataFrame, Job, SaveMode, Session, read, write};

/// The choices for reading, from [`Session::read`].
#[must_use]
pub struct Reader {
    session: Session,
    read: Read,
    schema: Option<String>,
}

impl Reader {
    pub(super) fn new(session: Session, format: String) -> Self {
        Self { session, read: Read { format: Some(format), ..Read::default() }, schema: None }
    }

    /// An option of the format, such as `("header", true)`.
    pub fn option(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.read.options.insert(name.into(), value.to_string());
        self
    }

    /// The columns, such as `"id INT, name STRING"`, which then need not be inferred.
    pub fn schema(mut self, columns: impl Into<String>) -> Self {
        self.schema = Some(columns.into());
        self
    }

    /// Adds a file, folder or glob, which may be a URL of HDFS or S3.
    pub fn path(mut self, path: impl AsRef<Path>) -> Self {
        self.read.paths.push(path.as_ref().to_string_lossy().into());
        self
    }

    /// For a database: adds a partition with the rows that meet a condition.
    pub fn predicate(mut self, condition: impl Into<String>) -> Self {
        self.read.predicates.push(condition.into());
        self
    }

    /// Finds the files and their columns. The rows are read when they are needed.
    #[track_caller]
    pub fn load(self) -> Job<DataFrame> {
        let Self { session, read, schema } = self;
        let job = Job::start(&session.0, "load", |driver| async move {
            read::read(
                &driver,
                Read {
                    fields: schema.as_deref().map(SqlSession::parse_schema).transpose()?,
                    ..read
                },
            )
            .await
        });
        job.framed(&session)
    }
}

/// The choices for writing, from [`DataFrame::write`]. A write that fails or is cancelled changes
/// nothing, unless its commit has begun: that goes on to its end. Cassandra has no commit, and keeps
/// the rows that have reached it.
#[must_use]
pub struct Writer {
    rows: DataFrame,
    write: Write,
}

impl Writer {
    pub(super) fn new(rows: DataFrame, format: String) -> Self {
        Self { rows, write: Write { format: Some(format), ..Write::default() } }
    }

    /// An option of the format, such as `("compression", "gzip")`.
    pub fn option(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.write.options.insert(name.into(), value.to_string());
        self
    }

    /// What to do if the target exists. The default is to fail.
    pub fn mode(mut self, mode: SaveMode) -> Self {
        self.write.mode = mode;
        self
    }

    /// Puts the rows in `key=value` folders by these columns.
    pub fn partition_by(mut self, columns: &[&str]) -> Self {
        self.write.partition_by = columns.iter().map(|name| (*name).into()).collect();
        self
    }

    /// The folder to write, which may be a URL of HDFS or S3.
    pub fn path(self, path: impl AsRef<Path>) -> Self {
        self.option("path", path.as_ref().display())
    }

    /// Writes to the path or the database.
    #[track_caller]
    pub fn save(self) -> Job<()> {
        let Self { rows: DataFrame { session, frame }, write } = self;
        Job::start(&session.0, "save", |driver| async move {
            write::write(&driver, &frame, write).await
        })
    }

    /// Writes a table of the catalog.
    #[track_caller]
    pub fn save_as_table(self, name: impl Into<String>) -> Job<()> {
        let Self { rows: DataFrame { session, frame }, write } = self;
        let name = name.into();
        Job::start(&session.0, "save_as_table", |driver| async move {
            let key = driver.sql.lock().qualify_table(&name)?;
            Catalog::of(&driver).save_table(&frame, key, write).await
        })
    }
}
