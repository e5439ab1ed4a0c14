//! The driver's own copy of its blobs, which a master that has restarted needs again.

use std::collections::HashSet;
use std::io;
use std::path::PathBuf;

use bytes::Bytes;
use embr_engine::WorkFolder;

/// Larger ones go to disk.
const LARGEST_IN_MEMORY: usize = 256 << 10;

#[derive(Default)]
pub(crate) struct Blobs {
    hashes: HashSet<String>,
    /// In the order in which they came.
    kept: Vec<Blob>,
    folder: Option<WorkFolder>,
}

#[derive(Clone)]
pub(crate) enum Blob {
    InMemory(Bytes),
    InFile(PathBuf),
}

impl Blobs {
    /// Gives the hash.
    pub fn keep(&mut self, bytes: Bytes) -> String {
        let hash = blake3::hash(&bytes).to_hex().to_string();
        if self.hashes.insert(hash.clone()) {
            let file =
                (bytes.len() > LARGEST_IN_MEMORY).then(|| self.write(&hash, &bytes).ok()).flatten();
            self.kept.push(file.map_or(Blob::InMemory(bytes), Blob::InFile));
        }
        hash
    }

    fn write(&mut self, name: &str, bytes: &[u8]) -> io::Result<PathBuf> {
        let folder = match &mut self.folder {
            Some(folder) => folder,
            none => none.insert(WorkFolder::new(&std::env::temp_dir(), "embr-driver-")?),
        };
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).map(|()| path)
    }

    pub fn get(&self, number: usize) -> Option<Blob> {
        self.kept.get(number).cloned()
    }
}

impl Blob {
    pub async fn read(self) -> io::Result<Bytes> {
        match self {
            Self::InMemory(bytes) => Ok(bytes),
            Self::InFile(path) => tokio::fs::read(path).await.map(Bytes::from),
        }
    }
}
