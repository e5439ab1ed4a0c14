//! What R can ask for.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use embr_engine::plan::Step;
use embr_rdata::Value;
use embr_sql::ast::{Expr, Relation};
use embr_sql::{Frame, FrameId, Layout, SqlSession, StructField};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::background::{Background, JobId};
use super::replies::Replies;
use super::results::{self, Cursor};
use super::uploads::{self, Chunk};
use crate::apply::Each;
use crate::apply::Shipped;
use crate::catalog::{Insertion, Listed};
use crate::driver::Driver;
use crate::environment::Environment;
use crate::error::invalid;
use crate::read::Read;
use crate::settings::Settings;
use crate::show::ShowOptions;
use crate::write::Write;
use crate::{Command, Error, Result};

/// A message from R. Bulk data travels beside it, in `data`, and is not copied to be read.
#[derive(Deserialize)]
pub(super) struct Envelope {
    pub request: Request,
    /// Frames that R has garbage-collected since its last request.
    pub release: Vec<FrameId>,
    /// The user's call, and where it stands.
    pub call_site: Option<(String, String)>,
    /// R's folder and variables, if they have changed.
    pub environment: Option<Environment>,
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

pub(super) struct Backend {
    pub driver: Driver,
    /// The frames that R holds, each with the number of its handles.
    frames: HashMap<FrameId, (Frame, usize)>,
    cursor: Option<Cursor>,
    background: Background,
}

impl Backend {
    pub fn new(driver: Driver) -> Self {
        Self { driver, frames: HashMap::new(), cursor: None, background: Background::default() }
    }

    /// A call that may hold a secret is shown by its function alone.
    pub fn note_caller(
        &mut self,
        call_site: Option<(String, String)>,
        environment: Option<Environment>,
    ) {
        if let Some((call, place)) = call_site {
            let is_safe = embr_sql::redacted(&call, &call) == call;
            let shown = if is_safe { &call } else { call.split('(').next().unwrap_or_default() };
            self.driver.label.call_site = format!("{shown}{place}");
        }
        if let Some(environment) = environment {
            *self.driver.environment.lock() = environment;
        }
    }

    pub fn release(&mut self, ids: &[FrameId]) {
        for id in ids {
            if let Some((frame, handles @ 2..)) = self.frames.remove(id) {
                self.frames.insert(*id, (frame, handles - 1));
            }
        }
    }

    fn hand_out(&mut self, frame: Frame) -> Json {
        let columns = frame.columns().iter().map(|column| {
            json!({
                "id": column.id, "name": column.name, "data_type": column.data_type,
                "nullable": column.nullable, "type": column.data_type.to_string(),
            })
        });
        let handle = json!({ "id": frame.id(), "columns": columns.collect::<Json>() });
        self.frames.entry(frame.id()).or_insert((frame, 0)).1 += 1;
        handle
    }

