//! The start and stop scripts.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use tempfile::TempDir;

use crate::support::*;

/// Stands in for ssh, since no host but this one may be used: runs the command as a login shell would.
const SSH: &str = "#!/bin/sh
while [ \"$1\" != -- ]; do shift; done
[ \"$2\" != unreachable ] || { echo 'no route' >&2; exit 255; }
EMBR_PID_DIR=\"$EMBR_PID_DIR/$2\" EMBR_LOG_DIR=\"$EMBR_LOG_DIR/$2\" exec bash -c \"$3\"
";

/// Folders for settings, logs and pids. Whatever has been started there is stopped with it.
struct Site(TempDir);

impl Site {
    fn new(file: &str, hosts: &str) -> Self {
        let site = Self(tempfile::Builder::new().prefix("with space ").tempdir().unwrap());
        std::fs::write(site.0.path().join(file), hosts).unwrap();
        std::fs::write(site.0.path().join("ssh"), SSH).unwrap();
        std::fs::set_permissions(site.0.path().join("ssh"), std::fs::Permissions::from_mode(0o755))
            .unwrap();
        site
    }

    fn script(&self, name: &str) -> Command {
        let mut command = isolated(checkout().join("sbin").join(name));
        let folder = self.0.path();
        command.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
        command.env("EMBR_BINARY", BINARY).env("EMBR_WORKER_CORES", "1");
        command.env("EMBR_MASTER_PORT", "0").env("EMBR_MASTER_WEBUI_PORT", "0");
        for variable in ["EMBR_CONF_DIR", "EMBR_LOG_DIR", "EMBR_PID_DIR"] {
            command.env(variable, folder);
        }
        command
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        self.script("stop-all.sh").output().ok();
    }
}

#[test]
fn start_all_and_stop_all_are_safe_to_run_twice() {
    let site = Site::new("workers", "# a comment\nlocalhost\r\n\nfar # remote\nfar");
    let url = word_in(&run(&mut site.script("start-all.sh")).success(), "spark://");
    let status = || run(&mut embr(&["status", "--master", &url]));
    assert!(status().success().contains("Workers: 3"));
    assert_eq!(
        run(&mut site.script("start-all.sh")).success().matches("already running").count(),
        4
    );
    assert!(status().success().contains("Workers: 3"));

    assert_eq!(run(&mut site.script("stop-all.sh")).success().matches("has stopped").count(), 4);
    status().fails_with(&["cannot reach"]);
    assert!(run(&mut site.script("stop-all.sh")).success().contains("master is not running"));
}

#[test]
fn the_old_names_work_and_an_unreachable_host_fails_only_itself() {
    let site = Site::new("slaves", "far\nunreachable\n");
    let url = word_in(&run(&mut site.script("start-master.sh")).success(), "spark://");
    let outcome = run(&mut site.script("start-slaves.sh"));
    assert!(
        outcome.status == Some(1) && outcome.stdout.contains("unreachable: no route"),
        "{outcome:?}"
    );
    assert!(run(&mut embr(&["status", "--master", &url])).success().contains("Workers: 1"));
    assert!(
        run(&mut site.script("stop-slaves.sh")).stdout.contains("far: embr worker-1 has stopped")
    );
}

#[test]
fn a_daemon_that_cannot_start_shows_why() {
    let site = Site::new("workers", "localhost");
    run(site.script("start-worker.sh").arg("nonsense"))
        .fails_with(&["'nonsense'", "did not start"]);
    run(&mut site.script("start-worker.sh")).fails_with(&["usage"]);
}

#[test]
fn a_stale_pid_file_stops_nobody() {
    let site = Site::new("workers", "localhost");
    let mut bystander = Command::new("sleep").arg("900").spawn().unwrap();
    let host = nix::unistd::gethostname().unwrap().into_string().unwrap();
    std::fs::write(
        site.0.path().join(format!("embr-{host}-master.pid")),
        bystander.id().to_string(),
    )
    .unwrap();
    let output = run(&mut site.script("stop-master.sh")).success();
    let survived = bystander.try_wait().unwrap().is_none();
    bystander.kill().and_then(|()| bystander.wait()).unwrap();
    assert!(survived && output.contains("not running"), "{output}");
}
