//! Puts rows into tables, and into temporary views of files.

use embr_connectors::Options;
use embr_connectors::commit::{Part, Replace};
use embr_sql::{Frame, Insertion, TableKey, is_temporary};

use super::Catalog;
use super::cassandra::is_cassandra;
use super::table::{Values, make_folder};
use super::{Table, missing, same, shown};
use crate::error::{invalid, unsupported};
use crate::write::Destination;
use crate::{Result, write};

/// Of a table's options, those that its writer has too.
const WRITER_OPTIONS: &str = "header sep delimiter quote escape nullvalue dateformat timestampformat compression \
    encoding charset timezone quoteall maxrecordsperfile ignoreleadingwhitespace ignoretrailingwhitespace escapeformulas \
    linesep emptyvalue escapequotes codec ignorenullfields timestampntzformat partitionoverwritemode orc.compress \
    parquet.compression";
/// Options with which a table would not read back what its writer writes.
const ONE_WAY_OPTIONS: [&str; 2] = ["skipRows", "dec"];

impl Catalog<'_> {
    pub async fn insert(&self, rows: &Frame, key: TableKey, insertion: Insertion) -> Result<()> {
        if is_temporary(&key) {
            let frame = self.with_tables(|sql| sql.frame_of(&key)).await?;
            let layout = frame.layout().cloned().unwrap_or_default();
            if layout.format.as_deref().is_some_and(is_cassandra) {
                let columns = frame.declared_columns();
                let table = Table { options: layout.options, columns, ..Table::default() };
                return self.insert_into_cassandra(rows, &key, &table, &insertion).await;
            }
            let table = self.files_of_view(&key).await?;
            self.write_rows(rows, &key, &table, &insertion).await?;
            return self.refresh(key).await;
        }
        let table = self.existing(&key).await?.ok_or_else(|| missing(&key))?;
        if table.view.is_some() {
            invalid!("{} is a view, and not a table", shown(&key));
        } else if is_cassandra(&table.format) {
            return self.insert_into_cassandra(rows, &key, &table, &insertion).await;
        }
        self.write_rows(rows, &key, &table, &insertion).await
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
            location: Some(self.driver.environment.locate(&*self.driver.storage()?, &path)?),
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

    async fn write_rows(
        &self,
        rows: &Frame,
        key: &TableKey,
        table: &Table,
        insertion: &Insertion,
    ) -> Result<()> {
        let selector = self.selector(table, &insertion.partition)?;
        let fixed = selector.leading();
        if fixed.len() != insertion.partition.values.len() {
            invalid!(
                "PARTITION can fix only the first of the partition columns [{}]",
                table.partition_by.join(", ")
            );
        }
        let rows = self.driver.sql.lock().assigned(rows, &shown(key), &table.columns, insertion)?;
        if insertion.if_absent && !self.selected(table, &selector).await?.is_empty() {
            return Ok(());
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
            true if is_one_partition => Replace::Folders(vec![folder.clone()]),
            true => {
                write::overwritten(self.driver, &mut options, &table.partition_by, folder.clone())?
            }
            false => Replace::Nothing,
        };
        let old = table.clone();
        let emptied = matches!(replace, Replace::Folders(_)).then(|| fixed.clone());
        let changed = move |parts: &[Part]| after_insert(old, parts, &fixed, emptied.as_ref());
        let changes_entry = !table.dropped.is_empty() || table.statistics.is_some();
        let destination = Destination {
            folder: table.root()?.clone(),
            replace,
            entry: changes_entry.then(|| self.entry_for(key, changed)).transpose()?,
            table: (!is_temporary(key)).then(|| key.clone()),
        };
        write::write_files(
            self.driver,
            &rows,
            &table.format,
            options,
            &table.partition_by,
            destination,
        )
        .await?;
        if is_one_partition {
            // It exists from now on, even without rows.
            let partition = table.root()?.join(&folder);
            self.with_files(table, move |_, storage| make_folder(storage, &partition)).await?;
        }
        Ok(())
    }
}

/// A partition that was dropped counts again once it is named, gets files, or is emptied.
fn after_insert(table: Table, parts: &[Part], fixed: &Values, emptied: Option<&Values>) -> Table {
    let is_written = |values: &Values| {
        let folder = table.folder_name(values);
        values == fixed
            || emptied.is_some_and(|first| values.starts_with(first))
            || parts.iter().any(|part| part.folder == folder)
    };
    let dropped = table.dropped.iter().filter(|values| !is_written(values)).cloned().collect();
    Table { dropped, statistics: None, ..table }
}
