//! Clients for HDFS and S3.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use embr_hadoop::{Keyring, NAMENODE_PORT, is_secured};
use hdfs_native_object_store::HdfsObjectStore;
use object_store::ObjectStore;
use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;

use super::Cause;
use super::s3::Bucket;

/// The client would wait for ever for a reply that is lost. Deleting a large tree takes minutes.
const HDFS_PATIENCE: Duration = Duration::from_secs(300);

/// What it takes to reach remote storage. It holds secrets, so it travels as a blob and has no
/// `Debug`.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Access {
    /// Hadoop's and Hive's settings, such as `fs.defaultFS` and `fs.s3a.endpoint`.
    pub hadoop: BTreeMap<String, String>,
    /// The driver's `AWS_*` variables, with what its profile adds under the same names.
    pub aws: BTreeMap<String, String>,
    /// What the driver found in the file `AWS_WEB_IDENTITY_TOKEN_FILE`, which workers may lack.
    pub web_identity_token: Option<String>,
    /// Why the credentials that the user asks for cannot be had. It matters only once S3 is used.
    pub credentials_problem: Option<String>,
}

#[derive(Clone)]
pub(super) enum Remote {
    Hdfs(Arc<Hdfs>),
    S3(Arc<Bucket>),
}

pub(super) struct Hdfs {
    store: Arc<dyn ObjectStore>,
    /// For what an object store has no word for: folders.
    pub client: hdfs_native::Client,
    patience: Duration,
}

impl Remote {
    pub fn store(&self) -> Arc<dyn ObjectStore> {
        match self {
            Self::Hdfs(hdfs) => hdfs.store.clone(),
            Self::S3(bucket) => bucket.store.clone(),
        }
    }

    /// The store, unless new files would not be what the settings ask for.
    pub fn writable(&self) -> Result<Arc<dyn ObjectStore>, Cause> {
        if let Self::S3(bucket) = self {
            bucket.check_writable()?;
        }
        Ok(self.store())
    }

    /// How long a request may take. S3's client has limits of its own.
    pub fn patience(&self) -> Duration {
        match self {
            Self::Hdfs(hdfs) => hdfs.patience,
            Self::S3(_) => Duration::MAX,
        }
    }
}

impl Access {
    /// One of Hadoop's settings, unless it is empty.
    pub fn setting(&self, key: &str) -> Result<Option<&str>, String> {
        match self.hadoop.get(key).filter(|value| !value.is_empty()) {
            Some(value) if let Some((_, rest)) = value.split_once("${") => {
                let variable = rest.split('}').next().unwrap_or(rest);
                Err(format!("the setting {key} uses the variable {variable}, which has no value"))
            }
            value => Ok(value.map(String::as_str)),
        }
    }

    /// The file system of a path that names none.
    pub fn default_system(&self) -> Result<Option<&str>, String> {
        Ok(self.setting("fs.defaultFS")?.or(self.setting("fs.default.name")?))
    }

    pub(super) fn connect(
        &self,
        system: &str,
        keyring: &Keyring,
        runtime: &Handle,
    ) -> Result<Remote, Cause> {
        let (scheme, authority) = system.split_once("://").unwrap_or_default();
        if scheme != "hdfs" {
            return Ok(Remote::S3(Arc::new(Bucket::new(self, authority)?)));
        }
        let (url, settings) = keyring.route(self.namenode(authority), &self.hadoop);
        let client = hdfs_native::ClientBuilder::new()
            .with_url(url)
            .with_config(settings)
            .with_io_runtime(runtime.clone())
            .build();
        // The client also reads this machine's own files, which may know a name service.
        let client = client.or_else(|error| match authority.contains(':') {
            true => Err(error),
            false => hdfs_native::ClientBuilder::new()
                .with_url(format!("hdfs://{authority}:{NAMENODE_PORT}"))
                .with_config(&self.hadoop)
                .with_io_runtime(runtime.clone())
                .build(),
        })?;
        let millis = self.setting("ipc.client.rpc-timeout.ms")?.and_then(|text| text.parse().ok());
        let patience = millis.filter(|millis| *millis > 0).map(Duration::from_millis);
        Ok(Remote::Hdfs(Arc::new(Hdfs {
            store: Arc::new(HdfsObjectStore::new(client.clone())),
            client,
            patience: patience.unwrap_or(HDFS_PATIENCE),
        })))
    }

    /// The NameNode of a file system, if that admits only those who have signed in.
    pub(super) fn secured_namenode<'a>(&'a self, system: &'a str) -> Option<&'a str> {
        let authority = system.strip_prefix("hdfs://").filter(|_| is_secured(&self.hadoop))?;
        Some(self.namenode(authority))
    }

    /// The address that the settings give for a host without a port. Otherwise that stays as it is.
    fn namenode<'a>(&'a self, authority: &'a str) -> &'a str {
        if self.hadoop.contains_key(&format!("dfs.ha.namenodes.{authority}")) {
            return authority;
        }
        let named = self.hadoop.get(&format!("dfs.namenode.rpc-address.{authority}"));
        let by_default = self.default_system().ok().flatten();
        let by_default = by_default
            .and_then(|url| url.trim_end_matches('/').strip_prefix("hdfs://"))
            .filter(|address| address.rsplit_once(':').is_some_and(|(host, _)| host == authority));
        named.map(String::as_str).or(by_default).unwrap_or(authority)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_without_a_port_takes_that_of_the_settings() {
        let settings = [
            ("fs.defaultFS", "hdfs://head:9000/"),
            ("dfs.namenode.rpc-address.archive", "cellar:8021"),
            ("dfs.ha.namenodes.pair", "left,right"),
        ];
        let hadoop = settings.map(|(key, value)| (key.into(), value.into())).into();
        let access = Access { hadoop, ..Access::default() };
        let found =
            ["head", "head:1", "archive", "pair", "other"].map(|host| access.namenode(host));
        assert_eq!(found, ["head:9000", "head:1", "cellar:8021", "pair", "other"]);
    }
}
