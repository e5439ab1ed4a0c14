//! Carries out R's requests.

use std::time::Duration;

use embr_engine::plan::Step;
use embr_rdata::Value;
use embr_sql::{Layout, Numbers, SqlSession};
use serde_json::{Value as Json, json};

use super::background::Background;
use super::frames::Frames;
use super::replies::Replies;
use super::requests::Request;
use super::results::{self, Cursor};
use super::uploads;
use crate::apply::Shipped;
use crate::catalog::{Catalog, Insertion};
use crate::driver::Driver;
use crate::environment::Process;
use crate::error::invalid;
use crate::show::ShowOptions;
use crate::{Error, Result, apply, explain, pipe, ranges, read, show, write};

pub(super) struct Backend {
    pub driver: Driver,
    pub frames: Frames,
    cursor: Option<Cursor>,
    background: Background,
}

impl Backend {
    pub fn new(driver: Driver) -> Self {
        Self { driver, frames: Frames::default(), cursor: None, background: Background::default() }
    }

    /// A call that may hold a secret is shown by its function alone.
    pub fn note_caller(&mut self, call_site: Option<(String, String)>, process: Option<Process>) {
        if let Some((call, place)) = call_site {
            let is_safe = embr_sql::redacted(&call, &call) == call;
            let shown = if is_safe { &call } else { call.split('(').next().unwrap_or_default() };
            self.driver.jobs.label.call_site = format!("{shown}{place}");
        }
        if let Some(process) = process {
            self.driver.environment.follow(process);
        }
    }

