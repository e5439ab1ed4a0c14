//! The time that a call and the memory that an R process may take.

use std::time::Duration;

use embr_proto::JobRules;

const MEMORY_CHECKS: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub(super) struct Limits {
    memory: u64,
    is_memory_chosen: bool,
    time: Option<Duration>,
}

impl Limits {
    pub fn new(rules: &JobRules, default_memory: u64) -> Self {
        let is_memory_chosen = rules.r_memory > 0;
        let time = Duration::try_from_secs_f64(rules.r_seconds).ok().filter(|time| !time.is_zero());
        Self {
            memory: if is_memory_chosen { rules.r_memory } else { default_memory },
            is_memory_chosen,
            time,
        }
    }

    /// For loading the function with its packages.
    pub fn without_time(self) -> Self {
        Self { time: None, ..self }
    }

    /// Ends, with the reason, when the process passes a limit.
    pub async fn passed(self, process: Option<u32>) -> String {
        let memory = async {
            loop {
                tokio::time::sleep(MEMORY_CHECKS).await;
                if let Some(reason) = self.too_large(process) {
                    return reason;
                }
            }
        };
        match self.time {
            Some(time) => tokio::time::timeout(time, memory).await.unwrap_or_else(|_| format!("the R function passed its time limit of {time:?}, which embr.r.timeoutSeconds sets")),
            None => memory.await,
        }
    }

    /// A quick call can pass a small limit between two checks.
    pub fn passed_meanwhile(self, process: Option<u32>) -> Option<String> {
        self.too_large(process.filter(|_| self.is_memory_chosen))
    }

    fn too_large(self, process: Option<u32>) -> Option<String> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", process?)).ok()?;
        let peak: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
        (peak << 10 > self.memory).then(|| {
            format!(
                "the R process passed its memory limit of {} MiB, which embr.r.memory sets",
                self.memory >> 20
            )
        })
    }
}
