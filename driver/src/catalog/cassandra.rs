//! Stored tables and temporary views that stand for a table of Cassandra.

use embr_connectors::formats::{CASSANDRA, source_name};
use embr_sql::{Definition, Frame, Insertion, TableKey, redacted};

use super::{Catalog, Table, shown};
use crate::error::invalid;
use crate::{Result, SaveMode, cassandra};

pub(super) fn is_cassandra(format: &str) -> bool {
    source_name(format).is_ok_and(|name| name == CASSANDRA)
}

impl Catalog<'_> {
    /// The catalog keeps the options and the columns. The rows stay Cassandra's, also after a `DROP`.
    pub(super) async fn create_over_cassandra(
        &self,
        key: TableKey,
        definition: Definition,
    ) -> Result<()> {
        let declared = definition.columns();
        let Definition { layout, buckets, remarks, .. } = definition;
        if !layout.partition_by.is_empty() || buckets.is_some() {
            invalid!("a table over Cassandra cannot have PARTITIONED BY or CLUSTERED BY");
        }
        if let Some((name, _)) =
            layout.options.iter().find(|(name, value)| redacted(name, value) != *value)
        {
            invalid!(
                "a stored table would keep the option {name} in a file; give it as a setting, or use a temporary view"
            );
        }
        let frame = cassandra::read(self.driver, layout.options.clone(), layout.columns).await?;
        let mut columns = declared.unwrap_or_else(|| frame.declared_columns());
        self.driver.sql.lock().admit_columns(&mut columns)?;
        let format = layout.format.unwrap_or(CASSANDRA.into());
        self.register(
            key,
            Table { format, options: layout.options, columns, remarks, ..Table::default() },
        )
        .await
    }

    pub(super) async fn frame_of_cassandra(&self, table: &Table) -> Result<Frame> {
        let fields = table.columns.iter().map(|column| column.field.clone()).collect();
        let frame = cassandra::read(self.driver, table.options.clone(), Some(fields)).await?;
        Ok(self.driver.sql.lock().declared(frame, &table.columns)?)
    }

    pub(super) async fn insert_into_cassandra(
        &self,
        rows: &Frame,
        key: &TableKey,
        table: &Table,
        insertion: &Insertion,
    ) -> Result<()> {
        if !insertion.partition.values.is_empty() || !insertion.partition.open.is_empty() {
            invalid!("{} is a table of Cassandra, so an INSERT cannot have PARTITION", shown(key));
        }
        let rows = self.driver.sql.lock().assigned(rows, &shown(key), &table.columns, insertion)?;
        let mode = if insertion.overwrite { SaveMode::Overwrite } else { SaveMode::Append };
        cassandra::write(self.driver, &rows, mode, &table.options).await?;
        self.refresh(key.clone()).await
    }
}