    pub async fn handle(
        &mut self,
        request: Request,
        data: Option<&Value<'_>>,
        replies: &Replies,
    ) -> Result<Json> {
        let Self { driver, frames, cursor, background } = self;
        let catalog = Catalog::of(driver);
        let data = || data.ok_or_else(|| Error::internal("the request lacks its data"));
        Ok(match request {
            Request::Start { .. } => invalid!("the session has already started"),
            Request::Cancel {} => Json::Null,
            Request::Configure { settings } => {
                driver.configure(&settings)?;
                json!(driver.settings())
            }
            Request::DescribeJobs { description } => {
                json!(std::mem::replace(&mut driver.jobs.label.description, description))
            }
            Request::Slots {} => json!(driver.tuning().await?.slots),
            Request::UiUrl {} => json!(driver.pages.as_ref().map(|pages| &pages.url)),
            Request::OfferPackages(installation) => {
                driver.jobs.packages.follow(installation);
                Json::Null
            }
            Request::AddFiles { paths, recursive } => {
                paths.iter().try_for_each(|path| driver.files.add(path, recursive))?;
                json!(driver.files.origins())
            }

            Request::ParseType { text } => json!(SqlSession::parse_type(&text)?),
            Request::ParseSchema { text } => json!(SqlSession::parse_schema(&text)?),
            Request::DescribeExpr { expr } => json!(driver.sql.lock().describe_expr(&expr)?),
            Request::PutView { name, frame } => {
                json!(driver.sql.lock().put_view(&name, frames.get(frame)?.clone())?)
            }
            Request::DropView { name } => {
                let dropped = driver.sql.lock().drop_view(&name)?;
                if let Some(frame) = &dropped {
                    driver.caches.free(Some(frame)).await;
                }
                json!(dropped.is_some())
            }

            Request::Resolve { relation, inputs } => {
                let inputs = inputs.into_iter().map(|id| frames.get(id).cloned());
                let inputs = inputs.collect::<Result<Vec<_>>>()?;
                frames.hand_out(catalog.with_tables(|sql| sql.resolve(&relation, &inputs)).await?)
            }
            Request::Sql { text } => frames.hand_out(catalog.run_sql(&text, Numbers::Spark).await?),
            Request::TranslatedSql { text } => {
                frames.hand_out(catalog.run_sql(&text, Numbers::R).await?)
            }
            Request::Read(wanted) => frames.hand_out(read::read(driver, wanted).await?),
            Request::Pipe { frame, command } => {
                frames.hand_out(pipe::pipe(driver, frames.get(frame)?, command)?)
            }
            Request::Apply { frame, function, each, fields } => {
                let shipped = Shipped { function, globals: Vec::new() };
                frames.hand_out(apply::apply(driver, frames.get(frame)?, shipped, each, fields)?)
            }
            Request::Coalesce { frame, partitions } => {
                frames.hand_out(Step::Coalesce(partitions).over(frames.get(frame)?, Vec::new())?)
            }
            Request::RepartitionByRange { frame, keys, partitions } => {
                let frame = frames.get(frame)?;
                let cut = ranges::repartition_by_range(driver, frame, keys, partitions).await?;
                frames.hand_out(cut)
            }
            Request::Checkpoint { frame, eager } => {
                frames.hand_out(driver.checkpoint(frames.get(frame)?, eager).await?)
            }

            Request::PutBlob {} => json!(uploads::put_blob(driver, data()?)?),
            Request::InferFields {} => json!(uploads::infer_fields(data()?)?),
            Request::PutRows { fields } => json!(uploads::put_rows(driver, data()?, &fields)?),
            Request::Upload { fields, partitions } => {
                frames.hand_out(uploads::uploaded_frame(fields, partitions)?)
            }
            Request::Collect { frame } => {
                json!(results::send_rows(driver, frames.get(frame)?, replies).await?)
            }
            Request::CollectObjects { frame } => {
                json!(results::send_objects(driver.execute(frames.get(frame)?), replies).await?)
            }
            Request::OpenCursor { frame } => {
                *cursor = Some(Cursor::open(driver, frames.get(frame)?).await?);
                Json::Null
            }
            Request::Fetch { rows } => json!(fetch(driver, cursor, rows, replies).await?),
            Request::CloseCursor {} => {
                *cursor = None;
                Json::Null
            }

            Request::LaunchJob { frame } => json!(background.launch(driver, frames.get(frame)?)),
            Request::WaitForJobs { jobs, milliseconds } => {
                json!(background.wait(&jobs, milliseconds.map(Duration::from_millis)).await)
            }
            Request::CollectJob { job } => json!(background.deliver(job, replies).await?),
            Request::AbandonJobs { jobs } => {
                background.abandon(&jobs);
                Json::Null
            }

            Request::Show { frame, rows, truncate, vertical } => {
                let options = ShowOptions { rows, truncate, vertical };
                json!(show::show(driver, frames.get(frame)?, options).await?)
            }
            Request::Explain { frame, extended } => {
                json!(explain::explain(driver, frames.get(frame)?, extended).await?)
            }
            Request::Partitions { frame } => {
                json!(driver.count_partitions(frames.get(frame)?).await?)
            }
            Request::Cache { frame, level } => {
                json!(driver.caches.mark(frames.get(frame)?, &level)?)
            }
            Request::Uncache { frame } => json!(driver.caches.free(Some(frames.get(frame)?)).await),
            Request::StorageLevel { frame } => json!(driver.caches.level_of(frames.get(frame)?)),
            Request::Write { frame, table: None, write } => {
                json!(write::write(driver, frames.get(frame)?, write).await?)
            }
            Request::Write { frame, table: Some(name), write } => {
                let key = driver.sql.lock().qualify_table(&name)?;
                json!(catalog.save_table(frames.get(frame)?, key, write).await?)
            }
            Request::CreateTable { name, format, fields, options } => {
                let key = driver.sql.lock().qualify_table(&name)?;
                let layout = Layout { columns: fields, format, options, partition_by: Vec::new() };
                json!(catalog.create_table(key, layout, false).await?)
            }
            Request::Insert { frame, table, overwrite } => {
                let key = driver.sql.lock().find_table(&table)?;
                let insertion = Insertion { overwrite, ..Insertion::default() };
                json!(catalog.insert(frames.get(frame)?, key, insertion).await?)
            }
            Request::List { listed } => frames.hand_out(catalog.list_catalog(listed).await?),
        })
    }
}

/// Sends the cursor's next rows, and gives whether they were the last.
async fn fetch(
    driver: &Driver,
    cursor: &mut Option<Cursor>,
    rows: Option<usize>,
    replies: &Replies,
) -> Result<bool> {
    // Taken out, so that a fetch that is cut short cannot be followed by one that skips rows.
    let Some(mut open) = cursor.take() else {
        invalid!("the result was closed by a failed or interrupted fetch; send the query again")
    };
    let is_over = open.send(driver, rows.unwrap_or(usize::MAX), replies).await?;
    *cursor = Some(open);
    Ok(is_over)
}
