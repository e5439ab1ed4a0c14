//! Sends R tasks to OpenCPU servers.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use datafusion::arrow::array::AsArray;
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::common::exec_datafusion_err;
use datafusion::error::Result;
use embr_connectors::rows::BATCH_ROWS;
use futures::{StreamExt, TryStreamExt, stream};
use parking_lot::Mutex;
use reqwest::{Client, RequestBuilder, Response, StatusCode, Url};
use serde::{Deserialize, Serialize};

use super::{Batches, Operator, PartitionRun, TaskHost};
use crate::tasks::{EXACT_NUMBERS, Outcome, Target, TaskSpec};

/// A server that has failed is asked only after the others for this long.
const SHUNNED: Duration = Duration::from_secs(10);
const LARGEST_ANSWER: usize = 256 << 20;
/// As many as the server's jsonlite gives. OpenCPU's own default is 4.
const ALL_DIGITS: &str = "digits=17";

/// Runs a column of [`TaskSpec`]s. The input has one partition, so the bound holds for the job.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CallOpenCpu {
    /// The blob with the servers' root URLs as JSON, which may hold passwords.
    pub servers: String,
    /// The most requests at once, over all servers.
    pub concurrency: usize,
    /// The longest that one request may take.
    pub timeout: Duration,
}

struct Servers {
    client: Client,
    /// Each with the time of its last failure.
    all: Vec<(Url, Mutex<Option<Instant>>)>,
}

enum Refusal {
    /// Every server would say the same.
    Final(String),
    /// Another server may do better.
    Failover(String),
}

impl From<reqwest::Error> for Refusal {
    fn from(error: reqwest::Error) -> Self {
        // The function may well be what takes so long, and it would then run on every server.
        if error.is_timeout() && !error.is_connect() {
            return Self::Final("the OpenCPU server did not answer within the timeout".into());
        }
        Self::Failover(embr_proto::net::root_cause(&error.without_url()))
    }
}

impl Servers {
    async fn run(self: Arc<Self>, turn: usize, task: String) -> (String, Outcome) {
        let started = Instant::now();
        let result = match TaskSpec::parse(&task) {
            Ok(spec) => self.with_failover(turn, &spec).await,
            Err(problem) => Err(problem),
        };
        (task, Outcome { result, seconds: started.elapsed().as_secs_f64() })
    }

    async fn with_failover(&self, turn: usize, task: &TaskSpec) -> Result<String, String> {
        let mut order: Vec<_> =
            self.all.iter().cycle().skip(turn % self.all.len()).take(self.all.len()).collect();
        order.sort_by_cached_key(|(_, failed)| {
            failed.lock().is_some_and(|time| time.elapsed() < SHUNNED)
        });
        let mut problems = Vec::new();
        for (root, failed) in order {
            match self.call(root, task).await {
                Ok(output) => return Ok(output),
                Err(Refusal::Final(message)) => return Err(message),
                Err(Refusal::Failover(cause)) => {
                    *failed.lock() = Some(Instant::now());
                    problems.push(format!("{}: {cause}", root.origin().ascii_serialization()));
                }
            }
        }
        Err(format!("no OpenCPU server could run the task ({})", problems.join("; ")))
    }

