//! One registration of an application with a master, which lasts until the connection breaks.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use embr_proto::master_client::MasterClient;
use embr_proto::net::{self, CHUNK_BYTES};
use embr_proto::{ApplicationInfo, ApplicationUpdate, BlobChunk, WorkerInfo};
use parking_lot::Mutex;
use tokio::sync::watch;
use tokio_util::task::AbortOnDropHandle;
use tonic::transport::Channel;
use tonic::{Code, Status};

use crate::blobs::Blobs;
use crate::{Error, Result};

pub(crate) struct Link {
    pub application_id: String,
    channel: Channel,
    pub workers: watch::Receiver<Vec<WorkerInfo>>,
    /// Why the master has sent the application away for good.
    pub dismissal: Arc<OnceLock<String>>,
    /// How many of the blobs this master has.
    uploaded: tokio::sync::Mutex<usize>,
    /// Holds the stream whose end tells the master that the application is over.
    lifeline: AbortOnDropHandle<()>,
}

impl Link {
    /// The pages show `settings`, as they are and as they change.
    pub async fn open(
        channel: Channel,
        info: ApplicationInfo,
        mut settings: watch::Receiver<HashMap<String, String>>,
    ) -> Result<Self> {
        let mut master = net::master_client(channel.clone());
        let mut events = master.open_application(info).await?.into_inner();
        let first = events.message().await?.ok_or_else(|| Status::unavailable("it has stopped"))?;
        let (sender, workers) = watch::channel(first.workers);
        let dismissal = Arc::<OnceLock<String>>::default();
        let id = first.application_id.clone();
        let dismissed = dismissal.clone();
        settings.mark_changed();
        let lifeline = tokio::spawn(async move {
            loop {
                tokio::select! {
                    event = events.message() => match event {
                        Ok(Some(event)) => drop(sender.send_replace(event.workers)),
                        Err(status) if status.code() == Code::Aborted => return drop(dismissed.set(status.message().into())),
                        _ => return,
                    },
                    Ok(()) = settings.changed() => {
                        let settings = settings.borrow_and_update().clone();
                        master.describe_application(ApplicationUpdate { application_id: id.clone(), settings, cache: None }).await.ok();
                    }
                }
            }
        });
        Ok(Self {
            application_id: first.application_id,
            channel,
            workers,
            dismissal,
            uploaded: Default::default(),
            lifeline: AbortOnDropHandle::new(lifeline),
        })
    }

    pub fn master(&self) -> MasterClient<Channel> {
        net::master_client(self.channel.clone())
    }

    pub fn is_alive(&self) -> bool {
        self.workers.has_changed().is_ok()
    }

    pub fn close(&self) {
        self.dismissal.get_or_init(|| "the session has been stopped".into());
        self.lifeline.abort();
    }

    /// Sends the blobs that the master lacks.
    pub async fn upload(&self, blobs: &Mutex<Blobs>) -> Result<()> {
        let mut uploaded = self.uploaded.lock().await;
        loop {
            let Some(blob) = blobs.lock().get(*uploaded) else { return Ok(()) };
            let bytes: Bytes = blob.read().await.map_err(|error| {
                Error::system("the driver's copy of uploaded data is gone", error)
            })?;
            let application_id = self.application_id.clone();
            let length = bytes.len();
            let chunk = move |start: usize| BlobChunk {
                application_id: application_id.clone(),
                data: bytes.slice(start..bytes.len().min(start + CHUNK_BYTES)),
            };
            self.master()
                .put_blob(futures::stream::iter((0..length.max(1)).step_by(CHUNK_BYTES).map(chunk)))
                .await?;
            *uploaded += 1;
        }
    }
}
