//! Reads and writes the tables of databases.

use datafusion::arrow::array::AsArray;
use embr_engine::Options;
use embr_engine::databases::{Load, Login, Query};
use embr_engine::plan::Step;
use embr_engine::sources::{Origin, Size, Source};
use embr_sql::ast::Relation;
use embr_sql::{Attribute, Frame};
use tokio::runtime::Handle;

use crate::driver::{Blocking, Driver, blocking};
use crate::error::invalid;
use crate::read::Read;
use crate::{Result, SaveMode};

/// Asking for a table's size could take as long as reading it, and no join should broadcast it.
const UNKNOWN_BYTES: usize = 1 << 30;

impl Driver {
    fn login(&self, options: &mut Options) -> Result<(Login, String)> {
        let login = Login::parse(options, &self.environment.lock().folder())?;
        let blob = self.connection.blob(serde_json::to_vec(&login)?);
        Ok((login, blob))
    }

    pub async fn read_database(&self, read: Read, mut options: Options) -> Result<Frame> {
        let ((login, blob), zone, runtime) =
            (self.login(&mut options)?, self.zone(), Handle::current());
        let plan = move || {
            let planned = Query::plan(
                &mut *login.connect(&runtime, false)?,
                login.dialect,
                &mut options,
                &zone,
                read.predicates,
            )?;
            Ok(options.finish().map(|_| planned)?)
        };
        let (mut query, fields, splits) = blocking(plan).await?;
        query.login = blob;
        let size = Size::guess(UNKNOWN_BYTES, fields.len());
        let frame =
            Source { fields, splits, origin: Origin::Database(query), size }.into_frame()?;
        match read.fields {
            Some(fields) => self.derive(&frame, |input| Relation::Conform { input, fields }),
            None => Ok(frame),
        }
    }

    pub async fn write_database(
        &self,
        frame: &Frame,
        mode: SaveMode,
        mut options: Options,
    ) -> Result<()> {
        let (columns, _) = crate::write::split_keys(frame, &[])?;
        let ((login, blob), runtime) = (self.login(&mut options)?, Handle::current());
        let frame = match options.parsed("numPartitions", "a number")? {
            Some(most) => Step::Coalesce(most).over(frame, Vec::new())?,
            None => frame.clone(),
        };
        let stage = move || {
            let (database, fields) =
                (login.connect(&runtime, true)?, columns.iter().map(Attribute::to_field).collect());
            let mut load = Load::new(
                database,
                login.dialect,
                &mut options,
                fields,
                mode == SaveMode::Overwrite,
            )?;
            options.finish()?;
            match (mode, load.exists) {
                (SaveMode::Ignore, true) => Ok(None),
                (SaveMode::Error, true) => invalid!(
                    "the table already exists in the database; choose the mode overwrite or append"
                ),
                _ => Ok(Some((
                    load.stage(blob)?,
                    columns.iter().map(|column| load.text_of(column)).collect(),
                    Blocking::new(load),
                ))),
            }
        };
        let Some((insert, texts, load)) = blocking(stage).await? else { return Ok(()) };
        let reported = self
            .collect(&Step::InsertRows(insert).over(&self.project(&frame, texts)?, Vec::new())?)
            .await;
        let commit = move |load: Load| {
            let attempts: Vec<_> = reported?
                .iter()
                .flat_map(|rows| rows.column(0).as_string::<i32>())
                .flatten()
                .map(String::from)
                .collect();
            Ok(load.commit(&attempts)?)
        };
        load.finish(commit).await
    }
}
