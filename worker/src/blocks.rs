//! Cached partitions: in memory up to a limit, and on disk beyond it.

use std::path::PathBuf;
use std::sync::Arc;

use async_stream::try_stream;
use bytes::Bytes;
use dashmap::DashMap;
use datafusion::error::{DataFusionError, Result};
use datafusion::execution::memory_pool::{
    GreedyMemoryPool, MemoryConsumer, MemoryPool, MemoryReservation,
};
use embr_engine::StorageLevel;
use embr_proto::failure::Kind;
use embr_proto::{BlockKey, CacheKey, Failure};
use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};
use tempfile::TempPath;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio_util::sync::CancellationToken;

pub(crate) struct Blocks {
    folder: PathBuf,
    memory: Arc<dyn MemoryPool>,
    blocks: DashMap<BlockKey, Arc<Block>>,
}

/// The batches of a partition: first those in memory, then those in the file.
struct Block {
    in_memory: Vec<Bytes>,
    reservation: MemoryReservation,
    file: Option<TempPath>,
    lengths_in_file: Vec<usize>,
}

impl Blocks {
    pub fn new(folder: PathBuf, memory: usize) -> Self {
        Self { folder, memory: Arc::new(GreedyMemoryPool::new(memory)), blocks: DashMap::new() }
    }

    /// Keeps a partition, and gives its size.
    pub async fn put(
        &self,
        key: BlockKey,
        level: StorageLevel,
        mut batches: BoxStream<'static, Result<Bytes>>,
        cancelled: &CancellationToken,
    ) -> Result<usize> {
        let reservation = MemoryConsumer::new("cache").register(&self.memory);
        let mut block =
            Block { in_memory: Vec::new(), reservation, file: None, lengths_in_file: Vec::new() };
        let mut writer = None;
        let mut size = 0;
        while let Some(bytes) = batches.try_next().await? {
            size += bytes.len();
            let may_stay = level == StorageLevel::MemoryAndDisk && writer.is_none();
            if may_stay && block.reservation.try_grow(bytes.len()).is_ok() {
                block.in_memory.push(bytes);
                continue;
            }
            let file = match &mut writer {
                Some(file) => file,
                None => {
                    let (file, path) =
                        tempfile::NamedTempFile::with_prefix_in("block-", &self.folder)?
                            .into_parts();
                    block.file = Some(path);
                    writer.insert(tokio::fs::File::from_std(file))
                }
            };
            file.write_all(&bytes).await?;
            block.lengths_in_file.push(bytes.len());
        }
        if let Some(file) = &mut writer {
            file.flush().await?;
        }
        // Nothing would free a block that arrives after its application has ended.
        if !cancelled.is_cancelled() {
            self.blocks.insert(key, Arc::new(block));
        }
        Ok(size)
    }

    pub fn get(&self, key: &BlockKey) -> Result<BoxStream<'static, Result<Bytes>>> {
        let block = self.blocks.get(key).map(|block| block.clone()).ok_or_else(lost)?;
        let batches = try_stream! {
            for bytes in &block.in_memory {
                yield bytes.clone();
            }
            if let Some(path) = &block.file {
                let mut file = tokio::fs::File::open(path).await?;
                for &length in &block.lengths_in_file {
                    let mut bytes = vec![0; length];
                    file.read_exact(&mut bytes).await?;
                    yield bytes.into();
                }
            }
        };
        Ok(batches.boxed())
    }

    pub fn remove(&self, is_unwanted: impl Fn(&CacheKey) -> bool) {
        self.blocks.retain(|key, _| !key.cache.as_ref().is_some_and(&is_unwanted));
    }
}

/// The error that makes the driver compute the missing partitions again.
pub(crate) fn lost() -> DataFusionError {
    embr_engine::failure(Failure::new(Kind::WorkerLost, "a cached partition was lost"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn spills_past_its_memory_and_frees_both() {
        let folder = tempfile::tempdir().unwrap();
        let blocks = Blocks::new(folder.path().into(), 250);
        let key = BlockKey { cache: Some(CacheKey::default()), partition: 0 };
        let batches: Vec<Bytes> =
            [100, 100, 100, 10].map(|size| vec![size as u8; size].into()).into();
        let input = futures::stream::iter(batches.clone()).map(Ok).boxed();
        blocks
            .put(key.clone(), StorageLevel::MemoryAndDisk, input, &CancellationToken::new())
            .await
            .unwrap();

        let files = || folder.path().read_dir().unwrap().count();
        assert_eq!((blocks.memory.reserved(), files()), (200, 1));
        assert_eq!(blocks.get(&key).unwrap().try_collect::<Vec<_>>().await.unwrap(), batches);
        blocks.remove(|_| true);
        assert_eq!((blocks.memory.reserved(), files()), (0, 0));
    }
}
