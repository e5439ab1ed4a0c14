//! Puts rows into tables, and into temporary views of files.

use embr_engine::Options;
use embr_engine::sinks::Replace;
use embr_engine::storage::{Entry, Storage};
use embr_sql::{Frame, Insertion, TableKey, is_temporary};

use super::table::{Values, make_folder};
use super::{Table, missing, same, shown};
use crate::Result;
use crate::driver::Driver;
use crate::error::{invalid, unsupported};

/// Of a table's options, those that its writer has too.
const WRITER_OPTIONS: &str = "header sep delimiter quote escape nullvalue dateformat timestampformat compression \
    encoding charset timezone quoteall maxrecordsperfile ignoreleadingwhitespace ignoretrailingwhitespace escapeformulas \
    linesep emptyvalue escapequotes codec ignorenullfields timestampntzformat partitionoverwritemode orc.compress \
    parquet.compression";
/// Options with which a table would not read back what its writer writes.
const ONE_WAY_OPTIONS: [&str; 2] = ["skipRows", "dec"];

impl Driver {
    pub async fn insert(&self, rows: &Frame, key: TableKey, insertion: Insertion) -> Result<()> {
        if is_temporary(&key) {
            let table = self.files_of_view(&key).await?;
            self.write_rows(rows, &key, &table, &insertion).await?;
            return self.refresh(key).await;
        }
        let mut table = self.existing(&key).await?.ok_or_else(|| missing(&key))?;
        if table.view.is_some() {
            invalid!("{} is a view, and not a table", shown(&key));
        }
        let before = self.with_files(&table, dropped_files).await?;
        let fixed = self.write_rows(rows, &key, &table, &insertion).await?;
        let after = self.with_files(&table, dropped_files).await?;
        // A partition that was dropped counts again once it is written to.
        let unwritten = table.dropped.iter().zip(before.iter().zip(&after));
        let unwritten = unwritten.filter(|(values, (old, new))| old == new && **values != fixed);
        let dropped: Vec<_> = unwritten.map(|(values, _)| values.clone()).collect();
        if dropped == table.dropped && table.statistics.is_none() {
            return self.forget_table(key).await;
        }
        table.dropped = dropped;
        table.statistics = None;
        self.register(key, table).await
    }

    /// The folder that a temporary view reads, as a table.
    async fn files_of_view(&self, key: &TableKey) -> Result<Table> {
        let frame = self.with_tables(|sql| sql.frame_of(key)).await?;
        let mut layout = frame.layout().cloned().unwrap_or_default();
        let (Some(format), Some(path)) = (layout.format, layout.options.remove("path")) else {
            invalid!("{} is a view of something other than one folder of files", shown(key));
        };
        let table = Table {
            format,
            location: Some(self.locate(&*self.storage()?, &path)?),
            options: layout.options,
            columns: frame.declared_columns(),
            partition_by: layout.partition_by,
            ..Table::default()
        };
        let root = self.with_files(&table, |table, storage| Ok(storage.entry(table.root()?)?));
        let is_folder = root.await?.is_some_and(|root| root.size.is_none());
        let chooses_files = table.options.keys().any(|name| {
            let choosing =
                "basePath pathGlobFilter recursiveFileLookup modifiedBefore modifiedAfter";
            choosing.split(' ').any(|option| same(option, name))
        });
        if !is_folder || chooses_files {
            invalid!("{} does not read one whole folder, so it cannot take rows", shown(key));
        }
        Ok(table)
    }

    /// Writes the files, and gives the values of the partition columns that were fixed.
    async fn write_rows(
        &self,
        rows: &Frame,
        key: &TableKey,
        table: &Table,
        insertion: &Insertion,
    ) -> Result<Values> {
        let selector = self.selector(table, &insertion.partition)?;
        let fixed = selector.leading();
        if fixed.len() != insertion.partition.values.len() {
            invalid!(
                "PARTITION can fix only the first of the partition columns [{}]",
                table.partition_by.join(", ")
            );
        }
        let rows = self.sql.lock().assigned(rows, &shown(key), &table.columns, insertion)?;
        if insertion.if_absent && !self.selected(table, &selector).await?.is_empty() {
            return Ok(fixed);
        } else if table.placed.iter().any(|partition| selector.matches(&partition.values)) {
            return unsupported(
                "an INSERT that may reach a partition with a location of its own (write there with write.df)",
            );
        }
        let is_one_way = |name: &&String| ONE_WAY_OPTIONS.iter().any(|known| same(known, name));
        if let Some(name) = table.options.keys().find(is_one_way) {
            return unsupported(format!("writing to a table with the option {name}"));
        }
        let mut options = table.options.clone();
        options.retain(|name, _| WRITER_OPTIONS.split_whitespace().any(|known| same(known, name)));
        let mut options = Options::new(&table.format, &options);
        let folder = table.folder_name(&fixed);
        let is_one_partition = !fixed.is_empty() && fixed.len() == table.partition_by.len();
        let replace = match insertion.overwrite {
            true if is_one_partition => Replace::Folder(folder.clone()),
            true => self.overwritten(&mut options, &table.partition_by, folder.clone())?,
            false => Replace::Nothing,
        };
        let location = table.root()?.clone();
        self.write_files(&rows, &table.format, options, &table.partition_by, location, replace)
            .await?;
        if is_one_partition {
            // It exists from now on, even without rows.
            let partition = table.root()?.join(&folder);
            self.with_files(table, move |_, storage| make_folder(storage, &partition)).await?;
        }
        Ok(fixed)
    }
}

/// What is in the folder of each dropped partition.
fn dropped_files(table: &Table, storage: &Storage) -> Result<Vec<Vec<Entry>>> {
    let files = |values: &Values| {
        let folder = table.root()?.join(&table.folder_name(values));
        Ok(storage.entry(&folder)?.map(|_| storage.list(&folder)).transpose()?.unwrap_or_default())
    };
    table.dropped.iter().map(files).collect()
}
