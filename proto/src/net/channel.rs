//! gRPC servers and channels, with pings that notice a peer that is frozen or cut off.

use std::sync::LazyLock;
use std::time::Duration;

use crate::master_client::MasterClient;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Channel, Endpoint, Server};

use super::{Address, DEFAULT_PORT, Key, MAX_MESSAGE_BYTES, NetError, Proxy, root_cause};

/// The longest that a silent peer goes unnoticed.
static SILENCE: LazyLock<Duration> = LazyLock::new(|| {
    let chosen = std::env::var("EMBR_TIMEOUT_SECONDS").ok().and_then(|text| text.parse().ok());
    Duration::from_secs(chosen.filter(|seconds| *seconds > 0).unwrap_or(8))
});
/// The defaults of HTTP/2 would make bulk data wait for acknowledgements.
const STREAM_WINDOW: u32 = 4 << 20;
const CONNECTION_WINDOW: u32 = 1 << 30;

fn other(error: tonic::transport::Error) -> NetError {
    NetError::Other(root_cause(&error))
}

/// A server for those who have the key.
pub fn server(key: &Key) -> Result<Server, NetError> {
    let server = Server::builder()
        .http2_keepalive_interval(Some(*SILENCE / 8))
        .http2_keepalive_timeout(Some(*SILENCE * 7 / 8))
        .initial_stream_window_size(STREAM_WINDOW)
        .initial_connection_window_size(CONNECTION_WINDOW)
        .max_concurrent_streams(u32::MAX >> 1)
        // Cancelling a job resets many streams at once, and only holders of the key get this far.
        .http2_max_pending_accept_reset_streams(Some(100_000));
    server.tls_config(key.for_server().timeout(*SILENCE)).map_err(other)
}

/// The connections of a listener. Without `TCP_NODELAY` every job would wait 40 ms for an ACK.
pub fn incoming(listener: TcpListener) -> TcpIncoming {
    TcpIncoming::from(listener).with_nodelay(Some(true))
}

/// How to connect to `host:port`.
pub fn endpoint(address: &str, key: &Key) -> Result<Endpoint, NetError> {
    let endpoint = Endpoint::from_shared(format!("https://{address}")).map_err(other)?;
    let endpoint = endpoint
        .connect_timeout(*SILENCE)
        .http2_keep_alive_interval(*SILENCE / 8)
        .keep_alive_timeout(*SILENCE * 7 / 8)
        .initial_stream_window_size(STREAM_WINDOW)
        .initial_connection_window_size(CONNECTION_WINDOW);
    endpoint.tls_config(key.for_client().timeout(*SILENCE)).map_err(other)
}

/// A channel to a worker, which connects when it is first used.
pub fn peer(address: &str, key: &Key) -> Result<Channel, NetError> {
    Ok(endpoint(address, key)?.connect_lazy())
}

/// Connects to a master and checks that it is one. A missing key counts only if the master is there,
/// since a master makes its key when it first starts.
pub async fn connect_master(
    address: &Address,
    key: &Result<Key, NetError>,
    proxy: Option<&Proxy>,
) -> Result<Channel, NetError> {
    let url = address.url();
    let target = address.to_string();
    let connect = async {
        let key = key.as_ref().ok()?;
        let endpoint = endpoint(&target, key).ok()?;
        let channel = match proxy {
            Some(proxy) => endpoint.connect_with_connector(proxy.clone()).await,
            None => endpoint.connect().await,
        };
        Some(match channel {
            Ok(channel) => master_client(channel.clone())
                .get_status(crate::Empty {})
                .await
                .map(|_| channel)
                .map_err(|status| root_cause(&status)),
            Err(error) => Err(root_cause(&error)),
        })
    };
    let cause = match timeout(*SILENCE, connect).await {
        Ok(Some(Ok(channel))) => return Ok(channel),
        Ok(Some(Err(cause))) => cause,
        Ok(None) => String::new(),
        Err(_) => {
            return Err(NetError::Other(format!(
                "cannot reach the master at {url}: it does not answer as an embr master within {:?}; is it running there?",
                *SILENCE
            )));
        }
    };
    probe(&target, proxy).await.map_err(|cause| {
        NetError::Other(format!("cannot reach the master at {url}: {cause}; is it running there?"))
    })?;
    let key = key.as_ref().map_err(Clone::clone)?;
    Err(if cause.contains("certificate") {
        NetError::Key(format!(
            "the cluster key {} is not that of the master at {url}; {}",
            key.path.display(),
            Key::ADVICE
        ))
    } else {
        NetError::Other(format!(
            "what listens at {url} does not answer as an embr master; check the port, which is {DEFAULT_PORT} by default and not that of the web UI"
        ))
    })
}

/// Whether anything listens.
async fn probe(target: &str, proxy: Option<&Proxy>) -> Result<(), String> {
    let reach = async {
        match proxy {
            Some(proxy) => proxy.reach(target).await.map_err(|error| error.to_string()),
            None => TcpStream::connect(target).await.map_err(|error| error.to_string()),
        }
    };
    timeout(*SILENCE, reach).await.map_err(|_| "it does not answer")?.map(drop)
}

/// A client for the master's own service.
pub fn master_client(channel: Channel) -> MasterClient<Channel> {
    MasterClient::new(channel).max_decoding_message_size(MAX_MESSAGE_BYTES)
}
