//! A web port, behind the checks that all of embr's have.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::middleware::{self, Next};
use axum::serve::ListenerExt;
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

use crate::guard::Guard;
use crate::server::response;
use crate::token::Token;
use crate::{plain, tls};

/// What the user has asked for, beyond what a site does by itself.
#[derive(Debug, Clone, Default)]
pub struct Protection {
    /// Whether a token is needed on loopback too.
    pub requires_token: bool,
    /// The PEM file of a certificate chain, for HTTPS.
    pub certificate: Option<PathBuf>,
    /// The PEM file of its private key, if that is another file.
    pub private_key: Option<PathBuf>,
}

/// A port that is ready to serve.
pub struct Site {
    listener: TcpListener,
    url: String,
    token: Option<Token>,
    tls: Option<TlsAcceptor>,
}

impl Site {
    /// `address` is the `host:port` that others use. If a token is needed, it is `secret`, unless
    /// `EMBR_TOKEN` has one.
    pub fn new(
        listener: TcpListener,
        address: &str,
        protection: &Protection,
        secret: String,
    ) -> io::Result<Self> {
        let tls = match (&protection.certificate, &protection.private_key) {
            (Some(certificate), key) => {
                Some(tls::acceptor(certificate, key.as_ref().unwrap_or(certificate))?)
            }
            (None, Some(_)) => return Err(io::Error::other("a TLS key needs its certificate")),
            (None, None) => None,
        };
        let bound = listener.local_addr()?;
        let chosen = std::env::var("EMBR_TOKEN").ok().filter(|token| !token.is_empty());
        let is_needed = protection.requires_token || chosen.is_some() || !bound.ip().is_loopback();
        let token = is_needed.then(|| Token::new(chosen.unwrap_or(secret), tls.is_some()));
        Ok(Self {
            url: format!("{}://{address}", if tls.is_some() { "https" } else { "http" }),
            listener,
            token,
            tls,
        })
    }

    /// Its address, which holds no secret.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The link to a path that lets its holder in.
    pub fn link(&self, path: &str) -> String {
        match &self.token {
            Some(token) => token.link(&format!("{}/{}", self.url, path.trim_start_matches('/'))),
            None => format!("{}{path}", self.url),
        }
    }

    /// Serves until the future is dropped.
    pub async fn serve(self, routes: Router) -> io::Result<()> {
        let checks = Arc::new((Guard::new(&self.url), self.token));
        let check = move |request: Request, next: Next| {
            let (guard, token) = &*checks;
            let refusal = guard
                .refusal(request.method(), request.headers())
                .map(|reason| response(plain(403, &reason)));
            let answer = refusal.or_else(|| token.as_ref()?.intercept(&request));
            async move {
                match answer {
                    Some(answer) => answer,
                    None => next.run(request).await,
                }
            }
        };
        let routes = routes.layer(middleware::from_fn(check));
        match self.tls {
            Some(acceptor) => {
                axum::serve(tls::Listener::new(self.listener, acceptor), routes).await
            }
            None => {
                axum::serve(self.listener.tap_io(|stream| drop(stream.set_nodelay(true))), routes)
                    .await
            }
        }
    }
}
