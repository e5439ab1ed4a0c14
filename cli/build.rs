//! Fingerprints the embedded R code, so that a binary never runs another build's packages.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::Path;

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    add(Path::new("src/r"), &mut hasher)?;
    for package in ["../r/embr", "../r/embr.sparkr"] {
        for part in ["DESCRIPTION", "NAMESPACE", "R", "man"] {
            add(&Path::new(package).join(part), &mut hasher)?;
        }
    }
    println!("cargo::rustc-env=R_FINGERPRINT={:016x}", hasher.finish());
    Ok(())
}

fn add(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    println!("cargo::rerun-if-changed={}", path.display());
    path.hash(hasher);
    if path.is_file() {
        std::fs::read(path)?.hash(hasher);
        return Ok(());
    }
    let mut entries =
        path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| add(entry, hasher))
}
