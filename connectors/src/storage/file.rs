//! Files that are open, wherever they are.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use bytes::{Buf, Bytes};
use datafusion::parquet::errors::ParquetError;
use datafusion::parquet::file::reader as parquet;
use object_store::path::Path;
use object_store::{ObjectStore, ObjectStoreExt};
use tokio::io::AsyncWriteExt;
use tokio::runtime::Handle;

/// Remote reads start small, since many want only a file's first lines.
const FIRST_FETCH: u64 = 256 << 10;
const LARGEST_FETCH: u64 = 16 << 20;

/// A file to read from any offset.
#[derive(Clone)]
pub struct OpenFile {
    pub(super) handle: ReadHandle,
    /// The size in bytes.
    pub size: u64,
}

#[derive(Clone)]
pub(super) enum ReadHandle {
    Local(Arc<File>),
    Remote(Arc<dyn ObjectStore>, Path, Handle),
}

impl OpenFile {
    /// Exactly these bytes.
    pub fn bytes(&self, start: u64, length: u64) -> io::Result<Bytes> {
        if start.saturating_add(length) > self.size {
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the file ends early"));
        }
        match &self.handle {
            _ if length == 0 => Ok(Bytes::new()),
            ReadHandle::Local(file) => {
                let mut bytes = vec![0; length as usize];
                file.read_exact_at(&mut bytes, start).map(|()| bytes.into())
            }
            ReadHandle::Remote(store, path, runtime) => {
                Ok(runtime.block_on(store.get_range(path, start..start + length))?)
            }
        }
    }

    /// The bytes from `start` on.
    pub fn reader(&self, start: u64) -> Reader {
        Reader { file: self.clone(), next: start, fetched: Bytes::new(), fetch: FIRST_FETCH }
    }

    pub(crate) fn is_remote(&self) -> bool {
        matches!(self.handle, ReadHandle::Remote(..))
    }
}

/// Reads a file in order.
pub struct Reader {
    file: OpenFile,
    next: u64,
    fetched: Bytes,
    fetch: u64,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let ReadHandle::Local(file) = &self.file.handle {
            return file.read_at(buffer, self.next).inspect(|count| self.next += *count as u64);
        }
        if self.fetched.is_empty() && self.next < self.file.size {
            self.fetched =
                self.file.bytes(self.next, self.fetch.min(self.file.size - self.next))?;
            self.next += self.fetched.len() as u64;
            self.fetch = LARGEST_FETCH.min(self.fetch * 4);
        }
        (&mut self.fetched).reader().read(buffer)
    }
}

impl parquet::Length for OpenFile {
    fn len(&self) -> u64 {
        self.size
    }
}

impl parquet::ChunkReader for OpenFile {
    type T = io::BufReader<Reader>;

    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        Ok(io::BufReader::new(self.reader(start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes, ParquetError> {
        Ok(self.bytes(start, length as u64)?)
    }
}

/// A file that is being written. It is whole only after [`Self::finish`].
pub struct NewFile {
    pub(super) handle: WriteHandle,
    pub(super) size: u64,
}

pub(super) enum WriteHandle {
    Local(BufWriter<File>),
    Remote(Option<Box<object_store::buffered::BufWriter>>, Handle),
}

impl NewFile {
    /// Makes the contents durable, and gives their size.
    pub fn finish(&mut self) -> io::Result<u64> {
        match &mut self.handle {
            WriteHandle::Local(file) => file.flush().and_then(|()| file.get_ref().sync_data())?,
            WriteHandle::Remote(upload, runtime) => {
                upload.take().map_or(Ok(()), |mut upload| runtime.block_on(upload.shutdown()))?
            }
        }
        Ok(self.size)
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = match &mut self.handle {
            WriteHandle::Local(file) => file.write(bytes)?,
            WriteHandle::Remote(Some(upload), runtime) => runtime.block_on(upload.write(bytes))?,
            WriteHandle::Remote(None, _) => return Err(io::ErrorKind::BrokenPipe.into()),
        };
        self.size += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// S3 would keep, and charge for, the parts of an upload that is never finished.
impl Drop for NewFile {
    fn drop(&mut self) {
        if let WriteHandle::Remote(upload, runtime) = &mut self.handle
            && let Some(mut upload) = upload.take()
        {
            runtime.spawn(async move { upload.abort().await });
        }
    }
}
