//! Tells what a running write still needs from what a dead one has left.
//!
//! A write names its staging folder or tables after its lease, and so after its machine, its
//! process and its start. Nothing has to be renewed, and no clean-up waits.

use std::collections::BTreeSet;
use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use parking_lot::Mutex;

/// No other machine's process can be looked at, so its write counts as running for this long.
const LONGEST_WRITE: Duration = Duration::from_secs(7 * 24 * 3600);

static HELD: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

/// The same for all processes that see each other's ids, and unknown without Linux's `/proc`.
static MACHINE: LazyLock<Option<String>> = LazyLock::new(|| {
    let boot = std::fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    let namespace = std::fs::read_link("/proc/self/ns/pid").ok()?;
    // Machines that are started from one snapshot share the other two.
    let host = nix::unistd::gethostname().ok()?;
    let hash = blake3::hash(format!("{boot} {namespace:?} {host:?}").as_bytes());
    Some(hash.to_hex()[..10].into())
});

/// A write is running for as long as this is held.
pub(crate) struct Lease {
    /// At most 35 digits, lower-case letters and underscores, so that it fits in a table's name.
    pub id: String,
}

impl Lease {
    pub fn new() -> Self {
        let machine = MACHINE.as_deref().unwrap_or("0");
        let random = uuid::Uuid::new_v4().as_fields().0;
        let id = format!("{machine}_{:x}_{:x}_{random:x}", std::process::id(), now().as_secs());
        HELD.lock().insert(id.clone());
        Self { id }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        HELD.lock().remove(&self.id);
    }
}

fn now() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

/// Whether `id` is that of a lease, and of one that nothing holds.
pub(crate) fn is_abandoned(id: &str) -> bool {
    let [machine, process, start, _] = id.split('_').collect::<Vec<_>>()[..] else { return false };
    let Ok(process) = i32::from_str_radix(process, 16) else { return false };
    let Ok(start) = u64::from_str_radix(start, 16) else { return false };
    if HELD.lock().contains(id) {
        false
    } else if MACHINE.as_deref() == Some(machine) {
        process as u32 == std::process::id() || has_ended(process)
    } else {
        now().saturating_sub(Duration::from_secs(start)) > LONGEST_WRITE
    }
}

fn has_ended(process: i32) -> bool {
    let is_gone = nix::sys::signal::kill(nix::unistd::Pid::from_raw(process), None)
        == Err(nix::errno::Errno::ESRCH);
    // In a container, nothing may reap a process whose parent has gone too.
    let status = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
    is_gone || status.rsplit_once(") ").is_some_and(|(_, fields)| fields.starts_with('Z'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lease_is_abandoned_once_it_is_dropped() {
        let lease = Lease::new();
        let id = lease.id.clone();
        assert!(!is_abandoned(&id));
        drop(lease);
        assert!(is_abandoned(&id));
    }

    #[test]
    fn another_process_holds_its_lease_until_it_ends() -> std::io::Result<()> {
        let mut child = std::process::Command::new("sleep").arg("600").spawn()?;
        let id = format!("{}_{:x}_0_0", MACHINE.as_deref().unwrap_or_default(), child.id());
        assert!(!is_abandoned(&id));
        child.kill()?;
        child.wait()?;
        assert!(is_abandoned(&id));
        Ok(())
    }

    #[test]
    fn another_machine_holds_its_lease_for_a_week() {
        let started = |days: u64| format!("elsewhere_1_{:x}_0", now().as_secs() - days * 86_400);
        assert!(!is_abandoned(&started(6)));
        assert!(is_abandoned(&started(8)));
        assert!(!is_abandoned("of-another-program"));
    }
}
