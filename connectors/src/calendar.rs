//! How Parquet and ORC files count early days, where that is not how Spark SQL does.

use datafusion::common::exec_err;
use datafusion::error::Result;
use embr_sql::text::Zone;
use serde::{Deserialize, Serialize};

/// 15 October 1582.
pub(crate) const FIRST_GREGORIAN_DAY: i32 = -141_427;
/// Before it, old and new writers also disagree about the offsets of time zones.
const START_OF_1900: i64 = -2_208_988_800_000_000;
const DAY: i64 = 86_400_000_000;

/// A writer's calendar.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Era {
    /// Gregorian throughout, like Spark SQL's.
    Proleptic,
    /// Julian before the reform, like `java.sql.Date`.
    Hybrid,
    /// Either, so an early value is an error.
    Unknown,
}

/// By the names of Spark's rebase modes.
impl std::str::FromStr for Era {
    type Err = ();

    fn from_str(mode: &str) -> std::result::Result<Self, ()> {
        match mode {
            "corrected" => Ok(Self::Proleptic),
            "legacy" => Ok(Self::Hybrid),
            "exception" => Ok(Self::Unknown),
            _ => Err(()),
        }
    }
}

/// How one file counts time.
#[derive(Clone, Copy)]
pub(crate) struct Calendar {
    dates: Era,
    instants: Era,
    /// The zone in which a hybrid calendar's instants show their day.
    writer_zone: Zone,
    /// A timestamp without a zone that is read as an instant is a clock in this one.
    reader_zone: Zone,
}

/// The Gregorian day that has the date of this day in the hybrid calendar.
fn gregorian_day(days: i64) -> i64 {
    if days >= FIRST_GREGORIAN_DAY.into() {
        return days;
    }
    // Centuries since 1 March of the year 0, each of which may have had a Julian leap day more.
    let centuries = (days + 719_470).div_euclid(36_525);
    days - (centuries - centuries.div_euclid(4) - 2)
}

/// The same for a clock reading in microseconds.
pub(crate) fn gregorian_time(micros: i64) -> i64 {
    gregorian_day(micros.div_euclid(DAY)).saturating_mul(DAY).saturating_add(micros.rem_euclid(DAY))
}

impl Calendar {
    pub fn of_parquet(dates: Era, instants: Era, writer_zone: Zone) -> Self {
        Self { dates, instants, writer_zone, reader_zone: Zone::UTC }
    }

    /// An ORC timestamp is a clock reading, which Spark takes in its own time zone.
    pub fn of_orc(era: Era, reader_zone: Zone) -> Self {
        Self { dates: era, instants: era, writer_zone: Zone::UTC, reader_zone }
    }

    /// A date as the file stores it.
    pub fn to_stored_date(self, days: i64) -> i64 {
        if self.dates != Era::Hybrid || days >= FIRST_GREGORIAN_DAY.into() {
            return days;
        }
        (days - 60..=days + 60).rfind(|stored| gregorian_day(*stored) == days).unwrap_or(days)
    }

    /// An instant as an ORC file stores it.
    pub fn to_stored_time(self, micros: i64) -> i64 {
        let local = self.reader_zone.to_local(micros).unwrap_or(micros);
        self.to_stored_date(local.div_euclid(DAY)) * DAY + local.rem_euclid(DAY)
    }

    pub(crate) fn date(self, stored: i32) -> Result<i32> {
        match self.dates {
            Era::Hybrid => Ok(gregorian_day(stored.into()) as i32),
            Era::Unknown if stored < FIRST_GREGORIAN_DAY => ambiguous("a date before 1582"),
            _ => Ok(stored),
        }
    }

    pub(crate) fn instant(self, stored: i64) -> Result<i64> {
        match self.instants {
            Era::Hybrid if stored < START_OF_1900 => {
                let clock = self.writer_zone.to_legacy_local(stored).map(gregorian_time);
                Ok(clock.and_then(|clock| self.writer_zone.to_instant(clock)).unwrap_or(stored))
            }
            Era::Unknown if stored < START_OF_1900 => ambiguous("a timestamp before 1900"),
            _ => Ok(stored),
        }
    }

    /// A timestamp without a zone, which is in the Gregorian calendar already.
    pub(crate) fn clock_reading(self, stored: i64, as_instant: bool) -> i64 {
        if as_instant { self.reader_zone.to_instant(stored).unwrap_or(stored) } else { stored }
    }
}

fn ambiguous<T>(value: &str) -> Result<T> {
    exec_err!(
        "it has {value}, and the file does not say in which calendar; set the options \
         datetimeRebaseMode and int96RebaseMode to LEGACY for a file from Spark 2 or Hive 2, \
         and otherwise to CORRECTED"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hybrid_calendar_keeps_the_date_that_was_written() -> Result<()> {
        let calendar = Calendar::of_orc(Era::Hybrid, Zone::UTC);
        // 1 January of the year 1 came two days earlier in the Julian calendar.
        assert_eq!(calendar.date(-719_164)?, -719_162);
        assert_eq!(calendar.to_stored_date(-719_162), -719_164);
        assert_eq!(calendar.date(FIRST_GREGORIAN_DAY)?, FIRST_GREGORIAN_DAY);
        Ok(())
    }

    #[test]
    fn an_unknown_calendar_matters_only_for_early_values() {
        let calendar = Calendar::of_parquet(Era::Unknown, Era::Unknown, Zone::UTC);
        assert!(
            calendar.date(FIRST_GREGORIAN_DAY).is_ok() && calendar.instant(START_OF_1900).is_ok()
        );
        assert!(calendar.date(FIRST_GREGORIAN_DAY - 1).is_err());
        assert!(calendar.instant(START_OF_1900 - 1).is_err());
    }
}
