//! One application: its settings, its tables and its line to the cluster.

use std::collections::HashSet;
use std::sync::Arc;

use datafusion::logical_expr::LogicalPlan;
use datafusion::physical_plan::{ExecutionPlan, ExecutionPlanProperties};
use embr_connectors::files::Skips;
use embr_connectors::storage::Storage;
use embr_engine::plan::{Planner, with_default_skips};
use embr_engine::session::Tuning;
use embr_launch::Launcher;
use embr_proto::net::MasterUrl;
use embr_sql::ast::{Expr, Relation};
use embr_sql::{Frame, SqlSession};
use parking_lot::Mutex;

use crate::Result;
use crate::caches::Caches;
use crate::connection::{Connection, Route};
use crate::environment::Environment;
use crate::files::AddedFiles;
use crate::jobs::Listener;
use crate::launch;
use crate::local::LocalCluster;
use crate::pages::Pages;
use crate::pending::Writes;
use crate::settings::{self, Setting, Settings};

/// What all handles on an application share. No lock here is held across an await.
pub(crate) struct Application {
    pub connection: Arc<Connection>,
    pub sql: Mutex<SqlSession>,
    pub planner: Planner,
    pub caches: Caches,
    pub files: AddedFiles,
    pub environment: Arc<Environment>,
    pub pages: Option<Pages>,
    pub writes: Writes,
    /// The warnings about settings that have been given.
    warned: Mutex<HashSet<String>>,
    local: Mutex<Option<LocalCluster>>,
    launcher: Mutex<Option<Launcher>>,
}

impl Application {
    /// Starts an application, and the cluster for it unless its master has a URL.
    pub async fn start(mut settings: Settings, listener: &Listener) -> Result<Self> {
        settings::check_all(&settings)?;
        let environment = Arc::<Environment>::default();
        settings::add_defaults(&mut settings, &environment.folder());
        // Before a launch, so that nobody waits in a queue only to hear of a wrong setting.
        let site = Pages::listen(&settings).await?;
        let mut local = None;
        let mut launcher = None;
        let route = match settings::master(&settings)? {
            MasterUrl::Cluster(address) => Route::to_cluster(address, &settings)?,
            MasterUrl::Local(cores) => {
                let memory = settings::LOCAL_MEMORY.bytes(&settings);
                local.insert(LocalCluster::start(cores, memory).await?).route()
            }
            MasterUrl::Managed(manager) => {
                let started = launch::start(manager, &mut settings, &environment, listener).await?;
                Route::to_launched(launcher.insert(started))
            }
        };
        let page = site.as_ref().map(|site| site.url().to_owned()).unwrap_or_default();
        let name = settings::APP_NAME.given(&settings).unwrap_or_default();
        let connection = Arc::new(Connection::open(route, name, page).await?);
        settings.insert(settings::APP_ID.key.into(), connection.application_id.clone());
        let application = Self {
            sql: Mutex::default(),
            planner: Planner::default(),
            caches: Caches::new(connection.clone()),
            files: AddedFiles::new(connection.clone(), environment.clone()),
            environment,
            pages: site.map(|site| Pages::serve(site, &connection)),
            writes: Writes::default(),
            warned: Mutex::default(),
            local: Mutex::new(local),
            launcher: Mutex::new(launcher),
            connection,
        };
        application.set(&settings)?;
        application.sql.lock().keep_settings_for_reset();
        let files = settings::FILES.text(&settings).unwrap_or_default();
        for path in files.split(',').filter(|path| !path.is_empty()) {
            application.files.add(path, false)?;
        }
        Ok(application)
    }

    /// Starts a local cluster's R processes ahead of the first function.
    pub fn warm_up(&self) {
        if let Some(local) = &*self.local.lock() {
            local.worker.warm_up();
        }
    }

    /// Ends the application, and waits until its writes and a cluster of its own have cleaned up.
    /// YARN and Slurm are told whether it has succeeded.
    pub async fn stop(&self, has_succeeded: bool) {
        self.connection.close();
        self.writes.settled().await;
        self.environment.delegations.cancel_all().await;
        self.pages.iter().for_each(Pages::stop);
        let local = self.local.lock().take();
        if let Some(local) = local {
            local.worker.stop().await;
        }
        let launcher = self.launcher.lock().take();
        if let Some(launcher) = launcher {
            launcher.stop(has_succeeded).await;
        }
    }

    /// Changes all of these settings, or none.
    pub fn set(&self, changes: &Settings) -> Result<()> {
        settings::check_all(changes)?;
        let mut sql = self.sql.lock();
        Ok(changes.iter().try_for_each(|(key, value)| sql.set(key, value))?)
    }

    /// Brings the log and the pages up to date with the settings. Gives a warning for each misspelt
    /// key that has not had one.
    pub fn apply_settings(&self) -> Vec<String> {
        let mut settings = self.settings();
        embr_engine::Log::set_level(settings::LOG_LEVEL.text(&settings));
        let warnings = settings.keys().filter_map(|key| settings::warning(key));
        let new = warnings.filter(|text| self.warned.lock().insert(text.clone())).collect();
        for (key, value) in settings::defaults() {
            settings.entry(key.into()).or_insert(value.into());
        }
        self.connection.show_settings(&settings);
        new
    }

    /// The settings that have been set.
    pub fn settings(&self) -> Settings {
        self.sql.lock().settings().clone()
    }

    /// A setting's value, or else its default.
    pub fn setting(&self, setting: &Setting) -> String {
        setting.text(self.sql.lock().settings()).unwrap_or_default().into()
    }

    pub fn is_on(&self, setting: &Setting) -> bool {
        setting.is_on(self.sql.lock().settings())
    }

    pub fn zone(&self) -> String {
        self.setting(&settings::TIME_ZONE)
    }

    /// The file systems, as the settings and variables have them now.
    pub fn storage(&self) -> Result<Arc<Storage>> {
        self.environment.storage(&self.settings())
    }

    /// The blob with the tokens that a job may need for HDFS, if there are any.
    pub async fn tokens(&self) -> Option<String> {
        let delegations = &self.environment.delegations;
        delegations.refresh_all().await;
        delegations.keyring.export().map(|tokens| self.connection.blob(tokens))
    }

    /// What the settings say about files that are damaged or gone.
    pub fn default_skips(&self) -> Skips {
        let corrupt = self.is_on(&settings::SKIP_CORRUPT_FILES);
        let missing = self.is_on(&settings::SKIP_MISSING_FILES);
        Skips::by_default(corrupt, missing)
    }

    /// How to plan for the workers that there are now.
    pub async fn tuning(&self) -> Result<Tuning> {
        let settings = self.settings();
        let workers = self.connection.workers(&settings).await?;
        Ok(settings::tuning(&settings, &workers))
    }

    pub async fn physical(
        &self,
        plan: LogicalPlan,
        tuning: Tuning,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        let plan = with_default_skips(plan, self.default_skips())?;
        Ok(self.planner.physical(&self.planner.optimize(plan)?, tuning).await?)
    }

    pub async fn count_partitions(&self, frame: &Frame) -> Result<usize> {
        let plan = self.caches.substitute(frame.plan().clone(), None)?;
        let plan = self.physical(plan, self.tuning().await?).await?;
        Ok(plan.output_partitioning().partition_count())
    }

    /// The frame that a relation makes of one input.
    pub fn derive(
        &self,
        frame: &Frame,
        relation: impl FnOnce(Box<Relation>) -> Relation,
    ) -> Result<Frame> {
        let relation = relation(Box::new(Relation::Input(0)));
        Ok(self.sql.lock().resolve(&relation, std::slice::from_ref(frame))?)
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
