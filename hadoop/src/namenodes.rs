//! Where the NameNodes of a file system are, and what Hadoop calls it in a token.

use std::io;

use crate::Settings;

/// The port of a NameNode whose URL names none.
pub const NAMENODE_PORT: u16 = 8020;

/// The addresses behind the authority of a URL, which may name a group that stands in for each other.
pub(crate) fn addresses(authority: &str, settings: &Settings) -> Vec<String> {
    let address = |name: &str| {
        settings.get(&format!("dfs.namenode.rpc-address.{authority}.{}", name.trim())).cloned()
    };
    match group(authority, settings) {
        Some(names) => names.split(',').filter_map(address).collect(),
        None if authority.contains(':') => vec![authority.into()],
        None => vec![format!("{authority}:{NAMENODE_PORT}")],
    }
}

fn group<'a>(authority: &str, settings: &'a Settings) -> Option<&'a String> {
    settings.get(&format!("dfs.ha.namenodes.{authority}"))
}

pub(crate) fn service_of_group(name: &str) -> String {
    format!("ha-hdfs:{name}")
}

/// The name by which Hadoop's own clients look for a token.
pub(crate) async fn service(authority: &str, settings: &Settings) -> io::Result<String> {
    if group(authority, settings).is_some() {
        return Ok(service_of_group(authority));
    }
    let address = addresses(authority, settings).concat();
    if settings.get("hadoop.security.token.service.use_ip").is_some_and(|flag| flag == "false") {
        return Ok(address.to_lowercase());
    }
    // Java prefers IPv4.
    let first = tokio::net::lookup_host(&address).await?.min_by_key(|found| found.is_ipv6());
    Ok(first.map_or(address.clone(), |found| found.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_has_the_addresses_of_its_members() {
        let settings = [
            ("dfs.ha.namenodes.pair", "a, b"),
            ("dfs.namenode.rpc-address.pair.a", "left:1"),
            ("dfs.namenode.rpc-address.pair.b", "right:2"),
        ];
        let settings = settings.map(|(key, value)| (key.into(), value.into())).into();
        let found = ["pair", "head", "head:9"].map(|name| addresses(name, &settings).join(" "));
        assert_eq!(found, ["left:1 right:2", "head:8020", "head:9"]);
    }
}
