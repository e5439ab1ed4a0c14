//! Finds the ResourceManager in Hadoop's settings.

use embr_hadoop::{Identity, Server, Settings};

use crate::Result;
use crate::error::refuse;

/// One of the ResourceManager's ports.
pub(super) struct Service {
    protocol: &'static str,
    setting: &'static str,
    default_port: u16,
}

pub(super) const FOR_CLIENTS: Service = Service {
    protocol: "org.apache.hadoop.yarn.api.ApplicationClientProtocolPB",
    setting: "yarn.resourcemanager.address",
    default_port: 8032,
};

pub(super) const FOR_MASTERS: Service = Service {
    protocol: "org.apache.hadoop.yarn.api.ApplicationMasterProtocolPB",
    setting: "yarn.resourcemanager.scheduler.address",
    default_port: 8030,
};

pub(super) fn find(service: &Service, hadoop: &Settings, identity: Identity) -> Result<Server> {
    let addresses = addresses(service, hadoop)?;
    Ok(Server::new("YARN's ResourceManager", addresses, service.protocol, identity))
}

/// The principal that renews an application's tokens. HDFS looks only at its short name, so the host
/// of any ResourceManager will do.
pub(super) fn principal(hadoop: &Settings) -> Result<String> {
    let Some(principal) = hadoop.get("yarn.resourcemanager.principal") else {
        refuse!("with Kerberos, yarn-site.xml must set yarn.resourcemanager.principal")
    };
    let address = addresses(&FOR_CLIENTS, hadoop)?.remove(0).to_lowercase();
    Ok(principal.replace("_HOST", address.rsplit_once(':').map_or(&address, |(host, _)| host)))
}

fn addresses(service: &Service, hadoop: &Settings) -> Result<Vec<String>> {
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
