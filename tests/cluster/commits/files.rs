//! Commits of files. The requests to HDFS and S3 are those on the wire.

use std::collections::BTreeSet;
use std::sync::Arc;

use embr_connectors::commit::{CatalogEntry, Part, Replace, Staging};
use embr_connectors::files::Lookup;
use embr_connectors::storage::{Access, Fault, Location, Storage};
use tokio::runtime::Runtime;

use super::{MISHAPS, Mishap, Saboteur, Verdict, assert_truthful, at_each_request};
use crate::support::meddler::{Action, Meddler, http_head, s3_error};
use crate::support::servers::{self, Service};

/// The paths of a table's files, or `None` if there is no table.
type Files = Option<BTreeSet<String>>;

const OLD: &[&str] = &["k=1/a", "k=2/b"];

struct Mode {
    name: &'static str,
    /// An empty path is a file in the table's place.
    old: Option<&'static [&'static str]>,
    replace: Replace,
    written: &'static [&'static str],
    kept: &'static [&'static str],
    has_entry: bool,
}

fn modes() -> Vec<Mode> {
    let mode = |name, old, replace, kept| Mode {
        name,
        old,
        replace,
        written: &["k=1/c", "k=3/d"],
        kept,
        has_entry: false,
    };
    let one_partition = Replace::Folders(vec!["k=1".into()]);
    vec![
        mode("error or ignore", None, Replace::Absent, &[]),
        mode("append", Some(OLD), Replace::Nothing, OLD),
        mode("overwrite", Some(OLD), Replace::all(), &[]),
        mode("dynamic overwrite", Some(OLD), Replace::Touched, &["k=2/b"]),
        Mode {
            written: &["k=1/c"],
            ..mode("overwrite of a partition", Some(OLD), one_partition, &["k=2/b"])
        },
        Mode {
            written: &["k=1/c"],
            ..mode("overwrite of a file", Some(&[""]), Replace::all(), &[])
        },
        Mode {
            has_entry: true,
            ..mode("overwrite with a catalog entry", Some(OLD), Replace::all(), &[])
        },
    ]
}

fn set(paths: &[&str]) -> BTreeSet<String> {
    paths.iter().map(|path| (*path).into()).collect()
}

struct Bench {
    storage: Arc<Storage>,
    /// Its requests are the saboteur's to count.
    victim: Arc<Storage>,
    saboteur: Saboteur,
    root: Location,
}

impl Bench {
    fn make(&self, file: &Location) {
        self.storage.make_folder(&file.join("..")).unwrap();
        self.storage.touch(file).unwrap();
    }

    /// What the workers of a write would do.
    fn stage(&self, staging: &Staging, paths: &[&str]) -> Vec<Part> {
        let stage = |path: &&str| {
            let (folder, name) = path.rsplit_once('/').unwrap();
            self.storage.touch(&staging.folder().join(name)).unwrap();
            Part { name: name.into(), folder: folder.into(), size: 0 }
        };
        paths.iter().map(stage).collect()
    }

    fn read(&self, table: &Location) -> Files {
        let found = Lookup::default().list_each(&self.storage, std::slice::from_ref(table));
        let files = found.unwrap().remove(0)?.files;
        // A folder that is about to take the place of a file still has another name.
        let path = |file: &Location| {
            let within = file.below(&table.join("..")).unwrap();
            within.split_once('/').unwrap_or_default().1.to_owned()
        };
        Some(files.iter().map(|file| path(&file.path)).collect())
    }

    /// All files and empty folders below a folder, as any other program finds them.
    fn stored(&self, top: &Location) -> BTreeSet<String> {
        let mut found = BTreeSet::new();
        let mut pending = vec![top.clone()];
        while let Some(folder) = pending.pop() {
            let entries = self.storage.list(&folder).unwrap();
            found.extend(entries.is_empty().then(|| format!("{}/", folder.below(top).unwrap())));
            for entry in entries {
                match entry.size {
                    Some(_) => drop(found.insert(entry.location.below(top).unwrap().to_owned())),
                    None => pending.push(entry.location),
                }
            }
        }
        found
    }

