//! Which path is which page.

use embr_proto::{Page, PageRequest};

use crate::pages::{self, jobs, master, queries, resources, stages};
use crate::query::Query;
use crate::view::{Block, Content};
use crate::{Application, Cluster, metrics, page, plain, rest};

const ASSETS: [(&str, &str, &str); 3] = [
    ("static/embr.css", "text/css", include_str!("../assets/embr.css")),
    ("static/embr.js", "text/javascript", include_str!("../assets/embr.js")),
    ("static/embr.svg", "image/svg+xml", include_str!("../assets/embr.svg")),
];

/// Answers a request to the master's port, or to that of the application which it names.
pub async fn respond(cluster: impl Cluster, request: PageRequest) -> Page {
    let cluster: &dyn Cluster = &cluster;
    let whole = request.path.strip_prefix('/').unwrap_or_default();
    let (application_id, path, is_through_master) =
        match (request.application_id.as_str(), whole.strip_prefix("app/")) {
            ("", Some(rest)) => match rest.split_once('/') {
                Some((id, path)) => (Some(id), path, true),
                None => return with_slash(whole, &request.query),
            },
            ("", None) => (None, whole, false),
            (id, _) => (Some(id), whole, false),
        };
    let query = Query::new(path, &request.query);
    if let Some(answer) = change(cluster, application_id, path, &query, request.is_post) {
        return answer;
    } else if let Some((_, kind, text)) = ASSETS.iter().find(|(name, ..)| *name == path) {
        return page(200, kind, (*text).into());
    } else if let Some(path) = path.strip_prefix("api/v1/") {
        return rest::respond(cluster, application_id, path, &query).await;
    }
    match (application_id, path.trim_end_matches('/')) {
        (_, "healthz") => plain(200, "ok"),
        (_, "metrics") => metrics::respond(cluster, application_id).await,
        (None, "json") => rest::master(cluster).await,
        (Some(_), "") => redirect(302, "./jobs/".into()),
        _ if !path.is_empty() && !path.ends_with('/') => with_slash(path, &request.query),
        (None, name) => {
            let content = match name {
                "" => Some(master::overview(cluster).await),
                "logs" => master::log(cluster, &query).await,
                _ => None,
            };
            render(content, master::frame(cluster), &query)
        }
        (Some(id), name) => {
            let Some(application) = cluster.application(id).await else {
                return plain(
                    404,
                    "There is no such application, or its event log has been deleted.",
                );
            };
            let master_page = if is_through_master {
                Some("../../".into())
            } else {
                cluster.master().page.map(|url| url + "/")
            };
            let content =
                application_page(cluster, &application, name, &query, master_page.as_deref()).await;
            render(content, pages::frame(&application, name, master_page), &query)
        }
    }
}

async fn application_page(
    cluster: &dyn Cluster,
    application: &Application,
    name: &str,
    query: &Query,
    master_page: Option<&str>,
) -> Option<Content> {
    let job = || application.job(query.get("id")?);
    Some(match name {
        "jobs" => jobs::list(application),
        "jobs/job" => jobs::one(job()?),
        "stages" => stages::list(application),
        "stages/stage" => stages::one(
            application,
            application.stages().find(|stage| Some(stage.record.id) == query.get("id"))?,
        ),
        "storage" => resources::storage(application),
        "environment" => resources::environment(application),
        "executors" => resources::executors(cluster, application, master_page).await,
        "SQL" => queries::list(application),
        "SQL/execution" => queries::one(job()?),
        "streaming" => queries::batches(application),
        _ => return None,
    })
}

/// Answers every POST, and any request for a path that changes something.
fn change(
    cluster: &dyn Cluster,
    application_id: Option<&str>,
    path: &str,
    query: &Query,
    is_post: bool,
) -> Option<Page> {
    let back = match (application_id, path, query.get::<String>("id")) {
        (Some(_), "jobs/job/kill/", _) | (None, "kill/", _) if !is_post => {
            return Some(plain(405, "This needs a POST."));
        }
        (Some(application_id), "jobs/job/kill/", Some(id)) => {
            let Ok(number) = id.parse() else { return Some(plain(400, "A job's id is a number.")) };
            cluster.cancel_job(application_id, number);
            format!("../?id={number}")
        }
        (None, "kill/", Some(id)) => {
            cluster.kill(&id);
            "../".into()
        }
        _ => return is_post.then(|| plain(405, "There is nothing to post to here.")),
    };
    Some(redirect(303, back))
}

fn render(content: Option<Content>, frame: crate::view::Frame, query: &Query) -> Page {
    let missing = || {
        Content::new(
            "Not found",
            [Block::Note("There is no such page, or what it showed is no longer kept.".into())],
        )
    };
    let status = if content.is_some() { 200 } else { 404 };
    content.unwrap_or_else(missing).render(status, frame, query)
}

/// Relative links need a page's path to end in a slash.
fn with_slash(path: &str, query: &str) -> Page {
    let last = path.rsplit('/').next().unwrap_or_default();
    redirect(302, format!("./{last}/{}{query}", if query.is_empty() { "" } else { "?" }))
}

fn redirect(status: u32, location: String) -> Page {
    Page { location, ..plain(status, "") }
}
