//! Finds the type of a column from the text of its values.

use embr_sql::SqlType;
use serde::{Deserialize, Serialize};

use super::columns::{Values, boolean};

const LONG_DIGITS: u8 = 19;
const DECIMAL_DIGITS: usize = 38;

/// The narrowest type for the values seen. Among numbers, a later one holds the earlier ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Kind {
    Nothing,
    Integer,
    Long,
    Digits(u8),
    Double,
    Date,
    Timestamp,
    Boolean,
    String,
}

impl Kind {
    pub fn of(text: &str, values: &Values) -> Self {
        let number = &*values.number(text);
        let digits = number.strip_prefix(['+', '-']).unwrap_or(number);
        if let Ok(number) = number.parse::<i64>() {
            if i32::try_from(number).is_ok() { Self::Integer } else { Self::Long }
        } else if (1..=DECIMAL_DIGITS).contains(&digits.len())
            && digits.bytes().all(|byte| byte.is_ascii_digit())
        {
            Self::Digits((digits.len() as u8).max(LONG_DIGITS))
        } else if values.floating::<f64>(text).is_some() {
            Self::Double
        } else if values.looks_like_date(text) {
            Self::Date
        } else if values.looks_like_timestamp(text) {
            Self::Timestamp
        } else if boolean(text).is_some() {
            Self::Boolean
        } else {
            Self::String
        }
    }

    pub fn merge(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (narrow, wide) if narrow == wide || narrow == Self::Nothing || wide <= Self::Double => {
                wide
            }
            (Self::Date, Self::Timestamp) => Self::Timestamp,
            _ => Self::String,
        }
    }

    pub fn to_type(self) -> SqlType {
        match self {
            Self::Integer => SqlType::Integer,
            Self::Long => SqlType::Long,
            Self::Digits(precision) => SqlType::Decimal { precision, scale: 0 },
            Self::Double => SqlType::Double,
            Self::Date => SqlType::Date,
            Self::Timestamp => SqlType::Timestamp,
            Self::Boolean => SqlType::Boolean,
            Self::Nothing | Self::String => SqlType::String,
        }
    }
}
