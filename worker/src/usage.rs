//! Measures the processor time and the memory of the worker and of its R processes, for the charts.

use std::collections::HashMap;
use std::time::Instant;

use embr_proto::{Usage, now_ms};
use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

pub(crate) struct Meter {
    /// The processor time of each process at the last reading, in milliseconds.
    spent: HashMap<u32, u64>,
    last_read: Instant,
}

impl Meter {
    /// Counts from now. `r_processes` are the ids of those that are running already.
    pub fn start(r_processes: Vec<u32>) -> Self {
        let mut meter = Self { spent: HashMap::new(), last_read: Instant::now() };
        meter.read(r_processes);
        meter
    }

    /// What has been used since the last reading. What R starts counts as R.
    pub fn read(&mut self, r_processes: Vec<u32>) -> Usage {
        let own = std::process::id();
        let mut ids = with_descendants(r_processes);
        ids.push(own);
        // A `System` that is kept holds a file open for each process, even one that has ended.
        let mut system = System::new();
        system.refresh_processes_specifics(
            ProcessesToUpdate::Some(&ids.iter().copied().map(Pid::from_u32).collect::<Vec<_>>()),
            true,
            ProcessRefreshKind::nothing().with_cpu().with_memory().without_tasks(),
        );
        let span = std::mem::replace(&mut self.last_read, Instant::now()).elapsed();
        let mut usage =
            Usage { ended_ms: now_ms(), span_ms: span.as_millis() as u64, ..Usage::default() };
        let earlier = std::mem::take(&mut self.spent);
        for id in ids {
            let Some(process) = system.process(Pid::from_u32(id)) else { continue };
            let total_ms = process.accumulated_cpu_time();
            let cpu_ms = total_ms.saturating_sub(earlier.get(&id).copied().unwrap_or(0));
            self.spent.insert(id, total_ms);
            if id == own {
                usage.engine_cpu_ms = cpu_ms;
                usage.engine_memory = process.memory();
            } else {
                usage.r_cpu_ms += cpu_ms;
                usage.r_memory += process.memory();
            }
        }
        usage
    }
}

/// Only Linux lists the children of a process, and looking through all processes costs too much.
fn with_descendants(mut ids: Vec<u32>) -> Vec<u32> {
    let mut next = 0;
    while let Some(&id) = ids.get(next) {
        let children = std::fs::read_to_string(format!("/proc/{id}/task/{id}/children"));
        let children = children.unwrap_or_default();
        ids.extend(children.split_whitespace().filter_map(|child| child.parse::<u32>().ok()));
        next += 1;
    }
    ids
}

#[cfg(test)]
mod tests {
    use std::io::Read;
    use std::process::{Command, Stdio};

    use super::*;

    #[test]
    fn counts_a_busy_process_as_r_and_its_time_only_once() {
        let mut meter = Meter::start(Vec::new());
        let script = "i=0; while [ $i -lt 100000 ]; do i=$((i+1)); done; echo; read line";
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = shell.spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let busy = meter.read(vec![child.id()]);
        let idle = meter.read(vec![child.id()]);
        child.wait().unwrap();
        let gone = meter.read(Vec::new());
        assert!(busy.r_cpu_ms > 0 && busy.r_memory > 0 && busy.engine_memory > 0, "{busy:?}");
        assert!(idle.r_cpu_ms < busy.r_cpu_ms, "{idle:?} after {busy:?}");
        assert_eq!((gone.r_cpu_ms, gone.r_memory), (0, 0));
    }
}
