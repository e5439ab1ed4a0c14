//! Reads and writes the tables of databases.

use embr_connectors::Options;
use embr_connectors::databases::{Login, PlannedQuery};
use embr_connectors::jdbc::Load;
use embr_connectors::rows::Size;
use embr_engine::plan::{Source, Step};
use embr_engine::{InsertRows, Origin, Split};
use embr_sql::ast::Relation;
use embr_sql::{Attribute, Frame, StructField};
use tokio::runtime::Handle;

use crate::blocking::blocking;
use crate::driver::Driver;
use crate::error::invalid;
use crate::{Result, SaveMode};

/// Asking for a table's size could take as long as reading it, and no join should broadcast it.
pub(crate) const UNKNOWN_BYTES: usize = 1 << 30;

fn login(driver: &Driver, options: &mut Options) -> Result<(Login, String)> {
    let login = Login::parse(options, &driver.environment.folder())?;
    let blob = driver.connection.blob(serde_json::to_vec(&login)?);
    Ok((login, blob))
}

pub(crate) async fn read_database(
    driver: &Driver,
    mut options: Options,
    predicates: Vec<String>,
    wanted: Option<Vec<StructField>>,
) -> Result<Frame> {
    let (login, blob) = login(driver, &mut options)?;
    let zone = driver.zone();
    let runtime = Handle::current();
    let plan = move || {
        let planned = login.plan(&runtime, &mut options, &zone, predicates)?;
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
    match wanted {
        Some(fields) => driver.derive(&frame, |input| Relation::Conform { input, fields }),
        None => Ok(frame),
    }
}

pub(crate) async fn write_database(
    driver: &Driver,
    frame: &Frame,
    mode: SaveMode,
    mut options: Options,
) -> Result<()> {
    let columns = frame.columns().to_vec();
    let (login, blob) = login(driver, &mut options)?;
    let runtime = Handle::current();
    let frame = match options.parsed("numPartitions", "a number")? {
        Some(most) => Step::Coalesce(most).over(frame, Vec::new())?,
        None => frame.clone(),
    };
    let pending = driver.writes.begin();
    let stage = move || {
        let fields = columns.iter().map(Attribute::to_field).collect();
        let own = login.clone();
        let connect = Box::new(move || own.connect(&runtime, true));
        let mut load = login.load(connect, &mut options, fields, mode == SaveMode::Overwrite)?;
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
    let rows = Step::InsertRows(insert).over(&driver.project(&frame, texts)?, Vec::new())?;
    let reported = driver.collect(&rows).await;
    let commit = move |load: Load| Ok(load.commit(&InsertRows::attempts(&reported?))?);
    driver.warn(load.finish(commit).await?);
    Ok(())
}
