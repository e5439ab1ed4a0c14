//! Chooses files by when they were last changed.

use datafusion::common::plan_err;
use datafusion::error::Result;
use embr_sql::text::{self, Zone};

use crate::Options;
use crate::errors::from_sql;

/// The options `modifiedAfter` and `modifiedBefore`, in microseconds since 1970.
#[derive(Debug, Clone, Copy, Default)]
pub struct Period {
    after: Option<i64>,
    before: Option<i64>,
}

impl Period {
    /// Takes the two options, which are clock readings in `zone`.
    pub fn parse(options: &mut Options, zone: &str) -> Result<Self> {
        let zone = Zone::new(zone).map_err(from_sql)?;
        let mut instant = |name: &str| {
            let Some(given) = options.text(name) else { return Ok(None) };
            match text::parse_timestamp(&given, &zone) {
                Some(instant) => Ok(Some(instant)),
                None => plan_err!(
                    "the option {name} must be a time such as 2020-06-01T13:00:00, not '{given}'"
                ),
            }
        };
        Ok(Self { after: instant("modifiedAfter")?, before: instant("modifiedBefore")? })
    }

    /// Neither end belongs to the period.
    pub(super) fn contains(self, modified: i64) -> bool {
        self.after.is_none_or(|after| modified > after)
            && self.before.is_none_or(|before| modified < before)
    }
}
