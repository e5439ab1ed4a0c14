//! Carries out the statements about databases.

use embr_sql::{DatabaseCommand, Frame, Remarks, SqlSession, redacted, text_table};
use serde_json::json;

use super::Catalog;
use super::{CATALOG, DEFAULT_DATABASE, Store};
use crate::Result;
use crate::error::invalid;

impl Catalog<'_> {
    pub(super) async fn obey_on_database(&self, command: DatabaseCommand) -> Result<Option<Frame>> {
        let known = self.with_store(|store| store.databases()).await?;
        match command {
            DatabaseCommand::Show(pattern) => {
                let names = known.iter().map(String::as_str);
                return Ok(Some(SqlSession::show_names("namespace", names, &pattern)?));
            }
            DatabaseCommand::Describe { name, extended } => {
                return self.describe_database(name, extended).await.map(Some);
            }
            DatabaseCommand::Use(name) => {
                let found =
                    self.with_store(move |store| store.check_database(&name).map(|()| name));
                let name = found.await?;
                self.driver.sql.lock().database = name;
            }
            DatabaseCommand::Create { name, if_absent, .. } if known.contains(&name) => {
                if !if_absent {
                    invalid!("the database `{name}` already exists");
                }
            }
            DatabaseCommand::Create { name, remarks, location, .. } => {
                self.update_database(name, remarks, location).await?
            }
            DatabaseCommand::Alter { name, remarks, location } => {
                let checked = name.clone();
                self.with_store(move |store| store.check_database(&checked)).await?;
                self.update_database(name, remarks, location).await?
            }
            DatabaseCommand::Drop { name, if_exists: true, .. } if !known.contains(&name) => {}
            DatabaseCommand::Drop { name, cascade, .. } => {
                self.drop_database(name, cascade).await?
            }
        }
        Ok(None)
    }

    async fn update_database(
        &self,
        name: String,
        remarks: Remarks,
        path: Option<String>,
    ) -> Result<()> {
        let root = self.warehouse()?.root;
        let location = path.map(|path| self.locate_from(&root, &path)).transpose()?;
        self.with_warehouse(move |warehouse| warehouse.update_database(&name, remarks, location))
            .await
    }

    async fn describe_database(&self, name: String, extended: bool) -> Result<Frame> {
        let asked = name.clone();
        let database = self
            .with_store(move |store| {
                store.check_database(&asked).and_then(|()| store.database(&asked))
            })
            .await?;
        let mut rows = vec![
            json!(["Catalog Name", CATALOG]),
            json!(["Namespace Name", name]),
            json!(["Comment", database.remarks.comment.unwrap_or_default()]),
            json!(["Location", database.location]),
        ];
        if extended {
            let pairs = database.remarks.properties.iter();
            let pairs: Vec<_> =
                pairs.map(|(key, value)| format!("({key},{})", redacted(key, value))).collect();
            let list = (!pairs.is_empty()).then(|| format!("({})", pairs.join(", ")));
            rows.push(json!(["Properties", list.unwrap_or_default()]));
        }
        Ok(text_table(&["info_name", "info_value"], rows)?)
    }

    async fn drop_database(&self, name: String, cascade: bool) -> Result<()> {
        let tables = self.stored_tables(name.clone()).await?;
        if name == DEFAULT_DATABASE {
            invalid!("the database `{name}` cannot be dropped");
        } else if !tables.is_empty() && !cascade {
            invalid!("the database `{name}` is not empty; add CASCADE to drop its tables too");
        }
        for (table, _) in tables {
            self.drop_table((name.clone(), table), None, true).await?;
        }
        if self.driver.sql.lock().database == name {
            self.driver.sql.lock().database = DEFAULT_DATABASE.into();
        }
        self.with_warehouse(move |warehouse| {
            warehouse.check_database(&name).and_then(|()| warehouse.drop_database(&name))
        })
        .await
    }
}