    fn trial(&self, mode: &Mode, mishap: Mishap, spared: usize) -> Verdict {
        let case = format!("{}, {mishap:?} after {spared} requests", mode.name);
        let home = self.root.join("home");
        let table = home.join("t");
        let catalog = self.root.join("catalog/t.json");
        self.storage.remove(&home).unwrap();
        self.storage.make_folder(&home).unwrap();
        mode.old.into_iter().flatten().for_each(|path| self.make(&table.join(path)));
        if mode.old == Some(OLD) {
            self.make(&table.join("_SUCCESS"));
        }

        let staging =
            Staging::new(self.victim.clone(), table.clone(), mode.replace.clone(), mode.has_entry)
                .unwrap();
        let parts = self.stage(&staging, mode.written);
        let id = staging.id().as_bytes().to_vec();
        let entry =
            mode.has_entry.then(|| CatalogEntry { location: catalog.clone(), content: id.clone() });
        let (result, was_struck) =
            self.saboteur.strike(mishap, spared, || staging.commit(&parts, entry));

        let old: Files = mode.old.map(set);
        let new: Files = Some(set(&[mode.written, mode.kept].concat()));
        let left = self.stored(&home);
        let found = self.read(&table);
        assert!(found == old || found == new, "{case}: {found:?} from {left:?}");
        let is_new = found == new;
        assert_truthful(&result, is_new, &case);
        assert!(was_struck || matches!(result, Ok(None)), "{case}: {result:?}");
        if mode.has_entry {
            assert_eq!(
                self.storage.read(&catalog).is_ok_and(|content| content == id),
                is_new,
                "{case}"
            );
        }
        if left.contains("t/_SUCCESS") {
            let visible = left.iter().filter_map(|path| path.strip_prefix("t/"));
            let visible = visible.filter(|path| !path.starts_with('_') && !path.ends_with('/'));
            assert_eq!(Some(visible.map(String::from).collect()), found, "{case}: under _SUCCESS");
        }
        if table.is_local() {
            assert_eq!(self.stored(&home), left, "{case}: the read has changed something");
        }

        // A file can only be overwritten.
        let kept = found.filter(|files| !files.contains(""));
        let replace = if kept.is_some() { Replace::Nothing } else { Replace::all() };
        let next = Staging::new(self.storage.clone(), table, replace, false).expect(&case);
        let parts = self.stage(&next, &["k=9/e"]);
        assert_eq!(next.commit(&parts, None).expect(&case), None);
        let expected = kept.into_iter().flatten().chain(set(&["k=9/e", "_SUCCESS"]));
        assert_eq!(
            self.stored(&home),
            expected.map(|path| format!("t/{path}")).collect(),
            "{case}: from {left:?}"
        );
        Verdict { was_struck, is_new }
    }

    fn run(&self, mode: &Mode, mishap: Mishap) {
        at_each_request(mode.name, mishap, |spared| self.trial(mode, mishap, spared));
    }

    fn run_all(&self) {
        for mode in modes() {
            MISHAPS.into_iter().for_each(|mishap| self.run(&mode, mishap));
        }
    }
}

/// `refusal` is what stands for an error in the server's protocol, before the connection ends.
fn sabotage(relay: &Meddler, is_request: fn(&[u8]) -> bool, refusal: String) -> Saboteur {
    let saboteur = Saboteur::default();
    let own = saboteur.clone();
    relay.decide(move |bytes| match is_request(bytes).then(|| own.next()).flatten() {
        None => Action::Pass,
        Some(Fault::Refused) => Action::Refuse(refusal.clone()),
        Some(Fault::ReplyLost) => Action::LoseReply(refusal.clone()),
    });
    saboteur
}

fn location(text: &str) -> Location {
    Location::parse(text, "/", None).unwrap()
}

#[test]
fn on_the_local_disk() {
    let runtime = Runtime::new().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let storage = || Storage::new(Access::default(), runtime.handle().clone());
    let saboteur = Saboteur::default();
    let own = saboteur.clone();
    let victim = Arc::new(storage().with_faults(move || own.next()));
    let root = location(folder.path().canonicalize().unwrap().to_str().unwrap());
    Bench { storage: Arc::new(storage()), victim, saboteur, root }.run_all();
}

#[test]
fn in_hdfs() {
    let runtime = Runtime::new().unwrap();
    let hdfs = Service::start("hdfs");
    let storage = |url: &str| {
        let address = url.trim_start_matches("hdfs://");
        let hadoop = [("dfs.namenode.rpc-address.store".into(), address.into())].into();
        Arc::new(Storage::new(Access { hadoop, ..Access::default() }, runtime.handle().clone()))
    };
    let modes = modes();
    // Side by side, since the client sleeps for half a second when it closes a file that has bytes.
    std::thread::scope(|scope| {
        for (number, mode) in modes.iter().enumerate() {
            for mishap in MISHAPS {
                let relay = Meddler::before(&hdfs.url);
                let bench = Bench {
                    storage: storage(&hdfs.url),
                    victim: storage(&relay.url),
                    saboteur: sabotage(&relay, |_| true, String::new()),
                    root: location(&format!("hdfs://store/{number}/{mishap:?}")),
                };
                scope.spawn(move || bench.run(mode, mishap));
            }
        }
    });
}

#[test]
fn in_s3() {
    let runtime = Runtime::new().unwrap();
    let s3 = servers::s3();
    let relay = Meddler::before(&s3.url);
    let storage = |url: &str| {
        let aws =
            servers::s3_variables(url).into_iter().map(|(name, value)| (name.into(), value.into()));
        Arc::new(Storage::new(
            Access { aws: aws.collect(), ..Access::default() },
            runtime.handle().clone(),
        ))
    };
    let saboteur = sabotage(&relay, |bytes| http_head(bytes).is_some(), s3_error(400, "BadDigest"));
    Bench {
        storage: storage(&s3.url),
        victim: storage(&relay.url),
        saboteur,
        root: location("s3a://bucket/"),
    }
    .run_all();
}

