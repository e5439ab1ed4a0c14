//! Results to R, a chunk at a time, so that the driver never holds them all.

use std::sync::Arc;

use datafusion::arrow::array::{AsArray, RecordBatch};
use embr_connectors::rows::schema_of;
use embr_engine::ipc;
use embr_sql::{Attribute, Frame, StructField};
use futures::TryStreamExt;
use futures::stream::BoxStream;
use tokio::sync::Semaphore;

use super::replies::Replies;
use crate::actions::Piece;
use crate::driver::Driver;
use crate::{Result, spool};

const CHUNK_BYTES: usize = 4 << 20;
/// One chunk is being written while the next is made.
const CHUNKS_IN_FLIGHT: usize = 2;

fn fields_of(frame: &Frame) -> Vec<StructField> {
    frame.columns().iter().map(Attribute::to_field).collect()
}

/// Sends rows as data.frames: at least one, so that R learns the columns' classes.
struct Chunks<'a> {
    session: &'a Driver,
    replies: &'a Replies,
    fields: &'a [StructField],
    in_flight: Arc<Semaphore>,
    pending: Vec<RecordBatch>,
    bytes: usize,
}

impl<'a> Chunks<'a> {
    fn new(session: &'a Driver, replies: &'a Replies, fields: &'a [StructField]) -> Self {
        let in_flight = Arc::new(Semaphore::new(CHUNKS_IN_FLIGHT));
        let pending = vec![RecordBatch::new_empty(schema_of(fields))];
        Self { session, replies, fields, in_flight, pending, bytes: 0 }
    }

    async fn push(&mut self, rows: RecordBatch) -> Result<()> {
        self.bytes += ipc::size(&rows);
        self.pending.push(rows);
        if self.bytes >= CHUNK_BYTES { self.flush().await } else { Ok(()) }
    }

    async fn flush(&mut self) -> Result<()> {
        let names: Vec<_> = self.fields.iter().map(|field| &field.name).collect();
        let chunk = std::mem::take(&mut self.pending);
        self.bytes = 0;
        if chunk.is_empty() {
            return Ok(());
        }
        self.replies.try_send("part", self.in_flight.clone().acquire_owned().await.ok(), |writer| {
            writer.frame(&names, &chunk)?;
            self.session.warn(writer.losses().map(ToString::to_string));
            Ok(())
        })
    }
}

pub(super) async fn send_rows(session: &Driver, frame: &Frame, replies: &Replies) -> Result<()> {
    let fields = fields_of(frame);
    let mut pieces = session.execute(frame);
    let mut chunks = Chunks::new(session, replies, &fields);
    while let Some(piece) = pieces.try_next().await? {
        match piece {
            Piece::Rows(rows) => chunks.push(rows).await?,
            Piece::StartOver => {
                replies.start_over();
                chunks = Chunks::new(session, replies, &fields);
            }
        }
    }
    chunks.flush().await
}

/// Sends the results of an R function without a schema, as lists of serialized objects.
pub(super) async fn send_objects(
    mut pieces: BoxStream<'_, Result<Piece>>,
    replies: &Replies,
) -> Result<()> {
    let in_flight = Arc::new(Semaphore::new(CHUNKS_IN_FLIGHT));
    let mut open = Vec::new();
    while let Some(piece) = pieces.try_next().await? {
        let Piece::Rows(rows) = piece else {
            open.clear();
            replies.start_over();
            continue;
        };
        let mut objects = Vec::new();
        for (bytes, is_last) in
            rows.column(0).as_binary::<i32>().iter().zip(rows.column(1).as_boolean())
        {
            open.extend_from_slice(bytes.unwrap_or_default());
            objects.extend((is_last == Some(true)).then(|| std::mem::take(&mut open)));
        }
        replies.try_send("part", in_flight.clone().acquire_owned().await.ok(), |writer| {
            writer.list(objects.len());
            objects.iter().for_each(|object| writer.raw(object));
            Ok(())
        })?;
    }
    Ok(())
}

/// The rows of a frame that R has not fetched yet.
pub(super) struct Cursor {
    fields: Vec<StructField>,
    rest: Box<dyn Iterator<Item = Result<RecordBatch>> + Send>,
    /// Read ahead, and never without rows.
    next: Option<RecordBatch>,
}

impl Cursor {
    pub async fn open(session: &Driver, frame: &Frame) -> Result<Self> {
        let mut rest = Box::new(
            spool::spooled(session, frame)
                .await?
                .filter(|rows| !rows.as_ref().is_ok_and(|rows| rows.num_rows() == 0)),
        );
        Ok(Self { fields: fields_of(frame), next: rest.next().transpose()?, rest })
    }

    /// Sends up to `wanted` rows, and gives whether none is left.
    pub async fn send(
        &mut self,
        session: &Driver,
        mut wanted: usize,
        replies: &Replies,
    ) -> Result<bool> {
        let mut chunks = Chunks::new(session, replies, &self.fields);
        while let Some(rows) = self.next.take_if(|_| wanted > 0) {
            let taken = wanted.min(rows.num_rows());
            let left = rows.num_rows().saturating_sub(wanted);
            self.next = if left > 0 {
                Some(rows.slice(taken, left))
            } else {
                self.rest.next().transpose()?
            };
            wanted -= taken;
            chunks.push(rows.slice(0, taken)).await?;
        }
        chunks.flush().await.map(|()| self.next.is_none())
    }
}
