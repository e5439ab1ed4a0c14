//! The frames of Spark's catalog API, such as that of `listTables`.

use embr_sql::{Frame, SqlSession, TableKey, constant_table, is_temporary};
use serde::Deserialize;
use serde_json::json;

use super::Catalog;
use super::{CATALOG, Table, same};
use crate::Result;

/// What to list. Names are as in SQL.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Listed {
    /// The database of this name, or all.
    Databases {
        name: Option<String>,
    },
    /// The tables of a database, or of the current one, and the temporary views.
    Tables {
        database: Option<String>,
    },
    /// The one table or view that a name stands for.
    Table {
        name: String,
    },
    Columns {
        table: String,
    },
}

const TABLES: &str = "name STRING, catalog STRING, namespace ARRAY<STRING>, description STRING, \
    tableType STRING, isTemporary BOOLEAN";

impl Catalog<'_> {
    pub async fn list_catalog(&self, listed: Listed) -> Result<Frame> {
        match listed {
            Listed::Databases { name } => {
                let name = name.as_deref().map(SqlSession::parse_database).transpose()?;
                self.list_databases(name).await
            }
            Listed::Tables { database } => {
                let database = match database {
                    Some(name) => SqlSession::parse_database(&name)?,
                    None => self.driver.sql.lock().database.clone(),
                };
                let mut rows = Vec::new();
                for (name, table) in self.stored_tables(database.clone()).await? {
                    rows.push(table_row(&(database.clone(), name), &table));
                }
                let views = self.driver.sql.lock().temporary_views(&database);
                rows.extend(views.iter().map(|key| table_row(key, &Table::default())));
                Ok(constant_table(TABLES, rows)?)
            }
            Listed::Table { name } => {
                let key = self.driver.sql.lock().find_table(&name)?;
                Ok(constant_table(TABLES, vec![table_row(&key, &self.described(&key).await?)])?)
            }
            Listed::Columns { table } => self.list_columns(&table).await,
        }
    }

    async fn list_databases(&self, name: Option<String>) -> Result<Frame> {
        let rows = self.with_store(|store| {
            let mut names = match name {
                Some(name) => store.check_database(&name).map(|()| vec![name])?,
                None => store.databases()?,
            };
            names.sort();
            let mut rows = Vec::new();
            for name in names {
                let database = store.database(&name)?;
                let comment = database.remarks.comment.unwrap_or_default();
                rows.push(json!([name, CATALOG, comment, database.location]));
            }
            Ok(rows)
        });
        let schema = "name STRING, catalog STRING, description STRING, locationUri STRING";
        Ok(constant_table(schema, rows.await?)?)
    }

    async fn list_columns(&self, name: &str) -> Result<Frame> {
        let key = self.driver.sql.lock().find_table(name)?;
        let frame = self.with_tables(|sql| sql.frame_of(&key)).await?;
        let table = self.described(&key).await?;
        let bucket_by = table.buckets.map(|buckets| buckets.columns).unwrap_or_default();
        let rows = frame.columns().iter().map(|column| {
            let is_in = |names: &[String]| names.iter().any(|name| same(name, &column.name));
            json!([
                column.name,
                column.notes.comment,
                column.data_type.to_string(),
                column.nullable,
                is_in(&table.partition_by),
                is_in(&bucket_by),
            ])
        });
        let schema = "name STRING, description STRING, dataType STRING, nullable BOOLEAN, \
            isPartition BOOLEAN, isBucket BOOLEAN";
        Ok(constant_table(schema, rows.collect())?)
    }
}

fn table_row(key: &TableKey, table: &Table) -> serde_json::Value {
    let (database, name) = key;
    let namespace: Vec<_> = [database].into_iter().filter(|name| !name.is_empty()).collect();
    match is_temporary(key) {
        true => json!([name, null, namespace, null, "TEMPORARY", true]),
        false => json!([name, CATALOG, namespace, table.remarks.comment, table.kind(), false]),
    }
}