fn local_bench(runtime: &Runtime, folder: &tempfile::TempDir) -> Bench {
    let storage = Arc::new(Storage::new(Access::default(), runtime.handle().clone()));
    let root = location(folder.path().canonicalize().unwrap().to_str().unwrap());
    Bench { victim: storage.clone(), storage, saboteur: Saboteur::default(), root }
}

#[test]
fn a_file_that_is_not_what_its_worker_wrote_is_not_committed() {
    let runtime = Runtime::new().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let bench = local_bench(&runtime, &folder);
    let table = bench.root.join("t");
    bench.make(&table.join("k=1/a"));
    for replace in [Replace::Nothing, Replace::Touched, Replace::all()] {
        let staging = Staging::new(bench.storage.clone(), table.clone(), replace, false).unwrap();
        let mut parts = bench.stage(&staging, &["k=1/b", "k=2/c"]);
        parts[1].size = 7;
        let message = staging.commit(&parts, None).unwrap_err().to_string();
        assert!(message.contains("wrote 7 bytes to c, but 0 have arrived"), "{message}");
        assert_eq!(bench.stored(&bench.root), set(&["t/k=1/a"]));
    }
}

#[test]
fn a_write_leaves_alone_what_a_running_one_has_staged() {
    let runtime = Runtime::new().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let bench = local_bench(&runtime, &folder);
    let table = bench.root.join("t");
    let writes = ["k=1/a", "k=1/b", "k=2/c"].map(|path| {
        let staging =
            Staging::new(bench.storage.clone(), table.clone(), Replace::Nothing, false).unwrap();
        (bench.stage(&staging, &[path]), staging)
    });
    for (parts, staging) in writes {
        assert_eq!(staging.commit(&parts, None).unwrap(), None);
    }
    assert_eq!(bench.stored(&table), set(&["_SUCCESS", "k=1/a", "k=1/b", "k=2/c"]));
}

#[test]
fn an_overwrite_deletes_a_link_and_not_what_that_leads_to() {
    let runtime = Runtime::new().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let bench = local_bench(&runtime, &folder);
    let table = bench.root.join("t");
    bench.make(&bench.root.join("elsewhere/a"));
    bench.make(&table.join("k=1/b"));
    std::os::unix::fs::symlink(folder.path().join("elsewhere"), table.join("k=1/link").path())
        .unwrap();
    let staging = Staging::new(bench.storage.clone(), table, Replace::Touched, false).unwrap();
    let parts = bench.stage(&staging, &["k=1/c"]);
    staging.commit(&parts, None).unwrap();
    assert_eq!(bench.stored(&bench.root), set(&["elsewhere/a", "t/_SUCCESS", "t/k=1/c"]));
}

/// As version 1 of the journal has it, from a machine that cannot be asked whether it still runs.
#[test]
fn a_stored_journal_hides_files_from_globs_and_partitions_too() {
    let runtime = Runtime::new().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let bench = local_bench(&runtime, &folder);
    let table = bench.root.join("t");
    let record = |name: &str, json: &str| {
        bench
            .storage
            .write(&table.join("_temporary-0_1_ffffffff_0").join(name), json.as_bytes())
            .unwrap()
    };
    let names = |path: &str| {
        let files = Lookup::default().list(&bench.storage, &[table.join(path)])?.files;
        datafusion::error::Result::Ok(files.iter().map(|file| file.path.name()).collect::<String>())
    };
    let assert_reads = |expected: &str| {
        for path in ["", "k=1", "k=*", "k=1/*"] {
            assert_eq!(names(path).unwrap(), expected, "{path}");
        }
    };
    bench.make(&table.join("k=1/new"));
    let old = std::fs::File::create(table.join("k=1/old").path()).unwrap();
    old.set_modified(std::time::SystemTime::UNIX_EPOCH).unwrap();
    record(
        "intent.json",
        r#"{"version":1,"new_files":["k=1/new"],"new_folders":[],"had_marker":true}"#,
    );
    assert_reads("old");
    let old_files = r#"[{"path":"k=1/old","size":0,"modified":0}]"#;
    record(
        "decision.json",
        &format!(
            r#"{{"version":1,"old_files":{old_files},"old_folders":[],"catalog_entry":null}}"#
        ),
    );
    assert_reads("new");
    // Another program has put a file of its own under the old name.
    bench.make(&table.join("k=1/old"));
    assert_reads("newold");
    embr_connectors::commit::recover(&bench.storage, &table).unwrap();
    assert_eq!(bench.stored(&table), set(&["_SUCCESS", "k=1/new", "k=1/old"]));
    record("intent.json", r#"{"version":2}"#);
    let refusal: datafusion::error::DataFusionError = names("").unwrap_err();
    assert!(refusal.to_string().contains("use a later embr"));
}
