//! The packages that an R has.

use std::path::Path;

use embr_proto::Inventory;

const LIST: &str = "found <- installed.packages(noCache = TRUE)
found <- found[!duplicated(found[, 'Package']), , drop = FALSE]
writeLines(paste('package', found[, 'Package'], found[, 'Version']))";

/// Asks R, which takes a moment. R's own version is that of the package `base`.
pub async fn inventory(rscript: &Path) -> Inventory {
    let problem = |cause: &str| Inventory {
        problem: embr_engine::missing_r(rscript, cause),
        ..Inventory::default()
    };
    match tokio::process::Command::new(rscript).args(["-e", LIST]).kill_on_drop(true).output().await
    {
        Ok(output) if output.status.success() => {
            let text = String::from_utf8_lossy(&output.stdout);
            let packages =
                text.lines().filter_map(|line| line.strip_prefix("package ")?.split_once(' '));
            Inventory {
                packages: packages.map(|(name, version)| (name.into(), version.into())).collect(),
                ..Inventory::default()
            }
        }
        Ok(output) => problem(String::from_utf8_lossy(&output.stderr).trim()),
        Err(error) => problem(&error.to_string()),
    }
}
