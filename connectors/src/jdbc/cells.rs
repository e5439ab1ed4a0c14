//! Reads a database's text for a value.

use embr_sql::text::Zone;

use super::{Address, Dialect};
use crate::rows::columns::{Column, Values};

/// 31 December 9999, which often stands for "no end".
pub(crate) const LAST_DAY: i32 = 2_932_896;

/// What it takes to read the values of one query.
pub(crate) struct Cells<'a> {
    pub dialect: &'static dyn Dialect,
    pub address: &'a Address,
    /// That of clock readings.
    pub zone: Zone,
    pub values: Values,
}

impl Cells<'_> {
    /// Appends a value, and gives whether it fits.
    pub fn push(&self, column: &mut Column, cell: Option<&[u8]>) -> bool {
        if let Some(fits) = cell.and_then(|bytes| self.dialect.push_own(column, bytes, self)) {
            return fits;
        }
        let text = || cell.map(std::str::from_utf8).transpose();
        match (&mut *column, cell) {
            (Column::Binary(builder), _) => builder.append_option(cell),
            (Column::Boolean(builder), Some(b"f" | b"\0")) => builder.append_value(false),
            (Column::Boolean(builder), Some(b"t" | b"\x01")) => builder.append_value(true),
            (Column::Boolean(builder), _)
                if let Ok(Some(Ok(number))) = text().map(|text| text.map(str::parse::<i64>)) =>
            {
                builder.append_value(number != 0)
            }
            _ => return text().is_ok_and(|text| column.push(text, &self.values)),
        }
        true
    }
}
