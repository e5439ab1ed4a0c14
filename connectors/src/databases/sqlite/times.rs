//! Dates and times that are stored as numbers.

use embr_sql::text::Zone;

use crate::jdbc::LAST_DAY;
use crate::rows::columns::Column;

const DAY_MICROS: i64 = 86_400_000_000;
/// As days, a larger number is after the year 4700, and more likely a Julian day or `20240131`.
const MOST_DAYS: f64 = 1e6;
/// As seconds, a larger number is after the year 5000. As milliseconds, a smaller one is near 1970.
const MOST_SECONDS: f64 = 1e11;
/// The Julian days from 1800 to 2100. As seconds they would all be in two days of January 1970.
const JULIAN_DAYS: std::ops::Range<f64> = 2_378_496.0..2_488_070.0;

pub(super) fn push(column: &mut Column, text: &[u8], zone: Zone) -> Option<bool> {
    let number = || std::str::from_utf8(text).ok()?.parse::<f64>().ok();
    let pushed = match column {
        Column::Date(builder) => epoch_days(number()?, zone).map(|days| builder.append_value(days)),
        Column::Timestamp(builder) | Column::TimestampNtz(builder) => {
            epoch_micros(number()?).map(|micros| builder.append_value(micros))
        }
        _ => return None,
    };
    Some(pushed.is_some())
}

/// RSQLite stores days since 1970, and JDBC the milliseconds of a local midnight.
fn epoch_days(number: f64, zone: Zone) -> Option<i32> {
    if number.abs() < MOST_DAYS || number == f64::from(LAST_DAY) {
        return Some(number.floor() as i32);
    }
    let instant = epoch_micros(number).filter(|_| number.abs() >= MOST_SECONDS)?;
    Some(zone.to_local(instant)?.div_euclid(DAY_MICROS) as i32)
}

/// RSQLite and SQLite's own functions count seconds since 1970, and JDBC milliseconds.
fn epoch_micros(number: f64) -> Option<i64> {
    let micros = number * if number.abs() < MOST_SECONDS { 1e6 } else { 1e3 };
    (!JULIAN_DAYS.contains(&number) && micros.abs() < 1e18).then(|| micros.round() as i64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_seconds_or_milliseconds_by_its_size() {
        assert_eq!(epoch_micros(1_706_702_400.25), Some(1_706_702_400_250_000));
        assert_eq!(epoch_micros(1_706_702_400_250.0), Some(1_706_702_400_250_000));
        assert_eq!(epoch_micros(2_460_341.0), None);
    }
}
