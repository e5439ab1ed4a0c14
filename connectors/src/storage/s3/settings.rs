//! What Hadoop's settings and the `AWS_*` variables say about one bucket.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use md5::{Digest, Md5};
use object_store::aws::AmazonS3Builder;
use object_store::{ClientOptions, RetryConfig};

use super::web_identity::WebIdentity;
use crate::storage::{Access, Cause};

/// No upload or download moves more than 128 MiB in one request.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(600);
const RETRIES: usize = 5;

pub(super) struct Settings {
    pub region: String,
    /// A URL without a final slash.
    pub endpoint: String,
    pub requester_pays: bool,
    pub acl: Option<String>,
    credentials: Credentials,
    encryption: Encryption,
}

enum Credentials {
    Anonymous,
    Keys { key: String, secret: String, token: Option<String> },
    WebIdentity(Arc<WebIdentity>),
    Instance,
}

enum Encryption {
    /// Whatever the bucket does by itself.
    Unset,
    /// S3's name for the method, and the KMS key if that is not the account's default.
    Managed(&'static str, Option<String>),
    /// The customer's own key, in Base64.
    Customer(String),
}

/// Where a value comes from, the most specific first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Bucket,
    AllBuckets,
    Variable,
}

struct Sources<'a> {
    access: &'a Access,
    bucket: &'a str,
}

impl Sources<'_> {
    /// The first value of Hadoop's `names`, and then of the `variables`.
    fn find(&self, names: &[&str], variables: &[&str]) -> Result<Option<(String, Level)>, Cause> {
        let levels = [
            (format!("fs.s3a.bucket.{}.", self.bucket), Level::Bucket),
            ("fs.s3a.".into(), Level::AllBuckets),
            ("fs.s3n.".into(), Level::AllBuckets),
        ];
        for (prefix, level) in levels {
            for name in names {
                if let Some(value) = self.access.setting(&format!("{prefix}{name}"))? {
                    return Ok(Some((value.into(), level)));
                }
            }
        }
        let value = variables.iter().find_map(|name| self.access.aws.get(*name));
        Ok(value.map(|value| (value.clone(), Level::Variable)))
    }

    fn text(&self, names: &[&str], variables: &[&str]) -> Result<Option<String>, Cause> {
        Ok(self.find(names, variables)?.map(|(value, _)| value))
    }

    fn is(&self, name: &str, wanted: &str) -> Result<bool, Cause> {
        Ok(self.text(&[name], &[])?.is_some_and(|value| value.eq_ignore_ascii_case(wanted)))
    }

    fn credentials(&self, region: &str) -> Result<Credentials, Cause> {
        let provider = self.text(&["aws.credentials.provider"], &[])?.unwrap_or_default();
        if provider.contains("Anonymous") {
            return Ok(Credentials::Anonymous);
        } else if provider.contains("AssumedRole") {
            return Err(
                "AssumedRoleCredentialProvider is not supported; give the role's keys".into()
            );
        }
        let key = self.find(&["access.key", "awsAccessKeyId"], &["AWS_ACCESS_KEY_ID"])?;
        let secret =
            self.text(&["secret.key", "awsSecretAccessKey"], &["AWS_SECRET_ACCESS_KEY"])?;
        if let Some(((key, level), secret)) = key.zip(secret) {
            // A token belongs to the keys that it was issued with.
            let token = self.find(&["session.token"], &["AWS_SESSION_TOKEN"])?;
            let token = token.filter(|(_, own)| *own <= level).map(|(token, _)| token);
            return Ok(Credentials::Keys { key, secret, token });
        } else if let Some(problem) = &self.access.credentials_problem {
            return Err(problem.clone().into());
        } else if let Some(identity) = WebIdentity::new(self.access, region)? {
            return Ok(Credentials::WebIdentity(Arc::new(identity)));
        }
        let is_barred = self.text(&[], &["AWS_EC2_METADATA_DISABLED"])?;
        let is_barred = is_barred.is_some_and(|value| value.eq_ignore_ascii_case("true"));
        // Off EC2 the look-up would stall every request, so it has to be asked for.
        let asks_host = provider.contains("Instance") && !is_barred;
        Ok(if asks_host { Credentials::Instance } else { Credentials::Anonymous })
    }

    fn encryption(&self) -> Result<Encryption, Cause> {
        let method =
            self.text(&["encryption.algorithm", "server-side-encryption-algorithm"], &[])?;
        let key = self.text(&["encryption.key", "server-side-encryption.key"], &[])?;
        Ok(match method.map(|name| name.to_uppercase()).as_deref() {
            None => Encryption::Unset,
            Some("AES256") => Encryption::Managed("AES256", None),
            Some("SSE-KMS") => Encryption::Managed("aws:kms", key),
            Some("DSSE-KMS") => Encryption::Managed("aws:kms:dsse", key),
            Some("SSE-C") => Encryption::Customer(key.ok_or("SSE-C needs fs.s3a.encryption.key")?),
            Some(other) => {
                let known = "AES256, SSE-KMS, DSSE-KMS or SSE-C";
                return Err(format!("the encryption {other} is not supported; use {known}").into());
            }
        })
    }
}

