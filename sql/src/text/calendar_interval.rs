//! Months, days and microseconds side by side, since none is a fixed number of the next.

use std::fmt;

use super::format_decimal;
use super::intervals::amounts;
use crate::TimeField;

/// A value of Spark's type `interval`, or a step of any other interval type.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct CalendarInterval {
    pub months: i64,
    pub days: i64,
    pub micros: i64,
}

impl CalendarInterval {
    /// Reads amounts with their units, such as `2 months 5 days`.
    pub fn parse(text: &str) -> Option<Self> {
        let mut total = Self::default();
        for (amount, field) in amounts(text)? {
            let (part, amount) = match field {
                TimeField::Year | TimeField::Month => (&mut total.months, amount),
                TimeField::Day => (&mut total.days, amount / field.size()),
                _ => (&mut total.micros, amount),
            };
            *part = part.checked_add(amount)?;
        }
        total.checked()
    }

    /// Months and days have 32 bits.
    pub fn checked(self) -> Option<Self> {
        (i32::try_from(self.months).is_ok() && i32::try_from(self.days).is_ok()).then_some(self)
    }

    pub fn times(self, factor: i64) -> Option<Self> {
        Some(Self {
            months: self.months.checked_mul(factor)?,
            days: self.days.checked_mul(factor)?,
            micros: self.micros.checked_mul(factor)?,
        })
    }
}

impl fmt::Display for CalendarInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hour = TimeField::Hour.size();
        let minute = TimeField::Minute.size();
        let whole = [
            (self.months / 12, "years"),
            (self.months % 12, "months"),
            (self.days, "days"),
            (self.micros / hour, "hours"),
            (self.micros % hour / minute, "minutes"),
        ];
        let mut parts: Vec<_> = whole
            .iter()
            .filter(|(amount, _)| *amount != 0)
            .map(|(amount, unit)| format!("{amount} {unit}"))
            .collect();
        if self.micros % minute != 0 || parts.is_empty() {
            let seconds = format_decimal((self.micros % minute).into(), 6);
            parts.push(format!("{} seconds", seconds.trim_end_matches('0').trim_end_matches('.')));
        }
        f.write_str(&parts.join(" "))
    }
}
