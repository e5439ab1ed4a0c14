//! The way to the ResourceManager, or to the active one of several.

use std::collections::BTreeMap;

use prost::Message;

use super::rpc::{Connection, Identity};
use crate::error::refuse;
use crate::{Error, Result};

/// One of the ResourceManager's ports.
pub(super) struct Service {
    protocol: &'static str,
    setting: &'static str,
    default_port: u16,
}

pub(super) const FOR_CLIENTS: Service = Service {
    protocol: "ApplicationClientProtocol",
    setting: "yarn.resourcemanager.address",
    default_port: 8032,
};

pub(super) const FOR_MASTERS: Service = Service {
    protocol: "ApplicationMasterProtocol",
    setting: "yarn.resourcemanager.scheduler.address",
    default_port: 8030,
};

pub(super) struct ResourceManager {
    /// The one that answered last comes first.
    addresses: Vec<String>,
    protocol: &'static str,
    pub identity: Identity,
    connection: Option<Connection>,
}

impl ResourceManager {
    pub fn new(
        service: &Service,
        hadoop: &BTreeMap<String, String>,
        identity: Identity,
    ) -> Result<Self> {
        let addresses = addresses(service, hadoop)?;
        Ok(Self { addresses, protocol: service.protocol, identity, connection: None })
    }

    /// Each of YARN's calls is safe to repeat, so one that gets no answer goes to the next address.
    pub async fn call<R: Message + Default>(
        &mut self,
        method: &str,
        request: &impl Message,
    ) -> Result<R> {
        // A server closes a connection that has been idle.
        if self.connection.is_some() {
            match self.call_first(method, request).await {
                Err(error) if is_absent(&error) => {}
                outcome => return outcome,
            }
        }
        let mut problems = Vec::new();
        for _ in 0..self.addresses.len() {
            match self.call_first(method, request).await {
                Err(error) if is_absent(&error) => problems.push(error.to_string()),
                outcome => return outcome,
            }
            self.addresses.rotate_left(1);
        }
        let what = "cannot reach YARN's ResourceManager".into();
        Err(Error::System { what, source: problems.join("; ").into() })
    }

    /// The connection is kept only after a whole answer, so a call can be cancelled.
    async fn call_first<R: Message + Default>(
        &mut self,
        method: &str,
        request: &impl Message,
    ) -> Result<R> {
        let mut connection = match self.connection.take() {
            Some(open) => open,
            None => Connection::open(&self.addresses[0], self.protocol, &self.identity).await?,
        };
        let reply = connection.call(method, request).await?;
        self.connection = Some(connection);
        Ok(reply)
    }
}

/// Whether the error comes from a server that is away or not the active one.
pub(super) fn is_absent(error: &Error) -> bool {
    match error {
        Error::System { .. } => true,
        Error::Remote { class, .. } => class == "StandbyException" || class == "RetriableException",
        Error::Refused(_) => false,
    }
}

fn addresses(service: &Service, hadoop: &BTreeMap<String, String>) -> Result<Vec<String>> {
    let setting = |key: &str| hadoop.get(key).map(String::as_str).filter(|text| !text.is_empty());
    let suffixes = match setting("yarn.resourcemanager.ha.rm-ids") {
        Some(ids) if setting("yarn.resourcemanager.ha.enabled") == Some("true") => {
            ids.split(',').map(|id| format!(".{}", id.trim())).collect()
        }
        _ => vec![String::new()],
    };
    let address = |suffix: &String| {
        let own = format!("{}{suffix}", service.setting);
        let host = format!("yarn.resourcemanager.hostname{suffix}");
        match setting(&own).or(setting(&host)) {
            Some(address) if address.contains(':') => Ok(address.into()),
            Some(host) => Ok(format!("{host}:{}", service.default_port)),
            None => refuse!(
                "the master 'yarn' needs HADOOP_CONF_DIR or YARN_CONF_DIR to name a folder whose \
                 yarn-site.xml sets {host} or {own}"
            ),
        }
    };
    suffixes.iter().map(address).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(settings: &[(&str, &str)]) -> Result<Vec<String>> {
        let full = |(key, value): &(&str, &str)| {
            (format!("yarn.resourcemanager.{key}"), value.to_string())
        };
        addresses(&FOR_MASTERS, &settings.iter().map(full).collect())
    }

    #[test]
    fn an_address_wins_over_a_host_name_for_each_of_several_managers() {
        assert_eq!(found(&[("hostname", "head"), ("ha.rm-ids", "a")]).unwrap(), ["head:8030"]);
        let pair = [
            ("ha.enabled", "true"),
            ("ha.rm-ids", "a, b"),
            ("hostname.a", "left"),
            ("hostname.b", "right"),
            ("scheduler.address.b", "right:9"),
        ];
        assert_eq!(found(&pair).unwrap(), ["left:8030", "right:9"]);
        assert!(found(&pair[..3]).unwrap_err().to_string().contains("hostname.b"));
    }
}
