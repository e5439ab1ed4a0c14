//! Logins, TLS, and connections that fail.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use rustls::pki_types::PrivateKeyDer;
use rustls::server::WebPkiClientVerifier;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket, TcpStream};

use super::*;
use crate::support::http::{self, RUNTIME};

const HOST: &str = "spark.cassandra.connection.host";
const PORT: &str = "spark.cassandra.connection.port";
const TLS: (&str, &str) = ("spark.cassandra.connection.ssl.enabled", "true");
const TRUST_STORE: &str = "spark.cassandra.connection.ssl.trustStore.path";

/// A loopback port at which `serve` gets each connection.
fn listen<F>(serve: impl Fn(TcpStream) -> F + Send + 'static) -> String
where
    F: Future<Output = std::io::Result<()>> + Send + 'static,
{
    let listener = RUNTIME.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
    let port = listener.local_addr().unwrap().port();
    RUNTIME.spawn(async move {
        while let Ok((client, _)) = listener.accept().await {
            client.set_nodelay(true).ok();
            tokio::spawn(serve(client));
        }
    });
    port.to_string()
}

pub fn mistakes(setup: &Setup) -> Result<()> {
    setup
        .server
        .run("CREATE TABLE dev.one (id int PRIMARY KEY);\nINSERT INTO dev.one (id) VALUES (1)");
    // It is bound, so that no server can have it, and does not listen.
    let reserved = TcpSocket::new_v4().unwrap();
    reserved.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let closed = reserved.local_addr().unwrap().to_string();
    let silent =
        listen(|mut client| async move { client.read_to_end(&mut Vec::new()).await.map(drop) });
    let foreign =
        listen(
            |mut client| async move { client.write_all(b"HTTP/1.1 400 Bad Request\r\n\r\n").await },
        );
    let one = |options: &[(&str, &str)]| setup.read("one", options);
    refused(
        one(&[(HOST, &closed)]),
        &format!("cannot connect to Cassandra at {closed} (Connection refused"),
    );
    refused(
        one(&[(PORT, &silent), ("spark.cassandra.connection.timeoutMS", "50")]),
        "cannot connect to Cassandra",
    );
    refused(one(&[(PORT, &foreign)]), "does not answer in Cassandra's protocol");
    assert_eq!(one(&[(HOST, &format!("{closed}, 127.0.0.1"))])?.count().wait()?, 1);

    refused(one(&[("spark.cassandra.auth.password", "wrong")]), "refused the login");
    let anonymous =
        setup.cluster.connect().read(SOURCE).option("keyspace", "dev").option("table", "one");
    refused(
        anonymous.option(HOST, "127.0.0.1").option(PORT, setup.server.port).load().wait(),
        "asks for a login",
    );
    refused(one(&[("keyspace", "deb")]), "Cassandra has no keyspace deb; it has dev, system");
    refused(setup.read("ONE", &[]), "Cassandra's keyspace dev has no table ONE; it has ");
    refused(setup.append("SELECT 1 AS id", "one; DROP TABLE dev.one"), "has no table one; DROP");
    refused(setup.session.read(SOURCE).load().wait(), "needs the options keyspace and table");

    refused(one(&[("spark.cassandra.connection.localDC", "moon")]), "data centers: datacenter1");
    refused(one(&[("spark.cassandra.input.consistency.level", "MOST")]), "not 'MOST'");
    refused(one(&[("spark.cassandra.input.fetch.sizeInRows", "0")]), "sizeInRows must be from 1");
    refused(
        one(&[("spark.cassandra.connection.factory", "x")]),
        "spark.cassandra.connection.factory is not supported",
    );
    refused(one(&[("ttl.id", "x")]), "'ttl.id' is not supported");
    one(&[
        ("spark.cassandra.connection.keep_alive_ms", "1"),
        ("spark.cassandra.connection.local_dc", "datacenter1"),
    ])?;
    Ok(())
}

pub fn tls(setup: &Setup) -> Result<()> {
    setup.server.run("CREATE TABLE dev.sealed (id int PRIMARY KEY)");
    let round_trip = |options: &[(&str, &str)]| {
        setup.write("SELECT id FROM range(100)", "sealed", SaveMode::Append, options)?;
        setup.read("sealed", options)?.count().wait()
    };
    let folder = setup.server.service.folder.path();
    let file = |name: &str, content: String| {
        std::fs::write(folder.join(name), content).unwrap();
        folder.join(name).display().to_string()
    };
    let java_store = folder.join("cassandra-trust.jks").display().to_string();
    assert_eq!(round_trip(&[TLS, (TRUST_STORE, &java_store)])?, 100);

    let mut parameters = CertificateParams::default();
    parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    let authority = CertifiedIssuer::self_signed(parameters, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    let issued =
        CertificateParams::new(["node".into()]).unwrap().signed_by(&key, &authority).unwrap();
    let pem_store = file("authority.pem", authority.pem());
    refused(round_trip(&[TLS]), "with TLS: invalid peer certificate");
    refused(round_trip(&[TLS, (TRUST_STORE, &pem_store)]), "with TLS: invalid peer certificate");
    refused(
        round_trip(&[TLS, (TRUST_STORE, &file("other.p12", "0".into()))]),
        "must name a JKS or PEM file",
    );

    // A relay that speaks only TLS, and wants a certificate from its clients.
    #[allow(deprecated, reason = "ring builds without cmake, and the other clients use it too")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let mut roots = rustls::RootCertStore::empty();
    roots.add(authority.der().clone()).unwrap();
    let clients = WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone());
    let config = rustls::ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_client_cert_verifier(clients.build().unwrap())
        .with_single_cert(
            vec![issued.der().clone()],
            PrivateKeyDer::Pkcs8(key.serialize_der().into()),
        );
    let acceptor = tokio_rustls::TlsAcceptor::from(Arc::new(config.unwrap()));
    let server = ("127.0.0.1", setup.server.port);
    let port = listen(move |client| {
        let handshake = acceptor.accept(client);
        async move {
            let mut client = handshake.await?;
            tokio::io::copy_bidirectional(&mut client, &mut TcpStream::connect(server).await?)
                .await
                .map(drop)
        }
    });
    let identity = file("client.pem", issued.pem() + &key.serialize_pem());
    let options = [
        (PORT, port.as_str()),
        TLS,
        (TRUST_STORE, &pem_store),
        ("spark.cassandra.connection.ssl.clientAuth.enabled", "true"),
        ("spark.cassandra.connection.ssl.keyStore.path", &identity),
    ];
    assert_eq!(round_trip(&options)?, 100);
    refused(round_trip(&options[..3]), "with TLS: ");
    refused(round_trip(&options[..1]), ".ssl.enabled");
    Ok(())
}

pub fn lost_replies(setup: &Setup) -> Result<()> {
    setup.server.run("CREATE TABLE dev.lists (id int PRIMARY KEY, items list<bigint>)");
    // While there are cuts left, a connection breaks after so many bytes of replies.
    let cuts = Arc::new(AtomicUsize::new(0));
    let server = ("127.0.0.1", setup.server.port);
    let left = cuts.clone();
    let port = listen(move |client| {
        let left = left.clone();
        async move {
            let (mut requests, mut to_client) = client.into_split();
            let (mut replies, mut to_server) = TcpStream::connect(server).await?.into_split();
            let back = async {
                loop {
                    let count =
                        tokio::io::copy(&mut (&mut replies).take(10_000), &mut to_client).await?;
                    if count == 0
                        || left.fetch_update(SeqCst, SeqCst, |cuts| cuts.checked_sub(1)).is_ok()
                    {
                        return Ok(());
                    }
                }
            };
            tokio::select! {
                end = tokio::io::copy(&mut requests, &mut to_server) => end.map(drop),
                end = back => end,
            }
        }
    });
    let options = [(PORT, port.as_str()), ("spark.cassandra.input.fetch.sizeInRows", "50")];
    let table = setup.read("lists", &options)?;
    // The workers connect before the cuts begin.
    assert_eq!(table.count().wait()?, 0);
    cuts.store(3, SeqCst);
    setup.write(
        "SELECT id, array(id, 1) AS items FROM range(0, 4000, 1, 2)",
        "lists",
        SaveMode::Append,
        &options,
    )?;
    assert_eq!(cuts.swap(3, SeqCst), 0);
    let totals = table.aggregate(&[], &["count(*)", "count_if(items = array(id, 1))"])?;
    assert_eq!(texts(&totals)?, ["{4000, 4000}"]);
    assert_eq!(cuts.load(SeqCst), 0);
    Ok(())
}

pub fn secrets(setup: &Setup) -> Result<()> {
    setup.sql(&format!(
        "CREATE TEMPORARY VIEW guarded USING {SOURCE}
        OPTIONS (keyspace 'dev', table 'one', spark.cassandra.auth.password '{PASSWORD}')"
    ))?;
    setup.sql("INSERT INTO guarded SELECT * FROM guarded")?;
    let mut shown = Vec::new();
    for statement in ["EXPLAIN EXTENDED TABLE guarded", "DESCRIBE EXTENDED guarded", "SET"] {
        shown.extend(texts(&setup.sql(statement)?)?);
    }
    let api = format!("{}/api/v1/applications", setup.cluster.page.trim_end_matches('/'));
    for application in http::get(&api).json().as_array().unwrap() {
        for page in ["environment", "jobs", "stages"] {
            shown.push(
                http::get(format!("{api}/{}/{page}", application["id"].as_str().unwrap())).text,
            );
        }
    }
    for log in files_below(setup.cluster.history.path()) {
        shown.push(String::from_utf8_lossy(&std::fs::read(log).unwrap()).into());
    }
    let shown = shown.concat();
    assert!(
        shown.contains("spark.cassandra.auth.password") && shown.contains("Insert into dev.one")
    );
    assert!(!shown.contains(PASSWORD));
    Ok(())
}
