//! Time zones, by the names that Java takes.

use chrono::{DateTime, Datelike, NaiveDateTime, Offset, TimeDelta, TimeZone};
use chrono_tz::{OffsetComponents, Tz};

use crate::Result;
use crate::error::bail;

/// Java's three-letter ids.
const SHORT_IDS: &str = "ACT=Australia/Darwin AET=Australia/Sydney AGT=America/Argentina/Buenos_Aires \
    ART=Africa/Cairo AST=America/Anchorage BET=America/Sao_Paulo BST=Asia/Dhaka CAT=Africa/Harare \
    CNT=America/St_Johns CST=America/Chicago CTT=Asia/Shanghai EAT=Africa/Addis_Ababa ECT=Europe/Paris \
    IET=America/Indiana/Indianapolis IST=Asia/Kolkata JST=Asia/Tokyo MIT=Pacific/Apia NET=Asia/Yerevan \
    NST=Pacific/Auckland PLT=Asia/Karachi PNT=America/Phoenix PRT=America/Puerto_Rico \
    PST=America/Los_Angeles SST=Pacific/Guadalcanal VST=Asia/Ho_Chi_Minh";

/// A time zone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Zone {
    /// This many seconds east of UTC.
    Fixed(i32),
    /// A region's rules.
    Region(Tz),
}

impl Zone {
    /// What a clock here shows at an instant, both as microseconds since 1970.
    pub fn to_local(self, instant: i64) -> Option<i64> {
        Some(self.clock(instant)?.and_utc().timestamp_micros())
    }

    /// The inverse of [`Self::to_local`].
    pub fn to_instant(self, local: i64) -> Option<i64> {
        self.instant(Self::UTC.clock(local)?)
    }

    /// [`Self::to_local`] as `java.util.TimeZone` has it, with which Hive, ORC and Spark 2 wrote
    /// their files. Before 1900 it knows only today's standard time.
    pub fn to_legacy_local(self, instant: i64) -> Option<i64> {
        const START_OF_1900: i64 = -2_208_988_800_000_000;
        if instant >= START_OF_1900 {
            return self.to_local(instant);
        }
        let in_month =
            |month| chrono::NaiveDate::from_ymd_opt(2025, month, 1)?.and_hms_opt(0, 0, 0);
        let standard = self.offset_at(in_month(1)?).min(self.offset_at(in_month(7)?));
        instant.checked_add(i64::from(standard) * 1_000_000)
    }

    /// Coordinated Universal Time.
    pub const UTC: Self = Self::Fixed(0);

    /// Reads an id such as `Europe/Oslo`, `PST`, `GMT-3` or `+05:30`.
    pub fn new(id: &str) -> Result<Self> {
        match Self::parse(id) {
            Some(zone) => Ok(zone),
            None => bail!(
                "'{id}' is not a time zone; use a region such as Europe/Oslo or an offset such as +01:00"
            ),
        }
    }

    pub(crate) fn parse(id: &str) -> Option<Self> {
        let offset =
            ["UTC", "GMT", "UT", "Z", ""].iter().find_map(|prefix| id.strip_prefix(prefix))?;
        if id == "GMT" {
            // The same clock as UTC's, under another name.
            return Some(Self::Region(Tz::GMT));
        } else if (offset.is_empty() && !id.is_empty()) || id == "Etc/UTC" {
            return Some(Self::UTC);
        }
        let Some(digits) = offset.strip_prefix(['+', '-']) else {
            let long = SHORT_IDS
                .split_whitespace()
                .find_map(|pair| pair.strip_prefix(id)?.strip_prefix('='));
            return long.unwrap_or(id).parse().ok().map(Self::Region);
        };
        let parts: Vec<_> = if digits.contains(':') {
            digits.split(':').map(str::as_bytes).collect()
        } else {
            digits.as_bytes().chunks(2).collect()
        };
        let part = |index: usize| match parts.get(index) {
            Some(digits) => std::str::from_utf8(digits)
                .ok()?
                .parse::<u8>()
                .ok()
                .filter(|&n| n < 60)
                .map(i32::from),
            None => Some(0),
        };
        let seconds = part(0)? * 3600 + part(1)? * 60 + part(2)?;
        let is_valid = (1..=3).contains(&parts.len()) && seconds <= 18 * 3600;
        is_valid.then(|| Self::Fixed(if offset.starts_with('-') { -seconds } else { seconds }))
    }

    /// The seconds east of UTC at a moment in UTC.
    pub(crate) fn offset_at(self, utc: NaiveDateTime) -> i32 {
        match self {
            Self::Fixed(seconds) => seconds,
            Self::Region(rules) => {
                rules.offset_from_utc_datetime(&within_table(utc)).fix().local_minus_utc()
            }
        }
    }

    /// What clocks show at an instant, given in microseconds since 1970.
    pub(crate) fn clock(self, micros: i64) -> Option<NaiveDateTime> {
        let utc = DateTime::from_timestamp_micros(micros)?.naive_utc();
        utc.checked_add_signed(TimeDelta::seconds(self.offset_at(utc).into()))
    }

    /// The instant of a clock reading that was reached from `origin`. A reading that occurs twice
    /// keeps the origin's offset, as in Java.
    pub(crate) fn instant_from(self, clock: NaiveDateTime, origin: i64) -> Option<i64> {
        let offset = self.offset_at(Self::UTC.clock(origin)?);
        let utc = clock.checked_sub_signed(TimeDelta::seconds(offset.into()))?;
        if self.offset_at(utc) == offset { Self::UTC.instant(utc) } else { self.instant(clock) }
    }

    /// Whether it is summer time at a moment in UTC.
    pub(super) fn is_daylight(self, utc: NaiveDateTime) -> bool {
        match self {
            Self::Fixed(_) => false,
            // The tz database takes Irish summer time for the standard, and Java does not.
            Self::Region(Tz::Europe__Dublin | Tz::Eire) => self.offset_at(utc) > 0,
            Self::Region(rules) => {
                rules.offset_from_utc_datetime(&within_table(utc)).dst_offset() > TimeDelta::zero()
            }
        }
    }

    /// The instant of a clock reading. Where clocks change, the earlier offset counts, as in Java.
    pub(crate) fn instant(self, clock: NaiveDateTime) -> Option<i64> {
        let offset = match self {
            Self::Fixed(seconds) => seconds,
            Self::Region(rules) => {
                match rules.offset_from_local_datetime(&within_table(clock)).earliest() {
                    Some(offset) => offset.fix().local_minus_utc(),
                    None => self.offset_at(clock.checked_sub_signed(TimeDelta::days(1))?),
                }
            }
        };
        Some(clock.and_utc().timestamp_micros() - i64::from(offset) * 1_000_000)
    }
}

/// The table of clock changes ends with 2099. A later day borrows a year in which it has its weekday.
fn within_table(clock: NaiveDateTime) -> NaiveDateTime {
    if clock.year() < 2100 {
        return clock;
    }
    let mut earlier = (2072..2100).filter_map(|year| clock.with_year(year));
    earlier.find(|other| other.weekday() == clock.weekday()).unwrap_or(clock)
}
