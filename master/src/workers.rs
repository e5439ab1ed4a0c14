//! The workers that are connected now.

use dashmap::DashMap;
use embr_proto::worker_command::Command;
use embr_proto::{Empty, WorkerCommand, WorkerInfo};
use tokio::sync::{mpsc, watch};
use tonic::Status;
use tonic::transport::Channel;

const MOST_DEPARTED: usize = 50;

#[derive(Default)]
pub(crate) struct Workers {
    /// The line for its commands, and that to its own port.
    lines: DashMap<String, (mpsc::UnboundedSender<WorkerCommand>, Channel)>,
    /// In the order in which they joined.
    infos: watch::Sender<Vec<WorkerInfo>>,
    /// The latest that have left.
    departed: parking_lot::Mutex<Vec<WorkerInfo>>,
}

impl Workers {
    pub fn join(
        &self,
        info: WorkerInfo,
        channel: Channel,
    ) -> mpsc::UnboundedReceiver<WorkerCommand> {
        let (sender, receiver) = mpsc::unbounded_channel();
        sender.send(WorkerCommand { command: Some(Command::Poll(Empty {})) }).ok();
        self.lines.insert(info.id.clone(), (sender, channel));
        self.infos.send_modify(|infos| infos.push(info));
        receiver
    }

    pub fn leave(&self, worker: WorkerInfo) {
        self.lines.remove(&worker.id);
        self.infos.send_modify(|infos| infos.retain(|info| info.id != worker.id));
        let mut departed = self.departed.lock();
        departed.insert(0, worker);
        departed.truncate(MOST_DEPARTED);
    }

    /// Ends the workers' streams of commands, which tells them that the master has stopped.
    pub fn dismiss_all(&self) {
        self.lines.clear();
    }

    pub fn channel(&self, id: &str) -> Result<Channel, Status> {
        self.lines
            .get(id)
            .map(|line| line.1.clone())
            .ok_or_else(|| Status::not_found("the worker has left"))
    }

    pub fn departed(&self) -> Vec<WorkerInfo> {
        self.departed.lock().clone()
    }

    pub fn list(&self) -> Vec<WorkerInfo> {
        self.infos.borrow().clone()
    }

    pub fn watch(&self) -> watch::Receiver<Vec<WorkerInfo>> {
        self.infos.subscribe()
    }

    pub fn broadcast(&self, command: Command) {
        for line in &self.lines {
            // A closed channel belongs to a worker that is just leaving.
            line.0.send(WorkerCommand { command: Some(command.clone()) }).ok();
        }
    }
}
