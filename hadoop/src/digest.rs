//! The client's half of SASL's DIGEST-MD5 (RFC 2831), with which Hadoop checks a token.
//!
//! The crates for SASL have left this mechanism out, since the RFC is historic.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use md5::{Digest as _, Md5};

use crate::error::cannot_sign_in;
use crate::{Result, Token};

/// A nonce is used once, and calls are neither signed nor encrypted.
const NONCE_COUNT: &str = "00000001";
const PROTECTION: &str = "auth";

pub(crate) struct Digest {
    user: String,
    password: String,
    realm: String,
    nonce: String,
    own_nonce: String,
    uri: String,
}

impl Digest {
    pub fn for_token(challenge: &str, uri: &str, token: &Token) -> Result<Self> {
        let offered = directive(challenge, "qop").unwrap_or(PROTECTION);
        if !offered.split(',').any(|protection| protection.trim() == PROTECTION) {
            cannot_sign_in!(
                "a YARN whose hadoop.rpc.protection is integrity or privacy is not supported"
            );
        }
        let Some(nonce) = directive(challenge, "nonce") else {
            cannot_sign_in!("YARN has sent a challenge without a nonce")
        };
        Ok(Self {
            user: STANDARD.encode(&token.identifier),
            password: STANDARD.encode(&token.password),
            realm: directive(challenge, "realm").unwrap_or_default().into(),
            nonce: nonce.into(),
            own_nonce: uuid::Uuid::new_v4().simple().to_string(),
            uri: uri.into(),
        })
    }

    /// The answer to the challenge.
    pub fn response(&self) -> String {
        let Self { user, realm, nonce, own_nonce, uri, .. } = self;
        format!(
            "charset=utf-8,username=\"{user}\",realm=\"{realm}\",nonce=\"{nonce}\",\
             nc={NONCE_COUNT},cnonce=\"{own_nonce}\",digest-uri=\"{uri}\",response={},\
             qop={PROTECTION}",
            self.hash("AUTHENTICATE")
        )
    }

    /// What a server that knows the password replies.
    pub fn proof(&self) -> String {
        format!("rspauth={}", self.hash(""))
    }

    fn hash(&self, method: &str) -> String {
        let Self { user, password, realm, nonce, own_nonce, uri } = self;
        let secret = Md5::digest(format!("{user}:{realm}:{password}"));
        let session = Md5::new_with_prefix(secret).chain_update(format!(":{nonce}:{own_nonce}"));
        let session = session.finalize();
        let request = Md5::digest(format!("{method}:{uri}"));
        let whole =
            format!("{session:x}:{nonce}:{NONCE_COUNT}:{own_nonce}:{PROTECTION}:{request:x}");
        format!("{:x}", Md5::digest(whole))
    }
}

/// The value of `name="…"` in a challenge.
fn directive<'a>(challenge: &'a str, name: &str) -> Option<&'a str> {
    let (_, rest) = challenge.split_once(&format!("{name}=\""))?;
    rest.split('"').next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_hashes_of_the_rfcs_example() {
        let digest = Digest {
            user: "chris".into(),
            password: "secret".into(),
            realm: "elwood.innosoft.com".into(),
            nonce: "OA6MG9tEQGm2hh".into(),
            own_nonce: "OA6MHXh6VqTrRk".into(),
            uri: "imap/elwood.innosoft.com".into(),
        };
        assert!(digest.response().contains(",response=d388dad90d4bbd760a152321f2143af7,"));
        assert_eq!(digest.proof(), "rspauth=ea40f60335c427b5527b84dbabcdfffd");
    }

    #[test]
    fn a_demand_for_encryption_is_refused_by_name() {
        let answer = |offered: &str| {
            let challenge = format!("realm=\"default\",nonce=\"n\",qop=\"{offered}\"");
            Digest::for_token(&challenge, "/default", &Token::default()).map(drop)
        };
        assert!(answer("auth-conf,auth").is_ok());
        assert!(answer("auth-conf").unwrap_err().to_string().contains("hadoop.rpc.protection"));
    }
}
