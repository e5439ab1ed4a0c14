//! What the user's process says about storage: its folder, its variables and Hadoop's files.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use embr_engine::storage::{Access, Location, Storage};
use serde::Deserialize;

use crate::driver::Driver;
use crate::{Error, Result};

/// The user's process. R tells its own, which it can change; a Rust program shares ours.
#[derive(Default, Deserialize)]
pub(crate) struct Environment {
    folder: Option<String>,
    variables: Option<BTreeMap<String, String>>,
    #[serde(skip)]
    storage: Option<Arc<Storage>>,
}

#[derive(Deserialize)]
struct SiteFile {
    #[serde(default)]
    property: Vec<Property>,
}

#[derive(Deserialize)]
struct Property {
    name: String,
    #[serde(default)]
    value: String,
}

impl Environment {
    pub fn folder(&self) -> String {
        self.folder
            .clone()
            .unwrap_or_else(|| std::env::current_dir().unwrap_or_default().to_string_lossy().into())
    }

    fn access(&self, settings: &BTreeMap<String, String>) -> Result<Access> {
        let own = || {
            std::env::vars_os()
                .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()))
                .collect()
        };
        let mut variables: BTreeMap<_, _> = self.variables.clone().unwrap_or_else(own);
        variables.retain(|_, value| !value.is_empty());
        let folder =
            |name: &str| variables.get(name).map(|path| Path::new(&self.folder()).join(path));
        let hadoop =
            folder("HADOOP_CONF_DIR").or(folder("HADOOP_HOME").map(|home| home.join("etc/hadoop")));
        let others = ["HIVE_CONF_DIR", "SPARK_CONF_DIR", "EMBR_CONF_DIR"].map(folder);
        let mut all = BTreeMap::new();
        for folder in [hadoop].into_iter().chain(others).flatten() {
            for path in ["core-site.xml", "hdfs-site.xml", "hive-site.xml"]
                .map(|name| folder.join(name))
                .iter()
                .filter(|path| path.exists())
            {
                let unreadable = |cause: String| {
                    Error::Invalid(format!("cannot read {}: {cause}", path.display()))
                };
                let text =
                    std::fs::read_to_string(path).map_err(|error| unreadable(error.to_string()))?;
                let file: SiteFile = quick_xml::de::from_str(&text)
                    .map_err(|error| unreadable(error.to_string()))?;
                all.extend(
                    file.property
                        .into_iter()
                        .map(|entry| (entry.name.trim().into(), entry.value.trim().into())),
                );
            }
        }
        for (key, value) in settings {
            let bare =
                key.strip_prefix("spark.hadoop.").or(key.strip_prefix("spark.")).unwrap_or(key);
            if ["fs.", "dfs.", "hive."].iter().any(|prefix| bare.starts_with(prefix)) {
                all.insert(bare.to_owned(), value.clone());
            }
        }
        variables.retain(|name, _| name.starts_with("AWS_"));
        Ok(Access { hadoop: all, aws: variables })
    }
}

impl Driver {
    /// The file systems, as the settings and variables have them now.
    pub fn storage(&self) -> Result<Arc<Storage>> {
        let (settings, mut environment) = (self.settings(), self.environment.lock());
        let access = environment.access(&settings)?;
        let kept = environment.storage.take().filter(|storage| storage.access == access);
        let storage = kept
            .unwrap_or_else(|| Arc::new(Storage::new(access, tokio::runtime::Handle::current())));
        Ok(environment.storage.insert(storage).clone())
    }

    pub fn locate(&self, storage: &Storage, path: &str) -> Result<Location> {
        let default_system = ["fs.defaultFS", "fs.default.name"]
            .iter()
            .find_map(|key| storage.access.hadoop.get(*key));
        Ok(Location::parse(
            path,
            &self.environment.lock().folder(),
            default_system.map(String::as_str),
        )?)
    }

    /// The blob that lets workers reach these locations, if they need one.
    pub fn access_for<'a>(
        &self,
        storage: &Storage,
        mut locations: impl Iterator<Item = &'a Location>,
    ) -> Result<Option<String>> {
        let is_local = locations.all(Location::is_local);
        Ok(if is_local {
            None
        } else {
            Some(self.connection.blob(serde_json::to_vec(&storage.access)?))
        })
    }
}
