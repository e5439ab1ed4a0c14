//! Whom to trust, and which certificate to show. The driver reads the files, so workers need none.

use std::path::Path;
use std::sync::Arc;

use bytes::Buf;
use datafusion::common::{exec_datafusion_err, plan_datafusion_err, plan_err};
use datafusion::error::{DataFusionError, Result};
use embr_sql::settings::{self, Setting, Settings};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Tls {
    /// The certificates of the trust store. Without one, the system's authorities count.
    trusted: Option<Vec<Vec<u8>>>,
    /// The client's certificates and key, as PEM.
    identity: Option<Vec<u8>>,
}

impl Tls {
    pub fn parse(settings: &Settings, folder: &str) -> Result<Option<Self>> {
        if !settings::CASSANDRA_TLS.is_on(settings) {
            return Ok(None);
        }
        let read = |setting: &Setting| {
            let Some(path) = setting.given(settings) else { return Ok(None) };
            let content = std::fs::read(Path::new(folder).join(&path));
            content.map(Some).map_err(|error| {
                plan_datafusion_err!("cannot read {path}, which {} names: {error}", setting.key)
            })
        };
        let trusted = read(&settings::CASSANDRA_TRUST_STORE)?
            .map(|store| java_store(&store).unwrap_or_else(|| pem_certificates(&store)));
        if trusted.as_ref().is_some_and(Vec::is_empty) {
            return plan_err!(
                "{} must name a JKS or PEM file with certificates; `keytool -list -rfc -keystore FILE` prints any store as PEM",
                settings::CASSANDRA_TRUST_STORE.key
            );
        }
        if !settings::CASSANDRA_CLIENT_AUTH.is_on(settings) {
            return Ok(Some(Self { trusted, identity: None }));
        }
        let identity = read(&settings::CASSANDRA_KEY_STORE)?.unwrap_or_default();
        if pem_certificates(&identity).is_empty()
            || PrivateKeyDer::from_pem_slice(&identity).is_err()
        {
            return plan_err!(
                "{} must name a PEM file with a certificate and its unencrypted key; `openssl pkcs12 -nodes -in FILE` prints a PKCS12 store so",
                settings::CASSANDRA_KEY_STORE.key
            );
        }
        Ok(Some(Self { trusted, identity: Some(identity) }))
    }

    pub fn has_identity(&self) -> bool {
        self.identity.is_some()
    }

    pub fn client(&self) -> Result<ClientConfig> {
        #[allow(deprecated, reason = "ring builds without cmake, and the other clients use it too")]
        let provider = crypto::ring::default_provider();
        let algorithms = provider.signature_verification_algorithms;
        let builder = ClientConfig::builder_with_provider(provider.into())
            .with_safe_default_protocol_versions()
            .map_err(unusable)?;
        let mut roots = RootCertStore::empty();
        let builder = match &self.trusted {
            Some(trusted) => {
                roots.add_parsable_certificates(trusted.iter().map(|own| own[..].into()));
                let store = TrustStore { trusted: trusted.clone(), roots, algorithms };
                builder.dangerous().with_custom_certificate_verifier(Arc::new(store))
            }
            None => {
                roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
                builder.with_root_certificates(roots)
            }
        };
        let Some(identity) = &self.identity else { return Ok(builder.with_no_client_auth()) };
        let chain = pem_certificates(identity).into_iter().map(Into::into).collect();
        let key = PrivateKeyDer::from_pem_slice(identity).map_err(unusable)?;
        builder.with_client_auth_cert(chain, key).map_err(unusable)
    }
}

fn unusable(error: impl std::fmt::Display) -> DataFusionError {
    exec_datafusion_err!("TLS cannot be set up: {error}")
}

fn pem_certificates(file: &[u8]) -> Vec<Vec<u8>> {
    CertificateDer::pem_slice_iter(file).flatten().map(|own| own.to_vec()).collect()
}

/// The certificates of a JKS file. Its password guards only the keys, so none is needed.
fn java_store(file: &[u8]) -> Option<Vec<Vec<u8>>> {
    const MAGIC_AND_VERSION: [u8; 8] = [0xFE, 0xED, 0xFE, 0xED, 0, 0, 0, 2];
    const KEY_ENTRY: u32 = 1;
    fn sized<'a>(rest: &mut &'a [u8], length_bytes: usize) -> Option<&'a [u8]> {
        let length = rest.try_get_uint(length_bytes).ok()?;
        rest.split_off(..length as usize)
    }
    let mut rest = file.strip_prefix(&MAGIC_AND_VERSION)?;
    let mut certificates = Vec::new();
    for _ in 0..rest.try_get_u32().ok()? {
        let kind = rest.try_get_u32().ok()?;
        let _alias = sized(&mut rest, 2)?;
        let _date = rest.try_get_u64().ok()?;
        let mut chain_length = 1;
        if kind == KEY_ENTRY {
            let _key = sized(&mut rest, 4)?;
            chain_length = rest.try_get_u32().ok()?;
        }
        for position in 0..chain_length {
            let _format = sized(&mut rest, 2)?;
            let certificate = sized(&mut rest, 4)?;
            // Of a key's chain, Java trusts only the key's own certificate.
            certificates.extend((position == 0).then(|| certificate.to_vec()));
        }
    }
    Some(certificates)
}

/// Accepts a certificate that is in the store, or was issued by one that is. It compares no names,
/// since nodes know each other only by addresses, which their certificates seldom have.
#[derive(Debug)]
struct TrustStore {
    trusted: Vec<Vec<u8>>,
    roots: RootCertStore,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for TrustStore {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if !self.trusted.iter().any(|trusted| trusted[..] == own[..]) {
            rustls::client::verify_server_cert_signed_by_trust_anchor(
                &own.try_into()?,
                &self.roots,
                intermediates,
                now,
                self.algorithms.all,
            )?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
