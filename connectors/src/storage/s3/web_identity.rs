//! Trades a web identity token, as Kubernetes gives one to a pod, for temporary keys.
//!
//! `object_store` can do so too, but only from a file that every worker has.

use std::sync::Arc;
use std::time::{Duration, Instant};

use object_store::CredentialProvider;
use object_store::aws::AwsCredential;
use object_store::client::{HttpClient, HttpConnector, HttpRequest, ReqwestConnector};
use tokio::sync::Mutex;

use super::{element, exchange, settings};
use crate::storage::{Access, Cause};

/// The keys last an hour.
const RENEWAL: Duration = Duration::from_secs(45 * 60);

pub(super) struct WebIdentity {
    endpoint: String,
    role: String,
    session: String,
    file: String,
    /// The driver's, for a machine that has no such file.
    token: String,
    client: HttpClient,
    keys: Mutex<Option<(Instant, Arc<AwsCredential>)>>,
}

impl WebIdentity {
    pub fn new(access: &Access, region: &str) -> Result<Option<Self>, Cause> {
        let variable = |name: &str| access.aws.get(name).cloned();
        let Some((token, role)) = access.web_identity_token.clone().zip(variable("AWS_ROLE_ARN"))
        else {
            return Ok(None);
        };
        let endpoint = variable("AWS_ENDPOINT_URL_STS").or(variable("AWS_ENDPOINT_URL"));
        Ok(Some(Self {
            endpoint: endpoint.unwrap_or_else(|| format!("https://sts.{region}.amazonaws.com")),
            role,
            session: variable("AWS_ROLE_SESSION_NAME").unwrap_or("embr".into()),
            file: variable("AWS_WEB_IDENTITY_TOKEN_FILE").unwrap_or_default(),
            token,
            client: ReqwestConnector::default().connect(&settings::client_options())?,
            keys: Mutex::default(),
        }))
    }

    async fn trade(&self, token: &str) -> Result<AwsCredential, Cause> {
        let form = url::form_urlencoded::Serializer::new(String::new())
            .append_pair("Action", "AssumeRoleWithWebIdentity")
            .append_pair("Version", "2011-06-15")
            .append_pair("RoleArn", &self.role)
            .append_pair("RoleSessionName", &self.session)
            .append_pair("WebIdentityToken", token.trim())
            .finish();
        let mut request = HttpRequest::new(form.into());
        *request.method_mut() = reqwest::Method::POST;
        *request.uri_mut() = self.endpoint.parse()?;
        request.headers_mut().insert("content-type", "application/x-www-form-urlencoded".parse()?);
        let reply = exchange(&self.client, request).await?;
        Ok(AwsCredential {
            key_id: element(&reply, "AccessKeyId")?,
            secret_key: element(&reply, "SecretAccessKey")?,
            token: Some(element(&reply, "SessionToken")?),
        })
    }

    /// The driver's token says who the user is. Once it has expired, the file may have a newer one.
    async fn fresh_keys(&self) -> Result<AwsCredential, Cause> {
        let refusal = match self.trade(&self.token).await {
            Ok(keys) => return Ok(keys),
            Err(refusal) => refusal,
        };
        match tokio::fs::read_to_string(&self.file).await {
            Ok(newer) if newer != self.token && refusal.to_string().contains("ExpiredToken") => {
                self.trade(&newer).await
            }
            _ => Err(format!("the role {} was not granted: {refusal}", self.role).into()),
        }
    }
}

impl std::fmt::Debug for WebIdentity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("WebIdentity").field("role", &self.role).finish_non_exhaustive()
    }
}

#[async_trait::async_trait]
impl CredentialProvider for WebIdentity {
    type Credential = AwsCredential;

    async fn get_credential(&self) -> object_store::Result<Arc<AwsCredential>> {
        let mut kept = self.keys.lock().await;
        if let Some((_, keys)) = kept.as_ref().filter(|(since, _)| since.elapsed() < RENEWAL) {
            return Ok(keys.clone());
        }
        let failed = |source| object_store::Error::Generic { store: "STS", source };
        let keys = Arc::new(self.fresh_keys().await.map_err(failed)?);
        *kept = Some((Instant::now(), keys.clone()));
        Ok(keys)
    }
}
