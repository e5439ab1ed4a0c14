//! Hosts in network namespaces of their own, joined by a bridge in another one.
//!
//! Where namespaces cannot be made, the hosts share loopback, and cannot be cut off.

use std::process::Command;

use super::{BINARY, isolated};

pub struct Network {
    prefix: String,
    hosts: usize,
    pub is_real: bool,
}

fn ip(words: &str) -> bool {
    Command::new("ip").args(words.split(' ')).output().is_ok_and(|output| output.status.success())
}

impl Network {
    pub fn new(hosts: usize) -> Self {
        let prefix = format!("embr-{}", std::process::id());
        let network = Self { is_real: ip(&format!("netns add {prefix}-hub")), prefix, hosts };
        let prefix = &network.prefix;
        let hub = format!("-n {}-hub link", network.prefix);
        let mut steps = vec![format!("{hub} add name bridge up type bridge")];
        for host in 0..hosts {
            steps.extend([
                format!("netns add {prefix}-{host}"),
                format!("{hub} add port{host} type veth peer name wire netns {prefix}-{host}"),
                format!("{hub} set port{host} master bridge up"),
                format!("-n {prefix}-{host} address add {}/24 dev wire", network.address(host)),
                format!("-n {prefix}-{host} link set wire up"),
                format!("-n {prefix}-{host} link set lo up"),
            ]);
        }
        steps.iter().filter(|_| network.is_real).for_each(|step| assert!(ip(step), "ip {step}"));
        network
    }

    pub fn address(&self, host: usize) -> String {
        if self.is_real { format!("10.77.0.{}", host + 1) } else { "127.0.0.1".into() }
    }

    /// The `embr` command on a host.
    pub fn embr(&self, host: usize) -> Command {
        let mut command = isolated(if self.is_real { "ip" } else { BINARY });
        command.args(
            ["netns", "exec", &format!("{}-{host}", self.prefix), BINARY]
                .iter()
                .filter(|_| self.is_real),
        );
        command
    }

    /// Off the bridge, a host's packets vanish without any error.
    pub fn connect(&self, host: usize, is_connected: bool) {
        assert!(ip(&format!(
            "-n {}-hub link set port{host} {}",
            self.prefix,
            if is_connected { "master bridge" } else { "nomaster" }
        )));
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        for name in (0..self.hosts)
            .map(|host| host.to_string())
            .chain(["hub".into()])
            .filter(|_| self.is_real)
        {
            ip(&format!("netns delete {}-{name}", self.prefix));
        }
    }
}
