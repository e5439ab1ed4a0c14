//! Where R takes a value for a number and Spark does not. This applies to what dplyr translates.

use super::{Context, Typed};
use crate::{Result, SqlType, TimeField};

impl Context {
    /// Logicals count as 0 and 1, and a number beside a date is days, or beside a time seconds.
    pub fn operands_as_in_r(&self, function: &str, args: Vec<Typed>) -> Result<Vec<Typed>> {
        let counts = ["+", "-", "*", "/", "negative", "sum", "avg"].contains(&function);
        let moved = args.iter().map(|arg| arg.data_type.clone()).find(SqlType::is_datetime);
        let moved = moved.filter(|_| ["+", "-"].contains(&function));
        let convert = |arg: Typed| match (&arg.data_type, &moved) {
            (SqlType::Boolean, _) if counts => self.convert(arg, &SqlType::Integer),
            (number, Some(SqlType::Date)) if number.is_floating() => {
                let days = self.call(if function == "+" { "floor" } else { "ceil" }, [arg])?;
                self.convert(days, &SqlType::Integer)
            }
            (number, Some(time)) if number.is_numeric() && time.is_timestamp() => {
                self.call("*", [Typed::constant(1_000_000, SqlType::DURATION)?, arg])
            }
            _ => Ok(arg),
        };
        args.into_iter().map(convert).collect()
    }

    /// A date, or the difference of two, as its number of days.
    pub fn days_as_in_r(&self, value: Typed) -> Result<Typed> {
        match value.data_type {
            SqlType::Date => self.call("unix_date", [value]),
            SqlType::Interval(TimeField::Day, TimeField::Day) => {
                self.convert(value, &SqlType::Long)
            }
            _ => Ok(value),
        }
    }
}
