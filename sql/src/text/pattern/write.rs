//! Writes a moment by a date pattern.

use chrono::{Datelike, NaiveDateTime, Timelike};

use super::{MONTHS, Piece, WEEKDAYS, eras, spelled};
use crate::text::Zone;
use crate::text::zone_names::{Season, name_of};

pub(super) struct Moment {
    pub clock: NaiveDateTime,
    pub utc: NaiveDateTime,
    pub zone: Zone,
    /// Beside an era, years count back from 1 BC and have no sign.
    pub has_era: bool,
}

impl Moment {
    pub fn write(&self, pieces: &[Piece], text: &mut String) {
        for piece in pieces {
            match piece {
                Piece::Text(character) => text.push(*character),
                Piece::Field(letter, count) => text.push_str(&self.field(*letter, *count)),
                Piece::Optional(inner) => self.write(inner, text),
            }
        }
    }

    fn field(&self, letter: char, count: usize) -> String {
        let clock = self.clock;
        let quarter = clock.month0() / 3 + 1;
        let number = match (letter, count) {
            ('y', _) => return self.year(count),
            ('M' | 'L', 3..) => return spelled(MONTHS[clock.month0() as usize], count).into(),
            ('M' | 'L', _) => clock.month(),
            ('Q' | 'q', 3) => return format!("Q{quarter}"),
            ('Q' | 'q', 4) => {
                return format!("{} quarter", ["1st", "2nd", "3rd", "4th"][quarter as usize - 1]);
            }
            ('Q' | 'q', _) => quarter,
            ('d', _) => clock.day(),
            ('D', _) => clock.ordinal(),
            ('F', _) => clock.day0() % 7 + 1,
            ('E', _) => {
                let weekday = WEEKDAYS[clock.weekday().num_days_from_monday() as usize];
                return spelled(weekday, count).into();
            }
            ('G', _) => return eras(count)[usize::from(clock.year() > 0)].into(),
            ('a', _) => return if clock.hour() < 12 { "AM" } else { "PM" }.into(),
            ('H', _) => clock.hour(),
            ('k', _) => (clock.hour() + 23) % 24 + 1,
            ('h', _) => clock.hour12().1,
            ('K', _) => clock.hour() % 12,
            ('m', _) => clock.minute(),
            ('s', _) => clock.second(),
            ('S', _) => return format!("{:09}", clock.nanosecond())[..count].into(),
            ('V' | 'v' | 'z', _) => return self.zone_name(letter, count),
            _ => return self.offset(letter, count),
        };
        format!("{number:0count$}")
    }

    fn year(&self, count: usize) -> String {
        let year = match self.clock.year() {
            early @ ..=0 if self.has_era => 1 - early,
            year => year,
        };
        if count == 2 {
            return format!("{:02}", year.abs() % 100);
        }
        let digits = format!("{:0count$}", year.abs());
        match year {
            ..0 => format!("-{digits}"),
            _ if count >= 4 && digits.len() > count => format!("+{digits}"),
            _ => digits,
        }
    }

    fn zone_name(&self, letter: char, count: usize) -> String {
        let id = match self.zone {
            Zone::Region(rules) => rules.name(),
            Zone::UTC => "UTC",
            Zone::Fixed(_) => return self.offset('x', 5),
        };
        let season = match letter {
            'V' => return id.into(),
            'v' => Season::Generic,
            _ if self.zone.is_daylight(self.utc) => Season::Daylight,
            _ => Season::Standard,
        };
        name_of(id, season, count == 4).unwrap_or(id).into()
    }

    fn offset(&self, letter: char, count: usize) -> String {
        let offset = self.zone.offset_at(self.utc);
        let sign = if offset < 0 { '-' } else { '+' };
        let hours = offset.abs() / 3600;
        let minutes = offset.abs() / 60 % 60;
        let seconds = |colon: &str| match offset.abs() % 60 {
            0 => String::new(),
            seconds => format!("{colon}{seconds:02}"),
        };
        match (letter, count) {
            ('X', _) | ('Z', 5) if offset == 0 => "Z".into(),
            ('O', _) | ('Z', 4) if offset == 0 => "GMT".into(),
            ('O', 1) if offset % 3600 == 0 => format!("GMT{sign}{hours}"),
            ('O', 1) => format!("GMT{sign}{hours}:{minutes:02}{}", seconds(":")),
            ('O' | 'Z', 4) => format!("GMT{sign}{hours:02}:{minutes:02}{}", seconds(":")),
            ('X' | 'x', 1) if minutes == 0 => format!("{sign}{hours:02}"),
            ('X' | 'x', 3) => format!("{sign}{hours:02}:{minutes:02}"),
            (_, 4) => format!("{sign}{hours:02}{minutes:02}{}", seconds("")),
            (_, 5) => format!("{sign}{hours:02}:{minutes:02}{}", seconds(":")),
            _ => format!("{sign}{hours:02}{minutes:02}"),
        }
    }
}
