//! The columns and the size of a table whose files store their columns.

use std::collections::BTreeMap;

use datafusion::common::plan_err;
use datafusion::error::Result;
use embr_sql::{SqlType, StructField};

use super::{Inference, Inspection, Reader, total_bytes};
use crate::files::{Attempt, FileRange};
use crate::rows::Size;

/// Such files are about a quarter of their rows' size in memory.
const COMPRESSION_RATIO: usize = 4;

pub(crate) fn guess_size(files: &[FileRange], fields: &[StructField]) -> Size {
    Size::guess(total_bytes(files) * COMPRESSION_RATIO, fields.len())
}

fn same_name(field: &StructField, name: &str) -> bool {
    field.name.to_lowercase() == name.to_lowercase()
}

/// The columns of the first file, or of all.
pub(crate) fn infer(reader: &dyn Reader, table: &Inspection) -> Result<Inference> {
    table.check_has_files()?;
    if let Some(given) = &table.given {
        return Ok(Inference::Columns(given.clone()));
    }
    let mut merged: Vec<StructField> = Vec::new();
    for file in table.files.iter().filter(|file| file.file_size > 0) {
        let read = || reader.stored_fields(&table.storage, file);
        let Attempt::Read(fields) = file.attempt(&table.storage, read)? else { continue };
        let mut names = BTreeMap::new();
        for field in &fields {
            if let Some(other) = names.insert(field.name.to_lowercase(), &field.name) {
                return plan_err!(
                    "{} has the columns {other} and {}, which SQL cannot tell apart; give a schema that names one of them",
                    file.path,
                    field.name
                );
            }
        }
        for field in fields {
            let Some(known) = merged.iter_mut().find(|known| same_name(known, &field.name)) else {
                merged.push(field);
                continue;
            };
            if !merge_type(&mut known.data_type, &field.data_type) {
                return plan_err!(
                    "the column {} is {} in {}, but {} in other files",
                    field.name,
                    field.data_type,
                    file.path,
                    known.data_type
                );
            }
        }
        if !table.merges_schemas {
            break;
        }
    }
    if table.has_only_empty_files() {
        return plan_err!(
            "{}, so the table's columns are not known; give a schema",
            table.emptiness()
        );
    } else if merged.is_empty() {
        return plan_err!(
            "the files are empty or corrupt, so they do not show their columns; give a schema"
        );
    }
    Ok(Inference::Columns(merged))
}

/// Adds the members that `other` has more, and gives whether the rest agrees.
fn merge_type(known: &mut SqlType, other: &SqlType) -> bool {
    match (known, other) {
        (SqlType::Struct(members), SqlType::Struct(others)) => others.iter().all(|other| {
            match members.iter_mut().find(|member| same_name(member, &other.name)) {
                Some(member) => merge_type(&mut member.data_type, &other.data_type),
                None => {
                    members.push(other.clone());
                    true
                }
            }
        }),
        (SqlType::Array { element, .. }, SqlType::Array { element: other, .. }) => {
            merge_type(element, other)
        }
        (known, other) => known == other,
    }
}
