//! What the user's process says about storage: its folder, its variables and Hadoop's files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use embr_connectors::storage::{Access, Location, Storage};
use embr_hadoop::{Delegations, Keytab, Login, is_secured};
use embr_proto::net::{ClusterManager, MasterUrl};
use parking_lot::Mutex;
use serde::Deserialize;

use crate::connection::Connection;
use crate::error::{invalid, unsupported};
use crate::hadoop_files::Properties;
use crate::settings::{self, Setting, Settings};
use crate::{Error, Result, aws_profile};

/// The user's process. R tells its own, which it can change; a Rust program shares ours.
#[derive(Default, Deserialize)]
pub(crate) struct Process {
    folder: Option<String>,
    variables: Option<BTreeMap<String, String>>,
}

impl Process {
    fn folder(&self) -> String {
        self.folder
            .clone()
            .unwrap_or_else(|| std::env::current_dir().unwrap_or_default().to_string_lossy().into())
    }

    fn access(&self, settings: &Settings) -> Result<Access> {
        let own: BTreeMap<_, _> = std::env::vars_os()
            .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()))
            .collect();
        // R tells only the variables about storage, with an empty text for one that it has unset.
        let mut variables = own;
        variables.extend(self.variables.clone().unwrap_or_default());
        variables.retain(|_, value| !value.is_empty());
        let folder =
            |name: &str| variables.get(name).map(|path| Path::new(&self.folder()).join(path));
        let hadoop =
            folder("HADOOP_CONF_DIR").or(folder("HADOOP_HOME").map(|home| home.join("etc/hadoop")));
        let mut folders = vec![hadoop];
        let mut names = vec!["core-site.xml", "hdfs-site.xml", "hive-site.xml"];
        if matches!(settings::master(settings), Ok(MasterUrl::Managed(ClusterManager::Yarn))) {
            // Hadoop's distributions link Hive's settings into Spark's own folder.
            let sparks = folder("SPARK_HOME").filter(|_| folder("SPARK_CONF_DIR").is_none());
            folders.extend([folder("YARN_CONF_DIR"), sparks.map(|home| home.join("conf"))]);
            names.push("yarn-site.xml");
        }
        folders.extend(["HIVE_CONF_DIR", "SPARK_CONF_DIR", "EMBR_CONF_DIR"].map(folder));
        let mut properties = Properties::default();
        for folder in folders.into_iter().flatten() {
            let files = names.iter().map(|name| folder.join(name));
            files.filter(|path| path.exists()).try_for_each(|path| properties.read(&path))?;
        }
        for (key, value) in settings {
            let bare = key.strip_prefix("spark.").unwrap_or(key);
            let is_hadoops = ["fs.", "dfs.", "hive."].iter().any(|prefix| bare.starts_with(prefix));
            if let Some(name) = key.strip_prefix("spark.hadoop.").or(is_hadoops.then_some(bare)) {
                properties.set(name, value);
            }
        }
        let mut access = Access { hadoop: properties.expanded(&variables), ..Access::default() };
        let start = Path::new(&self.folder()).to_owned();
        aws_profile::add_credentials(&mut access, variables, &start);
        Ok(access)
    }
}

/// Where the user's paths lead.
#[derive(Default)]
pub(crate) struct Environment {
    process: Mutex<Process>,
    /// Kept, with its connections, for as long as it is the right one.
    storage: Mutex<Option<Arc<Storage>>>,
    pub delegations: Arc<Delegations>,
}

impl Environment {
    pub fn follow(&self, process: Process) {
        *self.process.lock() = process;
    }

    /// The user's working folder.
    pub fn folder(&self) -> String {
        self.process.lock().folder()
    }

    /// The file systems, as the settings and variables have them now.
    pub fn storage(&self, settings: &Settings) -> Result<Arc<Storage>> {
        let access = self.process.lock().access(settings)?;
        let login = Some(self.login(settings)?);
        let mut latest = self.storage.lock();
        let kept =
            latest.take().filter(|storage| storage.access == access && storage.login == login);
        let storage = kept.unwrap_or_else(|| {
            let storage = Storage::new(access, tokio::runtime::Handle::current());
            Arc::new(storage.with_delegations(self.delegations.clone(), login))
        });
        Ok(latest.insert(storage).clone())
    }

    /// Where Kerberos tickets come from.
    pub fn login(&self, settings: &Settings) -> Result<Login> {
        let given = |setting: &Setting| {
            let older = setting.key.replace(".kerberos.", ".yarn.");
            setting.given(settings).or(settings.get(&older).cloned())
        };
        match (given(&settings::KEYTAB), given(&settings::PRINCIPAL)) {
            (Some(path), Some(principal)) => {
                let path = self.own_path(&path)?.to_string_lossy().into();
                Ok(Login(Some(Keytab { principal, path })))
            }
            (Some(_), None) => {
                invalid!("{} needs {}", settings::KEYTAB.key, settings::PRINCIPAL.key)
            }
            // As in Spark, a principal alone means nothing.
            (None, _) => Ok(Login(None)),
        }
    }

    pub fn locate(&self, storage: &Storage, path: &str) -> Result<Location> {
        // A URL with a host, or a local file's, needs no default.
        let is_whole =
            path.starts_with("file:") || (path.contains("://") && !path.contains(":///"));
        let default_system = match is_whole {
            true => None,
            false => storage.access.default_system().map_err(Error::Invalid)?,
        };
        let is_relative = !path.is_empty() && !path.starts_with('/') && !path.contains(":/");
        let is_in_hdfs = default_system.is_some_and(|system| system.starts_with("hdfs:"));
        let path = match (is_relative && is_in_hdfs).then(|| kerberos_user(storage)).flatten() {
            Some(user) => &format!("/user/{user}/{path}"),
            None => path,
        };
        Ok(Location::parse(path, &self.folder(), default_system)?)
    }

    /// A path on the driver's own machine.
    pub fn own_path(&self, path: &str) -> Result<PathBuf> {
        match Location::parse(path, &self.folder(), None)? {
            location if location.is_local() => Ok(location.path().into()),
            remote => unsupported(format!("shipping {remote}, which is not a local file,")),
        }
    }
}

/// On a secured cluster the user is whom the ticket names, and so that is whose home they have.
fn kerberos_user(storage: &Storage) -> Option<String> {
    let login = storage.login.as_ref().filter(|_| is_secured(&storage.access.hadoop))?;
    login.principal().ok()?.split(['/', '@']).next().map(String::from)
}

/// The blob that lets workers reach these locations, if they need one.
pub(crate) fn access_for<'a>(
    connection: &Connection,
    storage: &Storage,
    mut locations: impl Iterator<Item = &'a Location>,
) -> Result<Option<String>> {
    if locations.all(Location::is_local) {
        return Ok(None);
    }
    Ok(Some(connection.blob(serde_json::to_vec(&storage.access)?)))
}
