//! Rows that are older than a column with a default have that default, and not null.

use std::collections::BTreeMap;
use std::sync::Arc;

use embr_connectors::files::{FileRange, Listing};
use embr_connectors::reading::{AbsentValue, is_numbered};
use embr_sql::ast::Expr;
use embr_sql::{Attribute, Frame, SqlType};

use super::Catalog;
use super::{Table, same};
use crate::Result;
use crate::blocking::blocking;
use crate::read::Found;

fn absent_value(table: &Table, name: &str, data_type: &SqlType) -> Option<Expr> {
    let expr = Box::new(Expr::Sql(table.absent_values.get(name)?.clone()));
    Some(Expr::Cast { expr, to: data_type.clone(), is_try: true })
}

impl Catalog<'_> {
    /// One or more frames that together have the rows of these files.
    pub(super) async fn scans(&self, table: &Table, mut found: Found) -> Result<Vec<Frame>> {
        if !found.format.abilities().stores_columns {
            // In text, each record shows what it lacks.
            found.format.set_absent_values(self.absent_values(table)?);
        } else if !table.absent_values.is_empty() {
            let frames = self.scans_by_columns(table, &found).await?;
            if !frames.is_empty() {
                return Ok(frames);
            }
        }
        Ok(vec![self.scan(table, found).await?])
    }

    fn absent_values(&self, table: &Table) -> Result<BTreeMap<String, AbsentValue>> {
        let sql = self.driver.sql.lock();
        let mut values = BTreeMap::new();
        for field in table.columns.iter().map(|column| &column.field) {
            let Some(value) = absent_value(table, &field.name, &field.data_type) else { continue };
            let text = sql.constant_text(&value)?;
            // `to_json` takes no plain value.
            let list = Expr::call("to_json", [Expr::call("array", [value])]);
            let list = sql.constant_text(&list)?.unwrap_or("[null]".into());
            values.insert(
                field.name.clone(),
                AbsentValue { text, json: list[1..list.len() - 1].into() },
            );
        }
        Ok(values)
    }

    /// Scans files in groups, by which of those columns they lack.
    async fn scans_by_columns(&self, table: &Table, found: &Found) -> Result<Vec<Frame>> {
        let inspected = found.clone();
        let own = table.clone();
        let mut frames = Vec::new();
        for (lacking, files) in blocking(move || by_lacking_columns(&inspected, &own)).await? {
            let listing = Listing { files, keys: found.listing.keys.clone(), strays: Vec::new() };
            let part =
                self.scan(table, Found { listing: Arc::new(listing), ..found.clone() }).await?;
            let value = |column: &Attribute| {
                let absent = absent_value(table, &column.name, &column.data_type);
                match absent.filter(|_| lacking.contains(&column.name)) {
                    Some(value) => value.alias(&column.name),
                    None => Expr::Column(column.id),
                }
            };
            frames.push(self.driver.project(&part, part.columns().iter().map(value).collect())?);
        }
        Ok(frames)
    }
}

fn by_lacking_columns(
    found: &Found,
    table: &Table,
) -> Result<BTreeMap<Vec<String>, Vec<FileRange>>> {
    let data = &table.columns[..table.columns.len() - table.partition_by.len()];
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for file in found.listing.files.iter().filter(|file| file.file_size > 0) {
        let stored = found.format.stored_fields(&found.storage, file)?;
        let has_numbers = found.format.abilities().may_number_columns
            && is_numbered(stored.iter().map(|field| &field.name));
        let names = data
            .iter()
            .skip(if has_numbers { stored.len() } else { 0 })
            .map(|column| &column.field.name);
        let lacking = names.filter(|name| {
            table.absent_values.contains_key(*name)
                && !stored.iter().any(|field| same(&field.name, name))
        });
        groups.entry(lacking.cloned().collect()).or_default().push(file.clone());
    }
    Ok(groups)
}
