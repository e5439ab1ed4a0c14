//! The results of jobs. They stay on the workers, and a driver fetches them through the master.

use arrow_flight::flight_service_client::FlightServiceClient;
use ballista_core::serde::protobuf::{self, SuccessfulJob};
use ballista_core::serde::scheduler::{Action, PartitionLocation, ShuffleFileKind};
use dashmap::DashMap;
use embr_proto::net::MAX_MESSAGE_BYTES;
use embr_proto::{BlockChunk, JobResult, ResultKey};
use futures::{Stream, TryStreamExt};
use prost::Message;
use tonic::Status;

use crate::workers::Workers;

/// For each job, the worker and the request of each partition that has rows.
#[derive(Default)]
pub(crate) struct Results(DashMap<String, Vec<(String, arrow_flight::Action)>>);

impl Results {
    pub fn keep(&self, id: &str, job: SuccessfulJob) -> ballista_core::error::Result<JobResult> {
        let has_rows = |location: &protobuf::PartitionLocation| {
            location.partition_stats.as_ref().is_none_or(|stats| stats.num_rows != 0)
        };
        let mut locations = job
            .partition_location
            .into_iter()
            .filter(has_rows)
            .map(TryInto::try_into)
            .collect::<Result<Vec<PartitionLocation>, _>>()?;
        locations.sort_by_key(|location| location.partition_id.partition_id);
        let request = |location: PartitionLocation| {
            let action: protobuf::Action = Action::FetchPartition {
                layout: location.layout(),
                job_id: location.partition_id.job_id,
                stage_id: location.partition_id.stage_id,
                partition_id: location.partition_id.partition_id,
                host: location.executor_meta.host.clone(),
                port: location.executor_meta.port,
                file_id: location.file_id,
                file_kind: ShuffleFileKind::Data,
                byte_ranges: Vec::new(),
            }
            .try_into()?;
            // This sends the file as it is, where a ticket would have it decoded and encoded again.
            Ok((
                location.executor_meta.id.clone(),
                arrow_flight::Action::new("IO_BLOCK_TRANSPORT", action.encode_to_vec()),
            ))
        };
        let requests =
            locations.into_iter().map(request).collect::<ballista_core::error::Result<Vec<_>>>()?;
        let result = JobResult { partitions: requests.len() as u32 };
        self.0.insert(id.into(), requests);
        Ok(result)
    }

    pub fn forget(&self, id: &str) {
        self.0.remove(id);
    }

    pub async fn fetch(
        &self,
        key: ResultKey,
        workers: &Workers,
    ) -> Result<impl Stream<Item = Result<BlockChunk, Status>> + use<>, Status> {
        let found = self
            .0
            .get(&key.job_id)
            .and_then(|requests| requests.get(key.partition as usize).cloned());
        let (worker_id, request) = found.ok_or_else(|| Status::not_found("the result is gone"))?;
        let mut worker = FlightServiceClient::new(workers.channel(&worker_id)?)
            .max_decoding_message_size(MAX_MESSAGE_BYTES);
        Ok(worker
            .do_action(request)
            .await?
            .into_inner()
            .map_ok(|block| BlockChunk { data: block.body }))
    }
}
