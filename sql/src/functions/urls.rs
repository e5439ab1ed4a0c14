//! Parts of URLs. As in Java, they are given as written, and not in a normal form.

use datafusion_spark::function::url;

use super::{Body, Function, row, strict, with_body};

pub(super) const TABLE: &[Function] = &[
    strict(
        "parse_url",
        "string, string, string? -> string?",
        row!(|r| match r.has(2) {
            true => part(r.text(0), "QUERY")
                .filter(|_| r.text(1) == "QUERY")
                .and_then(|query| parameter(query, r.text(2))),
            false => part(r.text(0), r.text(1)),
        }),
    ),
    with_body("url_encode", "string", Body::Borrowed(url::url_encode)),
    with_body("url_decode", "string", Body::Borrowed(url::url_decode)),
];

fn parameter<'a>(query: &'a str, key: &str) -> Option<&'a str> {
    query.split('&').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
}

/// The text before the first `mark`, and that after it if there is one.
fn split_off(text: &str, mark: char) -> (&str, Option<&str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

fn part<'a>(url: &'a str, name: &str) -> Option<&'a str> {
    let (rest, fragment) = split_off(url, '#');
    let (scheme, rest) = match rest.split_once(':') {
        Some((scheme, rest)) if !scheme.contains(['/', '?']) => (Some(scheme), rest),
        _ => (None, rest),
    };
    let (authority, file) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len())),
        None => ("", rest),
    };
    // An address such as `mailto:name` has no path.
    let file = Some(file).filter(|_| scheme.is_none() || rest.starts_with('/'));
    let (path, query) = split_off(file.unwrap_or_default(), '?');
    let is_valid = has_legal_characters(url)
        && scheme.is_none_or(|scheme| is_scheme(scheme) && !["", "//"].contains(&rest))
        && !path.contains(['[', ']'])
        && !fragment.is_some_and(|fragment| fragment.contains('#'));
    match name {
        _ if !is_valid => None,
        "PROTOCOL" => scheme,
        "AUTHORITY" => Some(authority).filter(|authority| !authority.is_empty()),
        "USERINFO" => user_and_host(authority)?.0,
        "HOST" => Some(user_and_host(authority)?.1),
        "FILE" => file,
        "PATH" => file.and(Some(path)),
        "QUERY" => query,
        "REF" => fragment,
        _ => None,
    }
}

fn has_legal_characters(url: &str) -> bool {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    !url.contains(|c: char| c.is_whitespace() || c.is_control() || "\"<>\\^`{|}".contains(c))
        && url.split('%').skip(1).all(is_escape)
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
}

/// Neither counts unless the host and the port are well formed.
fn user_and_host(authority: &str) -> Option<(Option<&str>, &str)> {
    let (user, address) = match split_off(authority, '@') {
        (user, Some(address)) => (Some(user), address),
        (address, None) => (None, address),
    };
    let host = address.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix(':');
    let host = host.unwrap_or(address);
    let is_label = |label: &str| {
        !label.is_empty()
            && label.trim_matches('-') == label
            && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    let name = host.strip_suffix('.').unwrap_or(host);
    let is_name = name.split('.').all(is_label)
        && name.rsplit_once('.').is_none_or(|(_, last)| last.starts_with(char::is_alphabetic));
    let is_number = match host.strip_prefix('[').and_then(|inner| inner.strip_suffix(']')) {
        Some(inner) => inner.parse::<std::net::Ipv6Addr>().is_ok(),
        None => host.parse::<std::net::Ipv4Addr>().is_ok(),
    };
    (is_name || is_number).then_some((user, host))
}
