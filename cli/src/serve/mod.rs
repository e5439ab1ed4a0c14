//! `embr serve`: the routes of OpenCPU that run functions and scripts and fetch their results.

mod json;
mod results;

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Path, Query, State};
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::map_response;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use embr_driver::{Session, Task, TaskResult};
use embr_proto::net::{self, Address};
use embr_web_ui::{Protection, Site};
use serde_json::{Map, Value, json};
use tokio::sync::Semaphore;

use crate::arguments::ServeArguments;
use crate::daemons::stop_signal;
use crate::session::with_session;
use json::Style;
use results::Results;

const LARGEST_BODY: usize = 4 << 20;
/// Later requests wait for their turn.
const MOST_AT_ONCE: usize = 256;
/// The name under which a function's value is kept.
const VALUE: &str = ".val";

struct Server {
    session: Session,
    allowed: Vec<String>,
    scheme: String,
    turns: Semaphore,
    results: Results,
}

/// An error is plain text.
type Answer<T = Response> = Result<T, (StatusCode, String)>;
type Parameters = Query<BTreeMap<String, String>>;

fn refuse<T>(status: StatusCode, message: impl std::fmt::Display) -> Answer<T> {
    Err((status, format!("{message}\n")))
}

pub async fn run(arguments: ServeArguments) -> Result<()> {
    let stop = stop_signal()?;
    let listener = net::bind(&arguments.host, arguments.port, "the server", "--port").await?;
    let protection = Protection {
        requires_token: arguments.require_token,
        certificate: arguments.tls_cert,
        private_key: arguments.tls_key,
    };
    let address = Address::advertised(&arguments.host, &listener)?;
    let secret = uuid::Uuid::new_v4().simple().to_string();
    let site = Site::new(listener, &address.to_string(), &protection, secret)?;
    let serve = async |session: &Session| {
        let scheme = site.url().split(':').next().unwrap_or_default().into();
        let turns = Semaphore::new(MOST_AT_ONCE);
        let server = Arc::new(Server {
            session: session.clone(),
            allowed: arguments.allow,
            scheme,
            turns,
            results: Results::default(),
        });
        let routes = Router::new()
            .route("/library/{package}/{*path}", post(call))
            .route("/tmp/{key}/R/{name}/json", get(fetch));
        let routes = routes.clone().nest("/ocpu", routes).route("/healthz", get(async || "ok\n"));
        let routes = routes
            .fallback(async || refuse::<()>(StatusCode::NOT_FOUND, "embr serve has no such route"));
        let routes = routes.layer(DefaultBodyLimit::max(LARGEST_BODY)).layer(map_response(
            async |answer: Response| ([("x-content-type-options", "nosniff")], answer),
        ));
        println!(
            "embr serve is ready at {}, for {}",
            site.link("/ocpu"),
            server.allowed.join(", ")
        );
        tokio::select! {
            outcome = site.serve(routes.with_state(server)) => Ok(outcome?),
            () = stop => Ok(()),
        }
    };
    with_session(&arguments.session, "embr serve", serve).await
}

fn arguments(headers: &HeaderMap, body: &[u8]) -> Answer<Map<String, Value>> {
    let kind = headers.get("content-type").and_then(|kind| kind.to_str().ok()).unwrap_or_default();
    if body.is_empty() {
        return Ok(Map::new());
    } else if !kind.to_lowercase().starts_with("application/json") {
        return refuse(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "send the arguments as application/json; other bodies would be R code",
        );
    }
    serde_json::from_slice(body).or_else(|error| {
        refuse(
            StatusCode::BAD_REQUEST,
            format!("the body must be a JSON object of arguments: {error}"),
        )
    })
}

async fn call(
    State(server): State<Arc<Server>>,
    Path((package, path)): Path<(String, String)>,
    Query(parameters): Parameters,
    headers: HeaderMap,
    body: Bytes,
) -> Answer {
    if !server.allowed.contains(&package) {
        return refuse(
            StatusCode::FORBIDDEN,
            format!("the package {package} is not allowed; start the server with --allow"),
        );
    }
    let style = Style::parse(parameters, &headers)?;
    let arguments = arguments(&headers, &body)?;
    let (kind, name, wants_value) =
        match path.trim_end_matches('/').split('/').collect::<Vec<_>>()[..] {
            ["R", name, "json"] => ("function", name, true),
            ["R", name] => ("function", name, false),
            ["R", _, format] => {
                return refuse(
                    StatusCode::BAD_REQUEST,
                    format!("the output format {format} is not supported; use json"),
                );
            }
            _ if path.ends_with(".R") || path.ends_with(".r") => ("script", path.as_str(), false),
            _ => {
                return refuse(
                    StatusCode::NOT_FOUND,
                    "the path must be R/{function}/json, or that of a script that ends in .R",
                );
            }
        };
    let output = server
        .run(
            json!({ "package": package, kind: name, "arguments": arguments }),
            format!("{package}/{path}"),
        )
        .await?;
    // A script without variables gives an empty list.
    let variables = if let Value::Object(variables) = output { variables } else { Map::new() };
    let key = format!("x0{}", uuid::Uuid::new_v4().simple());
    let body = match variables.get(VALUE).filter(|_| wants_value) {
        Some(value) => style.respond(value)?,
        None => variables
            .keys()
            .map(|name| format!("/ocpu/tmp/{key}/R/{name}\n"))
            .collect::<String>()
            .into_response(),
    };
    server.results.keep(&key, variables);
    let host = headers.get("host").and_then(|host| host.to_str().ok()).unwrap_or_default();
    Ok((
        StatusCode::CREATED,
        [
            ("location", format!("{}://{host}/ocpu/tmp/{key}/", server.scheme)),
            ("x-ocpu-session", key),
        ],
        body,
    )
        .into_response())
}

async fn fetch(
    State(server): State<Arc<Server>>,
    Path((key, name)): Path<(String, String)>,
    Query(parameters): Parameters,
    headers: HeaderMap,
) -> Answer {
    match server.results.get(&key, &name) {
        Ok(value) => Style::parse(parameters, &headers)?.respond(&value),
        Err(cause) => refuse(StatusCode::NOT_FOUND, cause),
    }
}

impl Server {
    async fn run(&self, task: Value, description: String) -> Answer<Value> {
        let _turn = self.turns.acquire().await;
        let analyzed = async {
            let task: Task = serde_json::from_value(task)?;
            self.session
                .described(description)
                .tasks([task], 1)?
                .analyze_for_server()?
                .collect::<TaskResult>()
                .await
        };
        match analyzed.await.map(|results| results.into_iter().next().map(|result| result.output)) {
            Ok(Some(Ok(output))) => Ok(output),
            Ok(Some(Err(message))) => refuse(StatusCode::BAD_REQUEST, message),
            Ok(None) => refuse(StatusCode::INTERNAL_SERVER_ERROR, "the task gave no result"),
            Err(error) => refuse(StatusCode::SERVICE_UNAVAILABLE, error),
        }
    }
}
