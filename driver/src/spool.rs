//! A whole result on the driver, so that no failure can come between its rows.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use datafusion::arrow::array::RecordBatch;
use embr_engine::ipc;
use embr_sql::Frame;
use futures::TryStreamExt;

use crate::actions::Piece;
use crate::driver::Driver;
use crate::{Error, Result};

const MOST_IN_MEMORY: usize = 32 << 20;

/// The first batches are in memory, and the rest in a file without a name.
#[derive(Default)]
struct Spool {
    first: Vec<RecordBatch>,
    bytes: usize,
    file: Option<File>,
    lengths: Vec<usize>,
}

fn unusable(error: io::Error) -> Error {
    Error::system(format!("cannot keep the result in {}", std::env::temp_dir().display()), error)
}

impl Spool {
    fn push(&mut self, rows: RecordBatch) -> Result<()> {
        self.bytes += ipc::size(&rows);
        if self.bytes <= MOST_IN_MEMORY {
            self.first.push(rows);
            return Ok(());
        }
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile().map_err(unusable)?),
        };
        let bytes = ipc::encode(&rows)?;
        self.lengths.push(bytes.len());
        file.write_all(&bytes).map_err(unusable)
    }
}

/// Runs a frame, and gives its rows once all of them are here.
pub(crate) async fn spooled(
    driver: &Driver,
    frame: &Frame,
) -> Result<Box<dyn Iterator<Item = Result<RecordBatch>> + Send>> {
    let mut pieces = driver.execute(frame);
    let mut spool = Spool::default();
    while let Some(piece) = pieces.try_next().await? {
        match piece {
            Piece::Rows(rows) => spool.push(rows)?,
            Piece::StartOver => spool = Spool::default(),
        }
    }
    let Spool { first, mut file, lengths, .. } = spool;
    file.iter_mut().try_for_each(Seek::rewind).map_err(unusable)?;
    let read = move |length| {
        let mut bytes = vec![0; length];
        file.iter_mut().try_for_each(|file| file.read_exact(&mut bytes)).map_err(unusable)?;
        Ok(ipc::decode(bytes.into())?)
    };
    Ok(Box::new(first.into_iter().map(Ok).chain(lengths.into_iter().map(read))))
}
