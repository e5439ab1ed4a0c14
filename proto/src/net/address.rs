//! Master URLs, and the ports that servers bind.

use std::fmt;
use std::str::FromStr;

use tokio::net::TcpListener;

use super::NetError;

/// The port of a master unless told otherwise.
pub const DEFAULT_PORT: u16 = 7077;

/// A host and port.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Address {
    /// A name or an IP address; IPv6 in brackets.
    pub host: String,
    /// The TCP port.
    pub port: u16,
}

impl Address {
    /// The address at which others reach a listener that was bound to `host`.
    pub fn advertised(host: &str, listener: &TcpListener) -> std::io::Result<Self> {
        let bound = listener.local_addr()?;
        let host = if bound.ip().is_unspecified() {
            nix::unistd::gethostname()?.to_string_lossy().into_owned()
        } else if host.contains(':') && !host.starts_with('[') {
            format!("[{host}]")
        } else {
            host.to_owned()
        };
        Ok(Self { host, port: bound.port() })
    }

    /// This address with the host, and perhaps the port, that `HOST` or `HOST:PORT` gives instead.
    pub fn known_as(&self, text: &str) -> Result<Self, NetError> {
        let is_bare_ipv6 = text.parse::<std::net::Ipv6Addr>().is_ok();
        let written = if is_bare_ipv6 { format!("[{text}]") } else { text.into() };
        parse_address_with(&written, self.port).ok_or_else(|| {
            NetError::Other(format!("cannot advertise '{text}'; write it as HOST or HOST:PORT"))
        })
    }

    /// The address as a master URL.
    pub fn url(&self) -> String {
        format!("spark://{self}")
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.host, self.port)
    }
}

/// Where jobs run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum MasterUrl {
    /// Inside the driver's process, with this many slots.
    Local(usize),
    /// On the cluster whose master is at this address.
    Cluster(Address),
    /// On a cluster that is started for the application.
    Managed(ClusterManager),
}

/// A system that hands out machines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClusterManager {
    /// Hadoop's YARN.
    Yarn,
    /// Slurm.
    Slurm,
}

impl FromStr for MasterUrl {
    type Err = NetError;

    fn from_str(text: &str) -> Result<Self, NetError> {
        let parsed = match text.split_once("://") {
            Some(("spark" | "embr", rest)) => parse_address(rest).map(Self::Cluster),
            Some(_) => None,
            None => match text {
                // The modes differ only in where Spark's JVM driver runs.
                "yarn" | "yarn-client" | "yarn-cluster" => {
                    Some(Self::Managed(ClusterManager::Yarn))
                }
                "slurm" => Some(Self::Managed(ClusterManager::Slurm)),
                _ => parse_local(text).map(Self::Local),
            },
        };
        parsed.ok_or_else(|| {
            NetError::Other(format!(
                "'{text}' is not a supported master URL; use local, local[N], local[*], \
                 spark://HOST:PORT, embr://HOST:PORT, yarn or slurm"
            ))
        })
    }
}

fn parse_local(text: &str) -> Option<usize> {
    match text.strip_prefix("local")? {
        "" => Some(1),
        "[*]" => Some(all_cores()),
        count => count.strip_prefix('[')?.strip_suffix(']')?.parse().ok().filter(|&n| n > 0),
    }
}

pub(super) fn parse_address(text: &str) -> Option<Address> {
    parse_address_with(text, DEFAULT_PORT)
}

fn parse_address_with(text: &str, default_port: u16) -> Option<Address> {
    let text = text.trim_end_matches('/');
    let (host, port) = match text.rsplit_once(':') {
        Some((host, port)) if !port.ends_with(']') => (host, port.parse().ok().filter(|&p| p > 0)?),
        _ => (text, default_port),
    };
    let valid = match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
        Some(ipv6) => ipv6.parse::<std::net::Ipv6Addr>().is_ok(),
        None => {
            !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
        }
    };
    valid.then(|| Address { host: host.into(), port })
}

/// The number of cores that this process may use.
pub fn all_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Binds a port. `purpose` and `flag` tell the user what it is for and how to choose another.
pub async fn bind(
    host: &str,
    port: u16,
    purpose: &str,
    flag: &str,
) -> Result<TcpListener, NetError> {
    TcpListener::bind((host.trim_matches(['[', ']']), port)).await.map_err(|error| {
        NetError::Other(match error.kind() {
            std::io::ErrorKind::AddrInUse => format!(
                "port {port} on {host} is already in use, so {purpose} cannot start; stop what \
                 holds it or choose another with {flag}"
            ),
            _ => format!("{purpose} cannot listen on {host}:{port}: {error}"),
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_master_urls() {
        let cluster = |host: &str, port| MasterUrl::Cluster(Address { host: host.into(), port });
        for (text, url) in [
            ("local", MasterUrl::Local(1)),
            ("local[3]", MasterUrl::Local(3)),
            ("local[*]", MasterUrl::Local(all_cores())),
            ("spark://node-1.example:7", cluster("node-1.example", 7)),
            ("embr://node/", cluster("node", DEFAULT_PORT)),
            ("spark://[::1]:9", cluster("[::1]", 9)),
            ("yarn-client", MasterUrl::Managed(ClusterManager::Yarn)),
            ("slurm", MasterUrl::Managed(ClusterManager::Slurm)),
        ] {
            assert_eq!(text.parse::<MasterUrl>().unwrap(), url);
        }
    }

    #[test]
    fn an_advertised_address_keeps_the_port_unless_it_has_one() {
        let bound = Address { host: "0.0.0.0".into(), port: 5 };
        let known = ["node", "node:6", "::1"].map(|text| bound.known_as(text).unwrap().to_string());
        assert_eq!(known, ["node:5", "node:6", "[::1]:5"]);
        assert!(bound.known_as("node:x").is_err());
    }

    #[test]
    fn refuses_other_urls_with_the_choices() {
        for text in
            ["", "k8s", "local[0]", "local[x]", "http://a:1", "spark://", "spark://a:b", "a:7077"]
        {
            let message = text.parse::<MasterUrl>().unwrap_err().to_string();
            assert!(message.contains("spark://HOST:PORT"), "{text}: {message}");
        }
    }
}
