//! An installation of R, and the packages in its libraries.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use embr_rdata::Writer;
use serde::Deserialize;

/// Start-up files may print too, so each line of the answer has this in front.
const MARK: &str = "installation ";
const DESCRIBE: &str = "writeLines(c('', paste('installation', c(format(getRversion()), R.version$platform, .libPaths()))))";

#[derive(PartialEq, Deserialize)]
pub(crate) struct Installation {
    version: String,
    platform: String,
    libraries: Vec<PathBuf>,
    /// Packages that are loaded from elsewhere. They hide those in the libraries.
    loaded: Vec<PathBuf>,
}

/// An installed package.
#[derive(Clone)]
pub(super) struct Package {
    pub name: String,
    version: String,
    pub folder: PathBuf,
    /// Changes when the package is installed again, even with the same version.
    pub id: String,
}

impl Installation {
    /// Asks this machine's R. Without one, there is nothing to send.
    pub(super) async fn of_machine() -> Option<Self> {
        let mut rscript = tokio::process::Command::new(crate::local::rscript());
        rscript.args(["--default-packages=NULL", "-e", DESCRIBE]).env_remove("R_TESTS");
        let output = rscript.stdin(std::process::Stdio::null()).kill_on_drop(true).output().await;
        let text = String::from_utf8(output.ok()?.stdout).ok()?;
        let mut lines = text.lines().filter_map(|line| line.strip_prefix(MARK));
        Some(Self {
            version: lines.next()?.into(),
            platform: lines.next()?.into(),
            libraries: lines.map(PathBuf::from).collect(),
            loaded: Vec::new(),
        })
    }

    /// When each folder last changed. Installing or removing a package changes its library.
    pub(super) fn changed(&self) -> Vec<Option<SystemTime>> {
        self.libraries.iter().chain(&self.loaded).map(|folder| modified(folder)).collect()
    }

    /// For each name, the package that R would load.
    pub(super) fn packages(&self) -> Vec<Package> {
        let entries = self.libraries.iter().filter_map(|library| library.read_dir().ok());
        let installed = entries.flatten().flatten().map(|entry| entry.path());
        let folders = self.loaded.iter().cloned().chain(installed);
        let mut by_name = BTreeMap::new();
        for package in folders.filter_map(|folder| Package::read(&folder)) {
            by_name.entry(package.name.clone()).or_insert(package);
        }
        by_name.into_values().collect()
    }

    /// The list that the workers' `travel.R` reads.
    pub(super) fn serialize(&self, packages: &[Package]) -> Vec<u8> {
        let names: Vec<_> = packages.iter().map(|package| &package.name).collect();
        let versions: Vec<_> = packages.iter().map(|package| &package.version).collect();
        let ids: Vec<_> = packages.iter().map(|package| &package.id).collect();
        let mut writer = Writer::default();
        writer.named_list(&["r_version", "platform", "names", "versions", "ids"], |writer| {
            writer.strings(&[&self.version]);
            writer.strings(&[&self.platform]);
            writer.strings(&names);
            writer.strings(&versions);
            writer.strings(&ids);
        });
        writer.finish()
    }
}

impl Package {
    /// None for a folder that holds no installed package, or a part of R itself.
    pub fn read(folder: &Path) -> Option<Self> {
        let path = folder.join("DESCRIPTION");
        let description = std::fs::read(&path).ok()?;
        let description = format!("\n{}", String::from_utf8_lossy(&description));
        let field = |name: &str| {
            let (_, rest) = description.split_once(&format!("\n{name}:"))?;
            rest.split_whitespace().next().map(String::from)
        };
        let name = field("Package").filter(|name| folder.ends_with(name))?;
        if field("Built").is_none() || field("Priority").as_deref() == Some("base") {
            return None;
        }
        let stamp = format!("{folder:?} {:?} {description}", modified(&path));
        let id = format!("{name} {}", &blake3::hash(stamp.as_bytes()).to_hex()[..16]);
        Some(Self { name, version: field("Version")?, folder: folder.into(), id })
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}
