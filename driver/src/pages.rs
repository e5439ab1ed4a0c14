//! The application's own web port. The master has the pages, and this passes requests on to it.

use std::io::ErrorKind;
use std::sync::Arc;

use embr_proto::PageRequest;
use embr_proto::net::Address;
use embr_web_ui::Site;
use futures::FutureExt;
use tokio::net::TcpListener;
use tokio_util::task::AbortOnDropHandle;

use crate::connection::Connection;
use crate::local::LOOPBACK;
use crate::settings::{self, Settings};
use crate::{Error, Result};

/// As in Spark. Past these, any port is better than no session.
const PORTS_TO_TRY: u16 = 16;

pub(crate) struct Pages {
    /// With the token, if one is needed.
    pub url: String,
    server: AbortOnDropHandle<()>,
}

impl Pages {
    /// Takes the first free port from `spark.ui.port` on.
    pub async fn listen(settings: &Settings) -> Result<Option<Site>> {
        let port = settings::UI_PORT
            .number::<u16>(settings)
            .filter(|_| settings::UI_ENABLED.is_on(settings));
        let Some(first) = port else { return Ok(None) };
        let host = settings::UI_HOST.text(settings).unwrap_or(LOOPBACK);
        let protection = settings::ui_protection(settings);
        let failed = |error| {
            Error::Invalid(format!(
                "the web UI cannot listen on {host}: {error}; set spark.ui.port or spark.ui.enabled"
            ))
        };
        for port in (first..=first.saturating_add(PORTS_TO_TRY)).chain([0]) {
            match TcpListener::bind((host, port)).await {
                Err(error) if error.kind() == ErrorKind::AddrInUse => {}
                bound => {
                    let listener = bound.map_err(failed)?;
                    let address = Address::advertised(host, &listener).map_err(failed)?;
                    let secret = uuid::Uuid::new_v4().simple().to_string();
                    return Site::new(listener, &address.to_string(), &protection, secret)
                        .map(Some)
                        .map_err(|error| Error::Invalid(error.to_string()));
                }
            }
        }
        Err(failed(ErrorKind::AddrInUse.into()))
    }

    pub fn serve(site: Site, connection: &Connection) -> Self {
        let links = connection.links();
        let pages: embr_web_ui::Handler = Arc::new(move |request| {
            let link = links.borrow().clone();
            async move {
                let page = link
                    .master()
                    .get_page(PageRequest {
                        application_id: link.application_id.clone(),
                        ..request
                    })
                    .await;
                page.map_or_else(
                    |_| embr_web_ui::plain(502, "The connection to the master was lost."),
                    tonic::Response::into_inner,
                )
            }
            .boxed()
        });
        let url = site.link("");
        Self {
            url,
            server: AbortOnDropHandle::new(tokio::spawn(
                site.serve(embr_web_ui::routes(pages)).map(drop),
            )),
        }
    }

    pub fn stop(&self) {
        self.server.abort();
    }
}
