//! HTTP for the pages.

use std::sync::Arc;

use axum::Router;
use axum::http::{Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use embr_proto::{Page, PageRequest};
use futures::future::BoxFuture;

use crate::plain;

/// Answers a request for a page.
pub type Handler = Arc<dyn Fn(PageRequest) -> BoxFuture<'static, Page> + Send + Sync>;

const ALWAYS: [(&str, &str); 4] = [
    (
        "content-security-policy",
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'self'; frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-cache"),
];

/// The routes that pass every request to `handler`.
pub fn routes(handler: Handler) -> Router {
    Router::new().fallback(move |method: Method, uri: Uri| async move {
        let path = uri.path().into();
        let query = uri.query().unwrap_or_default().into();
        let is_post = method == Method::POST;
        response(if is_post || method.is_safe() {
            handler(PageRequest { application_id: String::new(), is_post, path, query }).await
        } else {
            plain(405, "Only GET and POST are allowed.")
        })
    })
}

pub(crate) fn response(Page { status, content_type, body, location }: Page) -> Response {
    let status = StatusCode::from_u16(status as u16).unwrap_or(StatusCode::BAD_GATEWAY);
    let location = (!location.is_empty()).then_some([("location", location)]);
    (status, ALWAYS, [("content-type", content_type)], location, body).into_response()
}
