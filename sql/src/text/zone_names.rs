//! The names of time zones, such as `PDT` and `Pacific Daylight Time`.
//!
//! `sql/tests/record_zone_names.py` writes the table. A line has six names (standard, daylight and
//! generic, each long and short), the zone that each is read as, and the zones that bear them.

use std::collections::HashMap;
use std::sync::LazyLock;

use itertools::Itertools;

use super::Zone;

/// Which time of the year a name is for.
#[derive(Clone, Copy)]
pub(super) enum Season {
    Standard,
    Daylight,
    Generic,
}

fn lines() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    include_str!("zone_names.tsv").lines().filter_map(|line| line.split('\t').collect_tuple())
}

static NAMES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    lines().flat_map(|(names, _, zones)| zones.split(' ').map(move |zone| (zone, names))).collect()
});

/// Short names and long names, each list with its longest first.
static MEANINGS: LazyLock<[Vec<(&str, Zone)>; 2]> = LazyLock::new(|| {
    [1, 0].map(|first| {
        lines()
            .flat_map(|(names, meanings, _)| {
                names.split('|').zip(meanings.split('|').cycle()).skip(first).step_by(2)
            })
            .filter_map(|(name, id)| Some((name, Zone::parse(id)?)))
            .sorted_by_key(|(name, _)| std::cmp::Reverse(name.len()))
            .collect()
    })
});

pub(super) fn name_of(id: &str, season: Season, is_long: bool) -> Option<&'static str> {
    NAMES.get(id)?.split('|').nth(2 * season as usize + usize::from(!is_long))
}

/// The zone whose name starts `text`, and the length of that name.
///
/// A name stands for a region and not for an offset, so `EST` in July is summer time.
pub(super) fn leading_name(text: &str, is_long: bool) -> Option<(Zone, usize)> {
    let starts = |name: &str| text.get(..name.len()).is_some_and(|s| s.eq_ignore_ascii_case(name));
    let (name, zone) = MEANINGS[usize::from(is_long)].iter().find(|(name, _)| starts(name))?;
    Some((*zone, name.len()))
}