pub(super) fn client_options() -> ClientOptions {
    ClientOptions::new().with_timeout(REQUEST_TIMEOUT).with_allow_http(true)
}

impl Settings {
    pub fn new(access: &Access, bucket: &str) -> Result<Self, Cause> {
        let sources = Sources { access, bucket };
        let region = sources.text(&["endpoint.region"], &["AWS_REGION", "AWS_DEFAULT_REGION"])?;
        let region = region.unwrap_or("us-east-1".into());
        let variables = ["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT"];
        let endpoint = match sources.text(&["endpoint"], &variables)? {
            None => format!("https://s3.{region}.amazonaws.com"),
            Some(url) if url.contains("://") => url,
            Some(host) if sources.is("connection.ssl.enabled", "false")? => {
                format!("http://{host}")
            }
            Some(host) => format!("https://{host}"),
        };
        Ok(Self {
            endpoint: endpoint.trim_end_matches('/').into(),
            requester_pays: sources.is("requester.pays.enabled", "true")?,
            // New objects are private anyway.
            acl: sources
                .text(&["acl.default"], &[])?
                .filter(|acl| !acl.eq_ignore_ascii_case("private")),
            credentials: sources.credentials(&region)?,
            encryption: sources.encryption()?,
            region,
        })
    }

    pub fn signs(&self) -> bool {
        !matches!(self.credentials, Credentials::Anonymous)
    }

    pub fn builder(&self) -> Result<AmazonS3Builder, Cause> {
        let builder = AmazonS3Builder::new()
            .with_region(&self.region)
            .with_endpoint(&self.endpoint)
            .with_client_options(client_options())
            .with_request_payer(self.requester_pays)
            .with_retry(RetryConfig { max_retries: RETRIES, ..RetryConfig::default() });
        let builder = match &self.credentials {
            Credentials::Anonymous => builder.with_skip_signature(true),
            Credentials::Keys { key, secret, token } => {
                let builder = builder.with_access_key_id(key).with_secret_access_key(secret);
                token.iter().fold(builder, AmazonS3Builder::with_token)
            }
            Credentials::WebIdentity(identity) => builder.with_credentials(identity.clone()),
            Credentials::Instance => builder,
        };
        Ok(match &self.encryption {
            Encryption::Unset => builder,
            Encryption::Managed(method, key) => {
                let builder = key.iter().fold(builder, AmazonS3Builder::with_sse_kms_encryption);
                builder.with_config("aws_server_side_encryption".parse()?, *method)
            }
            Encryption::Customer(key) => builder.with_ssec_encryption(key),
        })
    }

    /// What a copy of a part has to say about the key of its source and of its target.
    pub fn customer_key_headers(&self) -> Result<Vec<(String, String)>, Cause> {
        let Encryption::Customer(key) = &self.encryption else { return Ok(Vec::new()) };
        let digest = STANDARD.encode(Md5::digest(STANDARD.decode(key)?));
        let mut headers = Vec::new();
        for side in ["x-amz", "x-amz-copy-source"] {
            for (name, value) in [("algorithm", "AES256"), ("key", key), ("key-md5", &digest)] {
                headers
                    .push((format!("{side}-server-side-encryption-customer-{name}"), value.into()));
            }
        }
        Ok(headers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(given: &[(&str, &str)]) -> Result<Settings, Cause> {
        let mut access = Access::default();
        for (key, value) in given {
            let map = if key.starts_with("AWS_") { &mut access.aws } else { &mut access.hadoop };
            map.insert((*key).into(), (*value).into());
        }
        Settings::new(&access, "shop")
    }

    #[test]
    fn a_token_goes_only_with_its_own_keys() {
        let token = |given: &[(&str, &str)]| match settings(given).map(|found| found.credentials) {
            Ok(Credentials::Keys { token, .. }) => Some(token),
            _ => None,
        };
        let variables = [
            ("AWS_ACCESS_KEY_ID", "a"),
            ("AWS_SECRET_ACCESS_KEY", "b"),
            ("AWS_SESSION_TOKEN", "c"),
        ];
        let general = [("fs.s3a.access.key", "d"), ("fs.s3a.secret.key", "e")];
        let own = [("fs.s3a.session.token", "f")];
        let bucket = [("fs.s3a.bucket.shop.access.key", "g")];
        assert_eq!(token(&variables), Some(Some("c".into())));
        assert_eq!(token(&[&variables[..], &general].concat()), Some(None));
        assert_eq!(token(&[&variables[..], &general, &own].concat()), Some(Some("f".into())));
        assert_eq!(token(&[&general[..], &own, &bucket].concat()), Some(None));
    }

    #[test]
    fn what_would_be_ignored_is_refused() {
        for (key, value, named) in [
            ("fs.s3a.encryption.algorithm", "CSE-KMS", "CSE-KMS"),
            ("fs.s3a.encryption.algorithm", "SSE-C", "fs.s3a.encryption.key"),
            (
                "fs.s3a.aws.credentials.provider",
                "auth.AssumedRoleCredentialProvider",
                "AssumedRole",
            ),
            ("fs.s3a.endpoint", "${store}", "variable store"),
        ] {
            let message = settings(&[(key, value)]).err().map(|error| error.to_string());
            assert!(message.is_some_and(|message| message.contains(named)), "{key}");
        }
    }
}
