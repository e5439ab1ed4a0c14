//! A bucket of S3, and the two requests that `object_store` lacks: copying a large object, and
//! deleting a key that ends in a slash.

mod settings;
mod web_identity;

use std::sync::Arc;

use futures::{StreamExt, TryStreamExt, stream};
use object_store::aws::{AmazonS3, AwsAuthorizer};
use object_store::client::{
    HttpClient, HttpConnector, HttpRequest, HttpRequestBody, ReqwestConnector,
};
use object_store::multipart::{MultipartStore, PartId};
use object_store::path::Path;
use object_store::{ObjectStore, ObjectStoreExt};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::Method;

use super::{Access, Cause};
use settings::Settings;

/// S3 copies at most 5 GiB in one request, and smaller parts are copied side by side.
const PART_BYTES: u64 = 512 << 20;
const PARTS_AT_ONCE: usize = 8;
const PART_TRIES: usize = 3;
/// What a signature wants escaped in a key.
const RESERVED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

pub(super) struct Bucket {
    pub store: Arc<AmazonS3>,
    name: String,
    settings: Settings,
    client: HttpClient,
}

impl Bucket {
    pub fn new(access: &Access, name: &str) -> Result<Self, Cause> {
        let settings = Settings::new(access, name)?;
        Ok(Self {
            store: Arc::new(settings.builder()?.with_bucket_name(name).build()?),
            name: name.into(),
            client: ReqwestConnector::default().connect(&settings::client_options())?,
            settings,
        })
    }

    pub fn check_writable(&self) -> Result<(), Cause> {
        match &self.settings.acl {
            Some(acl) => {
                Err(format!("the setting fs.s3a.acl.default = {acl} is not supported").into())
            }
            None => Ok(()),
        }
    }

    pub async fn copy(&self, from: &Path, to: &Path, size: u64) -> Result<(), Cause> {
        if size <= PART_BYTES {
            match self.store.copy(from, to).await {
                // Other stores than Amazon's refuse one request at other sizes.
                Err(error) if is_too_large(&error) => {}
                outcome => return Ok(outcome?),
            }
        }
        let upload = self.store.create_multipart(to).await?;
        let parts = stream::iter((0..size).step_by(PART_BYTES as usize).zip(1..))
            .map(|(start, number)| {
                self.copy_part(from, to, &upload, number, start..size.min(start + PART_BYTES))
            })
            .buffered(PARTS_AT_ONCE);
        let complete = async {
            self.store.complete_multipart(to, &upload, parts.try_collect().await?).await?;
            Ok::<_, Cause>(())
        };
        let outcome = complete.await;
        if outcome.is_err() {
            self.store.abort_multipart(to, &upload).await.ok();
        }
        outcome
    }

    async fn copy_part(
        &self,
        from: &Path,
        to: &Path,
        upload: &str,
        number: usize,
        bytes: std::ops::Range<u64>,
    ) -> Result<PartId, Cause> {
        let upload = utf8_percent_encode(upload, NON_ALPHANUMERIC);
        let target = format!("{}?partNumber={number}&uploadId={upload}", escaped(to));
        let mut headers = self.settings.customer_key_headers()?;
        headers.push(("x-amz-copy-source".into(), format!("{}/{}", self.name, escaped(from))));
        let range = format!("bytes={}-{}", bytes.start, bytes.end - 1);
        headers.push(("x-amz-copy-source-range".into(), range));
        let mut reply = self.send(Method::PUT, &target, &headers).await;
        for _ in 1..PART_TRIES {
            if reply.is_err() {
                reply = self.send(Method::PUT, &target, &headers).await;
            }
        }
        Ok(PartId { content_id: element(&reply?, "ETag")? })
    }

    pub async fn remove(&self, paths: Vec<Path>) -> Result<(), Cause> {
        let deleted = self.store.delete_stream(stream::iter(paths).map(Ok).boxed());
        Ok(deleted.try_for_each(async |_| Ok(())).await?)
    }

    /// Deletes an object, and all whose keys go on from there with a slash.
    pub async fn remove_all(&self, path: &Path) -> Result<(), Cause> {
        let below: Vec<_> = self.store.list(Some(path)).try_collect().await?;
        // A listing drops the slash that ends the key of a folder's marker.
        let markers = below.iter().filter(|object| object.size == 0);
        stream::iter(markers)
            .map(|object| self.remove_marker(&object.location))
            .buffer_unordered(PARTS_AT_ONCE)
            .try_collect::<()>()
            .await?;
        self.remove(below.into_iter().map(|object| object.location).chain([path.clone()]).collect())
            .await
    }

    /// Deletes the empty object with which S3's console and Hadoop mark a folder.
    pub async fn remove_marker(&self, folder: &Path) -> Result<(), Cause> {
        if folder.as_ref().is_empty() {
            return Ok(());
        }
        self.send(Method::DELETE, &format!("{}/", escaped(folder)), &[]).await.map(drop)
    }

    /// Sends a request without a body, and gives the reply's.
    async fn send(
        &self,
        method: Method,
        target: &str,
        headers: &[(String, String)],
    ) -> Result<String, Cause> {
        let mut request = HttpRequest::new(HttpRequestBody::empty());
        *request.method_mut() = method;
        *request.uri_mut() =
            format!("{}/{}/{target}", self.settings.endpoint, self.name).parse()?;
        request.headers_mut().insert("content-length", 0.into());
        for (name, value) in headers {
            request
                .headers_mut()
                .insert(reqwest::header::HeaderName::try_from(name)?, value.parse()?);
        }
        if self.settings.signs() {
            let credential = self.store.credentials().get_credential().await?;
            AwsAuthorizer::new(&credential, "s3", &self.settings.region)
                .with_request_payer(self.settings.requester_pays)
                .authorize(&mut request, None);
        }
        exchange(&self.client, request).await
    }
}

fn is_too_large(error: &object_store::Error) -> bool {
    let text = error.to_string();
    ["InvalidRequest", "EntityTooLarge"].iter().any(|code| text.contains(code))
}

fn escaped(path: &Path) -> String {
    utf8_percent_encode(path.as_ref(), RESERVED).to_string()
}

/// The body of a good reply. A copy can fail after its status has been sent.
async fn exchange(client: &HttpClient, request: HttpRequest) -> Result<String, Cause> {
    let reply = client.execute(request).await?;
    let status = reply.status();
    let body = String::from_utf8_lossy(&reply.into_body().bytes().await?).into_owned();
    if status.is_success() && !body.contains("<Error>") {
        return Ok(body);
    }
    Err(format!("the server answered {status} {}", element(&body, "Code").unwrap_or_default())
        .into())
}

/// The text of the first element of this name.
fn element(xml: &str, name: &str) -> Result<String, Cause> {
    let document = roxmltree::Document::parse(xml.trim_start())?;
    let found = document.descendants().find(|node| node.tag_name().name() == name);
    let text =
        found.and_then(|node| node.text()).ok_or_else(|| format!("the reply has no {name}"))?;
    Ok(text.trim().into())
}
