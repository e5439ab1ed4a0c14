//! What R can ask for.

use std::collections::BTreeMap;

use embr_sql::ast::{Expr, Relation};
use embr_sql::{FrameId, StructField};
use serde::Deserialize;

use super::background::JobId;
use super::uploads::Chunk;
use crate::Command;
use crate::apply::Each;
use crate::catalog::Listed;
use crate::environment::Process;
use crate::packages::Installation;
use crate::read::Read;
use crate::settings::Settings;
use crate::write::Write;

/// A message from R. Bulk data travels beside it, in `data`, and is not copied to be read.
#[derive(Deserialize)]
pub(super) struct Envelope {
    pub request: Request,
    /// Frames that R has garbage-collected since its last request.
    pub release: Vec<FrameId>,
    /// The user's call, and where it stands.
    pub call_site: Option<(String, String)>,
    /// R's folder and variables, if they have changed.
    pub environment: Option<Process>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Request {
    Start {
        settings: Settings,
    },
    /// Does nothing, and so only cancels the request before it.
    Cancel {},
    Configure {
        settings: Settings,
    },
    DescribeJobs {
        description: String,
    },
    Slots {},
    UiUrl {},
    /// Says where the packages are that workers may ask for.
    OfferPackages(Installation),
    /// Gives where the driver has each added file.
    AddFiles {
        paths: Vec<String>,
        recursive: bool,
    },

    ParseType {
        text: String,
    },
    ParseSchema {
        text: String,
    },
    DescribeExpr {
        expr: Expr,
    },
    PutView {
        name: String,
        frame: FrameId,
    },
    DropView {
        name: String,
    },

    Resolve {
        relation: Box<Relation>,
        inputs: Vec<FrameId>,
    },
    Sql {
        text: String,
    },
    /// A query that dbplyr has written.
    TranslatedSql {
        text: String,
    },
    Read(Read),
    Pipe {
        frame: FrameId,
        command: Command,
    },
    Apply {
        frame: FrameId,
        function: String,
        each: Each,
        fields: Option<Vec<StructField>>,
    },
    Coalesce {
        frame: FrameId,
        partitions: usize,
    },
    RepartitionByRange {
        frame: FrameId,
        keys: Vec<Expr>,
        partitions: Option<usize>,
    },
    Checkpoint {
        frame: FrameId,
        eager: bool,
    },

    /// `data` is a raw vector.
    PutBlob {},
    /// `data` is a named list of columns.
    InferFields {},
    /// `data` is a list of columns.
    PutRows {
        fields: Vec<StructField>,
    },
    Upload {
        fields: Vec<StructField>,
        partitions: Vec<Vec<Chunk>>,
    },
    Collect {
        frame: FrameId,
    },
    CollectObjects {
        frame: FrameId,
    },
    /// Runs a frame, and keeps its rows for `Fetch`, in place of any earlier frame's.
    OpenCursor {
        frame: FrameId,
    },
    /// Sends up to this many rows, and gives whether those were the last.
    Fetch {
        rows: Option<usize>,
    },
    CloseCursor {},

    /// Starts what `CollectObjects` does, and gives the job's id at once.
    LaunchJob {
        frame: FrameId,
    },
    /// Gives those of the jobs that are over, once there is one or the time is up.
    WaitForJobs {
        jobs: Vec<JobId>,
        milliseconds: Option<u64>,
    },
    CollectJob {
        job: JobId,
    },
    AbandonJobs {
        jobs: Vec<JobId>,
    },

    Show {
        frame: FrameId,
        rows: usize,
        truncate: usize,
        vertical: bool,
    },
    Explain {
        frame: FrameId,
        extended: bool,
    },
    Partitions {
        frame: FrameId,
    },
    Cache {
        frame: FrameId,
        level: String,
    },
    Uncache {
        frame: FrameId,
    },
    StorageLevel {
        frame: FrameId,
    },
    /// To a table of the catalog if one is named.
    Write {
        frame: FrameId,
        table: Option<String>,
        write: Write,
    },
    CreateTable {
        name: String,
        format: Option<String>,
        fields: Option<Vec<StructField>>,
        options: BTreeMap<String, String>,
    },
    Insert {
        frame: FrameId,
        table: String,
        overwrite: bool,
    },
    /// Gives a listing of the catalog as a frame.
    List {
        listed: Listed,
    },
}
