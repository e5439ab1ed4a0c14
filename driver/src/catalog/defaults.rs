//! Rows that are older than a column with a default have that default, and not null.

use std::collections::BTreeMap;
use std::sync::Arc;

use embr_engine::sources::{FileFormat, FileRange, Listing, is_positional};
use embr_sql::ast::Expr;
use embr_sql::{Attribute, Frame, SqlType};

use super::{Table, same};
use crate::Result;
use crate::driver::{Driver, blocking};
use crate::read::Found;

fn absent_value(table: &Table, name: &str, data_type: &SqlType) -> Option<Expr> {
    let expr = Box::new(Expr::Sql(table.absent_values.get(name)?.clone()));
    Some(Expr::Cast { expr, to: data_type.clone(), is_try: true })
}

impl Driver {
    /// One or more frames that together have the rows of these files.
    pub(super) async fn scans(&self, table: &Table, mut found: Found) -> Result<Vec<Frame>> {
        match &mut found.format {
            _ if table.absent_values.is_empty() => {}
            FileFormat::Parquet(_) | FileFormat::Orc(_) => {
                let frames = self.scans_by_columns(table, &found).await?;
                if !frames.is_empty() {
                    return Ok(frames);
                }
            }
            // In text, each record shows what it lacks.
            FileFormat::Csv(csv) => csv.absent_texts = self.absent_texts(table, |value| value)?,
            FileFormat::Json(json) => {
                let as_list = |value| Expr::call("to_json", [Expr::call("array", [value])]);
                json.absent_values = self.absent_texts(table, as_list)?;
                for list in json.absent_values.values_mut() {
                    *list = list[1..list.len() - 1].to_owned();
                }
            }
            _ => {}
        }
        Ok(vec![self.scan(table, found).await?])
    }

    fn absent_texts(
        &self,
        table: &Table,
        text: impl Fn(Expr) -> Expr,
    ) -> Result<BTreeMap<String, String>> {
        let mut texts = BTreeMap::new();
        for field in table.columns.iter().map(|column| &column.field) {
            if let Some(value) = absent_value(table, &field.name, &field.data_type) {
                let value = self.sql.lock().constant_text(&text(value))?;
                texts.extend(value.map(|value| (field.name.clone(), value)));
            }
        }
        Ok(texts)
    }

    /// Scans files in groups, by which of those columns they lack.
    async fn scans_by_columns(&self, table: &Table, found: &Found) -> Result<Vec<Frame>> {
        let surveyed = found.clone();
        let own = table.clone();
        let mut frames = Vec::new();
        for (lacking, files) in blocking(move || by_lacking_columns(&surveyed, &own)).await? {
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
            frames.push(self.project(&part, part.columns().iter().map(value).collect())?);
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
        let is_numbered = matches!(found.format, FileFormat::Orc(_))
            && is_positional(stored.iter().map(|field| &field.name));
        let names = data
            .iter()
            .skip(if is_numbered { stored.len() } else { 0 })
            .map(|column| &column.field.name);
        let lacking = names.filter(|name| {
            table.absent_values.contains_key(*name)
                && !stored.iter().any(|field| same(&field.name, name))
        });
        groups.entry(lacking.cloned().collect()).or_default().push(file.clone());
    }
    Ok(groups)
}
