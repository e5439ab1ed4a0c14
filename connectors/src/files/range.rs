//! Cuts files into partitions.

use datafusion::common::{exec_datafusion_err, exec_err};
use datafusion::error::Result;
use serde::{Deserialize, Serialize};

use super::Skips;
use crate::storage::{Location, OpenFile, Storage};

/// Spark's bounds on a split, so that a file has about as many partitions here as there.
const SMALLEST_SPLIT: u64 = 4 << 20;
const LARGEST_SPLIT: u64 = 128 << 20;

/// The records of a file that start in `start..end`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FileRange {
    /// The file, which has to be at the same place for every worker.
    pub path: Location,
    /// The first byte.
    pub start: u64,
    /// One past the last byte, or `None` for the end of the file.
    pub end: Option<u64>,
    /// The size of the whole file when it was listed.
    pub file_size: u64,
    /// The values of the partition columns.
    pub partition: Vec<Option<String>>,
    /// Which faults of the file are no error.
    pub skips: Skips,
}

impl FileRange {
    /// Whether this is only a part of its file.
    pub fn is_cut(&self) -> bool {
        self.start > 0 || self.end.is_some()
    }

    /// This range, with `defaults` for the skips that its options leave open.
    pub fn with_default_skips(&self, defaults: Skips) -> Self {
        Self { skips: self.skips.or(defaults), ..self.clone() }
    }

    pub(crate) fn whole(&self) -> Self {
        Self { start: 0, end: None, ..self.clone() }
    }

    pub(crate) fn contains(&self, offset: u64) -> bool {
        offset >= self.start && self.end.is_none_or(|end| offset < end)
    }

    pub(crate) fn open(&self, storage: &Storage) -> Result<OpenFile> {
        let file = storage.open(&self.path).map_err(|error| {
            exec_datafusion_err!(
                "{}; every worker must see the file at this path, and one that was replaced must \
                 be read again",
                crate::errors::message(&error)
            )
        })?;
        // Ranges of a file that has changed could lose or repeat records.
        if self.is_cut() && file.size != self.file_size {
            return exec_err!("{} has changed since it was read; read it again", self.path);
        }
        Ok(file)
    }
}

/// How large partitions are to be.
#[derive(Debug, Clone, Copy)]
pub enum SplitSize {
    /// As in Spark SQL: enough for these slots, within bounds. The second is the upper one.
    ForSlots(usize, Option<u64>),
    /// About this many partitions, however small, for rows that are costly to process.
    Parts(usize),
}

/// The ranges of each partition. Large files are cut and small ones put together, in order.
pub fn split_files(
    files: &[FileRange],
    wanted: SplitSize,
    can_cut: impl Fn(&FileRange) -> Result<bool>,
) -> Result<Vec<Vec<FileRange>>> {
    // Opening a file costs about as much as reading the smallest split.
    let (parts, opening, largest) = match wanted {
        SplitSize::ForSlots(slots, largest) => (slots, SMALLEST_SPLIT, largest),
        SplitSize::Parts(parts) => (parts, 0, None),
    };
    let total: u64 = files.iter().map(|file| file.file_size + opening).sum();
    let size = total
        .div_ceil(parts.max(1) as u64)
        .max(opening)
        .min(largest.unwrap_or(LARGEST_SPLIT))
        .max(1);
    let mut splits = Vec::new();
    let mut current = Vec::new();
    let mut filled = 0;
    for file in files {
        let step = if file.file_size > size && can_cut(file)? { size } else { u64::MAX };
        for start in (0..file.file_size).step_by(step as usize) {
            let bytes = step.min(file.file_size - start);
            if filled + bytes > size && !current.is_empty() {
                splits.push(std::mem::take(&mut current));
                filled = 0;
            }
            let end = Some(start + bytes).filter(|&end| end < file.file_size);
            current.push(FileRange { start, end, ..file.clone() });
            filled += bytes + opening;
        }
    }
    splits.push(current);
    Ok(splits)
}
