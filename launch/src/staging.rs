//! The private folder from which the nodes get the program, the key and the plan.

use std::fs::DirBuilder;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bytes::Bytes;
use embr_hadoop::{Delegations, NAMENODE_PORT, Token, is_secured};
use embr_proto::net::Key;
use hdfs_native::{Client, ClientBuilder, WriteOptions};
use tokio::fs::File;
use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::time::timeout;
use url::Url;

use crate::error::{Context, refuse};
use crate::{Plan, Result};

/// The name of the cluster's key among the staged files.
pub const KEY_FILE: &str = "cluster.key";
pub(crate) const PLAN_FILE: &str = "plan.json";
pub(crate) const PROGRAM_FILE: &str = "embr";

pub(crate) const HDFS_TOKEN: &str = "HDFS_DELEGATION_TOKEN";

const OWNER_ONLY: u32 = 0o700;
const CHUNK_BYTES: usize = 4 << 20;
/// The client would wait for ever for a reply that is lost.
const HDFS_PATIENCE: Duration = Duration::from_secs(300);

type Cause = Box<dyn std::error::Error + Send + Sync>;

pub(crate) struct Staging {
    /// Its path is not in it.
    pub system: Url,
    pub path: String,
    hdfs: Option<Client>,
    delegations: Delegations,
    /// Whether this process has made the folder.
    is_made: AtomicBool,
}

/// A file in the folder. YARN refuses one whose size or time is not as announced.
pub(crate) struct Staged {
    pub name: &'static str,
    pub size: i64,
    pub modified_ms: i64,
}

impl Staging {
    /// In the launcher, which has the user's ticket.
    pub async fn with_ticket(plan: &Plan) -> Result<Self> {
        let mut staging = Self::locate(plan)?;
        if let Some(authority) = staging.secured_authority(plan) {
            staging.delegations.ensure(authority, &plan.hadoop, &plan.login).await?;
        }
        staging.connect(plan)?;
        Ok(staging)
    }

    /// In the master, which has only the tokens that came with it.
    pub fn with_tokens(plan: &Plan, tokens: &[Token]) -> Result<Self> {
        let mut staging = Self::locate(plan)?;
        let token = tokens.iter().find(|token| token.kind == HDFS_TOKEN);
        if let Some((authority, token)) = staging.secured_authority(plan).zip(token) {
            let kept = staging.delegations.keyring.insert(authority, token.clone());
            kept.context("cannot keep a token")?;
        }
        staging.connect(plan)?;
        Ok(staging)
    }

    fn locate(plan: &Plan) -> Result<Self> {
        let what = format!("cannot stage files in {}", plan.staging);
        let (system, path) = split(&plan.staging);
        let mut system = Url::parse(system).context(&what)?;
        if !["file", "hdfs"].contains(&system.scheme()) {
            refuse!("{what}: it must be in HDFS, or a local folder that all nodes share");
        }
        let group = format!("dfs.ha.namenodes.{}", system.authority());
        if system.scheme() == "hdfs" && system.port().is_none() && !plan.hadoop.contains_key(&group)
        {
            system.set_port(Some(NAMENODE_PORT)).ok();
        }
        Ok(Self {
            system,
            path: path.into(),
            hdfs: None,
            delegations: Delegations::default(),
            is_made: AtomicBool::new(false),
        })
    }

    fn secured_authority(&self, plan: &Plan) -> Option<&str> {
        (self.system.scheme() == "hdfs" && is_secured(&plan.hadoop))
            .then(|| self.system.authority())
    }

    fn connect(&mut self, plan: &Plan) -> Result<()> {
        if self.system.scheme() == "hdfs" {
            let (url, settings) =
                self.delegations.keyring.route(self.system.authority(), &plan.hadoop);
            let client = ClientBuilder::new().with_url(url).with_config(settings).build();
            self.hdfs = Some(client.context(format!("cannot stage files in {}", plan.staging))?);
        }
        Ok(())
    }

    /// The token with which nodes read the files, if they need one.
    pub async fn token_for(&self, renewer: &str, plan: &Plan) -> Result<Option<Token>> {
        let Some(authority) = self.secured_authority(plan) else { return Ok(None) };
        Ok(Some(self.delegations.issue_for(renewer, authority, &plan.hadoop, &plan.login).await?))
    }

    /// Its path, which all nodes must share.
    pub fn local_path(&self) -> Result<PathBuf> {
        match self.hdfs {
            None => Ok(self.path.clone().into()),
            Some(_) => {
                refuse!("embr.launch.stagingDir must be a local folder that all nodes share")
            }
        }
    }

