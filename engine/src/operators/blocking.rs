//! Joins streams of batches to code that blocks.

use datafusion::arrow::array::RecordBatch;
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::common::{exec_datafusion_err, exec_err};
use datafusion::error::Result;
use datafusion::execution::SendableRecordBatchStream;
use datafusion::physical_plan::stream::RecordBatchReceiverStreamBuilder;
use embr_connectors::rows::Emit;
use futures::StreamExt;
use tokio::sync::mpsc;

use super::Batches;

const ABANDONED: &str = "the task was given up";

/// The batches that `read` emits on a thread, which stops when the stream is dropped.
pub(super) fn produce(
    schema: SchemaRef,
    read: impl FnOnce(Emit<'_>) -> Result<()> + Send + 'static,
) -> Batches {
    let mut builder = RecordBatchReceiverStreamBuilder::new(schema, 2);
    let sender = builder.tx();
    builder.spawn_blocking(move || {
        let mut emit = |rows| sender.blocking_send(Ok(rows)).or_else(|_| exec_err!("{ABANDONED}"));
        // The decoders of other crates can panic on a damaged file.
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&mut emit)))
            .unwrap_or_else(|_| exec_err!("the data could not be decoded; is a file damaged?"))
    });
    builder.build().boxed()
}

/// Gives `write` the batches on a thread. If this is dropped, they end in an error.
pub(super) async fn consume<T: Send + 'static>(
    input: SendableRecordBatchStream,
    write: impl FnOnce(&mut dyn Iterator<Item = Result<RecordBatch>>) -> Result<T> + Send + 'static,
) -> Result<T> {
    let (sender, mut receiver) = mpsc::channel(2);
    let writing = tokio::task::spawn_blocking(move || {
        write(&mut std::iter::from_fn(|| {
            receiver.blocking_recv().unwrap_or_else(|| Some(exec_err!("{ABANDONED}")))
        }))
    });
    let mut messages = input.map(Some).chain(futures::stream::iter([None]));
    while let Some(message) = messages.next().await
        && sender.send(message).await.is_ok()
    {}
    writing.await.map_err(|error| exec_datafusion_err!("a writer stopped: {error}"))?
}
