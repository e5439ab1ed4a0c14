//! Watches a folder for new files.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::time::Duration;

use embr_connectors::commit::View;
use embr_connectors::storage::{Entry, Location};
use tokio::time::Instant;

use super::checkpoint::{Checkpoint, Recovered};
use super::source::Input;
use crate::Result;
use crate::blocking::blocking;
use crate::driver::Driver;

pub(super) struct Watched {
    folder: Location,
    ends: bool,
    interval: Duration,
    most: usize,
    pub checkpoint: Option<Checkpoint>,
    pub is_repeating: bool,
    next_number: u64,
    unfinished: Option<Vec<String>>,
    /// The names of the files that a batch has had.
    taken: HashSet<String>,
    /// The others, each with its size and the time since which it has had that.
    waiting: BTreeMap<String, (u64, Instant)>,
}

impl Watched {
    pub fn open(
        driver: &Driver,
        path: &str,
        ends: bool,
        interval: Duration,
        most: usize,
        checkpoint: Option<PathBuf>,
    ) -> Result<Self> {
        let folder = driver.environment.locate(&*driver.storage()?, path)?;
        let checkpoint = checkpoint.map(Checkpoint::open).transpose()?;
        let recovered =
            checkpoint.as_ref().map(|checkpoint| checkpoint.recover(&folder.url())).transpose()?;
        let Recovered { next_number, unfinished, taken } = recovered.unwrap_or_default();
        Ok(Self {
            folder,
            ends,
            interval,
            most,
            checkpoint,
            is_repeating: false,
            next_number,
            unfinished,
            taken,
            waiting: BTreeMap::new(),
        })
    }

    pub async fn next(&mut self, driver: &Driver) -> Result<Option<(u64, Input, Instant)>> {
        self.is_repeating = self.unfinished.is_some();
        let (names, since) = match self.unfinished.take() {
            Some(names) => (names, Instant::now()),
            None => {
                let Some((names, since)) = self.settled_files(driver).await? else {
                    return Ok(None);
                };
                self.checkpoint.iter().try_for_each(|checkpoint| {
                    checkpoint.begin(self.next_number, &self.folder.url(), &names)
                })?;
                self.taken.extend(names.iter().cloned());
                (names, since)
            }
        };
        self.next_number += 1;
        Ok(Some((
            self.next_number - 1,
            Input::Files(names.iter().map(|name| self.folder.join(name).url()).collect()),
            since,
        )))
    }

    async fn settled_files(&mut self, driver: &Driver) -> Result<Option<(Vec<String>, Instant)>> {
        loop {
            let storage = driver.storage()?;
            let folder = self.folder.clone();
            let now = Instant::now();
            let entries = blocking(move || Ok(View::default().list(&storage, &folder)?)).await?;
            let new_file = |Entry { location, size, .. }: Entry| {
                let name = location.name();
                let size = size?;
                let since = self
                    .waiting
                    .get(name)
                    .filter(|(before, _)| *before == size)
                    .map_or(now, |(_, since)| *since);
                // A file that is still empty is most likely about to be written.
                let is_new =
                    size > 0 && !name.starts_with(['.', '_']) && !self.taken.contains(name);
                is_new.then(|| (name.to_owned(), (size, since)))
            };
            self.waiting = entries.into_iter().filter_map(new_file).collect();
            let mut settled: Vec<_> = self
                .waiting
                .iter()
                .map(|(name, (_, since))| (*since, name.clone()))
                .filter(|(since, _)| now - *since >= self.interval)
                .collect();
            settled.sort();
            if let Some(&(since, _)) = settled.first() {
                return Ok(Some((
                    settled.into_iter().take(self.most).map(|(_, name)| name).collect(),
                    since,
                )));
            } else if self.ends && self.waiting.is_empty() {
                return Ok(None);
            }
            tokio::time::sleep(self.interval).await;
        }
    }
}
