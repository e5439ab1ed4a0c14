//! The parameters of a request.

use std::str::FromStr;

use url::form_urlencoded;

/// A page's address below the root of its UI, from which links to its variations are made.
#[derive(Default)]
pub(crate) struct Query {
    path: String,
    pairs: Vec<(String, String)>,
}

impl Query {
    pub fn new(path: &str, query: &str) -> Self {
        Self {
            path: path.into(),
            pairs: form_urlencoded::parse(query.as_bytes()).into_owned().collect(),
        }
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.pairs.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn get<T: FromStr>(&self, name: &str) -> Option<T> {
        self.all(name).next()?.parse().ok()
    }

    /// The same page with some parameters replaced.
    pub fn with(&self, changes: &[(String, String)]) -> String {
        let kept =
            self.pairs.iter().filter(|(key, _)| changes.iter().all(|(changed, _)| changed != key));
        format!(
            "./{}?{}",
            self.path,
            form_urlencoded::Serializer::new(String::new())
                .extend_pairs(kept.chain(changes))
                .finish()
        )
    }

    /// The way up to the root, which is the base of all links.
    pub fn root(&self) -> String {
        format!("./{}", "../".repeat(self.path.matches('/').count()))
    }
}

/// A link with one parameter.
pub(crate) fn link(path: &str, name: &str, value: &str) -> String {
    format!(
        "{path}?{}",
        form_urlencoded::Serializer::new(String::new()).append_pair(name, value).finish()
    )
}
