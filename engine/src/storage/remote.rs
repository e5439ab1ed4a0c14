//! Clients for HDFS and S3.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use hdfs_native_object_store::HdfsObjectStore;
use object_store::aws::AmazonS3Builder;
use object_store::{ClientOptions, ObjectStore, RetryConfig};
use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;

use super::Cause;

/// What it takes to reach remote storage. It holds secrets, so it travels as a blob and has no
/// `Debug`.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Access {
    /// Hadoop's and Hive's settings, such as `fs.defaultFS` and `fs.s3a.endpoint`.
    pub hadoop: BTreeMap<String, String>,
    /// The driver's `AWS_*` variables.
    pub aws: BTreeMap<String, String>,
}

#[derive(Clone)]
pub(super) struct Remote {
    pub store: Arc<dyn ObjectStore>,
    /// For what an object store has no word for: folders.
    pub hdfs: Option<hdfs_native::Client>,
}

impl Access {
    pub(super) fn connect(&self, system: &str, runtime: &Handle) -> Result<Remote, Cause> {
        match system.split_once("://") {
            Some((scheme, bucket)) if scheme != "hdfs" => {
                Ok(Remote { store: Arc::new(self.s3(bucket).build()?), hdfs: None })
            }
            _ => {
                let client = hdfs_native::ClientBuilder::new().with_url(system);
                let client =
                    client.with_config(&self.hadoop).with_io_runtime(runtime.clone()).build()?;
                Ok(Remote {
                    store: Arc::new(HdfsObjectStore::new(client.clone())),
                    hdfs: Some(client),
                })
            }
        }
    }

    fn s3(&self, bucket: &str) -> AmazonS3Builder {
        let setting = |name: &str, others: &[&str]| {
            let own = [format!("fs.s3a.bucket.{bucket}.{name}"), format!("fs.s3a.{name}")];
            let keys = own.iter().map(String::as_str).chain(others.iter().copied());
            let mut values = keys.filter_map(|key| self.hadoop.get(key).or(self.aws.get(key)));
            values.find(|value| !value.is_empty()).cloned()
        };
        let region = setting("endpoint.region", &["AWS_REGION", "AWS_DEFAULT_REGION"]);
        // No request moves more than 128 MiB.
        let client = ClientOptions::new().with_timeout(Duration::from_secs(600));
        let mut builder = AmazonS3Builder::new()
            .with_bucket_name(bucket)
            .with_region(region.unwrap_or("us-east-1".into()))
            .with_client_options(client.with_allow_http(true))
            .with_retry(RetryConfig { max_retries: 5, ..RetryConfig::default() });
        if let Some(endpoint) =
            setting("endpoint", &["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT"])
        {
            let is_plain =
                setting("connection.ssl.enabled", &[]).is_some_and(|value| value == "false");
            let scheme = if endpoint.contains("://") {
                ""
            } else if is_plain {
                "http://"
            } else {
                "https://"
            };
            builder = builder.with_endpoint(format!("{scheme}{endpoint}"));
        }
        let provider = setting("aws.credentials.provider", &[]).unwrap_or_default();
        let key = setting("access.key", &["fs.s3n.awsAccessKeyId", "AWS_ACCESS_KEY_ID"]);
        let secret = setting("secret.key", &["fs.s3n.awsSecretAccessKey", "AWS_SECRET_ACCESS_KEY"]);
        let may_ask_host =
            self.aws.get("AWS_EC2_METADATA_DISABLED").is_none_or(|value| value != "true");
        match key.zip(secret).filter(|_| !provider.contains("Anonymous")) {
            Some((key, secret)) => {
                let builder = builder.with_access_key_id(key).with_secret_access_key(secret);
                let token = setting("session.token", &["AWS_SESSION_TOKEN"]);
                token.into_iter().fold(builder, AmazonS3Builder::with_token)
            }
            // Off EC2 the look-up would stall every request, so it has to be asked for.
            None if provider.contains("Instance") && may_ask_host => builder,
            None => builder.with_skip_signature(true),
        }
    }
}
