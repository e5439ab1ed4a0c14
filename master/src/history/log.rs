//! The event logs: a file for each application, which outlives the master.
//!
//! A file is a line with the format's name and version, and then `LogEntry` messages, each after its
//! length. An end that was cut off by a crash is passed over.

use std::collections::BTreeMap;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use embr_proto::log_entry::Entry;
use embr_proto::{ApplicationRecord, JobRecord, LogEntry, State};
use embr_web_ui::Application;
use prost::Message;

const HEADER: &[u8] = b"embr event log 1\n";
const ENDING: &str = "events";
/// A file that has grown past this is written anew, with only the latest jobs.
const LARGEST_FILE: u64 = 16 << 20;
const LARGEST_FOLDER: u64 = 256 << 20;
const MOST_FILES: usize = 200;

pub(super) struct Logs(PathBuf);

fn encoded(entry: Entry) -> Vec<u8> {
    LogEntry { entry: Some(entry) }.encode_length_delimited_to_vec()
}

impl Logs {
    pub fn open(folder: &Path) -> io::Result<Self> {
        fs::DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(folder)
            .map(|()| Self(folder.into()))
    }

    fn path(&self, id: &str) -> PathBuf {
        self.0.join(id).with_extension(ENDING)
    }

    /// Adds the application's own record, and the jobs that have `changed`.
    pub fn append(&self, application: &Application, changed: &[Arc<JobRecord>]) -> io::Result<()> {
        let path = self.path(&application.record.id);
        let record = encoded(Entry::Application(application.record.clone()));
        let job = |job: &Arc<JobRecord>| encoded(Entry::Job(JobRecord::clone(job)));
        let added = [record.clone(), changed.iter().flat_map(job).collect()].concat();
        if path.metadata().is_ok_and(|file| file.len() + added.len() as u64 <= LARGEST_FILE) {
            return OpenOptions::new().append(true).open(path)?.write_all(&added);
        }
        let mut room = LARGEST_FILE as usize / 2;
        let latest =
            application.jobs.iter().rev().map(job).take_while(|bytes| {
                room.checked_sub(bytes.len()).map(|left| room = left).is_some()
            });
        let bytes = [HEADER, &record, &latest.flatten().collect::<Vec<_>>()].concat();
        let staged = path.with_extension("new");
        OpenOptions::new()
            .write(true)
            .create(true)
            .truncate(true)
            .mode(0o600)
            .open(&staged)?
            .write_all(&bytes)?;
        fs::rename(staged, path)
    }

    /// An application that this master is not running. What was running then is lost.
    pub fn read(&self, id: &str) -> io::Result<Application> {
        let bytes = fs::read(self.path(id))?;
        let mut rest = bytes
            .strip_prefix(HEADER)
            .ok_or_else(|| io::Error::other("it is not an event log of version 1"))?;
        let mut record = ApplicationRecord::default();
        let mut jobs = BTreeMap::new();
        while let Ok(LogEntry { entry: Some(entry) }) = LogEntry::decode_length_delimited(&mut rest)
        {
            match entry {
                Entry::Application(newer) if newer.usage.is_empty() => {
                    record = ApplicationRecord { usage: record.usage, ..newer };
                }
                Entry::Application(newer) => record = newer,
                Entry::Job(job) => drop(jobs.insert(job.number, job)),
            }
        }
        let last_seen = jobs
            .values()
            .map(|job| job.started_ms.max(job.ended_ms))
            .fold(record.started_ms, u64::max);
        let endings = jobs
            .values_mut()
            .map(|job| (&mut job.state, &mut job.ended_ms))
            .chain([(&mut record.state, &mut record.ended_ms)]);
        for (state, ended_ms) in endings.filter(|(_, ended_ms)| **ended_ms == 0) {
            *state = State::Lost.into();
            *ended_ms = last_seen;
        }
        if record.id != id {
            return Err(io::Error::other("it does not start with its application"));
        }
        Ok(Application { record, jobs: jobs.into_values().map(Arc::new).collect() })
    }

    /// Deletes the oldest logs that are over the bounds and not `is_open`, and gives the ids of the rest.
    pub fn prune(&self, is_open: impl Fn(&str) -> bool) -> io::Result<Vec<String>> {
        let described = |path: PathBuf| {
            let file = path.metadata().ok()?;
            let id = path.file_stem()?.to_str()?.to_owned();
            (path.extension()? == ENDING).then_some((file.modified().ok()?, file.len(), id))
        };
        let mut files: Vec<_> =
            self.0.read_dir()?.flatten().filter_map(|entry| described(entry.path())).collect();
        files.sort();
        let mut kept = Vec::new();
        let mut total = 0;
        for (_, bytes, id) in files.into_iter().rev() {
            total += bytes;
            if is_open(&id) || (kept.len() < MOST_FILES && total <= LARGEST_FOLDER) {
                kept.push(id);
            } else {
                fs::remove_file(self.path(&id)).ok();
            }
        }
        Ok(kept)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn application(id: &str, jobs: u64, output: usize) -> Application {
        let job = |number| {
            Arc::new(JobRecord { number, output: "x".repeat(output), ..JobRecord::default() })
        };
        Application {
            record: ApplicationRecord { id: id.into(), ..Default::default() },
            jobs: (0..jobs).map(job).collect(),
        }
    }

    #[test]
    fn a_log_of_version_1_opens_even_when_it_is_cut_off() {
        let folder = tempfile::tempdir().unwrap();
        let logs = Logs::open(folder.path()).unwrap();
        fs::write(logs.path("a"), b"embr event log 1\n\x08\x0a\x06\x0a\x01a\x12\x01n\x08\x12\x06\x08\x07\x18\x02\x28\x09\x20\x12").unwrap();
        let found = logs.read("a").unwrap();
        assert_eq!((found.record.name.as_str(), found.record.state()), ("n", State::Lost));
        assert_eq!(
            (found.jobs.len(), found.jobs[0].number, found.jobs[0].state()),
            (1, 7, State::Succeeded)
        );
        fs::write(logs.path("a"), b"embr event log 2\n").unwrap();
        assert!(logs.read("a").is_err_and(|error| error.to_string().contains("version 1")));
    }

    #[test]
    fn usage_outlasts_later_entries_that_have_none() {
        let folder = tempfile::tempdir().unwrap();
        let logs = Logs::open(folder.path()).unwrap();
        let mut measured = application("a", 0, 0);
        measured.record.usage.entry("worker".into()).or_default().samples.push(Default::default());
        logs.append(&measured, &[]).unwrap();
        logs.append(&application("a", 0, 0), &[]).unwrap();
        assert_eq!(logs.read("a").unwrap().record.usage, measured.record.usage);
    }

    #[test]
    fn a_file_and_the_folder_stay_within_their_bounds() {
        let folder = tempfile::tempdir().unwrap();
        let logs = Logs::open(folder.path()).unwrap();
        let large = application("large", 20, 1 << 20);
        (0..3).for_each(|_| logs.append(&large, &large.jobs).unwrap());
        assert!(logs.path("large").metadata().unwrap().len() <= LARGEST_FILE);
        assert_eq!(logs.read("large").unwrap().jobs.last().unwrap().number, 19);
        (0..MOST_FILES + 5)
            .for_each(|id| logs.append(&application(&id.to_string(), 0, 0), &[]).unwrap());
        assert!(logs.prune(|id| id == "large").unwrap().contains(&"large".into()));
        assert!(folder.path().read_dir().unwrap().count() <= MOST_FILES + 1);
    }
}
