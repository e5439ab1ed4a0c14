//! Where a file or folder is.

use std::fmt;

use datafusion::common::plan_err;
use datafusion::error::Result;
use serde::{Deserialize, Serialize};

/// An absolute local path, or a URL of HDFS or S3. It has no `.`, `..` or trailing slash.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Location(String);

impl Location {
    /// Reads a path or URL. A path is on `default_system`, such as `hdfs://name`, if there is one.
    /// A relative one starts at `folder`, or on HDFS at the user's home.
    pub fn parse(text: &str, folder: &str, default_system: Option<&str>) -> Result<Self> {
        let is_scheme =
            |word: &str| word.len() > 1 && word.chars().all(|c| c.is_ascii_alphanumeric());
        let url = text
            .split_once(':')
            .filter(|(word, rest)| is_scheme(word) && (rest.starts_with('/') || *word == "file"));
        let (scheme, rest) = url.unwrap_or(("", text));
        let (authority, path) = match rest.strip_prefix("//").filter(|_| url.is_some()) {
            Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
            None => ("", rest),
        };
        let default_system = default_system.filter(|system| !system.starts_with("file:"));
        let system = match (scheme.to_ascii_lowercase().as_str(), authority, default_system) {
            _ if text.is_empty() => return plan_err!("a path cannot be empty"),
            ("s3" | "s3a" | "s3n", ..) if authority.contains([':', '@']) => {
                return plan_err!(
                    "keys in an S3 URL would show in plans and logs; set AWS_ACCESS_KEY_ID and \
                     AWS_SECRET_ACCESS_KEY instead"
                );
            }
            ("", _, None) | ("file", "" | "localhost", _) => String::new(),
            ("" | "hdfs", "", Some(system)) => Self::parse(system, "", None)?.system().into(),
            ("hdfs" | "file", ..) if authority.is_empty() || scheme == "file" => {
                return plan_err!(
                    "'{text}' needs the form file:///PATH or hdfs://HOST:PORT/PATH, or HADOOP_CONF_DIR must name a default file system"
                );
            }
            (scheme @ ("hdfs" | "s3" | "s3a" | "s3n"), ..) => format!("{scheme}://{authority}"),
            _ => {
                return plan_err!(
                    "the file system {scheme}:// is not supported; use a local path, file://, \
                     hdfs://, s3a://, s3:// or s3n://"
                );
            }
        };
        let start = match path.starts_with('/') || !authority.is_empty() {
            true => String::new(),
            false if system.is_empty() => folder.into(),
            false => format!("/user/{}", hadoop_user()),
        };
        Ok(Self(system + "/").join(&start).join(path))
    }

    /// The scheme and authority, which are empty for a local path.
    pub(super) fn system(&self) -> &str {
        &self.0[..self.0.len() - self.path().len()]
    }

    /// The path within the file system, from its first slash.
    pub fn path(&self) -> &str {
        let rest = self
            .0
            .split_once("://")
            .filter(|_| !self.is_local())
            .map_or(&*self.0, |(_, rest)| rest);
        &rest[rest.find('/').unwrap_or(rest.len())..]
    }

    /// Whether this is on the machine's own file system.
    pub fn is_local(&self) -> bool {
        self.0.starts_with('/')
    }

    /// Whether a folder here can be moved in one step, which S3 cannot do.
    pub fn has_folders(&self) -> bool {
        !self.0.starts_with("s3")
    }

    /// The last part of the path.
    pub fn name(&self) -> &str {
        self.path().rsplit('/').next().unwrap_or_default()
    }

    /// What a relative path leads to from here.
    pub fn join(&self, relative: &str) -> Self {
        let mut parts = Vec::new();
        for part in self.path().split('/').chain(relative.split('/')) {
            match part {
                "" | "." => {}
                ".." => drop(parts.pop()),
                name => parts.push(name),
            }
        }
        Self(format!("{}/{}", self.system(), parts.join("/")))
    }

    /// The path from `folder` down to here, if this is in it.
    pub fn below(&self, folder: &Self) -> Option<&str> {
        let rest = self.0.strip_prefix(folder.0.trim_end_matches('/'))?;
        if rest.is_empty() { Some(rest) } else { rest.strip_prefix('/') }
    }

    /// The location as a URL, which means the same whatever the default file system is.
    pub fn url(&self) -> String {
        format!("{}{self}", if self.is_local() { "file://" } else { "" })
    }
}

/// The name under which Hadoop knows the user.
pub fn hadoop_user() -> String {
    std::env::var("HADOOP_USER_NAME").unwrap_or_else(|_| super::user_name())
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_paths_and_urls() {
        for (text, default_system, expected) in [
            ("a/../b c/", None, "/here/b c"),
            ("12:30.csv", None, "/here/12:30.csv"),
            ("file:/a", Some("hdfs://n:1"), "/a"),
            ("file:///a", None, "/a"),
            ("/a", Some("hdfs://n:1/"), "hdfs://n:1/a"),
            ("hdfs:///a", Some("hdfs://n"), "hdfs://n/a"),
            ("/a", Some("file:///"), "/a"),
            ("S3A://bucket", None, "s3a://bucket/"),
        ] {
            assert_eq!(Location::parse(text, "/here", default_system).unwrap().0, expected);
        }
    }

    #[test]
    fn refuses_the_rest_without_showing_keys() {
        for text in ["", "gs://a/b", "hdfs:///a", "file://host/a", "s3n://key:se/cret@bucket/a"] {
            let message = Location::parse(text, "/", None).unwrap_err().to_string();
            assert!(!message.contains("cret@"), "{message}");
        }
    }
}
