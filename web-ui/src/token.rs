//! The secret that lets someone into a site.

use axum::extract::Request;
use axum::http::HeaderValue;
use axum::response::Response;
use base64::prelude::*;
use embr_proto::Page;
use url::form_urlencoded;

use crate::plain;
use crate::server::response;

pub(crate) struct Token {
    secret: String,
    /// Cookies are shared by the ports of a host, so each token has a name of its own.
    cookie: String,
    is_secure: bool,
}

/// Comparing these takes the same time wherever they differ.
fn digest(secret: &str) -> blake3::Hash {
    blake3::hash(secret.as_bytes())
}

impl Token {
    pub fn new(secret: String, is_secure: bool) -> Self {
        let derived =
            blake3::Hash::from(blake3::derive_key("embr cookie", secret.as_bytes())).to_hex();
        Self { cookie: format!("embr-{}={}", &derived[..8], &derived[8..]), secret, is_secure }
    }

    pub fn link(&self, url: &str) -> String {
        crate::query::link(url, "token", &self.secret)
    }

    /// The answer to a request that lacks the token, or that a browser has brought it in.
    pub fn intercept(&self, request: &Request) -> Option<Response> {
        let header = |name| {
            request.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
        };
        let is_right = |given: &str| digest(given) == digest(&self.secret);
        let (given, others): (Vec<_>, Vec<_>) =
            form_urlencoded::parse(request.uri().query().unwrap_or_default().as_bytes())
                .partition(|(name, _)| name == "token");
        let is_in_link = given.iter().any(|(_, value)| is_right(value));
        if is_in_link && request.method().is_safe() && header("accept").contains("text/html") {
            // The token moves into a cookie, and out of the address bar.
            let name = request.uri().path().rsplit('/').next().unwrap_or_default();
            let query =
                form_urlencoded::Serializer::new(String::new()).extend_pairs(others).finish();
            let mut answer = response(Page {
                location: format!("./{name}{}{query}", if query.is_empty() { "" } else { "?" }),
                ..plain(303, "")
            });
            let cookie = format!(
                "{}; Path=/; HttpOnly; SameSite=Lax{}",
                self.cookie,
                if self.is_secure { "; Secure" } else { "" }
            );
            answer.headers_mut().extend(
                HeaderValue::try_from(cookie)
                    .ok()
                    .map(|value| (axum::http::header::SET_COOKIE, value)),
            );
            return Some(answer);
        }
        let login = header("authorization")
            .strip_prefix("Basic ")
            .and_then(|login| String::from_utf8(BASE64_STANDARD.decode(login).ok()?).ok());
        let in_header = header("authorization")
            .strip_prefix("Bearer ")
            .or(login.as_deref().and_then(|login| Some(login.split_once(':')?.1)));
        let has_cookie =
            header("cookie").split("; ").any(|cookie| digest(cookie) == digest(&self.cookie));
        let is_allowed = is_in_link
            || has_cookie
            || in_header.is_some_and(is_right)
            || request.uri().path() == "/healthz";
        (!is_allowed).then(|| response(plain(401, "This needs a token. Open the link that was printed at the start, or send its token as `Authorization: Bearer TOKEN`.")))
    }
}
