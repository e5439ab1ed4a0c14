//! Keeps other web sites from using a browser to reach these servers.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, Method};

const MORE_HOSTS: &str = "EMBR_ALLOWED_HOSTS";

/// Refuses requests under a foreign host name, which a site can point at any address, and changes
/// that another site asks for.
#[derive(Debug, Clone)]
pub(crate) struct Guard {
    hosts: Vec<String>,
}

impl Guard {
    /// For a server at this URL. Addresses, `localhost` and the names in `EMBR_ALLOWED_HOSTS` pass
    /// too, on any port, since a tunnel changes both.
    pub fn new(url: &str) -> Self {
        let own = url::Url::parse(url).ok().and_then(|url| url.host_str().map(String::from));
        let more = std::env::var(MORE_HOSTS).unwrap_or_default();
        let hosts = more.split(',').chain(own.as_deref()).chain(["localhost"]);
        Self {
            hosts: hosts
                .map(|host| host.trim().to_lowercase())
                .filter(|host| !host.is_empty())
                .collect(),
        }
    }

    /// Why the request is refused, if it is.
    pub fn refusal(&self, method: &Method, headers: &HeaderMap) -> Option<String> {
        let header = |name| headers.get(name).map(|value| value.to_str().unwrap_or("?"));
        let authority = header("host").unwrap_or_default();
        let parsed = authority.parse::<Authority>().ok().filter(|_| !authority.contains('@'));
        let host = parsed.map(|parsed| parsed.host().to_lowercase()).unwrap_or_default();
        if host.trim_matches(['[', ']']).parse::<IpAddr>().is_err() && !self.hosts.contains(&host) {
            return Some(format!(
                "This server does not answer to that host name. To allow it, list it in {MORE_HOSTS}."
            ));
        }
        let is_own = |origin: &str| {
            origin.split_once("://").is_some_and(|(_, rest)| rest.eq_ignore_ascii_case(authority))
        };
        let is_same_site = header("sec-fetch-site")
            .is_none_or(|site| ["same-origin", "none"].contains(&site))
            && header("origin").is_none_or(is_own);
        (!method.is_safe() && !is_same_site)
            .then(|| "Another site cannot ask for a change here.".into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(method: Method, headers: &[(&'static str, &str)]) -> bool {
        let headers =
            headers.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap()));
        Guard::new("http://node1:8080").refusal(&method, &headers.collect()).is_none()
    }

    #[test]
    fn only_known_names_and_addresses_pass() {
        for host in ["NODE1:8080", "localhost:9999", "127.0.0.1", "[::1]:4040"] {
            assert!(passes(Method::GET, &[("host", host)]), "{host}");
        }
        for host in [
            "",
            "other.example",
            "node1.other.example:8080",
            "a@localhost",
            "127.0.0.1.other.example",
        ] {
            assert!(!passes(Method::GET, &[("host", host)]), "{host}");
        }
    }

    #[test]
    fn a_change_must_come_from_the_same_origin_or_a_program() {
        let host = ("host", "node1:8080");
        assert!(passes(Method::POST, &[host]));
        assert!(passes(
            Method::POST,
            &[host, ("origin", "http://node1:8080"), ("sec-fetch-site", "same-origin")]
        ));
        for foreign in
            [("origin", "http://node1:4040"), ("origin", "null"), ("sec-fetch-site", "same-site")]
        {
            assert!(!passes(Method::POST, &[host, foreign]), "{foreign:?}");
            assert!(passes(Method::GET, &[host, foreign]), "{foreign:?}");
        }
    }
}
