//! One application's tokens for HDFS, within a process that may serve several applications.
//!
//! The HDFS client picks a token by the name of its file system. So each keyring calls a file system
//! by a name of its own, and no application can come to act with another's token by mistake.

use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering};

use md5::{Digest, Md5};
use parking_lot::Mutex;

use crate::{Settings, Token, credentials, namenodes, token_file};

/// By keyring, and by the authority of a file system's URL.
type Tokens = BTreeMap<(u64, String), Token>;

static TOKENS: Mutex<Tokens> = Mutex::new(BTreeMap::new());
static NEXT_ID: AtomicU64 = AtomicU64::new(0);

/// Its tokens are forgotten when it is dropped.
pub struct Keyring {
    id: u64,
}

impl Default for Keyring {
    fn default() -> Self {
        Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed) }
    }
}

impl Keyring {
    /// Keeps the token for a file system, in place of any earlier one.
    pub fn insert(&self, authority: &str, token: Token) -> io::Result<()> {
        let mut all = TOKENS.lock();
        if all.insert((self.id, authority.into()), token.clone()) == Some(token) {
            return Ok(());
        }
        publish(&all)
    }

    /// Its tokens as bytes for [`Self::import`], if it has any.
    pub fn export(&self) -> Option<Vec<u8>> {
        let all = TOKENS.lock();
        let own = all.iter().filter(|((id, _), _)| *id == self.id);
        let own = own
            .map(|((_, authority), token)| Token { service: authority.clone(), ..token.clone() });
        Some(own.collect::<Vec<_>>())
            .filter(|own| !own.is_empty())
            .map(|own| credentials::encode(&own))
    }

    /// Takes on the tokens of another keyring.
    pub fn import(&self, bytes: &[u8]) -> io::Result<()> {
        let tokens =
            credentials::decode(bytes).ok_or(io::Error::other("the tokens are damaged"))?;
        tokens.into_iter().try_for_each(|token| self.insert(&token.service.clone(), token))
    }

    /// The URL and the settings for the HDFS client. They make it use our token, if there is one.
    pub fn route(&self, authority: &str, settings: &Settings) -> (String, Settings) {
        if !token_file::exists() || !TOKENS.lock().contains_key(&(self.id, authority.into())) {
            return (format!("hdfs://{authority}"), settings.clone());
        }
        let alias = alias(self.id, authority);
        let mut settings = settings.clone();
        let mut names = Vec::new();
        for (index, address) in namenodes::addresses(authority, &settings).into_iter().enumerate() {
            settings.insert(format!("dfs.namenode.rpc-address.{alias}.node{index}"), address);
            names.push(format!("node{index}"));
        }
        settings.insert(format!("dfs.ha.namenodes.{alias}"), names.join(","));
        (format!("hdfs://{alias}"), settings)
    }
}

impl Drop for Keyring {
    fn drop(&mut self) {
        let mut all = TOKENS.lock();
        if all.extract_if(.., |(id, _), _| *id == self.id).count() > 0 {
            publish(&all).ok();
        }
    }
}

fn alias(id: u64, authority: &str) -> String {
    format!("embr-{id}-{:x}", Md5::digest(authority))
}

fn publish(all: &Tokens) -> io::Result<()> {
    let renamed = |((id, authority), token): (&(u64, String), &Token)| {
        let service = namenodes::service_of_group(&alias(*id, authority));
        Token { service, ..token.clone() }
    };
    token_file::replace(&all.iter().map(renamed).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_keyring_gives_out_only_its_own_tokens() {
        let [alices, bobs, workers] = [(); 3].map(|()| Keyring::default());
        let token = |owner: &str| Token { identifier: owner.into(), ..Token::default() };
        alices.insert("head:8020", token("alice")).unwrap();
        bobs.insert("head:8020", token("bob")).unwrap();
        assert_eq!(workers.export(), None);
        workers.import(&alices.export().unwrap()).unwrap();
        drop(alices);
        let found = credentials::decode(&workers.export().unwrap()).unwrap();
        assert_eq!(found, [Token { service: "head:8020".into(), ..token("alice") }]);
    }
}
