//! A session's temporary views, and the stored tables that it has loaded, by names in lower case.

use std::collections::BTreeMap;

use crate::ast::Relation;
use crate::error::bail;
use crate::{Frame, Result, SqlError, TableKey, View};

pub(crate) const CATALOG: &str = "spark_catalog";
pub(crate) const GLOBAL_TEMP: &str = "global_temp";
/// Temporary views are kept as the tables of a database that no one can name.
pub(crate) const TEMPORARY: &str = "";

/// Whether a name is that of a temporary view, which only the session knows.
pub fn is_temporary(key: &TableKey) -> bool {
    [TEMPORARY, GLOBAL_TEMP].contains(&key.0.as_str())
}

#[derive(Debug)]
pub(crate) struct Entry {
    /// `None` for a view that has to be resolved again, since what it reads has gone.
    pub frame: Option<Frame>,
    /// The query of a view made in SQL, which follows the tables that it names.
    pub query: Option<(Relation, View)>,
    /// What that query reads, directly or through other views.
    pub sources: Vec<TableKey>,
}

impl From<Frame> for Entry {
    fn from(frame: Frame) -> Self {
        Self { frame: Some(frame), query: None, sources: Vec::new() }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Catalog {
    pub entries: BTreeMap<TableKey, Entry>,
    /// The files that this statement names as tables, by format and path.
    pub files: BTreeMap<Vec<String>, Frame>,
}

/// Where a name points, leaving temporary views aside.
pub(crate) fn qualify(parts: &[String], current: &str) -> Result<TableKey> {
    match parts {
        [name] => Ok((current.into(), name.to_lowercase())),
        [database, name] if !database.is_empty() => {
            Ok((database.to_lowercase(), name.to_lowercase()))
        }
        [catalog, rest @ ..] if catalog.eq_ignore_ascii_case(CATALOG) => qualify(rest, current),
        _ => bail!("`{}` is not the name of a table", parts.join(".")),
    }
}

impl Catalog {
    /// Where a name points: at a temporary view if there is one.
    pub fn key(&self, parts: &[String], current: &str) -> Result<TableKey> {
        let temporary = (TEMPORARY.into(), parts.concat().to_lowercase());
        let is_view = parts.len() == 1 && self.entries.contains_key(&temporary);
        if is_view { Ok(temporary) } else { qualify(parts, current) }
    }

    pub fn find(&self, parts: &[String], current: &str) -> Result<(&TableKey, &Entry)> {
        let key = self.key(parts, current)?;
        self.entries.get_key_value(&key).ok_or_else(|| {
            let known = self.entries.keys().map(|key| key.1.clone()).collect();
            SqlError::MissingTable(Box::new(crate::MissingTable {
                written: parts.to_vec(),
                key,
                known,
            }))
        })
    }
}
