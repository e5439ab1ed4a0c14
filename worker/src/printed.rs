//! What a child prints for the user.

use crate::group::TAIL_BYTES;
use crate::job::Job;

#[derive(Default)]
pub(crate) struct Printed {
    /// What has not been passed on yet.
    pub pending: Vec<u8>,
    /// The end of what has been.
    pub tail: Vec<u8>,
}

impl Printed {
    /// Passes on whole lines, so that those of several processes do not mix.
    pub async fn pass_on(&mut self, job: &Job, is_last: bool) {
        let overdue =
            if is_last || self.pending.len() > TAIL_BYTES { self.pending.len() } else { 0 };
        let whole_lines = self.pending.iter().rposition(|&byte| byte == b'\n').map(|end| end + 1);
        let end = whole_lines.filter(|_| !is_last).unwrap_or(overdue);
        job.output(&self.pending[..end]).await;
        self.tail.extend(self.pending.drain(..end));
        self.tail.drain(..self.tail.len().saturating_sub(TAIL_BYTES));
        self.pending.reserve(8 << 10);
    }

    /// Passes on the rest, once the child has written it all, even if the runtime has not noticed.
    pub async fn finish(&mut self, output: &tokio::net::unix::pipe::Receiver, job: &Job) {
        let mut buffer = vec![0; 64 << 10];
        let count = nix::unistd::read(output, &mut buffer).unwrap_or(0);
        self.pending.extend_from_slice(&buffer[..count]);
        self.pass_on(job, true).await;
    }
}
