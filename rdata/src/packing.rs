//! Strings with many repeats as numbers into a list of levels, which R reads ten times faster.

use std::collections::HashMap;

use arrow::array::{Array, AsArray};

use crate::format::NA_INTEGER;

/// Below this many rows, packing strings costs R more than it saves.
const FEWEST_ROWS: usize = 2048;

pub(crate) struct Packed<'a> {
    pub levels: Vec<&'a str>,
    /// From 1, as in a factor.
    pub codes: Vec<i32>,
}

impl<'a> Packed<'a> {
    /// `None` unless `chunks` are strings that are worth packing.
    pub fn new(chunks: impl Iterator<Item = &'a dyn Array> + Clone) -> Option<Self> {
        let rows = Some(chunks.clone().map(Array::len).sum::<usize>())
            .filter(|&rows| rows >= FEWEST_ROWS)?;
        let mut levels = Vec::new();
        let mut codes = Vec::new();
        let mut known = HashMap::with_hasher(foldhash::fast::RandomState::default());
        for chunk in chunks {
            for string in chunk.as_string_opt::<i32>()? {
                codes.push(string.map_or(NA_INTEGER, |string| {
                    *known.entry(string).or_insert_with(|| {
                        levels.push(string);
                        levels.len() as i32
                    })
                }));
                if levels.len() > rows / 4 {
                    return None;
                }
            }
        }
        (!levels.iter().any(|level| level.contains('\0'))).then_some(Self { levels, codes })
    }
}
