//! One application: its settings, its catalog and its line to the cluster.

use std::collections::HashSet;
use std::sync::Arc;

use embr_engine::plan::Planner;
use embr_engine::session::Tuning;
use embr_proto::JobLabel;
use embr_proto::net::MasterUrl;
use embr_sql::ast::{Expr, Relation};
use embr_sql::{Frame, SqlSession};
use parking_lot::Mutex;

use crate::cache::Caches;
use crate::connection::{Connection, Route};
use crate::environment::Environment;
use crate::files::AddedFiles;
use crate::local::LocalCluster;
use crate::pages::Pages;
use crate::pending::Writes;
use crate::settings::{self, Settings};
use crate::{Error, Notice, Result};

pub(crate) type Listener = Arc<dyn Fn(Notice) + Send + Sync>;

/// A handle on an application, which ends with the last one. Each says what its jobs are called and
/// who hears from them.
#[derive(Clone)]
pub(crate) struct Driver {
    shared: Arc<Shared>,
    pub listener: Listener,
    pub label: JobLabel,
}

/// No lock here but `filling` is held across an await.
pub(crate) struct Shared {
    pub connection: Connection,
    pub sql: Mutex<SqlSession>,
    pub planner: Planner,
    pub caches: Mutex<Caches>,
    /// Makes jobs that want the same cache wait for the one that fills it.
    pub filling: tokio::sync::Mutex<()>,
    pub files: Mutex<AddedFiles>,
    pub environment: Mutex<Environment>,
    pub pages: Option<Pages>,
    pub writes: Writes,
    /// The warnings about settings that have been given.
    warned: Mutex<HashSet<String>>,
    local: Mutex<Option<LocalCluster>>,
}

impl std::ops::Deref for Driver {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.shared
    }
}

impl Driver {
    /// Starts an application, and with a `local` master also the cluster for it.
    pub async fn connect(mut settings: Settings, listener: Listener) -> Result<Self> {
        settings::check_all(&settings)?;
        let (route, local) = match settings::master(&settings)? {
            MasterUrl::Cluster(address) => (Route::to_cluster(address, &settings)?, None),
            MasterUrl::Local(cores) => {
                let local =
                    LocalCluster::start(cores, settings::LOCAL_MEMORY.bytes(&settings)).await?;
                (local.route(), Some(local))
            }
        };
        let zone = host_time_zone();
        let environment = Environment::default();
        let warehouse = format!("file:{}/spark-warehouse", environment.folder());
        let unset = Settings::new();
        let defaults = [
            (settings::MASTER.key, settings::MASTER.text(&unset).unwrap_or_default()),
            (settings::APP_NAME.key, settings::APP_NAME.text(&unset).unwrap_or_default()),
            (settings::TIME_ZONE, &zone),
            (settings::WAREHOUSE, &warehouse),
        ];
        for (key, value) in defaults {
            settings.entry(key.into()).or_insert_with(|| value.into());
        }
        let listening = Pages::listen(&settings).await?;
        let page = listening.as_ref().map(|site| site.url().to_owned()).unwrap_or_default();
        let connection =
            Connection::open(route, settings[settings::APP_NAME.key].clone(), page).await?;
        settings.insert(settings::DRIVER_TIME_ZONE.key.into(), zone);
        settings.insert(settings::APP_ID.key.into(), connection.application_id.clone());
        let (sql, planner, caches, filling, files) = Default::default();
        let pages = listening.map(|listening| Pages::serve(listening, &connection));
        let environment = Mutex::new(environment);
        let local = Mutex::new(local);
        let shared = Arc::new(Shared {
            connection,
            sql,
            planner,
            caches,
            filling,
            files,
            environment,
            pages,
            writes: Writes::default(),
            warned: Mutex::default(),
            local,
        });
        let driver = Self { shared, listener, label: JobLabel::default() };
        if let Some(pages) = driver.pages.as_ref().filter(|pages| pages.url.contains('?')) {
            (driver.listener)(Notice::Output(format!(
                "The application's pages are at {}\n",
                pages.url
            )));
        }
        driver.configure(&settings)?;
        driver.sql.lock().keep_settings_for_reset();
        let files =
            settings.get(settings::FILES.key).into_iter().flat_map(|files| files.split(','));
        for path in files.filter(|path| !path.is_empty()) {
            driver.add_file(path, false)?;
        }
        Ok(driver)
    }