    /// Makes the folder, with this program, the key and the plan in it.
    pub async fn fill(&self, plan: &Plan, key: &Key) -> Result<()> {
        let fill = async {
            match &self.hdfs {
                Some(hdfs) => patiently(hdfs.mkdirs(&self.path, OWNER_ONLY, true)).await?,
                None => DirBuilder::new().recursive(true).mode(OWNER_ONLY).create(&self.path)?,
            }
            self.is_made.store(true, Ordering::Relaxed);
            self.write(PLAN_FILE, serde_json::to_vec(plan)?.as_slice()).await?;
            self.write(KEY_FILE, key.to_text().as_bytes()).await?;
            let program = File::open(std::env::current_exe()?).await?;
            self.write(PROGRAM_FILE, BufReader::with_capacity(CHUNK_BYTES, program)).await
        };
        fill.await.context(format!(
            "cannot stage files in {}, which embr.launch.stagingDir can change",
            plan.staging
        ))
    }

    async fn write(&self, name: &str, mut source: impl AsyncBufRead + Unpin) -> Result<(), Cause> {
        let path = format!("{}/{name}", self.path);
        let Some(hdfs) = &self.hdfs else {
            let mut target =
                File::options().write(true).create_new(true).mode(OWNER_ONLY).open(path).await?;
            tokio::io::copy_buf(&mut source, &mut target).await?;
            return Ok(target.flush().await?);
        };
        let options = WriteOptions::default().permission(OWNER_ONLY);
        let mut target = patiently(hdfs.create(&path, options)).await?;
        loop {
            let chunk = Bytes::copy_from_slice(source.fill_buf().await?);
            if chunk.is_empty() {
                return patiently(target.close()).await;
            }
            source.consume(chunk.len());
            patiently(target.write(chunk)).await?;
        }
    }

    /// The files that [`Self::fill`] has made.
    pub async fn files(&self) -> Result<Vec<Staged>> {
        let mut files = Vec::new();
        for name in [PROGRAM_FILE, KEY_FILE, PLAN_FILE] {
            let path = format!("{}/{name}", self.path);
            let what = format!("cannot find the staged file {path}");
            files.push(match &self.hdfs {
                Some(hdfs) => {
                    let found = patiently(hdfs.get_file_info(&path)).await.context(what)?;
                    let modified_ms = found.modification_time as i64;
                    Staged { name, size: found.length as i64, modified_ms }
                }
                None => {
                    // Versions of Java differ in whether they see parts of a second.
                    let found = std::fs::metadata(&path).context(&what)?;
                    let whole = std::time::UNIX_EPOCH + Duration::from_secs(found.mtime() as u64);
                    if found.mtime_nsec() != 0 {
                        let file = std::fs::File::open(&path).context(&what)?;
                        file.set_modified(whole).context(&what)?;
                    }
                    Staged { name, size: found.len() as i64, modified_ms: found.mtime() * 1000 }
                }
            });
        }
        Ok(files)
    }

    /// Deletes the folder, if this process has made it, and cancels the tokens for it.
    pub async fn undo(&self) -> Result<()> {
        let outcome =
            if self.is_made.load(Ordering::Relaxed) { self.remove().await } else { Ok(()) };
        self.delegations.cancel_all().await;
        outcome
    }

    pub async fn remove(&self) -> Result<()> {
        let what = format!("cannot delete the staged files in {}", self.path);
        match &self.hdfs {
            Some(hdfs) => patiently(hdfs.delete(&self.path, true)).await.map(drop).context(what),
            None if !Path::new(&self.path).exists() => Ok(()),
            None => tokio::fs::remove_dir_all(&self.path).await.context(what),
        }
    }
}

/// The file system of a location, and the path in it. A path is not escaped as in a URL.
fn split(location: &str) -> (&str, &str) {
    match location.split_once("://") {
        Some((_, rest)) if !location.starts_with('/') => {
            let path = rest.find('/').map_or("", |start| &rest[start..]);
            location.split_at(location.len() - path.len())
        }
        _ => ("file:///", location),
    }
}

/// HDFS's errors come with a Java stack, of which only the first line is news.
async fn patiently<T>(request: impl Future<Output = hdfs_native::Result<T>>) -> Result<T, Cause> {
    timeout(HDFS_PATIENCE, request).await?.map_err(|error| {
        let text = match &error {
            hdfs_native::HdfsError::RPCError(_, message) => message.clone(),
            hdfs_native::HdfsError::IOError(cause) => cause.to_string(),
            other => other.to_string(),
        };
        text.lines().next().unwrap_or_default().into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_keeps_its_characters() {
        assert_eq!(split("hdfs://head:9/user/a b%/c#"), ("hdfs://head:9", "/user/a b%/c#"));
        assert_eq!(split("/home/odd://name"), ("file:///", "/home/odd://name"));
    }
}