    pub async fn handle(
        &mut self,
        request: Request,
        data: Option<&Value<'_>>,
        replies: &Replies,
    ) -> Result<Json> {
        let Self { driver: session, frames, cursor, background } = self;
        session.sql.lock().has_r_numbers = false;
        let get = |id: &FrameId| {
            let ended =
                || Error::Invalid("this SparkDataFrame belongs to a session that has ended".into());
            frames.get(id).map(|(frame, _)| frame).ok_or_else(ended)
        };
        let data = || data.ok_or_else(|| Error::Invalid("the request lacks its data".into()));
        let frame = match request {
            Request::Resolve { relation, inputs } => {
                let inputs =
                    inputs.iter().map(|id| get(id).cloned()).collect::<Result<Vec<_>>>()?;
                session.with_tables(|sql| sql.resolve(&relation, &inputs)).await?
            }
            Request::Sql { text } => session.run_sql(&text).await?,
            Request::TranslatedSql { text } => {
                session.sql.lock().has_r_numbers = true;
                session.run_sql(&text).await?
            }
            Request::List { listed } => session.list_catalog(listed).await?,
            Request::Read(read) => session.read(read).await?,
            Request::Pipe { frame, command } => session.pipe(get(&frame)?, command)?,
            Request::Apply { frame, function, each, fields } => session.apply(
                get(&frame)?,
                Shipped { function, globals: Vec::new() },
                each,
                fields,
            )?,
            Request::Coalesce { frame, partitions } => {
                Step::Coalesce(partitions).over(get(&frame)?, Vec::new())?
            }
            Request::RepartitionByRange { frame, keys, partitions } => {
                session.repartition_by_range(get(&frame)?, keys, partitions).await?
            }
            Request::Checkpoint { frame, eager } => session.checkpoint(get(&frame)?, eager).await?,
            Request::Upload { fields, partitions } => uploads::uploaded_frame(fields, partitions)?,
            Request::OpenCursor { frame } => {
                *cursor = Some(Cursor::open(session, get(&frame)?).await?);
                return Ok(Json::Null);
            }
            Request::CloseCursor {} => {
                *cursor = None;
                return Ok(Json::Null);
            }
            Request::Fetch { rows } => {
                // Taken out, so that a fetch that is cut short cannot be followed by one that skips rows.
                let Some(mut open) = cursor.take() else {
                    invalid!(
                        "the result was closed by a failed or interrupted fetch; send the query again"
                    )
                };
                let is_over = open.send(session, rows.unwrap_or(usize::MAX), replies).await?;
                *cursor = Some(open);
                return Ok(json!(is_over));
            }
            Request::LaunchJob { frame } => {
                return Ok(json!(background.launch(session, get(&frame)?)));
            }
            Request::WaitForJobs { jobs, milliseconds } => {
                let patience = milliseconds.map(Duration::from_millis);
                return Ok(json!(background.wait(&jobs, patience).await));
            }
            Request::CollectJob { job } => {
                return Ok(json!(background.deliver(job, replies).await?));
            }
            Request::AbandonJobs { jobs } => {
                background.abandon(&jobs);
                return Ok(Json::Null);
            }
            other => return answer(session, other, get, data, replies).await,
        };
        Ok(self.hand_out(frame))
    }
}

/// The requests that give something other than a frame.
async fn answer<'f, 'v>(
    session: &mut Driver,
    request: Request,
    get: impl Fn(&FrameId) -> Result<&'f Frame>,
    data: impl Fn() -> Result<&'v Value<'v>>,
    replies: &Replies,
) -> Result<Json> {
    let shared = session.clone();
    let key = |name: &str| shared.sql.lock().qualify_table(name);
    Ok(match request {
        Request::Cancel {} => Json::Null,
        Request::Configure { settings } => {
            session.configure(&settings).map(|()| json!(session.settings()))?
        }
        Request::DescribeJobs { description } => {
            json!(std::mem::replace(&mut session.label.description, description))
        }
        Request::UiUrl {} => json!(session.pages.as_ref().map(|pages| &pages.url)),
        Request::Slots {} => json!(session.tuning().await?.slots),
        Request::AddFiles { paths, recursive } => {
            for path in paths {
                session.add_file(&path, recursive)?;
            }
            json!(
                session
                    .files
                    .lock()
                    .origins
                    .iter()
                    .map(|(name, path)| (name, path.to_string_lossy()))
                    .collect::<BTreeMap<_, _>>()
            )
        }
        Request::ParseType { text } => json!(SqlSession::parse_type(&text)?),
        Request::ParseSchema { text } => json!(SqlSession::parse_schema(&text)?),
        Request::DescribeExpr { expr } => json!(session.sql.lock().describe_expr(&expr)?),
        Request::PutView { name, frame } => {
            json!(session.sql.lock().put_view(&name, get(&frame)?.clone())?)
        }
        Request::DropView { name } => {
            let dropped = session.sql.lock().drop_view(&name)?;
            if dropped.is_some() {
                session.uncache(dropped.as_ref()).await?;
            }
            json!(dropped.is_some())
        }
        Request::PutBlob {} => json!(uploads::put_blob(session, data()?)?),
        Request::InferFields {} => json!(uploads::infer_fields(data()?)?),
        Request::PutRows { fields } => json!(uploads::put_rows(session, data()?, &fields)?),
        Request::Collect { frame } => {
            json!(results::send_rows(session, get(&frame)?, replies).await?)
        }
        Request::CollectObjects { frame } => {
            json!(results::send_objects(session.execute(get(&frame)?), replies).await?)
        }
        Request::Show { frame, rows, truncate, vertical } => {
            json!(session.show(get(&frame)?, ShowOptions { rows, truncate, vertical }).await?)
        }
        Request::Explain { frame, extended } => {
            json!(session.explain(get(&frame)?, extended).await?)
        }
        Request::Partitions { frame } => json!(session.count_partitions(get(&frame)?).await?),
        Request::Cache { frame, level } => json!(session.cache(get(&frame)?, &level, false).await?),
        Request::Uncache { frame } => json!(session.uncache(Some(get(&frame)?)).await?),
        Request::StorageLevel { frame } => json!(session.caches.lock().level_of(get(&frame)?)),
        Request::Write { frame, table: None, write } => {
            json!(session.write(get(&frame)?, write).await?)
        }
        Request::Write { frame, table: Some(name), write } => {
            json!(session.save_table(get(&frame)?, key(&name)?, write).await?)
        }
        Request::CreateTable { name, format, fields, options } => {
            let layout = Layout { columns: fields, format, options, partition_by: Vec::new() };
            json!(session.create_table(key(&name)?, layout, false).await?)
        }
        Request::Insert { frame, table, overwrite } => {
            let key = session.sql.lock().find_table(&table)?;
            let insertion = Insertion { overwrite, ..Insertion::default() };
            json!(session.insert(get(&frame)?, key, insertion).await?)
        }
        _ => return Err(Error::Invalid("the session has already started".into())),
    })
}
