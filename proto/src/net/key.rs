//! The cluster key: a certificate and its private key, which every side both shows and demands.
//!
//! The file is a line with the format's name and version, and then the two as PEM.

use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tonic::transport::{Certificate, ClientTlsConfig, Identity, ServerTlsConfig};

use super::NetError;

const HEADER: &str = "embr cluster key 1\n";
/// The name in the certificate, so that hosts can be reached under any name or through a tunnel.
const NAME: &str = "embr";

/// What shows that a process belongs to a cluster. It has no `Debug`, since it is secret.
#[derive(Clone)]
pub struct Key {
    pem: String,
    pub(super) path: PathBuf,
}

impl Key {
    /// Where the key is unless told otherwise.
    pub fn default_path() -> PathBuf {
        crate::home().join("cluster.key")
    }

    /// A new key that is in no file.
    pub fn throwaway() -> Result<Self, NetError> {
        let made = rcgen::generate_simple_self_signed([NAME.into()])
            .map_err(|error| NetError::Other(format!("cannot make a key: {error}")))?;
        Ok(Self { pem: made.cert.pem() + &made.signing_key.serialize_pem(), path: PathBuf::new() })
    }

    /// The key in a file, which is made if it is not there.
    pub fn read_or_create(path: &Path) -> Result<Self, NetError> {
        if !path.exists() {
            let unwritable = |error| {
                NetError::Other(format!(
                    "cannot write the cluster key {} ({error}); set EMBR_HOME to a writable folder",
                    path.display()
                ))
            };
            Self::throwaway()?.write(path).map_err(unwritable)?;
        }
        Self::read(path)
    }

    /// Whole or not at all, and never over a key that another master has just made.
    fn write(&self, path: &Path) -> io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        std::fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(self.to_text().as_bytes()).and_then(|()| file.as_file().sync_all())?;
        match file.persist_noclobber(path) {
            Err(failed) if failed.error.kind() != ErrorKind::AlreadyExists => Err(failed.error),
            _ => Ok(()),
        }
    }

    /// What its file holds.
    pub fn to_text(&self) -> String {
        format!("{HEADER}{}", self.pem)
    }

    /// The key that [`Self::to_text`] has given.
    pub fn from_text(text: &str) -> Option<Self> {
        let pem = text.replace("\r\n", "\n").strip_prefix(HEADER)?.into();
        Some(Self { pem, path: PathBuf::new() })
    }

    /// The key in a file.
    pub fn read(path: &Path) -> Result<Self, NetError> {
        let problem = |what: &str| {
            NetError::Key(format!("the cluster key {} {what}; {}", path.display(), Self::ADVICE))
        };
        let text = std::fs::read_to_string(path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => problem("is missing"),
            _ => problem(&format!("cannot be read ({error})")),
        })?;
        let key = Self::from_text(&text).ok_or_else(|| problem("is not a key of version 1"))?;
        let key = Self { path: path.into(), ..key };
        tonic::transport::Server::builder()
            .tls_config(key.for_server())
            .map_err(|_| problem("is damaged"))?;
        if path.metadata().is_ok_and(|file| file.permissions().mode() & 0o077 != 0) {
            tracing::warn!(
                "other users can read the cluster key; run chmod 600 {}",
                path.display()
            );
        }
        Ok(key)
    }

    pub(super) const ADVICE: &str = "copy cluster.key there from the master's EMBR_HOME (by default ~/.embr), or set EMBR_HOME to the folder that has it";

    /// A secret for `purpose` that does not give the key away.
    pub fn derive(&self, purpose: &str) -> String {
        blake3::Hash::from(blake3::derive_key(purpose, self.pem.as_bytes())).to_hex()[..32].into()
    }

    fn identity(&self) -> Identity {
        Identity::from_pem(&self.pem, &self.pem)
    }

    pub(super) fn for_server(&self) -> ServerTlsConfig {
        ServerTlsConfig::new()
            .identity(self.identity())
            .client_ca_root(Certificate::from_pem(&self.pem))
    }

    pub(super) fn for_client(&self) -> ClientTlsConfig {
        ClientTlsConfig::new()
            .identity(self.identity())
            .ca_certificate(Certificate::from_pem(&self.pem))
            .domain_name(NAME)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_made_once_and_for_its_owner_only() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("home/cluster.key");
        let [first, second] = [(); 2].map(|()| Key::read_or_create(&path).unwrap().derive("test"));
        assert_eq!((first, path.metadata().unwrap().permissions().mode() & 0o777), (second, 0o600));

        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.starts_with("embr cluster key 1\n-----BEGIN CERTIFICATE-----\n"));
        for (changed, problem) in [
            (text.replace("key 1", "key 2"), "version 1"),
            (text[..text.len() - 90].into(), "damaged"),
        ] {
            std::fs::write(&path, changed).unwrap();
            assert!(
                Key::read_or_create(&path).is_err_and(|error| error.to_string().contains(problem))
            );
        }
    }
}
