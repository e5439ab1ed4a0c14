//! Reads and writes the tables of Cassandra.

use std::collections::BTreeMap;
use std::sync::Arc;

use embr_connectors::cassandra::{Insert, Request, Table};
use embr_connectors::formats::CASSANDRA;
use embr_connectors::rows::Size;
use embr_engine::plan::{Source, Step, reads_cassandra};
use embr_engine::{Origin, WriteCassandra};
use embr_sql::ast::Expr;
use embr_sql::{Frame, Layout, StructField};
use tokio::runtime::Handle;

use crate::blocking::blocking;
use crate::databases::UNKNOWN_BYTES;
use crate::driver::Driver;
use crate::error::invalid;
use crate::{Result, SaveMode};

type Options = BTreeMap<String, String>;

fn request(driver: &Driver, options: &Options) -> Result<Request> {
    Ok(Request::parse(options, &driver.settings(), &driver.environment.folder())?)
}

/// The table, and the blob with its login.
async fn find(driver: &Driver, request: Request) -> Result<(Arc<Table>, String)> {
    let login = serde_json::to_vec(&request.login)?;
    let runtime = Handle::current();
    let table = blocking(move || Ok(Table::find(request, &runtime)?)).await?;
    Ok((Arc::new(table), driver.connection.blob(login)))
}

async fn ask<T: Send + 'static>(
    table: &Arc<Table>,
    question: impl FnOnce(&Table) -> datafusion::error::Result<T> + Send + 'static,
) -> Result<T> {
    let table = table.clone();
    blocking(move || Ok(question(&table)?)).await
}

pub(crate) async fn read(
    driver: &Driver,
    mut options: Options,
    given: Option<Vec<StructField>>,
) -> Result<Frame> {
    let (table, login) = find(driver, request(driver, &options)?).await?;
    let slots = driver.tuning().await?.slots;
    let (query, fields) = ask(&table, move |table| table.query(given, slots)).await?;
    let size = Size::guess(UNKNOWN_BYTES, fields.len());
    let origin = Origin::Cassandra { login, query };
    let frame = Source { fields, splits: Vec::new(), origin, size }.into_frame()?;
    // With its layout, a view of this frame can be refreshed and can take rows.
    options.retain(|name, _| !name.eq_ignore_ascii_case("path"));
    Ok(frame.with_layout(Layout { format: Some(CASSANDRA.into()), options, ..Layout::default() }))
}

pub(crate) async fn write(
    driver: &Driver,
    frame: &Frame,
    mode: SaveMode,
    options: &Options,
) -> Result<()> {
    let request = request(driver, options)?;
    if mode == SaveMode::Overwrite && !request.may_truncate {
        invalid!(
            "overwriting deletes all rows of Cassandra's table first; confirm that with the option confirm.truncate = true, or choose the mode append"
        );
    }
    let (table, login) = find(driver, request).await?;
    let names: Vec<_> = frame.columns().iter().map(|column| column.name.clone()).collect();
    let insert = ask(&table, move |table| table.insert(&names)).await?;
    if matches!(mode, SaveMode::Error | SaveMode::Ignore) && !ask(&table, Table::is_empty).await? {
        if mode == SaveMode::Ignore {
            return Ok(());
        }
        invalid!(
            "Cassandra's table {} already has rows; choose the mode append or overwrite",
            table.name()
        );
    }
    let columns = frame.columns().iter().map(|column| Expr::Column(column.id)).collect();
    let rows = driver.project(frame, columns)?;
    let run = async |rows: &Frame, insert: Insert| {
        let step = Step::WriteCassandra(WriteCassandra { login: login.clone(), insert });
        driver.collect(&step.over(rows, Vec::new())?).await.map(drop)
    };
    match (mode, reads_cassandra(frame.plan(), &table)?) {
        (SaveMode::Overwrite, true) => invalid!(
            "Cassandra's table {} cannot be overwritten with rows that are read from it; write them to files first",
            table.name()
        ),
        // Nothing is deleted until every row has been computed, and is known to fit.
        (SaveMode::Overwrite, false) => {
            let kept = Kept::compute(driver, &rows).await?;
            run(&kept.rows, insert.rehearsal()).await?;
            ask(&table, Table::truncate).await?;
            run(&kept.rows, insert).await
        }
        // The read must not see the write. So it ends first, and no lost worker makes it run again.
        (_, true) => {
            let kept = Kept::compute(driver, &rows).await?;
            let blocks = driver.caches.substitute(kept.rows.plan().clone(), None)?;
            run(&Frame::new(blocks, kept.rows.columns().to_vec()), insert).await
        }
        (_, false) => run(&rows, insert).await,
    }
}

/// Rows on the workers' disks, which are freed however the write ends.
struct Kept {
    driver: Driver,
    runtime: Handle,
    rows: Frame,
}

impl Kept {
    async fn compute(driver: &Driver, rows: &Frame) -> Result<Self> {
        let rows = driver.checkpoint(rows, false).await?;
        let kept = Self { driver: driver.clone(), runtime: Handle::current(), rows };
        driver.cache(&kept.rows, "DISK_ONLY", true).await?;
        Ok(kept)
    }
}

impl Drop for Kept {
    fn drop(&mut self) {
        let driver = self.driver.clone();
        let rows = self.rows.clone();
        self.runtime.spawn(async move { driver.caches.free(Some(&rows)).await });
    }
}
