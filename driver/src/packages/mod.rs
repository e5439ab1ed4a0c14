//! The R packages of the driver's machine, for workers that lack them.
//!
//! A job's rules name a blob that lists the installed packages. A worker's R looks at that list when
//! it first needs a package, and asks for the driver's copy unless it has that version. The answer
//! comes from here and not from R, so jobs in the background and Rust programs get one too.

mod archive;
mod installation;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use parking_lot::Mutex;
use tokio::sync::OnceCell;

use crate::blocking::blocking;
use crate::connection::Connection;
use crate::{Error, Result};
pub(crate) use installation::Installation;
use installation::Package;

pub(crate) struct Packages {
    connection: Arc<Connection>,
    /// An application that runs no R function has no use for a list.
    is_needed: AtomicBool,
    /// What an R session has said of itself.
    of_session: Mutex<Option<Arc<Installation>>>,
    /// What counts for a driver that is not R.
    of_machine: OnceCell<Option<Arc<Installation>>>,
    listing: Mutex<Option<Listing>>,
    /// All that has ever been listed, by id. A worker can ask for nothing else.
    offers: Mutex<HashMap<String, Arc<Offer>>>,
}

/// A list of packages, and the state of the libraries that it holds for.
struct Listing {
    installation: Arc<Installation>,
    changed: Vec<Option<SystemTime>>,
    blob: String,
}

struct Offer {
    package: Package,
    archive: OnceCell<String>,
}

impl Packages {
    pub fn new(connection: Arc<Connection>) -> Self {
        Self {
            connection,
            is_needed: AtomicBool::new(false),
            of_session: Mutex::default(),
            of_machine: OnceCell::new(),
            listing: Mutex::default(),
            offers: Mutex::default(),
        }
    }

    /// From now on, jobs may run R functions.
    pub fn note_function(&self) {
        self.is_needed.store(true, Ordering::Relaxed);
    }

    pub fn follow(&self, installation: Installation) {
        *self.of_session.lock() = Some(Arc::new(installation));
    }

    /// The blob that lists the packages as they are now, if there is any use for one.
    pub async fn list(self: &Arc<Self>, is_sending: bool) -> Result<Option<String>> {
        let mut installation = self.of_session.lock().clone();
        // A function of an R session may send packages whatever the setting says.
        if installation.is_none() && is_sending && self.is_needed.load(Ordering::Relaxed) {
            let ask = async || Installation::of_machine().await.map(Arc::new);
            installation = self.of_machine.get_or_init(ask).await.clone();
        }
        let Some(installation) = installation else { return Ok(None) };
        let packages = self.clone();
        blocking(move || Ok(Some(packages.current_list(installation)))).await
    }

    fn current_list(&self, installation: Arc<Installation>) -> String {
        let changed = installation.changed();
        let mut listing = self.listing.lock();
        if let Some(known) = &*listing
            && known.installation == installation
            && known.changed == changed
        {
            return known.blob.clone();
        }
        let packages = installation.packages();
        let blob = self.connection.blob(installation.serialize(&packages));
        let mut offers = self.offers.lock();
        for package in packages {
            let id = package.id.clone();
            offers.entry(id).or_insert(Arc::new(Offer { package, archive: OnceCell::new() }));
        }
        *listing = Some(Listing { installation, changed, blob: blob.clone() });
        blob
    }

    /// The blob with the archive of a listed package, which is made once.
    pub async fn archive(&self, id: &str) -> Result<String> {
        let offer = self.offers.lock().get(id).cloned();
        let offer = offer.ok_or_else(|| Error::internal("the package was never listed"))?;
        let pack = async || {
            let package = offer.package.clone();
            let packed = blocking(move || archive::pack(&package)).await;
            if packed.is_err() {
                // The package may have changed in a way that its library's folder does not show.
                *self.listing.lock() = None;
            }
            packed.map(|bytes| self.connection.blob(bytes))
        };
        offer.archive.get_or_try_init(pack).await.cloned()
    }
}
