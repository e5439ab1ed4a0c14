//! A SOCKS5 proxy, such as `ssh -D` makes.

use std::str::FromStr;
use std::task::{Context, Poll};

use futures::FutureExt;
use futures::future::BoxFuture;
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;
use tokio_socks::tcp::Socks5Stream;
use tonic::codegen::Service;
use tonic::transport::Uri;

use super::address::parse_address;
use super::{Address, NetError};

/// The way to a master that cannot be reached directly. Host names are resolved on its far side.
#[derive(Debug, Clone)]
pub struct Proxy(Address);

impl FromStr for Proxy {
    type Err = NetError;

    fn from_str(text: &str) -> Result<Self, NetError> {
        let rest = text.strip_prefix("socks5://").or(text.strip_prefix("socks5h://"));
        let address = rest.filter(|rest| rest.contains(':')).and_then(parse_address);
        address
            .map(Self)
            .ok_or_else(|| NetError::Other("a proxy must be given as socks5://HOST:PORT".into()))
    }
}

impl Proxy {
    pub(super) async fn reach(&self, target: &str) -> Result<TcpStream, NetError> {
        let failed = |error: &dyn std::fmt::Display| {
            NetError::Other(format!("{error}, through the proxy {}", self.0))
        };
        let stream = Socks5Stream::connect(self.0.to_string().as_str(), target)
            .await
            .map_err(|error| failed(&error))?
            .into_inner();
        stream.set_nodelay(true).map(|()| stream).map_err(|error| failed(&error))
    }
}

impl Service<Uri> for Proxy {
    type Response = TokioIo<TcpStream>;
    type Error = NetError;
    type Future = BoxFuture<'static, Result<Self::Response, NetError>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), NetError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, uri: Uri) -> Self::Future {
        let proxy = self.clone();
        let target = uri.authority().map(ToString::to_string).unwrap_or_default();
        async move { proxy.reach(&target).await.map(TokioIo::new) }.boxed()
    }
}