    /// Starts a local cluster's R processes ahead of the first function.
    pub fn warm_up(&self) {
        if let Some(local) = &*self.local.lock() {
            local.worker.warm_up();
        }
    }

    /// Ends the application, and waits until its writes and a local cluster have cleaned up.
    pub async fn stop(&self) {
        self.connection.close();
        self.writes.settled().await;
        self.pages.iter().for_each(Pages::stop);
        let local = self.local.lock().take();
        if let Some(local) = local {
            local.worker.stop().await;
        }
    }

    pub fn configure(&self, changes: &Settings) -> Result<()> {
        settings::check_all(changes)?;
        changes
            .iter()
            .try_for_each(|(key, value)| Ok::<_, Error>(self.sql.lock().set(key, value)?))?;
        self.note_settings();
        Ok(())
    }

    /// Shows the settings on the application's pages, and warns once of each key that is misspelt.
    pub fn note_settings(&self) {
        let mut settings = self.settings();
        let warnings = settings.keys().filter_map(|key| settings::warning(key));
        let new: Vec<_> = warnings.filter(|text| self.warned.lock().insert(text.clone())).collect();
        self.warn(new);
        for (key, value) in settings::defaults() {
            settings.entry(key.into()).or_insert(value.into());
        }
        self.connection.show_settings(&settings);
    }

    pub fn settings(&self) -> Settings {
        self.sql.lock().settings().clone()
    }

    pub fn setting(&self, key: &str) -> Option<String> {
        self.sql.lock().settings().get(key).cloned()
    }

    pub fn zone(&self) -> String {
        self.setting(settings::TIME_ZONE).unwrap_or("UTC".into())
    }

    pub async fn tuning(&self) -> Result<Tuning> {
        let settings = self.settings();
        settings::tuning(&settings, &self.connection.workers(&settings).await?)
    }

    pub fn warn(&self, messages: impl IntoIterator<Item = String>) {
        messages.into_iter().for_each(|message| (self.listener)(Notice::Warning(message)));
    }

    /// The frame that a relation makes of one input.
    pub fn derive(
        &self,
        frame: &Frame,
        relation: impl FnOnce(Box<Relation>) -> Relation,
    ) -> Result<Frame> {
        Ok(self
            .sql
            .lock()
            .resolve(&relation(Box::new(Relation::Input(0))), std::slice::from_ref(frame))?)
    }

    pub fn project(&self, frame: &Frame, exprs: Vec<Expr>) -> Result<Frame> {
        self.derive(frame, |input| Relation::Project { input, exprs })
    }

    pub fn limit(&self, frame: &Frame, rows: u64) -> Result<Frame> {
        self.derive(frame, |input| Relation::Limit { input, limit: Some(rows), offset: None })
    }

    /// The frame's columns, and then `exprs`.
    pub fn append(&self, frame: &Frame, exprs: Vec<Expr>) -> Result<Frame> {
        self.project(frame, std::iter::once(Expr::Star(Vec::new())).chain(exprs).collect())
    }
}

/// Runs work that blocks. Once started, it goes on to its end even if the future is dropped.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|error| Error::Invalid(format!("an internal error: {error}")))?
}

fn host_time_zone() -> String {
    let named = std::env::var("TZ").ok().map(|zone| zone.trim_start_matches(':').to_owned());
    let named = named.filter(|zone| !zone.is_empty() && !zone.starts_with('/'));
    named.or_else(|| iana_time_zone::get_timezone().ok()).unwrap_or_else(|| "UTC".into())
}
