//! Reads and writes the tables of databases.

use embr_connectors::Options;
use embr_connectors::databases::{Login, PlannedQuery};
use embr_connectors::jdbc::Load;
use embr_connectors::rows::Size;
use embr_engine::plan::{Source, Step};
use embr_engine::{InsertRows, Origin, Split};
use embr_sql::ast::Relation;
use embr_sql::{Attribute, Frame};
use tokio::runtime::Handle;

use crate::driver::{Driver, blocking};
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
        let (login, blob) = self.login(&mut options)?;
        let zone = self.zone();
        let runtime = Handle::current();
        let plan = move || {
            let planned = login.plan(&runtime, &mut options, &zone, read.predicates)?;
            Ok(options.finish().map(|_| planned)?)
        };
        let PlannedQuery { query, fields, conditions } = blocking(plan).await?;
        let source = Source {
            size: Size::guess(UNKNOWN_BYTES, fields.len()),
            fields,
            splits: conditions.into_iter().map(Split::Rows).collect(),
            origin: Origin::Database { login: blob, query },
        };
        let frame = source.into_frame()?;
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
        let (login, blob) = self.login(&mut options)?;
        let runtime = Handle::current();
        let frame = match options.parsed("numPartitions", "a number")? {
            Some(most) => Step::Coalesce(most).over(frame, Vec::new())?,
            None => frame.clone(),
        };
        let pending = self.writes.begin();
        let stage = move || {
            let fields = columns.iter().map(Attribute::to_field).collect();
            let own = login.clone();
            let connect = Box::new(move || own.connect(&runtime, true));
            let mut load =
                login.load(connect, &mut options, fields, mode == SaveMode::Overwrite)?;
            options.finish()?;
            match mode {
                SaveMode::Ignore if load.exists() => return Ok(None),
                SaveMode::Error if load.exists() => invalid!(
                    "the table already exists in the database; choose the mode overwrite or append"
                ),
                _ => {}
            }
            let insert = InsertRows { login: blob, table: load.stage()? };
            let texts = columns.iter().map(|column| load.text_of(column)).collect();
            Ok(Some((insert, texts, pending.holding(load))))
        };
        let Some((insert, texts, load)) = blocking(stage).await? else { return Ok(()) };
        let rows = Step::InsertRows(insert).over(&self.project(&frame, texts)?, Vec::new())?;
        let reported = self.collect(&rows).await;
        let commit = move |load: Load| Ok(load.commit(&InsertRows::attempts(&reported?))?);
        self.warn(load.finish(commit).await?);
        Ok(())
    }
}
