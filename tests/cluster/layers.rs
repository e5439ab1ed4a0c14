//! The folders of the engine and of the connectors import each other in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::checkout;

fn source_of(path: &Path) -> String {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| source_of(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

/// For each folder of a crate, the others that its code names. Links in comments do not count.
fn imports(name: &str) -> BTreeMap<String, BTreeSet<String>> {
    let entries = checkout().join(name).join("src").read_dir().unwrap();
    let folders: Vec<_> =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect();
    let name_of = |folder: &Path| folder.file_name().unwrap().to_string_lossy().into_owned();
    let imports_of = |folder: &Path| {
        let source = source_of(folder);
        let code: String = source.lines().filter(|line| !line.trim().starts_with("//")).collect();
        let others = folders.iter().filter(|other| *other != folder).map(|other| name_of(other));
        others.filter(|other| code.contains(&format!("crate::{other}::"))).collect()
    };
    folders.iter().map(|folder| (name_of(folder), imports_of(folder))).collect()
}

#[test]
fn no_folders_import_each_other_in_a_circle() {
    for name in ["engine", "connectors"] {
        let mut left = imports(name);
        assert!(
            left.values().any(|imported| !imported.is_empty()),
            "no import was found in {name}"
        );
        while !left.is_empty() {
            let is_lowest = |imported: &BTreeSet<String>| {
                imported.iter().all(|other| !left.contains_key(other))
            };
            let lowest = left.iter().find(|(_, imported)| is_lowest(imported));
            let lowest = lowest.unwrap_or_else(|| panic!("a circle in {name}: {left:?}")).0.clone();
            left.remove(&lowest);
        }
    }
}
