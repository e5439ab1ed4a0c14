//! What R has finished for a job, on disk, so that another attempt at the action need not repeat it.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

use datafusion::arrow::array::RecordBatch;
use datafusion::error::Result;
use embr_engine::ipc;
use embr_proto::{FinishedWork, JobRules};
use parking_lot::Mutex;
use prost::Message;

use crate::peers::Peers;

/// The file has no name, so it goes when this is dropped or the worker dies.
pub(crate) struct Journal {
    file: File,
    /// Where each entry ends.
    ends: Mutex<Vec<u64>>,
}

impl Journal {
    pub fn new(folder: &Path) -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile_in(folder)?, ends: Mutex::default() })
    }

    /// Gives the entry's number.
    pub fn append(&self, work: &FinishedWork) -> io::Result<usize> {
        let bytes = work.encode_to_vec();
        let mut ends = self.ends.lock();
        let start = ends.last().copied().unwrap_or(0);
        self.file.write_all_at(&bytes, start)?;
        ends.push(start + bytes.len() as u64);
        Ok(ends.len() - 1)
    }

    pub fn read(&self, entry: usize) -> Option<FinishedWork> {
        let (start, end) = {
            let ends = self.ends.lock();
            (if entry == 0 { 0 } else { *ends.get(entry - 1)? }, *ends.get(entry)?)
        };
        let mut bytes = vec![0; (end - start) as usize];
        self.file.read_exact_at(&mut bytes, start).ok()?;
        FinishedWork::decode(bytes::Bytes::from(bytes)).ok()
    }
}

/// What all workers have finished for an action's earlier jobs.
pub(crate) struct Earlier {
    journal: Journal,
    /// By a call's place and input: its entry, and its first row and number of rows there.
    calls: HashMap<(u64, u64), (usize, usize, usize)>,
    /// Neighbours are mostly asked for together.
    latest: Mutex<Option<(usize, Arc<[RecordBatch]>)>>,
}

impl Earlier {
    /// Whatever cannot be fetched is done again.
    pub async fn fetch(rules: &JobRules, peers: &Peers, folder: &Path) -> Option<Self> {
        let journal = Journal::new(folder).ok()?;
        let mut calls = HashMap::new();
        for address in &rules.workers {
            let Ok(mut worker) = peers.worker(address) else { continue };
            let Ok(mut entries) =
                worker.get_finished_work(rules.clone()).await.map(tonic::Response::into_inner)
            else {
                continue;
            };
            while let Ok(Some(work)) = entries.message().await {
                let entry = journal.append(&work).ok()?;
                let mut first = 0;
                for call in work.calls {
                    calls.insert((call.place, call.input), (entry, first, call.rows as usize));
                    first += call.rows as usize;
                }
            }
        }
        (!calls.is_empty()).then(|| Self { journal, calls, latest: Mutex::default() })
    }

    /// The rows that a call gave, if it has been made.
    pub fn result(&self, call: (u64, u64)) -> Option<Vec<RecordBatch>> {
        let &(entry, mut skipped, mut wanted) = self.calls.get(&call)?;
        let mut latest = self.latest.lock();
        if latest.as_ref().is_none_or(|(known, _)| *known != entry) {
            *latest = Some((
                entry,
                self.journal
                    .read(entry)?
                    .batches
                    .into_iter()
                    .map(ipc::decode)
                    .collect::<Result<_>>()
                    .ok()?,
            ));
        }
        let part = |batch: &RecordBatch| {
            let start = skipped.min(batch.num_rows());
            let length = wanted.min(batch.num_rows() - start);
            skipped -= start;
            wanted -= length;
            (length > 0).then(|| batch.slice(start, length))
        };
        Some(latest.as_ref()?.1.iter().filter_map(part).collect())
    }
}