    async fn call(&self, root: &Url, task: &TaskSpec) -> Result<String, Refusal> {
        let url = |parts: &[&str], query| {
            let mut url = root.clone();
            if let Ok(mut path) = url.path_segments_mut() {
                path.pop_if_empty().extend(parts);
            }
            url.set_query(query);
            url
        };
        let request = match (&task.package, &task.target) {
            (Some(package), Target::Function(name)) => self
                .client
                .post(url(&["library", package, "R", name, "json"], Some(ALL_DIGITS)))
                .json(&task.arguments),
            (Some(package), Target::Script { path, output: Some(name) })
                if task.arguments.is_empty() =>
            {
                let parts: Vec<_> =
                    ["library", package].into_iter().chain(path.split('/')).collect();
                let ran = send(self.client.post(url(&parts, None)).json(&task.arguments)).await?;
                let session = ran.headers().get("x-ocpu-session").and_then(|key| key.to_str().ok());
                let session = session
                    .ok_or_else(|| Refusal::Failover("its answer names no session".into()))?;
                self.client.get(url(&["tmp", session, "R", name, "json"], Some(ALL_DIGITS)))
            }
            _ => {
                return Err(Refusal::Final(
                    "OpenCPU runs only the scripts of packages, and gives them no arguments".into(),
                ));
            }
        };
        let output =
            serde_json::from_slice::<serde_json::Value>(&body(send(request).await?).await?);
        Ok(output
            .map_err(|error| Refusal::Failover(format!("its answer is not JSON: {error}")))?
            .to_string())
    }
}

async fn send(request: RequestBuilder) -> Result<Response, Refusal> {
    let response = request.header(EXACT_NUMBERS, "true").send().await?;
    let status = response.status();
    if status.is_success() {
        return Ok(response);
    }
    let text = String::from_utf8_lossy(&body(response).await?).trim().to_owned();
    Err(match status {
        StatusCode::BAD_REQUEST => Refusal::Final(text),
        _ if status.is_server_error() => Refusal::Failover(format!("{status} {text:.200}")),
        _ => Refusal::Final(format!("the OpenCPU server answered {status}: {text:.200}")),
    })
}

async fn body(mut response: Response) -> Result<Vec<u8>, Refusal> {
    let mut bytes = Vec::new();
    while let Some(chunk) = response.chunk().await? {
        bytes.extend_from_slice(&chunk);
        if bytes.len() > LARGEST_ANSWER {
            return Err(Refusal::Final("the OpenCPU server's answer is over 256 MiB".into()));
        }
    }
    Ok(bytes)
}

impl CallOpenCpu {
    async fn run(self, task: PartitionRun) -> Result<Batches> {
        let host = <dyn TaskHost>::of(&task.context)?;
        let failed = |cause: &dyn fmt::Display| {
            exec_datafusion_err!("cannot use the OpenCPU servers: {cause}")
        };
        let roots: Vec<String> =
            serde_json::from_slice(&host.blob(&self.servers).await?).map_err(|e| failed(&e))?;
        let all = roots
            .iter()
            .map(|root| Ok((root.parse().map_err(|e| failed(&e))?, Mutex::default())))
            .collect::<Result<_>>()?;
        let client = Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .timeout(self.timeout);
        let client = client.connect_timeout(self.timeout.min(Duration::from_secs(10)) / 2).build();
        let servers = Arc::new(Servers { client: client.map_err(|e| failed(&e))?, all });
        let texts = |rows: datafusion::arrow::array::RecordBatch| {
            let texts: Vec<_> = rows
                .column(0)
                .as_string::<i32>()
                .iter()
                .map(|text| Ok(text.unwrap_or("null").to_owned()))
                .collect();
            stream::iter(texts)
        };
        let mut turns = 0..;
        let calls = task.input()?.map_ok(texts).try_flatten().map_ok(move |text| {
            let call = servers.clone().run(turns.next().unwrap_or(0), text);
            async { Ok(call.await) }
        });
        let done = calls.try_buffered(self.concurrency).ready_chunks(BATCH_ROWS);
        Ok(done
            .map(|rows| Outcome::to_batch(&rows.into_iter().collect::<Result<Vec<_>>>()?))
            .boxed())
    }
}

impl fmt::Display for CallOpenCpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CallOpenCpu: {} at once", self.concurrency)
    }
}

impl Operator for CallOpenCpu {
    fn schema(&self, _: &SchemaRef) -> SchemaRef {
        super::schema_of(&Outcome::fields())
    }

    fn execute(&self, task: PartitionRun) -> Result<Batches> {
        Ok(stream::once(self.clone().run(task)).try_flatten().boxed())
    }
}
